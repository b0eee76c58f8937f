// One profile: which of its curves are shown, and what can be done with them.

import { task } from "../parts/bench.js";
import { select } from "../parts/controls.js";
import { box, button, element, link, moment, text, worded } from "../parts/dom.js";
import { calibrate } from "../parts/service.js";
import { noSuchPaper, openPage } from "../parts/shell.js";
import { kept } from "../parts/view.js";
import { Deed, Result } from "../parts/work.js";
import { curveCard, DATE, historyCard, inksCompared, printsCompared, proofCard } from "./cards.js";

/** @import { Profile, Status } from "../parts/status.js" */
/** @import { History, Version } from "./cards.js" */

const id = new URLSearchParams(location.search).get("id") ?? "";
// 0 stands for the curve in force, and for no comparison. A choice lapses when a new curve has been released.
const state = kept(`profile ${id}`, { shown: 0, other: 0, newest: 0 });
/** @type {Result<object, History>} */
const records = new Result((wishes, options) => task("history", wishes, options));
/** @type {Result<object, Version>[]} */
const [first, second] = [0, 1].map(() => new Result((wishes, options) => task("version", wishes, options)));
const changing = new Deed();

/** @param {Profile} profile @param {number} version */
function rollBack({ name }, version) {
  if (
    !confirm(`Put v${version} of ${name} in force? It was made for the printer as it was then, so check it afterwards.`)
  )
    return null;
  return changing.commit(`Putting v${version} in force`, (options) =>
    task("roll_back", { profile: name, version }, options),
  );
}

/** @param {Profile} profile @param {number} version */
const takeAims = ({ name }, version) =>
  changing.commit(`Taking the aims of v${version}`, (options) =>
    task("take_aims", { profile: name, version }, options),
  );

/** @param {string} paper @param {string} like @param {string} question */
async function calibrateIfSure(paper, like, question) {
  const start = () => changing.commit("Starting the calibration", () => calibrate(paper, { like }), { hasSteps: true });
  if (confirm(question) && (await start())) location.assign("./");
}

/** @param {Profile} profile @param {History} history @param {Version} curve @param {Status} status */
function actions(profile, history, curve, status) {
  const [{ name }, { version }] = [profile, curve];
  /** @param {string} paper */
  const like = (paper) =>
    calibrateIfSure(
      paper,
      `${name}:v${version}`,
      `Make ${paper} print as v${version} of ${name} did? That normally takes two sheets, and later calibrations keep that look.`,
    );
  const unlike = () =>
    calibrateIfSure(
      name,
      "none",
      `Stop holding ${name} to the look of v${history.like?.[1]} of ${history.like?.[0]}? That normally takes one sheet.`,
    );
  /** @type {[string, string][]} */
  const others = status.profiles.filter((each) => each.id !== id).map((each) => [each.name, each.name]);
  return [
    version !== history.in_force &&
      !curve.other_setup &&
      button(`roll ${version}`, `Put v${version} in force`, () => rollBack(profile, version), "main"),
    curve.other_aims.length > 0 &&
      !curve.other_setup &&
      button(`aims ${version}`, `Take the aims of v${version} back`, () => takeAims(profile, version)),
    curve.has_profiles && button(`like ${version}`, `Calibrate like v${version}`, () => like(name)),
    curve.has_profiles &&
      others.length > 0 &&
      select("On another paper", [["", "Choose…"], ...others], "", (paper) => paper && like(paper)),
    history.like && button("unlike", "Calibrate to its own aims", unlike),
  ];
}

/** @param {History} history @param {number} shown @param {number} other */
function choices({ versions, in_force: inForce }, shown, other) {
  /** @type {[number, string][]} */
  const options = versions.map(({ version, released_at: at }) => [
    version,
    `v${version}, ${moment(at, DATE)}${version === inForce ? ", in force" : ""}`,
  ]);
  const newest = versions[0].version;
  return [
    select("Show", options, shown, (version) => Object.assign(state, { shown: version, other, newest })),
    options.length > 1 &&
      select("Compare with", [[0, "Nothing"], ...options.filter(([version]) => version !== shown)], other, (version) =>
        Object.assign(state, { shown, other: version, newest }),
      ),
  ];
}

/** While it is read again for a new basis, what was read of the same version stays.
 * @param {Result<object, Version>} result @param {Profile} profile @param {number} version @param {unknown} basis */
function versionOf(result, profile, version, basis) {
  result.of(version ? { profile: profile.name, version } : null, basis);
  return result.last?.value.version === version && !result.error ? result.last.value : null;
}

/** @param {Status} status */
function page(status) {
  const profile = status.profiles.find((each) => each.id === id);
  if (!profile) return noSuchPaper(id);
  const basis = [
    profile.curves,
    profile.runs[0]?.id,
    profile.notes.at(-1),
    profile.finding,
    status.config_revision,
    status.config_is_edited,
  ];
  const history = records.of({ profile: profile.name }, basis) ?? (records.error ? null : records.last?.value);
  const holds = state.newest === history?.versions[0]?.version;
  const shown = (holds && state.shown) || history?.in_force || 0;
  const other = holds && state.other !== shown ? state.other : 0;
  const [curve, compared] = [versionOf(first, profile, shown, basis), versionOf(second, profile, other, basis)];
  const title = box(
    "title",
    element("h2", { className: "headline large" }, profile.name),
    text(`health ${profile.mood}`, profile.headline),
  );
  const controls = history &&
    shown && [
      ...choices(history, shown, other),
      ...(curve ? actions(profile, history, curve, status) : []),
      link(`/curves?profile=${id}`, "Shape the curve", { key: "shape" }),
    ];
  const work =
    changing.view() ??
    records.view("Reading its records") ??
    first.view("Reading the curve") ??
    second.view("Reading the other curve");
  return [
    box("card", box("", title, text("soft", worded(profile.message))), box("buttons", controls), work),
    curve && box("columns", curveCard(curve, compared), proofCard(profile, curve)),
    curve && compared && box("columns", inksCompared(curve, compared), printsCompared(curve, compared)),
    history && historyCard(history),
  ];
}

openPage("", page);
