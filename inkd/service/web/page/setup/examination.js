// Asking a paper's devices whether all is ready, with the fix for each fault.

import { task } from "../parts/bench.js";
import { box, button, element, link, sentence, text, worded } from "../parts/dom.js";
import { calibrate, send } from "../parts/service.js";
import { Result } from "../parts/work.js";
import { startFirstTest } from "./first-test.js";
import { bugReportControls } from "./moving.js";
import { goTo, screen } from "./places.js";

/** @import { Status } from "../parts/status.js" */
/**
 * @typedef {{ text: string, fix: string, advice: boolean }} Finding
 * @typedef {{ findings: Finding[], is_simulated: boolean, path: string }} Examination
 */

/** @type {Result<object, Examination>} */
export const examination = new Result(
  async (wishes, options) => {
    // A fix may have been made in the file.
    await send("/api/reload", { if_changed: true });
    return task("examine", wishes, options);
  },
  { isLong: true },
);

/** @param {Finding} found */
function finding({ text: words, fix, advice }) {
  const [verdict, mood] = advice ? ["Note", "warn"] : fix ? ["Fix", "bad"] : ["OK", "good"];
  const said = box("", text("", worded(sentence(words))), fix && text(mood, worded(fix)));
  return element("li", {}, element("b", { className: mood }, verdict), said);
}

/** @param {string} name @param {Status} status */
export function examined(name, status) {
  const result = examination.of({ profile: name }, status.config_revision);
  /** @type {Finding[]} */
  const findings = (result ?? examination.news)?.findings ?? [];
  const failures = result?.findings.filter(({ fix, advice }) => fix && !advice).length;
  const isDue =
    failures === 0 && !["steady", "watch"].includes(status.profiles.find((each) => each.name === name)?.health ?? "");
  const verdict = failures
    ? `${failures} ${failures > 1 ? "things" : "thing"} to fix before anything is printed.`
    : "No problem was found.";
  const caution =
    failures === 0 && !result?.is_simulated && " Each sheet is printed at once, so load this paper first.";
  const begin = async () => (await calibrate(name)) && location.assign("./");
  return screen(
    failures === 0 ? `${name} is ready` : examination.isWorking ? `Checking ${name}` : name,
    element("ul", { className: "findings" }, findings.map(finding)),
    examination.view("Asking the devices"),
    result && element("p", { role: "status" }, verdict, caution),
    failures &&
      text("soft", "Any key that a fix names is set with a text editor, in ", element("code", {}, result?.path), "."),
    failures && text("soft help", link("/manual/troubleshooting#setting-up", "About faults in a set-up")),
    isDue && text("", "A first test takes one small sheet, and proves each step from inkd to the paper and back."),
    failures === 0 && button("test", "Print a first test", () => startFirstTest(name), isDue ? "big" : ""),
    failures && bugReportControls(),
    box(
      "buttons",
      isDue && button("calibrate", "Calibrate", begin),
      result && button("again", "Check again", () => examination.forget()),
      button("papers", "All papers", () => goTo({})),
      link("/", "Printer room"),
    ),
  );
}
