// The four steps from a file to the report. A step is entered only when those before it are settled.
import { designOf, unused } from "./design.js";
import { counted, element, find, findAll, number, theirs } from "./dom.js";
import { showDoubts } from "./doubts.js";
import { FileStep } from "./file.js";
import { Form } from "./form.js";
import { Outcome } from "./outcome.js";
import { ask, failed, mustWait, work } from "./server.js";
import { sidesOf } from "./sides.js";

export const STEPS = ["file", "question", "design", "result"];
const screenOf = (step) => find(`[data-screen=${step}]`);

export class Study {
  step = "file";
  #counted = null;
  #doubted = null;

  /** `show` brings a screen forward, and `changed` is called when any choice has changed. */
  constructor(show, changed) {
    this.show = show;
    this.form = new Form(find("#study"));
    this.form.question = () => this.#sent("question");
    this.refresh = () => {
      this.#refresh();
      changed();
    };
    this.file = new FileStep(this.form, this.refresh);
    const explain = (answer) => this.#explain(answer);
    this.balance = new Outcome(find("#balance"), find("#check"), "balance", () => this.#sent("design"), explain);
    this.result = new Outcome(find("#study .outcome"), find("#run"), "analysis", () => this.#sent("result"), explain);
    this.form.onchange = (name) => this.#follow(name);
    for (const button of findAll("[data-go]")) button.onclick = () => this.enter(button.dataset.go);
  }

  async enter(step) {
    const place = STEPS.indexOf(step);
    if (place > STEPS.indexOf(this.step) && mustWait()) return this.#go(this.step);
    if (place > 0 && !this.file.isRead) return this.#go("file");
    if (place > 1 && !(await this.#count())) return;
    if (place > 2 && !this.balance.isCurrent) {
      this.#go("design");
      return this.balance.make();
    }
    this.#go(step);
  }

  #go(step) {
    if (step !== this.step || !screenOf(step).offsetParent) this.form.draw("", screenOf(step));
    this.step = step;
    if (step === "question") this.#doubt();
    this.show(step);
    this.#refresh();
  }

  /** The choices up to a step, as the server takes them. */
  #sent(step) {
    const { form } = this;
    const later = STEPS.slice(STEPS.indexOf(step) + 1).flatMap((each) => findAll("[data-option]", screenOf(each)));
    const namesOf = (fields) => fields.flatMap(({ dataset }) => dataset.option.split(" "));
    const own = namesOf(findAll("[data-option]", screenOf(step)));
    const left = [...namesOf(later).filter((name) => !own.includes(name)), ...unused(form)];
    const design = designOf(form.choices);
    const all = { ...form.choices, design, edition: form.edition };
    for (const name of ["adjusted", "balanced"]) all[name] = design === name;
    if (step === "question") delete all.design;
    const isEmpty = (value) => value === undefined || value === "" || value === false || value.length === 0;
    const kept = Object.entries(all).filter(([name, value]) => !left.includes(name) && !isEmpty(value));
    return Object.fromEntries(kept.sort(([one], [other]) => one.localeCompare(other)));
  }

  /** Have the question checked, and show its cases. */
  async #count() {
    const asked = JSON.stringify(this.#sent("question"));
    if (asked === this.#counted) return true;
    const answer = await work("question", JSON.parse(asked));
    if (!answer.stopped && asked !== JSON.stringify(this.#sent("question"))) return this.#count();
    if (failed(answer)) this.#go("question");
    this.#explain(failed(answer) ? answer : null);
    if (failed(answer)) return false;
    this.#counted = asked;
    this.#showDoubts(answer.doubts);
    const fact = (title, count, note) =>
      element(
        "div",
        {},
        element("dt", {}, title),
        element("dd", { className: "value" }, number(count)),
        element("dd", {}, theirs(note)),
      );
    const leftOut = answer.excluded.map(({ rows, reason }) => `${counted(rows, "row")}: ${reason}`);
    find("#cases").replaceChildren(
      fact("Narrow cases", answer.narrow.cases, answer.narrow.values.join(", ")),
      fact("Marginal cases", answer.marginal.cases, answer.marginal.values.join(", ")),
      fact(
        "Left out",
        answer.excluded.reduce((sum, { rows }) => sum + rows, 0),
        leftOut.join("\n"),
      ),
    );
    return true;
  }

  #explain(answer) {
    if (!answer) return this.form.clear();
    const field = answer.refusal && this.form.fieldFor(answer.refusal, screenOf(this.step));
    if (field) this.#go(field.closest("[data-screen]").dataset.screen);
    this.form.explain(answer, screenOf(this.step), field);
  }

  /** As soon as the question is whole, show its doubts beside the controls that can settle them. */
  async #doubt() {
    const asked = JSON.stringify(this.#sent("question"));
    if (asked === this.#doubted) return;
    this.#doubted = asked;
    const answer = await ask("question", JSON.parse(asked), () => asked === this.#doubted);
    if (answer) this.#showDoubts(answer.doubts ?? []);
  }

  #showDoubts(doubts) {
    showDoubts(this.form, doubts, (field) => this.#go(field.closest("[data-screen]").dataset.screen));
  }

  #follow(name) {
    if (this.step === "question") {
      for (const field of findAll("[data-widget=sides]")) sidesOf(this.form, field).follow(name);
      if (name === "case") this.form.draw("[data-option=exposure]");
      if (name === "any_of") this.form.draw(":not([data-option=any_of], [data-of])", screenOf("question"));
      if (name === "each_level") this.form.draw("[data-widget=words][data-of=exposure]");
      this.#doubt();
    }
    this.refresh();
  }

  #refresh() {
    this.balance.refresh();
    this.result.refresh();
    find("#case-words").hidden = !this.form.choices.case;
    // Each level's design has only the cases at that level and the unexposed, so its counts tell of the exposure.
    // So does the balance of an exposure that is a covariate too.
    const isCovariate = (name) => this.form.list("covariates").includes(name);
    find("#blinded").hidden = this.form.choices.each_level || this.form.list("exposure").some(isCovariate);
    find("#to-study").hash = this.step;
    findAll(".steps a").forEach((link, place) => {
      link.ariaCurrent = STEPS[place] === this.step ? "step" : null;
      link.ariaDisabled = place > 0 && !this.file.isRead ? "true" : null;
    });
  }
}
