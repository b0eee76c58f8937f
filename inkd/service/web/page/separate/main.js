// Choosing inks for a picture by eye and by search, and making its plates.

import { BENCH, task } from "../parts/bench.js";
import { download, fileButton, number, outOfRange, select, takeDrops } from "../parts/controls.js";
import { box, button, card, element, text } from "../parts/dom.js";
import { hold } from "../parts/files.js";
import { openPage } from "../parts/shell.js";
import { Deed, Result } from "../parts/work.js";
import { gamutCard, MAPPINGS, preview, viewerCard } from "./comparison.js";
import { slotList, swatches } from "./palette.js";
import { candidatesCard, searchControls } from "./search.js";
import { choice, fitTo, state } from "./state.js";
import { zoomBy } from "./viewer.js";

/** @import { Held } from "../parts/files.js" */
/** @import { Picture } from "./comparison.js" */
/** @import { Basis, Source, Stock } from "./state.js" */

const INK_LIMITS = { min: 10, max: 800, required: true };
const KAPPAS = {
  type: "range",
  min: 0,
  max: 1,
  step: 0.05,
  hint: "What is kept of a colour out of reach. One ink has no choice.",
};
const ABOUT =
  "Find the few inks that print a colour picture best, and make a plate for each. Drop a TIFF, PNG or JPEG anywhere on this page.";

/** @type {Result<Source, Stock>} */
const stocked = new Result((source, options) => task("stock", source, options));
/** @type {Result<Held, Picture>} */
const opened = new Result((picture, options) => task("picture", { picture }, options));
const opening = new Deed();
const stocking = new Deed();
const saving = new Deed();

/** All that a separation depends on but for its paper and inks. @returns {Basis | null} */
function basis() {
  const { picture, source, mapping, kappa, inkLimit } = state;
  if (!picture || (inkLimit !== null && outOfRange(inkLimit, INK_LIMITS))) return null;
  return { picture, ...source, mapping, kappa, ink_limit: inkLimit };
}

function wishes() {
  const known = basis();
  return known && choice().inks.length ? { ...known, paper: choice().paper, inks: choice().inks.sort() } : null;
}

/** The one that is open stays if this is refused. @param {File} file */
function open(file) {
  return opening.run(`Reading ${file.name}`, async (options) => {
    const picture = hold("picture", file);
    opened.know(picture, await task("picture", { picture }, options));
    Object.assign(state, { picture, pinned: [], left: 0 });
    zoomBy(0);
  });
}

/** Nothing changes if it is refused. @param {() => Source} wanted */
function useStock(wanted) {
  return stocking.run("Reading the papers and inks", async (options) => {
    const source = wanted();
    stocked.know(source, await task("stock", source, options));
    state.source = source;
  });
}

async function save() {
  const name = `${state.picture?.name.replace(/\.[^.]*$/, "")}-plates.zip`;
  const made = await saving.run(
    "Making the plates at full size",
    (options) => task("archive", wishes() ?? {}, options),
    wishes,
  );
  if (made) download(name, `.${BENCH}/plates`);
}

/** @param {Stock} stock */
function settingsCard(stock) {
  const { source } = state;
  /** @type {[string, string][]} */
  const stocks = [["", source.library ? `Built in, and ${source.library.name}` : "Built in"]];
  for (const name of stock.profiles) stocks.push([name, `Loaded for ${name}`]);
  const fields = box(
    "fields",
    select("Colours are squeezed in", MAPPINGS, state.mapping, (mapping) => (state.mapping = mapping)),
    number("From lightness to colour", state.kappa, (kappa) => (state.kappa = kappa), KAPPAS),
    number("Most ink, in percent", state.inkLimit ?? stock.ink_limit, (limit) => (state.inkLimit = limit), INK_LIMITS),
    select("Papers and inks", stocks, source.profile ?? "", (profile) =>
      useStock(() => ({ ...source, profile: profile || null })),
    ),
    fileButton("Add an ink library", (file) => useStock(() => ({ profile: null, library: hold("library", file) }))),
  );
  return card(
    "Settings",
    fields,
    stocking.view(),
    text("soft", `All of this is predicted, and shown in sRGB. ${stock.source}`),
  );
}

/** @param {Picture | null} picture */
function headCard(picture) {
  const isReduced = picture && picture.size[0] !== picture.shown[0];
  const reduced = isReduced ? `, shown here at ${picture.shown.join(" × ")}. The plates are made at full size.` : "";
  const about = picture ? `${picture.size.join(" × ")} pixels${reduced}` : ABOUT;
  const canSave = Boolean(picture && preview.value);
  const actions = box(
    "buttons",
    fileButton("Choose a picture", open, state.picture ? "" : "main"),
    picture && button("save", "Download the plates", () => canSave && save(), "main", { "aria-disabled": !canSave }),
  );
  const isOwnStock = state.source.profile || state.source.library;
  const builtIn = button("built-in", "Use the built-in papers and inks", () =>
    useStock(() => ({ profile: null, library: null })),
  );
  return box(
    "card head",
    box("title", box("", element("h2", {}, state.picture?.name ?? "Separate a picture"), text("soft", about)), actions),
    opening.view() ?? opened.view(`Reading ${state.picture?.name}`),
    saving.view(),
    stocked.failure(),
    stocked.error && isOwnStock && box("buttons", builtIn),
  );
}

function page() {
  const stock = stocked.of(state.source);
  const picture = opened.of(state.picture);
  if (stock) fitTo(stock);
  const made = preview.of(stock && picture ? wishes() : null);
  if (!stock || !picture) return [headCard(picture)];
  const palette = [
    element("h2", {}, "Paper and inks"),
    slotList(stock, made?.inks ?? []),
    swatches(stock),
    searchControls(basis),
  ];
  const bench = element(
    "div",
    { id: "separating" },
    viewerCard(picture, wishes()),
    element("div", { id: "palette", className: "card" }, palette),
    candidatesCard(basis(), stock),
    element("div", { id: "lower", className: "columns" }, gamutCard(picture), settingsCard(stock)),
  );
  return [headCard(picture), bench];
}

takeDrops(([file]) => open(file));
openPage("/separate", page);
