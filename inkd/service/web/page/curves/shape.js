// A profile's curve, shaped on its twin and then proved on paper.

import { hold, inTurn, task, watched } from "../parts/bench.js";
import { fileButton, radios, takeDrops } from "../parts/controls.js";
import { box, button, card, draw, element, fill, link, moment, notes, pause, sentence, text, worded } from "../parts/dom.js";
import { complain } from "../parts/shell.js";
import { handoverAim, targetAim, toneAim } from "./aims.js";
import { pathAim } from "./path.js";
import { UNSURE, markedByUncertainty, photographView } from "./photograph.js";

// The whole solution is begun only once the hand has rested this long.
const REST_MS = 180;
const SHOWN = [["print", "Predicted print"], ["before", "Curve in force"], ["uncertainty", "Uncertainty"]];

export async function shapeCurve(page, { name, health, headline, message }) {
  const [opening, work, outcome] = [box("work"), box("work"), element("div", { className: "card outcome", tabIndex: -1 })];
  const heading = `Shape ${name}`;
  const refuse = (error) => fill(page, card(heading, text("problem", ...worded(error.message)), text("", link("/", "Printer room"))));
  fill(page, card(heading, opening));
  let view = await watched(opening, "Fitting the twin to its sheets", (how) => task("shape", { profile: name }, how), { onerror: refuse });
  if (!view) return;

  const base = { profile: name, revision: view.revision };
  const edits = {};
  const photograph = photographView();
  const key = box("buttons soft", `Unmarked below ±${UNSURE[0]}`, box("heat"), `±${UNSURE[2]} or more, in L* or b*`);
  const bench = box("shaping");
  let shown = "print";
  let wantsDraft = false;
  let problem = "";

  function paint() {
    const bounds = view.uncertainty.map(([lightness, , tone]) => 2 * Math.max(lightness, tone));
    const colours = { print: view.srgb, before: view.in_force.srgb, uncertainty: markedByUncertainty(view.srgb, bounds) }[shown];
    photograph.paint(colours, new Map(SHOWN).get(shown));
    key.hidden = shown !== "uncertainty";
  }

  function verdict(isExact) {
    const { bounds, sheet, tolerance } = view;
    const isEdited = Object.keys(edits).length > 0;
    const mayMiss = bounds.lightness > tolerance.lightness || bounds.tone > tolerance.tone;
    const [forecast, mood] = !view.passes ? ["The inks cannot print this", "bad"] : mayMiss ? ["Likely in tolerance", "warn"] : ["Predicted to be in tolerance", "good"];
    const canProve = isExact && isEdited && view.passes;
    const within = `${bounds.lightness.toFixed(2)} L*${bounds.tone === null ? "" : ` and ${bounds.tone.toFixed(2)} b*`}`;
    const hint = isEdited ? `Prove saves these aims and prints this very curve. v${view.in_force.version} stays in force until a sheet proves the new one.` : "Drag a point, or use the arrow keys on it.";
    return [
      box("title", element("h2", { className: isExact ? mood : "" }, problem ? "No prediction" : isExact ? forecast : "Solving…"), box("buttons", isEdited && button("undo", "Undo all", undo), Object.assign(button("prove", "Prove", () => canProve && prove(), "main"), { ariaDisabled: `${!canProve}` }))),
      problem ? element("p", { className: "problem", role: "alert" }, ...worded(problem)) : text("soft", `${sentence(view.verdict)}. 19 times in 20 its average print is within ${within} of the aims, if the printer is still as on sheet ${sheet.id} of ${moment(sheet.printed_at)}.`),
      !problem && notes("warn", view.notes.map((note) => note.replace("curve.handovers", "A hand-over"))),
      !["steady", "watch"].includes(health) && text("warn", `${headline}: the printer may no longer be as the twin knows it. `, ...worded(message)),
      text("soft", hint),
      work,
    ];
  }

  function show(state, which = Object.keys(aims)) {
    bench.dataset.state = state;
    which.forEach((what) => aims[what].show(view));
    draw(outcome, [state === "exact", problem, view.curve, Object.keys(edits).length > 0], () => verdict(state === "exact"));
  }

  const predict = inTurn(async (isOutdated) => {
    const take = async (kind) => {
      view = { ...view, ...(await task(kind, { ...base, ...edits })) };
      problem = "";
      paint();
      if (kind === "draft") show(isOutdated() ? "waiting" : "draft", ["tone", "target"]);
      else show(isOutdated() ? "waiting" : "exact");
    };
    try {
      if (wantsDraft) {
        await take("draft");
        if (!isOutdated()) await pause(REST_MS);
      }
      if (!isOutdated()) await take("shape");
    } catch (error) {
      problem = error.message;
      show("failed");
    }
  });

  function edit(what, value) {
    if (value === null) delete edits[what];
    else edits[what] = value;
    // A draft has no inks, so it would show nothing of a hand-over or a path.
    wantsDraft = what === "tone" || what === "target";
    predict();
    show("waiting", [what]);
  }

  function undo() {
    for (const what of Object.keys(edits)) delete edits[what];
    edit("handovers", null);
  }

  async function prove() {
    const failed = (error) => {
      complain(error.message);
      predict();
    };
    if (await watched(work, "Starting the proof", () => task("prove", { ...base, ...edits, curve: view.curve }), { onerror: failed, canStop: false })) location.assign("./");
  }

  async function usePhotograph(file) {
    const held = await watched(opening, `Reading ${file.name}`, (how) => hold("picture", file, { ...how, prepare: "photograph" }));
    if (!held) return;
    complain("");
    await photograph.load(held.prepared.greys);
    paint();
  }

  const aims = { tone: toneAim(edits, edit), target: targetAim(edits, edit), handovers: handoverAim(edits, edit), path: pathAim(edits, edit) };
  const choose = (value) => {
    shown = value;
    paint();
  };
  const picture = box("card", photograph.canvas, box("title", radios("What the picture shows", SHOWN, shown, choose, "inline"), fileButton("Use my photograph", usePhotograph)), key, opening);
  fill(bench, box("stack print", picture, outcome), box("stack", ...Object.values(aims).map((aim) => aim.card)));
  fill(page, bench);
  takeDrops(([file]) => usePhotograph(file));
  paint();
  show("exact");
}
