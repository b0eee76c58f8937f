// One step after the other, and last what would be saved and what that would cost.

import { task } from "../parts/bench.js";
import { takeDrops } from "../parts/controls.js";
import { box, button, element, form as formOf, problem, table, text } from "../parts/dom.js";
import { Deed, Result } from "../parts/work.js";
import { Form, newDraft, state } from "./form.js";
import { goTo, heading, place, screen } from "./places.js";
import { devices, STEPS, takeCurve } from "./steps.js";

/** @import { Draft, Known, Paper } from "./form.js" */
/** @typedef {{ changes: { key: string, old: string | null, new: string | null }[], warnings: string[] }} Review */

const TITLES = [...STEPS.map(([title]) => title), "Save"];
const [PAPER_STEP, CURVE_STEP, LAST] = ["Paper", "Your curve", "Save"].map((title) => TITLES.indexOf(title));

/** @type {Result<object, Review>} */
const review = new Result((wishes, options) => task("review", wishes, options));
const saving = new Deed();
/** The one that was drawn last, for a file that is dropped on it. @type {Form | null} */
let present = null;

/** @param {Draft} draft */
export const nameOf = ({ name }) => name.trim() || "a new paper";

/** @param {Paper} [paper] */
export function begin(paper) {
  if (state.draft && !confirm(`Discard what you have entered for ${nameOf(state.draft)}?`)) return;
  state.draft = { ...newDraft(paper), furthest: paper ? LAST : 0 };
  devices.forget();
  goTo({ step: paper ? PAPER_STEP : 0 });
}

/** @param {Draft} draft */
export const goOn = ({ isNew, furthest }) => goTo({ step: isNew ? furthest : PAPER_STEP });

function cancel() {
  state.draft = null;
  goTo({});
}

/** @param {Draft} draft @param {number} step */
function go(draft, step) {
  if (step > (place().step ?? 0) && !document.querySelector("form")?.reportValidity()) return;
  draft.furthest = Math.max(draft.furthest, step);
  goTo({ step });
}

/** @param {Form} form */
async function save(form) {
  const wishes = form.wishes();
  if (!(await saving.commit("Saving", (options) => task("save", wishes, options)))) return;
  state.draft = null;
  goTo({ examined: wishes.name });
}

/** @param {Form} form */
function reviewed({ paper, known, problem: fault }) {
  if (fault) return problem(fault);
  if (!review.value) return review.view("Checking");
  const { changes, warnings } = review.value;
  if (!changes.length) return text("", "Nothing has been changed.");
  const rows = changes.map(({ key, old, new: now }) => [
    key.replaceAll("_", " "),
    ...(paper ? [old ?? "–"] : []),
    now ?? "–",
  ]);
  return [
    ...warnings.map((warning) => element("p", { className: "caution", role: "alert" }, warning)),
    paper && !warnings.length && text("good", "This change needs no new calibration."),
    table("What is saved", paper ? ["Key", "Was", "Will be"] : ["Key", "Value"], rows),
    text("soft", "It goes into ", element("code", {}, known.path), "."),
  ];
}

/** @param {Draft} draft @param {Known} known @param {number} wanted */
export function wizard(draft, known, wanted) {
  const found = devices.of({});
  if (!found) {
    const looking = devices.view("Looking for printers and instruments");
    return screen(
      draft.isNew ? "A new paper" : `Change ${draft.name}`,
      looking,
      box("buttons", button("leave", "Cancel", cancel)),
    );
  }
  const form = new Form(draft, known, found);
  const step = Math.min(wanted, draft.furthest);
  present = form;
  const canSave = Boolean(review.of(step === LAST && !form.problem ? form.wishes() : null)?.changes.length);
  const steps = TITLES.map((title, index) => {
    const properties = { disabled: index > draft.furthest, "aria-current": index === step ? "step" : null };
    return element(
      "li",
      {},
      button(title, `${index + 1} ${title}`, () => go(draft, index), "", properties),
    );
  });
  const isLast = step === LAST;
  const onward = element(
    "button",
    { key: `${isLast}`, className: "main", disabled: isLast && (!canSave || saving.isRunning) },
    isLast ? "Save" : "Next",
  );
  return formOf(
    () => (isLast ? canSave && save(form) : go(draft, step + 1)),
    { className: "card" },
    element("ol", { className: "steps", "aria-label": "Steps" }, steps),
    heading(draft.isNew ? TITLES[step] : `${draft.name}: ${TITLES[step].toLowerCase()}`),
    element("div", { className: "stack", key: step }, isLast ? reviewed(form) : STEPS[step][1](form)),
    saving.view(),
    box(
      "buttons onward",
      onward,
      step > 0 && button("back", "Back", () => go(draft, step - 1)),
      button("leave", "Cancel", cancel),
    ),
  );
}

takeDrops(([file]) => present && place().step === CURVE_STEP && takeCurve(present, file));
