// The page's tables as CSV files.

// Only its type makes a value a number. An id may look like one, and is text all the same.
function csvCell(value) {
  if (typeof value === "number") return String(value);
  const text = String(value ?? "");
  // As in atfm's other CSV files, an apostrophe keeps a spreadsheet from running text.
  const safe = /^('*[=+\-@]|[\t\r])/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function download(name, rows) {
  // The byte-order mark tells Excel that this is UTF-8.
  const text = `\ufeff${rows.map((row) => row.map(csvCell).join(",")).join("\n")}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  html("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

const exact = (seconds) => Number((seconds / 60).toFixed(4));
const stamp = (time) => new Date((data.midnight + time) * 1000).toISOString().replace(".000", "");
const perResult = (...headers) => results.flatMap((result) => headers.map((header) => `${result.label}: ${header}`));
const figureRows = (lines) => [["Figure", ...results.map((result) => result.label)], ...lines];
const seriesRows = (first, series, header = "primary delay (min)", value = exact) =>
  [[first, ...perResult(header)], ...series.names.map((name, row) => [name, ...series.values[row].map(value)])];
const isFigure = (cell) =>
  cell.matches("td") && cell.style.textAlign === "right" && /^[+-]?\d+(,\d{3})*(\.\d+)?$/.test(cell.textContent);
const shownRows = (id) => [...byId(id).querySelectorAll("tr")].map((row) =>
  [...row.cells].map((cell) => (isFigure(cell) ? Number(cell.textContent.replaceAll(",", "")) : cell.textContent)));

const BESIDE_DELAY = [
  ...(choices.some((own) => own.size) ? [
    ["route", (i, flight) => choice(i, flight).route],
    ["extra flying (min)", (i, flight) => exact(choice(i, flight).extra)],
    ["cancelled", (i, flight) => choice(i, flight).cancelled],
  ] : []),
  ["delay cost (EUR)", (i, flight) => results[i].euros?.[flight]],
];

const limitColumns = () => (limits ? [
  ["Excess as filed", limits.filed.excess],
  ...results.map((result, i) => [`${result.label}: excess`, limits.results[i].excess]),
  ...limits.results.flatMap(({ prices }, i) => (prices ? [[`${results[i].label}: price (${prices.unit})`, prices.values]] : [])),
] : []);

// Whole tables with plain numbers, also where the page shows a rounded part.
const DOWNLOADS = {
  headline: () => figureRows(data.figures.headline),
  fairness: () => figureRows(data.figures.fairness),
  settings: () => shownRows("settings-table"),
  changes: () => shownRows("changes-table"),
  effects: () => shownRows("effects-table"),
  volumes: () => {
    const columns = [
      ...(regulations.length ? results.map((result, i) => [`${result.label}: primary delay (min)`, (volume) => exact(volume.delay[i])]) : []),
      ...limitColumns().map(([header, byLimit]) => [header, (volume) => (volume.limits.length ? overVolume(volume, byLimit) : null)]),
    ];
    return [["Volume", "Latitude", "Longitude", ...columns.map(([header]) => header)],
      ...volumes.map((volume) => [volume.name, volume.lat, volume.lon, ...columns.map(([, value]) => value(volume))])];
  },
  limits: () => {
    const columns = limitColumns();
    return [["Volume", "Count", "Window (min)", "Step (min)", "Start", "End", "Capacity", ...columns.map(([header]) => header)],
      ...limited.flatMap(({ name, limits: own }) => own.map((i) => [name, limits.count[i], exact(limits.duration_s[i]), exact(limits.step_s[i]),
        ...[limits.start[i], limits.end[i]].map((time) => (time === null ? null : stamp(time))), limits.capacity[i], ...columns.map(([, byLimit]) => byLimit[i])]))];
  },
  windows: () => [["Volume", "Count", "Result", "Start", "End", "Capacity", "Flights", "Excess"],
    ...pickedVolume.limits.flatMap((i) => [null, ...results.keys()].flatMap((result) =>
      runsOf(i, result).filter((run) => run.load).flatMap(({ from, to, load, capacity }) =>
        Array.from({ length: (to - from) / limits.step_s[i] }, (_, n) => from + n * limits.step_s[i]).map((start) =>
          [pickedVolume.name, limits.count[i], panelName({ result }), stamp(start), stamp(start + limits.duration_s[i]), capacity, load, Math.max(0, load - capacity)]))))],
  made: () => [["Result", "Regulation", "Volume", "Start", "End", "Rate (an hour)"],
    ...data.made.flatMap((own) => own.periods.map(([from, to, rate]) => [results[own.result].label, own.id, own.volume, stamp(from), stamp(to), rate]))],
  counts: () => [["Regulation", "Result", "Start", "End", "Capacity", "Need a slot", "Above capacity", "Outside the periods"],
    ...regulations[picked].panels.flatMap((panel) => stretches(panel[byId("stretch").value]).map((bar) =>
      [regulations[picked].id, panelName(panel), stamp(bar.start), stamp(bar.end), bar.capacity, bar.load, bar.excess, bar.outside]))],
  sliding: () => [["Regulation", "Result", "Start", "Capacity", "Count as planned", "5% as flown", "95% as flown", "Expected above capacity"],
    ...slidesOf(regulations[picked]).flatMap(({ panel, windows }) => windows.map((w) =>
      [regulations[picked].id, panelName(panel), stamp(w.start), w.capacity, w.load, w.low, w.high, Number(w.expectedExcess.toFixed(6))]))],
  rerouting: () => shownRows("rerouted-volumes"),
  savings: () => shownRows("savings-table"),
  swaps: () => shownRows("swaps-table"),
  hours: () => seriesRows(`Hour of the filed EOBT (${data.zone})`, data.byHour),
  regulations: () => seriesRows("MPR", data.byRegulation),
  distribution: () => seriesRows("Primary delay (min)", data.distribution, "flights", (n) => n),
  operators: () => [["Operator", "Flights", ...perResult("primary delay (min)", "per flight (min)")],
    ...data.operators.names.map((name, row) => {
      const count = data.operators.flights[row];
      return [name, count, ...data.operators.values[row].flatMap((seconds) => [exact(seconds), exact(seconds / count)])];
    })],
  shared: () => [["Regulation", "Shares with", "Flights"], ...data.sharing.edges.map(([a, b, n]) => [regulations[a].id, regulations[b].id, n])],
  prices: () => {
    const units = [...new Set(results.flatMap(({ prices }) => prices?.unit ?? []))];
    return [["Result", "Regulation", "Start", ...units.map((unit) => `Price (${unit})`)], ...results.flatMap(({ label, prices }) =>
      prices?.regulation.map((r, i) =>
        [label, regulations[r].id, stamp(prices.start[i]), ...units.map((unit) => (unit === prices.unit ? prices.values[i] : null))]) ?? [])];
  },
  flights: () => [["Flight", "From", "To", "Operator", "Aircraft", "EOBT", ...perResult("off-block", "primary delay (min)", "MPR"),
    ...perResult(...BESIDE_DELAY.map(([header]) => header))],
    ...found.map((flight) => [flights.id[flight], ...["adep", "ades", "operator", "registration"].map((column) => word(column, flight)),
      stamp(flights.eobt[flight]), ...results.flatMap((_, i) => {
        const { primary, reactionary, nonAtm, mpr } = late(i, flight);
        const offBlock = choice(i, flight).cancelled ? null : stamp(flights.eobt[flight] + primary + reactionary + nonAtm);
        return [offBlock, exact(primary), causes[mpr]?.id];
      }), ...results.flatMap((_, i) => BESIDE_DELAY.map(([, value]) => value(i, flight)))])],
};

function setUpDownloads() {
  for (const button of document.querySelectorAll("[data-csv]")) {
    button.addEventListener("click", () => download(button.dataset.csv, DOWNLOADS[button.dataset.csv]()));
  }
}
