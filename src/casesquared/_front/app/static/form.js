// A form holds the user's choices, by the names of the plan's options. Its widgets show them and change them.
import { button, element, find, findAll, theirs } from "./dom.js";
import { roles, design } from "./design.js";
import { nameHeld } from "./naming.js";
import { sidesOf } from "./sides.js";
import * as plain from "./widgets.js";
import { words } from "./words.js";

const sides = (form, field) => sidesOf(form, field).start();
const WIDGETS = { ...plain, switch: plain.checkbox, roles, design, sides, words };

export class Form {
  choices = {};
  /** What the file's columns are, by name. */
  columns = new Map();
  /** Called with the option's name after each change by the user. */
  onchange = () => {};

  constructor(root) {
    this.root = root;
    root.addEventListener("toggle", () => nameHeld(root), true);
  }

  set(name, value) {
    this.choices[name] = value;
    for (const refusal of findAll(".refusal", this.root)) {
      if (refusal.dataset.options?.split(" ").includes(name)) this.clear();
    }
    this.onchange(name);
  }

  list(name) {
    return this.choices[name] ?? [];
  }

  /** The columns of the case type or the exposures. */
  columnsOf(option) {
    return [this.choices[option] ?? []].flat().filter(Boolean);
  }

  /** The file's columns, those that the user makes of them, then any chosen name that is not among them, so that no choice is hidden. */
  names(chosen = []) {
    const made = this.list("any_of").map(([name]) => name.trim());
    return [...new Set([...this.columns.keys(), ...[...made, ...chosen].filter(Boolean)])];
  }

  draw(selector, root = this.root) {
    for (const field of findAll(`[data-widget]${selector ?? ""}`, root)) {
      WIDGETS[field.dataset.widget](this, field, field.dataset.name ?? field.dataset.option);
    }
    nameHeld(root);
  }

  clear(root = this.root) {
    findAll(".refusal, .stopped", root).forEach((each) => each.remove());
    for (const input of findAll("[aria-invalid]", root)) {
      input.removeAttribute("aria-invalid");
      input.setAttribute("aria-describedby", input.getAttribute("aria-describedby").replace(/ ?refusal$/, ""));
    }
  }

  /** The control that settles a refusal: on this screen if there is one here. */
  fieldFor({ options }, screen) {
    const fields = options.flatMap((name) => findAll(`[data-option~="${name}"]:not([hidden])`, this.root));
    return fields.find((field) => screen.contains(field)) ?? fields[0];
  }

  /** Say why there is no answer, beside `field` or else at the foot of the screen. Nothing that was entered changes. */
  explain(
    { refusal, note = "Stopped. Your choices are kept." },
    screen,
    field = refusal && this.fieldFor(refusal, screen),
  ) {
    this.clear();
    if (!refusal)
      return find(".general", screen).append(element("p", { className: "banner stopped", role: "alert" }, note));
    this.clear(find("#refusal")?.closest("[data-screen]")); // the page shows one refusal at a time
    const said = element(
      "div",
      { className: "refusal", id: "refusal", role: "alert", "data-options": refusal.options.join(" ") },
      refusal.message,
    );
    (field ?? find(".general", screen)).append(said);
    if (field?.dataset.option === "sheet") said.append(this.#offers("sheet", refusal.values));
    if (field?.closest("details")) field.closest("details").open = true;
    // Among many inputs it is not known which is at fault, so the keyboard is taken to the message.
    const input = field && find(`:scope > :is(input, select), [data-name="${refusal.options[0]}"] input`, field);
    said.tabIndex = -1;
    input?.setAttribute("aria-invalid", "true");
    input?.setAttribute("aria-describedby", `${input.getAttribute("aria-describedby") ?? ""} refusal`.trim());
    (input ?? said).focus({ preventScroll: true });
    said.scrollIntoView({ block: "center" });
  }

  #offers(name, values) {
    const take = (value) => {
      const input = find(`[data-option="${name}"] input`, this.root);
      input.value = value;
      input.focus();
      for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
    };
    const buttons = values.map((value) => button(theirs(value), () => take(value)));
    return element("div", { className: "buttons" }, ...buttons);
  }
}
