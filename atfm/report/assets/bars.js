// Bars that set the results side by side.

const FEW_ROWS = 8;
const unfolded = new Set();

function columns(id, series, { unit, scale, label }) {
  if (!series.values.some(sum)) return show(id, note("No flight has primary delay."));
  const width = byId(id).clientWidth;
  const box = { left: 44, right: width - 4, top: 16, bottom: 200 };
  const { shapes, y } = valueAxis(largest(series.values.flat()) / scale, box);
  const room = (box.right - box.left) / series.names.length;
  const bar = Math.min(36, (room * 0.84) / results.length);
  const every = Math.ceil((largest(series.names.map((name) => name.length)) * 6 + 3) / room);
  const text = (value) => (scale === 1 ? number(value) : minutes(value));
  const longest = largest(series.values.flat().map((value) => text(value).length));
  series.names.forEach((name, row) => {
    const middle = box.left + (row + 0.5) * room;
    if (row % every === 0) shapes.push(svg("text", { x: middle, y: 216, "text-anchor": "middle" }, name));
    series.values[row].forEach((value, i) => {
      const x = middle + (i - results.length / 2) * bar;
      const top = y(value / scale);
      const size = { x, y: top, width: bar > 5 ? bar - 1 : bar, height: box.bottom - top };
      shapes.push(svg("rect", { ...size, fill: results[i].fill }, tip(`${name}, ${results[i].label}: ${text(value)} ${unit}`)));
      if (bar >= longest * 5.5) shapes.push(svg("text", { x: x + bar / 2, y: top - 3, "text-anchor": "middle" }, text(value)));
    });
  });
  const rows = series.names.map((name, row) => [name, ...series.values[row].map(text)]);
  show(id, chart(width, 222, label, shapes), html("details", {}, html("summary", {}, "As a table"),
    html("div", { class: "scroll" }, table(["", ...results.map(named)], rows))));
}

function ranking(id, series, label, open) {
  if (!series.names.length) return show(id, note("No flight has primary delay."));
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
          svg("rect", { ...size, fill: results[i].fill }, tip(`${name}, ${results[i].label}: ${minutes(value)} min`)),
          svg("text", { x: left + size.width + 4, y: size.y + 10 }, minutes(value)),
        ];
      }),
    ];
  });
  const toggle = () => {
    if (!unfolded.delete(id)) unfolded.add(id);
    ranking(id, series, label, open);
  };
  const words = unfolded.has(id) ? "Show fewer" : `Show all ${number(series.names.length)}`;
  show(id, chart(width, names.length * height, label, shapes),
    series.names.length > FEW_ROWS && html("button", { type: "button", click: toggle }, words));
}

function drawTotals() {
  const width = byId("totals").clientWidth;
  const left = 14 + 7 * Math.min(20, largest(results.map((result) => result.label.length)));
  show("totals", data.totals.map(({ title, values, texts, most }) => [
    html("h3", {}, title),
    chart(width, results.length * 20, title, values.map((value, i) => {
      const length = most ? (value / most) * (width - left - 60) : 0;
      return [
        svg("text", { class: "strong", x: left - 8, y: i * 20 + 14, "text-anchor": "end" }, cut(results[i].label, 20)),
        svg("rect", { x: left, y: i * 20 + 2, width: length, height: 16, fill: results[i].fill }),
        svg("text", { class: "strong", x: left + length + 5, y: i * 20 + 14 }, texts[i]),
      ];
    })),
  ]));
}

function drawBars() {
  drawTotals();
  columns("by-hour", data.byHour, { unit: "min", scale: 60, label: "Primary delay by hour" });
  columns("distribution", data.distribution, { unit: "flights", scale: 1, label: "Delayed flights by delay" });
  const opener = (name) => regulationNumber.has(name) && (() => pick(regulationNumber.get(name), true));
  ranking("by-regulation", data.byRegulation, "Primary delay by MPR", opener);
  ranking("by-operator", data.byOperator, "Primary delay by operator");
}
