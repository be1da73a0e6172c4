// The screens that need no file.
import { find } from "./dom.js";
import { Form } from "./form.js";
import { Outcome } from "./outcome.js";

const PAPERS_COUNTS = {
  exposed_narrow: "247",
  unexposed_narrow: "1118",
  exposed_marginal: "183",
  unexposed_marginal: "2547",
};

/** The screen and the job have the same name. */
export function calculator(name, changed) {
  const screen = find(`[data-screen=${name}]`);
  const form = new Form(screen);
  const explain = (answer) => (answer ? form.explain(answer, screen) : form.clear());
  const outcome = new Outcome(find(".outcome", screen), find(".calculate", screen), name, () => form.choices, explain);
  form.onchange = () => {
    outcome.refresh();
    changed();
  };
  screen.onkeydown = (event) => {
    if (event.key === "Enter" && event.target.type === "text") outcome.button.click();
  };
  find("#papers-counts", screen)?.addEventListener("click", () => {
    for (const [count, text] of Object.entries(PAPERS_COUNTS)) form.set(count, text);
    form.draw();
  });
  return form;
}
