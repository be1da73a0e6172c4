// The list of a column's values: a tick for each side, where each value falls, and the patterns that are typed.
import { element, find, findAll, number, searchable, theirs } from "./dom.js";
import { TITLES } from "./naming.js";
import { editor } from "./widgets.js";

/** Write beside each value where it falls, with the columns if those differ. */
export function place(field, { values }) {
  const placed = new Map(values.map(({ value, sides }) => [value, Object.entries(sides)]));
  const words = (side) => (side ? (TITLES[side] ?? "left out") : "not settled");
  for (const cell of findAll(".side", field)) {
    const entries = placed.get(cell.dataset.value) ?? [];
    const kinds = [...new Set(entries.map(([, side]) => side))];
    const columns = (kind) => entries.filter(([, side]) => side === kind).map(([column]) => column);
    cell.classList.toggle(
      "taken",
      kinds.some((kind) => kind in TITLES),
    );
    cell.textContent = kinds
      .map((kind) => words(kind) + (kinds.length > 1 ? ` in ${columns(kind).join(", ")}` : ""))
      .join("; ");
  }
}

/** `listing` gives the server's latest list of values. */
export function draw(form, field, listing) {
  const names = field.dataset.option.split(" ");
  const values = [...listing().values];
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

  /** Values keep the order in which they were given, which is the order in which the report names them. */
  function store() {
    names.forEach((name, side) => {
      const now = new Set([...ticked[side], ...typed[side].flat().filter((text) => text.trim())]);
      form.set(name, [...new Set([...form.list(name).filter((value) => now.has(value)), ...now])]);
    });
  }

  function row({ shown, value, rows }) {
    const boxes = names.map((name, side) =>
      element("input", {
        type: "checkbox",
        checked: ticked[side].has(value),
        "aria-label": `${TITLES[name]}: ${shown}`,
      }),
    );
    boxes.forEach((box, side) => {
      box.onchange = () => {
        if (box.checked) boxes[1 - side].checked = false;
        boxes.forEach((each, its) => (each.checked ? ticked[its].add(value) : ticked[its].delete(value)));
        store();
      };
    });
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, theirs(shown)),
      element("td", { className: "count" }, number(rows)),
      ...boxes.map((box) => element("td", { className: "tick" }, element("label", {}, box))),
      element("td", { className: "side", "data-value": value }),
    );
  }

  const byName = new Map(values.map((each) => [each.shown, each]));
  const isTicked = (shown) => ticked.some((side) => side.has(byName.get(shown).value));
  const list = (shown) => {
    find("tbody", field).replaceChildren(...shown.map((each) => row(byName.get(each))));
    place(field, listing());
  };
  searchable(find(".finder", field), [...byName.keys()], isTicked, list, "value");
  find("th.count", field).textContent = form.columnsOf(field.dataset.of).length > 1 ? "Cells" : "Rows";
  findAll(".slot", field).forEach((slot, side) =>
    editor(slot, TITLES[names[side]], [["text", "Pattern or value"]], typed[side], [], store),
  );
  if (listing().more || typed.flat().length) find("details", field).open = true;
}
