// A profile's curve, shaped on its twin and then proved on paper.

import { task } from "../parts/bench.js";
import { fileButton, radios } from "../parts/controls.js";
import { box, button, card, element, link, moment, notes, sentence, text, worded } from "../parts/dom.js";
import { hold } from "../parts/files.js";
import { kept } from "../parts/view.js";
import { Deed, Result } from "../parts/work.js";
import { handoverCard, targetCard, toneCard } from "./aims.js";
import { pathCard } from "./path.js";
import { greysAt, markedByUncertainty, photograph, testPicture, UNSURE } from "./photograph.js";

/** @import { Options } from "../parts/bench.js" */
/** @import { Held } from "../parts/files.js" */
/** @import { Profile, Status } from "../parts/status.js" */
/** @import { Greys } from "./photograph.js" */
/** @import { Edits, Prediction } from "./prediction.js" */

// The whole solution is begun only once the hand has rested this long.
const REST_MS = 180;
/** @type {[string, string][]} */
const SHOWN = [
  ["print", "Predicted print"],
  ["before", "Curve in force"],
  ["uncertainty", "Uncertainty"],
];

const state = kept(`shape ${location.search}`, {
  edits: /** @type {Edits} */ ({}),
  shown: "print",
  picture: /** @type {Held | null} */ (null),
});
/** @type {Result<object, Prediction>} */
const opening = new Result((wishes, options) => task("shape", wishes, options));
/** @type {Result<Edits, Partial<Prediction>>} */
const draft = new Result((wishes, options) => task("draft", wishes, options));
/** @type {Result<Edits, Prediction>} */
const solution = new Result((wishes, options) => task("shape", wishes, options), { restMs: REST_MS });
const ownPicture = new Result(greysOf);
const choosing = new Deed();
const proving = new Deed();
/** @type {Greys | undefined} */
let usualPicture;

/** @param {Held} picture @param {Options} options */
async function greysOf(picture, options) {
  return greysAt((await task("photograph", { picture }, options)).greys);
}

/** The one that is open stays if this is refused. @param {File} file */
export function usePhotograph(file) {
  return choosing.run(`Reading ${file.name}`, async (options) => {
    const picture = hold("picture", file);
    ownPicture.know(picture, await greysOf(picture, options));
    state.picture = picture;
  });
}

const isEdited = () => Object.values(state.edits).some(Boolean);

/**
 * The newest that is known, and how far it has got for the edits as they are now.
 * @param {Profile} profile @param {Status} status
 */
function predict(profile, status) {
  const { edits } = state;
  // Another tab, a hand edit or a new sheet may change what the edits are laid over. The edits stay.
  const basis = [status.config_revision, profile.curves[0], profile.runs[0]?.id];
  const opened = opening.of({ profile: profile.name }, basis);
  const wishes = opened && isEdited() ? { profile: profile.name, revision: opened.revision, ...edits } : null;
  // A draft has no inks, so it would show nothing of a hand-over or a path.
  const aimsOf = (/** @type {Edits} */ { tone, target }) => JSON.stringify([tone, target]);
  const wantsDraft = aimsOf(edits) !== aimsOf(solution.last?.inputs ?? {});
  const drafted = draft.of(wantsDraft ? wishes : null, basis);
  const solved = solution.of(draft.isWorking ? null : wishes, basis);
  if (!opening.last) return null;
  const exact = isEdited() ? solved : opened;
  const earlier = [opening.last, solution.last, draft.last].flatMap((each) => each ?? []);
  const known = earlier.sort((one, other) => one.order - other.order).map(({ value }) => value);
  /** @type {Prediction} */
  const view = Object.assign({}, ...known, exact);
  const failure = opening.failure() ?? solution.failure();
  return { view, failure, progress: exact ? "exact" : failure ? "failed" : drafted ? "draft" : "waiting" };
}

/** @param {Profile} profile @param {Prediction} view */
async function prove({ name }, { revision, curve }) {
  const wishes = { profile: name, revision, curve, ...state.edits };
  if (await proving.commit("Starting the proof", (options) => task("prove", wishes, options))) {
    state.edits = {};
    location.assign("./");
  } else {
    solution.forget();
  }
}

