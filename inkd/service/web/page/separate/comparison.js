// The picture beside its separation, and the gamut of the inks.

import { task } from "../parts/bench.js";
import { select } from "../parts/controls.js";
import { box, button, card, element, text } from "../parts/dom.js";
import { complain } from "../parts/service.js";
import { Result } from "../parts/work.js";
import { gamutView } from "./gamut.js";
import { named } from "./search.js";
import { choice, put, state } from "./state.js";
import { pane, zoomButtons } from "./viewer.js";

/** @import { Basis, Candidate, Choice } from "./state.js" */
/**
 * @typedef {{ size: number[], shown: number[], original: string, colours: number[][] }} Picture
 * @typedef {{ plates: Record<string, string>, proof: string, proof_error: number, most_ink: number }} Plates
 */

/** @type {[string, string][]} */
export const MAPPINGS = [
  ["nearest", "To the nearest"],
  ["chroma", "Keeping their strength"],
  ["cubic", "Keeping hue, smoothly"],
  ["linear", "Keeping hue, evenly"],
  ["clamped", "Keeping hue, by clipping"],
];
// After the picture has been painted, which matters more.
const GAMUT_AFTER_MS = 150;
const GAMUT_LABEL = "The gamut and the picture's colours. Arrow keys turn it, and plus and minus zoom";

/** @type {Result<Basis & Choice, Candidate>} */
export const preview = new Result((wishes, options) => task("preview", wishes, options));
/** @type {Result<Basis & Choice, Candidate>} */
const pinned = new Result((wishes, options) => task("preview", wishes, options));
/** @type {Result<Basis & Choice, Plates>} */
const plates = new Result((wishes, options) => task("plates", wishes, options), { isLong: true });
/** @type {WeakMap<HTMLCanvasElement, { show: ReturnType<typeof gamutView>, of?: Candidate | null, timer?: number }>} */
const gamuts = new WeakMap();

/** @param {number[]} place @param {boolean} isByKey */
async function pick([across, down], isByKey) {
  if (!state.isPicking && !isByKey) return;
  const { chosen, picture, slots, source } = state;
  const { paper, inks } = choice();
  const others = inks.filter((name) => name !== slots[chosen].name);
  try {
    const { name } = await task("nearest", {
      picture,
      ...source,
      across,
      down,
      kind: chosen ? "ink" : "paper",
      paper,
      inks: others,
    });
    if (state.source === source && chosen < state.slots.length) put(name, chosen);
  } catch (error) {
    complain(error);
  }
}

/** @param {Basis & Choice} wishes @param {Candidate} made */
function pin(wishes, made) {
  const place = state.pinned.findIndex((each) => JSON.stringify(each) === JSON.stringify(wishes));
  state.left = place < 0 ? state.pinned.push(wishes) : place + 1;
  pinned.know(wishes, made);
}

/** With a number, and whatever else tells it from the others. @param {Basis & Choice} wishes @param {number} index */
function pinnedName(wishes, index) {
  const differs = (/** @type {keyof Basis} */ key) => state.pinned.some((each) => each[key] !== wishes[key]);
  const facts = [
    named(wishes),
    differs("mapping") && new Map(MAPPINGS).get(wishes.mapping)?.toLowerCase(),
    differs("kappa") && `colour ${wishes.kappa}`,
    differs("ink_limit") && `${wishes.ink_limit ? `${wishes.ink_limit}%` : "the usual"} ink`,
  ];
  return `${index + 1}. ${facts.filter(Boolean).join(", ")}`;
}

/** @param {Candidate | null} made @param {Plates | null} plated */
function figures(made, plated) {
  if (!made) return preview.isWorking ? "Making the preview…" : choice().inks.length ? "" : "Choose an ink, or search.";
  const more =
    plated &&
    `, and ${plated.proof_error.toFixed(2)} on to the proof, with up to ${plated.most_ink.toFixed(0)}% of ink`;
  return `Mean ΔE ${made.error.toFixed(2)} from picture to preview${more ?? ""}.`;
}

/** @param {Picture} picture @param {(Basis & Choice) | null} wishes */
export function viewerCard(picture, wishes) {
  const made = preview.value;
  const { inks } = choice();
  /** @type {[string, string][]} */
  const rights = [
    ["preview", "Preview"],
    ["proof", "Proof of the plates"],
  ];
  for (const ink of inks) rights.push([`plate ${ink}`, `Plate: ${ink}`]);
  const right = rights.some(([value]) => value === state.right) ? state.right : (rights[2]?.[0] ?? "preview");
  // Plates take seconds, so they are made only while one of them, or their proof, is to be shown.
  const plated = plates.of(right !== "preview" && made ? wishes : null);
  const earlier =
    preview.isWorking && preview.last?.inputs.picture.fileKey === state.picture?.fileKey ? preview.last?.value : null;
  const shown = { preview: (made ?? earlier)?.preview, proof: plated?.proof, ...byPlate(plated) }[right];
  const kept = pinned.of(state.pinned[state.left - 1] ?? null);
  /** @type {[number, string][]} */
  const lefts = state.pinned.map((each, index) => [index + 1, pinnedName(each, index)]);
  const panes = box(
    "panes",
    select("Left", [[0, "Original"], ...lefts], state.left, (place) => (state.left = place)),
    select("Right", rights, right, (value) => (state.right = value)),
    pane("left", picture.shown, state.left ? kept?.preview : picture.original, pick),
    pane("right", picture.shown, shown),
  );
  const keep = button("pin", "Keep on the left", () => wishes && made && pin(wishes, made), "", {
    "aria-disabled": !made,
  });
  return element(
    "div",
    { id: "viewer", className: `card${preview.isWorking ? " outdated" : ""}${state.isPicking ? " picking" : ""}` },
    panes,
    box(
      "title",
      element("p", { id: "figures", role: "status" }, figures(made, plated)),
      box("buttons", keep, zoomButtons()),
    ),
    preview.failure(),
    plates.view("Making the plates"),
    pinned.view("Making the left picture"),
  );
}

/** @param {Plates | null} plated @returns {Record<string, string | undefined>} */
const byPlate = (plated) =>
  Object.fromEntries(Object.entries(plated?.plates ?? {}).map(([ink, url]) => [`plate ${ink}`, url]));

/** @param {Picture} picture */
export function gamutCard({ colours }) {
  /** @param {HTMLCanvasElement | null} canvas */
  function ref(canvas) {
    if (!canvas || preview.isWorking) return;
    const [gamut, made] = [gamuts.get(canvas) ?? { show: gamutView(canvas) }, preview.value];
    if (gamut.of === made) return;
    clearTimeout(gamut.timer);
    gamuts.set(canvas, {
      ...gamut,
      of: made,
      timer: setTimeout(() => gamut.show(made?.gamut ?? [], colours), GAMUT_AFTER_MS),
    });
  }
  const properties = { id: "gamut", className: "surround", width: 840, height: 600, tabIndex: 0, role: "application" };
  const words =
    "The surface is what these inks print, in L*a*b*, and the dots are the picture's colours. Drag it to turn it.";
  return card("Gamut", element("canvas", { ...properties, "aria-label": GAMUT_LABEL, ref }), text("soft", words));
}
