// Saying what was done: a refill, a new box, a cleaning, new scanner settings, or anything else.

import { input, select, tick } from "./parts/controls.js";
import { box, button, element, fill, text } from "./parts/dom.js";
import { send } from "./parts/shell.js";

/** @typedef {{ id: string, name: string, printer: string, channels: string[], check_instrument: string | null }} Profile */
/** @typedef {{ kind: string, channels: string[], lot: string, text: string, day: string }} Draft */

const DAY_MS = 86_400_000;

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
  /** @param {string} channel */
  const choice = (channel) =>
    tick(channel, draft.channels.includes(channel), (/** @type {boolean} */ isOn) => {
      draft.channels = [...draft.channels.filter((each) => each !== channel), ...(isOn ? [channel] : [])];
    });
  return element("fieldset", {}, element("legend", {}, "Channels"), box("buttons", ...profile.channels.map(choice)));
}

/** @param {Profile} profile @param {Draft} draft @returns {Promise<string>} what went wrong, or nothing */
async function save(profile, { kind, channels, lot, text: words, day }) {
  if (kind === "refill" && channels.length === 0) return "Say which channels were refilled.";
  const hasLot = kind === "refill" || kind === "box";
  const note = {
    kind,
    channels: kind === "refill" ? channels : [],
    lot: hasLot ? lot : "",
    text: words,
    at: momentOf(day),
  };
  try {
    const response = await send(`/api/profiles/${profile.id}/notes`, note, undefined);
    return response.ok ? "" : (await response.json()).detail;
  } catch {
    return "The service did not answer, so the note may not have been kept.";
  }
}

// A dialog of its own, so that nothing typed is lost when the cards behind it are drawn again.
/** @param {Profile} profile */
export function openNoteForm(profile) {
  const kinds = kindsFor(profile);
  /** @type {Draft} */
  const draft = { kind: kinds[0]?.[0] ?? "text", channels: [], lot: "", text: "", day: "" };
  const [details, problem] = [box("stack"), element("p", { className: "bad", role: "alert" })];

  /** @param {string} label @param {"lot" | "text" | "day"} key @param {object} properties */
  function field(label, key, properties) {
    /** @param {string} value */
    const oninput = (value) => {
      draft[key] = value;
    };
    return input(label, draft[key], { hint: "", onchange: null, oninput, ...properties });
  }

  /** @param {string} kind */
  function choose(kind) {
    draft.kind = kind;
    fill(
      details,
      kind === "refill" && channelChoices(profile, draft),
      (kind === "refill" || kind === "box") && field("Lot number, if any", "lot", { maxLength: 80 }),
      field(kind === "text" ? "What happened" : "Anything to remember", "text", {
        maxLength: 500,
        required: kind === "text",
      }),
      field("Day, if not just now", "day", { type: "date" }),
      text("soft", kinds.find(([each]) => each === kind)?.[2]),
    );
  }

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    problem.textContent = await save(profile, draft);
    if (!problem.textContent) dialog.close();
  }

  const heading = `A note for ${profile.name}`;
  const buttons = box(
    "buttons",
    element("button", { className: "main" }, "Keep this note"),
    button("close", "Cancel", () => dialog.close()),
  );
  const form = element(
    "form",
    { className: "stack", onsubmit, oninput: () => fill(problem) },
    element("h2", {}, heading),
    select("What did you do?", kinds, draft.kind, choose, ""),
    details,
    problem,
    buttons,
  );
  const dialog = element("dialog", { ariaLabel: heading, onclose: () => dialog.remove() }, form);
  choose(draft.kind);
  document.body.append(dialog);
  dialog.showModal();
}
