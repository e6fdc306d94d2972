"use strict";
// Adds a zoom to the chart, which is complete without it. A zoomed view is labelled by the rules
// that drew the whole. Names reach the page only through textContent.

const MAX_ZOOM = 500; // Positions are written to a thousandth of a pixel.
const MIN_DRAG = 4; // Anything shorter is a click.
const MIN_OUTLINED_WIDTH = 3;
const MIN_UPRIGHT_WIDTH = 8;
const TICK_SPACING = 90;
const CLOCK_SPACING = 44;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240, 360, 720];
const LINE = 18;

const svg = document.querySelector(".gantt");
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

// What takes long on a large chart is worked out when it is first needed.
function once(make) {
  let made;
  return () => (made ??= make());
}

const jobs = new Map(
  [...document.getElementById("job-facts").content.children].map((facts) => [
    facts.dataset.index,
    { name: facts.value, ...facts.dataset },
  ]),
);

// Zoom: the view and every position are shares of the whole axis, from 0 to 1.

let view = { from: 0, size: 1 };
const share = (x) => (x - left) / width;
const place = (at) => left + (width * (at - view.from)) / view.size;
const inPlot = (x) => Math.min(Math.max(x, left), left + width);

const ruler = once(() => {
  const context = document.createElement("canvas").getContext("2d");
  context.font = `12px ${svg.getAttribute("font-family")}`;
  return context;
});
const textWidth = (text) => ruler().measureText(text).width;
const labels = svg.querySelector(".labels");
const labelWidth = (text) => (textWidth(text) * number(labels, "font-size")) / 12 + 1;

const spans = once(() =>
  [...svg.querySelectorAll(".timed rect")].map((rect) => ({
    rect,
    from: share(number(rect, "x")),
    to: share(number(rect, "x") + number(rect, "width")),
    job: rect.parentNode.matches(".bars") && jobs.get(rect.dataset.job),
  })),
);

function label(rect, job, x, room) {
  const tall = number(rect, "height");
  const across = room > 4 && [job.name, job.tag].find((text) => labelWidth(text) <= room);
  if (!across && (room < MIN_UPRIGHT_WIDTH || labelWidth(job.tag) > tall)) return [];
  const y = number(rect, "y") + tall / 2;
  const look = { x, y, dy: 3.6, fill: job.ink, "data-job": job.index };
  if (!across) look.transform = `rotate(-90 ${x} ${y})`;
  if (rect.classList.contains("followed")) look.class = "followed";
  return [create("text", look, across || job.tag)];
}

function drawBars() {
  const texts = document.createDocumentFragment();
  for (const { rect, from, to, job } of spans()) {
    const [x, right] = [inPlot(place(from)), inPlot(place(to))];
    const room = right - x;
    rect.setAttribute("x", x);
    rect.setAttribute("width", room);
    if (!job) continue;
    if (room >= MIN_OUTLINED_WIDTH) rect.removeAttribute("stroke");
    else rect.setAttribute("stroke", "none");
    texts.append(...label(rect, job, x + room / 2, room));
  }
  labels.replaceChildren(texts);
}

const gridLine = (x, y, opacity) =>
  create("path", { d: `M${x} ${y}V${plotTop + height}`, stroke: "currentColor", opacity });

function numberTicks() {
  const spacing = Math.max(TICK_SPACING, textWidth(span) * 1.5);
  const least = (span * view.size * spacing) / width;
  const power = Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((it) => it * 10 ** power).find((it) => it >= least);
  const ticks = [];
  const last = (span * (view.from + view.size)) / step;
  for (let at = Math.ceil((span * view.from) / step); at <= last; at++) {
    const x = place((at * step) / span);
    const text = Number((at * step).toFixed(Math.max(0, -power)));
    const look = { x, y: plotTop - 5, "text-anchor": "middle" };
    ticks.push(gridLine(x, plotTop - 2, 0.15), create("text", look, text));
  }
  return ticks;
}

