// Choosing inks for a picture by eye and by search, and making its plates.

import { BENCH, hold, inTurn, task, watched } from "../parts/bench.js";
import { download, fileButton, input, select, stemOf, takeDrops } from "../parts/controls.js";
import { button, byId, draw, element, fill } from "../parts/dom.js";
import { complain, openPage } from "../parts/shell.js";
import { gamutView } from "./gamut.js";
import { Palette } from "./palette.js";
import { viewer } from "./viewer.js";

const MAPPINGS = [["cubic", "Smoothly"], ["linear", "Evenly"], ["clamped", "By clipping"], ["chroma", "Keeping their strength"]];
const GAMUT_AFTER_MS = 150;

const source = { profile: null, library: null };
const style = { mapping: "cubic", kappa: 0.3, ink_limit: null };
const panes = viewer(pick);
const showGamut = gamutView(byId("gamut"));
const palette = new Palette({ onchange: changed, onsearch: search });
const sides = { left: null, right: "preview" };
let picture = null;
let preview = null;
let plates = null;
let pinned = [];
let candidates = [];
let gamutTimer = null;

const wishes = (more) => ({ picture, ...source, ...style, ...more });
const named = ({ inks, paper }) => `${inks.join(", ")} on ${paper}`;
const isChosen = ({ inks, paper }) => paper === palette.choice.paper && `${inks.toSorted()}` === `${palette.choice.inks.toSorted()}`;

function showSides() {
  const inks = preview?.inks ?? [];
  const rights = [["preview", "Preview"], ["proof", "Proof of the plates"], ...inks.map((ink) => [`plate ${ink}`, `Plate: ${ink}`])];
  if (!rights.some(([value]) => value === sides.right)) sides.right = inks.length ? `plate ${inks[0]}` : "preview";
  const choose = (side) => (value) => {
    sides[side] = value;
    showSides();
    if (side === "right") makePlates();
  };
  const lefts = [[null, "Original"], ...pinned.map((each) => [each, named(each)])];
  draw(byId("left-choice"), [pinned.length, pinned.indexOf(sides.left)], () => [select("Left", lefts, sides.left, choose("left"))]);
  draw(byId("right-choice"), [rights, sides.right], () => [select("Right", rights, sides.right, choose("right"))]);
  const made = sides.right === "proof" ? plates?.proof : plates?.plates[sides.right.replace("plate ", "")];
  panes.show("left", sides.left?.preview ?? picture.prepared.original);
  panes.show("right", sides.right === "preview" ? preview?.preview : made);
  const more = plates ? `, and ${plates.proof_error.toFixed(2)} on to the proof, with up to ${plates.most_ink.toFixed(0)}% of ink` : "";
  byId("figures").textContent = preview ? `Mean ΔE ${preview.error.toFixed(2)} from picture to preview${more}.` : "Choose an ink, or search.";
}

function showCandidates() {
  const tile = (candidate, index) => {
    const swatches = [...candidate.inks.map((ink) => palette.swatch(ink, palette.stock.inks)), palette.swatch(candidate.paper, palette.stock.papers)];
    const figure = element("b", {}, `${index + 1}. ΔE ${candidate.error.toFixed(2)} + ${candidate.faults.toFixed(2)}`);
    const properties = { type: "button", ariaPressed: `${isChosen(candidate)}`, onclick: () => palette.adopt(candidate), data: { key: named(candidate) } };
    return element("button", properties, element("img", { src: candidate.preview, alt: "" }), element("span", {}, ...swatches), figure, named(candidate));
  };
  byId("found").hidden = !candidates.length;
  draw(byId("candidates"), candidates.map((each) => [named(each), isChosen(each)]), () => candidates.map(tile));
}

// Plates take seconds, so they are made only while one of them, or their proof, is to be shown.
async function makePlates() {
  if (sides.right === "preview" || !preview || plates || !isChosen(preview)) return;
  const of = preview;
  const made = await watched(byId("plating"), "Making the plates", (how) => task("plates", wishes(palette.choice), how));
  if (!made || of !== preview) return;
  plates = made;
  showSides();
}

const makePreview = inTurn(async (isOutdated) => {
  try {
    preview = palette.choice.inks.length ? await task("preview", wishes(palette.choice)) : null;
  } catch (error) {
    preview = null;
    complain(error.message);
  }
  plates = null;
  showSides();
  if (isOutdated()) return;
  byId("viewer").classList.remove("outdated");
  makePlates();
  // After the picture has been painted, which matters more.
  clearTimeout(gamutTimer);
  gamutTimer = setTimeout(() => showGamut(preview?.gamut ?? [], picture?.prepared.colours ?? []), GAMUT_AFTER_MS);
});

