// A .quad and the readings of a wedge through it, and what is said of them.

import { task } from "../parts/bench.js";
import { fileButton, input, number, outOfRange, select, tick } from "../parts/controls.js";
import { box, button, card, element, sentence, text, worded } from "../parts/dom.js";
import { hold, readingsKind } from "../parts/files.js";
import { plainly, TARGETS } from "../parts/presets.js";
import { complain } from "../parts/service.js";
import { kept } from "../parts/view.js";
import { Result } from "../parts/work.js";
import { results } from "./corrected.js";
import { darkroomTools } from "./darkroom.js";
import { wedgeMaker } from "./wedge.js";

/** @import { Typed } from "../parts/controls.js" */
/** @import { Held } from "../parts/files.js" */
/** @import { Corrected } from "./corrected.js" */
/** @typedef {"curve" | "readings" | "reference" | "patches"} Slot */
/** What has been said of one file of readings. It is no guide to the next.
 * @typedef {{ scale: string, condition: string, columns: string, repeats: number, reverse: boolean, patches: Held | null }} Hints */

const GAMMAS = { min: 0.3, max: 3, required: true };
const TYPING_MS = 120;
/** @type {Hints} */
const NO_HINTS = { scale: "", condition: "", columns: "", repeats: 0, reverse: false, patches: null };
/** @type {[string, string][]} */
const REFERENCES = [
  ["", "The scan's own profile"],
  ["colorchecker", "A ColorChecker in the scan"],
  ["colorchecker-2005", "One from before November 2014"],
  ["q13", "A Kodak grey scale"],
];
/** @type {[number, string][]} */
const REPEATS = Array.from({ length: 11 }, (_, times) => [
  times,
  ["As it seems", "Once"][times] ?? `${times} times running`,
]);

const state = kept("correct", {
  curve: /** @type {Held | null} */ (null),
  readings: /** @type {Held | null} */ (null),
  reference: /** @type {Held | null} */ (null),
  teacher: "",
  target: "linear",
  gamma: /** @type {Typed} */ (1),
  negative: false,
  hints: { ...NO_HINTS },
});
/** @type {Result<object, Corrected>} */
const correction = new Result((wishes, options) => task("correct", wishes, options), { restMs: TYPING_MS });

const isScan = () => state.readings?.kind === "scans";

// Only what is on show is used.
function wishes() {
  const { curve, readings, target, gamma, negative, hints } = state;
  if (!(curve || readings) || (target === "gamma" && outOfRange(gamma, GAMMAS))) return null;
  const columns = hints.columns.split(",").flatMap((name) => name.trim() || []);
  const reference = state.teacher === "own" ? state.reference : state.teacher || null;
  const aims = target === "gamma" ? { target, gamma } : { target };
  return {
    curve,
    readings,
    negative,
    ...aims,
    ...(isScan() ? { reference } : { ...hints, columns }),
    offers_choices: true,
  };
}

/** @param {Slot} slot @param {File} file */
function take(slot, file) {
  try {
    const held = hold({ readings: readingsKind(file), patches: "readings", curve: slot, reference: slot }[slot], file);
    if (slot === "readings" && state.readings) state.hints = { ...NO_HINTS };
    if (slot === "reference") state.teacher = "own";
    if (slot === "patches") state.hints.patches = held;
    else state[slot] = held;
  } catch (error) {
    complain(error);
  }
}

/** @param {File[]} files */
export function takeFiles(files) {
  /** @param {File} file @returns {Slot} */
  const slotOf = ({ name }) => (/\.quad$/i.test(name) ? "curve" : /\.ti[12]$/i.test(name) ? "patches" : "readings");
  const bySlot = new Map(files.map((file) => [slotOf(file), file]));
  if (bySlot.size < files.length) return complain("Drop one .quad and one file of readings at most.");
  for (const slot of /** @type {Slot[]} */ (["curve", "readings", "patches"])) {
    const file = bySlot.get(slot);
    if (file) take(slot, file);
  }
}

/** @param {Corrected} found */
function question({ question: words, choices = [] }) {
  const buttons = choices.map(({ words: label, wishes: { columns, ...others } }) =>
    button(label, sentence(label), () => Object.assign(state.hints, others, columns && { columns: columns.join() })),
  );
  return card("Which is it?", element("p", { role: "alert" }, worded(words)), box("buttons", buttons));
}

function scanFields() {
  /** @type {[string, string][]} */
  const own = state.reference ? [["own", state.reference.name]] : [];
  return [
    select("Reference", [...REFERENCES, ...own], state.teacher, (teacher) => (state.teacher = teacher)),
    box(
      "",
      fileButton("Choose a grey scale's values", (file) => take("reference", file)),
    ),
  ];
}

function tableFields() {
  const { hints } = state;
  const patches =
    hints.patches &&
    box(
      "buttons",
      text("soft", hints.patches.name),
      button("without", "Do without it", () => (hints.patches = null)),
    );
  return [
    select(
      "Bare numbers are",
      [
        ["", "As they seem"],
        ["L", "L*"],
        ["density", "Density"],
      ],
      hints.scale,
      (scale) => (hints.scale = scale),
    ),
    select(
      "Condition",
      [["", "The usual"], ...plainly(["M0", "M1", "M2", "M3"])],
      hints.condition,
      (name) => (hints.condition = name),
    ),
    input("Columns", hints.columns, (names) => (hints.columns = names), { hint: "Such as step,L,skip" }),
    select("Each patch was read", REPEATS, hints.repeats, (times) => (hints.repeats = times)),
    box(
      "",
      fileButton("Choose the chart's .ti1 or .ti2", (file) => take("patches", file)),
      patches,
    ),
    tick("Greys count from black", hints.reverse, (isOn) => (hints.reverse = isOn)),
  ];
}

function hintsFolded() {
  const count = (isScan() ? [state.teacher] : Object.values(state.hints)).filter(Boolean).length;
  const inUse = count > 0 && element("b", {}, ` (${count} ${count > 1 ? "settings" : "setting"} in use)`);
  const summary = element("summary", {}, "If the wedge is misunderstood", inUse);
  return element("details", { key: "hints" }, summary, box("fields", isScan() ? scanFields() : tableFields()));
}

/** @param {"curve" | "readings"} slot @param {string} title @param {string} hint @param {string} label */
function drop(slot, title, hint, label) {
  const name = state[slot]?.name;
  return box(
    "drop",
    element("h3", {}, title),
    text(name ? "figure" : "soft", name ?? hint),
    fileButton(label, (file) => take(slot, file)),
  );
}

export function correcting() {
  const found = correction.of(wishes());
  const aims = box(
    "buttons",
    select("Target", [...TARGETS, ["gamma", "A gamma"]], state.target, (target) => (state.target = target)),
    state.target === "gamma" && number("Gamma", state.gamma, (gamma) => (state.gamma = gamma), GAMMAS),
    tick("Print of a negative", state.negative, (isOn) => (state.negative = isOn)),
  );
  const files = box(
    "drops",
    drop("curve", "The curve", "The .quad that the wedge was printed through.", "Choose a .quad"),
    drop("readings", "Its wedge", "Readings from any program or spreadsheet, or a scan.", "Choose readings or a scan"),
  );
  const hint = text("soft", "Drop both files anywhere on this page.");
  return [
    card("Correct any curve", hint, files, aims, hintsFolded(), wedgeMaker(), correction.view("Reading")),
    found && (found.choices ? question(found) : results(found)),
    darkroomTools(),
  ];
}
