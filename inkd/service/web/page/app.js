// The printer room: what needs a person, and how each printer and its papers stand.

import { driftChart, notesOnChart } from "./chart.js";
import { openLookForm } from "./look.js";
import { openNoteForm } from "./note.js";
import { everydayButtons, moreToDo } from "./operations.js";
import { chooseFiles } from "./parts/controls.js";
import { button, byId, draw, element, link, moment, sentence, text, worded } from "./parts/dom.js";
import { complain, openPage, post, readingsKind, sizeProblem } from "./parts/shell.js";
import { printerCard } from "./printer.js";
import { followSheets } from "./sheet.js";

const POLL_MS = 1000;

let clock = null;

function chooseFile(profileId) {
  chooseFiles(([file]) => {
    const kind = readingsKind(file);
    if (sizeProblem(kind, file)) complain(sizeProblem(kind, file));
    else post(`/api/profiles/${profileId}/${kind}?name=${encodeURIComponent(file.name)}`, file);
  });
}

// Its key stays the same from patch to patch, so the cursor does too.
function valueForm(need) {
  const field = element("input", { required: true, autocomplete: "off", ariaLabel: need.text, data: { key: `${need.profile_id} value` } });
  const onsubmit = (event) => {
    event.preventDefault();
    post(`/api/needs/${need.id}`, { answer: field.value });
  };
  return element("form", { className: "buttons", onsubmit }, field, element("button", {}, "Enter"));
}

function needCard(need, index) {
  const answer = (choice) => () => post(`/api/needs/${need.id}`, { answer: choice.answer });
  const actions = need.choices.map((choice) => [choice.label, answer(choice), choice.answer]);
  if (need.takes_upload) actions.push([need.text.startsWith("scan ") ? "Upload the scan" : "Upload readings", () => chooseFile(need.profile_id), "upload"]);
  // A question with no plain go-ahead is the person's to judge, so no answer is pressed on them.
  const hasUsual = need.kind !== "question" || need.choices[0]?.answer === "";
  const buttons = actions.map(([label, act, key], place) =>
    button(`${need.profile_id} ${need.kind} ${key}`, label, act, index === 0 && place === 0 && hasUsual ? "big" : ""),
  );
  return element(
    "div",
    { className: "need" },
    element("div", {}, text("who", `${need.profile} needs you`), text(`headline${need.text.length > 90 ? " long" : ""}`, ...worded(sentence(need.text)))),
    element("div", { className: "buttons" }, need.takes_text && valueForm(need), ...buttons, need.report && link(need.report, "See the report")),
  );
}

function jobRow(profile, job, isFirst) {
  const steer = (action) => () => post(`/api/profiles/${profile.id}/${action}`);
  const cancel = () => confirm(`Cancel this for ${profile.name}? It cannot be resumed.`) && steer("cancel")();
  const buttons = isFirst && job.step !== "cancelling" && [
    job.step === "paused" ? button("pause", "Resume", steer("resume")) : button("pause", "Pause", steer("pause")),
    button("cancel", "Cancel", cancel),
    job.takes_upload && button("upload", "Upload readings", () => chooseFile(profile.id)),
  ];
  const what = `${job.title}${job.run ? ` ${job.run}` : ""}${job.automatic ? ", automatic" : ""}`;
  return element(
    "div",
    { className: "job title" },
    element("div", {}, text("soft", what), text("step", job.step === "trouble" ? "In trouble" : sentence(job.text))),
    job.until && element("p", { className: "countdown", role: "timer", data: { until: job.until } }),
    buttons && element("div", { className: "buttons" }, ...buttons),
  );
}

function records(profile) {
  const row = (at, ...content) => [at, element("li", {}, element("time", {}, moment(at)), element("span", {}, ...content))];
  const rows = [
    ...profile.curves.map((curve) => row(curve.since + 1, link(curve.download, `Curve v${curve.version}`), ` came into force${curve.accepted ? ", accepted, not proved" : curve.carried ? `, carried over${curve.awaits_proof ? ", not proved" : " and proved since"}` : curve.withdrawn ? ", and no longer counts as proved" : ""}`)),
    ...profile.notes.map((note) => row(note.at, note.text)),
    ...profile.runs.map((run) => {
      const name = `${run.title} ${run.id}`;
      return row(run.ended_at, run.report ? link(run.report, name) : name, `: ${run.headline.toLowerCase()}`);
    }),
  ];
  const items = rows.sort(([a], [b]) => b - a).map(([, item]) => item);
  const summary = element("summary", { data: { key: "records" } }, "Reports, curves and notes");
  return items.length > 0 && element("details", {}, summary, element("ul", {}, ...items));
}

function linesFigure({ cause, channels, crop, crop_width: width }) {
  const what = { wheels: "A wheel track", nozzles: `Lines in ${channels[0]}` }[cause] ?? "Lines";
  const picture = element("img", { src: `data:image/png;base64,${crop}`, alt: `${what}, enlarged` });
  return element("figure", { className: "crop" }, picture, element("figcaption", { className: "soft" }, `${what}: ${width} mm of the last scan from side to side, with its contrast raised.`));
}

