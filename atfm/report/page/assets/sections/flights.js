// The searchable list of flights. Only the rows on show are ever made into elements.

const { flights } = data;
const FIRST_ROWS = 15;
const exempt = new Set(flights.exempt);
const word = (column, flight) => flights.words[flights[column][flight]];
const lateness = results.map((result) =>
  new Map(result.late.map(([flight, primary, reactionary, nonAtm, mpr]) => [flight, { primary, reactionary, nonAtm, mpr }])));
const ON_TIME = { primary: 0, reactionary: 0, nonAtm: 0, mpr: -1 };
const late = (result, flight) => lateness[result].get(flight) ?? ON_TIME;
const choices = results.map((result) =>
  new Map(result.choices.map(([flight, route, extra]) => [flight, { route, extra, cancelled: route === null }])));
const AS_FILED = { route: null, extra: 0, cancelled: false };
const choice = (result, flight) => choices[result].get(flight) ?? AS_FILED;
const choiceWords = ({ route, cancelled }) => (cancelled ? "cancelled" : route === null ? "" : `rerouted ${route}`);

let ordered = [];
let found = [];
let rowsShown = FIRST_ROWS;
let searchTexts = null;

function flightCard(flight, result, i) {
  const { primary, reactionary, nonAtm, mpr } = late(i, flight);
  const { route, extra, cancelled } = choice(i, flight);
  const euros = result.euros?.[flight] > 0 && html("p", {}, `This leg costs about ${number(result.euros[flight])} EUR`);
  if (cancelled) return html("div", {}, html("h3", {}, named(result)), html("p", {}, "Cancelled"), euros);
  const offBlock = flights.eobt[flight] + primary + reactionary + nonAtm;
  const delays = [[primary, "primary"], [reactionary, "reactionary"], [nonAtm, "non-ATM"]]
    .filter(([seconds]) => seconds).map(([seconds, kind]) => `${duration(seconds)} of ${kind} delay`);
  const rows = result.slots.filter((row) => row[0] === flight).map(([, regulation, entry, slot]) => [
    [regulationLink(regulation), regulation === mpr && " (MPR)"],
    clock(entry, true),
    slot === undefined ? "none free" : clock(slot, true),
  ]);
  return html("div", {},
    html("h3", {}, named(result)),
    html("p", {}, `Off-block ${clock(offBlock)}, CTOT ${clock(offBlock + flights.taxi[flight])}`),
    html("p", {}, delays.join(", ") || "No delay", mpr >= 0 && [", MPR ", regulationLink(mpr)]),
    route !== null && html("p", {}, `Route ${route}, ${extra ? `${duration(extra)} of` : "no"} extra flying`),
    euros,
    rows.length ? table(["Regulation", "Entry", "Slot"], rows) : result.slots.length > 0 && html("p", {}, "It needs no slot."));
}

function flightRow(flight) {
  const route = `${word("adep", flight)} to ${word("ades", flight)}`;
  const who = [word("operator", flight), word("registration", flight)];
  let detail = null;
  const toggle = (event) => {
    event.target.setAttribute("aria-expanded", !detail);
    if (detail) {
      detail.remove();
      detail = null;
      return;
    }
    const about = [route, ...who, `EOBT ${clock(flights.eobt[flight])}`, exempt.has(flight) && "exempt"];
    detail = html("tr", { class: "detail" }, html("td", { colspan: 5 + results.length }, html("div", { class: "inner" },
      html("p", {}, about.filter(Boolean).join(" · ")),
      html("div", { class: "cards" }, results.map((result, i) => flightCard(flight, result, i))))));
    row.after(detail);
  };
  const delay = (_, i) => {
    const { primary, mpr } = late(i, flight);
    const cause = mpr >= 0 && html("small", { class: "roomy" }, `${cut(causes[mpr].id, 14)} `);
    const { route, cancelled } = choice(i, flight);
    const none = cancelled ? "cancelled" : exempt.has(flight) ? "exempt" : "-";
    return html("td", { class: "figure" }, cause, primary ? tenths(primary) : none,
      route !== null && [html("br"), html("small", {}, "route", html("span", { class: "roomy" }, ` ${cut(route, 14)}`))]);
  };
  const row = html("tr", {},
    html("td", {}, link(flights.id[flight], toggle)),
    [route, ...who].map((text) => html("td", { class: "roomy" }, text)),
    html("td", {}, clock(flights.eobt[flight])),
    results.map(delay));
  return row;
}

function drawFlights() {
  const rows = found.slice(0, rowsShown).map(flightRow);
  const head = html("tr", {}, html("th", {}, "Flight"),
    ["Route", "Operator", "Aircraft"].map((text) => html("th", { class: "roomy" }, text)),
    html("th", {}, "EOBT"), results.map((result) => html("th", { class: "figure" }, named(result), " ", html("small", {}, "min"))));
  show("flight-table", rows.length > 0 && html("table", {}, html("thead", {}, head), html("tbody", {}, rows)));
  const part = found.length > rows.length ? `; the first ${number(rows.length)} are shown` : "";
  show("found", `${number(found.length)} of ${counted(flights.id.length, "flight")}${part}.`);
  byId("more").hidden = !part;
}

function search() {
  const query = byId("search").value.trim().toLowerCase();
  found = ordered;
  if (query) {
    searchTexts ??= flights.id.map((id, flight) => [
      id,
      ...["adep", "ades", "operator", "registration"].map((column) => word(column, flight)),
      ...results.map((_, i) => causes[late(i, flight).mpr]?.id ?? ""),
      ...results.map((_, i) => choiceWords(choice(i, flight))),
    ].join("\n").toLowerCase());
    const terms = query.split(/\s+/);
    const hits = ordered.filter((flight) => terms.every((term) => searchTexts[flight].includes(term)));
    const exact = (flight) => flights.id[flight].toLowerCase() === query;
    found = [...hits.filter(exact), ...hits.filter((flight) => !exact(flight))];
  }
  rowsShown = FIRST_ROWS;
  drawFlights();
}

function findFlights(query) {
  byId("search").value = query;
  search();
  goTo("flights");
}

function sortFlights() {
  const result = Number(byId("order").value);
  const delay = flights.id.map((_, flight) => (result < 0 ? 0 : late(result, flight).primary));
  const longest = flights.id.map((_, flight) => (result < 0 ? 0 : largest(results.map((_, i) => late(i, flight).primary))));
  ordered = [...flights.id.keys()].sort((a, b) => delay[b] - delay[a] || longest[b] - longest[a] || flights.eobt[a] - flights.eobt[b]);
  search();
}

function setUpFlights() {
  show("order", results.map((result, i) => html("option", { value: i }, `Longest delay under ${result.label}`)),
    html("option", { value: -1 }, "EOBT"));
  byId("order").value = data.leader;
  byId("order").addEventListener("change", sortFlights);
  byId("search").addEventListener("input", search);
  byId("more").addEventListener("click", () => {
    rowsShown += 100;
    drawFlights();
  });
  sortFlights();
}
