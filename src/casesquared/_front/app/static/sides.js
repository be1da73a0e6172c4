// The values of the case column or of the exposures, to tick for each side; and the user's words for those columns.
import { counted, element, find, findAll, number, theirs } from "./dom.js";
import { ask, failed } from "./server.js";
import { editor } from "./widgets.js";

/** For each field, its last listing and what that was of. */
const listings = new WeakMap();
/** For each field, the values that it last showed. These stay known while a new listing is awaited. */
const lastShown = new WeakMap();

export async function sides(form, field) {
  const { of } = field.dataset;
  const asked = { ...form.reading(), of, columns: form.columnsOf(of) };
  const [earlier, own] = [listings.get(field), { key: JSON.stringify([form.edition, asked]) }];
  field.hidden = !asked.columns.length;
  if (earlier?.key === own.key && earlier.values) return draw(form, field, earlier);
  listings.set(field, own);
  if (field.hidden) return;
  find("tbody", field).replaceChildren();
  find(".more", field).textContent = "Counting…";
  const answer = await ask("values", asked);
  if (listings.get(field) !== own) return;
  if (failed(answer)) {
    draw(form, field, { values: [], more: 0 });
    return form.explain(answer, field.closest("[data-screen]"));
  }
  Object.assign(own, answer);
  const names = field.dataset.option.split(" ");
  if (own.usual && names.every((name) => !form.list(name).length))
    names.forEach((name, side) => form.set(name, [own.usual[side]]));
  draw(form, field, own);
}

/** After a column is given up: clear the ticks of values that no remaining column holds. What was typed stays. */
export function untick(form, field) {
  const remaining = form.columnsOf(field.dataset.of);
  const gone = (lastShown.get(field) ?? [])
    .filter(({ columns }) => !columns.some((column) => remaining.includes(column)))
    .map(({ value }) => value);
  for (const name of field.dataset.option.split(" "))
    form.choices[name] = form.list(name).filter((value) => !gone.includes(value));
}

function draw(form, field, listing) {
  const names = field.dataset.option.split(" ");
  lastShown.set(field, listing.values);
  const values = [...listing.values];
  if (names.some((name) => form.list(name).includes("")) && values.at(-1)?.value !== "")
    values.push({ shown: "(blank)", value: "", rows: 0 });
  const isListed = (value) => values.some((each) => each.value === value);
  const ticked = names.map((name) => new Set(form.list(name).filter(isListed)));
  const typed = names.map((name) =>
    form
      .list(name)
      .filter((value) => !isListed(value))
      .map((value) => [value]),
  );
  const titles = findAll("th[data-side]", field).map((each) => each.textContent);

  /** Values keep the order in which they were given, which is the order in which the report names them. */
  function store() {
    names.forEach((name, side) => {
      const now = new Set([...ticked[side], ...typed[side].flat().filter((text) => text.trim())]);
      form.set(name, [...new Set([...form.list(name).filter((value) => now.has(value)), ...now])]);
    });
  }

  function row({ shown, value, rows }) {
    const boxes = titles.map((title, side) =>
      element("input", { type: "checkbox", checked: ticked[side].has(value), "aria-label": `${title}: ${shown}` }),
    );
    boxes.forEach((box, side) => {
      box.onchange = () => {
        if (box.checked) boxes[1 - side].checked = false;
        boxes.forEach((each, its) => (each.checked ? ticked[its].add(value) : ticked[its].delete(value)));
        store();
      };
    });
    const cells = boxes.map((box) => element("td", { className: "tick" }, element("label", {}, box)));
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, theirs(shown)),
      element("td", { className: "count" }, number(rows)),
      ...cells,
    );
  }

  find("tbody", field).replaceChildren(...values.map(row));
  find("th.count", field).textContent = form.columnsOf(field.dataset.of).length > 1 ? "Cells" : "Rows";
  find(".more", field).textContent = listing.more
    ? `The list leaves out ${counted(listing.more, "rarer value")}, which you can type below.`
    : "";
  findAll(".slot", field).forEach((slot, side) =>
    editor(slot, titles[side], [["text", "Pattern or value"]], typed[side], [], store),
  );
  if (listing.more || typed.flat().length) find("details", field).open = true;
}

/** The title and the help of the field for a column's words. A report on levels says "each level of …". */
function askingFor(of, choices) {
  if (of === "case") return ["Words for the narrow cases", "For the report, in the plural, such as “suicides”."];
  if (choices.each_level) return ["Words for the exposure", "For the report, such as “alcohol use”."];
  return ["Words for being exposed", "For the report, such as “not wearing a belt”."];
}

export function words(form, field) {
  const { of } = field.dataset;
  const columns = form.columnsOf(of);
  const [usualTitle, help] = askingFor(of, form.choices);
  function one(name, place) {
    const id = `words-${of}-${place}`;
    const title = columns.length > 1 ? `Words for ${name}` : usualTitle;
    const value = form.list("label").find(([each]) => each === name)?.[1] ?? "";
    const input = element("input", {
      type: "text",
      id,
      value,
      "aria-describedby": `${id}-help`,
      autocomplete: "off",
      spellcheck: false,
    });
    input.oninput = () =>
      form.set("label", [
        ...form.list("label").filter(([each]) => each !== name),
        ...(input.value.trim() ? [[name, input.value]] : []),
      ]);
    const label = element("label", { className: "title", htmlFor: id }, title);
    return element(
      "div",
      { className: "field" },
      label,
      element("p", { className: "help", id: `${id}-help` }, help),
      input,
    );
  }
  const fields = columns.map(one);
  const folded = () =>
    element(
      "details",
      { className: "inner" },
      element("summary", {}, "Your words for each exposure"),
      element("div", { className: "pair" }, ...fields),
    );
  field.replaceChildren(...(fields.length > 1 ? [folded()] : fields));
}
