// Bars that set the results side by side.

const FEW_ROWS = 8;
const unfolded = new Set();

function hoursChart(width) {
  const series = data.byHour;
  const box = { left: 44, right: width - 12, top: 16, bottom: 200 };
  const { shapes, y } = valueAxis(largest(series.values.flat()) / 60, box);
  const room = (box.right - box.left) / series.names.length;
  const bar = Math.min(36, (room * 0.84) / results.length);
  const every = Math.ceil((largest(series.names.map((name) => name.length)) * 7 + 4) / room);
  const longest = largest(series.values.flat().map((value) => minutes(value).length));
  series.names.forEach((name, row) => {
    const middle = box.left + (row + 0.5) * room;
    if (row % every === 0) shapes.push(svg("text", { x: middle, y: 216, "text-anchor": "middle" }, name));
    series.values[row].forEach((value, i) => {
      const x = middle + (i - results.length / 2) * bar;
      const top = y(value / 60);
      const size = { x, y: top, width: bar > 5 ? bar - 1 : bar, height: box.bottom - top };
      shapes.push(svg("rect", { ...size, fill: results[i].fill }, tip(`${name}, ${results[i].label}: ${minutes(value)} min`)));
      if (bar >= longest * 5.5) shapes.push(svg("text", { x: x + bar / 2, y: top - 3, "text-anchor": "middle" }, minutes(value)));
    });
  });
  return chart(width, 222, "Primary delay by hour", shapes);
}

function ranking(id, series, options) {
  const { label, text = minutes, unit = "min", open } = options;
  const width = byId(id).clientWidth;
  const names = unfolded.has(id) ? series.names : series.names.slice(0, FEW_ROWS);
  const left = 14 + 8 * Math.min(14, largest(names.map((name) => name.length)));
  const most = largest(series.values.flat());
  const height = results.length * 13 + 10;
  const shapes = names.map((name, row) => {
    const opens = open?.(name);
    const words = { class: opens ? "strong node" : "strong", x: left - 8, y: (row + 0.5) * height, "text-anchor": "end" };
    return [
      svg("text", opens ? { ...words, click: opens, "text-decoration": "underline" } : words, cut(name, 14), tip(name)),
      series.values[row].map((value, i) => {
        const size = { x: left, y: row * height + i * 13, width: (value / most) * (width - left - 52), height: 12 };
        return [
          svg("rect", { ...size, fill: results[i].fill }, tip(`${name}, ${results[i].label}: ${text(value)} ${unit}`)),
          svg("text", { x: left + size.width + 4, y: size.y + 10 }, text(value)),
        ];
      }),
    ];
  });
  const toggle = () => {
    if (!unfolded.delete(id)) unfolded.add(id);
    ranking(id, series, options);
  };
  const words = unfolded.has(id) ? "Show fewer" : `Show all ${number(series.names.length)}`;
  show(id, chart(width, names.length * height, label, shapes),
    series.names.length > FEW_ROWS && html("button", { type: "button", click: toggle }, words));
}

function drawOperators() {
  const { names, values, flights } = data.operators;
  const mean = (row) => sum(values[row]) / flights[row];
  const rows = [...names.keys()].sort((a, b) => mean(b) - mean(a))
    .map((row) => [names[row], number(flights[row]), ...values[row].map((seconds) => number(seconds / 60 / flights[row], 2))]);
  show("per-flight", table(["Operator", "Flights", ...results.map(named)], rows));
}

function drawDelay() {
  show("by-hour", hoursChart(byId("by-hour").clientWidth));
  const open = (name) => regulationNumber.has(name) && (() => pick(regulationNumber.get(name), "counts"));
  if (regulations.length) ranking("by-regulation", data.byRegulation, { label: "Primary delay by MPR", open });
  ranking("by-operator", data.byOperator, { label: "Primary delay by operator" });
  drawOperators();
}

function setUpDelay() {
  if (!regulations.length) byId("by-regulation").parentNode.remove();
  show("hours-table", table(["", ...results.map(named)], data.byHour.names.map((name, row) => [name, ...data.byHour.values[row].map(minutes)])));
  draws("by-hour", drawDelay);
}

function setUpFairness() {
  const classes = { ...data.distribution, names: data.distribution.names.map((name) => `${name} min`) };
  draws("distribution", () => ranking("distribution", classes, { label: "Delayed flights by delay", text: number, unit: "flights" }));
}
