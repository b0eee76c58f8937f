// Another look on a paper that has a curve: a name, a tone and a target, and then one proof.

import { task } from "./parts/bench.js";
import { input, select } from "./parts/controls.js";
import { box, button, dialog, element, text } from "./parts/dom.js";
import { TARGETS, TONES } from "./parts/presets.js";
import { calibrate, wordsOf } from "./parts/service.js";
import { kept } from "./parts/view.js";
import { Deed } from "./parts/work.js";

/** @import { Profile, Status } from "./parts/status.js" */
/** @typedef {{ on: string, name: string, tone: string, target: string }} Draft */

/** @type {{ draft: Draft | null }} */
const state = kept("look", { draft: null });
const adding = new Deed();
// It holds only for the draft that was refused.
let refusal = { draft: "", text: "" };

/** @param {Draft} draft */
async function add(draft) {
  const [{ on, tone, target }, name] = [draft, draft.name.trim()];
  try {
    const { revision } = await task("papers");
    await task("save", { revision, action: "add", name, on, keys: { tone, target } });
  } catch (error) {
    refusal = { draft: JSON.stringify(draft), text: wordsOf(error) };
    return;
  }
  close();
  await calibrate(name);
}

function close() {
  document.querySelector("dialog")?.close();
  state.draft = null;
  refusal = { draft: "", text: "" };
}

/** @param {Profile} profile */
export function openLookForm(profile) {
  state.draft = { on: profile.name, name: "", tone: "warm", target: "linear" };
}

/** @param {Status} status */
export function lookDialog({ profiles }) {
  const { draft } = state;
  const profile = profiles.find(({ name }) => name === draft?.on);
  if (!draft || !profile) return null;
  const submit = element("button", { className: "main", disabled: adding.isRunning }, "Add it, and print its proof");
  return dialog(
    `Another look on ${profile.paper_name}`,
    close,
    () => adding.commit("Adding the look", () => add(draft), { hasSteps: true }),
    input("A name for this look", draft.name, (name) => (draft.name = name), { required: true, maxLength: 80 }),
    select("Tone", [...TONES, ["none", "No toner"]], draft.tone, (tone) => (draft.tone = tone)),
    select("Target", TARGETS, draft.target, (target) => (draft.target = target)),
    text("soft", `It starts from the sheets of ${profile.name}, so it normally takes one proof.`),
    refusal.draft === JSON.stringify(draft) && element("p", { className: "bad", role: "alert" }, refusal.text),
    box("buttons", submit, button("close", "Cancel", close)),
  );
}
