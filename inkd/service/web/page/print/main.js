// Printing: a picture's soft proof, the paper's health, and the size and copies.

import { greysAt, photograph } from "../curves/photograph.js";
import { task } from "../parts/bench.js";
import { fileButton, number, outOfRange, select, takeDrops, tick } from "../parts/controls.js";
import { box, button, card, element, link, notes, text, worded } from "../parts/dom.js";
import { hold } from "../parts/files.js";
import { MATCHINGS, plainly } from "../parts/presets.js";
import { complain, post } from "../parts/service.js";
import { noSuchPaper, openPage } from "../parts/shell.js";
import { focusOn, kept } from "../parts/view.js";
import { Deed, Result } from "../parts/work.js";
import { inCentimetres, printLog } from "./log.js";

/** @import { Greys } from "../curves/photograph.js" */
/** @import { Typed } from "../parts/controls.js" */
/** @import { Held } from "../parts/files.js" */
/** @import { Profile, Status } from "../parts/status.js" */
/** @import { Entry } from "./log.js" */
/**
 * @typedef {{ prints: Entry[], pages: string[], page: string, match: string, is_negative: boolean }} Known
 * @typedef {{ greys: Greys, colours: number[][], version: number, width: number, height: number, ppi: number,
 *   tagged: string | null, notes: string[], cautions: string[], like: number | null }} Proof
 * @typedef {{ page: string, centimetres: Typed, copies: Typed, match: string, invert: boolean, mirror: boolean,
 *   again: { id: string, file: string } | null }} Order
 */

const TYPING_MS = 150;
const LENGTHS = { min: 1, max: 200, placeholder: "As large as fits" };
const COPIES = { min: 1, max: 99, step: 1, required: true };

const wanted = new URLSearchParams(location.search).get("profile");
// `orders` has what has been changed for each paper.
const state = kept("print", {
  picture: /** @type {Held | null} */ (null),
  orders: /** @type {Record<string, Partial<Order>>} */ ({}),
});
/** @type {Result<object, Known>} */
const records = new Result((wishes, options) => task("print_log", wishes, options));
/** @type {Result<object, Proof>} */
const softProof = new Result(
  async (wishes, options) => {
    const found = await task("soft_proof", wishes, options);
    return { ...found, greys: await greysAt(found.greys) };
  },
  { restMs: TYPING_MS },
);
const sending = new Deed();

/** @param {Profile} profile @param {Known} known @returns {Order} */
function orderFor({ id }, { page, match, is_negative: isNegative }) {
  return {
    page,
    match,
    centimetres: "",
    copies: 1,
    invert: isNegative,
    mirror: isNegative,
    again: null,
    ...state.orders[id],
  };
}

/** @param {Profile} profile @param {Partial<Order>} changes */
function change({ id }, changes) {
  state.orders[id] = { ...state.orders[id], ...changes };
}

/** @param {Profile} profile @param {Order} order */
function wishesFor({ name }, { page, centimetres, match, invert, mirror, again }) {
  if (!state.picture || outOfRange(centimetres, LENGTHS)) return null;
  const size = centimetres === "" ? null : 10 * centimetres;
  return { profile: name, picture: state.picture, page, size, match, invert, mirror, again: again?.id ?? "" };
}

/** @param {File} file */
function take(file) {
  try {
    state.picture = hold("picture", file);
  } catch (error) {
    complain(error);
  }
}

/** @param {Profile} profile @param {Entry} entry */
function printAgain(profile, { id, file, width, height, request }) {
  const { page, size, ppi, match, invert, mirror } = request;
  const millimetres = ppi ? Math.max(width, height) : size;
  const centimetres = millimetres ? +(millimetres / 10).toFixed(3) : "";
  change(profile, { page, centimetres, copies: 1, match, invert, mirror, again: { id, file } });
  focusOn("#picture");
}

/** @param {Profile} profile @param {Order} order @param {Proof} proof */
async function send(profile, order, { version }) {
  const wishes = { ...wishesFor(profile, order), copies: order.copies, version };
  const queue = async () => post(`/api/profiles/${profile.id}/jobs`, await task("queue_print", wishes));
  if (!(await sending.commit("Sending it", queue, { hasSteps: true }))) softProof.forget();
}

/** @param {Profile} profile @param {Proof} proof */
function remarks(profile, { like, tagged, version, cautions, notes: said }) {
  const calibrate = () => post(`/api/profiles/${profile.id}/jobs`, { kind: "calibrate", like: `v${like}` });
  return [
    text("soft", `As v${version} printed when it was made, with the paper's white.`, tagged && ` Tagged ${tagged}.`),
    ...cautions.map((words) => text("caution", worded(words))),
    like !== null && box("buttons", button("like", `Calibrate like v${like}`, calibrate)),
    notes("warn", said),
  ];
}

