// A profile's records: a curve, its proof, two curves compared, and all that has happened.

import { box, card, link, moment, notes, table, text, worded } from "../parts/dom.js";
import { column, inksFacts, largest, plot, ramp } from "../parts/plot.js";

/** @import { Child } from "../parts/dom.js" */
/** @import { Inks } from "../parts/plot.js" */
/** @import { Profile, Tolerance } from "../parts/status.js" */
/**
 * @typedef {{ sheet: string, blackness: number[], colours: (string | null)[], lightness_error: number[],
 *   tone_error: (number | null)[], tolerance: Tolerance }} Proof
 * @typedef {{ sheet: string, levels: number[][], colours: (string | null)[] }} Today
 * @typedef {{ version: number, download: string, has_profiles: boolean, message: string, inks: Inks, other_setup: string,
 *   other_goal: string, other_aims: string[], like: [string, number] | null, proof: Proof | null, today: Today | null }} Version
 * @typedef {{ id: string, title: string, headline: string, message: string, cause: string | null, ended_at: number,
 *   report: string | null, sheets: number, worst_lightness: number | null, worst_tone: number | null,
 *   findings: { code: string, help: string, facts: { mid_grey?: number } }[] }} Run
 * @typedef {{ in_force: number | null, versions: { version: number, released_at: number }[], runs: Run[],
 *   rollbacks: { version: number, at: number }[], notes: { at: number, text: string }[],
 *   prints: { at: number, text: string }[], like: [string, number] | null }} History
 */

export const DATE = { day: "numeric", month: "short", year: "numeric" };

/** @param {Profile} profile @param {Version} curve */
export function proofCard(profile, { version, proof, message }) {
  if (!proof)
    return card("Proof", text("warn", `Version ${version} has no proof to show.`), text("soft", worded(message)));
  const { blackness: x, lightness_error: lightness, tone_error: tone, tolerance } = proof;
  const top = 1.2 * largest(lightness, tone, tolerance.lightness);
  const series = [
    ...(tone.some((error) => error !== null) ? [{ x, y: tone, className: "tone", dots: true, name: "Δb*" }] : []),
    { x, y: lightness, className: "lightness", dots: true, name: "ΔL*" },
  ];
  const remark = "As measured, against the aims of its day. Green is the tolerance in L*.";
  const isWithdrawn = profile.curves.some((curve) => curve.version === version && curve.withdrawn);
  return card(
    `Proof: sheet ${proof.sheet}`,
    isWithdrawn &&
      text("warn", "This curve no longer counts as proved: later sheets show that its proof may have passed by luck."),
    plot({ label: message, range: [-top, top], limit: tolerance.lightness, series, remark }),
    ramp("The proof's patches as they were read", proof.colours),
    text("soft", worded(message)),
  );
}

/** @param {Version} curve @param {Version | null} second */
export function curveCard(curve, second) {
  const cautions = [
    curve.other_setup &&
      `It was made with ${curve.other_setup}, and cannot be put in force as the paper is set up now.`,
    curve.other_aims.length > 0 &&
      `It was made for other aims than the paper has now: ${curve.other_aims.join(", ").replaceAll("_", " ")}. While it is in force, checks judge it by its own.`,
    curve.other_goal === "tolerance" &&
      "It was made for a looser tolerance than the paper has now. Checks judge it by the present one, which you can change under Set-up.",
  ];
  const profiles = [
    link(`${curve.download}/grey.icc`, "Grey ICC profile"),
    link(`${curve.download}/rgb.icc`, "RGB ICC profile"),
  ];
  return card(
    `Curve v${curve.version}`,
    plot(inksFacts(curve.inks, second?.inks, second ? `Dashed: v${second.version}.` : "")),
    curve.like && text("soft", `It was made to print like v${curve.like[1]} of ${curve.like[0]}.`),
    notes("warn", cautions),
    box("buttons", link(curve.download, `Download curve v${curve.version}`), curve.has_profiles && profiles),
  );
}

