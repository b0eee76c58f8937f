// A .quad and the readings of a wedge through it: how they were understood, and the corrected curve.

import { hold, task, watched } from "../parts/bench.js";
import { download, fileButton, input, select, stemOf, takeDrops, tick } from "../parts/controls.js";
import { box, button, card, draw, element, fill, notes, sentence, table, text, worded } from "../parts/dom.js";
import { column, inksFacts, largest, plot } from "../parts/plot.js";
import { TARGETS } from "../parts/presets.js";
import { complain, readingsKind } from "../parts/shell.js";
import { darkroomTools } from "./darkroom.js";

const LAYOUTS = [["spot", "One patch at a time"], ["colormunki", "ColorMunki strips"], ["i1", "i1Pro strips"], ["table", "An XY table"], ["scanner", "A scanner"]];
const USUAL_TOLERANCE = 1;
// QuadToneRIP lists only names of up to 40 letters, digits, _ and -.
const correctedName = (name) => `${stemOf(name).replace(/[^\w-]+/g, "-").slice(0, 36)}-lin.quad`;

function understood({ understood: words, notes: remarks, steps }) {
  const cell = (value) => value?.toFixed(2) ?? "";
  const rows = steps && table("The steps", ["Blackness", "L*", "a*", "b*"], steps.map((step) => step.map(cell)));
  if (!words && !remarks.some(Boolean)) return null;
  return card("How it was understood", words && text("", words), notes("warn", remarks), rows && element("details", {}, element("summary", {}, "Every step"), rows));
}

function errors({ steps, before, after }) {
  if (!steps) return null;
  const top = 1.15 * largest(before, after ?? [], USUAL_TOLERANCE);
  const series = [{ x: column(steps, 0), y: before, className: "earlier", dots: true, name: "Before, as measured" }];
  if (after) series.push({ y: after, className: "lightness", name: "After, as predicted" });
  const label = `The error in L* at each step, up to ${largest(before).toFixed(2)}.`;
  return card("Error in L*", plot({ label, range: [-top, top], limit: USUAL_TOLERANCE, series, remark: "Above zero is too light. Green is within 1." }));
}

function banding(found) {
  const part = ([when, { score, flaws }]) => [
    element("h3", {}, when === "before" ? "The curve as it is" : "The corrected curve", score != null && `: ripples up to ${score.toFixed(2)}`),
    notes("warn", flaws) || text("soft", score == null ? "No ink has a cliff." : "Nothing that should show in a smooth sky."),
  ];
  const parts = Object.entries(found.banding).flatMap(part);
  return parts.length > 0 && card("Banding", ...parts, found.steps && text("soft", `A wedge of ${found.steps.length} steps cannot show what lies between them.`));
}

function results(found, wishes) {
  const { inks, inks_before: before, quad, worst } = found;
  const name = quad && correctedName(wishes.curve.name);
  const headline = worst ? `Worst ΔL*: ${worst.before.toFixed(2)} as measured, ${worst.after.toFixed(2)} predicted` : "The correction is in the curve";
  const save = quad && button("download", `Download ${name}`, () => download(name, new Blob([quad])), "main");
  return [
    quad && box("card", box("title", box("", element("h2", {}, headline), text("soft", "Print a wedge through the new curve to confirm it.")), save)),
    box("columns", box("stack", errors(found), understood(found)), box("stack", before && card("Inks", plot(inks ? inksFacts(inks, before, "Dashed: before.") : inksFacts(before))), banding(found))),
  ];
}

function wedgeMaker() {
  const blank = { steps: 21, layout: "spot", page: "A4", mirror: false };
  const set = (key) => (value) => (blank[key] = value);
  const make = async () => {
    try {
      download("wedge.zip", new Blob([Uint8Array.from(atob((await task("wedge", blank)).zip), (byte) => byte.charCodeAt(0))]));
    } catch (error) {
      complain(error.message);
    }
  };
  const fields = box(
    "fields",
    select("Steps", [21, 51, 101].map((steps) => [steps, `${steps}`]), blank.steps, set("steps")),
    select("Read with", LAYOUTS, blank.layout, set("layout")),
    select("Page", ["A4", "Letter", "A3", "13x19", "8x10", "5x7"].map((size) => [size, size]), blank.page, set("page")),
    tick("Mirrored, for a negative", false, set("mirror")),
  );
  const how = text("soft", "Print wedge.tif through your curve at 100%, with colour management off, and let it dry. Then type its readings into wedge.csv, or scan it.");
  return element("details", {}, element("summary", {}, "I need a wedge to print"), box("stack", fields, how, box("buttons", button("wedge", "Download the wedge", make))));
}

