// A paper's card in the printer room: its health, its work, and its records.

import { driftChart, notesOnChart } from "./chart.js";
import { openLookForm } from "./look.js";
import { openNoteForm } from "./note.js";
import { everydayButtons, moreToDo, uploadButton } from "./operations.js";
import { box, button, element, folded, link, moment, sentence, text, worded } from "./parts/dom.js";
import { helpOn } from "./parts/help.js";
import { post } from "./parts/service.js";

/** @import { Job, Lines, Profile, Term } from "./parts/status.js" */

/** @param {number} seconds */
function countdown(seconds) {
  const left = Math.max(Math.ceil(seconds), 0);
  const pad = (/** @type {number} */ value) => String(Math.floor(value) % 60).padStart(2, "0");
  return element(
    "p",
    { className: "countdown", role: "timer" },
    `${Math.floor(left / 3600)}:${pad(left / 60)}:${pad(left)}`,
  );
}

/** @param {Profile} profile @param {Job} job @param {number} now */
function jobRow(profile, job, now) {
  const steer = (/** @type {string} */ action) => () => post(`/api/profiles/${profile.id}/${action}`);
  const cancel = () => confirm(`Cancel this for ${profile.name}? It cannot be resumed.`) && steer("cancel")();
  const buttons = box(
    "buttons",
    job.step === "paused" ? button("pause", "Resume", steer("resume")) : button("pause", "Pause", steer("pause")),
    button("cancel", "Cancel", cancel),
    job.takes_upload && uploadButton(profile.id, "Upload readings"),
  );
  const what = `${job.title}${job.run ? ` ${job.run}` : ""}${job.automatic ? ", automatic" : ""}`;
  return element(
    "div",
    { className: "job title", key: job.id },
    box("", text("soft", what), text("step", job.step === "trouble" ? "In trouble" : sentence(job.text))),
    job.until && countdown(job.until - now),
    job === profile.jobs[0] && job.step !== "cancelling" && buttons,
  );
}

/** @param {Term} curve */
function howItCame(curve) {
  if (curve.accepted) return ", accepted, not proved";
  if (curve.carried) return curve.awaits_proof ? ", carried over, not proved" : ", carried over and proved since";
  return curve.withdrawn ? ", and no longer counts as proved" : "";
}

/** @param {Profile} profile */
function records({ curves, notes, runs }) {
  const rows = [
    ...curves.map((curve) => ({
      at: curve.since + 1,
      words: [link(curve.download, `Curve v${curve.version}`), ` came into force${howItCame(curve)}`],
    })),
    ...notes.map((note) => ({ at: note.at, words: [note.text] })),
    ...runs.map(({ id, title, ended_at: at, report, headline }) => ({
      at,
      words: [report ? link(report, `${title} ${id}`) : `${title} ${id}`, `: ${headline.toLowerCase()}`],
    })),
  ].sort((one, other) => other.at - one.at);
  const items = rows.map(({ at, words }) =>
    element("li", {}, element("time", {}, moment(at)), element("span", {}, words)),
  );
  return items.length > 0 && folded("Reports, curves and notes", element("ul", {}, items));
}

/** @param {Lines} lines */
function linesFigure({ cause, channels, crop, crop_width: width }) {
  const what = { wheels: "A wheel track", nozzles: `Lines in ${channels[0]}` }[cause] ?? "Lines";
  const picture = element("img", { src: `data:image/png;base64,${crop}`, alt: `${what}, enlarged` });
  const caption = `${what}: ${width} mm of the last scan from side to side, with its contrast raised.`;
  return element("figure", { className: "crop" }, picture, element("figcaption", { className: "soft" }, caption));
}

/** @param {Profile} profile */
function driftFigure(profile) {
  const { checks, tolerance } = profile;
  /** @param {string} className @param {string} words */
  const key = (className, words) => element("span", { className }, words);
  const legend = [
    key("lightness", `━ ΔL*, limit ${tolerance.lightness}`),
    checks.some((check) => check.measured?.[1] != null) && key("tone", `━ Δb*, limit ${tolerance.tone}`),
    key("", "Lines: trend. Dots: checks."),
    checks.some((check) => !check.trend) && key("bad", "× fault"),
    notesOnChart(profile).length > 0 && key("noted", "▲ note"),
  ];
  return element("figure", {}, box("chart", driftChart(profile)), element("figcaption", { className: "soft" }, legend));
}

/** @param {Profile} profile @param {number} now */
function heading(profile, now) {
  const { next_check: due, check_instrument: checker } = profile;
  const day = { weekday: "short", day: "numeric", month: "short" };
  const facts = [
    profile.paper_name !== profile.name && profile.paper_name,
    `read by ${profile.instrument}`,
    checker && `checked by ${checker}`,
    due && `${due > now ? "next check" : "check due since"} ${moment(due, day)}`,
  ];
  const title = box("title", element("h3", {}, profile.name), text(`health ${profile.mood}`, profile.headline));
  return box("", title, text("soft", facts.filter(Boolean).join(" · ")));
}

/** @param {Profile} profile @param {number} now */
export function paperCard(profile, now) {
  const { id, finding, tolerance } = profile;
  const curve = profile.curves.at(0);
  const remarks = profile.health !== "unknown" && profile.evidence?.remarks;
  const withACurve = curve && [
    button("look", "Add a look", () => openLookForm(profile)),
    link(curve.download, `Download curve v${curve.version}`, { id: `curve-${id}` }),
    link(`/print?profile=${id}`, "Print a picture"),
    link(`/profile?id=${id}`, "Proof and history"),
    link(`/curves?profile=${id}`, "Shape the curve"),
  ];
  return element(
    "article",
    { className: "card", key: id },
    heading(profile, now),
    profile.jobs.map((job) => jobRow(profile, job, now)),
    profile.checks.length > 0 && driftFigure(profile),
    curve?.accepted &&
      text(
        "warn",
        `Curve v${curve.version} is accepted, not proved. Its prints are held to ${tolerance.lightness} L*.`,
      ),
    curve?.awaits_proof &&
      text("warn", `Curve v${curve.version} is carried over, not proved. A good check on this paper proves it.`),
    (curve || profile.health === "stopped") && text("soft", worded(profile.message)),
    profile.lines && linesFigure(profile.lines),
    remarks &&
      text(
        "soft",
        `Black is L* ${remarks.black.toFixed(1)}, Dmax ${remarks.dmax.toFixed(2)}. `,
        element("span", { className: "warn" }, remarks.warnings.join(" ")),
      ),
    finding && text("", `${finding.title}, ${moment(finding.ended_at)}: `, worded(finding.message)),
    helpOn(profile.findings, profile.headline),
    finding && helpOn(finding.findings, finding.title),
    box(
      "buttons",
      everydayButtons(profile),
      button("note", "Note a change", () => openNoteForm(profile)),
      withACurve,
    ),
    moreToDo(profile),
    records(profile),
  );
}