/** @param {Profile} profile @param {Order} order @param {Proof | null} proof */
function pictureCard(profile, { again }, proof) {
  const { picture } = state;
  const shown = proof ?? (softProof.isWorking ? softProof.last?.value : null);
  const like = again && text("figure", `Like the print of ${again.file}.${picture ? "" : " Choose that file."}`);
  return element(
    "div",
    { id: "picture", className: "card", tabIndex: -1 },
    box("title", element("h2", {}, picture?.name ?? "Picture"), fileButton("Choose a picture", take)),
    !picture && text("soft", "Or drop a TIFF, PNG or JPEG anywhere on this page."),
    like &&
      box(
        "title",
        like,
        button("forget", "Make it a new print", () => change(profile, { again: null })),
      ),
    shown &&
      box(
        "print",
        photograph(shown.greys, shown.colours, `${picture?.name}, as v${shown.version} would print it`, !proof),
      ),
    softProof.view("Making the soft proof"),
    proof && remarks(profile, proof),
  );
}

/** @param {Profile} paper */
function paperCard({ name, mood, headline, message, jobs, finding }) {
  const news = jobs.map((job) => `${job.title}: ${job.text}.`).join(" ");
  return box(
    "card",
    box("title", element("h2", {}, name), text(`health ${mood}`, headline)),
    text("soft", worded(message)),
    element("p", { role: "status" }, worded(news || (finding?.kind === "print" ? finding.message : ""))),
    news && text("soft", link("/", "Answer, pause or cancel it in the printer room")),
  );
}

/** Nothing is printed until the proof of these very settings has been shown.
 * @param {Profile} profile @param {Known} known @param {Order} order @param {Proof | null} proof */
function orderCard(profile, known, order, proof) {
  const isReady = proof && !sending.isRunning && !outOfRange(order.copies, COPIES);
  const fields = box(
    "fields",
    select("Paper size", plainly(known.pages), order.page, (page) => change(profile, { page })),
    number("Longer side, in cm", order.centimetres, (centimetres) => change(profile, { centimetres }), LENGTHS),
    select("Tones", MATCHINGS, order.match, (match) => change(profile, { match })),
    number("Copies", order.copies, (copies) => change(profile, { copies }), COPIES),
    known.is_negative && tick("Invert", order.invert, (invert) => change(profile, { invert })),
    known.is_negative && tick("Mirror", order.mirror, (mirror) => change(profile, { mirror })),
  );
  const print = button("print", "Print", () => isReady && send(profile, order, proof), "main", {
    "aria-disabled": !isReady,
  });
  const size = proof && text("figure", `${inCentimetres(proof)}, at ${proof.ppi.toFixed(0)} ppi`);
  return box("card", fields, box("buttons", print, size), sending.view());
}

/** @param {Profile} profile @param {Status} status */
function printing(profile, status) {
  const basis = [profile.curves[0], profile.message, status.config_revision, status.config_is_edited];
  const known =
    records.of({ profile: profile.name }, [basis, profile.jobs.length, profile.finding]) ?? records.last?.value;
  if (!known) return card(profile.name, records.view("Reading its records"));
  const order = orderFor(profile, known);
  const proof = softProof.of(wishesFor(profile, order), basis);
  const log = records.failure() ?? printLog(profile, known.prints, (entry) => printAgain(profile, entry));
  return box(
    "stack",
    box(
      "shaping",
      box("stack", pictureCard(profile, order, proof)),
      box("stack", paperCard(profile), orderCard(profile, known, order, proof)),
    ),
    element("div", { id: "log", className: "card" }, log),
  );
}

/** @param {Status} status */
function page(status) {
  const papers = status.profiles.filter((each) => each.curves.length);
  const profile = wanted === null ? papers.at(0) : status.profiles.find((each) => each.id === wanted);
  const tabs = papers.map((each) =>
    link(`/print?profile=${each.id}`, each.name, { "aria-current": each === profile || null }),
  );
  const without = card(
    profile ? `${profile.name} has no curve yet` : "No paper has a curve yet",
    text("", link("/", "Calibrate it first")),
  );
  return [
    papers.some((each) => each !== profile) &&
      element("nav", { id: "benches", "aria-label": "Papers to print on" }, tabs),
    wanted !== null && !profile ? noSuchPaper(wanted) : profile?.curves.length ? printing(profile, status) : without,
  ];
}

takeDrops(([file]) => take(file));
openPage("/print", page);