function changed() {
  if (!picture) return;
  byId("plating").stop?.();
  makePreview();
  byId("viewer").classList.add("outdated");
  showCandidates();
}

// A ranking holds for one picture, one stock and one way of mapping.
function startOver() {
  byId("search").stop?.();
  candidates = [];
}

async function search() {
  startOver();
  const take = (found, words) => {
    candidates = found.candidates;
    byId("ranking").textContent = `${words} The first figure is the mean error, and the second what is added for lost range and dull highlights.`;
    showCandidates();
  };
  const before = JSON.stringify(palette.choice);
  const found = await watched(byId("search"), "Searching", ({ signal, onprogress }) => {
    const hear = (news) => (news.candidates ? take(news, "The best on the papers tried so far.") : onprogress(news));
    return task("search", wishes(palette.locked), { signal, onprogress: hear });
  });
  if (!found) return;
  take(found, "The best first.");
  // Whatever has been chosen by hand meanwhile stays.
  if (before === JSON.stringify(palette.choice)) palette.adopt(candidates[0]);
}

async function pick([across, down], isByKey) {
  if (!palette.isPicking && !isByKey) return;
  const slot = palette.chosen;
  const others = palette.choice.inks.filter((name) => name !== slot.name);
  try {
    const kind = slot === palette.paper ? "paper" : "ink";
    palette.put((await task("nearest", { picture, ...source, across, down, kind, paper: palette.paper.name, inks: others })).name, slot);
  } catch (error) {
    complain(error.message);
  }
}

function pin() {
  if (!preview) return;
  if (!pinned.includes(preview)) pinned.push(preview);
  sides.left = preview;
  showSides();
}

async function save() {
  const name = `${stemOf(picture.name)}-plates.zip`;
  if (await watched(byId("work"), "Making the plates at full size", (how) => task("archive", wishes(palette.choice), how))) download(name, `.${BENCH}/plates`);
}

function showSettings() {
  const { profiles, ink_limit: usual, source: credit } = palette.stock;
  const set = (key) => (value) => {
    style[key] = value;
    startOver();
    changed();
  };
  const stocks = [[null, source.library ? `Built in, and ${source.library.name}` : "Built in"], ...profiles.map((name) => [name, `Loaded for ${name}`])];
  const addLibrary = async (file) => {
    const library = await watched(byId("work"), `Sending ${file.name}`, (how) => hold("library", file, how));
    await useStock({ profile: null, library });
  };
  draw(byId("settings"), [stocks, source.profile], () => [
    select("Colours are squeezed in", MAPPINGS, style.mapping, set("mapping")),
    input("From lightness to colour", style.kappa, { type: "range", min: 0, max: 1, step: 0.05, onchange: set("kappa"), hint: "What is kept of a colour out of reach. For three inks or more." }),
    input("Most ink, in percent", usual, { type: "number", min: 10, max: 800, required: true, onchange: set("ink_limit") }),
    select("Papers and inks", stocks, source.profile, (profile) => useStock({ ...source, profile })),
    fileButton("Add an ink library", addLibrary),
  ]);
  byId("source").textContent = `All of this is predicted, and shown in sRGB. ${credit}`;
}

async function useStock(wanted) {
  try {
    const stock = await task("stock", wanted);
    Object.assign(source, wanted);
    style.ink_limit = null;
    startOver();
    palette.useStock(stock);
    showSettings();
  } catch (error) {
    complain(error.message);
    byId("settings").signature = null;
    if (wanted.profile || wanted.library) await useStock({ profile: null, library: null });
  }
}

function showActions() {
  draw(byId("actions"), Boolean(picture), () => [
    fileButton("Choose a picture", open, picture ? "" : "main"),
    picture && button("save", "Download the plates", save, "main"),
  ]);
  byId("separating").hidden = !picture;
}

async function open(file) {
  startOver();
  byId("plating").stop?.();
  complain("");
  byId("separating").hidden = true;
  picture = await watched(byId("work"), `Reading ${file.name}`, (how) => hold("picture", file, { ...how, prepare: "picture" }));
  await stocked;
  showActions();
  byId("name").textContent = picture?.name ?? "Separate a picture";
  if (!picture) return fill(byId("about"), "Drop a TIFF, PNG or JPEG anywhere on this page.");
  const { size, shown } = picture.prepared;
  fill(byId("about"), `${size.join(" × ")} pixels`, size[0] !== shown[0] && `, shown here at ${shown.join(" × ")}. The plates are made at full size.`);
  [preview, plates, pinned, sides.left] = [null, null, [], null];
  panes.open(shown);
  showSides();
  changed();
}

await openPage("separate");
const stocked = useStock(source);
byId("zoom").prepend(button("pin", "Keep on the left", pin));
takeDrops(([file]) => open(file));
showActions();
