// Entry counts of the picked regulation: as filed, and under each result.

const panelName = (panel) => (panel.result === null ? "As filed" : results[panel.result].label);

function stretches(counts) {
  return counts.load.map((load, i) => {
    const start = counts.first + i * counts.step;
    const capacity = counts.capacity[i] < 0 ? null : counts.capacity[i];
    return {
      load, capacity, start,
      end: start + counts.length,
      outside: counts.outside[i],
      excess: capacity === null ? 0 : Math.max(0, load - capacity),
      from: start + (counts.length - counts.step) / 2,
      to: start + (counts.length + counts.step) / 2,
      name: `${clock(start)} to ${clock(start + counts.length)}`,
    };
  });
}

const periodsText = (periods) => periods.map(([from, to, rate]) => `${clock(from)} to ${clock(to)} at ${number(rate)} an hour`).join("; ");
const ratesDiffer = (panels) => new Set(panels.map((panel) => String(panel.periods))).size > 1;
const overlap = (counts) => counts.length > counts.step;

function countTip(bar) {
  const against = bar.capacity === null ? "" : `${bar.load} need a slot, capacity ${bar.capacity}; `;
  return tip(`${bar.name}: ${against}${bar.outside} outside the periods`);
}

function excessMark(bar, x, top) {
  const room = x(bar.to) - x(bar.from);
  const mark = { class: "bad", x: x(bar.from) + room / 2, y: top, "text-anchor": "middle" };
  return bar.excess > 0 && svg("text", mark, room >= 6 + 6 * String(bar.excess).length ? `+${bar.excess}` : "▾");
}

// Bars side by side would say that windows follow one another, and that their counts add up.
function windowMarks(bars, colour, x, y) {
  const middle = (bar) => x((bar.from + bar.to) / 2);
  const curve = (some, count) => some.map((bar, i) => `${i ? "L" : "M"}${middle(bar)} ${y(count(bar))}`).join("");
  const r = Math.min(3.2, Math.max(1.4, (x(bars[0].to) - x(bars[0].from)) / 3));
  const dot = (bar, count, attributes) => svg("circle", { cx: middle(bar), cy: y(count), r, ...attributes });
  return [
    svg("path", { d: `${curve(bars, (bar) => bar.load)}V${y(0)}H${middle(bars[0])}Z`, fill: colour, "fill-opacity": 0.18 }),
    svg("path", { class: "all", d: curve(bars, (bar) => bar.load + bar.outside) }),
    bars.map((bar) => svg("g", { class: "window" }, countTip(bar),
      svg("rect", { class: "span", x: x(bar.start), width: x(bar.end) - x(bar.start), y: 22, height: y(0) - 22 }),
      bar.outside > 0 && dot(bar, bar.load + bar.outside, { class: "outside" }),
      bar.excess > 0 && svg("path", { class: "excess", stroke: OVERLOAD, "stroke-width": 2, d: `M${middle(bar)} ${y(bar.capacity)}V${y(bar.load)}` }),
      bar.capacity !== null && [
        svg("path", { stroke: colour, "stroke-width": 1.5, "stroke-opacity": 0.7, d: `M${x(bar.start)} ${y(bar.load)}H${x(bar.end)}` }),
        dot(bar, bar.load, { fill: bar.excess ? OVERLOAD : colour }),
      ],
      excessMark(bar, x, y(bar.load + bar.outside) - 6))),
  ];
}

function periodShapes(periods, x, box) {
  const end = x(periods.at(-1)[1]);
  return [
    periods.map(([from, to]) =>
      svg("rect", { class: "period", x: x(from), width: x(to) - x(from), y: box.top - 14, height: box.bottom - box.top + 14 })),
    svg("text", { x: end + 3, y: box.top - 4 }, "end"),
  ];
}

function countBar(bar, fill, x, y) {
  const room = x(bar.to) - x(bar.from);
  const gap = Math.min(1.2, room / 8);
  const part = (low, high, attributes) => high > low &&
    svg("rect", { x: x(bar.from) + gap, width: room - 2 * gap, y: y(high), height: y(low) - y(high), ...attributes });
  return svg("g", {}, countTip(bar),
    part(bar.load, bar.load + bar.outside, { class: "outside" }),
    part(0, bar.load - bar.excess, { fill }),
    part(bar.load - bar.excess, bar.load, { fill: OVERLOAD, class: "excess" }),
    excessMark(bar, x, y(bar.load + bar.outside) - 3));
}

