// Points on a plot that move by pointer or by arrow keys.

import { clamp, element } from "../parts/dom.js";

/**
 * `words` say its `value`. `span` is that of the values over the whole plot, and `x` and `y` its place in percent.
 * @typedef {{ label: string, words: string, name?: string, value: number, least: number, most: number, step: number,
 *   span: number, x: number, y: number, onmove: (value: number) => void }} Handle
 */

/** @type {Record<string, number>} */
const STEPS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 4, PageDown: -4 };

/** Where a drag began. @type {{ x: number, y: number, value: number } | null} */
let grip = null;

/** @param {Handle} facts */
export function handle(facts, isAcross = false) {
  const move = (/** @type {number} */ value) => facts.onmove(clamp(value, facts.least, facts.most));

  /** @param {PointerEvent & { currentTarget: HTMLElement }} event */
  function onpointerdown(event) {
    event.currentTarget.setPointerCapture(event.pointerId);
    grip = { x: event.clientX, y: event.clientY, value: facts.value };
  }

  /** @param {PointerEvent & { currentTarget: HTMLElement }} event */
  function onpointermove({ clientX, clientY, currentTarget, pointerId }) {
    const area = currentTarget.parentElement;
    if (!grip || !area || !currentTarget.hasPointerCapture(pointerId)) return;
    const share = isAcross ? (clientX - grip.x) / area.clientWidth : (grip.y - clientY) / area.clientHeight;
    if (share) move(grip.value + share * facts.span);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    move(facts.value + STEPS[event.key] * facts.step);
  }

  const properties = {
    key: facts.label,
    className: isAcross ? "handle across" : "handle",
    style: { left: `${facts.x}%`, top: `${facts.y}%` },
    role: "slider",
    tabIndex: 0,
    title: facts.words,
    "aria-orientation": isAcross ? "horizontal" : "vertical",
    "aria-label": facts.label,
    "aria-valuetext": facts.words,
    "aria-valuenow": facts.value.toFixed(2),
    "aria-valuemin": facts.least.toFixed(2),
    "aria-valuemax": facts.most.toFixed(2),
  };
  return element("div", { ...properties, onpointerdown, onpointermove, onkeydown }, facts.name);
}
