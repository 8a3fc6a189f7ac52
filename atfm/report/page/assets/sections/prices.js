// The LP's price of one more slot: the day's dearest intervals, and the picked regulation's.

function priceChart(result, width) {
  const { prices } = result;
  const regulation = regulations[picked];
  const { periods } = regulation.panels.find((panel) => results[panel.result] === result);
  const own = prices.regulation.flatMap((r, i) => (r === picked ? [[prices.start[i], prices.values[i]]] : []));
  if (!own.length) return note("None of its intervals has a price above 0.");
  const box = { left: 40, right: width - 2, top: 22, bottom: 240 };
  const { shapes: values, y } = valueAxis(largest(own.map(([, price]) => price)), box, false);
  const from = periods[0][0] - prices.step;
  const { shapes: times, x } = timeAxis(from, periods.at(-1)[1] + 2 * prices.step, box);
  const room = x(from + prices.step) - x(from);
  const bars = own.map(([start, price]) => [
    svg("rect", { x: x(start) + room * 0.06, width: room * 0.88, y: y(price), height: box.bottom - y(price), fill: result.fill },
      tip(`${clock(start)} to ${clock(start + prices.step)}: ${number(price, 1)} ${prices.unit}`)),
    room >= 20 && svg("text", { x: x(start) + room / 2, y: y(price) - 3, "text-anchor": "middle" }, number(price, price < 10 ? 1 : 0)),
  ]);
  return chart(width, 262, `Prices in ${regulation.id}`, periodShapes(periods, x, box), values, times, bars);
}

function drawPrices() {
  const priced = results.filter((result) => result.prices);
  const places = priced.map(({ prices }) => html("div", {}, html("h3", {}, regulations[picked].id, " ", html("small", {}, `${prices.unit === "EUR" ? "euros" : "minutes"} for one more slot`))));
  show("price-list", priced.map((result, i) => {
    const { header, rows, left } = result.prices.dearest;
    const linked = rows.map(([id, ...cells]) => [link(id, () => pick(regulationNumber.get(id))), ...cells]);
    return [
      html("p", {}, result.prices.caveat),
      html("div", { class: "pair" },
        html("div", {}, html("h3", {}, named(result), " ", html("small", {}, "the day's dearest intervals")),
          html("div", { class: "scroll" }, table(header, linked, left))),
        places[i]),
    ];
  }));
  priced.forEach((result, i) => places[i].append(priceChart(result, places[i].clientWidth)));
}

function setUpPrices() {
  draws("price-list", drawPrices, () => picked);
}
