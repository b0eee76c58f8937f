// Typing readings. The field stays from patch to patch, and a line that is typed ahead waits for its own patch.

import { element, form, text } from "./parts/dom.js";
import { onStatus, post } from "./parts/service.js";
import { focusOn, kept } from "./parts/view.js";

/** @import { Need, Status } from "./parts/status.js" */
/**
 * `need` is the latest request for values, and `answered` the latest that was sent a line. `ahead` has the lines that
 * wait, and `unsent` those that were given back.
 * @typedef {{ need: Need, sheet: string | null, typed: string, answered: Need | null, ahead: string[], unsent: string[] }} Typing
 */

/** By each profile's id. @type {Record<string, Typing>} */
const typing = kept("typing", {});
let focusedFor = "";

/** @param {Typing} own */
function giveBack(own) {
  own.unsent.push(...own.ahead.splice(0));
}

/** @param {Typing} own */
async function sendNext(own) {
  const { need, answered } = own;
  if (need.id === answered?.id || !own.ahead.length) return;
  own.answered = need;
  const answer = own.ahead.shift() ?? "";
  if (await post(`/api/needs/${need.id}`, { answer })) return;
  own.answered = null;
  if (own.typed || own.ahead.length) own.ahead.unshift(answer);
  else own.typed = answer;
  giveBack(own);
}

/** @param {Typing} own @param {Need} need */
function follow(own, need) {
  if (need.id === own.need.id) return;
  // A line typed ahead was meant for the next patch, and would be a wrong reading of any other.
  if (need.patch !== (own.answered?.patch ?? Number.NaN) + 1) giveBack(own);
  own.need = need;
  sendNext(own);
}

/** Unless the keyboard is in use elsewhere. @param {Need} need */
function takeTheKeyboard(need) {
  const isInUse = document.activeElement?.matches("input, select") || document.querySelector("dialog");
  if (need.id !== focusedFor && !isInUse) focusOn(`#values-${need.profile_id}`);
  focusedFor = need.id;
}

onStatus.push(({ needs, profiles }) => {
  for (const id of Object.keys(typing)) {
    const job = profiles.find((profile) => profile.id === id)?.jobs[0];
    if (!job || (job.sheet && job.sheet !== typing[id].sheet)) delete typing[id];
  }
  const asking = needs.filter((need) => need.takes_text);
  for (const need of asking) {
    const sheet = profiles.find(({ id }) => id === need.profile_id)?.jobs[0]?.sheet ?? null;
    typing[need.profile_id] ??= { need, sheet, typed: "", answered: null, ahead: [], unsent: [] };
    follow(typing[need.profile_id], need);
  }
  if (asking.length) takeTheKeyboard(asking[0]);
});

/** The requests, with those for values first. Between two patches the last such stays. @param {Status} status */
export function withTyping({ needs, profiles }) {
  const typed = profiles.flatMap(({ id, jobs }) => {
    const present = needs.find((need) => need.profile_id === id && need.kind !== "concern");
    const isAsked = present ? present.takes_text : jobs[0]?.step === "reading";
    return isAsked && typing[id] ? [typing[id].need] : [];
  });
  return [...typed, ...needs.filter((need) => !need.takes_text)];
}

/** @param {Need} need */
export function typingForm(need) {
  const own = typing[need.profile_id];
  function enter() {
    own.ahead.push(own.typed);
    own.typed = "";
    own.unsent = [];
    focusOn(`#values-${need.profile_id}`);
    return sendNext(own);
  }
  const field = element("input", {
    id: `values-${need.profile_id}`,
    required: true,
    autocomplete: "off",
    "aria-label": need.text,
    value: own.typed,
    oninput: (/** @type {{ currentTarget: HTMLInputElement }} */ event) => (own.typed = event.currentTarget.value),
  });
  const unsent = own.unsent.length > 0 && text("unsent", `Not taken, so type them again: ${own.unsent.join("; ")}`);
  return form(enter, { className: "buttons" }, field, element("button", {}, "Enter"), unsent);
}
