// Printing: a picture's soft proof, the paper's health, and the size and copies.

import { photographView } from "../curves/photograph.js";
import { hold, inTurn, task, watched } from "../parts/bench.js";
import { fileButton, input, select, takeDrops, tick } from "../parts/controls.js";
import { box, button, byId, draw, element, fill, link, notes, text, worded } from "../parts/dom.js";
import { MATCHINGS } from "../parts/presets.js";
import { complain, openPage, post } from "../parts/shell.js";
import { inCentimetres, printLog } from "./log.js";

/** @typedef {import("./log.js").Entry} Entry */
/**
 * @typedef {{ id: string, name: string, headline: string, mood: string, message: string, curves: { version: number }[],
 *   jobs: { title: string, text: string }[], finding: { kind: string, message: string } | null }} Profile
 */
/**
 * @typedef {{ greys: string, colours: number[][], version: number, width: number, height: number, ppi: number,
 *   tagged: string | null, notes: string[], cautions: string[], like: number | null }} Proof
 */

const view = photographView();
const printButton = button("print", "Print", send, "main");
const sizeShown = text("figure");
/** @type {import("./log.js").Request} */
const request = { page: "", size: null, copies: 1, match: "", invert: false, mirror: false };
/** @type {{ prints: Entry[], pages: string[], is_negative: boolean }} */
let known = { prints: [], pages: [], is_negative: false };
/** @type {Profile | undefined} */
let profile;
/** @type {{ name: string } | null} */
let picture = null;
/** @type {Entry | null} */
let again = null;
/** @type {Proof | null} */
let proof = null;
let problem = "";
let isSending = false;
// How often the form has been filled in from the log.
let fillings = 0;

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (byId(id));
/** @param {unknown} error */
const wordsOf = (error) => (error instanceof Error ? error.message : "The service did not answer.");
const order = () => ({ ...request, profile: profile?.name, picture, again: again?.id ?? "" });

const showProof = inTurn(async (/** @type {() => boolean} */ isOutdated) => {
  if (!picture) return;
  try {
    const found = await task("soft_proof", order());
    await view.load(found.greys);
    if (isOutdated()) return;
    view.paint(found.colours, `${picture.name}, as v${found.version} would print it`);
    [proof, problem] = [found, ""];
  } catch (error) {
    [proof, problem] = [null, wordsOf(error)];
  }
  redraw();
});

/** @param {Partial<typeof request>} changes */
function change(changes) {
  Object.assign(request, changes);
  // Nothing is printed until the proof of these very settings has been shown.
  proof = null;
  redraw();
  return showProof();
}

/** @param {File} file */
async function take(file) {
  complain("");
  await watched(part("work"), `Reading ${file.name}`, async (/** @type {object} */ options) => {
    picture = await hold("picture", file, options);
    await change({});
  });
}

/** @param {Entry} entry */
function printAgain(entry) {
  const { page, size, ppi, match, invert, mirror } = entry.request;
  again = entry;
  fillings++;
  change({ page, size: ppi ? Math.max(entry.width, entry.height) : size, copies: 1, match, invert, mirror });
  part("picture").focus();
}

async function send() {
  if (!proof || isSending || !(/** @type {HTMLFormElement} */ (part("order")).reportValidity())) return;
  isSending = true;
  redraw();
  try {
    await post(`/api/profiles/${profile?.id}/jobs`, await task("queue_print", { ...order(), version: proof.version }));
  } catch (error) {
    complain(wordsOf(error));
    showProof();
  }
  isSending = false;
  redraw();
}

function pictureCard() {
  const forget = () => {
    again = null;
    change({});
  };
  const wanted = again && `Like the print of ${again.file}.${picture ? "" : " Choose that file."}`;
  return [
    box("title", element("h2", {}, picture?.name ?? "Picture"), fileButton("Choose a picture", take, "")),
    !picture && text("soft", "Or drop a TIFF, PNG or JPEG anywhere on this page."),
    wanted && box("title", text("figure", wanted), button("forget", "Make it a new print", forget)),
  ];
}

function remarks() {
  if (problem) return [element("p", { className: "problem", role: "alert" }, ...worded(problem))];
  if (!proof) return [];
  const { like, tagged, version } = proof;
  const calibrate = () => post(`/api/profiles/${profile?.id}/jobs`, { kind: "calibrate", like: `v${like}` });
  return [
    text("soft", `As v${version} printed when it was made, with the paper's white.`, tagged && ` Tagged ${tagged}.`),
    ...proof.cautions.map((words) => text("caution", ...worded(words))),
    like !== null && box("buttons", button("like", `Calibrate like v${like}`, calibrate)),
    notes("warn", proof.notes),
  ];
}