/** @param {Prediction} view */
function forecast({ bounds, tolerance, passes }) {
  if (!passes) return ["The inks cannot print this", "bad"];
  const mayMiss = bounds.lightness > tolerance.lightness || (bounds.tone ?? 0) > tolerance.tone;
  return mayMiss ? ["Likely in tolerance", "warn"] : ["Predicted to be in tolerance", "good"];
}

/** @param {Prediction} view */
function account({ bounds, sheet, verdict, notes: remarks }) {
  const within = `${bounds.lightness.toFixed(2)} L*${bounds.tone === null ? "" : ` and ${bounds.tone.toFixed(2)} b*`}`;
  const asOf = `if the printer is still as on sheet ${sheet.id} of ${moment(sheet.printed_at)}`;
  return [
    text("soft", `${sentence(verdict)}. 19 times in 20 its average print is within ${within} of the aims, ${asOf}.`),
    notes(
      "warn",
      remarks.map((note) => note.replace("curve.handovers", "A hand-over")),
    ),
  ];
}

/** @param {Profile} profile @param {NonNullable<ReturnType<typeof predict>>} prediction */
function outcomeCard(profile, { view, failure, progress }) {
  const isExact = progress === "exact";
  const [headline, mood] = isExact ? forecast(view) : [failure ? "No prediction" : "Solving…", ""];
  const [job] = profile.jobs;
  const canProve = isExact && isEdited() && view.passes && !job;
  const hint = isEdited()
    ? `Prove saves these aims and prints this very curve. v${profile.curves[0]?.version} stays in force until a sheet proves the new one.`
    : "Drag a point, or use the arrow keys on it.";
  const buttons = box(
    "buttons",
    isEdited() && button("undo", "Undo all", () => (state.edits = {})),
    button("prove", "Prove", () => canProve && prove(profile, view), "main", { "aria-disabled": !canProve }),
  );
  const isDoubtful = !["steady", "watch"].includes(profile.health);
  return box(
    "card outcome",
    box("title", element("h2", { className: mood }, headline), buttons),
    failure,
    isExact && account(view),
    isDoubtful &&
      text("warn", `${profile.headline}: the printer may no longer be as the twin knows it. `, worded(profile.message)),
    job && text("warn", `${job.title} of this paper is under way. Your edits stay, and can be proved after it.`),
    text("soft", hint),
    proving.view(),
  );
}

/** @param {Prediction} view @param {boolean} hasFailed */
function pictureCard(view, hasFailed) {
  const { shown } = state;
  const bounds = view.uncertainty.map(([lightness, , tone]) => 2 * Math.max(lightness, tone));
  const colours = { print: view.srgb, before: view.in_force.srgb }[shown] ?? markedByUncertainty(view.srgb, bounds);
  usualPicture ??= testPicture();
  const greys = ownPicture.of(state.picture) ?? usualPicture;
  const choice = radios("What the picture shows", SHOWN, shown, (value) => (state.shown = value), "inline");
  return box(
    "card",
    photograph(greys, colours, new Map(SHOWN).get(shown) ?? "", hasFailed),
    box("title", choice, fileButton("Use my photograph", usePhotograph)),
    shown === "uncertainty" &&
      box("buttons soft", `Unmarked below ±${UNSURE[0]}`, box("heat"), `±${UNSURE[2]} or more, in L* or b*`),
    choosing.view() ?? ownPicture.view(`Reading ${state.picture?.name}`),
  );
}

/** @param {Profile} profile @param {Status} status */
export function shaping(profile, status) {
  const prediction = predict(profile, status);
  if (!prediction) {
    const back = opening.error && text("", link("/", "Printer room"));
    return card(`Shape ${profile.name}`, opening.view("Fitting the twin to its sheets"), back);
  }
  const { view, failure, progress } = prediction;
  const aims = [toneCard, targetCard, handoverCard, pathCard].map((aim) => aim(view, state.edits));
  const print = box("stack print", pictureCard(view, Boolean(failure)), outcomeCard(profile, prediction));
  return element("div", { className: "shaping", "data-state": progress }, print, box("stack", aims));
}