function profileCard(profile) {
  const [curve] = profile.curves;
  const when = profile.next_check > clock.now ? "next check" : "check due since";
  const next = profile.next_check && ` · ${when} ${moment(profile.next_check, { weekday: "short", day: "numeric", month: "short" })}`;
  const remarks = profile.health !== "unknown" && profile.evidence?.remarks;
  const { lightness, tone } = profile.tolerance;
  const isToned = profile.checks.some((check) => check.measured?.[1] != null);
  const legend = [
    element("span", { className: "lightness" }, `━ ΔL*, limit ${lightness}`),
    isToned && element("span", { className: "tone" }, `━ Δb*, limit ${tone}`),
    element("span", {}, "Lines: trend. Dots: checks."),
    profile.checks.some((check) => !check.trend) && element("span", { className: "bad" }, "× fault"),
    profile.checks.length > 0 && notesOnChart(profile).length > 0 && element("span", { className: "noted" }, "▲ note"),
  ];
  return [
    element(
      "div",
      {},
      element("div", { className: "title" }, element("h3", {}, profile.name), text(`health ${profile.mood}`, profile.headline)),
      text("soft", profile.paper_name !== profile.name && `${profile.paper_name} · `, `read by ${profile.instrument}`, profile.check_instrument && ` · checked by ${profile.check_instrument}`, next),
    ),
    ...profile.jobs.map((job, index) => jobRow(profile, job, index === 0)),
    profile.checks.length > 0 &&
      element("figure", {}, element("div", { className: "chart" }, driftChart(profile)), element("figcaption", { className: "soft" }, ...legend)),
    curve?.accepted && text("warn", `Curve v${curve.version} is accepted, not proved. Its prints are held to ${lightness} L*.`),
    curve?.awaits_proof && text("warn", `Curve v${curve.version} is carried over, not proved. A good check on this paper proves it.`),
    (curve || profile.health === "stopped") && text("soft", ...worded(profile.message)),
    profile.lines && linesFigure(profile.lines),
    remarks && text("soft", `Black is L* ${remarks.black.toFixed(1)}, Dmax ${remarks.dmax.toFixed(2)}. `, element("span", { className: "warn" }, remarks.warnings.join(" "))),
    profile.finding && text("", `${profile.finding.title}, ${moment(profile.finding.ended_at)}: `, ...worded(profile.finding.message)),
    element(
      "div",
      { className: "buttons" },
      ...everydayButtons(profile),
      button("note", "Note a change", () => openNoteForm(profile)),
      curve && button("look", "Add a look", () => openLookForm(profile)),
      curve && Object.assign(link(curve.download, `Download curve v${curve.version}`), { id: `curve-${profile.id}` }),
      curve && link(`/print?profile=${profile.id}`, "Print a picture"),
      curve && link(`/profile?id=${profile.id}`, "Proof and history"),
      curve && link(`/curves?profile=${profile.id}`, "Shape the curve"),
    ),
    moreToDo(profile),
    records(profile),
  ];
}

function eventCard(events) {
  const row = ({ at, level, profile, text: words }) =>
    element("li", {}, element("time", {}, moment(at, {})), element("span", { className: { error: "bad", warning: "warn" }[level] ?? "" }, profile && `${profile}: `, ...worded(words)));
  return element("div", { className: "card" }, element("h2", {}, "Latest"), element("ul", {}, ...events.slice(-7).reverse().map(row)));
}

function showPrinters({ printers, profiles, now }) {
  const papersOf = (printer) => profiles.filter((profile) => profile.printer === printer.name);
  const frame = (printer) => {
    const papers = papersOf(printer).map(() => element("article", { className: "card", tabIndex: -1 }));
    return element("section", { ariaLabel: `Printer ${printer.name}` }, element("div", { className: "card printer", tabIndex: -1 }), element("div", { className: "papers" }, ...papers));
  };
  draw(byId("profiles"), printers.map((printer) => [printer.name, papersOf(printer).map(({ id }) => id)]), () => printers.map(frame));
  printers.forEach((printer, place) => {
    const [card, papers] = byId("profiles").children[place].children;
    draw(card, [printer, printer.next_check > now], () => printerCard(printer, papersOf(printer)[0]?.id, now));
    papersOf(printer).forEach((profile, index) => draw(papers.children[index], profile, () => profileCard(profile)));
  });
}

function show(status) {
  const { needs, profiles } = status;
  clock = { now: status.now, speed: status.speed, at: performance.now() };
  document.title = needs.length ? `(${needs.length}) inkd needs you` : "inkd";
  const quiet = status.quiet_until ? `Quiet until ${moment(status.quiet_until, {})} · ` : "";
  const simulated = status.speed === 1 ? "" : `Simulated, ${status.speed}× speed · `;
  byId("today").textContent = `${simulated}${quiet}${status.sheets_today} of ${status.daily_sheets} automatic sheets today`;
  const calm = profiles.length ? "Nothing needs you" : "No profile is configured yet";
  draw(byId("needs"), [needs, calm], () => (needs.length ? needs.map(needCard) : [element("div", { className: "calm" }, text("headline", calm))]));
  showPrinters(status);
  draw(byId("events"), status.events, () => [eventCard(status.events)]);
  followSheets(profiles);
  tick();
}

// By the service's clock, which a wall screen's own may not agree with.
function tick() {
  if (!clock) return;
  const now = clock.now + (clock.speed * (performance.now() - clock.at)) / 1000;
  byId("clock").textContent = moment(now, { weekday: "short", day: "numeric", month: "short" });
  for (const node of document.querySelectorAll("[data-until]")) {
    const left = Math.max(Math.ceil(node.dataset.until - now), 0);
    const pad = (value) => String(Math.floor(value) % 60).padStart(2, "0");
    node.textContent = `${Math.floor(left / 3600)}:${pad(left / 60)}:${pad(left)}`;
  }
}

setInterval(tick, 250);
openPage("./", { show, everyMilliseconds: POLL_MS });