/** @param {Profile} paper */
function paperCard({ name, mood, headline, message, jobs, finding }) {
  const news = jobs.map((job) => `${job.title}: ${job.text}.`).join(" ");
  return [
    box("title", element("h2", {}, name), text(`health ${mood}`, headline)),
    text("soft", ...worded(message)),
    element("p", { role: "status" }, ...worded(news || (finding?.kind === "print" ? finding.message : ""))),
    news && text("soft", link("/", "Answer, pause or cancel it in the printer room")),
  ];
}

function orderForm() {
  /** @param {number | string} centimetres */
  const resize = (centimetres) => change({ size: centimetres === "" ? null : 10 * Number(centimetres) });
  /** @param {number} copies */
  const count = (copies) => Object.assign(request, { copies });
  const field = { type: "number", hint: "", oninput: null, onchange: null };
  const length = { ...field, min: 1, max: 200, step: "any", placeholder: "As large as fits", onchange: resize };
  const pages = known.pages.map((size) => [size, size]);
  return [
    box(
      "fields",
      select("Paper size", pages, request.page, (/** @type {string} */ page) => change({ page }), ""),
      input("Longer side, in cm", request.size && +(request.size / 10).toFixed(2), length),
      select("Tones", MATCHINGS, request.match, (/** @type {string} */ match) => change({ match }), ""),
      input("Copies", request.copies, { ...field, min: 1, max: 99, required: true, oninput: count }),
      known.is_negative && tick("Invert", request.invert, (/** @type {boolean} */ invert) => change({ invert })),
      known.is_negative && tick("Mirror", request.mirror, (/** @type {boolean} */ mirror) => change({ mirror })),
    ),
    box("buttons", printButton, sizeShown),
  ];
}

function redraw() {
  const paper = profile;
  if (!paper) return;
  part("proof").hidden = !picture || Boolean(problem);
  draw(part("picture"), [picture?.name, again?.id], pictureCard);
  draw(part("remarks"), [problem, proof && { ...proof, greys: "" }], remarks);
  draw(part("paper"), [paper.message, paper.headline, paper.jobs, paper.finding], () => paperCard(paper));
  // A redraw would take a half-typed number away, so the figure and the button are changed in place.
  draw(part("order"), [known.pages, fillings], orderForm);
  sizeShown.textContent = proof ? `${inCentimetres(proof)}, at ${proof.ppi.toFixed(0)} ppi` : "";
  printButton.ariaDisabled = `${!proof || isSending}`;
  draw(part("log"), known.prints, () => printLog(paper, known.prints, printAgain));
}

const loadLog = inTurn(async () => {
  try {
    const { page, match, ...rest } = await task("print_log", { profile: profile?.name });
    known = rest;
    if (!request.page) Object.assign(request, { page, match, invert: rest.is_negative, mirror: rest.is_negative });
    redraw();
    showProof();
  } catch (error) {
    complain(wordsOf(error));
  }
});

/** @param {{ profiles: Profile[] }} status */
function show({ profiles }) {
  const papers = profiles.filter((each) => each.curves.length);
  const stateOf = () => JSON.stringify([profile?.curves, profile?.message, profile?.jobs.length, profile?.finding]);
  const before = stateOf();
  const id = profile?.id ?? new URLSearchParams(location.search).get("profile");
  profile = papers.find((each) => each.id === id) ?? papers[0];
  /** @param {Profile} each */
  const tab = (each) =>
    Object.assign(link(`/print?profile=${each.id}`, each.name), { ariaCurrent: each === profile ? "true" : null });
  draw(part("benches"), [papers.map((each) => each.id), profile?.id], () => papers.map(tab));
  part("benches").hidden = papers.length < 2;
  part("none").hidden = Boolean(profile);
  part("printing").hidden = !profile;
  part("log").hidden = !profile;
  if (profile && before !== stateOf()) loadLog();
  if (request.page) redraw();
}

fill(part("none"), element("h2", {}, "No paper has a curve yet"), text("", link("/", "Calibrate one first")));
fill(part("proof"), view.canvas);
// Enter in a field spends no paper.
part("order").onsubmit = (event) => event.preventDefault();
takeDrops((/** @type {File[]} */ [file]) => profile && file && take(file));
const watching = { show, everyMilliseconds: 1500 };
openPage("print", watching);
