"use strict";
// Adds details on hover and a zoom to the chart, which is complete without them.
// Names reach the page only through textContent.

const MAX_ZOOM = 500; // Positions are written to a thousandth of a pixel.
const MIN_DRAG = 4; // Anything shorter is a click.
const MIN_OUTLINED_WIDTH = 3;
const TICK_SPACING = 90;

const svg = document.querySelector("svg");
const tip = document.getElementById("tip");
const plot = svg.querySelector(".plot");
const number = (element, name) => Number(element.getAttribute(name));
const [left, plotTop, width, height] = ["x", "y", "width", "height"].map((it) => number(plot, it));
const span = Number(plot.dataset.span);

function create(name, attributes, text = "") {
  const element = document.createElementNS(svg.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

// Details: each title becomes a label, or the browser would show its own tip over ours.

for (const title of svg.querySelectorAll("title")) {
  title.parentNode.setAttribute("aria-label", title.textContent);
  title.remove();
}

const spotlight = document.head.appendChild(document.createElement("style"));

function showDetails(event) {
  const details = event.target === svg ? null : event.target.getAttribute("aria-label");
  tip.hidden = !details;
  if (details) {
    tip.textContent = details;
    const beside = (at, size, room) => (at + 14 + size > room ? at - 14 - size : at + 14);
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  }
  const job = event.target.closest("[data-job]")?.dataset.job;
  const rule = job ? `.bars rect:not([data-job="${job}"]) { fill-opacity: .45 }` : "";
  if (spotlight.textContent !== rule) spotlight.textContent = rule;
}

svg.addEventListener("pointermove", showDetails);
svg.addEventListener("pointerdown", showDetails);
svg.addEventListener("mouseleave", () => {
  tip.hidden = true;
  spotlight.textContent = "";
});

// Zoom: the view and every position are shares of the whole axis, from 0 to 1.

let view = { from: 0, size: 1 };
const share = (x) => (x - left) / width;
const place = (at) => left + (width * (at - view.from)) / view.size;
const inPlot = (x) => Math.min(Math.max(x, left), left + width);

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${svg.getAttribute("font-family")}`;

const bars = [...svg.querySelectorAll(".bars rect")].map((rect) => ({
  rect,
  from: share(number(rect, "x")),
  to: share(number(rect, "x") + number(rect, "width")),
  name: rect.dataset.job && rect.getAttribute("aria-label").split("\n")[0],
}));

function drawBars() {
  const labels = [];
  for (const { rect, from, to, name } of bars) {
    const [x, right] = [inPlot(place(from)), inPlot(place(to))];
    const room = right - x;
    rect.setAttribute("x", x);
    rect.setAttribute("width", room);
    if (!name) continue;
    if (room >= MIN_OUTLINED_WIDTH) rect.removeAttribute("stroke");
    else rect.setAttribute("stroke", "none");
    if (room > 8 && ruler.measureText(name).width + 2 < room) {
      const y = number(rect, "y") + number(rect, "height") / 2 + 4;
      labels.push(create("text", { x: x + room / 2, y }, name));
    }
  }
  svg.querySelector(".labels").replaceChildren(...labels);
}

function drawTicks() {
  const spacing = Math.max(TICK_SPACING, ruler.measureText(span).width * 1.5);
  const least = (span * view.size * spacing) / width;
  const power = Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((it) => it * 10 ** power).find((it) => it >= least);
  const ticks = [];
  const last = (span * (view.from + view.size)) / step;
  for (let at = Math.ceil((span * view.from) / step); at <= last; at++) {
    const x = place((at * step) / span);
    const line = { d: `M${x} ${plotTop}v${height + 4}`, stroke: "currentColor", opacity: 0.18 };
    const label = Number((at * step).toFixed(Math.max(0, -power)));
    ticks.push(create("path", line), create("text", { x, y: plotTop + height + 18 }, label));
  }
  svg.querySelector(".ticks").replaceChildren(...ticks);
}

function drawBound() {
  const bound = svg.querySelector(".bound");
  const x = place(share(Number(bound.dataset.x)));
  bound.setAttribute("transform", `translate(${x})`);
  bound.style.display = Math.abs(x - inPlot(x)) < 1 ? "" : "none";
}

const moves = {
  "zoom-in": () => show(view.from + view.size / 4, view.size / 2),
  "zoom-out": () => show(view.from - view.size / 2, view.size * 2),
  earlier: () => show(view.from - view.size / 2, view.size),
  later: () => show(view.from + view.size / 2, view.size),
  whole: () => show(0, 1),
};

function enableButtons() {
  const isPossible = {
    "zoom-in": view.size > 1 / MAX_ZOOM,
    earlier: view.from > 0,
    later: view.from < 1 - view.size,
  };
  for (const id in moves) document.getElementById(id).disabled = !(isPossible[id] ?? view.size < 1);
}

function show(from, size) {
  size = Math.min(Math.max(size, 1 / MAX_ZOOM), 1);
  view = { from: Math.min(Math.max(from, 0), 1 - size), size };
  drawBars();
  drawTicks();
  drawBound();
  enableButtons();
}

for (const id in moves) document.getElementById(id).addEventListener("click", moves[id]);
enableButtons();
document.querySelector("nav").hidden = false;

const selection = create("rect", { y: plotTop, height, opacity: 0.2, "pointer-events": "none" });
const pointOf = (event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
let anchor = null;

svg.addEventListener("mousedown", (event) => {
  const { x, y } = pointOf(event);
  if (event.button === 0 && y >= plotTop && y <= plotTop + height) anchor = inPlot(x);
});

addEventListener("mousemove", (event) => {
  if (anchor === null) return;
  const x = inPlot(pointOf(event).x);
  selection.setAttribute("x", Math.min(x, anchor));
  selection.setAttribute("width", Math.abs(x - anchor));
  svg.append(selection);
});

addEventListener("mouseup", (event) => {
  if (anchor === null) return;
  const x = inPlot(pointOf(event).x);
  const [from, length] = [Math.min(x, anchor), Math.abs(x - anchor)];
  anchor = null;
  selection.remove();
  if (length >= MIN_DRAG) show(view.from + view.size * share(from), (view.size * length) / width);
});
