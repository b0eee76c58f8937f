// The three things to drag. Each card is drawn from a prediction, and changes one key of the edits.

import { select } from "../parts/controls.js";
import { box, button, clamp, element, text } from "../parts/dom.js";
import { column, inksFacts, LEVELS, largest, plot } from "../parts/plot.js";
import { TARGETS, TONES } from "../parts/presets.js";
import { handle } from "./handles.js";

/** @import { Child } from "../parts/dom.js" */
/** @import { Edits, Prediction } from "./prediction.js" */

const TARGET_PLACES = [10, 30, 50, 70, 90];
const TONE_PLACES = [15, 35, 55, 75, 90];
// In L* and b*: the least that each plot shows to either side, and how near two points of the target may come.
const [TARGET_REACH, TONE_REACH, LEAST_FALL] = [12, 7, 1];
const MOST_TONE = 30;
const DRAWN = "drawn";
const NO_TONER = "This curve has no toner that inkd can steer, so its tone is that of its inks or its process.";

// The scales stand still under a drag.
/** @type {{ target?: number, tone?: number[] }} */
const scales = {};

/** @param {number[]} levels @param {number} blackness */
const at = (levels, blackness) => levels[Math.round(2.55 * blackness)];
/** @param {number} value */
const rounded = (value) => Math.round(100 * value) / 100;
/** @param {number[][]} points @param {number} index @param {number} value */
const replaced = (points, index, value) =>
  points.map((point, place) => (place === index ? [point[0], rounded(value)] : point));
/** Twice the standard deviation, which holds about 19 times in 20. @param {Prediction} view @param {number} axis */
const spread = (view, axis) => column(view.uncertainty, axis).map((deviation) => 2 * deviation);
/** @param {string} title @param {Child} control @param {Child[]} content */
const aimCard = (title, control, ...content) =>
  box("card", box("title", element("h2", {}, title), control), ...content);

/** @param {[string, string][]} presets @param {Edits} edits @param {"target" | "tone"} key */
function startFrom(presets, edits, key) {
  const edit = edits[key];
  const value = Array.isArray(edit) ? DRAWN : (edit ?? "");
  /** @type {[string, string][]} */
  const options = [["", "As it is"], ...presets];
  if (value === DRAWN) options.push([DRAWN, "Drawn by hand"]);
  return select("Start from", options, value, (name) => {
    if (name !== DRAWN) edits[key] = name || undefined;
  });
}

/** @param {Prediction} view @param {Edits} edits */
export function targetCard(view, edits) {
  const aim = view.aims.lightness;
  const line = (/** @type {number} */ blackness) => aim[0] + ((aim[255] - aim[0]) * blackness) / 100;
  const off = (/** @type {number[]} */ levels) => levels.map((value, level) => value - line(LEVELS[level]));
  const drawn = Array.isArray(edits.target) ? edits.target : null;
  const points =
    drawn ?? [0, ...TARGET_PLACES, 100].map((place) => [place, rounded(line(place) + at(off(aim), place))]);
  const reach =
    (drawn && scales.target) ||
    Math.max(TARGET_REACH, 1.2 * largest(points.map(([place, value]) => value - line(place))));
  scales.target = reach;
  const series = [
    { y: off(column(view.in_force.lab, 0)), className: "earlier dashed", name: `v${view.in_force.version}` },
    { y: off(column(view.lab, 0)), spread: spread(view, 0), className: "lightness", name: "Predicted" },
  ];
  const handles = points.slice(1, -1).map(([place, value], index) =>
    handle({
      label: `Lightness at blackness ${place}`,
      words: `L* ${value.toFixed(1)}`,
      value,
      least: Math.max(points[index + 2][1] + LEAST_FALL, line(place) - reach),
      most: Math.min(points[index][1] - LEAST_FALL, line(place) + reach),
      step: 0.5,
      span: 2 * reach,
      x: place,
      y: 50 - (50 * (value - line(place))) / reach,
      onmove: (moved) => (edits.target = replaced(points, index + 1, moved)),
    }),
  );
  const facts = { label: "The predicted L*, less a straight line.", range: [-reach, reach], series };
  const figure = plot({ ...facts, remark: "L* off a straight line. Up is lighter." }, { handles });
  return aimCard("Target", startFrom(TARGETS, edits, "target"), figure);
}

