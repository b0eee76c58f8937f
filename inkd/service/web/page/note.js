// Saying what was done: a refill, a new box, a cleaning, new scanner settings, or anything else.

import { input, select, tick } from "./parts/controls.js";
import { box, button, dialog, element, text } from "./parts/dom.js";
import { refresh, send, wordsOf } from "./parts/service.js";
import { kept } from "./parts/view.js";

/** @import { Profile, Status } from "./parts/status.js" */
/** @typedef {{ profile: string, kind: string, channels: string[], lot: string, text: string, day: string }} Draft */

const DAY_MS = 86_400_000;

/** @type {{ draft: Draft | null }} */
const state = kept("note", { draft: null });
// It holds only for the draft that was refused.
let refusal = { draft: "", text: "" };
let isSending = false;

/** @param {Profile} profile @returns {[string, string, string][]} each kind, its words, and what it will cost */
function kindsFor({ name, printer, channels, check_instrument: scanner }) {
  /** @type {[string, string, string][]} */
  const kinds = [
    ["refill", "Refilled, or put in a cartridge", `One check then tells for every paper of ${printer}.`],
    ["box", "Opened a new box of paper", `One check of ${name} then tells whether its curve still holds.`],
    ["cleaning", "Cleaned the head", "No sheet is needed, unless there was a clog."],
    ["scanner", "Changed the scanner's settings", "The kept proof is then scanned once more. Nothing is printed."],
    ["text", "Something else", "It is only kept in the history."],
  ];
  return kinds.filter(([kind]) => (kind !== "scanner" || scanner) && (kind !== "refill" || channels.length > 0));
}

// The end of that day, so that no sheet of the same day passes for a later one. Today means just now.
/** @param {string} day */
function momentOf(day) {
  const start = new Date(`${day}T00:00`).getTime();
  const isToday = start <= Date.now() && Date.now() < start + DAY_MS;
  return day && !isToday ? (start + DAY_MS) / 1000 - 1 : null;
}

/** @param {Profile} profile @param {Draft} draft */
function channelChoices(profile, draft) {
  const choices = profile.channels.map((channel) =>
    tick(channel, draft.channels.includes(channel), (isOn) => {
      draft.channels = [...draft.channels.filter((each) => each !== channel), ...(isOn ? [channel] : [])];
    }),
  );
  return element("fieldset", {}, element("legend", {}, "Channels"), box("buttons", choices));
}

/** @param {Draft} draft */
const hasLot = ({ kind }) => kind === "refill" || kind === "box";

/** @param {Draft} draft */
async function save(draft) {
  if (isSending) return;
  const { profile, kind, channels, lot, text: words, day } = draft;
  const note = { kind, channels: kind === "refill" ? channels : [], lot: hasLot(draft) ? lot : "", text: words };
  isSending = true;
  try {
    if (kind === "refill" && channels.length === 0) throw new Error("Say which channels were refilled.");
    await send(`/api/profiles/${profile}/notes`, { ...note, at: momentOf(day) }, { keepalive: true });
    close();
    refresh();
  } catch (error) {
    refusal = { draft: JSON.stringify(draft), text: wordsOf(error) };
  }
  isSending = false;
}

function close() {
  // Closed first, so that the browser gives the keyboard back to the button that opened it.
  document.querySelector("dialog")?.close();
  state.draft = null;
  refusal = { draft: "", text: "" };
}

/** @param {Profile} profile */
export function openNoteForm(profile) {
  state.draft = { profile: profile.id, kind: kindsFor(profile)[0][0], channels: [], lot: "", text: "", day: "" };
}

/** @param {Status} status */
export function noteDialog({ profiles }) {
  const { draft } = state;
  const profile = profiles.find(({ id }) => id === draft?.profile);
  if (!draft || !profile) return null;
  const kinds = kindsFor(profile);
  const isPlain = draft.kind === "text";
  /** @param {string} label @param {"lot" | "text" | "day"} key @param {Record<string, unknown>} properties */
  const field = (label, key, properties) => input(label, draft[key], (value) => (draft[key] = value), properties);
  return dialog(
    `A note for ${profile.name}`,
    close,
    () => save(draft),
    select("What did you do?", kinds, draft.kind, (kind) => (draft.kind = kind)),
    draft.kind === "refill" && channelChoices(profile, draft),
    hasLot(draft) && field("Lot number, if any", "lot", { maxLength: 80 }),
    field(isPlain ? "What happened" : "Anything to remember", "text", { maxLength: 500, required: isPlain }),
    field("Day, if not just now", "day", { type: "date" }),
    text("soft", kinds.find(([each]) => each === draft.kind)?.[2]),
    refusal.draft === JSON.stringify(draft) && element("p", { className: "bad", role: "alert" }, refusal.text),
    box("buttons", element("button", { className: "main" }, "Keep this note"), button("close", "Cancel", close)),
  );
}
