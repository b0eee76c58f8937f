// Links from findings to their entries in the manual.

import { link, sentence, text } from "./dom.js";

/** @import { Finding } from "./status.js" */

/** A verdict goes by its `headline`, and any other by its code. @param {Finding[]} findings @param {string} headline */
export function helpOn(findings, headline) {
  const label = (/** @type {Finding} */ { level, code }) =>
    level === "verdict" ? headline : sentence(code.replaceAll("_", " "));
  const labels = new Map(findings.map((finding) => [finding.help, label(finding)]));
  const links = [...labels].map(([address, words]) => link(address, `About “${words}”`));
  return links.length > 0 && text("soft help", links);
}
