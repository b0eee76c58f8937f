// One step after the other, and last what would be saved and what that would cost.

import { task } from "../parts/bench.js";
import { takeDrops } from "../parts/controls.js";
import { box, button, draw, element, fill, table, text, worded } from "../parts/dom.js";
import { Form } from "./form.js";
import { STEPS, takeCurve } from "./steps.js";

const TITLES = [...STEPS.map(([title]) => title), "Save"];
const [PAPER_STEP, CURVE_STEP, LAST] = ["Paper", "Your curve", "Save"].map((title) => TITLES.indexOf(title));
const NO_CURVE = "The inks are to be taken from a curve, but there is none. Choose a .quad, or go back and choose the inks.";

export function walkThrough(page, { known, found, paper, save, leave }) {
  const form = new Form(known, found, paper);
  const sheet = element("form", { className: "card", tabIndex: -1 });
  let step = paper ? PAPER_STEP : 0;
  let furthest = paper ? LAST : 0;
  let review = {};
  let drawings = 0;

  function reviewed() {
    const { changes, warnings, problem } = review;
    if (problem) return [element("p", { className: "problem", role: "alert" }, ...worded(problem))];
    if (!changes) return [text("soft", "Checking…")];
    if (!changes.length) return [text("", "Nothing has been changed.")];
    const rows = changes.map(({ key, old, new: now }) => [key.replaceAll("_", " "), ...(paper ? [old ?? "–"] : []), now ?? "–"]);
    return [
      ...warnings.map((warning) => element("p", { className: "caution", role: "alert" }, warning)),
      paper && !warnings.length && text("good", "This change needs no new calibration."),
      table("What is saved", paper ? ["Key", "Was", "Will be"] : ["Key", "Value"], rows),
      text("soft", "It goes into ", element("code", {}, known.path), "."),
    ];
  }

  function redraw() {
    const place = (title, index) => {
      const properties = { disabled: index > furthest, ariaCurrent: index === step ? "step" : null };
      return element("li", {}, Object.assign(button(`step ${index}`, `${index + 1} ${title}`, () => go(index)), properties));
    };
    const onward = element("button", { className: "main", disabled: step === LAST && !review.changes?.length, data: { key: "onward" } }, step === LAST ? "Save" : "Next");
    draw(sheet, ++drawings, () => [
      element("ol", { className: "steps", ariaLabel: "Steps" }, ...TITLES.map(place)),
      element("h2", { className: "headline large", tabIndex: -1, data: { key: "heading" } }, paper ? `${paper.name}: ${TITLES[step].toLowerCase()}` : TITLES[step]),
      ...(step === LAST ? reviewed() : STEPS[step][1](form, redraw)),
      box("buttons onward", onward, step > 0 && button("back", "Back", () => go(step - 1)), button("leave", "Cancel", leave)),
    ]);
  }

  async function go(index) {
    if (index > step && !sheet.reportValidity()) return;
    step = index;
    furthest = Math.max(furthest, step);
    review = {};
    redraw();
    sheet.querySelector("h2").focus();
    if (step !== LAST) return;
    const mine = review;
    try {
      if (form.needsCurve && !form.hasCurve) throw new Error(NO_CURVE);
      if (form.asksForModel && !form.model) throw new Error("The printer's model is missing. Choose it in the first step.");
      Object.assign(mine, await task("review", form.wishes()));
    } catch (error) {
      mine.problem = error.message;
    }
    if (mine === review) redraw();
  }

  sheet.onsubmit = async (event) => {
    event.preventDefault();
    if (step < LAST) return go(step + 1);
    review = {};
    redraw();
    await save(form.wishes()).catch((error) => (review = { problem: error.message }));
    redraw();
  };
  takeDrops(([file]) => step === CURVE_STEP && takeCurve(form, redraw, file));
  fill(page, sheet);
  go(step);
}
