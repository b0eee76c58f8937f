// A wedge to print through any curve.

import { task } from "../parts/bench.js";
import { downloadZip, select, tick } from "../parts/controls.js";
import { box, button, folded, text } from "../parts/dom.js";
import { plainly } from "../parts/presets.js";
import { kept } from "../parts/view.js";
import { Deed } from "../parts/work.js";

/** @type {[string, string][]} */
const LAYOUTS = [
  ["spot", "One patch at a time"],
  ["colormunki", "ColorMunki strips"],
  ["i1", "i1Pro strips"],
  ["table", "An XY table"],
  ["scanner", "A scanner"],
];
/** @type {[number, string][]} */
const STEPS = [21, 51, 101].map((steps) => [steps, `${steps}`]);
const PAGES = plainly(["A4", "Letter", "A3", "13x19", "8x10", "5x7"]);
const HOW =
  "Print wedge.tif through your curve, centred and at 100%, with colour management off, and let it dry. Then type its readings into wedge.csv, or scan it.";

const blank = kept("wedge", { steps: 21, layout: "spot", page: "A4", mirror: false });
const making = new Deed();

async function make() {
  const made = await making.run(
    "Making the wedge",
    (options) => task("wedge", blank, options),
    () => blank,
  );
  if (made) downloadZip("wedge.zip", made.zip);
}

export function wedgeMaker() {
  const fields = box(
    "fields",
    select("Steps", STEPS, blank.steps, (steps) => (blank.steps = steps)),
    select("Read with", LAYOUTS, blank.layout, (layout) => (blank.layout = layout)),
    select("Page", PAGES, blank.page, (page) => (blank.page = page)),
    tick("Mirrored, for a negative", blank.mirror, (mirror) => (blank.mirror = mirror)),
  );
  const save = button("wedge", "Download the wedge", make);
  return folded(
    "I need a wedge to print",
    box("stack", fields, text("soft", HOW), box("buttons", save), making.view()),
  );
}
