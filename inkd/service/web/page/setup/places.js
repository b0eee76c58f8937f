// Where on the set-up page a person is. The browser's history holds that, so that Back and a reload do as expected.

import { element } from "../parts/dom.js";
import { focusOn } from "../parts/view.js";

/** @import { Child } from "../parts/dom.js" */
/** A `step` of the wizard, the paper that is `examined` or `tested`, or what was `restored`. With none, the list of papers.
 * @typedef {{ step?: number, examined?: string, tested?: string, restored?: { profiles: string[], notes: string[] } }} Place */

/** @returns {Place} */
export const place = () => history.state ?? {};

/** @param {Place} where */
export function goTo(where) {
  // Not "/", which is the printer room once there is a paper.
  history.replaceState(history.state, "", "setup");
  history.pushState(where, "");
  focusOn("#heading");
}

/** @param {Child} words */
export const heading = (words) => element("h2", { id: "heading", className: "headline large", tabIndex: -1 }, words);

/** @param {string} title @param {Child[]} content */
export const screen = (title, ...content) => element("div", { className: "card" }, heading(title), ...content);

addEventListener("popstate", () => focusOn("#heading"));
