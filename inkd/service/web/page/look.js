// Another look on a paper that has a curve: a name, a tone and a target, and then one proof.

import { task } from "./parts/bench.js";
import { input, select } from "./parts/controls.js";
import { box, button, element, fill, text } from "./parts/dom.js";
import { TARGETS, TONES } from "./parts/presets.js";
import { post } from "./parts/shell.js";

/** @typedef {{ name: string, paper_name: string }} Profile */
/** @typedef {{ name: string, tone: string, target: string }} Draft */

/** @param {Profile} profile @param {Draft} draft @returns {Promise<string>} what went wrong, or nothing */
async function add(profile, { name, tone, target }) {
  try {
    const { revision } = await task("papers");
    await task("save", { revision, action: "add", name: name.trim(), on: profile.name, keys: { tone, target } });
    const { profiles } = await (await fetch("./api/status")).json();
    const { id } = profiles.find((/** @type {Profile} */ each) => each.name === name.trim());
    post(`/api/profiles/${id}/jobs`, { kind: "calibrate" });
    return "";
  } catch (error) {
    return error instanceof Error ? error.message : "The service did not answer.";
  }
}

/** @param {Profile} profile */
export function openLookForm(profile) {
  /** @type {Draft} */
  const draft = { name: "", tone: "warm", target: "linear" };
  const problem = element("p", { className: "bad", role: "alert" });
  /** @param {keyof Draft} key */
  const setter = (key) => (/** @type {string} */ value) => {
    draft[key] = value;
  };

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    submit.disabled = true;
    problem.textContent = await add(profile, draft);
    submit.disabled = false;
    if (!problem.textContent) dialog.close();
  }

  const heading = `Another look on ${profile.paper_name}`;
  const submit = element("button", { className: "main" }, "Add it, and print its proof");
  const naming = { hint: "", onchange: null, oninput: setter("name"), required: true, maxLength: 80 };
  const form = element(
    "form",
    { className: "stack", onsubmit, oninput: () => fill(problem) },
    element("h2", {}, heading),
    input("A name for this look", "", naming),
    select("Tone", [...TONES, ["none", "No toner"]], draft.tone, setter("tone"), ""),
    select("Target", TARGETS, draft.target, setter("target"), ""),
    text("soft", `It starts from the sheets of ${profile.name}, so it normally takes one proof.`),
    problem,
    box(
      "buttons",
      submit,
      button("close", "Cancel", () => dialog.close()),
    ),
  );
  const dialog = element("dialog", { ariaLabel: heading, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}