function countsChart(regulation, panel, kind, width, most) {
  const bars = stretches(panel[kind]);
  const box = { left: 30, right: width - 2, top: 22, bottom: 180 };
  const { shapes: values, y } = valueAxis(most, box);
  const { shapes: times, x } = timeAxis(bars[0].start, bars.at(-1).end, box);
  const { fill, colour } = results[panel.result] ?? { fill: FILED, colour: "#6b7685" };
  const capacity = bars.map((bar, i) => bar.capacity === null ? "" :
    `${i && bars[i - 1].capacity !== null ? "L" : "M"}${x(bar.from)} ${y(bar.capacity)}H${x(bar.to)}`);
  const [, end, rate] = panel.periods.at(-1);
  const level = y((rate * panel[kind].length) / 3600);
  return chart(width, 202, `Entry counts of ${regulation.id}: ${panelName(panel)}`,
    panel.inForce && periodShapes(panel.periods, x, box), values, times,
    !overlap(panel[kind]) && bars.map((bar) => countBar(bar, fill, x, y)),
    panel.inForce && [
      svg("path", { class: "capacity", d: capacity.join("") }),
      svg("line", { class: "rate", x1: x(end), x2: box.right, y1: level, y2: level }),
    ],
    overlap(panel[kind]) && windowMarks(bars, colour, x, y));
}

function panelHead(panel, kind, mixed, withRates) {
  const fill = panel.result === null ? FILED : results[panel.result].fill;
  const lengths = (mixed || panel.result === null) && html("small", {}, `entries in ${duration(panel[kind].length)}`);
  const overloads = counted(panel.overloads, "overload") + (kind === "window" ? "" : " in windows");
  return [
    html("h3", {}, swatch({ fill }), panelName(panel), " ", lengths),
    html("p", {},
      panel.inForce ? html("span", { class: panel.overloads ? "bad" : "" }, overloads) : "Not in force in this run",
      panel.inForce && ` · ${number(slidesOf(regulations[picked]).find((own) => own.panel === panel).flown, 1)} as flown`,
      ` · ${counted(panel.afterEnd, "entry", "entries")} in the ${duration(panel.window.length)} after the end`,
      withRates && panel.inForce && [html("br"), periodsText(panel.periods)]),
  ];
}

function countsTables(regulation, kind) {
  const groups = [];
  for (const panel of regulation.panels) {
    if (panel.result === null) groups.push([]);
    groups.at(-1).push(panel);
  }
  const cell = (bar) => `${bar.load}${bar.excess ? ` (+${bar.excess})` : ""} | ${bar.outside}`;
  return [
    note("Entries that need a slot (above capacity) | entries outside the periods."),
    groups.map((panels) => {
      const bars = panels.map((panel) => stretches(panel[kind]));
      const rows = bars[0].map((bar, i) => [bar.name, String(bar.capacity ?? "-"), ...bars.map((own) => cell(own[i]))]);
      return table([kind === "window" ? "Window" : "Interval", "Capacity", ...panels.map(panelName)], rows);
    }),
  ];
}

function drawCounts() {
  const regulation = regulations[picked];
  const kind = byId("stretch").value;
  const { panels } = regulation;
  byId("regulation").value = picked;
  const rates = ratesDiffer(panels) ? "the results differ in its periods or rates" : periodsText(panels[0].periods);
  show("regulation-facts", html("strong", {}, regulation.id), ` on ${[regulation.volume, ...regulation.reasons].join(", ")}: ${rates}.`);
  const line = (name) => icon(svg("line", { class: name, x1: 0, x2: 16, y1: 6, y2: 6 }));
  const dots = overlap(panels[0][kind]);
  const mark = dots ? (attributes) => icon(svg("circle", { cx: 8, cy: 6, r: 4, ...attributes })) : swatch;
  show("counts-legend", [
    [mark({ fill: FILED }), "Need a slot"],
    [mark({ fill: OVERLOAD }), kind === "window" ? "Overload (+n or ▾)" : "Above capacity (+n or ▾)"],
    [mark({ class: "outside" }), dots ? "With those outside the periods" : "Outside the periods"],
    [line("capacity"), "Capacity"],
    [line("rate"), "The last rate, had it gone on"],
    [swatch({ class: "period" }), "Period"],
  ].map((parts) => html("span", {}, parts)));

  // Panels that count over the same length share one scale, so their bars can be compared.
  const peak = (panel) => largest(
    stretches(panel[kind]).map((bar) => Math.max(bar.load + bar.outside, bar.capacity ?? 0)),
    (panel.periods.at(-1)[2] * panel[kind].length) / 3600);
  const mixed = panels.filter((panel) => panel.result === null).length > 1;
  const cells = panels.map((panel) => html("div", {}, panelHead(panel, kind, mixed, ratesDiffer(panels))));
  show("panels", cells);
  const width = cells[0].clientWidth;
  panels.forEach((panel, i) => {
    const alike = panels.filter((other) => other[kind].length === panel[kind].length);
    cells[i].append(countsChart(regulation, panel, kind, width, largest(alike.map(peak))));
  });
  show("counts-table", countsTables(regulation, kind));
}

function setUpCounts() {
  show("regulation", regulations.map((regulation, i) => html("option", { value: i },
    `${regulation.id} · ${regulation.volume} · ${counted(regulation.panels[0].overloads, "overload")} as filed`)));
  byId("regulation").addEventListener("change", (event) => pick(Number(event.target.value)));
  byId("stretch").addEventListener("change", redraw);
  draws("panels", drawCounts, () => [picked, byId("stretch").value]);
  draws("sliding-panels", drawSliding, () => picked);
}
