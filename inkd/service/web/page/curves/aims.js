// The three things to drag. Each gives its card and a function that shows a prediction in it.
// `edits` is what has been changed, and `edit` changes one of its keys.

import { select } from "../parts/controls.js";
import { box, button, clamp, draw, element, text } from "../parts/dom.js";
import { LEVELS, column, inksFacts, largest, plot } from "../parts/plot.js";
import { TARGETS, TONES } from "../parts/presets.js";
import { placeHandles } from "./handles.js";

const [TARGET_PLACES, TONE_PLACES] = [[10, 30, 50, 70, 90], [15, 35, 55, 75, 90]];
// In L* and b*: the least that each plot shows to either side, and how near two points of the target may come.
const [TARGET_REACH, TONE_REACH, LEAST_FALL] = [12, 7, 1];
const MOST_TONE = 30;
const DRAWN = "drawn";

const at = (levels, blackness) => levels[Math.round(2.55 * blackness)];
const rounded = (value) => Math.round(100 * value) / 100;
const replaced = (points, index, value) => points.map((point, place) => (place === index ? [point[0], rounded(value)] : point));
// Twice the standard deviation, which holds about 19 times in 20.
const spread = (view, axis) => column(view.uncertainty, axis).map((deviation) => 2 * deviation);

function withPresets(title, presets, key, edits, edit) {
  const [figure, choice] = [plot(), box("")];
  const showChoice = () => {
    const value = Array.isArray(edits[key]) ? DRAWN : (edits[key] ?? null);
    const options = [[null, "As it is"], ...presets, ...(value === DRAWN ? [[DRAWN, "Drawn by hand"]] : [])];
    draw(choice, value, () => [select("Start from", options, value, (name) => name !== DRAWN && edit(key, name))]);
  };
  return { figure, showChoice, card: box("card", box("title", element("h2", {}, title), choice), figure) };
}

export function targetAim(edits, edit) {
  const { figure, showChoice, card } = withPresets("Target", TARGETS, "target", edits, edit);
  let reach = TARGET_REACH;
  function show(view) {
    const aim = view.aims.lightness;
    const line = (blackness) => aim[0] + ((aim[255] - aim[0]) * blackness) / 100;
    const off = (levels) => levels.map((value, level) => value - line(LEVELS[level]));
    const isDrawn = Array.isArray(edits.target);
    const points = isDrawn ? edits.target : [0, ...TARGET_PLACES, 100].map((place) => [place, rounded(line(place) + at(off(aim), place))]);
    // The scale stands still under a drag.
    if (!isDrawn) reach = Math.max(TARGET_REACH, 1.2 * largest(off(aim)));
    const series = [
      { y: off(column(view.in_force.lab, 0)), className: "earlier dashed", name: `v${view.in_force.version}` },
      { y: off(column(view.lab, 0)), spread: spread(view, 0), className: "lightness", name: "Predicted" },
    ];
    figure.show({ label: "The predicted L*, less a straight line.", range: [-reach, reach], series, remark: "L* off a straight line. Up is lighter." });
    const handle = ([place, value], index) => ({
      label: `Lightness at blackness ${place}`,
      words: `L* ${value.toFixed(1)}`,
      value,
      least: Math.max(points[index + 2][1] + LEAST_FALL, line(place) - reach),
      most: Math.min(points[index][1] - LEAST_FALL, line(place) + reach),
      step: 0.5,
      span: 2 * reach,
      x: place,
      y: 50 - (50 * (value - line(place))) / reach,
      onmove: (moved) => edit("target", replaced(points, index + 1, moved)),
    });
    placeHandles(figure.area, points.slice(1, -1).map(handle));
    showChoice();
  }
  return { card, show };
}

export function toneAim(edits, edit) {
  const { figure, showChoice, card } = withPresets("Tone", TONES, "tone", edits, edit);
  const without = text("soft", "This curve has no toner that inkd can steer, so its tone is that of its inks or its process.");
  let range = null;
  card.append(without);
  function show(view) {
    const [aim, tone, before] = [view.aims.tone, column(view.lab, 2), column(view.in_force.lab, 2)];
    const isDrawn = Array.isArray(edits.tone);
    const own = edits.tone == null && view.tone_points.length > TONE_PLACES.length && view.tone_points;
    const points = isDrawn ? edits.tone : own || [0, ...TONE_PLACES].map((place) => [place, rounded(at(aim, place))]);
    const all = [...aim, ...tone, ...before];
    if (!isDrawn || !range) range = [Math.min(tone[0] - TONE_REACH, Math.min(...all) - 1), Math.max(tone[0] + TONE_REACH, Math.max(...all) + 1)];
    const series = [
      { y: before, className: "earlier dashed", name: `v${view.in_force.version}` },
      { y: tone, spread: spread(view, 2), className: "tone", name: "Predicted" },
    ];
    figure.show({ label: "The predicted b* from paper to black.", range, series, remark: "b*. Up is warmer." });
    const handle = ([place, value], index) => ({
      label: `Tone at blackness ${place}`,
      words: `b* ${value.toFixed(1)}`,
      value,
      least: Math.max(range[0], -MOST_TONE),
      most: Math.min(range[1], MOST_TONE),
      step: 0.25,
      span: range[1] - range[0],
      x: place,
      y: (100 * (range[1] - value)) / (range[1] - range[0]),
      onmove: (moved) => edit("tone", replaced(points, index, moved)),
    });
    placeHandles(figure.area, view.can_tone ? points.map(handle).filter(({ x }) => x > 0) : []);
    without.hidden = view.can_tone;
    if (view.can_tone) showChoice();
  }
  return { card, show };
}

export function handoverAim(edits, edit) {
  const [figure, lanes] = [plot(), box("lanes")];
  const automatic = button("automatic", "Leave them to inkd", () => edit("handovers", {}));
  figure.prepend(lanes);
  function show(view) {
    const asked = edits.handovers ?? view.asked_handovers;
    const lightness = column(view.lab, 0);
    // Between two levels, so that small steps add up.
    const blacknessOf = (wanted) => {
      const level = clamp(lightness.findLastIndex((value) => value >= wanted), 0, 254);
      return (level + clamp((lightness[level] - wanted) / (lightness[level] - lightness[level + 1] || 1), 0, 1)) / 2.55;
    };
    const handle = ([ink, found], index) => {
      const wanted = asked[ink] ?? found;
      const value = blacknessOf(wanted);
      const onmove = (moved) => edit("handovers", { ...asked, [ink]: rounded(clamp(at(lightness, moved), 1, 99)) });
      return { name: ink, label: `Where ${ink} begins`, words: `${ink} begins at L* ${wanted.toFixed(0)}`, value, least: 1, most: 98, step: 2, span: 100, x: value, y: index % 2 ? 74 : 26, onmove };
    };
    const handles = Object.entries(view.handovers).map(handle);
    figure.show(inksFacts(view.inks, {}, handles.length ? "Drag an ink's name to where it should begin." : "This curve's mixtures are kept."));
    placeHandles(lanes, handles, true);
    lanes.hidden = !handles.length;
    automatic.hidden = !Object.keys(asked).length;
  }
  return { card: box("card", box("title", element("h2", {}, "Hand-overs"), automatic), figure), show };
}
