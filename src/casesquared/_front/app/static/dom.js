// Elements are made only here, and text only ever becomes a text node. So a user's text cannot become markup.

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.filter(Boolean));
  return made;
}

export const find = (selector, root = document) => root.querySelector(selector);
export const findAll = (selector, root = document) => [...root.querySelectorAll(selector)];
export const number = (count) => count.toLocaleString("en-US");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const paragraphs = (texts, className) => texts.map((text) => element("p", { className }, text));

export const button = (words, onclick) => element("button", { type: "button", onclick }, words);

/** Text from a file. It keeps its writing direction to itself. */
export const theirs = (text) => element("bdi", {}, text);

export function announce(text) {
  find("#spoken").textContent = text;
}

const MOST_LISTED = 200;
const NEEDS_A_SEARCH = 30;

/** Call `draw` with the names to list. Where there are many, put a search box in `place`. Chosen names always stay. */
export function searchable(place, names, isChosen, draw, noun = "column") {
  const more = element("p", { className: "help", role: "status" });
  const box = element("input", {
    type: "search",
    placeholder: `Find a ${noun}`,
    "aria-label": `Find a ${noun}`,
    autocomplete: "off",
    oninput: list,
  });
  function list() {
    const fitting = names.filter((name) => name.toLowerCase().includes(box.value.toLowerCase()));
    const first = new Set(fitting.slice(0, MOST_LISTED));
    const shown = names.filter((name) => first.has(name) || isChosen(name));
    more.textContent = shown.length < names.length ? `${number(shown.length)} of ${counted(names.length, noun)}` : "";
    draw(shown);
  }
  place.replaceChildren(...(names.length > NEEDS_A_SEARCH ? [box, more] : []));
  list();
}
