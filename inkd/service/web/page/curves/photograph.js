// A photograph as a curve would print it. Each grey is looked up in a table of 256 colours, as the printer does.

import { element } from "../parts/dom.js";

// In L* or b*: uncertainty begins to be marked at the first, and is red from the last.
export const UNSURE = [0.25, 0.6, 1.0];
const [YELLOW, RED] = [[255, 196, 0], [215, 25, 28]];

const mixed = (from, to, share) => from.map((value, index) => value + Math.min(Math.max(share, 0), 1) * (to[index] - value));

export function markedByUncertainty(colours, bounds) {
  const [least, middle, most] = UNSURE;
  return colours.map((colour, level) => {
    const bound = bounds[level];
    return bound < middle ? mixed(colour, YELLOW, (bound - least) / (middle - least)) : mixed(YELLOW, RED, (bound - middle) / (most - middle));
  });
}

// A sky that darkens smoothly, a ball, and 21 steps: what shows a curve's faults.
function testPicture() {
  const [width, height, stepsFrom, radius] = [1000, 660, 540, 190];
  const rows = new Uint8Array(width * height).map((_, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    if (y >= stepsFrom) return Math.round((Math.floor((21 * x) / width) * 255) / 20);
    const distance = Math.hypot(x - width / 2, y - stepsFrom / 2) / radius;
    return Math.round(255 * (distance < 1 ? Math.min(Math.hypot(x - 440, y - 210) / (1.45 * radius), 1) : x / (width - 1)));
  });
  return { width, height, rows };
}

export function photographView() {
  const canvas = element("canvas", { className: "surround", role: "img" });
  const pen = canvas.getContext("2d");
  let picture = testPicture();

  function paint(colours, label) {
    const { width, height, rows } = picture;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const table = new Uint32Array(new Uint8ClampedArray(colours.flatMap((colour) => [...colour, 255])).buffer);
    const pixels = new Uint32Array(rows.length);
    for (let index = 0; index < rows.length; index++) pixels[index] = table[rows[index]];
    pen.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width, height), 0, 0);
    canvas.ariaLabel = label;
  }

  async function load(url) {
    const image = element("img", { src: url });
    await image.decode();
    const { naturalWidth: width, naturalHeight: height } = image;
    const scratch = element("canvas", { width, height }).getContext("2d");
    scratch.drawImage(image, 0, 0);
    const { data } = scratch.getImageData(0, 0, width, height);
    picture = { width, height, rows: new Uint8Array(width * height).map((_, index) => 255 - data[4 * index]) };
  }

  return { canvas, paint, load };
}
