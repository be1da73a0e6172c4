// Choices in words, for wherever their controls cannot be seen.
import { element, find, findAll } from "./dom.js";

export const TITLES = JSON.parse(document.body.dataset.titles);

const withValues = (title, texts) => (texts.length ? `${title.replace(/ \(.\)$/, "")} (${texts.join(", ")})` : title);

/** Such as "Covariates (age, sex); Alpha (0.1)". It is empty if none of the choices holds anything. */
export function named(choices) {
  const line = (parts) => parts.filter(Boolean).join(parts.length === 2 ? ": " : " ");
  const texts = (held) => [held].flat().map((each) => (each === "" ? "blank" : line([each].flat())));
  return Object.entries(choices)
    .filter(([name, held]) => name in TITLES && held && texts(held).some(Boolean))
    .map(([name, held]) => withValues(TITLES[name], held === true ? [] : texts(held).filter(Boolean)))
    .join("; ");
}

/** What a control shows, unless that is what it would show untouched. */
function entered(control) {
  if (control.type === "checkbox") return control.checked && control.labels[0].textContent;
  if (control.type === "text") return control.value.trim();
  const [option] = control.selectedOptions;
  return option?.value && !option.defaultSelected && option.text;
}

/** Have each fold name the choices that it holds, since a closed one hides them. */
export function nameHeld(root) {
  for (const fold of findAll("details", root)) {
    const held = findAll(".field:not([hidden]), [role=group]:not(.field)", fold).flatMap((field) => {
      const title = find(".title", field).textContent;
      const texts = findAll("input:not([type=search]), select", field).map(entered).filter(Boolean);
      return texts.length
        ? [
            withValues(
              title,
              texts.filter((text) => text !== title),
            ),
          ]
        : [];
    });
    find(".held", fold)?.remove();
    if (held.length) find("summary", fold).append(element("span", { className: "held" }, ` ${held.join("; ")}`));
  }
}
