// Set-up: the papers that there are, and the way from none to a calibration.

import { task } from "../parts/bench.js";
import { box, button, element, link, text } from "../parts/dom.js";
import { Unanswered } from "../parts/service.js";
import { openPage } from "../parts/shell.js";
import { Deed, Result } from "../parts/work.js";
import { examination, examined } from "./examination.js";
import { firstTest } from "./first-test.js";
import { state } from "./form.js";
import { launcherControls } from "./launcher.js";
import { backUpControls, bugReportControls, restoreButton, restored, restoring } from "./moving.js";
import { goTo, place, screen } from "./places.js";
import { begin, goOn, nameOf, wizard } from "./wizard.js";

/** @import { Child } from "../parts/dom.js" */
/** @import { Status } from "../parts/status.js" */
/** @import { Known, Paper } from "./form.js" */

const VIRTUAL_PAPER = "virtual-room";

/** @type {Result<object, Known>} */
const configured = new Result((wishes, options) => task("papers", wishes, options));
const changing = new Deed();

/** @param {string} name */
function examine(name) {
  examination.forget();
  goTo({ examined: name });
}

/** @param {Known} known */
async function tryVirtual({ revision }) {
  const device = { offer: "virtual" };
  const keys = { inks: "gcvt", paper: "matte", tone: "paper" };
  const paper = { revision, action: "add", name: VIRTUAL_PAPER, printer: device, instrument: device, keys };
  if (await changing.commit("Adding the virtual room", (options) => task("save", paper, options)))
    examine(VIRTUAL_PAPER);
}

/** @param {Known} known @param {Paper} paper */
function remove({ revision }, { name }) {
  const paper = { revision, action: "remove", name };
  return changing.commit(`Removing ${name}`, async (options) => {
    const { warnings } = await task("review", paper);
    return confirm(`Remove ${name}? ${warnings.join(" ")}`) && task("save", paper, options);
  });
}

function unfinished() {
  const { draft } = state;
  if (!draft) return null;
  const buttons = box(
    "buttons",
    button("on", "Go on with it", () => goOn(draft)),
    button("discard", "Discard it", () => (state.draft = null)),
  );
  return box("caution title", text("", `What you have entered for ${nameOf(draft)} is not saved yet.`), buttons);
}

/** @param {Known} known */
function welcome(known) {
  /** @param {Child} control @param {string} words */
  const way = (control, words) => box("", control, text("soft", words));
  return screen(
    "Welcome to inkd",
    text("", "inkd makes a neutral, linear curve for your printer, inks and paper, normally from two test sheets."),
    unfinished(),
    box(
      "ways",
      way(
        button("real", "Set up my printer", () => begin(), "main"),
        "Five short steps. Turn the printer on and plug the instrument in first.",
      ),
      way(
        button("virtual", "Try the virtual room", () => tryVirtual(known)),
        "A simulated printer and instrument. It uses no paper, and takes half a minute.",
      ),
      way(restoreButton(), "From another computer, with its papers, curves and print log."),
    ),
    changing.view() ?? restoring.view(),
    text(
      "soft",
      link("/manual/start", "Start here"),
      " leads you to a first print. Without any set-up you can ",
      link("/curves", "correct a curve that you have"),
      " or ",
      link("/separate", "separate a picture"),
      ".",
    ),
  );
}

/** @param {Known} known */
function papers(known) {
  const rows = known.papers.map((paper) => {
    const { name, keys } = paper;
    /** @param {string} label @param {() => unknown} work */
    const named = (label, work) => button(label, label, work, "", { "aria-label": `${label} ${name}` });
    const facts = box("", element("h3", {}, name), text("soft", `${keys.printer} · ${keys.instrument}`));
    const actions = [
      named("Change", () => begin(paper)),
      named("Check", () => examine(name)),
      named("Remove", () => remove(known, paper)),
    ];
    return element("div", { className: "paper title", key: name }, facts, box("buttons", actions));
  });
  const hasVirtual = known.papers.some(({ name }) => name === VIRTUAL_PAPER);
  return screen(
    "Papers",
    unfinished(),
    rows,
    box(
      "buttons paper",
      button("add", "Add a paper", () => begin(), "main"),
      !hasVirtual && button("virtual", "Try the virtual room", () => tryVirtual(known)),
    ),
    changing.view(),
    text(
      "soft",
      "All of this is kept in ",
      element("code", {}, known.path),
      ". You may edit that too; it has more keys than this page.",
    ),
    launcherControls(),
    backUpControls(),
    bugReportControls(),
  );
}

/** @param {Status} status */
function setUp(status) {
  const { step, examined: name, tested, restored: done } = place();
  const known = configured.of({}, status.config_revision) ?? configured.last?.value;
  if (configured.error && !(configured.error instanceof Unanswered))
    return screen("The configuration cannot be used", configured.failure());
  if (done) return restored(done);
  if (tested !== undefined) return firstTest(tested, status);
  if (name !== undefined) return examined(name, status);
  if (!known) return screen("Set-up", configured.view("Reading the configuration"));
  if (state.draft && step !== undefined) return wizard(state.draft, known, step);
  return known.papers.length ? papers(known) : welcome(known);
}

openPage("/setup", (status) => element("div", { id: "setup", className: "stack narrow" }, setUp(status)));
