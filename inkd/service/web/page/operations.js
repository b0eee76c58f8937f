// A profile's buttons, as the service lists them from its table of operations.

import { chooseFile } from "./parts/controls.js";
import { box, button, folded, text } from "./parts/dom.js";
import { readingsKind, sizeProblem } from "./parts/files.js";
import { complain, post } from "./parts/service.js";

/** @import { Operation, Profile } from "./parts/status.js" */

/** @param {Profile} profile @param {Operation} described @param {string} key */
function startButton(profile, { label, question, order }, key) {
  return button(key, label, () => (!question || confirm(question)) && post(`/api/profiles/${profile.id}/jobs`, order));
}

/** @param {Profile} profile */
export function everydayButtons(profile) {
  const everyday = profile.jobs.length ? [] : profile.buttons.filter((each) => !each.purpose);
  return everyday.map((each) => startButton(profile, each, each.label));
}

/** @param {Profile} profile */
export function moreToDo(profile) {
  const rare = profile.jobs.length ? [] : profile.buttons.filter((each) => each.purpose);
  const rows = rare.map((each) => box("buttons", startButton(profile, each, each.label), text("soft", each.purpose)));
  return rows.length > 0 && folded("More to do", box("stack", rows));
}

/** @param {string} profileId @param {string} label */
export function uploadButton(profileId, label, className = "") {
  /** @param {File} file */
  function upload(file) {
    const kind = readingsKind(file);
    if (sizeProblem(kind, file)) return complain(sizeProblem(kind, file));
    return post(`/api/profiles/${profileId}/${kind}?name=${encodeURIComponent(file.name)}`, file);
  }
  return button("upload", label, () => chooseFile(upload), className);
}
