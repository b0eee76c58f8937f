// The named targets and tones, each with its words.

/** @typedef {[string, string][]} Named */

/** @type {Named} */
export const TARGETS = [
  ["linear", "Linear in L*"],
  ["g", "Like Epson's ABW"],
  ["density", "Even steps of density"],
];
/** @type {Named} */
export const TONES = [
  ["paper", "The paper's own"],
  ["warm", "Warm"],
  ["cool", "Cool"],
  ["split", "Split"],
  ["sepia", "Sepia"],
];
/** @type {Named} */
export const MATCHINGS = [
  ["values", "Grey values as they are"],
  ["screen", "As on the screen"],
];

/** Options whose words are their values. @param {string[]} names @returns {Named} */
export const plainly = (names) => names.map((name) => [name, name]);
