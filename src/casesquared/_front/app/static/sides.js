// The values of the case column or of the exposures. A tick is always the user's own; the server says on which side
// each value then falls. Ticks go with the columns that they were made for, and words with the values.
import { button, counted, element, find, findAll, paragraphs } from "./dom.js";
import { named } from "./naming.js";
import { ask, failed } from "./server.js";
import { draw, place } from "./ticks.js";

const NO_LISTING = { values: [], more: 0, totals: [], unsettled: [], doubts: [] };
const made = new WeakMap();

export const sidesOf = (form, field) => made.get(field) ?? made.set(field, new Sides(form, field)).get(field);

class Sides {
  #listing = NO_LISTING;
  /** What the server was last asked, and the values that the table has rows for. */
  #asked = null;
  #drawn = null;
  /** For each of the user's words, the values that were on their side when the words were given. */
  #worded = new Map();

  constructor(form, field) {
    Object.assign(this, { form, field, of: field.dataset.of, names: field.dataset.option.split(" ") });
  }

  /** Take the choices as they are. */
  start() {
    if (this.edition !== this.form.edition || this.choices !== this.form.choices) {
      [this.edition, this.choices, this.#listing] = [this.form.edition, this.form.choices, NO_LISTING];
      this.#worded.clear();
      find(`#cleared-${this.of}`).replaceChildren();
    }
    this.columns = this.madeFor = this.form.columnsOf(this.of);
    this.#redraw();
  }

  /** After the user has changed the option of this name. */
  follow(name) {
    if (this.names.includes(name)) this.madeFor = this.columns;
    if (name !== this.of) return this.#update();
    const { form } = this;
    const [before, now] = [this.columns, (this.columns = form.columnsOf(this.of))];
    const isHeld = (value) => {
      const listed = this.#listing.values.find((each) => each.value === value);
      return (listed ? Object.keys(listed.sides) : this.madeFor).some((column) => now.includes(column));
    };
    const isKept = (value) => this.madeFor.some((column) => now.includes(column)) && isHeld(value);
    const gone = Object.fromEntries(this.names.map((side) => [side, form.list(side).filter((each) => !isKept(each))]));
    gone.label = form.list("label").filter(([column]) => before.includes(column) && !now.includes(column));
    if (this.of === "case" && before[0] !== now[0]) gone.label_marginal = form.choices.label_marginal;
    this.#clear(gone, "made for another column", { [this.of]: this.of === "case" ? before[0] : before });
    form.draw(`[data-widget=words][data-of=${this.of}]`);
    this.#redraw(true);
  }

  /** Take these choices away, say so, and offer to put them back. `earlier` has choices to put back with them. */
  #clear(gone, reason, earlier = {}) {
    const { form } = this;
    if (!named(gone)) return;
    const was = { ...Object.fromEntries(Object.keys(gone).map((name) => [name, form.choices[name]])), ...earlier };
    for (const [name, held] of Object.entries(gone))
      form.choices[name] = Array.isArray(held) ? form.list(name).filter((each) => !held.includes(each)) : "";
    const undo = () => {
      Object.assign(form.choices, was);
      this.#listing = NO_LISTING;
      find(`#cleared-${this.of}`).replaceChildren();
      form.draw("", this.field.closest("[data-screen]"));
      form.onchange();
      find(`[data-option=${this.of}] :is(select, input)`).focus();
    };
    const said = `Cleared, since they were ${reason}: ${named(gone)}. `;
    find(`#cleared-${this.of}`).replaceChildren(element("p", { className: "banner" }, said, button("Undo", undo)));
    form.draw(`:is([data-widget=words][data-of=${this.of}], [data-option=label_marginal])`);
  }

  #redraw(isAnew = false) {
    this.#drawn = null;
    if (isAnew || this.#listing === NO_LISTING) {
      findAll("tbody, .slot, .finder", this.field).forEach((each) => each.replaceChildren());
      find(".totals", this.field).replaceChildren(...paragraphs(this.columns.length ? ["Counting…"] : [], "help"));
      this.#asked = null;
    } else this.#show();
    this.#update();
  }

  /** Ask the server where the values fall, if a choice that bears on that has changed. */
  async #update() {
    const { form, field } = this;
    field.hidden = !this.columns.length;
    const others = findAll("[data-widget=sides]").filter((each) => each !== field);
    const apart = [
      "label",
      "label_marginal",
      ...others.flatMap(({ dataset }) => [dataset.of, ...dataset.option.split(" ")]),
    ];
    const bearing = Object.entries(form.question()).filter(([name]) => !apart.includes(name));
    const asked = JSON.stringify({ ...Object.fromEntries(bearing), of: this.of });
    if (this.#asked?.asked === asked) return field.ariaBusy === "true" ? null : this.#checkWords();
    const own = (this.#asked = { asked });
    if (field.hidden) return;
    field.ariaBusy = "true";
    const answer = await ask("values", JSON.parse(asked), () => this.#asked === own);
    if (!answer) return;
    field.ariaBusy = "false";
    this.#listing = failed(answer) ? { ...NO_LISTING, unsettled: [answer.refusal?.message ?? "Stopped."] } : answer;
    if (failed(answer)) this.#asked = null;
    this.#show();
    this.#checkWords();
  }

  /** Words such as "suicides" go when their side has none of the values that they were given for. */
  #checkWords() {
    const { form, names, columns } = this;
    if (this.of === "exposure" && form.choices.each_level) return; // the words are then for the whole column
    const lines = form.list("label").filter(([column]) => columns.includes(column));
    const isStale = (column, side, words) => {
      const now = this.#listing.values.filter(({ sides }) => sides[column] === side).map(({ value }) => value);
      const key = JSON.stringify([column, side, words]);
      if (!words || !now.length) return false;
      if (!this.#worded.has(key)) this.#worded.set(key, new Set(now));
      return !now.some((value) => this.#worded.get(key).has(value)) && this.#worded.delete(key);
    };
    const gone = { label: lines.filter(([column, words]) => isStale(column, names[0], words)) };
    const { label_marginal: words } = form.choices;
    if (this.of === "case" && isStale(columns[0], names[1], words)) gone.label_marginal = words;
    this.#clear(gone, "given for other values");
    if (named(gone)) form.onchange();
  }

  #show() {
    const { values, more, totals, unsettled, doubts } = this.#listing;
    const drawn = JSON.stringify(values.map(({ value, rows }) => [value, rows]));
    if (drawn !== this.#drawn) draw(this.form, this.field, () => this.#listing);
    this.#drawn = drawn;
    place(this.field, this.#listing);
    const rarer = more ? [`The list leaves out ${counted(more, "rarer value")}, which you can type below.`] : [];
    find(".totals", this.field).replaceChildren(
      ...paragraphs([...totals, ...rarer], "help"),
      ...paragraphs(unsettled, "help unsettled"),
    );
    const messages = doubts.map(({ message }) => message);
    find(".doubts", this.field).replaceChildren(...paragraphs(messages, "warning"));
  }
}
