// What the reader has picked and unfolded. A part is drawn only while it is on show, so that a
// large day opens quickly.

let picked = 0;
let pickedVolume = null;
const parts = [];

// Draw now or once the element is unfolded, and again whenever the width or `follows()` changes.
function draws(id, draw, follows = () => "") {
  parts.push({ element: byId(id), draw, follows, drawn: null });
}

function redraw() {
  for (const part of parts) {
    const state = `${document.body.clientWidth} ${part.follows()}`;
    if (state === part.drawn || !part.element.isConnected || part.element.closest("details:not([open])")) continue;
    part.drawn = state;
    part.draw();
  }
}

function unfold(id) {
  const fold = byId(id).querySelector(":scope > .fold");
  if (fold) fold.open = true;
}

function goTo(id) {
  unfold(id);
  redraw();
  byId(id).scrollIntoView();
}

const regulationNumber = new Map(regulations.map((regulation, i) => [regulation.id, i]));
const volumeNamed = new Map(volumes.map((volume) => [volume.name, volume]));

// Every section that shows one regulation or one volume follows these two.
function pick(regulation, section = null) {
  pickVolume(volumeNamed.get(regulations[regulation].volume), section, regulation);
}

function pickVolume(volume, section = null, regulation = volume.regulations[0]) {
  [pickedVolume, picked] = [volume, regulation ?? picked];
  if (section) goTo(section);
  else redraw();
}

const volumeLink = (name, text = name) => link(text, () => pickVolume(volumeNamed.get(name), "limits"));

// A flight may also meet a regulation that CASA made, which is shown with its volume's limits.
const causes = [...regulations, ...data.made];
const regulationLink = (i) =>
  (i < regulations.length ? link(causes[i].id, () => pick(i, "counts")) : volumeLink(causes[i].volume, causes[i].id));
