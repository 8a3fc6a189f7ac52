// The picked regulation's count in a window that starts at every minute, and how far take-offs
// within the slot tolerance spread it. The spread is exact: no deviation is sampled.

const TAIL = 0.05;

// The chance of each load, if every flight deviates on its own.
function loadChances(flights, inWindow, { late, chance }) {
  let chances = [1];
  for (const times of flights) {
    const own = new Array(times.length + 1).fill(0);
    late.forEach((seconds, k) => { own[times.filter((time) => inWindow(time + seconds)).length] += chance[k]; });
    const next = new Array(chances.length + times.length).fill(0);
    chances.forEach((before, load) => own.forEach((more, n) => { next[load + n] += before * more; }));
    chances = next;
  }
  return chances;
}

function quantile(chances, share) {
  let below = 0;
  return chances.findIndex((chance) => (below += chance) >= share);
}

function slide(panel, sliding) {
  const { periods, entries, window: { length, step } } = panel;
  const inPeriod = (time) => periods.some(([from, to]) => from <= time && time < to);
  const windows = [];
  for (let start = Math.floor((periods[0][0] - length) / 60) * 60 + 60; start < periods.at(-1)[1]; start += 60) {
    const inWindow = (time) => start <= time && time < start + length && inPeriod(time);
    const near = entries.filter((times) =>
      times.some((time) => time + sliding.late.at(-1) >= start && time + sliding.late[0] < start + length));
    const chances = loadChances(near, inWindow, sliding);
    const capacity = sliding.slots.filter(inWindow).length;
    windows.push({
      start, capacity,
      load: near.flat().filter(inWindow).length,
      low: quantile(chances, TAIL),
      high: quantile(chances, 1 - TAIL),
      expectedExcess: sum(chances.map((chance, load) => chance * Math.max(0, load - capacity))),
    });
  }
  const total = (excess) => (sum(windows.map(excess)) * 60) / step;
  return { panel, windows, planned: total((w) => Math.max(0, w.load - w.capacity)), flown: total((w) => w.expectedExcess) };
}

// Each group of panels starts with the filed traffic, which holds the group's slots and deviations.
function slidesOf(regulation) {
  let sliding = null;
  return (regulation.slides ??= regulation.panels.flatMap((panel) => {
    sliding = panel.sliding ?? sliding;
    return panel.inForce ? [slide(panel, sliding)] : [];
  }));
}

function slidingChart(regulation, { panel, windows }, width, most) {
  const box = { left: 30, right: width - 2, top: 22, bottom: 180 };
  const { length } = panel.window;
  const { shapes: values, y } = valueAxis(most, box);
  const { shapes: times, x } = timeAxis(windows[0].start, windows.at(-1).start + length + 600, box);
  const colour = results[panel.result]?.colour ?? "#6b7685";
  const points = (count) => windows.map((w) => `${x(w.start + length / 2).toFixed(1)} ${y(count(w)).toFixed(1)}`);
  const line = (count) => `M${points(count).join("L")}`;
  const band = (top, bottom) => `${line(top)}L${points(bottom).reverse().join("L")}Z`;
  const below = (key) => (w) => Math.min(w[key], w.capacity);
  const above = (key) => (w) => Math.max(w[key], w.capacity);
  return chart(width, 202, `Sliding count of ${regulation.id}: ${panelName(panel)}`,
    periodShapes(panel.periods, x, box), values, times,
    svg("path", { class: "range", fill: colour, d: band(below("high"), below("low")) }),
    svg("path", { class: "range", fill: OVERLOAD, d: band(above("high"), above("low")) }),
    svg("path", { fill: OVERLOAD, d: band(above("load"), (w) => w.capacity) }),
    svg("path", { class: "capacity thin", d: line((w) => w.capacity) }),
    svg("path", { class: "count", stroke: colour, d: line((w) => w.load) }));
}

function drawSliding() {
  const regulation = regulations[picked];
  const slides = slidesOf(regulation);
  const line = (attributes) => icon(svg("line", { x1: 0, x2: 16, y1: 6, y2: 6, ...attributes }));
  show("sliding-legend", [
    [line({ class: "count", stroke: "#6b7685" }), "Count as planned"],
    [swatch({ class: "range", fill: "#6b7685" }), "Range as flown (5% to 95%)"],
    [line({ class: "capacity thin" }), "Capacity"],
    [swatch({ fill: OVERLOAD }), "Overload as planned"],
    [swatch({ class: "range", fill: OVERLOAD }), "Range above capacity"],
  ].map((parts) => html("span", {}, parts)));
  const cells = slides.map(({ panel, planned, flown }) => html("div", {},
    html("h3", {}, swatch({ fill: results[panel.result]?.fill ?? FILED }), panelName(panel), " ",
      html("small", {}, `entries in ${duration(panel.window.length)}`)),
    html("p", {}, `Overloads: ${number(planned, 1)} sliding · ${number(flown, 1)} as flown`)));
  show("sliding-panels", cells);
  const width = cells[0].clientWidth;
  slides.forEach((own, i) => {
    const alike = slides.filter(({ panel }) => panel.window.length === own.panel.window.length);
    const most = largest(alike.flatMap(({ windows }) => windows.map((w) => Math.max(w.high, w.load, w.capacity))));
    cells[i].append(slidingChart(regulation, own, width, most));
  });
}
