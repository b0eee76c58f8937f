// The choice between the two ink paths, with what each would print.

import { radios } from "../parts/controls.js";
import { box, draw, element } from "../parts/dom.js";
import { largest, plot } from "../parts/plot.js";

/** @typedef {{ name: string, grain: number[], mean_grain: number, mean_load: number }} Path */

/** @type {Record<string, string>} */
const NAMES = { "finest-grain": "Finest grain", "least-ink": "Least ink" };
// Room above the highest line of the plot.
const HEADROOM = 1.1;

/** @param {Path} path */
const described = (path) =>
  `${NAMES[path.name]}: grain ${path.mean_grain.toFixed(0)}, ink ${(100 * path.mean_load).toFixed(0)}%`;

/**
 * @param {{ path?: string }} edits
 * @param {(key: string, value: string | null) => void} edit
 */
export function pathAim(edits, edit) {
  const figure = plot();
  const choice = box("");
  const card = box("card", element("h2", {}, "Ink path"), choice, figure);

  /** @param {{ paths: Path[], saved_path: string }} view */
  function show({ paths, saved_path: saved }) {
    card.hidden = paths.length === 0;
    if (card.hidden) return;
    const chosen = edits.path ?? saved;
    const options = paths.map((path) => [path.name, described(path)]);
    /** @param {string} name */
    const choose = (name) => edit("path", name === saved ? null : name);
    draw(choice, chosen, () => [radios("Mean grain and ink load", options, chosen, choose, "inline")]);
    figure.show({
      label: "The predicted grain of each path, from paper to black.",
      range: [0, HEADROOM * largest(...paths.map((path) => path.grain))],
      series: paths.map((path) => ({
        y: path.grain,
        className: path.name === chosen ? "lightness" : "earlier dashed",
        name: NAMES[path.name],
      })),
      remark: "Grain, for the saved aims. Lower is finer.",
    });
  }
  return { card, show };
}
