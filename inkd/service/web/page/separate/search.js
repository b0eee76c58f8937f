// Searching for inks, and the candidates that were found.

import { task } from "../parts/bench.js";
import { tick } from "../parts/controls.js";
import { button, element, text } from "../parts/dom.js";
import { redraw } from "../parts/view.js";
import { Deed } from "../parts/work.js";
import { swatch } from "./palette.js";
import { adopt, choice, locks, state } from "./state.js";

/** @import { Options } from "../parts/bench.js" */
/** @import { Basis, Candidate, Choice, Stock } from "./state.js" */

const FIGURES = "The first figure is the mean error, and the second what is added for lost range and dull highlights.";

const searching = new Deed();
/** A ranking holds for one picture, stock and way of mapping, and is whole only for the locks that it was made with. */
let ranking = { basis: "", locks: "", isFinished: false, candidates: /** @type {Candidate[]} */ ([]) };

/** @param {Choice} choice */
export const named = ({ inks, paper }) => `${inks.join(", ")} on ${paper}`;
/** @param {Choice} one */
const keyOf = ({ inks, paper }) => JSON.stringify([paper, [...inks].sort()]);

/** @param {Candidate} candidate */
function keepsTheLocks({ paper, inks }) {
  const locked = locks();
  return (
    (locked.paper ?? paper) === paper && inks.length === locked.count && locked.inks.every((ink) => inks.includes(ink))
  );
}

/** @param {() => Basis | null} basis */
async function search(basis) {
  const mine = { ...ranking, basis: JSON.stringify(basis()), locks: JSON.stringify(locks()), isFinished: false };
  mine.candidates = [];
  ranking = mine;
  const before = JSON.stringify([choice(), locks()]);
  /** @param {Options} options */
  function work({ signal, onprogress }) {
    /** @param {{ candidates?: Candidate[] }} news */
    function hear(news) {
      mine.candidates = news.candidates ?? mine.candidates;
      onprogress?.(news);
      redraw();
    }
    return task("search", { ...basis(), ...locks() }, { signal, onprogress: hear });
  }
  const found = await searching.run("Searching", work, basis);
  if (!found) return;
  Object.assign(mine, found, { isFinished: true });
  // Whatever has been chosen by hand meanwhile stays.
  if (before === JSON.stringify([choice(), locks()])) adopt(mine.candidates[0]);
}

/** @param {() => Basis | null} basis */
export function searchControls(basis) {
  const isSettled = state.slots.every(({ isLocked }) => isLocked);
  return element(
    "div",
    { id: "search", className: "stack" },
    !state.slots[0].isLocked && tick("Only white papers", state.onlyWhite, (isOn) => (state.onlyWhite = isOn)),
    button("search", "Search for the rest", () => search(basis), "main", { disabled: isSettled || !basis() }),
    text("soft", isSettled ? "Everything is locked." : "It keeps what is locked."),
    searching.view(),
  );
}

function standing() {
  if (ranking.locks !== JSON.stringify(locks()))
    return "These are from a search with other locks. Search again for the best.";
  return ranking.isFinished ? "The best first." : "The best on the papers tried so far.";
}

/** @param {Basis | null} basis @param {Stock} stock */
export function candidatesCard(basis, stock) {
  const candidates = ranking.basis === JSON.stringify(basis) ? ranking.candidates.filter(keepsTheLocks) : [];
  const tiles = candidates.map((candidate, index) => {
    const swatches = [...candidate.inks.map((ink) => swatch(ink, stock.inks)), swatch(candidate.paper, stock.papers)];
    const figure = element("b", {}, `${index + 1}. ΔE ${candidate.error.toFixed(2)} + ${candidate.faults.toFixed(2)}`);
    const content = [
      element("img", { src: candidate.preview, alt: "" }),
      element("span", {}, swatches),
      figure,
      named(candidate),
    ];
    return button(named(candidate), content, () => adopt(candidate), "", {
      "aria-pressed": keyOf(candidate) === keyOf(choice()),
    });
  });
  const words = [element("h2", {}, "Candidates"), text("soft", `${standing()} ${FIGURES}`)];
  return (
    tiles.length > 0 &&
    element("div", { id: "found", className: "card" }, words, element("div", { id: "candidates" }, tiles))
  );
}
