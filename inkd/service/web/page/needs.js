// What needs a person, with the buttons that answer it.

import { uploadButton } from "./operations.js";
import { box, button, element, link, sentence, text, worded } from "./parts/dom.js";
import { post } from "./parts/service.js";
import { typingForm, withTyping } from "./typing.js";

/** @import { Need, Status } from "./parts/status.js" */

const LONG_REQUEST = 90;

/** @param {Need} need @param {number} index @param {Need[]} all */
function needCard(need, index, all) {
  // A question with no plain go-ahead is the person's to judge, so no answer is pressed on them.
  const hasUsual = need.kind !== "question" || need.choices[0]?.answer === "";
  const size = (/** @type {number} */ place) => (index === 0 && place === 0 && hasUsual ? "big" : "");
  const choices = need.choices.map(({ answer, label }, place) =>
    button(`answer ${answer}`, label, () => post(`/api/needs/${need.id}`, { answer }), size(place)),
  );
  const upload = need.text.startsWith("scan ") ? "Upload the scan" : "Upload readings";
  const headline = text(need.text.length > LONG_REQUEST ? "headline long" : "headline", worded(sentence(need.text)));
  const isFirstOfItsKind = all.find((each) => each.profile === need.profile && each.kind === need.kind) === need;
  return element(
    "div",
    { className: "need", key: isFirstOfItsKind ? `${need.profile_id} ${need.kind}` : need.id },
    box("", text("who", `${need.profile} needs you`), headline),
    box(
      "buttons",
      need.takes_text && typingForm(need),
      choices,
      need.takes_upload && uploadButton(need.profile_id, upload, size(choices.length)),
      need.download && link(need.download, "Download it"),
      need.report && link(need.report, "See the report"),
      need.kind === "trouble" && link("/manual/troubleshooting#error", "What can I do?"),
    ),
  );
}

/** @param {Status} status */
function calm({ profiles }) {
  const paused = profiles.filter(({ jobs }) => jobs[0]?.step === "paused").map(({ name }) => name);
  if (paused.length) return `Work is paused on ${paused.join(" and ")}`;
  return profiles.length ? "Nothing needs you" : "No profile is configured yet";
}

/** @param {Status} status */
export function needsSection(status) {
  const needs = withTyping(status);
  const cards = needs.length ? needs.map(needCard) : box("calm", text("headline", calm(status)));
  return element("section", { id: "needs", "aria-label": "What needs you", "aria-live": "polite" }, cards);
}
