// The first step: a file of cases, the demo's or a study file; and the list of columns.
import { announce, button, counted, element, find, findAll, paragraphs, searchable, theirs } from "./dom.js";
import { named } from "./naming.js";
import { failed, inTab, mustWait, post, upload, work } from "./server.js";

const MOST_STUDY_BYTES = 2 ** 20;

export class FileStep {
  name = null;
  /** The files of cases that an open study file names, if they are yet to come. */
  #awaitsCases = false;
  /** The file that was replaced and its choices, until the new file is read and those are fitted to it. */
  #replaced = null;
  /** The choices that each earlier file had when it was left, by its name. */
  #left = new Map();

  constructor(form, changed) {
    Object.assign(this, { form, changed, screen: find("[data-screen=file]") });
    this.readers = findAll("[data-option]", this.screen);
    form.edition = 0;
    form.reading = () =>
      Object.fromEntries(this.readers.map(({ dataset }) => [dataset.option, form.choices[dataset.option]]));
    for (const kind of ["file", "study"]) {
      const input = find(`#${kind}-input`);
      find(`#choose-${kind}`).onclick = () => mustWait() || input.click();
      input.onchange = async () => {
        await this.#take([...input.files]);
        input.value = "";
      };
    }
    find("#demo").onclick = () => mustWait() || this.#demo();
    for (const field of this.readers) field.addEventListener("change", () => this.read());
    // Dropped anywhere else, a file would replace the page.
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      if (this.screen.offsetParent && !mustWait()) this.#take([...event.dataTransfer.files]);
    });
  }

  get isRead() {
    return this.form.columns.size > 0;
  }

  async #take(files) {
    const study = files.find(({ name }) => /\.toml$/i.test(name));
    const cases = files.filter((file) => file !== study);
    if (study) await this.#study(study, cases.length > 0);
    if (cases.length) await this.#cases(cases);
  }

  async #cases(files) {
    // The order of the rows can break ties, so a study's files are stacked as it names them.
    const order = this.#awaitsCases || [];
    files.sort((one, other) => order.indexOf(one.name) - order.indexOf(other.name));
    const answer = await upload(files);
    if (failed(answer)) return this.#lost(answer);
    const before = this.#leave();
    this.#replaced = this.#awaitsCases ? null : before;
    if (this.#replaced) {
      // How the last file was read says nothing of this one, and the demo's choices are not the user's.
      const isKept = ([name]) => !before.choices.demo && !(name in this.form.reading());
      this.form.choices = Object.fromEntries(Object.entries(this.form.choices).filter(isKept));
    }
    this.#note(...(this.#awaitsCases ? findAll(".warning", find("#file-note")) : []));
    const [given, wanted] = [files.map(({ name }) => name).join(", "), order.join(", ")];
    if (wanted && given !== wanted)
      find("#file-note").append(...paragraphs([`The study file names “${wanted}”, and not “${given}”.`], "warning"));
    this.#awaitsCases = false;
    await this.open(given);
  }

  async #demo() {
    const answer = await work("demo", {});
    if (failed(answer)) return this.#lost(answer);
    const before = this.#leave();
    [this.form.choices, this.#awaitsCases, this.#replaced] = [{ ...answer.choices, demo: true }, false, null];
    this.#tell(
      ["These cases are simulated. Did violent behaviour cause suicides? The next steps are filled in for you."],
      before,
    );
    await this.open(answer.name);
  }

  #leave() {
    const before = { name: this.name, choices: structuredClone(this.form.choices) };
    if (before.choices.case && !before.choices.demo) this.#left.set(before.name, before.choices);
    return before;
  }

  /** Fit the choices to the columns of a new file, and say what became of them. */
  async #carry(before) {
    const { form } = this;
    let answer = await work("carry", form.choices);
    const isBack = !failed(answer) && !answer.kept.case && this.#left.has(this.name);
    if (isBack) answer = await work("carry", { ...this.#left.get(this.name), ...form.reading() });
    if (failed(answer)) return answer;
    [form.choices, this.#replaced] = [answer.kept, null];
    const reading = Object.keys(form.reading()).filter((name) => before.choices[name] !== form.choices[name]);
    const unread = Object.fromEntries(reading.map((name) => [name, before.choices[name]]));
    const kept = named(Object.fromEntries(Object.entries(answer.kept).filter(([name]) => !(name in form.reading()))));
    const cleared = named({ ...answer.cleared, ...unread });
    const said = [
      before.choices.demo && "The demo's choices are cleared.",
      kept && `${isBack ? "Back as you left them for this file" : "Kept from before"}: ${kept}.`,
      cleared && `Cleared, since they were made for another file: ${cleared}.`,
    ];
    this.#tell(said.filter(Boolean), before);
    return answer;
  }

  /** Say what became of the choices. If the user had made any `before`, offer to go back to them and to their file. */
  #tell(said, before, warnings = []) {
    const undo = async () => {
      if (mustWait()) return;
      const answer = before.keepsFile ? {} : await post(inTab("earlier-file"), {});
      if (failed(answer)) return this.form.explain(answer, this.screen);
      [this.form.choices, this.#awaitsCases, this.#replaced] = [before.choices, false, null];
      this.#note(...paragraphs(["Your earlier choices are back."], "banner"));
      find("#choose-file").focus();
      await this.open(before.name);
    };
    const mayUndo = before.name && named(before.choices) && !before.choices.demo;
    const offer = mayUndo && button(`Undo, and go back to ${before.name}`, undo);
    const banner = element("div", { className: "banner" }, ...paragraphs(said, ""), offer);
    this.#note(...(said.length ? [banner] : []), ...paragraphs(warnings, "warning"));
  }

  /** After Stop, the server may hold either file, so the page goes on with neither. */
  async #lost(answer) {
    if (answer.stopped) await this.open(null);
    this.form.explain(answer, this.screen);
  }

  async #study(file, casesFollow) {
    if (file.size > MOST_STUDY_BYTES) return this.#refuse("That is too large to be a study file.");
    const answer = await post(`study?${new URLSearchParams({ name: file.name })}`, file);
    if (failed(answer)) return this.form.explain(answer, this.screen);
    const before = { ...this.#leave(), keepsFile: true };
    const data = answer.data.join(", ");
    [this.form.choices, this.#replaced] = [answer.choices, null];
    this.#awaitsCases = (casesFollow || data !== this.name) && answer.data;
    const next = this.#awaitsCases
      ? ` Now choose its ${answer.data.length > 1 ? "files" : "file"} of cases, “${data}”.`
      : "";
    this.#tell([`The choices of “${file.name}” are filled in.${next}`], before, answer.notices);
    if (casesFollow || !this.#awaitsCases) return casesFollow || this.read();
    await this.open(null);
  }

  async open(name) {
    this.name = name;
    this.form.edition += 1;
    find("#reading .grid").append(...this.readers);
    find("#reading").hidden = !name;
    find("#file-name").replaceChildren(name ? element("strong", {}, theirs(name)) : "Drop the file here.");
    await this.read();
  }

  async read() {
    const { form, screen } = this;
    form.clear();
    findAll(".field .warning", screen).forEach((each) => each.remove());
    form.columns = new Map();
    form.draw("", screen);
    find("#listing").hidden = true;
    find("#file-about").textContent = "";
    find("#choose-file").classList.add("primary");
    this.changed();
    if (!this.name) return;
    const asked = JSON.stringify(form.reading());
    let answer = await work("columns", form.reading());
    if (asked !== JSON.stringify(form.reading())) return; // a later reading is on its way
    if (this.#replaced && !failed(answer)) answer = { ...answer, ...(await this.#carry(this.#replaced)) };
    if (failed(answer)) {
      this.#ask(answer.refusal?.options ?? []);
      form.explain(answer, screen);
      if (answer.stopped)
        find(".stopped", screen).append(
          " ",
          button("Read the file", () => this.read()),
        );
      return;
    }
    form.columns = new Map(answer.columns.map((each) => [each.name, each]));
    this.#ask(Object.keys(answer.asks));
    for (const [name, doubt] of Object.entries(answer.asks)) {
      find(`[data-option=${name}]`, screen).append(...paragraphs([doubt], "warning"));
    }
    this.#list(answer);
    this.changed();
  }

  /** Bring these controls out of their fold. */
  #ask(names) {
    find("#asked").append(
      ...this.readers.filter((field) => names.includes(field.dataset.option) && !field.closest("#asked")),
    );
  }

  #list({ rows, notes, notices, columns }) {
    const size = `${counted(rows, "row")} and ${counted(columns.length, "column")}.`;
    find("#file-about").textContent = [size, ...notes].join(" ");
    find("#choose-file").classList.remove("primary");
    find("#listing .notices").replaceChildren(...paragraphs(notices, "warning"));
    const row = (name) => {
      const { label, read_as: readAs, contents, notices: doubts } = this.form.columns.get(name);
      const heading = element(
        "th",
        { scope: "row" },
        theirs(name),
        label && element("span", { className: "help" }, theirs(label)),
      );
      return element(
        "tr",
        {},
        heading,
        element("td", {}, readAs),
        element("td", {}, theirs(contents), ...paragraphs(doubts, "doubt")),
      );
    };
    const head = element(
      "tr",
      {},
      ...["Column", "Read as", "Values (rows)"].map((title) => element("th", { scope: "col" }, title)),
    );
    const [finder, body] = [element("div", { className: "finder" }), element("tbody")];
    find("#listing .slot").replaceChildren(
      finder,
      element("table", { className: "listing" }, element("thead", {}, head), body),
    );
    searchable(
      finder,
      [...this.form.columns.keys()],
      () => false,
      (shown) => body.replaceChildren(...shown.map(row)),
    );
    find("#listing").hidden = false;
    announce(`The file has ${size}`);
  }

  #note(...said) {
    find("#file-note").replaceChildren(...said);
  }

  #refuse(message) {
    this.form.explain({ refusal: { message, options: [] } }, this.screen);
  }
}
