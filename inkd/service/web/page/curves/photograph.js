// A photograph as a curve would print it. Each grey is looked up in a table of 256 colours, as the printer does.

import { clamp, element } from "../parts/dom.js";

/** `rows` has each pixel's row of the curve. @typedef {{ width: number, height: number, rows: Uint8Array }} Greys */

// In L* or b*: uncertainty begins to be marked at the first, and is red from the last.
export const UNSURE = [0.25, 0.6, 1.0];
const YELLOW = [255, 196, 0];
const RED = [215, 25, 28];

/** What each canvas holds. @type {WeakMap<HTMLCanvasElement, { greys: Greys, colours: string }>} */
const painted = new WeakMap();

/** @param {number[]} from @param {number[]} to @param {number} share */
const mixed = (from, to, share) => from.map((value, index) => value + clamp(share, 0, 1) * (to[index] - value));

/** @param {number[][]} colours @param {number[]} bounds */
export function markedByUncertainty(colours, bounds) {
  const [least, middle, most] = UNSURE;
  return colours.map((colour, level) => {
    const bound = bounds[level];
    return bound < middle
      ? mixed(colour, YELLOW, (bound - least) / (middle - least))
      : mixed(YELLOW, RED, (bound - middle) / (most - middle));
  });
}

/** A sky that darkens smoothly, a ball, and 21 steps: what shows a curve's faults. @returns {Greys} */
export function testPicture() {
  const [width, height, stepsFrom, radius] = [1000, 660, 540, 190];
  const rows = new Uint8Array(width * height).map((_, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    if (y >= stepsFrom) return Math.round((Math.floor((21 * x) / width) * 255) / 20);
    const distance = Math.hypot(x - width / 2, y - stepsFrom / 2) / radius;
    return Math.round(
      255 * (distance < 1 ? Math.min(Math.hypot(x - 440, y - 210) / (1.45 * radius), 1) : x / (width - 1)),
    );
  });
  return { width, height, rows };
}

/** @param {HTMLCanvasElement} canvas */
const penOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** @param {string} url @returns {Promise<Greys>} */
export async function greysAt(url) {
  const image = Object.assign(new Image(), { src: url });
  await image.decode();
  const { naturalWidth: width, naturalHeight: height } = image;
  const scratch = penOf(Object.assign(document.createElement("canvas"), { width, height }));
  scratch.drawImage(image, 0, 0);
  const { data } = scratch.getImageData(0, 0, width, height);
  return { width, height, rows: new Uint8Array(width * height).map((_, index) => 255 - data[4 * index]) };
}

/** @param {HTMLCanvasElement} canvas @param {Greys} greys @param {number[][]} colours */
function paint(canvas, greys, colours) {
  const before = painted.get(canvas);
  if (before?.greys === greys && before.colours === `${colours}`) return;
  painted.set(canvas, { greys, colours: `${colours}` });
  const { width, height, rows } = greys;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const table = new Uint32Array(new Uint8ClampedArray(colours.flatMap((colour) => [...colour, 255])).buffer);
  const pixels = new Uint32Array(rows.length);
  for (let index = 0; index < rows.length; index++) pixels[index] = table[rows[index]];
  penOf(canvas).putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width, height), 0, 0);
}

/** @param {Greys} greys @param {number[][]} colours @param {string} label */
export function photograph(greys, colours, label, isOutdated = false) {
  const ref = (/** @type {HTMLCanvasElement | null} */ canvas) => {
    if (canvas) paint(canvas, greys, colours);
  };
  return element("canvas", {
    className: isOutdated ? "surround faded" : "surround",
    role: "img",
    "aria-label": label,
    ref,
  });
}