const [days, clocks] = [plot.dataset.days, plot.dataset.clocks].map((list) =>
  (list ? list.split(";") : []).map((it) => it.split("=")).map(([at, text]) => [Number(at), text]),
);

function tickLine(marks, y, opacity) {
  const ticks = [];
  let free = left - 0.5;
  for (const [at, text] of marks) {
    const x = place(at);
    if (x < free || x > left + width) continue;
    free = x + textWidth(text) + 8;
    ticks.push(gridLine(x, y - LINE + 2, opacity));
    if (free <= left + width + 40) ticks.push(create("text", { x: x + 3, y: y - 5 }, text));
  }
  return ticks;
}

function dateTicks() {
  // The day in which the view begins is named at its edge, unless the next day follows at once.
  const later = days.filter(([at]) => at > view.from);
  const [, today] = days[days.length - later.length - 1];
  const hasRoom = later.length === 0 || place(later[0][0]) > left + textWidth(today) + 8;
  const minute = (Number(plot.dataset.minute) * width) / view.size;
  const step = CLOCK_STEPS.find((it) => it * minute >= CLOCK_SPACING);
  const digits = (it) => String(Math.floor(it)).padStart(2, "0");
  const nextDay = (at) => days.find(([day]) => day > at)?.[0] ?? Infinity;
  const isClear = (at) => place(nextDay(at)) - place(at) >= CLOCK_SPACING * 0.85;
  const round = clocks.filter(([at, minutes]) => minutes % step === 0 && isClear(at));
  const times = round.map(([at, it]) => [at, `${digits(it / 60)}:${digits(it % 60)}`]);
  const dates = hasRoom || view.from === 0 ? [[view.from, today], ...later] : later;
  return [...tickLine(dates, plotTop - LINE, 0.45), ...tickLine(times, plotTop, 0.12)];
}

const marks = once(() =>
  [...svg.querySelectorAll("[data-x]")].map((mark) => ({
    mark,
    at: share(Number(mark.dataset.x)),
    y: mark.transform.baseVal[0].matrix.f,
  })),
);

function drawMarks() {
  for (const { mark, at, y } of marks()) {
    const x = place(at);
    mark.setAttribute("transform", `translate(${x} ${y})`);
    mark.style.display = Math.abs(x - inPlot(x)) < 1 ? "" : "none";
  }
}

// A copy of the axis stays in sight while a tall chart scrolls under it.
const floating = svg.appendChild(create("g", { class: "floating" }));

function floatAxis() {
  const { bottom } = document.querySelector(".tools").getBoundingClientRect();
  const { y } = pointOf({ clientX: 0, clientY: bottom });
  floating.replaceChildren();
  if (y < LINE / 2 || y > height - LINE) return;
  const texts = [...svg.querySelectorAll(".ticks text")].map((text) => text.cloneNode(true));
  const ground = { class: "paper", y: -1, width: "100%", height: plotTop + 1, fill: "#fff" };
  floating.append(create("rect", ground), ...texts);
  floating.setAttribute("transform", `translate(0 ${y})`);
}

addEventListener("scroll", floatAxis, { passive: true });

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
  svg.querySelector(".ticks").replaceChildren(...(days.length ? dateTicks() : numberTicks()));
  drawMarks();
  floatAxis();
  enableButtons();
}

for (const id in moves) document.getElementById(id).addEventListener("click", moves[id]);
enableButtons();
document.querySelector(".tools").hidden = false;

const selection = create("rect", { y: plotTop, height, opacity: 0.2, "pointer-events": "none" });
const pointOf = (event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
let anchor = null;
let wasDrag = false;

svg.addEventListener("mousedown", (event) => {
  const { x, y } = pointOf(event);
  wasDrag = false;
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
  wasDrag = length >= MIN_DRAG;
  if (wasDrag) show(view.from + view.size * share(from), (view.size * length) / width);
});
