// The user's words for the narrow cases and for being exposed, beside their columns.
import { element } from "./dom.js";

/** The title and the help of the field for a column's words. A report on levels says "each level of …". */
function askingFor(of, choices) {
  if (of === "case") return ["Words for the narrow cases", "For the report, in the plural, such as “suicides”."];
  if (choices.each_level) return ["Words for the exposure", "For the report, such as “alcohol use”."];
  return ["Words for being exposed", "For the report, such as “not wearing a belt”."];
}

export function words(form, field) {
  const { of } = field.dataset;
  const columns = form.columnsOf(of);
  const [usualTitle, help] = askingFor(of, form.choices);
  function one(name, place) {
    const id = `words-${of}-${place}`;
    const title = columns.length > 1 ? `Words for ${name}` : usualTitle;
    const value = form.list("label").find(([each]) => each === name)?.[1] ?? "";
    const input = element("input", {
      type: "text",
      id,
      value,
      "aria-describedby": `${id}-help`,
      autocomplete: "off",
      spellcheck: false,
    });
    input.oninput = () =>
      form.set("label", [
        ...form.list("label").filter(([each]) => each !== name),
        ...(input.value.trim() ? [[name, input.value]] : []),
      ]);
    const label = element("label", { className: "title", htmlFor: id }, title);
    return element(
      "div",
      { className: "field" },
      label,
      element("p", { className: "help", id: `${id}-help` }, help),
      input,
    );
  }
  const fields = columns.map(one);
  const folded = () =>
    element(
      "details",
      { className: "inner" },
      element("summary", {}, "Your words for each exposure"),
      element("div", { className: "pair" }, ...fields),
    );
  field.replaceChildren(...(fields.length > 1 ? [folded()] : fields));
}
