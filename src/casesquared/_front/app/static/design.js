// The choice of a design, and the part that each column plays in it.
import { element, find, findAll, paragraphs, searchable, theirs } from "./dom.js";
import { named } from "./naming.js";
import { tick } from "./widgets.js";

const DESIGNS = ["adjusted", "balanced", "matched", "sets"];

/** A study file may name a design that has no choice of its own here, such as strata. */
export const designOf = ({ design: kind = "adjusted" }) => (DESIGNS.includes(kind) ? kind : "plain");

const isUnused = (form, { dataset }) => !dataset.designs.split(" ").includes(designOf(form.choices));

/** The options that the chosen design has no use for. They are hidden and not sent, yet keep their values. */
export const unused = (form) =>
  findAll("[data-designs]", form.root)
    .filter((each) => isUnused(form, each))
    .map(({ dataset }) => dataset.option ?? dataset.role);

export function design(form, field) {
  for (const radio of findAll("input", field)) {
    radio.checked = radio.value === designOf(form.choices);
    radio.onchange = () => {
      form.clear();
      delete form.choices.adjusted; // a study file gives these two, and the design stands for them
      delete form.choices.balanced;
      form.set("design", radio.value);
      form.draw("[data-widget=design], [data-widget=roles]");
    };
  }
  for (const each of findAll("[data-designs]", form.root)) each.hidden = isUnused(form, each);
  const aside = named(Object.fromEntries(unused(form).map((name) => [name, form.choices[name]])));
  const said = `This design does not use your choice of ${aside}. Change the design to use that again.`;
  for (const place of findAll(".unused", form.root))
    place.replaceChildren(...paragraphs(aside ? [said] : [], "warning"));
}

export function roles(form, field) {
  const headings = findAll("th[data-role]", field).filter((each) => !each.hidden);
  const isChosen = (name) => headings.some(({ dataset }) => form.list(dataset.role).includes(name));
  // In the adjusted analysis, several exposures can adjust for one another.
  const mayAdjust = designOf(form.choices) === "adjusted" && form.columnsOf("exposure").length > 1;
  const parts = ["case", "id", "count", "imputation", ...(mayAdjust ? [] : ["exposure"])];
  const taken = parts.flatMap((option) => form.columnsOf(option));
  const names = form
    .names(headings.flatMap(({ dataset }) => form.list(dataset.role)))
    .filter((name) => (form.columns.has(name) && !taken.includes(name)) || isChosen(name));

  function row(name) {
    const about = form.columns.get(name);
    const cells = headings.map((heading) => {
      const { role } = heading.dataset;
      const checked = form.list(role).includes(name);
      const box = element("input", {
        type: "checkbox",
        checked,
        "aria-label": `${find(".title", heading).textContent}: ${name}`,
      });
      box.onchange = () => tick(form, role, name, box.checked);
      const isExposure = form.columnsOf("exposure").includes(name);
      const applies =
        checked || (isExposure ? role === "covariates" : role !== "categorical" || about?.kind !== "category");
      return element("td", { className: "tick" }, applies && element("label", {}, box));
    });
    const account = element("span", { className: "help" }, about ? about.read_as : "not a column of this file");
    return element("tr", {}, element("th", { scope: "row" }, theirs(name), account), ...cells);
  }

  searchable(find(".finder", field), names, isChosen, (shown) =>
    find("tbody", field).replaceChildren(...shown.map(row)),
  );
}
