// The volumes on a map and in a list, by the delay that they cause, their excess or their price.

// Longitudes are counted on from the widest empty stretch, so a day across 180° stays together.
function unwrapped(longitudes) {
  const sorted = [...longitudes].sort((a, b) => a - b);
  const gaps = sorted.map((lon, i) => lon - (i ? sorted[i - 1] : sorted.at(-1) - 360));
  const west = sorted[gaps.indexOf(largest(gaps))];
  return (lon) => (lon < west ? lon + 360 : lon);
}

function projection(places, focus, width, height) {
  const turn = unwrapped(places.map((place) => place.lon));
  const range = (values) => [Math.min(...values), Math.max(...values)];
  const [west, east] = range(places.map((place) => turn(place.lon)));
  const [south, north] = range(places.map((place) => place.lat));
  const mapZoom = Number(byId("map-zoom").value);
  const squeeze = Math.max(0.2, Math.cos(((south + north) * Math.PI) / 360));
  const scale = mapZoom * Math.min((width - 80) / Math.max((east - west) * squeeze, 12), (height - 80) / Math.max(north - south, 12));
  const [lon0, lat0] = mapZoom > 1 && focus ? [turn(focus.lon), focus.lat] : [(west + east) / 2, (south + north) / 2];
  const at = (lon, lat) => [width / 2 + (lon - lon0) * squeeze * scale, height / 2 - (lat - lat0) * scale];
  return { at, near: (lon, lat) => at(lon + 360 * Math.round((lon0 - lon) / 360), lat) };
}

function coast(at, width, height) {
  return LAND.flatMap((steps) => [-360, 0, 360].map((shift) => {
    let [lon, lat] = [0, 0];
    const points = [];
    for (let i = 0; i < steps.length; i += 2) points.push(at((lon += steps[i]) / 20 + shift, (lat += steps[i + 1]) / 20));
    const beyond = [([x]) => x < 0, ([x]) => x > width, ([, y]) => y < 0, ([, y]) => y > height];
    return beyond.some((side) => points.every(side)) ? "" : `M${points.map((point) => point.map((n) => n.toFixed(1))).join("L")}Z`;
  })).join("");
}

const causedBy = (i) => data.byRegulation.values[data.byRegulation.names.indexOf(regulations[i].id)]?.[shownResult] ?? 0;
const priceOf = (volume, i) => overVolume(volume, limits.results[i].prices.values);

// What a circle's area can stand for. `before` is drawn in grey behind it.
const MEASURES = {
  delay: {
    name: "delay caused",
    title: "Where the delay is caused",
    known: () => regulations.length > 0,
    volumes: () => volumes.filter((volume) => volume.regulations.length),
    value: (volume, i) => volume.delay[i],
    text: (seconds) => `${minutes(seconds)} min`,
    columns: () => [["Delay (min)", (volume) => minutes(volume.delay[shownResult])]],
    note: "A circle is a regulated volume. Its area is the primary delay of the flights whose most penalising regulation (MPR) is there; a white one causes none. Lines lead to those that share most flights with the picked one, and small dots are airports.",
  },
  excess: {
    name: "excess",
    title: "Where traffic is above capacity",
    known: () => Boolean(limits),
    volumes: () => limited,
    value: excessOf,
    before: (volume) => excessOf(volume),
    text: (excess) => `excess ${number(excess)}`,
    columns: () => [["Excess as filed", (volume) => number(excessOf(volume))], ...results.map((result, i) => [named(result), (volume) => number(excessOf(volume, i))])],
    note: "A circle is a volume with a limit. The grey area is its excess as filed, and the red area what the result leaves; a white one has neither. The list begins with the most that this result leaves.",
  },
  price: {
    name: "price of the limits",
    title: "Where the limits cost most",
    known: (i) => Boolean(limits?.results[i].prices),
    volumes: () => limited,
    value: priceOf,
    text: (price) => `${number(price, 1)} ${limits.results[shownResult].prices.unit}`,
    columns: () => [[`Price (${limits.results[shownResult].prices.unit})`, (volume) => number(priceOf(volume, shownResult), 1)]],
    note: "A circle is a volume with a limit. Its area is an estimate of what room for one more flight in all its windows would save; a white one has no price.",
  },
};

function pickOnMap(volume) {
  pickVolume(volume, null, volume.regulations.toSorted((a, b) => causedBy(b) - causedBy(a))[0]);
}

