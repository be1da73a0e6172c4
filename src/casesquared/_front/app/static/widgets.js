// The plain widgets, one for each kind of control. Each draws its field from the form's choices.
import { element, find, searchable, theirs } from "./dom.js";

const SIGNS = {
  "=": "is",
  "!=": "is not",
  ">=": "is at least",
  "<=": "is at most",
  ">": "is above",
  "<": "is below",
  " in ": "is one of",
  " not in ": "is none of",
  "is blank": "is blank",
  "is not blank": "is not blank",
};

const options = (names) => names.map((name) => new Option(name, name));

export function text(form, field, name) {
  const input = find("input", field);
  input.value = form.choices[name] ?? "";
  input.oninput = () => form.set(name, input.value);
}

export function checkbox(form, field, name) {
  const input = find("input", field);
  input.checked = Boolean(form.choices[name]);
  input.onchange = () => form.set(name, input.checked);
}

export function select(form, field, name) {
  const [menu, chosen] = [find("select", field), form.choices[name]];
  if (chosen && ![...menu.options].some(({ value }) => value === chosen)) menu.append(...options([chosen]));
  menu.value = chosen ?? find("[selected]", menu)?.value ?? "";
  menu.onchange = () => form.set(name, menu.value);
}

export function column(form, field, name) {
  const none = new Option(name === "case" ? "Choose a column" : "none", "");
  find("select", field).replaceChildren(none, ...options(form.names([form.choices[name]])));
  select(form, field, name);
}

/** Add a name to an option's list, or take it out. */
export function tick(form, option, name, isOn) {
  const others = form.list(option).filter((each) => each !== name);
  form.set(option, isOn ? [...others, name] : others);
}

export function columns(form, field, name) {
  const [finder, list] = [element("div", { className: "finder" }), element("div", { className: "chips" })];
  const isChosen = (each) => form.list(name).includes(each);
  const chip = (each) => {
    const box = element("input", {
      type: "checkbox",
      checked: isChosen(each),
      onchange: () => tick(form, name, each, box.checked),
    });
    return element("label", {}, box, theirs(each));
  };
  const names = form.names(form.list(name)).filter((each) => each !== form.choices.case || isChosen(each));
  find(".slot", field).replaceChildren(finder, list);
  searchable(finder, names, isChosen, (shown) => list.replaceChildren(...shown.map(chip)));
}

export function values(form, field, name) {
  const held = form.list(name).map((each) => [each]);
  editor(find(".slot", field), find(".title", field).textContent, [["text", "Value"]], held, [], () =>
    form.set(name, held.flat().filter(Boolean)),
  );
}

export function lines(form, field, name) {
  // The words for the case type and the exposure have fields of their own, beside those columns.
  const elsewhere = name === "label" ? [...form.columnsOf("case"), ...form.columnsOf("exposure")] : [];
  const held = form.list(name).filter(([each]) => !elsewhere.includes(each));
  const names = form.names(held.map(([each]) => each)).filter((each) => !elsewhere.includes(each));
  const changed = () => form.set(name, [...form.list(name).filter(([each]) => elsewhere.includes(each)), ...held]);
  editor(
    find(".slot", field),
    find(".title", field).textContent,
    JSON.parse(field.dataset.fields),
    held,
    names,
    changed,
  );
}

/** Lines that can be added and removed. `held` has a list of texts for each line, and is changed in place. */
export function editor(slot, title, fields, held, names, changed) {
  const add = element(
    "button",
    { type: "button", className: "quiet", "aria-label": `Add a line to ${title}` },
    "+ Add",
  );

  function input(line, [kind, label], place) {
    const properties = { "aria-label": `${title}: ${label.toLowerCase()}`, autocomplete: "off" };
    const items = {
      sign: () =>
        [...new Set([...Object.keys(SIGNS), line[place] || "="])].map((sign) => new Option(SIGNS[sign] ?? sign, sign)),
      column: () => [new Option("Choose a column", ""), ...options(names)],
      any: () => [new Option("Every column", ""), ...options(names)],
    }[kind];
    const made = items
      ? element("select", properties, ...items())
      : element("input", { type: "text", placeholder: label, spellcheck: false, ...properties });
    made.value = line[place] || (kind === "sign" ? "=" : "");
    made.oninput = () => {
      line[place] = made.value;
      changed();
    };
    return made;
  }

  function row(line) {
    const remove = element(
      "button",
      { type: "button", className: "quiet", "aria-label": `Remove this line of ${title}` },
      "Remove",
    );
    const made = element(
      "div",
      { className: "line" },
      ...fields.map((each, place) => input(line, each, place)),
      remove,
    );
    remove.onclick = () => {
      held.splice(held.indexOf(line), 1);
      made.remove();
      add.focus();
      changed();
    };
    return made;
  }

  add.onclick = () => {
    held.push(fields.map(() => ""));
    add.before(row(held.at(-1)));
    add.previousElementSibling.firstElementChild.focus();
  };
  slot.replaceChildren(...held.map(row), add);
}
