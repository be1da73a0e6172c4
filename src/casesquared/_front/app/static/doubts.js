// The library's doubts about the question. Each stands beside the control that can settle it, and again on the next step.
import { button, element, find, findAll } from "./dom.js";
import { TITLES } from "./naming.js";

/** `go` brings forward the step that has a field. */
export function showDoubts(form, doubts, go) {
  const screen = find("[data-screen=question]");
  findAll(".asked", form.root).forEach((each) => each.remove());
  const besideSides = findAll(".doubts .warning", screen).map((each) => each.textContent);
  for (const doubt of doubts) {
    const field = form.fieldFor(doubt, screen);
    const unfold = () => field.closest("details")?.setAttribute("open", "");
    const reach = () => {
      go(field);
      unfold();
      field.scrollIntoView({ block: "center" });
      find("input, select, button", field)?.focus({ preventScroll: true });
    };
    const option = doubt.options.find((name) => field?.dataset.option.split(" ").includes(name));
    const said = (hasButton) =>
      element(
        "p",
        { className: "warning asked" },
        doubt.message,
        hasButton && " ",
        hasButton && button(`Go to “${TITLES[option]}”`, reach),
      );
    find("#doubts").append(said(Boolean(field)));
    if (besideSides.includes(doubt.message)) continue;
    if (screen.contains(field ?? null)) {
      field.append(said(false));
      unfold();
    } else find(".general", screen).append(said(Boolean(field)));
  }
}
