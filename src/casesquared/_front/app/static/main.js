// Starts the page, and moves between its screens. The address names the screen, so the browser's Back works.
import { calculator } from "./calculators.js";
import { element, find, findAll } from "./dom.js";
import { begin, remember } from "./server.js";
import { STEPS, Study } from "./study.js";

let shown = null;
let remembering;

function show(name) {
  // If the address changed first and its step cannot be entered, it is put right.
  if (location.hash !== `#${name}`)
    history[location.hash === `#${shown}` ? "pushState" : "replaceState"](null, "", `#${name}`);
  if (name === shown) return;
  const isStep = STEPS.includes(name);
  find("#study").hidden = !isStep;
  for (const screen of findAll("[data-screen]")) screen.hidden = screen.dataset.screen !== name;
  for (const link of findAll("header a"))
    link.ariaCurrent = (isStep ? link.id === "to-study" : link.hash === `#${name}`) ? "page" : null;
  const heading = find(`[data-screen=${name}] h1`);
  document.title = `${heading.textContent} – casesquared`;
  if (shown) heading.focus({ preventScroll: true });
  scrollTo(0, 0);
  shown = name;
}

function changed() {
  clearTimeout(remembering);
  remembering = setTimeout(
    () => remember(Object.fromEntries(Object.entries(forms).map(([name, form]) => [name, form.choices]))),
    150,
  );
}

function follow() {
  const name = location.hash.slice(1);
  if (name !== "study" && Object.hasOwn(forms, name)) show(name);
  else study.enter(STEPS.includes(name) ? name : "file");
}

const study = new Study(show, changed);
const forms = { study: study.form, table: calculator("table", changed), power: calculator("power", changed) };
const start = await begin();
if (start.refusal) {
  find("main").replaceChildren(element("p", { className: "refusal" }, start.refusal.message));
} else {
  for (const [name, form] of Object.entries(forms)) {
    form.choices = start.choices[name] ?? {};
    if (name !== "study") form.draw();
  }
  const wanted = location.hash;
  addEventListener("hashchange", follow);
  follow();
  if (start.file) {
    await study.file.open(start.file);
    if (location.hash === "#file" && STEPS.slice(1).includes(wanted.slice(1)))
      study.enter(wanted === "#question" ? "question" : "design");
  }
}
