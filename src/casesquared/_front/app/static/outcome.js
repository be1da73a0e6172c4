// A document that the server made, with its downloads. It is shown only while the choices are those that made it.
import { announce, element, find, findAll, paragraphs } from "./dom.js";
import { failed, inTab, isBusy, mustWait, stop, work } from "./server.js";

export class Outcome {
  #madeBy = null;
  /** The choices of the work that was asked for and has not ended. */
  #awaited = null;

  /** `sent` gives the choices that the job depends on, and `explain` shows why it has no answer. */
  constructor(root, button, job, sent, explain) {
    Object.assign(this, { root, button, job, sent, explain });
    button.onclick = () => this.make();
    for (const copy of findAll(".code button", root)) {
      copy.onclick = async () => {
        await navigator.clipboard.writeText(copy.previousElementSibling.textContent);
        copy.textContent = "Copied";
        announce("Copied.");
        setTimeout(() => (copy.textContent = "Copy"), 2000);
      };
    }
  }

  get isCurrent() {
    return this.#madeBy === JSON.stringify(this.sent());
  }

  refresh() {
    this.root.hidden = !this.isCurrent;
    this.button.classList.toggle("primary", !this.isCurrent);
  }

  async make() {
    const choices = JSON.stringify(this.sent());
    if (this.#awaited?.choices === choices) return mustWait();
    if (this.#awaited) stop(); // it is for choices that have changed since
    this.explain(isBusy() && !this.#awaited ? { note: "This will start when the work in hand has ended." } : null);
    const own = (this.#awaited = { choices });
    const answer = await work(this.job, JSON.parse(choices));
    if (this.#awaited !== own) return;
    this.#awaited = null;
    if (!answer.stopped && choices !== JSON.stringify(this.sent()))
      return this.explain({ note: `The choices changed during the work. Press “${this.button.textContent}” again.` });
    this.explain(failed(answer) ? answer : null);
    if (failed(answer)) return;
    this.#madeBy = choices;
    this.#show(answer);
    this.refresh();
    announce("Done.");
    find("h2", this.root).focus({ preventScroll: true });
  }

  #show({ folder, files, notices, command, python }) {
    const address = (name) => inTab(`made/${folder}/${name}`);
    for (const link of findAll("[data-file]", this.root)) {
      link.href = address(link.dataset.file);
      link.parentElement.hidden = !files.includes(link.dataset.file) && link.dataset.file !== "results.zip";
    }
    findAll(".records", this.root).forEach((each) => (each.hidden = !files.includes("matched.csv")));
    findAll(".unhidden", this.root).forEach(
      (each) => (each.hidden = this.job !== "analysis" && !this.sent().suppress_below),
    );
    // A browser would break a flag at its hyphens.
    const words = command?.split(/(--[a-z-]+)/).map((part, place) => (place % 2 ? element("span", {}, part) : part));
    findAll(".command", this.root).forEach((each) => each.replaceChildren(...words));
    findAll(".python", this.root).forEach((each) => (each.textContent = python));
    find(".notices", this.root).replaceChildren(...paragraphs(notices, "warning"));

    const paper = find(".paper", this.root);
    const frame = element("iframe", { title: paper.dataset.title, src: address("report.html") });
    frame.onload = () => {
      // The frame is as tall as its page, so that there is only one thing to scroll.
      const page = frame.contentDocument.documentElement;
      const fit = () => page.offsetHeight && (frame.style.height = `${page.offsetHeight + 1}px`);
      if (this.job === "balance") {
        find("header", page).hidden = true;
        find("main", page).style.paddingBlock = "0 1rem";
      }
      new ResizeObserver(() => requestAnimationFrame(fit)).observe(page);
      fit();
      this.root.scrollIntoView();
    };
    paper.replaceChildren(frame);
  }
}
