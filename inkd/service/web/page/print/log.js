// The print log, with a way to print each entry again.

import { task } from "../parts/bench.js";
import { download } from "../parts/controls.js";
import { box, button, element, moment, table, text } from "../parts/dom.js";
import { complain } from "../parts/service.js";

/** @typedef {{ page: string, size: number | null, copies: number, match: string, invert: boolean, mirror: boolean }} Request */
/**
 * @typedef {{ id: string, at: number, file: string, width: number, height: number, version: number, copies: number,
 *   request: Request & { ppi: number | null }, paper: { health: string } }} Entry
 */

const DATE = { day: "numeric", month: "short", year: "numeric" };
const HEADINGS = ["When", "File", "Size", "Copies", "Curve", "Tones", "Paper's health", "Again"];

/** @param {{ width: number, height: number }} size in millimetres */
export const inCentimetres = ({ width, height }) => `${(width / 10).toFixed(1)} × ${(height / 10).toFixed(1)} cm`;

/** @param {{ name: string }} profile */
async function exportLog(profile) {
  try {
    const { name, csv } = await task("print_log_csv", { profile: profile.name });
    download(name, new Blob([csv], { type: "text/csv" }));
  } catch (error) {
    complain(error);
  }
}

/** @param {{ name: string, id: string }} profile @param {Entry[]} entries @param {(entry: Entry) => void} onagain */
export function printLog(profile, entries, onagain) {
  const heading = element("h2", {}, "Print log");
  if (!entries.length) return [heading, text("soft", `Nothing has been printed on ${profile.name} through inkd yet.`)];
  const rows = entries.map((entry) => {
    const { request, copies } = entry;
    return [
      moment(entry.at, DATE),
      entry.file,
      `${inCentimetres(entry)} on ${request.page}`,
      copies === request.copies ? `${copies}` : `${copies} of ${request.copies}`,
      `v${entry.version}`,
      request.match === "screen" ? "As on the screen" : "Values",
      entry.paper.health,
      button(`again ${entry.id}`, "Print like this again", () => onagain(entry)),
    ];
  });
  return [
    heading,
    table("Print log", HEADINGS, rows),
    box(
      "buttons",
      button("export", "Export as CSV", () => exportLog(profile)),
    ),
  ];
}