export function correctFiles(page) {
  const wishes = { curve: null, readings: null, reference: null, target: "linear", gamma: 1, reverse: false, negative: false, scale: "", condition: "", columns: [], repeats: 0, patches: null, offers_choices: true };
  const [files, options, work, outcome] = [box("drops"), box("stack"), box("work"), box("stack")];
  let isScan = false;
  let drawings = 0;

  const refuse = (error) => fill(outcome, box("card", element("p", { className: "problem", role: "alert" }, ...worded(error.message))));
  const set = (key) => (value) => {
    wishes[key] = value;
    update();
  };

  async function update() {
    redraw();
    if (!wishes.curve && !wishes.readings) return;
    // A result for other files or choices must not be there to download.
    fill(outcome);
    const found = await watched(work, "Reading", (how) => task("correct", wishes, how), { onerror: refuse });
    if (found) fill(outcome, ...(found.choices ? [question(found)] : results(found, wishes)));
  }

  function question({ question: words, choices }) {
    const choose = (choice) => () => {
      Object.assign(wishes, choice.wishes);
      update();
    };
    const buttons = choices.map((choice, place) => button(`choice ${place}`, sentence(choice.words), choose(choice)));
    return card("Which is it?", element("p", { role: "alert" }, ...worded(words)), box("buttons", ...buttons));
  }

  async function take(chosen) {
    fill(outcome);
    for (const [key, file] of chosen) {
      const kind = { readings: readingsKind(file), patches: "readings" }[key] ?? key;
      // What was said of one file is no guide to the next.
      if (key === "readings" && wishes.readings) Object.assign(wishes, { columns: [], repeats: 0, scale: "", patches: null });
      wishes[key] = null;
      wishes[key] = await watched(work, `Sending ${file.name}`, (how) => hold(kind, file, how), { onerror: refuse });
      if (key === "readings") isScan = kind === "scans";
      if (!wishes[key]) return redraw();
    }
    update();
  }

  function redraw() {
    const slot = (key, title, hint, label) => box("drop", element("h3", {}, title), text(wishes[key] ? "figure" : "soft", wishes[key]?.name ?? hint), fileButton(label, (file) => take([[key, file]])));
    const own = wishes.reference?.name ? [[wishes.reference, wishes.reference.name]] : [];
    const forScans = [
      select("Reference", [[null, "The scan's own profile"], ["colorchecker", "A ColorChecker in the scan"], ["colorchecker-2005", "One from before November 2014"], ["q13", "A Kodak grey scale"], ...own], wishes.reference, set("reference")),
      box("", fileButton("Choose a grey scale's values", (file) => take([["reference", file]]))),
    ];
    const columns = (names) => set("columns")(names.split(",").map((name) => name.trim()).filter(Boolean));
    const forTables = [
      select("Bare numbers are", [["", "As they seem"], ["L", "L*"], ["density", "Density"]], wishes.scale, set("scale")),
      select("Condition", [["", "The usual"], ...["M0", "M1", "M2", "M3"].map((name) => [name, name])], wishes.condition, set("condition")),
      input("Columns", wishes.columns.join(), { onchange: columns, hint: "Such as step,L,skip" }),
      select("Each patch was read", [[0, "As it seems"], [1, "Once"], ...[2, 3, 4, 5, 6, 7, 8, 9, 10].map((times) => [times, `${times} times running`])], wishes.repeats, set("repeats")),
      box("", fileButton("Choose the chart's .ti1 or .ti2", (file) => take([["patches", file]])), wishes.patches && text("soft", wishes.patches.name)),
      tick("Greys count from black", wishes.reverse, set("reverse")),
    ];
    draw(files, ++drawings, () => [
      slot("curve", "The curve", "The .quad that the wedge was printed through.", "Choose a .quad"),
      slot("readings", "Its wedge", "Readings from any program or spreadsheet, or a scan.", "Choose readings or a scan"),
    ]);
    draw(options, drawings, () => [
      box(
        "buttons",
        select("Target", [...TARGETS, ["gamma", "A gamma"]], wishes.target, set("target")),
        wishes.target === "gamma" && input("Gamma", wishes.gamma, { type: "number", min: 0.3, max: 3, step: 0.05, required: true, onchange: set("gamma") }),
        tick("Print of a negative", wishes.negative, set("negative")),
      ),
      element("details", {}, element("summary", { data: { key: "hints" } }, "If the wedge is misunderstood"), box("fields", ...(isScan ? forScans : forTables))),
    ]);
  }

  takeDrops((dropped) => {
    const sorted = dropped.map((file) => [/\.quad$/i.test(file.name) ? "curve" : /\.ti[12]$/i.test(file.name) ? "patches" : "readings", file]).sort(([key]) => (key === "patches" ? 1 : -1));
    if (new Map(sorted).size < sorted.length) refuse(new Error("Drop one .quad and one file of readings at most."));
    else take(sorted);
  });
  fill(page, card("Correct any curve", text("soft", "Drop both files anywhere on this page."), files, options, wedgeMaker(), work), outcome, darkroomTools());
  redraw();
}
