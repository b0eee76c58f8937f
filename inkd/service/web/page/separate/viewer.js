// Two pictures side by side, under one pan and zoom.

import { clamp, element } from "../parts/dom.js";
import { redraw } from "../parts/view.js";
import { state } from "./state.js";

/** @import { Child } from "../parts/dom.js" */
/** Is given a place in the picture, as shares of its width and height, and whether it came by key.
 * @typedef {(place: number[], isByKey: boolean) => unknown} OnPick */
/** @template Kind @typedef {Kind & { currentTarget: HTMLElement }} OnPane */

const MOST_ZOOM = 16;
const ZOOM_STEP = 1.5;
/** @type {Record<string, number[]>} */
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Record<string, number>} */
const ZOOMS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
// As a share of what is in view, and in pixels.
const [PAN_STEP, LONGEST_CLICK] = [0.05, 5];
const LABELS = {
  left: "The original. Arrow keys pan both sides, plus and minus zoom, and Enter picks the colour at the centre",
  right: "The result. Arrow keys pan both sides, and plus and minus zoom",
};

/** @type {Map<number, number[]>} */
const touches = new Map();
let paneSize = [1, 1];
let travelled = 0;

const measurer = new ResizeObserver(([{ target }]) => {
  if (target.isConnected) paneSize = [target.clientWidth, target.clientHeight];
  redraw();
});
/** @param {Element | null} node */
const measure = (node) => (node ? measurer.observe(node) : measurer.disconnect());

/** @param {number[]} size */
const drawnSize = (size) =>
  size.map((side) => side * state.zoom * Math.min(paneSize[0] / size[0], paneSize[1] / size[1]));

/** @param {number[]} centre */
function moveTo(centre) {
  state.centre = centre.map((share) => clamp(share, 0, 1));
}

/** The place `about` stays where it is. @param {number} factor */
export function zoomBy(factor, about = state.centre) {
  const before = state.zoom;
  state.zoom = clamp(before * factor, 1, MOST_ZOOM);
  const kept = state.centre.map((share, axis) => about[axis] + ((share - about[axis]) * before) / state.zoom);
  moveTo(state.zoom === 1 ? [0.5, 0.5] : kept);
}

/** @param {OnPane<MouseEvent>} event @param {number[]} size */
function under({ currentTarget, clientX, clientY }, size) {
  const { left, top, width, height } = currentTarget.getBoundingClientRect();
  const fromMiddle = [clientX - left - width / 2, clientY - top - height / 2];
  return fromMiddle.map((pixels, axis) => state.centre[axis] + pixels / drawnSize(size)[axis]);
}

/** @param {PointerEvent} event @param {number[]} size */
function drag(event, size) {
  const [from, to] = [touches.get(event.pointerId), [event.clientX, event.clientY]];
  if (!from) return;
  /** @param {number[]} one @param {number[]} other */
  const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
  const [, second] = [...touches].find(([id]) => id !== event.pointerId) ?? [];
  touches.set(event.pointerId, to);
  travelled += distance(from, to);
  if (second) zoomBy(distance(to, second) / (distance(from, second) || 1));
  else if (state.zoom > 1)
    moveTo(state.centre.map((share, axis) => share - (to[axis] - from[axis]) / drawnSize(size)[axis]));
}

/** @param {KeyboardEvent} event @param {OnPick} [onpick] */
function press(event, onpick) {
  const { key } = event;
  if (event.ctrlKey || event.metaKey || !(key in PANS || key in ZOOMS || key === "Enter")) return null;
  event.preventDefault();
  if (key in PANS) return moveTo(state.centre.map((share, axis) => share + (PANS[key][axis] * PAN_STEP) / state.zoom));
  return key in ZOOMS ? zoomBy(ZOOMS[key]) : onpick?.(state.centre, true);
}

/** @param {number[]} size @param {OnPick} [onpick] */
const gestures = (size, onpick) => ({
  onpointerdown(/** @type {OnPane<PointerEvent>} */ event) {
    event.currentTarget.setPointerCapture(event.pointerId);
    touches.set(event.pointerId, [event.clientX, event.clientY]);
    travelled = 0;
  },
  onpointermove: (/** @type {PointerEvent} */ event) => drag(event, size),
  onpointerup: (/** @type {PointerEvent} */ event) => touches.delete(event.pointerId),
  onpointercancel: (/** @type {PointerEvent} */ event) => touches.delete(event.pointerId),
  ondblclick: (/** @type {OnPane<MouseEvent>} */ event) => zoomBy(2, under(event, size)),
  onkeydown: (/** @type {KeyboardEvent} */ event) => press(event, onpick),
  // Until it has been clicked, the wheel scrolls the page as everywhere else.
  onwheel(/** @type {OnPane<WheelEvent>} */ event) {
    if (!event.ctrlKey && !document.activeElement?.matches(".pane")) return;
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, under(event, size));
  },
  onclick(/** @type {OnPane<MouseEvent>} */ event) {
    const place = under(event, size);
    return travelled < LONGEST_CLICK && place.every((share) => share >= 0 && share <= 1) && onpick?.(place, false);
  },
});

/** @param {"left" | "right"} side @param {number[]} size the picture's @param {string | undefined} url @param {OnPick} [onpick] */
export function pane(side, size, url, onpick) {
  const [width, height] = drawnSize(size);
  const [left, top] = [width, height].map((length, axis) => paneSize[axis] / 2 - state.centre[axis] * length);
  const style = { width: `${width}px`, height: `${height}px`, left: `${left}px`, top: `${top}px` };
  const properties = {
    id: side,
    className: `pane surround${state.zoom > 1 ? " zoomed" : ""}${width > 3 * size[0] ? " magnified" : ""}`,
    style: { aspectRatio: `${clamp(size[0] / size[1], 0.6, 2)}` },
    tabIndex: 0,
    role: "application",
    "aria-label": LABELS[side],
    ref: side === "left" ? measure : undefined,
  };
  const image = element("img", { alt: "", draggable: false, src: url, hidden: !url, style });
  return element("div", { ...properties, ...gestures(size, onpick) }, image);
}

/** These may be pressed quickly, again and again. @returns {Child} */
export function zoomButtons() {
  const steps = Object.entries({ "Zoom in": ZOOM_STEP, "Zoom out": 1 / ZOOM_STEP, Fit: 0 });
  return steps.map(([label, factor]) => element("button", { type: "button", onclick: () => zoomBy(factor) }, label));
}
