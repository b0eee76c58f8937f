// Two pictures side by side, under one pan and zoom.

import { button, byId, clamp, fill } from "../parts/dom.js";

const MOST_ZOOM = 16;
const ZOOM_STEP = 1.5;
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
// As a share of what is in view, and in pixels.
const [PAN_STEP, LONGEST_CLICK] = [0.05, 5];

// `onpick` is given a place in the left picture, as shares of its width and height, and whether it came by key.
export function viewer(onpick) {
  const panes = [byId("left"), byId("right")];
  const touches = new Map();
  let size = [1, 1];
  let centre = [0.5, 0.5];
  let zoom = 1;
  let travelled = 0;

  const drawnSize = () => size.map((side) => side * zoom * Math.min(panes[0].clientWidth / size[0], panes[0].clientHeight / size[1]));

  function place() {
    const [width, height] = drawnSize();
    centre = centre.map((share) => clamp(share, 0, 1));
    for (const pane of panes) {
      const [left, top] = [pane.clientWidth / 2 - centre[0] * width, pane.clientHeight / 2 - centre[1] * height];
      Object.assign(pane.firstElementChild.style, { width: `${width}px`, height: `${height}px`, left: `${left}px`, top: `${top}px` });
      pane.classList.toggle("zoomed", zoom > 1);
      pane.classList.toggle("magnified", width > 3 * size[0]);
    }
  }

  function under({ currentTarget, clientX, clientY }) {
    const { left, top, width, height } = currentTarget.firstElementChild.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }

  // The place `about` stays where it is.
  function zoomBy(factor, about = centre) {
    const before = zoom;
    zoom = clamp(zoom * factor, 1, MOST_ZOOM);
    centre = zoom === 1 ? [0.5, 0.5] : centre.map((share, axis) => about[axis] + ((share - about[axis]) * before) / zoom);
    place();
  }

  function drag(event) {
    const [from, to] = [touches.get(event.pointerId), [event.clientX, event.clientY]];
    if (!from) return;
    const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
    const [, second] = [...touches].find(([id]) => id !== event.pointerId) ?? [];
    touches.set(event.pointerId, to);
    travelled += distance(from, to);
    if (second) return zoomBy(distance(to, second) / (distance(from, second) || 1));
    if (zoom > 1) centre = centre.map((share, axis) => share - (to[axis] - from[axis]) / drawnSize()[axis]);
    place();
  }

  function press(event) {
    const { key } = event;
    if (event.ctrlKey || event.metaKey) return;
    if (key in PANS) centre = centre.map((share, axis) => share + (PANS[key][axis] * PAN_STEP) / zoom);
    else if (key in ZOOMS) zoomBy(ZOOMS[key]);
    else if (key === "Enter" && event.currentTarget === panes[0]) onpick(centre, true);
    else return;
    event.preventDefault();
    place();
  }

  for (const pane of panes) {
    pane.onpointerdown = (event) => {
      pane.setPointerCapture(event.pointerId);
      touches.set(event.pointerId, [event.clientX, event.clientY]);
      travelled = 0;
    };
    pane.onpointermove = drag;
    pane.onlostpointercapture = (event) => touches.delete(event.pointerId);
    pane.ondblclick = (event) => zoomBy(2, under(event));
    pane.onkeydown = press;
    // Until it has been clicked, the wheel scrolls the page as everywhere else.
    pane.onwheel = (event) => {
      if (!event.ctrlKey && !panes.includes(document.activeElement)) return;
      event.preventDefault();
      zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, under(event));
    };
  }
  panes[0].onclick = (event) => travelled < LONGEST_CLICK && under(event).every((share) => share >= 0 && share <= 1) && onpick(under(event), false);
  new ResizeObserver(place).observe(panes[0]);
  fill(byId("zoom"), button("in", "Zoom in", () => zoomBy(ZOOM_STEP)), button("out", "Zoom out", () => zoomBy(1 / ZOOM_STEP)), button("fit", "Fit", () => zoomBy(0)));

  return {
    open(shown) {
      size = shown;
      for (const pane of panes) pane.style.aspectRatio = clamp(size[0] / size[1], 0.6, 2);
      zoomBy(0);
    },
    show(side, url) {
      const image = byId(side).firstElementChild;
      image.hidden = !url;
      if (url && image.src !== url) image.src = url;
    },
  };
}
