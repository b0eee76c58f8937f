// Plots over blackness from 0 to 100. Positions are percentages, so a plot fits any width.

import { box, element, shape } from "./dom.js";

/** @import { Child } from "./dom.js" */
/**
 * It may have a `spread` to each side, a `name` for the legend, or a `label` at its peak.
 * @typedef {{ y: (number | null)[], className: string, x?: number[], dots?: boolean, spread?: number[], name?: string,
 *   label?: string }} Series
 */
/** @typedef {{ label: string, range: number[], series: Series[], limit?: number, remark?: string }} Facts */
/** @typedef {Record<string, number[]>} Inks */

export const LEVELS = Array.from({ length: 256 }, (_, level) => level / 2.55);
const CHANNELS = ["K", "C", "M", "Y", "LC", "LM", "LK", "LLK"];
const MOST_TICKS = 6;
// In percent of the smallest plot.
const [LABEL_WIDTH, LABEL_HEIGHT] = [11, 11];

/** @param {number[][]} rows @param {number} index */
export const column = (rows, index) => rows.map((row) => row[index]);
/** @param {(number | (number | null)[])[]} lists */
export const largest = (...lists) => Math.max(0, ...lists.flat().map((value) => Math.abs(value ?? 0)));
/** @param {string} channel */
const inkClass = (channel) =>
  `ink-${CHANNELS.includes(channel) ? CHANNELS.indexOf(channel) : 8 + (channel.charCodeAt(0) % 3)}`;

/** @param {number[]} range */
function ticks([low, high]) {
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].find((each) => (high - low) / each <= MOST_TICKS) ?? 100;
  const first = Math.ceil(low / step);
  return Array.from(
    { length: Math.floor(high / step) - first + 1 },
    (_, index) => +((first + index) * step).toFixed(1),
  );
}

/** @param {Series} series */
const placesOf = ({ x = LEVELS, y, spread }) =>
  x.flatMap((at, index) => (y[index] == null ? [] : [{ x: at, y: y[index], spread: spread?.[index] ?? 0 }]));

/** Each at its peak, or above it where another is in the way. @param {Series[]} series @param {(value: number) => number} down */
function labels(series, down) {
  const peaks = series.flatMap((each) => {
    const peak = each.label && placesOf(each).reduce((top, place) => (place.y > top.y ? place : top));
    return peak ? [{ ...each, across: peak.x, below: down(peak.y) }] : [];
  });
  /** @type {typeof peaks} */
  const placed = [];
  for (const peak of peaks.sort((one, other) => one.below - other.below)) {
    const isFree = (/** @type {number} */ below) =>
      placed.every(
        (each) => Math.abs(each.across - peak.across) >= LABEL_WIDTH || Math.abs(each.below - below) >= LABEL_HEIGHT,
      );
    const nearest = Array.from({ length: 101 }, (_, below) => below).sort(
      (one, other) => Math.abs(one - peak.below) - Math.abs(other - peak.below),
    );
    placed.push({ ...peak, below: nearest.find(isFree) ?? peak.below });
  }
  return placed.map(({ className, label, across, below }) => {
    const place = { x: `${across}%`, y: `${below}%`, dy: "-.4em", "text-anchor": across > 95 ? "end" : "middle" };
    return shape("text", { class: `name ${className}`, ...place }, label);
  });
}

/** @param {Facts} facts */
function drawing({ label, range, limit, series }) {
  const down = (/** @type {number} */ value) => (100 * (range[1] - value)) / (range[1] - range[0]);
  /** @param {Series} each @param {number} side */
  const outline = (each, side) =>
    placesOf(each).map(({ x, y, spread }) => `${x.toFixed(2)},${down(y + side * spread).toFixed(2)}`);
  const lines = series.flatMap((each) => [
    each.spread &&
      shape("polygon", {
        class: each.className,
        points: [...outline(each, 1), ...outline(each, -1).reverse()].join(" "),
      }),
    shape("polyline", { class: `${each.className}${each.dots ? " thin" : ""}`, points: outline(each, 0).join(" ") }),
  ]);
  const dots = series.flatMap((each) => {
    const r = each.y.length > 100 ? ".12em" : ".25em";
    return each.dots
      ? placesOf(each).map(({ x, y }) => shape("circle", { class: each.className, cx: `${x}%`, cy: `${down(y)}%`, r }))
      : [];
  });
  const scale = ticks(range).flatMap((value) => [
    shape("line", {
      class: value ? "grid" : "grid zero",
      x1: 0,
      x2: "100%",
      y1: `${down(value)}%`,
      y2: `${down(value)}%`,
    }),
    shape("text", { x: -6, y: `${down(value)}%`, dy: ".35em", "text-anchor": "end" }, `${value}`),
  ]);
  const across = ["paper", "25", "50", "75", "black"].map((words, index) => {
    const anchor = { paper: "start", black: "end" }[words] ?? "middle";
    return shape("text", { x: `${25 * index}%`, y: "100%", dy: "1.3em", "text-anchor": anchor }, words);
  });
  const band =
    limit &&
    shape("rect", {
      class: "band",
      x: 0,
      width: "100%",
      y: `${down(limit)}%`,
      height: `${down(-limit) - down(limit)}%`,
    });
  const stretched = shape("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, lines);
  return shape("svg", { role: "img", "aria-label": label }, band, scale, across, stretched, dots, labels(series, down));
}

/** `handles` lie over it, and `lanes` above it. @param {Facts} facts @param {{ handles?: Child, lanes?: Child }} more */
export function plot(facts, { handles, lanes } = {}) {
  const keys = facts.series.map(({ name, className, dots }) => {
    const sign = dots ? "●" : className.includes("dashed") ? "╌" : "━";
    return name && element("span", { className }, `${sign} ${name}`);
  });
  const caption = element("figcaption", { className: "soft" }, keys, facts.remark && element("span", {}, facts.remark));
  return element("figure", {}, lanes, box("plot", box("picture", drawing(facts)), handles), caption);
}

/** `others` are drawn dashed behind. @param {Inks} inks @param {Inks} others @returns {Facts} */
export function inksFacts(inks, others = {}, remark = "") {
  const behind = Object.entries(others).map(([ink, y]) => ({ y, className: `${inkClass(ink)} dashed` }));
  const inFront = Object.entries(inks).map(([ink, y]) => ({ y, className: inkClass(ink), label: ink }));
  const peaks = Object.entries(inks).map(([ink, amounts]) => `${ink} up to ${largest(amounts).toFixed(0)}%`);
  return {
    label: `The inks from paper to black: ${peaks.join(", ")}.`,
    range: [0, 1.12 * largest(...Object.values(inks), ...Object.values(others), 1)],
    series: [...behind, ...inFront],
    remark: `Ink in percent. ${remark}`,
  };
}

/** @param {string} label @param {(string | null)[]} colours */
export function ramp(label, colours) {
  const steps = colours.map((colour, index) =>
    shape("rect", { x: index, width: 1.1, height: 1, fill: colour ?? "none" }),
  );
  const frame = { viewBox: `0 0 ${colours.length} 1`, preserveAspectRatio: "none", "shape-rendering": "crispEdges" };
  return shape("svg", { class: "ramp", role: "img", "aria-label": label, ...frame }, steps);
}
