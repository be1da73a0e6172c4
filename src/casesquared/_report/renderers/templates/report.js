// The page does no statistics. It looks up the bound at the first computed bias that is not below the
// product of the controls; a bound holds for every bias below its own.
"use strict";
const { curve, notes, cases, exposure, verb, level } = JSON.parse(document.getElementById("explorer").textContent);
const controls = [...document.querySelectorAll(".control")].map((control) => ({
  slider: control.querySelector("[type=range]"),
  box: control.querySelector("[type=number]"),
  times: control.querySelector(".times"),
  share: control.querySelector(".share"),
}));
const plain = (number) => String(Number(number.toPrecision(10)));

function answer(bias) {
  const point = curve.find(([computed]) => computed >= bias * (1 - 1e-14));
  const start = `With a combined bias of up to ${plain(bias)},`;
  const [computed, least, share] = point ?? [bias, "0"];
  const rounded = plain(computed) === plain(bias) ? "" : " This is read at the next bias computed, so it may be a little low.";
  if (least === "0") {
    return [least, `${start} the data do not show that ${exposure} ${verb} any case, at the ${level} level.`];
  }
  return [least, `${start} ${exposure} ${verb} at least ${least} of the ${cases}${share && ` (${share})`}, at the ${level} level.${rounded}${notes[least] ?? ""}`];
}

function update() {
  const values = controls.map(({ box }) => box.valueAsNumber);
  controls.forEach(({ times, share }, place) => {
    const value = values[place];
    if (times) times.textContent = value >= 1 ? plain(value) : "…";
    if (share) share.textContent = value >= 1 ? `${(100 - 100 / value).toFixed(1)}%` : "…";
  });
  const [least, meaning] = values.every((value) => value >= 1)
    ? answer(values.reduce((product, value) => product * value))
    : ["…", "Each of Γ, Θ and Δ must be a number of at least 1."];
  document.getElementById("at-least").textContent = least;
  document.getElementById("meaning").textContent = meaning;
}

for (const { slider, box } of controls) {
  slider.addEventListener("input", () => { box.value = slider.value; update(); });
  box.addEventListener("input", () => { slider.value = box.value || 1; update(); });
}
document.querySelector(".static").hidden = true;
document.querySelector(".controls").hidden = false;
update();
