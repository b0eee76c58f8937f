// Plots over blackness from 0 to 100. Positions are percentages, so a plot fits any width.

import { box, element, fill, shape } from "./dom.js";

export const LEVELS = Array.from({ length: 256 }, (_, level) => level / 2.55);
const CHANNELS = ["K", "C", "M", "Y", "LC", "LM", "LK", "LLK"];
const MOST_TICKS = 6;

export const column = (rows, index) => rows.map((row) => row[index]);
export const largest = (...lists) => Math.max(0, ...lists.flat().map((value) => Math.abs(value ?? 0)));
const inkClass = (channel) => `ink-${CHANNELS.includes(channel) ? CHANNELS.indexOf(channel) : 8 + (channel.charCodeAt(0) % 3)}`;

function ticks([low, high]) {
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].find((each) => (high - low) / each <= MOST_TICKS) ?? 100;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => +((first + index) * step).toFixed(1));
}

// A series has `y`, and may have `x`, `dots`, a `spread` to each side, a `name` for the legend or a `label` at its peak.
function drawing({ label, range, limit, series }) {
  const down = (value) => (100 * (range[1] - value)) / (range[1] - range[0]);
  const known = series.map(({ x = LEVELS, ...rest }) => ({ ...rest, places: x.map((at, i) => [at, rest.y[i], i]).filter(([, y]) => y != null) }));
  const outline = (places, offset = () => 0) => places.map(([x, y, i]) => `${x.toFixed(2)},${down(y + offset(i)).toFixed(2)}`);
  const lines = known.flatMap(({ places, spread, className, dots }) => [
    spread && shape("polygon", { class: className, points: [...outline(places, (i) => spread[i]), ...outline(places, (i) => -spread[i]).reverse()].join(" ") }),
    shape("polyline", { class: `${className}${dots ? " thin" : ""}`, points: outline(places).join(" ") }),
  ]);
  const marks = known.flatMap(({ places, className, dots, label: name }) => {
    if (dots) return places.map(([x, y]) => shape("circle", { class: className, cx: `${x}%`, cy: `${down(y)}%`, r: places.length > 100 ? ".12em" : ".25em" }));
    if (!name) return [];
    const [x, y] = places.reduce((top, place) => (place[1] > top[1] ? place : top));
    return shape("text", { class: `name ${className}`, x: `${x}%`, y: `${down(y)}%`, dy: "-.4em", "text-anchor": x > 95 ? "end" : "middle" }, name);
  });
  const scale = ticks(range).flatMap((value) => [
    shape("line", { class: value ? "grid" : "grid zero", x1: 0, x2: "100%", y1: `${down(value)}%`, y2: `${down(value)}%` }),
    shape("text", { x: -6, y: `${down(value)}%`, dy: ".35em", "text-anchor": "end" }, `${value}`),
  ]);
  const ends = { 0: ["paper", "start"], 100: ["black", "end"] };
  const across = [0, 25, 50, 75, 100].map((at) => shape("text", { x: `${at}%`, y: "100%", dy: "1.3em", "text-anchor": ends[at]?.[1] ?? "middle" }, ends[at]?.[0] ?? `${at}`));
  const band = limit && shape("rect", { class: "band", x: 0, width: "100%", y: `${down(limit)}%`, height: `${down(-limit) - down(limit)}%` });
  const stretched = shape("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, ...lines);
  return shape("svg", { role: "img", "aria-label": label }, band, ...scale, ...across, stretched, ...marks);
}

// Its `area` may be given handles, which outlast each `show`.
export function plot(facts) {
  const picture = box("picture");
  const area = box("plot", picture);
  const caption = element("figcaption", { className: "soft" });
  const key = ({ name, className, dots }) => name && element("span", { className }, `${dots ? "●" : className.includes("dashed") ? "╌" : "━"} ${name}`);
  const show = (present) => {
    fill(picture, drawing(present));
    fill(caption, ...present.series.map(key), present.remark && element("span", {}, present.remark));
  };
  if (facts) show(facts);
  return Object.assign(element("figure", {}, area, caption), { area, show });
}

// `others` are drawn dashed behind.
export function inksFacts(inks, others = {}, remark = "") {
  const of = (each, isBehind) => Object.entries(each).map(([ink, y]) => ({ y, className: `${inkClass(ink)}${isBehind ? " dashed" : ""}`, label: !isBehind && ink }));
  const peaks = Object.entries(inks).map(([ink, amounts]) => `${ink} up to ${largest(amounts).toFixed(0)}%`);
  const range = [0, 1.12 * largest(...Object.values(inks), ...Object.values(others))];
  return { label: `The inks from paper to black: ${peaks.join(", ")}.`, range, series: [...of(others, true), ...of(inks)], remark: `Ink in percent. ${remark}` };
}

export function ramp(label, colours) {
  const steps = colours.map((colour, index) => shape("rect", { x: index, width: 1.1, height: 1, fill: colour ?? "none" }));
  const attributes = { class: "ramp", role: "img", "aria-label": label, viewBox: `0 0 ${colours.length} 1`, preserveAspectRatio: "none", "shape-rendering": "crispEdges" };
  return shape("svg", attributes, ...steps);
}
