// The status page. Text reaches the document only as text nodes, never as markup.

import { driftChart } from "./chart.js";

const POLL_MS = 1000;
const MOST_MEGABYTES = { readings: 16, scans: 1000 };
const HEALTH = {
  steady: ["In tolerance", "good"],
  watch: ["On the edge", "warn"],
  drifted: ["Drifted", "bad"],
  starved: ["Short of ink", "bad"],
  paper: ["Another paper?", "bad"],
  sudden: ["Sudden change", "bad"],
  unread: ["Check failed", "warn"],
  instrument: ["Another instrument", "warn"],
  unknown: ["Not known lately", "warn"],
  uncalibrated: ["No curve yet", "soft"],
  stopped: ["Stopped", "bad"],
};
const KINDS = { calibrate: "Calibration", check: "Check", "dry-test": "Drying test", clean: "Head cleaning", accept: "Acceptance", trial: "Trial", inks: "Ink sheet" };

const byId = (id) => document.getElementById(id);
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const moment = (seconds, options = { day: "numeric", month: "short" }) =>
  new Date(1000 * seconds).toLocaleString([], { ...options, hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

let clock = null;
let asked = 0;

function element(name, properties = {}, ...children) {
  const { data, ...rest } = properties;
  const node = Object.assign(document.createElement(name), rest);
  Object.assign(node.dataset, data);
  node.append(...children.filter(Boolean));
  return node;
}

const text = (className, ...children) => element("p", { className }, ...children);
const link = (url, label) => element("a", { href: `.${url}`, data: { key: url } }, label);
const button = (key, label, onclick, className = "") =>
  element("button", { type: "button", className, onclick, data: { key } }, label);

// Redraws only what has changed, and keeps the keyboard's place.
function draw(container, facts, build) {
  const signature = JSON.stringify(facts);
  if (container.signature === signature) return;
  container.signature = signature;
  const focused = container.contains(document.activeElement) && document.activeElement.dataset.key;
  const wasOpen = container.querySelector("details")?.open;
  container.replaceChildren(...build().filter(Boolean));
  if (wasOpen) container.querySelector("details")?.setAttribute("open", "");
  if (focused) ([...container.querySelectorAll("[data-key]")].find((n) => n.dataset.key === focused) ?? container).focus();
}

function complain(message) {
  byId("toast").hidden = !message;
  byId("toast").firstChild.textContent = message;
}

async function post(url, body) {
  const isFile = body instanceof File;
  try {
    const response = await fetch(`.${url}`, {
      method: "POST",
      headers: { "Content-Type": isFile ? "application/octet-stream" : "application/json" },
      body: isFile ? body : JSON.stringify(body ?? {}),
    });
    complain(response.ok ? "" : (await response.json()).detail);
  } catch {
    complain("The service did not answer, so that may not have been done.");
  }
  await refresh();
}

function chooseFile(profileId) {
  const input = byId("file");
  input.value = "";
  input.onchange = () => {
    const [file] = input.files;
    if (!file) return;
    const kind = /\.(tiff?|png|jpe?g)$/i.test(file.name) ? "scans" : "readings";
    if (file.size > MOST_MEGABYTES[kind] * 2 ** 20) complain(`${file.name} is larger than the limit of ${MOST_MEGABYTES[kind]} MB. Check that it is the right file.`);
    else post(`/api/profiles/${profileId}/${kind}?name=${encodeURIComponent(file.name)}`, file);
  };
  input.click();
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
    element("div", {}, text("who", `${need.profile} needs you`), text(`headline${need.text.length > 90 ? " long" : ""}`, sentence(need.text))),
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
  const what = `${KINDS[job.kind]}${job.run ? ` ${job.run}` : ""}${job.automatic ? ", automatic" : ""}`;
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
    ...profile.curves.map((curve) => row(curve.since + 1, link(curve.download, `Curve v${curve.version}`), ` came into force${curve.accepted ? ", accepted, not proved" : ""}`)),
    ...profile.runs.map((run) => {
      const name = `${KINDS[run.kind]} ${run.id}`;
      return row(run.ended_at, run.report ? link(run.report, name) : name, `: ${run.status.replace("_", " ")}`);
    }),
  ];
  const items = rows.sort(([a], [b]) => b - a).map(([, item]) => item);
  const summary = element("summary", { data: { key: "records" } }, "Reports and curves");
  return items.length > 0 && element("details", {}, summary, element("ul", {}, ...items));
}

function profileCard(profile) {
  const [health, mood] = HEALTH[profile.health];
  const [curve] = profile.curves;
  const start = (kind) => () => post(`/api/profiles/${profile.id}/jobs`, { kind });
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
  ];
  return [
    element(
      "div",
      {},
      element("div", { className: "title" }, element("h2", {}, profile.name), text(`health ${mood}`, health)),
      text("soft", `${profile.printer} · ${profile.instrument}`, profile.check_instrument && ` · checked by ${profile.check_instrument}`, next),
    ),
    ...profile.jobs.map((job, index) => jobRow(profile, job, index === 0)),
    profile.checks.length > 0 &&
      element("figure", {}, element("div", { className: "chart" }, driftChart(profile)), element("figcaption", { className: "soft" }, ...legend)),
    curve?.accepted && text("warn", `Curve v${curve.version} is accepted, not proved. Its prints are held to ${lightness} L*.`),
    (curve || profile.health === "stopped") && text("soft", profile.message),
    remarks && text("soft", `Black is L* ${remarks.black.toFixed(1)}, Dmax ${remarks.dmax.toFixed(2)}. `, element("span", { className: "warn" }, remarks.warnings.join(" "))),
    element(
      "div",
      { className: "buttons" },
      !profile.jobs.length && curve && button("check", "Check now", start("check")),
      !profile.jobs.length && button("calibrate", curve ? "Recalibrate" : "Calibrate", start("calibrate")),
      curve && Object.assign(link(curve.download, `Download curve v${curve.version}`), { id: `curve-${profile.id}` }),
    ),
    records(profile),
  ];
}

