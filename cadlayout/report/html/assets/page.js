"use strict";
const BUTTON_ZOOM = 1.5, WHEEL_ZOOM = 0.002, PIXELS_PER_LINE = 30, CLOSEST = 200, FARTHEST = 2;
const RULER_PIXELS = 120, FULL_FLOW_PIXELS = 800;
const all = (selector) => [...document.querySelectorAll(selector)];
const panes = all(".plan"), choices = all("figure select"), switches = all(".controls input");
const plans = new Map(all("[data-plan]").map((plan) => [plan.dataset.plan, plan]));
const unitsPerMetre = Number(document.getElementById("plans").dataset.scale);
const { width, height } = panes[0].viewBox.baseVal;
const whole = { x: 0, y: 0, size: 1 };
let view = whole;

function showView() {
  for (const pane of panes) {
    pane.setAttribute("viewBox", [view.x, view.y, width * view.size, height * view.size].join(" "));
    const pixel = 1 / pane.getScreenCTM().a;
    pane.style.setProperty("--pixel", pixel);
    pane.style.setProperty("--metre", unitsPerMetre);
    pane.style.setProperty("--flow-scale", Math.min(1, Math.sqrt(width / pixel / FULL_FLOW_PIXELS)));
    if (pane.nextElementSibling) showRuler(pane.nextElementSibling, unitsPerMetre / pixel);
  }
}

function showRuler(ruler, pixelsPerMetre) {
  const longest = RULER_PIXELS / pixelsPerMetre, power = 10 ** Math.floor(Math.log10(longest));
  const metres = power * ([5, 2].find((step) => step * power <= longest) ?? 1);
  ruler.style.width = `${metres * pixelsPerMetre}px`;
  ruler.textContent = `${Number(metres.toPrecision(1))} m`;
}

// Zooms by `factor`, and brings what lies at the screen point `from` to the screen point `to`.
function moveView(pane, from, to, factor) {
  const toPlan = pane.getScreenCTM().inverse();
  const [held, target] = [from, to].map(({ x, y }) => new DOMPoint(x, y).matrixTransform(toPlan));
  const size = Math.min(FARTHEST, Math.max(1 / CLOSEST, view.size / factor)), ratio = size / view.size;
  view = { x: held.x - (target.x - view.x) * ratio, y: held.y - (target.y - view.y) * ratio, size };
  showView();
}

function zoomAtMiddle(factor) {
  const box = panes[0].getBoundingClientRect();
  const middle = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
  moveView(panes[0], middle, middle, factor);
}

function grip(pointers) {
  const [one, other = one] = pointers.values();
  const spread = Math.hypot(one.x - other.x, one.y - other.y) || 1;
  return { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2, spread };
}

function followPointers(pane) {
  const pointers = new Map();
  pane.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pane.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  pane.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip(pointers), after = grip(pointers.set(event.pointerId, event));
    moveView(pane, before, after, after.spread / before.spread);
  });
  for (const end of ["pointerup", "pointercancel"]) {
    pane.addEventListener(end, (event) => pointers.delete(event.pointerId));
  }
  pane.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_PER_LINE : 1);
    moveView(pane, event, event, Math.exp(-pixels * WHEEL_ZOOM));
  }, { passive: false });
}

function showLayers() {
  const shown = new Set(switches.filter((box) => box.checked).map((box) => box.value));
  for (const layer of all(".plan [data-layer]")) layer.toggleAttribute("hidden", !shown.has(layer.dataset.layer));
}

// The headlines and charts are those of the last pane.
function showChoices() {
  panes.forEach((pane, index) => pane.replaceChildren(plans.get(choices[index].value).cloneNode(true)));
  for (const part of all("[data-view]")) part.hidden = part.dataset.view !== choices.at(-1).value;
  showLayers();
}

// A finger cannot hover, so a tap shows what a mouse would.
function showTip(event) {
  const tip = document.getElementById("tip");
  const title = event.target.closest("svg :has(> title)")?.querySelector("title");
  tip.hidden = !title || event.pointerType === "mouse";
  tip.textContent = title?.textContent ?? "";
}

panes.forEach(followPointers);
for (const choice of choices) choice.addEventListener("change", showChoices);
for (const box of switches) box.addEventListener("change", showLayers);
document.getElementById("zoom-in").addEventListener("click", () => zoomAtMiddle(BUTTON_ZOOM));
document.getElementById("zoom-out").addEventListener("click", () => zoomAtMiddle(1 / BUTTON_ZOOM));
document.getElementById("fit").addEventListener("click", () => { view = whole; showView(); });
document.addEventListener("pointerdown", showTip);
window.addEventListener("resize", showView);
showChoices();
showView();
