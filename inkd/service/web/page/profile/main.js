// One profile: each curve with its proof, two of them compared, and all that has happened.

import { inTurn, task, watched } from "../parts/bench.js";
import { select } from "../parts/controls.js";
import { box, button, byId, card, draw, element, fill, link, moment, notes, table, text, worded } from "../parts/dom.js";
import { column, inksFacts, largest, plot, ramp } from "../parts/plot.js";
import { complain, openPage, post } from "../parts/shell.js";

const DATE = { day: "numeric", month: "short", year: "numeric" };
const id = new URLSearchParams(location.search).get("id");
let profile = null;
let shown = null;
let other = null;
let others = [];

function proofCard({ version, proof, message }) {
  if (!proof) return card("Proof", text("warn", `Version ${version} has no proof to show.`), text("soft", ...worded(message)));
  const { blackness: x, lightness_error: lightness, tone_error: tone, tolerance } = proof;
  const top = 1.2 * largest(lightness, tone, tolerance.lightness);
  const series = [{ x, y: lightness, className: "lightness", dots: true, name: "ΔL*" }];
  if (tone.some((error) => error !== null)) series.unshift({ x, y: tone, className: "tone", dots: true, name: "Δb*" });
  const remark = "As measured, against the aims of its day. Green is the tolerance in L*.";
  const withdrawn = profile.curves.some((curve) => curve.version === version && curve.withdrawn);
  return card(
    `Proof: sheet ${proof.sheet}`,
    withdrawn && text("warn", "This curve no longer counts as proved: later sheets show that its proof may have passed by luck."),
    plot({ label: message, range: [-top, top], limit: tolerance.lightness, series, remark }),
    ramp("The proof's patches as they were read", proof.colours),
    text("soft", ...worded(message)),
  );
}

function curveCard(curve, second) {
  const cautions = [
    curve.other_setup && `It was made with ${curve.other_setup}, and cannot be put in force as the paper is set up now.`,
    curve.other_aims.length > 0 && `It was made for other aims than the paper has now: ${curve.other_aims.join(", ").replaceAll("_", " ")}. While it is in force, checks judge it by its own.`,
    curve.other_goal === "tolerance" && "It was made for a looser tolerance than the paper has now. Checks judge it by the present one, which you can change under Set-up.",
  ];
  const facts = inksFacts(curve.inks, second?.inks, second ? `Dashed: v${second.version}.` : "");
  const profiles = curve.has_profiles ? [link(`${curve.download}/grey.icc`, "Grey ICC profile"), link(`${curve.download}/rgb.icc`, "RGB ICC profile")] : [];
  const like = curve.like && text("soft", `It was made to print like v${curve.like[1]} of ${curve.like[0]}.`);
  return card(`Curve v${curve.version}`, plot(facts), like, notes("warn", cautions), box("buttons", link(curve.download, `Download curve v${curve.version}`), ...profiles));
}

function comparison(curve, second) {
  const none = Array(256).fill(0);
  const rows = Object.keys({ ...curve.inks, ...second.inks }).map((ink) => {
    const [mine, theirs] = [curve.inks[ink] ?? none, second.inks[ink] ?? none];
    const changes = mine.map((amount, level) => amount - theirs[level]);
    const level = changes.map(Math.abs).indexOf(largest(changes));
    return [ink, `${largest(theirs).toFixed(1)}%`, `${largest(mine).toFixed(1)}%`, `${changes[level] > 0 ? "+" : ""}${changes[level].toFixed(1)}%`, (level / 2.55).toFixed(0)];
  });
  const inks = card("Inks compared", table("Inks compared", ["Ink", `Most in v${second.version}`, `in v${curve.version}`, "Largest change", "at blackness"], rows));
  if (!curve.today || !second.today) return [inks, card("Prints compared", text("soft", "The twin cannot predict both, since the set-up or the mixtures differ."))];
  const [lightness, tone] = [1, 3].map((axis) => column(curve.today.levels, axis).map((value, level) => value - second.today.levels[level][axis]));
  const top = 1.2 * largest(lightness, tone, 0.5);
  const words = `v${curve.version} differs from v${second.version} by up to ${largest(lightness).toFixed(1)} L* and ${largest(tone).toFixed(1)} b*.`;
  const series = [{ y: tone, className: "tone", name: "b*" }, { y: lightness, className: "lightness", name: "L*" }];
  const remark = `v${curve.version} less v${second.version}, predicted for the printer as of sheet ${curve.today.sheet}.`;
  const ramps = [curve, second].map(({ version, today }) => box("", text("soft", `v${version}`), ramp(`The greys of v${version}`, today.colours)));
  return [inks, card("Prints compared", text("", words), plot({ label: words, range: [-top, top], series, remark }), ...ramps)];
}