/** @param {Prediction} view @param {Edits} edits */
export function toneCard(view, edits) {
  const [aim, tone, before] = [view.aims.tone, column(view.lab, 2), column(view.in_force.lab, 2)];
  const drawn = Array.isArray(edits.tone) ? edits.tone : null;
  const own = !edits.tone && view.tone_points.length > TONE_PLACES.length ? view.tone_points : null;
  const points = drawn ?? own ?? [0, ...TONE_PLACES].map((place) => [place, rounded(at(aim, place))]);
  const all = [...column(points, 1), ...aim, ...tone, ...before];
  const range = (drawn && scales.tone) || [
    Math.min(tone[0] - TONE_REACH, Math.min(...all) - 1),
    Math.max(tone[0] + TONE_REACH, Math.max(...all) + 1),
  ];
  scales.tone = range;
  const series = [
    { y: before, className: "earlier dashed", name: `v${view.in_force.version}` },
    { y: tone, spread: spread(view, 2), className: "tone", name: "Predicted" },
  ];
  const handles = points.map(
    ([place, value], index) =>
      view.can_tone &&
      place > 0 &&
      handle({
        label: `Tone at blackness ${place}`,
        words: `b* ${value.toFixed(1)}`,
        value,
        least: Math.max(range[0], -MOST_TONE),
        most: Math.min(range[1], MOST_TONE),
        step: 0.25,
        span: range[1] - range[0],
        x: place,
        y: (100 * (range[1] - value)) / (range[1] - range[0]),
        onmove: (moved) => (edits.tone = replaced(points, index, moved)),
      }),
  );
  const figure = plot(
    { label: "The predicted b* from paper to black.", range, series, remark: "b*. Up is warmer." },
    { handles },
  );
  return aimCard(
    "Tone",
    view.can_tone && startFrom(TONES, edits, "tone"),
    figure,
    !view.can_tone && text("soft", NO_TONER),
  );
}

/** @param {Prediction} view @param {Edits} edits */
export function handoverCard(view, edits) {
  const asked = edits.handovers ?? view.asked_handovers;
  const lightness = column(view.lab, 0);
  /** Between two levels, so that small steps add up. @param {number} wanted */
  function blacknessOf(wanted) {
    const level = clamp(lightness.filter((value) => value >= wanted).length - 1, 0, 254);
    return (level + clamp((lightness[level] - wanted) / (lightness[level] - lightness[level + 1] || 1), 0, 1)) / 2.55;
  }
  const handles = Object.entries(view.handovers).map(([ink, found], index) => {
    const wanted = asked[ink] ?? found;
    const value = blacknessOf(wanted);
    const onmove = (/** @type {number} */ moved) =>
      (edits.handovers = { ...asked, [ink]: rounded(clamp(at(lightness, moved), 1, 99)) });
    const words = { name: ink, label: `Where ${ink} begins`, words: `${ink} begins at L* ${wanted.toFixed(0)}` };
    return handle(
      { ...words, value, least: 1, most: 98, step: 2, span: 100, x: value, y: index % 2 ? 74 : 26, onmove },
      true,
    );
  });
  const remark = handles.length ? "Drag an ink's name to where it should begin." : "This curve's mixtures are kept.";
  const automatic =
    Object.keys(asked).length > 0 && button("automatic", "Leave them to inkd", () => (edits.handovers = {}));
  return aimCard(
    "Hand-overs",
    automatic,
    plot(inksFacts(view.inks, {}, remark), { lanes: handles.length > 0 && box("lanes", handles) }),
  );
}
