// The picture on the first screen, and the bars beside the table of all figures.

const SMALL_DAY = 100;
const smallDay = data.flights.id.length <= SMALL_DAY;

function drawGroups(id, groups, thickness) {
  const width = byId(id).clientWidth;
  const left = 14 + 7 * Math.min(20, largest(results.map((result) => result.label.length), limits ? 7 : 0));
  const room = thickness + 4;
  show(id, groups.map(({ title, values, texts, most, filed = null }) => {
    const bars = values.map((value, i) => [results[i].label, results[i].fill, value, texts[i]]);
    if (filed !== null) bars.unshift(["as filed", FILED, filed, number(filed)]);
    return [html("h3", {}, title), chart(width, bars.length * room, title, bars.map(([name, fill, value, text], i) => {
      const [length, y] = [most ? (value / most) * (width - left - 76) : 0, (i + 0.5) * room + 4];
      return [
        svg("text", { class: "strong", x: left - 8, y, "text-anchor": "end" }, cut(name, 20)),
        svg("rect", { x: left, y: i * room + 2, width: length, height: thickness, fill }),
        svg("text", { class: "strong", x: left + length + 5, y }, text),
      ];
    }))];
  }));
}

// One result has nothing to be set against, so its picture says where its delay falls.
function drawOnlyResult() {
  const waits = results[0].late.filter(([, primary]) => primary).sort((a, b) => b[1] - a[1]).slice(0, FEW_ROWS);
  const title = smallDay ? "The longest waits" : "Primary delay by hour of the filed off-block time";
  show("picture", html("h3", {}, title, " ", html("small", {}, "minutes")), html("div", { id: "picture-bars" }));
  if (!smallDay) return show("picture-bars", hoursChart(byId("picture").clientWidth));
  const series = { names: waits.map(([flight]) => data.flights.id[flight]), values: waits.map(([, primary]) => [primary]) };
  ranking("picture-bars", series, { label: title });
}

function setUpAnswer() {
  if (results.length > 1) draws("picture", () => drawGroups("picture", data.picture, data.picture.length * results.length > 8 ? 16 : 26));
  else if (data.byHour.values.some(sum)) draws("picture", drawOnlyResult);
  draws("totals", () => drawGroups("totals", data.totals, 16));
}
