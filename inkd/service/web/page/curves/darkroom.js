// For digital negatives: an exposure strip, and a correction for those who print through the maker's own driver.

import { task } from "../parts/bench.js";
import { download, downloadZip, fileButton, number, outOfRange, select } from "../parts/controls.js";
import { box, button, card, element, folded, text } from "../parts/dom.js";
import { hold } from "../parts/files.js";
import { plainly } from "../parts/presets.js";
import { complain } from "../parts/service.js";
import { kept } from "../parts/view.js";
import { Deed, Result } from "../parts/work.js";

/** @import { Typed } from "../parts/controls.js" */
/** @import { Held } from "../parts/files.js" */
/** @typedef {{ cube: string, account: string[], finer: number[] | null }} Negative */

const PAGES = plainly(["A4", "Letter", "8x10", "5x7"]);
const MINUTES = { min: 0.2, max: 240, required: true };
const SECONDS_IN_A_MINUTE = 60;
const WHY_COLOURS =
  "Without QuadToneRIP, a chart of colours shows which one blocks best through your printer's own driver.";
const HOW_COLOURS =
  "Print colours.tif on film at 100%, and make a contact print. Then type its L* into colours.csv, and choose that file here.";

const state = kept("darkroom", {
  page: "A4",
  minutes: /** @type {Typed} */ (6),
  readings: /** @type {Held | null} */ (null),
  // The instructions of the strip that was made last, and what it was made for.
  strip: { wishes: "", steps: /** @type {string[]} */ ([]) },
});
const making = new Deed();
/** @type {Result<object, Negative>} */
const negative = new Result((wishes, options) => task("negative", wishes, options));

const stripWishes = () => ({ seconds: Number(state.minutes) * SECONDS_IN_A_MINUTE, page: state.page });

async function makeStrip() {
  if (outOfRange(state.minutes, MINUTES)) return;
  const made = await making.run("Making the strip", (options) => task("strip", stripWishes(), options), stripWishes);
  if (!made) return;
  downloadZip("strip.zip", made.zip);
  state.strip = { wishes: JSON.stringify(stripWishes()), steps: made.steps };
}

/** @param {number[] | null} colour */
async function makeChart(colour) {
  const wishes = () => ({ colour, page: state.page });
  const made = await making.run("Making the chart", (options) => task("colours", wishes(), options), wishes);
  if (made) downloadZip("colours.zip", made.zip);
}

/** @param {File} file */
function take(file) {
  try {
    state.readings = hold("readings", file);
  } catch (error) {
    complain(error);
  }
}

/** @param {Negative} found */
const correction = ({ cube, account, finer }) => [
  text("", account.join(" ")),
  text("soft", "Apply the .cube to the positive, in RGB. It inverts the picture and colours it too."),
  box(
    "buttons",
    button("cube", "Download negative.cube", () => download("negative.cube", new Blob([cube])), "main"),
    finer && button("finer", "Download a finer wedge of that colour", () => makeChart(finer)),
  ),
];

export function darkroomTools() {
  const { readings, strip } = state;
  const found = negative.of(readings && { readings });
  const steps = strip.steps.map((step) => element("li", {}, step));
  const tools = box(
    "stack",
    box(
      "fields",
      select("Size of the film", PAGES, state.page, (page) => (state.page = page)),
      number("Likely exposure, in minutes", state.minutes, (minutes) => (state.minutes = minutes), MINUTES),
    ),
    box("buttons", button("strip", "Download an exposure strip", makeStrip)),
    strip.wishes === JSON.stringify(stripWishes()) && element("ol", {}, steps),
    text("soft", `${WHY_COLOURS} ${HOW_COLOURS}`),
    box(
      "buttons",
      button("colours", "Download the colour chart", () => makeChart(null)),
      fileButton("Choose its readings", take),
      readings && text("soft", readings.name),
    ),
    making.view(),
    negative.view("Reading"),
    found && correction(found),
  );
  return card("Digital negatives", folded("Find the exposure, or a blocking colour", tools));
}