/** @param {Version} curve @param {Version} second */
export function inksCompared(curve, second) {
  const none = Array(256).fill(0);
  const rows = Object.keys({ ...curve.inks, ...second.inks }).map((ink) => {
    const [mine, theirs] = [curve.inks[ink] ?? none, second.inks[ink] ?? none];
    const changes = mine.map((amount, level) => amount - theirs[level]);
    const level = changes.map(Math.abs).indexOf(largest(changes));
    const change = `${changes[level] > 0 ? "+" : ""}${changes[level].toFixed(1)}%`;
    return [ink, `${largest(theirs).toFixed(1)}%`, `${largest(mine).toFixed(1)}%`, change, (level / 2.55).toFixed(0)];
  });
  const headings = ["Ink", `Most in v${second.version}`, `in v${curve.version}`, "Largest change", "at blackness"];
  return card("Inks compared", table("Inks compared", headings, rows));
}

/** @param {Version} curve @param {Version} second */
export function printsCompared({ version, today }, { version: other, today: otherToday }) {
  if (!today || !otherToday)
    return card(
      "Prints compared",
      text("soft", "The twin cannot predict both, since the set-up or the mixtures differ."),
    );
  const [lightness, tone] = [1, 3].map((axis) =>
    column(today.levels, axis).map((value, level) => value - otherToday.levels[level][axis]),
  );
  const top = 1.2 * largest(lightness, tone, 0.5);
  const words = `v${version} differs from v${other} by up to ${largest(lightness).toFixed(1)} L* and ${largest(tone).toFixed(1)} b*.`;
  const series = [
    { y: tone, className: "tone", name: "b*" },
    { y: lightness, className: "lightness", name: "L*" },
  ];
  const remark = `v${version} less v${other}, predicted for the printer as of sheet ${today.sheet}.`;
  /** @param {number} number @param {Today} print */
  const greys = (number, print) => box("", text("soft", `v${number}`), ramp(`The greys of v${number}`, print.colours));
  return card(
    "Prints compared",
    text("", words),
    plot({ label: words, range: [-top, top], series, remark }),
    greys(version, today),
    greys(other, otherToday),
  );
}

/** @param {History} history */
export function historyCard({ runs, rollbacks, prints, notes: noted }) {
  const figure = (/** @type {number | null | undefined} */ value) => value?.toFixed(2) ?? "";
  const grainOf = (/** @type {Run} */ run) => run.findings.find(({ code }) => code === "graininess")?.facts.mid_grey;
  const headings = [
    "When",
    "What",
    "Result",
    "Sheets",
    "ΔL*",
    "Δb*",
    ...(runs.some((run) => grainOf(run) !== undefined) ? ["Grain"] : []),
  ];
  /** @type {{ at: number, cells: Child[] }[]} */
  const rows = [
    ...rollbacks.map(({ version, at }) => ({ at, cells: ["Rollback", `v${version} put in force`] })),
    ...noted.map(({ at, text: words }) => ({ at, cells: ["Note", words] })),
    ...prints.map(({ at, text: words }) => ({ at, cells: ["Print", words] })),
    ...runs.map((run) => {
      const name = `${run.title} ${run.id}`;
      const why = run.cause && run.cause !== "cancelled" && `. ${run.message}`;
      const result = [link(run.findings[0].help, run.headline), why];
      const figures = [run.worst_lightness, run.worst_tone, grainOf(run)].map(figure);
      return {
        at: run.ended_at,
        cells: [run.report ? link(run.report, name) : name, result, `${run.sheets}`, ...figures],
      };
    }),
  ].sort((one, another) => another.at - one.at);
  const filled = rows.map(({ at, cells }) => headings.map((_, place) => (place ? cells[place - 1] : moment(at, DATE))));
  return card("History", table("History", headings, filled));
}