function inkCard(printers) {
  const tank = ([channel, level]) => {
    const fill = element("div");
    fill.style.height = `${level ?? 0}%`;
    const className = level !== null && level <= 15 ? "bad" : "";
    return element("li", { className }, element("div", { className: "tank" }, fill), text("", channel), text("soft", level === null ? "?" : `${level}%`));
  };
  const rows = printers.flatMap(({ name, ink, ink_read_at: at }) => [
    text("soft", at ? `${name}, as of ${moment(at)}` : `${name} has reported no levels`),
    at && element("ul", { className: "inks" }, ...Object.entries(ink).map(tank)),
  ]);
  return element("div", { className: "card" }, element("h2", {}, "Ink"), ...rows);
}

function eventCard(events) {
  const row = ({ at, level, profile, text: words }) =>
    element("li", {}, element("time", {}, moment(at, {})), element("span", { className: { error: "bad", warning: "warn" }[level] ?? "" }, profile && `${profile}: `, words));
  return element("div", { className: "card" }, element("h2", {}, "Latest"), element("ul", {}, ...events.slice(-7).reverse().map(row)));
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
  draw(byId("profiles"), profiles.map(({ id }) => id), () => profiles.map(() => element("article", { className: "card", tabIndex: -1 })));
  profiles.forEach((profile, index) => draw(byId("profiles").children[index], profile, () => profileCard(profile)));
  draw(byId("printers"), status.printers, () => [inkCard(status.printers)]);
  draw(byId("events"), status.events, () => [eventCard(status.events)]);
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

async function refresh() {
  const turn = ++asked;
  let status = null;
  let locked = false;
  try {
    const response = await fetch("./api/status", { signal: AbortSignal.timeout(8000) });
    locked = response.status === 401;
    if (response.ok) status = await response.json();
  } catch {
    // Shown below, and tried again.
  }
  if (turn !== asked) return;
  const alarm = status ? status.problem : !locked && "The service is not answering. What is shown may be out of date.";
  if (byId("alarm").textContent !== (alarm || "")) byId("alarm").textContent = alarm || "";
  byId("alarm").hidden = !alarm;
  byId("login").hidden = !locked;
  document.body.classList.toggle("offline", !status);
  if (status) show(status);
}

function setUpTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const theme = localStorage.getItem("theme") ?? (system.matches ? "dark" : "light");
    document.documentElement.dataset.theme = theme;
    byId("theme").textContent = theme === "dark" ? "Light" : "Dark";
  };
  system.onchange = apply;
  byId("theme").onclick = () => {
    const wantsDark = document.documentElement.dataset.theme !== "dark";
    if (wantsDark === system.matches) localStorage.removeItem("theme");
    else localStorage.setItem("theme", wantsDark ? "dark" : "light");
    apply();
  };
  apply();
}

setUpTheme();
byId("toast").lastChild.onclick = () => complain("");
byId("login").onsubmit = (event) => {
  event.preventDefault();
  post("/api/login", { token: byId("token").value });
  byId("token").value = "";
};
setInterval(tick, 250);
while (true) {
  await refresh();
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
