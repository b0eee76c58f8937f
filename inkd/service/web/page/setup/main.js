// Set-up: the papers that there are, and the way from none to a calibration.

import { task, watched } from "../parts/bench.js";
import { box, button, byId, element, fill, link, sentence, text, worded } from "../parts/dom.js";
import { complain, openPage, post } from "../parts/shell.js";
import { backUpControls, restoreButton } from "./moving.js";
import { walkThrough } from "./wizard.js";

const VIRTUAL_PAPER = "virtual-room";
const page = byId("setup");

function show(title, ...children) {
  const heading = element("h2", { className: "headline large", tabIndex: -1 }, title);
  const isLater = page.children.length > 0;
  fill(page, box("card", heading, ...children));
  if (isLater) heading.focus();
}

async function save(paper) {
  await task("save", paper);
  // From now on, / is the printer room.
  history.replaceState(null, "", "setup");
  return paper.action === "remove" ? start() : examine(paper.name);
}

async function edit(known, paper) {
  const work = box("work");
  show(paper ? `Change ${paper.name}` : "A new paper", work);
  const found = await watched(work, "Looking for printers and instruments", (options) => task("find", {}, options));
  if (found) walkThrough(page, { known, found, paper, save, leave: start });
  else start();
}

async function tryVirtual(known) {
  const device = { offer: "virtual" };
  const keys = { inks: "gcvt", paper: "matte", tone: "paper" };
  await save({ revision: known.revision, action: "add", name: VIRTUAL_PAPER, printer: device, instrument: device, keys });
}

async function remove(known, { name }) {
  const paper = { revision: known.revision, action: "remove", name };
  const { warnings } = await task("review", paper);
  if (confirm(`Remove ${name}? ${warnings.join(" ")}`)) await save(paper);
}

function finding({ text: words, fix, advice }) {
  const [verdict, mood] = advice ? ["Note", "warn"] : fix ? ["Fix", "bad"] : ["OK", "good"];
  const said = box("", text("", ...worded(sentence(words))), fix && text(mood, ...worded(fix)));
  return element("li", {}, element("b", { className: mood }, verdict), said);
}

async function examine(name) {
  const [list, work, onward] = [element("ul", { className: "findings" }), box("work"), box("stack")];
  show(`Checking ${name}`, list, work, onward);
  // A fix may have been made in the file.
  if (!(await post("/api/reload", { if_changed: true }))) return start();
  const onprogress = ({ findings }) => fill(list, ...findings.map(finding));
  const result = await watched(work, "Asking the devices", ({ signal }) => task("examine", { profile: name }, { signal, onprogress }));
  const profile = (await (await fetch("./api/status")).json()).profiles.find((each) => each.name === name);
  const failures = result?.findings.filter(({ fix, advice }) => fix && !advice).length;
  const calibrate = async () => (await post(`/api/profiles/${profile.id}/jobs`, { kind: "calibrate" })) && location.assign("./");
  const isDue = !["steady", "watch"].includes(profile?.health);
  const verdict = !result ? "The check was not finished." : failures ? `${failures} ${failures > 1 ? "things" : "thing"} to fix before anything is printed.` : "No problem was found.";
  if (result) onprogress(result);
  page.querySelector("h2").textContent = failures === 0 ? `${name} is ready` : name;
  fill(
    onward,
    element("p", { role: "status" }, verdict, failures === 0 && isDue && !result.is_simulated && " Calibrating prints a test sheet at once, so load this paper first."),
    failures > 0 && text("soft", "Any key that a fix names is set with a text editor, in ", element("code", {}, result.path), "."),
    failures === 0 && isDue && button("calibrate", "Calibrate", calibrate, "big"),
    box("buttons", button("again", "Check again", () => examine(name)), button("papers", "All papers", start), link("/", "Printer room")),
  );
}

const guarded = (work) => () => work().catch((error) => complain(error.message));

function welcome(known) {
  const way = (control, words) => box("", control, text("soft", words));
  show(
    "Welcome to inkd",
    text("", "inkd makes a neutral, linear curve for your printer, inks and paper, normally from two test sheets."),
    box(
      "ways",
      way(button("real", "Set up my printer", () => edit(known), "main"), "Five short steps. Turn the printer on and plug the instrument in first."),
      way(button("virtual", "Try the virtual room", guarded(() => tryVirtual(known))), "A simulated printer and instrument. It uses no paper, and takes half a minute."),
      way(restoreButton(show, start), "From another computer, with its papers, curves and print log."),
    ),
    text("soft", "Without any set-up you can ", link("/curves", "correct a curve that you have"), " or ", link("/separate", "separate a picture"), "."),
  );
}

function papers(known) {
  const row = (paper) => {
    const named = (label, work) => Object.assign(button(`${label} ${paper.name}`, label, guarded(work)), { ariaLabel: `${label} ${paper.name}` });
    const facts = box("", element("h3", {}, paper.name), text("soft", `${paper.keys.printer} · ${paper.keys.instrument}`));
    const actions = [named("Change", () => edit(known, paper)), named("Check", () => examine(paper.name)), named("Remove", () => remove(known, paper))];
    return box("paper title", facts, box("buttons", ...actions));
  };
  const hasVirtual = known.papers.some(({ name }) => name === VIRTUAL_PAPER);
  show(
    "Papers",
    ...known.papers.map(row),
    box("buttons paper", button("add", "Add a paper", () => edit(known), "main"), !hasVirtual && button("virtual", "Try the virtual room", guarded(() => tryVirtual(known)))),
    text("soft", "All of this is kept in ", element("code", {}, known.path), ". You may edit that too; it has more keys than this page."),
    backUpControls(),
  );
}

async function start() {
  try {
    const known = await task("papers");
    await post("/api/reload", { if_changed: true });
    (known.papers.length ? papers : welcome)(known);
  } catch (error) {
    show("The configuration cannot be used", text("problem", ...worded(error.message)), box("buttons", button("again", "Read it again", start)));
  }
}

await openPage("setup");
start();
