// The picked volume against its limits, entries and occupancy: as filed, and under one result.

const limitsHold = results.some((result) => result.network !== "watch");
const limited = volumes.filter((volume) => volume.limits.length);
const overVolume = (volume, byLimit) => sum(volume.limits.map((limit) => byLimit[limit]));
const excessOf = (volume, result = null) => overVolume(volume, (limits.results[result] ?? limits.filed).excess);
const byExcess = (result) =>
  [...limited].sort((a, b) => excessOf(b, result) - excessOf(a, result) || excessOf(b) - excessOf(a));
const ZOOM_S = 4 * 3600;

// The result that the map and the limits show.
let shownResult = data.leader;

function setUpResultMenu(id) {
  show(id, results.map((result, i) => html("option", { value: i }, result.label)));
  byId(id).closest("label").hidden = results.length < 2;
  byId(id).addEventListener("change", (event) => {
    shownResult = Number(event.target.value);
    redraw();
  });
}

// Whole numbers, as in Google's encoded polylines. They may pass 32 bits, so nothing is shifted.
function decoded(text) {
  const numbers = [];
  for (let i = 0, value = 0, scale = 1; i < text.length; i++) {
    const code = text.charCodeAt(i) - 63;
    value += (code % 32) * scale;
    scale *= 32;
    if (code >= 32) continue;
    numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
    [value, scale] = [0, 1];
  }
  return numbers;
}

// A limit's windows in runs of one count: `from` is the start of the first, and `to` that of the next run.
function runsOf(limit, result = null) {
  const changes = new Map([[limits.first[limit], 0]]);
  for (const series of [limits.filed, limits.results[result]]) {
    const numbers = decoded(series?.changes[limit] ?? "");
    for (let i = 0, at = 0; i < numbers.length; i += 2) changes.set((at += numbers[i]), (changes.get(at) ?? 0) + numbers[i + 1]);
  }
  const edges = [...[...changes.keys()].sort((a, b) => a - b), limits.last[limit] + 1];
  const time = (i) => edges[i] * limits.step_s[limit] - data.midnight;
  let load = 0;
  return edges.slice(0, -1).map((at, i) => ({ from: time(i), to: time(i + 1), load: (load += changes.get(at)), capacity: limits.capacity[limit] }))
    .filter((run) => run.to > run.from);
}

const countName = (limit) => `${limits.count[limit] === "entries" ? "Entries" : "Occupancy"} in ${duration(limits.duration_s[limit])}`;

function limitPeriod(limit) {
  const [start, end] = [limits.start[limit], limits.end[limit]];
  return [start !== null && `from ${clock(start)}`, end !== null && `until ${clock(end)}`].filter(Boolean).join(" ");
}

// Limits that count alike, such as those of an opening scheme, share a chart.
function limitGroups(volume) {
  const groups = new Map();
  for (const limit of volume.limits) {
    const key = `${countName(limit)} ${limits.step_s[limit]}`;
    groups.set(key, [...(groups.get(key) ?? []), limit]);
  }
  return [...groups.values()];
}

function limitChart(group, runs, { result, width, most, from, to }) {
  const box = { left: 30, right: width - 2, top: 10, bottom: 150 };
  const { shapes: values, y } = valueAxis(most, box);
  const { shapes: times, x } = timeAxis(from, to, box);
  const at = (time) => x(Math.min(Math.max(time, from), to)).toFixed(1);
  const shown = runs.filter((run) => run.to > from && run.from < to);
  const boxes = (some, low, high) => some.map((run) => `M${at(run.from)} ${y(low(run))}V${y(high(run))}H${at(run.to)}V${y(low(run))}Z`).join("");
  const over = shown.filter((run) => run.load > run.capacity);
  const made = data.made.filter((own) => own.result === result && own.volume === pickedVolume.name).flatMap((own) => own.periods);
  const length = limits.duration_s[group[0]];
  return chart(width, 172, `${countName(group[0])} of ${pickedVolume.name}: ${panelName({ result })}`,
    made.map(([start, end]) => svg("rect", { class: "period", x: at(start), width: at(end) - at(start), y: box.top, height: box.bottom - box.top })),
    values, times,
    svg("path", { fill: results[result]?.colour ?? FILED, "fill-opacity": 0.75, d: boxes(shown, () => 0, (run) => Math.min(run.load, run.capacity)) }),
    svg("path", { class: "capacity thin", d: shown.map((run) => `M${at(run.from)} ${y(run.capacity)}H${at(run.to)}`).join("") }),
    over.map((run) => svg("path", { class: "excess", fill: OVERLOAD, stroke: OVERLOAD, "stroke-width": 0.8, d: boxes([run], () => run.capacity, () => run.load) },
      tip(`${clock(run.from)} to ${clock(run.from + length)}: ${run.load}, capacity ${run.capacity}`))));
}

function limitsTable(volume) {
  const priced = results.flatMap((result, i) => (limits.results[i].prices ? [[result, limits.results[i].prices]] : []));
  const rows = volume.limits.map((limit) => [
    `${countName(limit)} ${limitPeriod(limit)}`, number(limits.capacity[limit]),
    ...[limits.filed, ...limits.results].map((series) => number(series.excess[limit])),
    ...priced.map(([, prices]) => number(prices.values[limit], 1)),
  ]);
  const price = ([result, { unit }]) => `Price${priced.length > 1 ? ` under ${result.label}` : ""} (${unit})`;
  return table(["Limit", "Capacity", "Excess as filed", ...results.map((result) => `Left by ${result.label}`), ...priced.map(price)], rows);
}