function mapChart(measure, ranked, width) {
  const places = ranked.filter((volume) => volume.lat !== null);
  if (!places.length) return null;
  const height = Math.round(Math.min(520, width * 1.05));
  const value = (place, i = shownResult) => measure.value(place, i);
  const size = (place, i) => Math.max(value(place, i), measure.before?.(place) ?? 0);
  // One scale for all results, so that a change of result changes only what it should.
  const atMost = (place) => largest([...results.keys()].filter(measure.known).map((i) => size(place, i)));
  const most = largest(places.map(atMost), 1);
  const affected = byId("map-affected")?.selected ? places.filter(atMost) : [];
  const { at, near } = projection(affected.length ? affected : places, places.find((place) => place === pickedVolume), width, height);
  const crowded = places.length > 200;
  const radius = (amount) => Math.max(crowded ? 2 : 3.5, Math.min(28, width / (crowded ? 34 : 22)) * Math.sqrt(amount / most));

  // Layers of one sector, and an airport's arrivals and departures, share a position.
  const taken = new Map();
  const spots = new Map(measure.volumes().filter((volume) => volume.lat !== null).map((place) => {
    const key = `${place.lat} ${place.lon}`;
    const before = taken.get(key) ?? 0;
    taken.set(key, before + 1);
    const [x, y] = near(place.lon, place.lat);
    const away = (crowded ? 3 * Number(byId("map-zoom").value) ** 0.7 : 11) * Math.sqrt(before);
    return [place, [x + away * Math.cos(before * 2.4), y + away * Math.sin(before * 2.4)]];
  }));
  const spotOf = (i) => spots.get(volumeNamed.get(regulations[i].volume));
  const links = measure === MEASURES.delay && data.sharing.edges.filter(([a, b]) => (a === picked || b === picked) && spotOf(a) && spotOf(b))
    .slice(0, MOST_PARTNERS).map(([a, b]) => svg("path", { class: "shares", d: `M${spotOf(a)}L${spotOf(b)}` }));
  // Small circles lie on large ones so that all can be picked, but empty ones hide nothing.
  const inTurn = places.toSorted((a, b) => !size(b) - !size(a) || size(b) - size(a));
  const circles = inTurn.map((place) => {
    const [cx, cy] = spots.get(place);
    const before = measure.before?.(place) ?? 0;
    const layers = [[before, FILED], [value(place), measure.before ? OVERLOAD : results[shownResult].colour]].filter(([amount]) => amount);
    const told = `${place.name}: ${measure.text(value(place))}${measure.before ? `, as filed ${number(before)}` : ""}`;
    return (layers.length ? layers.sort((a, b) => b[0] - a[0]) : [[0, "#fff"]]).map(([amount, fill], i) => {
      const look = `node volume${place === pickedVolume && !i ? " picked" : ""}${crowded && !amount ? " idle" : ""}`;
      return svg("circle", { cx, cy, r: radius(amount), class: look, fill, click: () => pickOnMap(place) }, tip(told));
    });
  });
  const boxes = [];
  const labels = [...places.filter((place) => place === pickedVolume), ...places.slice(0, 8)].map((place) => {
    const [name, [cx, cy]] = [cut(place.name, 14), spots.get(place)];
    const half = name.length * 3.8;
    const [x, y] = [Math.min(Math.max(cx, half + 2), width - half - 2), cy - radius(size(place)) - 4];
    if (cx < 0 || cx > width || boxes.some(([a, b, other]) => Math.abs(a - x) < half + other && Math.abs(b - y) < 14)) return false;
    boxes.push([x, y, half]);
    return svg("text", { class: "strong halo", x, y, "text-anchor": "middle" }, name);
  });
  const dots = measure !== MEASURES.delay ? "" : data.map.airports.map(([lat, lon]) => `M${near(lon, lat).map((n) => n.toFixed(1))}h0`).join("");
  return chart(width, height, `Map of the volumes by ${measure.name}`,
    svg("path", { class: "land", d: coast(at, width, height) }), svg("path", { class: "airports", d: dots }), links, circles, labels);
}

function pickedOnMap() {
  const { name, regulations: own, limits: ownLimits } = pickedVolume;
  return [
    own.includes(picked) && html("p", {}, html("strong", {}, regulations[picked].id), ` on ${name} causes ${minutes(causedBy(picked))} min. `,
      link("See its entry counts", () => goTo("counts")), " or ", link("its flights", () => findFlights(regulations[picked].id)), "."),
    ownLimits.length > 0 && html("p", {}, html("strong", {}, name), ` has an excess of ${number(excessOf(pickedVolume))} as filed, `,
      `and ${number(excessOf(pickedVolume, shownResult))} under ${results[shownResult].label}. `, link("See it against its limits", () => goTo("limits")), "."),
  ];
}

function drawMap() {
  const menu = byId("map-measure");
  if (!MEASURES[menu.value].known(shownResult)) menu.value = "excess";
  const measure = MEASURES[menu.value];
  byId("map-result").value = shownResult;
  byId("map").querySelector("h2").textContent = measure.title;
  const value = (volume) => measure.value(volume, shownResult);
  const ranked = measure.volumes().toSorted((a, b) => value(b) - value(a) || (measure.before ? measure.before(b) - measure.before(a) : 0));
  if (data.map) {
    show("map-chart", mapChart(measure, ranked, byId("map-chart").clientWidth));
    show("map-measure-note", measure.note);
  }
  const columns = measure.columns();
  const rows = ranked.slice(0, 10).map((volume) => [link(volume.name, () => pickOnMap(volume)), ...columns.map(([, cell]) => cell(volume))]);
  const missing = data.map ? ranked.filter((volume) => volume.lat === null) : [];
  show("map-list", pickedOnMap(),
    html("div", { class: "scroll" }, table(["Volume", ...columns.map(([header]) => header)], rows)),
    missing.length > 0 && note(`Not on the map for lack of a position: ${counted(missing.length, "volume")}, with ${measure.text(sum(missing.map(value)))}.`));
}

function setUpMap() {
  const menu = byId("map-measure");
  const known = Object.entries(MEASURES).filter(([, measure]) => [...results.keys()].some(measure.known));
  show("map-measure", known.map(([value, { name }]) => html("option", { value }, name)));
  if (limitsHold) menu.value = "excess";
  menu.closest("label").hidden = known.length < 2;
  byId("map").querySelector("h2").textContent = MEASURES[menu.value].title;
  menu.addEventListener("change", () => {
    // Only some results have prices.
    const { known: has } = MEASURES[menu.value];
    if (!has(shownResult)) shownResult = [...results.keys()].find(has);
    redraw();
  });
  if (!limits) byId("map-affected").remove();
  byId("map-zoom").addEventListener("change", redraw);
  setUpResultMenu("map-result");
  if (!data.map) {
    for (const part of [byId("map-chart"), byId("map-zoom").closest("label"), byId("map-note")]) part.hidden = true;
    byId("map").dataset.name = "Volumes";
  }
  draws("map-list", drawMap, () => [picked, pickedVolume.name, shownResult, menu.value, byId("map-zoom").selectedIndex]);
}
