// The first test: one small sheet that proves each link from inkd to the paper and back.

import { needsSection } from "../needs.js";
import { task } from "../parts/bench.js";
import { box, button, element, link, sentence, text, worded } from "../parts/dom.js";
import { helpOn } from "../parts/help.js";
import { calibrate, post, startJob } from "../parts/service.js";
import { Result } from "../parts/work.js";
import { sheetsSection } from "../sheet.js";
import { bugReportControls } from "./moving.js";
import { goTo, screen } from "./places.js";

/** @import { Finding, Job, Profile, Status } from "../parts/status.js" */
/**
 * @typedef {{ name: string, title: string, to_see: string, state: "passed" | "failed" | "untested" }} Link
 * @typedef {{ links: Link[], message: string, has_passed: boolean, findings: Finding[] }} FirstTest
 */

const MARKS = { passed: ["OK", "good"], failed: ["Fix", "bad"], untested: ["–", "soft"] };

/** @type {Result<object, FirstTest>} */
const latest = new Result((wishes, options) => task("first_test", wishes, options));

/** @param {string} name */
export const startFirstTest = async (name) => (await startJob(name, { kind: "trial" })) && goTo({ tested: name });

/** @param {Link} tested @param {boolean} hasEnded */
function linkRow({ title, to_see: toSee, state }, hasEnded) {
  const [mark, mood] = MARKS[hasEnded ? state : "untested"];
  const words = hasEnded && state === "untested" ? "This sheet does not show it." : `You should see: ${toSee}`;
  return element("li", {}, element("b", { className: mood }, mark), box("", text("", title), text("soft", words)));
}

/** @param {Profile} profile @param {Job} job */
function progress(profile, job) {
  const cancel = button("cancel", "Cancel the test", () => post(`/api/profiles/${profile.id}/cancel`));
  const step = element("p", { role: "status" }, job.step === "trouble" ? "In trouble" : sentence(job.text));
  return box("job title", step, job === profile.jobs[0] && cancel);
}

/** @param {string} name @param {FirstTest} result */
function ending(name, { message, has_passed: hasPassed, findings }) {
  const goOn = async () => (await calibrate(name)) && location.assign("./");
  return [
    element("p", { role: "status", className: hasPassed ? "good" : "bad" }, worded(message)),
    !hasPassed && helpOn(findings, "Stopped"),
    hasPassed && text("", "Calibrating prints a test sheet at once, so load this paper first."),
    hasPassed && button("calibrate", "Calibrate", goOn, "big"),
    !hasPassed && button("again", "Print the test again", () => startFirstTest(name), "big"),
  ];
}

/** @param {string} name @param {Status} status */
export function firstTest(name, status) {
  const profile = status.profiles.find((each) => each.name === name);
  const job = profile?.jobs.find(({ kind }) => kind === "trial");
  const known = latest.of({ profile: name }, `${job?.id} ${profile?.finding?.ended_at}`);
  // A test that could not be begun leaves an earlier one as the latest.
  const result = !job && profile?.finding?.kind === "trial" ? known : null;
  const links = (known ?? latest.last?.value)?.links ?? [];
  const needs = status.needs.filter((need) => need.profile === name);
  return [
    (job || needs.length > 0) && needsSection({ ...status, needs }),
    job && sheetsSection(status),
    screen(
      result?.has_passed ? `${name} has passed its first test` : `First test of ${name}`,
      profile && job && progress(profile, job),
      element(
        "ul",
        { className: "findings" },
        links.map((each) => linkRow(each, Boolean(result))),
      ),
      latest.error && latest.failure(),
      result && ending(name, result),
      !job && !result && known && button("test", "Print a first test", () => startFirstTest(name), "big"),
      bugReportControls(),
      box(
        "buttons",
        button("papers", "All papers", () => goTo({})),
        link("/", "Printer room"),
      ),
    ),
  ];
}