function historyCard({ runs, rollbacks, prints, notes: noted }) {
  const figure = (error) => error?.toFixed(2) ?? "";
  const grainOf = (run) => run.findings.find(({ code }) => code === "graininess")?.facts.mid_grey;
  const headings = ["When", "What", "Result", "Sheets", "ΔL*", "Δb*", ...(runs.some((run) => grainOf(run) !== undefined) ? ["Grain"] : [])];
  const rows = [
    ...rollbacks.map(({ version, at }) => [at, "Rollback", `v${version} put in force`, "", "", ""]),
    ...noted.map(({ at, text: words }) => [at, "Note", words, "", "", ""]),
    ...prints.map(({ at, text: words }) => [at, "Print", words, "", "", ""]),
    ...runs.map((run) => {
      const name = `${run.title} ${run.id}`;
      const result = run.cause && run.cause !== "cancelled" ? `${run.headline}. ${run.message}` : run.headline;
      return [run.ended_at, run.report ? link(run.report, name) : name, result, `${run.sheets}`, figure(run.worst_lightness), figure(run.worst_tone), figure(grainOf(run))];
    }),
  ].sort(([one], [another]) => another - one);
  return card("History", table("History", headings, rows.map(([at, ...rest]) => [moment(at, DATE), ...rest, ""].slice(0, headings.length))));
}

async function rollBack(version) {
  if (!confirm(`Put v${version} of ${profile.name} in force? It was made for the printer as it was then, so check it afterwards.`)) return;
  complain("");
  await watched(byId("work"), `Putting v${version} in force`, () => task("roll_back", { profile: profile.name, version }), { canStop: false });
  load();
}

async function calibrate(paper, like, question) {
  if (confirm(question) && (await post(`/api/profiles/${paper.id}/jobs`, { kind: "calibrate", like }))) location.assign("./");
}

const calibrateLike = (paper, version) =>
  calibrate(paper, `${profile.name}:v${version}`, `Make ${paper.name} print as v${version} of ${profile.name} did? That normally takes two sheets, and later calibrations keep that look.`);

async function takeAims(version) {
  complain("");
  await watched(byId("work"), `Taking the aims of v${version}`, () => task("take_aims", { profile: profile.name, version }), { canStop: false });
  load();
}

const load = inTurn(async (isOutdated) => {
  try {
    const history = await task("history", { profile: profile.name });
    fill(byId("history"), historyCard(history));
    if (history.in_force === null) return;
    const wanted = [(shown ??= history.in_force), other === shown ? (other = null) : other];
    const [curve, second] = await Promise.all(wanted.map((version) => version && task("version", { profile: profile.name, version })));
    if (isOutdated()) return;
    const options = history.versions.map(({ version, released_at: at }) => [version, `v${version}, ${moment(at, DATE)}${version === history.in_force ? ", in force" : ""}`]);
    const choose = (one, another) => {
      [shown, other] = [one, another];
      load();
    };
    draw(byId("choices"), [options, wanted, curve.other_aims, history.like, curve.has_profiles], () => [
      select("Show", options, shown, (version) => choose(version, other)),
      options.length > 1 && select("Compare with", [[null, "Nothing"], ...options.filter(([version]) => version !== shown)], other, (version) => choose(shown, version)),
      shown !== history.in_force && !curve.other_setup && button("roll", `Put v${shown} in force`, () => rollBack(curve.version), "main"),
      curve.other_aims.length > 0 && !curve.other_setup && button("aims", `Take the aims of v${shown} back`, () => takeAims(curve.version)),
      curve.has_profiles && button("like", `Calibrate like v${shown}`, () => calibrateLike(profile, curve.version)),
      curve.has_profiles && others.length > 0 && select("On another paper", [[null, "Choose…"], ...others.map((each) => [each, each.name])], null, (each) => each && calibrateLike(each, curve.version)),
      history.like && button("unlike", "Calibrate to its own aims", () => calibrate(profile, "none", `Stop holding ${profile.name} to the look of v${history.like[1]} of ${history.like[0]}? That normally takes one sheet.`)),
      link(`/curves?profile=${id}`, "Shape the curve"),
    ]);
    fill(byId("version"), curveCard(curve, second), proofCard(curve));
    fill(byId("comparison"), ...(second ? comparison(curve, second) : []));
  } catch (error) {
    complain(error.message);
  }
});

function show({ profiles }) {
  const before = JSON.stringify([profile?.curves, profile?.runs, profile?.notes]);
  profile = profiles.find((each) => each.id === id);
  others = profiles.filter((each) => each !== profile);
  draw(byId("heading"), [profile?.health, profile?.message], () => {
    if (!profile) return [element("h2", {}, "There is no such profile"), text("", link("/", "See those that there are"))];
    return [box("", box("title", element("h2", { className: "headline large" }, profile.name), text(`health ${profile.mood}`, profile.headline)), text("soft", ...worded(profile.message)))];
  });
  if (profile && before !== JSON.stringify([profile.curves, profile.runs, profile.notes])) load();
}

openPage("", { show });
