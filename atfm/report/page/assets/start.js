// Put the page together: leave out what is empty, and unfold what this day's reader asks first.

document.body.classList.toggle("many", results.length > 4);
for (const legend of document.querySelectorAll(".of-results")) legend.append(...results.map(named));
for (const row of document.querySelectorAll(".results thead tr")) {
  results.forEach((result, i) => row.cells[i + 1].replaceChildren(named(result)));
}

// Without a table in it, such a part has nothing to say.
for (const [id, tableId] of Object.entries({
  overloads: "overloads-table", effects: "effects-table", changes: "changes-table", rerouting: "rerouted-table", swaps: "swaps-table",
})) {
  if (!byId(tableId).firstChild) byId(id).remove();
}

const anyWait = data.byHour.values.some(sum);
for (const [id, wanted, setUp] of [
  ["headline", true, setUpAnswer],
  ["swaps", byId("swaps"), setUpSwaps],
  ["map", limits ? volumes.length > 1 : data.map, setUpMap],
  ["limits", limits, setUpLimits],
  ["made", data.made.length, setUpMade],
  ["counts", regulations.length, setUpCounts],
  ["delay", anyWait, setUpDelay],
  ["fairness", anyWait, setUpFairness],
  ["sharing", data.sharing.edges.length, setUpSharing],
  ["prices", results.some((result) => result.prices), setUpPrices],
  ["limit-prices", limits?.results.some((result) => result.prices), setUpLimitPrices],
  ["flights", flights.id.length, setUpFlights],
]) {
  if (wanted) setUp();
  else byId(id)?.remove();
}
setUpDownloads();

const whoWaits = smallDay && anyWait;
if (whoWaits) byId("headline").after(byId("flights"));
const asked = [whoWaits && "flights", byId("effects") && "changes", "swaps", "map", limits ? "limits" : "counts"].filter((id) => id && byId(id));
// A phone has room for little.
asked.slice(0, innerWidth <= 820 ? 1 : Infinity).forEach(unfold);

document.querySelector("nav").append(...[...document.querySelectorAll("section")].map(({ id, dataset }) =>
  html("a", { href: `#${id}`, click: () => goTo(id) }, dataset.name)));

// A reader first asks about the regulation that causes most delay, or the volume with most excess.
const costliest = regulationNumber.get(data.byRegulation.names.find((name) => regulationNumber.has(name))) ?? 0;
if (limits && (limitsHold || !regulations.length)) {
  picked = costliest;
  pickVolume(byExcess(data.leader)[0]);
} else if (regulations.length) pick(costliest);
else redraw();

if (byId(location.hash.slice(1))?.matches("section")) goTo(location.hash.slice(1));
document.addEventListener("toggle", redraw, true);
window.addEventListener("resize", redraw);
window.addEventListener("beforeprint", () => {
  for (const { id } of document.querySelectorAll("section")) unfold(id);
  redraw();
});
