// For digital negatives: an exposure strip, and a correction for those who print through the maker's own driver.

import { hold, task } from "../parts/bench.js";
import { download, fileButton, input, select } from "../parts/controls.js";
import { box, button, card, element, fill, text, worded } from "../parts/dom.js";

const PAGES = ["A4", "Letter", "8x10", "5x7"];
const SECONDS_IN_A_MINUTE = 60;

/** @param {string} name @param {string} zip */
const save = (name, zip) => download(name, new Blob([Uint8Array.from(atob(zip), (byte) => byte.charCodeAt(0))]));

/** Shows what `work` returns in `place`, or why it failed. @param {HTMLElement} place @param {() => Promise<any[]>} work */
async function showIn(place, work) {
  fill(place);
  try {
    fill(place, ...(await work()));
  } catch (error) {
    fill(place, element("p", { className: "problem", role: "alert" }, ...worded(/** @type {Error} */ (error).message)));
  }
}

export function darkroomTools() {
  const wishes = { page: "A4", minutes: 6 };
  const [instructions, outcome] = [box("stack"), box("stack")];

  const makeStrip = () =>
    showIn(instructions, async () => {
      const { zip, steps } = await task("strip", { seconds: wishes.minutes * SECONDS_IN_A_MINUTE, page: wishes.page });
      save("strip.zip", zip);
      return [element("ol", {}, ...steps.map((/** @type {string} */ step) => element("li", {}, step)))];
    });
  /** @param {number[] | null} colour */
  const makeChart = (colour) =>
    showIn(outcome, async () => {
      save("colours.zip", (await task("colours", { colour, page: wishes.page })).zip);
      return [
        text(
          "soft",
          "Print colours.tif on film at 100%, and make a contact print. Then type its L* into colours.csv, and choose that file here.",
        ),
      ];
    });
  /** @param {File} file */
  const correct = (file) =>
    showIn(outcome, async () => {
      const { cube, account, finer } = await task("negative", { readings: await hold("readings", file) });
      const buttons = [
        button("cube", "Download negative.cube", () => download("negative.cube", new Blob([cube])), "main"),
        finer && button("finer", "Download a finer wedge of that colour", () => makeChart(finer)),
      ];
      return [
        text("", account.join(" ")),
        text("soft", "Apply the .cube to the positive, in RGB. It inverts the picture and colours it too."),
        box("buttons", ...buttons),
      ];
    });

  const guess = input("Likely exposure, in minutes", wishes.minutes, {
    type: "number",
    min: 0.2,
    max: 240,
    step: "any",
    required: true,
    oninput: (/** @type {number} */ minutes) => (wishes.minutes = minutes),
    hint: "",
    onchange: undefined,
  });
  const size = select(
    "Size of the film",
    PAGES.map((page) => [page, page]),
    wishes.page,
    (/** @type {string} */ page) => (wishes.page = page),
    "",
  );
  const tools = box(
    "stack",
    box("fields", size, guess),
    box("buttons", button("strip", "Download an exposure strip", makeStrip)),
    instructions,
    text(
      "soft",
      "Without QuadToneRIP, a chart of colours shows which one blocks best through your printer's own driver.",
    ),
    box(
      "buttons",
      button("colours", "Download the colour chart", () => makeChart(null)),
      fileButton("Choose its readings", correct, ""),
    ),
    outcome,
  );
  return card(
    "Digital negatives",
    element("details", {}, element("summary", {}, "Find the exposure, or a blocking colour"), tools),
  );
}
