// A profile's buttons, as the service lists them from its table of operations.

import { box, button, element, text } from "./parts/dom.js";
import { post } from "./parts/shell.js";

/** @typedef {{ label: string, purpose: string, question: string, order: { kind: string } }} Button */
/** @typedef {{ id: string, jobs: object[], buttons: Button[] }} Profile */

/** @param {Profile} profile @param {Button} described @param {string} key */
function startButton(profile, { label, question, order }, key) {
  return button(key, label, () => (!question || confirm(question)) && post(`/api/profiles/${profile.id}/jobs`, order));
}

/** @param {Profile} profile */
export function everydayButtons(profile) {
  const everyday = profile.jobs.length ? [] : profile.buttons.filter((each) => !each.purpose);
  return everyday.map((each) => startButton(profile, each, each.order.kind));
}

/** @param {Profile} profile */
export function moreToDo(profile) {
  const rare = profile.jobs.length ? [] : profile.buttons.filter((each) => each.purpose);
  const rows = rare.map((each) => box("buttons", startButton(profile, each, each.label), text("soft", each.purpose)));
  const summary = element("summary", { data: { key: "more" } }, "More to do");
  return rows.length > 0 && element("details", {}, summary, box("stack", ...rows));
}
