// The first step: a file of cases, the demo's or a study file; and the list of columns.
import { announce, counted, element, find, findAll, paragraphs, searchable, theirs } from "./dom.js";
import { failed, isBusy, post, upload, work } from "./server.js";

const MOST_STUDY_BYTES = 2 ** 20;

export class FileStep {
  name = null;
  /** Whether a study file was opened for a file of cases that is yet to come. */
  #awaitsCases = false;

  constructor(form, changed) {
    Object.assign(this, { form, changed, screen: find("[data-screen=file]") });
    this.readers = findAll("[data-option]", this.screen);
    form.edition = 0;
    form.reading = () =>
      Object.fromEntries(this.readers.map(({ dataset }) => [dataset.option, form.choices[dataset.option]]));
    for (const kind of ["file", "study"]) {
      const input = find(`#${kind}-input`);
      find(`#choose-${kind}`).onclick = () => isBusy() || input.click();
      input.onchange = async () => {
        await this.#take([...input.files]);
        input.value = "";
      };
    }
    find("#demo").onclick = () => isBusy() || this.#demo();
    for (const field of this.readers) field.addEventListener("change", () => this.read());
    // Dropped anywhere else, a file would replace the page.
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      if (!event.dataTransfer.files.length) return;
      event.preventDefault();
      if (this.screen.offsetParent && !isBusy()) this.#take([...event.dataTransfer.files]);
    });
  }

  get isRead() {
    return this.form.columns.size > 0;
  }

  async #take(files) {
    const study = files.find(({ name }) => /\.toml$/i.test(name));
    const cases = files.filter((file) => file !== study);
    if (cases.length > 1) return this.#refuse("Give one file of cases at a time.");
    if (study) await this.#study(study, cases.length > 0);
    if (cases.length) await this.#cases(cases[0]);
  }

  async #cases(file) {
    const answer = await upload(file);
    if (failed(answer)) return this.#lost(answer);
    if (!this.#awaitsCases) for (const name of Object.keys(this.form.reading())) delete this.form.choices[name];
    const mayReset = !this.#awaitsCases;
    this.#awaitsCases = false;
    this.#note(...(mayReset ? [] : findAll(".warning", find("#file-note"))));
    await this.open(file.name, mayReset);
  }

  async #demo() {
    const answer = await work("demo", {});
    if (failed(answer)) return this.#lost(answer);
    [this.form.choices, this.#awaitsCases] = [answer.choices, false];
    this.#note(
      ...paragraphs(
        ["These cases are simulated. Did violent behaviour cause suicides? The next steps are filled in for you."],
        "banner",
      ),
    );
    await this.open(answer.name);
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
    [this.form.choices, this.#awaitsCases] = [answer.choices, casesFollow || answer.data !== this.name];
    const next = this.#awaitsCases ? ` Now choose its file of cases, “${answer.data}”.` : "";
    this.#note(
      ...paragraphs([`The choices of “${file.name}” are filled in.${next}`], "banner"),
      ...paragraphs(answer.notices, "warning"),
    );
    if (casesFollow || !this.#awaitsCases) return casesFollow || this.read();
    await this.open(null);
  }

  /** With `mayReset`, choices that were made for a file with other columns are cleared. */
  async open(name, mayReset = false) {
    Object.assign(this, { name, mayReset });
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
    const answer = await work("columns", form.reading());
    if (asked !== JSON.stringify(form.reading())) return; // a later reading is on its way
    if (failed(answer)) {
      this.#ask(answer.refusal?.options ?? []);
      form.explain(answer, screen);
      if (answer.stopped)
        find(".stopped", screen).append(
          " ",
          element("button", { type: "button", onclick: () => this.read() }, "Read the file"),
        );
      return;
    }
    form.columns = new Map(answer.columns.map((each) => [each.name, each]));
    if (this.mayReset && form.choices.case && !form.columns.has(form.choices.case)) form.choices = form.reading();
    this.mayReset = false;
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
      this.form.names(),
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
