// The sheet that is being read: what has been, what is next, and a sound for each reading.

import { box, button, byId, draw, element, pause, sentence, shape, text } from "./parts/dom.js";
import { refresh } from "./parts/shell.js";
import { isSounding, sound, toggleSound } from "./sounds.js";

const POLL_MS = 150;
// In millimetres on the sheet.
const MARGIN = 14;
const OUTLINE = 1.2;

const steps = new Map();
const followed = new Set();
const letterOf = (location) => location.match(/^\D*/)[0];

function nextWords({ next, locations }) {
  if (!next.length) return "";
  return next.length > 1 ? `strip ${letterOf(locations[next[0]])}` : `patch ${locations[next[0]]}`;
}

function drawing(sheet, label) {
  const { corners, locations, next, read, per_strip: perStrip } = sheet;
  const [width, length] = sheet.patch;
  const span = (patches, axis) => [Math.min(...patches.map((p) => p[axis])), Math.max(...patches.map((p) => p[axis])) + sheet.patch[axis]];
  const [[left, right], [top, bottom]] = [span(corners, 0), span(corners, 1)];
  const size = Math.min(0.7 * width, 9);
  const patches = corners.map(([x, y], index) => shape("rect", { x, y, width, height: length, ...(read[index] ? { class: "read", fill: read[index] } : { class: "unread" }) }));
  const letters = corners.flatMap(([x], index) => {
    const isNext = next.length && Math.floor(next[0] / perStrip) * perStrip === index;
    return index % perStrip ? [] : shape("text", { x: x + width / 2, y: top - 4, "font-size": size, class: isNext ? "next" : "" }, letterOf(locations[index]));
  });
  const numbers = next.length === 1 ? corners.slice(0, perStrip).map(([, y], step) => shape("text", { x: left - 7, y: y + length / 2, dy: ".35em", "font-size": 0.8 * size }, `${step + 1}`)) : [];
  let mark = null;
  if (next.length) {
    const [[x, xEnd], [y, yEnd]] = [0, 1].map((axis) => span(next.map((index) => corners[index]), axis));
    mark = shape("rect", { class: "next", x: x - OUTLINE, y: y - OUTLINE, width: xEnd - x + 2 * OUTLINE, height: yEnd - y + 2 * OUTLINE, rx: 1.5 });
  }
  const viewBox = `${left - MARGIN} ${top - MARGIN - 2} ${right - left + 2 * MARGIN} ${bottom - top + MARGIN + 8}`;
  return shape("svg", { viewBox, role: "img", "aria-label": label }, ...patches, ...letters, ...numbers, mark);
}

function sheetCard(name, sheet) {
  const done = sheet.read.filter(Boolean).length;
  const count = `${done} of ${sheet.read.length} patches read`;
  const headline = nextWords(sheet) ? `Next: ${nextWords(sheet)}` : done === sheet.read.length ? "All read" : "Reading";
  return [
    box(
      "words",
      text("soft", `${name}, sheet ${sheet.id}`),
      element("h2", {}, headline),
      text("soft", count),
      sheet.misread && text("bad", sentence(sheet.misread)),
      button("sound", isSounding() ? "Mute" : "Sound on", toggleSound),
    ),
    drawing(sheet, `Sheet ${sheet.id}: ${count}. ${headline}.`),
  ];
}

function soundFor(before, now) {
  if (now.bad > before.bad) sound("bad");
  else if (now.good > before.good) sound("good");
  else if (now.next.length && !before.next.length) sound("ready");
}

// Until the sheet has been judged, since that may find fault with the reading as a whole.
async function follow({ id, name }) {
  followed.add(id);
  const container = box("card sheet");
  const awake = await navigator.wakeLock?.request().catch(() => null);
  let before = null;
  for (let isLast = false; !isLast; await pause(POLL_MS)) {
    isLast = !["reading", "computing"].includes(steps.get(id));
    const response = await fetch(`./api/profiles/${id}/sheet`).catch(() => null);
    if (!response?.ok) break;
    const sheet = await response.json();
    if (before) soundFor(before, sheet);
    // The request in words has changed with it.
    if (before && `${before.next} ${before.bad}` !== `${sheet.next} ${sheet.bad}`) refresh();
    before = sheet;
    if (!sheet.id) continue;
    draw(container, [sheet, isSounding()], () => sheetCard(name, sheet));
    if (!container.isConnected) byId("sheets").append(container);
    byId("sheets").hidden = false;
  }
  container.remove();
  byId("sheets").hidden = !byId("sheets").children.length;
  awake?.release();
  followed.delete(id);
}

export function followSheets(profiles) {
  for (const profile of profiles) {
    steps.set(profile.id, profile.jobs[0]?.step);
    if (steps.get(profile.id) === "reading" && !followed.has(profile.id)) follow(profile);
  }
}
