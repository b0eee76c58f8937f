// What came of a curve and its wedge: how they were understood, the errors, and the corrected curve.

import { download } from "../parts/controls.js";
import { box, button, card, element, folded, notes, table, text } from "../parts/dom.js";
import { column, inksFacts, largest, plot } from "../parts/plot.js";

/** @import { Inks, Series } from "../parts/plot.js" */
/**
 * @typedef {{ notes: string[], banding: Record<string, { score?: number, flaws: string[] }>, understood?: string,
 *   steps?: number[][], before: number[], after?: number[], worst?: { before: number, after: number },
 *   inks_before?: Inks, inks?: Inks, quad?: string, name: string, question: string,
 *   choices?: { words: string, wishes: { columns?: string[] } }[] }} Corrected
 */

const USUAL_TOLERANCE = 1;

/** @param {Corrected} found */
function understood({ understood: words, notes: remarks, steps }) {
  if (!words && !remarks.some(Boolean)) return null;
  const rows = steps?.map((step) => step.map((value) => value?.toFixed(2) ?? ""));
  const all = rows && folded("Every step", table("The steps", ["Blackness", "L*", "a*", "b*"], rows));
  return card("How it was understood", words && text("", words), notes("warn", remarks), all);
}

/** @param {Corrected} found */
function errors({ steps, before, after }) {
  if (!steps) return null;
  const top = 1.15 * largest(before, after ?? [], USUAL_TOLERANCE);
  /** @type {Series[]} */
  const series = [{ x: column(steps, 0), y: before, className: "earlier", dots: true, name: "Before, as measured" }];
  if (after) series.push({ y: after, className: "lightness", name: "After, as predicted" });
  const label = `The error in L* at each step, up to ${largest(before).toFixed(2)}.`;
  const remark = "Above zero is too light. Green is within 1.";
  return card("Error in L*", plot({ label, range: [-top, top], limit: USUAL_TOLERANCE, series, remark }));
}

/** @param {Corrected} found */
function banding(found) {
  const parts = Object.entries(found.banding).flatMap(([when, { score, flaws }]) => [
    element(
      "h3",
      {},
      when === "before" ? "The curve as it is" : "The corrected curve",
      score != null && `: ripples up to ${score.toFixed(2)}`,
    ),
    notes("warn", flaws) ||
      text("soft", score == null ? "No ink has a cliff." : "Nothing that should show in a smooth sky."),
  ]);
  const caution =
    found.steps && text("soft", `A wedge of ${found.steps.length} steps cannot show what lies between them.`);
  return parts.length > 0 && card("Banding", parts, caution);
}

/** @param {Corrected} found @param {string} quad */
function offer({ name, worst }, quad) {
  const headline = worst
    ? `Worst ΔL*: ${worst.before.toFixed(2)} as measured, ${worst.after.toFixed(2)} predicted`
    : "The correction is in the curve";
  const words = box(
    "",
    element("h2", {}, headline),
    text("soft", "Print a wedge through the new curve to confirm it."),
  );
  return box(
    "card",
    box(
      "title",
      words,
      button("download", `Download ${name}`, () => download(name, new Blob([quad])), "main"),
    ),
  );
}

/** @param {Corrected} found */
export function results(found) {
  const { inks, inks_before: before, quad } = found;
  const inkCard = before && card("Inks", plot(inks ? inksFacts(inks, before, "Dashed: before.") : inksFacts(before)));
  const columns = box("columns", box("stack", errors(found), understood(found)), box("stack", inkCard, banding(found)));
  return box("stack", quad && offer(found, quad), columns);
}