// The hours in which there is traffic, or those around the window that is furthest above capacity.
function shownHours(runs) {
  const busy = runs.filter((run) => run.load);
  const [from, to] = [-largest(busy.map((run) => -run.from), -Infinity), largest(busy.map((run) => run.to), -Infinity)];
  if (byId("limit-hours").value === "all" || to - from <= ZOOM_S) return { from: from - 600, to: to + 600 };
  const worst = busy.reduce((a, b) => (b.load - b.capacity > a.load - a.capacity ? b : a));
  return { from: worst.from - ZOOM_S / 2, to: worst.from + ZOOM_S / 2 };
}

function drawLimits() {
  const volume = pickedVolume;
  byId("limit-result").value = shownResult;
  byId("volume").value = volume.limits.length ? volume.name : "";
  show("limits-table", volume.limits.length ? limitsTable(volume) : note(`${volume.name} has no limit.`));
  const panels = limitGroups(volume).flatMap((group) =>
    [null, shownResult].map((result) => ({ group, result, runs: group.flatMap((limit) => runsOf(limit, result)) })));
  const hasMade = data.made.some((own) => own.result === shownResult && own.volume === volume.name);
  show("limits-legend", [
    [icon(svg("line", { class: "capacity thin", x1: 0, x2: 16, y1: 6, y2: 6 })), "Capacity"],
    [swatch({ fill: OVERLOAD }), "Excess"],
    ...(hasMade ? [[swatch({ class: "period" }), "Regulated by CASA"]] : []),
  ].map((pair) => html("span", {}, pair)));
  if (!panels.some(({ runs }) => runs.some((run) => run.load))) {
    return show("limit-panels", panels.length > 0 && note("No flight is in this volume while its limits hold."));
  }
  const cells = panels.map(({ group, result }) => {
    const series = limits.results[result] ?? limits.filed;
    const excess = sum(group.map((limit) => series.excess[limit]));
    return html("div", {},
      html("h3", {}, swatch({ fill: results[result]?.fill ?? FILED }), panelName({ result }), " ", html("small", {}, countName(group[0]).toLowerCase())),
      html("p", {}, html("span", { class: excess ? "bad" : "" }, excess ? `Excess ${number(excess)}` : "No excess"),
        ` · at most ${number(largest(group.map((limit) => series.peak[limit])))}`));
  });
  show("limit-panels", cells);
  const [width, hours] = [cells[0].clientWidth, shownHours(panels.flatMap(({ runs }) => runs))];
  panels.forEach(({ group, result, runs }, i) => {
    const alike = panels.filter((other) => other.group === group).flatMap((other) => other.runs);
    const most = largest(alike.map((run) => Math.max(run.load, run.capacity)));
    cells[i].append(limitChart(group, runs, { result, width, most, ...hours }));
  });
}

function setUpLimits() {
  const over = (result) => limited.filter((volume) => excessOf(volume, result)).length;
  const told = (result) => `${number(sum((limits.results[result] ?? limits.filed).excess))} in ${counted(over(result), "volume")}`;
  show("limits-facts", `${counted(limited.length, "volume")} ${limited.length === 1 ? "has" : "have"} a limit. `,
    `The excess as filed is ${over(null) ? told(null) : "0"}; `,
    results.map((result, i) => `${result.label} leaves ${over(i) ? told(i) : "none"}`).join(", "), ".",
    !limitsHold && " These plans did not have to keep the limits: they are only counted.");
  show("volume", [...limited].sort((a, b) => excessOf(b) - excessOf(a)).map((volume) =>
    html("option", { value: volume.name }, `${volume.name} · excess ${number(excessOf(volume))} as filed`)));
  byId("volume").addEventListener("change", (event) => pickVolume(volumeNamed.get(event.target.value)));
  byId("limit-hours").addEventListener("change", redraw);
  setUpResultMenu("limit-result");
  draws("limit-panels", drawLimits, () => [pickedVolume.name, shownResult, byId("limit-hours").value]);
}

// Its CSV file has each of them.
function madePeriods(periods) {
  if (periods.length < 3) return periodsText(periods);
  const rates = periods.map(([, , rate]) => rate);
  return `${clock(periods[0][0])} to ${clock(periods.at(-1)[1])}, in ${periods.length} periods at ${Math.min(...rates)} to ${largest(rates)} an hour`;
}

function setUpMade() {
  const several = new Set(data.made.map((own) => own.result)).size > 1;
  const row = (own) => [...(several ? [results[own.result].label] : []), own.id, volumeLink(own.volume), madePeriods(own.periods), minutes(own.delay)];
  const header = [...(several ? ["Result"] : []), "Regulation", "Volume", "Periods", "Delay as MPR (min)"];
  byId("made").querySelector("summary small").textContent = counted(data.made.length, "regulation");
  draws("made-table", () => show("made-table", table(header, [...data.made].sort((a, b) => b.delay - a.delay).map(row), header.length - 1)));
}

function setUpLimitPrices() {
  show("limit-price-list", limits.results.map(({ prices }, i) => {
    if (!prices) return null;
    const { header, rows, left } = prices.dearest;
    return [html("p", {}, prices.caveat), html("h3", {}, named(results[i]), " ", html("small", {}, "the day's dearest limits")),
      html("div", { class: "scroll" }, table(header, rows.map(([name, ...cells]) => [volumeLink(name), ...cells]), left))];
  }));
}
