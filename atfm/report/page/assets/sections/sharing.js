// Which regulations share flights: a circle of links, and the partners of the picked one.

const MOST_PARTNERS = 8;

const partnersOf = (i) => new Map(data.sharing.edges.filter(([a, b]) => a === i || b === i).map(([a, b, n]) => [a + b - i, n]));

function sharingCircle(width, partners) {
  const { circle, edges } = data.sharing;
  const size = Math.min(width, 300 + circle.length * 16, 620);
  const letters = Math.min(width < 450 ? 8 : 12, largest(circle.map(([i]) => regulations[i].id.length)));
  const radius = size / 2 - 14 - letters * 8;
  const angles = new Map(circle);
  const at = (i, r = radius) => [size / 2 + r * Math.sin(angles.get(i)), size / 2 - r * Math.cos(angles.get(i))];
  const mine = ([a, b]) => a === picked || b === picked;
  const chord = (edge) => {
    const [a, b, flights] = edge;
    const share = flights / edges[0][2];
    return svg("path", {
      class: "chord",
      d: `M${at(a)}C${at(a, radius * 0.5)} ${at(b, radius * 0.5)} ${at(b)}`,
      stroke: mine(edge) ? "#003f66" : "#8b95a3",
      "stroke-opacity": mine(edge) ? 1 : 0.22 + 0.5 * share,
      "stroke-width": (mine(edge) ? 1 : 0.5) + 5 * share,
    }, tip(`${regulations[a].id} and ${regulations[b].id}: ${counted(flights, "flight")}`));
  };
  const drawn = edges.filter(([a, b]) => angles.has(a) && angles.has(b)).reverse();
  const fontSize = Math.min(12, (2 * Math.PI * radius) / circle.length / 1.15);
  const nodes = circle.map(([i, angle]) => {
    const [cx, cy] = at(i);
    const [x, y] = at(i, radius + 8);
    const right = angle < Math.PI;
    const near = i === picked || partners.has(i);
    return svg("g", { class: "node", click: () => pick(i) }, tip(regulations[i].id),
      svg("circle", { cx, cy, r: i === picked ? 6 : 3, fill: near ? "#003f66" : "#8b95a3" }),
      svg("text", {
        x, y, dy: "0.35em", "text-anchor": right ? "start" : "end",
        transform: `rotate(${(angle * 180) / Math.PI + (right ? -90 : 90)} ${x} ${y})`,
        style: `font-size:${fontSize}px;${near ? "font-weight:700;fill:#1c2430" : ""}`,
      }, cut(regulations[i].id, letters)));
  });
  const drawing = chart(size, size, "Regulations that share flights",
    drawn.filter((edge) => !mine(edge)).map(chord), drawn.filter(mine).map(chord), nodes);
  drawing.style.margin = "auto";
  return drawing;
}

function drawSharing() {
  const { circle, edges, flights } = data.sharing;
  const linked = new Set(edges.flatMap(([a, b]) => [a, b])).size;
  const drawn = circle.length < linked ? ` The circle shows the ${circle.length} that share most.` : "";
  show("sharing-facts", `${number(linked)} of ${counted(regulations.length, "regulation")} share flights, in ${counted(edges.length, "pair")}.${drawn}`);
  const partners = partnersOf(picked);
  const name = (i) => link(regulations[i].id, () => pick(i));
  const more = partners.size - MOST_PARTNERS;
  const scrolling = (...parts) => html("div", { class: "scroll" }, table(...parts));
  show("partners", html("div", {},
    html("h3", {}, regulations[picked].id, " ", html("small", {}, `${counted(flights[picked], "flight")} as filed`)),
    partners.size
      ? scrolling(["Shares with", "Flights"], [...partners].slice(0, MOST_PARTNERS).map(([i, n]) => [name(i), number(n)]))
      : note("It shares no flight."),
    more > 0 && note(`And ${number(more)} more.`)), html("div", {},
    html("h3", {}, "The day's strongest links"),
    scrolling(["Pair", "Flights"], edges.slice(0, 5).map(([a, b, n]) => [[name(a), " and ", name(b)], number(n)]))));
}

function setUpSharing() {
  draws("partners", drawSharing, () => picked);
  draws("circle", () => show("circle", sharingCircle(byId("circle").clientWidth, partnersOf(picked))), () => picked);
}
