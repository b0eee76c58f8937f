// The sheet that is being read: what has been, what is next, and a sound for each reading.

import { box, button, element, pause, sentence, shape, text } from "./parts/dom.js";
import { onStatus, refresh, service } from "./parts/service.js";
import { redraw } from "./parts/view.js";
import { isSounding, sound, toggleSound } from "./sounds.js";

/** @import { Status } from "./parts/status.js" */
/**
 * @typedef {{ id: string, patch: number[], corners: number[][], locations: string[], per_strip: number,
 *   read: (string | null)[], next: number[], misread: string, good: number, bad: number, go_aheads: number }} Sheet
 */

const POLL_MS = 150;
const MAY_GO_DARK = "This browser cannot keep the screen on, so turn auto-lock off while you read.";

/** By each profile's id. Null until it has come. @type {Map<string, Sheet | null>} */
const sheets = new Map();
/** @type {WakeLockSentinel | null} */
let awake = null;

/** @param {string} location */
const letterOf = (location) => location.replace(/\d.*/, "");

/** @param {Sheet} sheet */
function nextWords({ next, locations }) {
  if (!next.length) return "";
  return next.length > 1 ? `strip ${letterOf(locations[next[0]])}` : `patch ${locations[next[0]]}`;
}

/** Stretched to fill its card. @param {Sheet} sheet @param {string} label */
function drawing({ corners, locations, next, patch, read, per_strip: perStrip }, label) {
  /** @param {number[][]} patches @param {number} axis */
  const span = (patches, axis) => {
    const starts = patches.map((corner) => corner[axis]);
    return [Math.min(...starts), Math.max(...starts) + patch[axis]];
  };
  const whole = [span(corners, 0), span(corners, 1)];
  /** @param {number} length @param {number} axis */
  const share = (length, axis) => `${(100 * length) / (whole[axis][1] - whole[axis][0])}%`;
  /** @param {number} at @param {number} axis */
  const place = (at, axis) => share(at - whole[axis][0], axis);
  /** @param {number[][]} patches */
  const around = (patches) => {
    const [[left, right], [top, bottom]] = [span(patches, 0), span(patches, 1)];
    return { x: place(left, 0), y: place(top, 1), width: share(right - left, 0), height: share(bottom - top, 1) };
  };
  const patches = corners.map((corner, index) =>
    shape("rect", { ...around([corner]), class: read[index] ? "read" : "unread", fill: read[index] }),
  );
  const letters = corners.map(([x], index) => {
    const isNext = next.length > 0 && Math.floor(next[0] / perStrip) * perStrip === index;
    const properties = { x: place(x + patch[0] / 2, 0), y: -7, class: isNext ? "next" : "" };
    return index % perStrip === 0 && shape("text", properties, letterOf(locations[index]));
  });
  const numbers = corners
    .slice(0, next.length === 1 ? perStrip : 0)
    .map(([, y], step) => shape("text", { x: -13, y: place(y + patch[1] / 2, 1), dy: ".35em" }, `${step + 1}`));
  const mark =
    next.length > 0 && shape("rect", { class: "next", rx: 3, ...around(next.map((index) => corners[index])) });
  return box("drawn", shape("svg", { role: "img", "aria-label": label }, patches, letters, numbers, mark));
}

/** @param {string} name @param {Sheet} sheet */
function sheetCard(name, sheet) {
  const done = sheet.read.filter(Boolean).length;
  const count = `${done} of ${sheet.read.length} patches read`;
  const headline = nextWords(sheet) ? `Next: ${nextWords(sheet)}` : done === sheet.read.length ? "All read" : "Reading";
  const words = box(
    "words",
    text("soft", `${name}, sheet ${sheet.id}`),
    element("h2", {}, headline),
    text("soft", count),
    sheet.misread && text("bad", sentence(sheet.misread)),
    button("sound", isSounding() ? "Mute" : "Sound on", toggleSound, "", { id: "sound" }),
    !navigator.wakeLock && text("soft advice", MAY_GO_DARK),
  );
  return element(
    "div",
    { className: "card sheet", key: name },
    words,
    drawing(sheet, `Sheet ${sheet.id}: ${count}. ${headline}.`),
  );
}

/** @param {Sheet} before @param {Sheet} now */
function soundFor(before, now) {
  if (now.bad > before.bad) sound("bad");
  else if (now.good > before.good) sound("good");
  else if (now.go_aheads > before.go_aheads) sound("slide");
  else if (now.next.length && !before.next.length) sound("ready");
}

// A browser gives the lock up whenever the page is hidden.
async function keepAwake() {
  await awake?.release();
  awake = (sheets.size > 0 && !document.hidden && (await navigator.wakeLock?.request().catch(() => null))) || null;
}

/** @param {string} id */
const stepOf = (id) => service.status?.profiles.find((profile) => profile.id === id)?.jobs[0]?.step ?? "";

/** Until the sheet has been judged, since that may find fault with the reading as a whole. @param {string} id */
async function follow(id) {
  sheets.set(id, null);
  keepAwake();
  for (let isLast = false; !isLast; await pause(POLL_MS)) {
    isLast = !["reading", "computing"].includes(stepOf(id));
    const response = await fetch(`./api/profiles/${id}/sheet`).catch(() => null);
    const [before, sheet] = [sheets.get(id), response?.ok && (await response.json().catch(() => null))];
    if (!sheet) break;
    if (JSON.stringify(before) === JSON.stringify(sheet)) continue;
    sheets.set(id, sheet);
    redraw();
    if (before) soundFor(before, sheet);
    // The request in words has changed with it.
    if (before && `${before.next} ${before.bad}` !== `${sheet.next} ${sheet.bad}`) refresh();
  }
  sheets.delete(id);
  keepAwake();
  redraw();
}

document.addEventListener("visibilitychange", keepAwake);
onStatus.push(({ profiles }) => {
  for (const { id } of profiles) if (stepOf(id) === "reading" && !sheets.has(id)) follow(id);
});

/** @param {Status} status */
export function sheetsSection({ profiles }) {
  const cards = profiles.flatMap(({ id, name }) => {
    const sheet = sheets.get(id);
    return sheet?.id ? [sheetCard(name, sheet)] : [];
  });
  return cards.length > 0 && element("section", { id: "sheets", "aria-label": "Sheets being read" }, cards);
}
