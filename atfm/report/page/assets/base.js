// Elements, words and fills. Text only ever becomes a text node, so no id can turn into markup.

const data = JSON.parse(document.getElementById("data").textContent);
const { results, regulations, volumes, limits } = data;
const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child !== null && child !== false) element.append(child);
  }
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("patterns").namespaceURI, tag), attributes, children);
const tip = (text) => svg("title", {}, text);
const note = (text) => html("p", { class: "note" }, text);
const link = (text, click) => html("button", { type: "button", class: "link", click }, text);

function show(id, ...children) {
  byId(id).replaceChildren();
  filled(byId(id), {}, children);
}

function chart(width, height, label, ...children) {
  return svg("svg", { class: "chart", width, height, role: "img", "aria-label": label }, children);
}

function table(header, rows, left = 1) {
  const cells = (tag, row) => row.map((cell, i) => html(tag, { class: i < left ? "" : "figure" }, cell));
  return html("table", {},
    html("thead", {}, html("tr", {}, cells("th", header))),
    html("tbody", {}, rows.map((row) => html("tr", {}, cells("td", row)))));
}

const largest = (values, least = 0) => values.reduce((a, b) => Math.max(a, b), least);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const two = (n) => String(n).padStart(2, "0");
const number = (n, digits = 0) =>
  n.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const counted = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
const tenths = (seconds) => (seconds > 0 && seconds < 3 ? "<0.1" : number(seconds / 60, 1));
const minutes = (seconds) => (seconds && seconds < 6000 ? tenths(seconds) : number(seconds / 60));
const duration = (seconds) =>
  [seconds >= 60 && `${Math.floor(seconds / 60)} min`, seconds % 60 && `${seconds % 60} s`].filter(Boolean).join(" ");

function cut(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

// A time that comes twice as the clocks go back names its clock.
function clock(time, withSeconds = false) {
  const clockAt = (at) => data.clocks.findLast((own) => own.from <= at) ?? data.clocks[0];
  const own = clockAt(time);
  const shown = time + own.ahead;
  const twice = data.clocks.some((other) => other.ahead !== own.ahead && clockAt(shown - other.ahead) === other);
  const days = Math.floor(shown / 86400);
  const rest = shown - days * 86400;
  const seconds = withSeconds || rest % 60 ? `:${two(rest % 60)}` : "";
  const date = days ? (days > 0 ? `+${days}` : days) : "";
  return `${two(Math.floor(rest / 3600))}:${two(Math.floor(rest / 60) % 60)}${seconds}${date}${twice ? ` ${own.name}` : ""}`;
}

// The hatches of the matplotlib figures, so that colour is never the only cue.
const HATCHES = {
  "/": "M-1 1l2-2M0 6l6-6M5 7l2-2",
  "\\": "M-1 5l2 2M0 0l6 6M5-1l2 2",
  ".": "M2.2 3h1.6",
  x: "M0 6l6-6M0 0l6 6",
  "-": "M0 3h6",
  "|": "M3 0v6",
};

function pattern(id, colour, hatch) {
  const lines = svg("path", { d: HATCHES[hatch] ?? "M0 0", stroke: "#fff", "stroke-width": hatch === "." ? 1.6 : 0.9 });
  byId("patterns").append(svg("pattern", { id, width: 6, height: 6, patternUnits: "userSpaceOnUse" },
    svg("rect", { width: 6, height: 6, fill: colour }), lines));
  return `url(#${id})`;
}

results.forEach((result, i) => { result.fill = pattern(`fill-${i}`, result.colour, result.hatch); });

const FILED = "#98a2af";
const OVERLOAD = "#b3261e";
const icon = (...shapes) => svg("svg", { class: "swatch", width: 16, height: 12, "aria-hidden": true }, shapes);
const swatch = (attributes) => icon(svg("rect", { x: 0.5, y: 0.5, width: 15, height: 11, ...attributes }));
const named = (result) => html("span", {}, swatch({ fill: result.fill }), result.label);

// A frame with a round scale of values. Returns its shapes, and the y of a value.
function valueAxis(most, box, whole = true) {
  const rough = Math.max(most / 5, whole ? 1 : 0.01);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const top = Math.max(most * 1.04, step);
  const y = (value) => box.bottom - (value / top) * (box.bottom - box.top);
  const shapes = [];
  for (let i = 0; i * step <= top; i++) {
    const at = y(i * step);
    shapes.push(
      svg("line", { class: "grid", x1: box.left, x2: box.right, y1: at, y2: at }),
      svg("text", { x: box.left - 6, y: at + 4, "text-anchor": "end" }, number(i * step, step < 0.1 ? 2 : step < 1 ? 1 : 0)));
  }
  return { shapes, y };
}

// Round times of the clock under a frame. Returns the shapes, and the x of a time.
function timeAxis(from, to, box) {
  const x = (time) => box.left + ((time - from) / (to - from)) * (box.right - box.left);
  const steps = [600, 1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800];
  const step = steps.find((s) => x(from + s) - box.left >= 52) ?? 604800;
  const shapes = [];
  for (let time = Math.ceil(from / step) * step; x(time) <= box.right - 14; time += step) {
    shapes.push(
      svg("line", { stroke: "#8b95a3", x1: x(time), x2: x(time), y1: box.bottom, y2: box.bottom + 4 }),
      svg("text", { x: x(time), y: box.bottom + 16, "text-anchor": "middle" }, clock(time)));
  }
  return { shapes, x };
}
