// The choice between the two ink paths, with what each would print.

import { radios } from "../parts/controls.js";
import { card } from "../parts/dom.js";
import { largest, plot } from "../parts/plot.js";

/** @import { Edits, Prediction } from "./prediction.js" */

/** @type {Record<string, string>} */
const NAMES = { "finest-grain": "Finest grain", "least-ink": "Least ink" };
// Room above the highest line of the plot.
const HEADROOM = 1.1;

/** @param {Prediction} view @param {Edits} edits */
export function pathCard({ paths, saved_path: saved }, edits) {
  if (paths.length === 0) return null;
  const chosen = edits.path ?? saved;
  /** @type {[string, string][]} */
  const options = paths.map(({ name, mean_grain: grain, mean_load: load }) => [
    name,
    `${NAMES[name]}: grain ${grain.toFixed(0)}, ink ${(100 * load).toFixed(0)}%`,
  ]);
  const figure = plot({
    label: "The predicted grain of each path, from paper to black.",
    range: [0, HEADROOM * largest(...paths.map((path) => path.grain))],
    series: paths.map((path) => ({
      y: path.grain,
      className: path.name === chosen ? "lightness" : "earlier dashed",
      name: NAMES[path.name],
    })),
    remark: "Grain, for the saved aims. Lower is finer.",
  });
  const choose = (/** @type {string} */ name) => (edits.path = name === saved ? undefined : name);
  return card("Ink path", radios("Mean grain and ink load", options, chosen, choose, "inline"), figure);
}
