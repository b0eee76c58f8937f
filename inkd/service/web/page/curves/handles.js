// Points on a plot that move by pointer or by arrow keys.

import { clamp, element } from "../parts/dom.js";

const STEPS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 4, PageDown: -4 };

function newHandle(area, isAcross) {
  const node = element("div", { className: `handle${isAcross ? " across" : ""}`, role: "slider", tabIndex: 0, ariaOrientation: isAcross ? "horizontal" : "vertical" });
  const move = (value) => node.facts.onmove(clamp(value, node.facts.least, node.facts.most));
  let grip = null;
  node.onpointerdown = (event) => {
    node.setPointerCapture(event.pointerId);
    grip = { x: event.clientX, y: event.clientY, value: node.facts.value };
  };
  node.onlostpointercapture = () => (grip = null);
  node.onpointermove = (event) => {
    if (!grip) return;
    const share = isAcross ? (event.clientX - grip.x) / area.clientWidth : (grip.y - event.clientY) / area.clientHeight;
    if (share) move(grip.value + share * node.facts.span);
  };
  node.onkeydown = ({ key }) => {
    if (key in STEPS) move(node.facts.value + STEPS[key] * node.facts.step);
    return !(key in STEPS);
  };
  area.append(node);
  return node;
}

// Each of `all` has a `label`, `words` for its `value`, that value's `least`, `most` and `step`, the `span` of values
// over the area, its place `x` and `y` in percent, and `onmove`. The nodes stay, so that a drag goes on.
export function placeHandles(area, all, isAcross = false) {
  const nodes = [...area.querySelectorAll(".handle")];
  nodes.slice(all.length).forEach((node) => node.remove());
  all.forEach((facts, index) => {
    const node = nodes[index] ?? newHandle(area, isAcross);
    const [ariaValueNow, ariaValueMin, ariaValueMax] = [facts.value, facts.least, facts.most].map((value) => value.toFixed(2));
    Object.assign(node, { facts, ariaLabel: facts.label, ariaValueText: facts.words, title: facts.words, ariaValueNow, ariaValueMin, ariaValueMax, textContent: facts.name ?? "" });
    Object.assign(node.style, { left: `${facts.x}%`, top: `${facts.y}%` });
  });
}
