// What every page has: its header, the theme, the token, and word of anything that is wrong with the service.

import { box, button, element, form, link, pause, text, worded } from "./dom.js";
import { onStatus, post, refresh, service, takeEdits } from "./service.js";
import { switchTheme, systemIsDark, theme } from "./theme.js";
import { drawFrom, redraw } from "./view.js";

/** @import { Child } from "./dom.js" */
/** @import { Status } from "./status.js" */

const PAGES = [
  ["/", "Printer room"],
  ["/print", "Print"],
  ["/curves", "Curves"],
  ["/separate", "Separate"],
  ["/setup", "Set-up"],
];
const AWAY = "The service is not answering. What is shown may be out of date.";
const STOPPED = "inkd has stopped, and you can close this page. Its work goes on when you start it again.";

/** @param {string} address @param {Child} extras */
function header(address, extras) {
  const waiting = service.status?.needs.length;
  const links = PAGES.map(([url, name]) =>
    link(url, url === "/" && waiting ? `${name} (${waiting})` : name, {
      "aria-current": url === address ? "page" : null,
    }),
  );
  return element(
    "header",
    {},
    element("h1", {}, element("img", { src: "icon.svg", alt: "" }), "inkd"),
    element("nav", { "aria-label": "Pages" }, links),
    extras,
    button("theme", theme() === "dark" ? "Light" : "Dark", switchTheme),
  );
}

/** @param {Status} status */
function footer(status) {
  const cost = isAtWork(status)
    ? "Work that is under way goes on when you start it again."
    : "No checks are made meanwhile.";
  async function stop() {
    if (confirm(`Stop inkd? ${cost}`)) service.wasStopped = await post("/api/stop");
  }
  return element(
    "footer",
    { className: "buttons soft" },
    text("", "Your files are in ", element("code", {}, status.folder)),
    link("/manual/README", "Manual"),
    !service.isAway && button("stop", "Stop inkd", stop),
  );
}

function login() {
  function submit() {
    const field = /** @type {HTMLInputElement} */ (document.getElementById("token"));
    const token = field.value;
    field.value = "";
    return post("/api/login", { token });
  }
  return form(
    submit,
    { id: "login" },
    element("input", { autocomplete: "username", value: "inkd", hidden: true }),
    element("label", { for: "token" }, "This service asks for its token"),
    element("input", { id: "token", type: "password", autocomplete: "current-password", required: true }),
    element("button", {}, "Open"),
  );
}

/** @param {Status} status */
const isAtWork = (status) => status.profiles.some((profile) => profile.jobs.length > 0);

/** An edit that is half made could end a job, so then it waits for a person's word. @param {Status} status */
function takeEditsIfIdle(status) {
  if (status.config_is_edited && !isAtWork(status) && service.refusal.revision !== status.config_revision) takeEdits();
}

/** @param {Status} status */
function editedConfiguration(status) {
  const refusal = service.refusal.revision === status.config_revision && service.refusal.text;
  if (!(status.config_is_edited && (refusal || isAtWork(status)))) return null;
  const words = refusal
    ? `The configuration has been edited and cannot be used, so the old one stays in force. ${refusal}`
    : "The configuration has been edited. Work is under way, so the old one is still in force.";
  const use = !refusal && button("edits", "Use the edited one now", takeEdits);
  return element("div", { className: "caution title", role: "status" }, text("", worded(words)), use);
}

function toast() {
  const close = button("close", "Close", () => (service.complaint = ""));
  return (
    service.complaint && element("div", { id: "toast", role: "alert" }, text("", worded(service.complaint)), close)
  );
}

/** @param {Event} event */
function forgetComplaint({ type, target }) {
  if (type !== "click" || (target instanceof Element && target.closest("button"))) service.complaint = "";
}

/**
 * Draws `view` for ever, from the first status on. `address` is this page's among the links.
 * @param {string} address @param {(status: Status) => Child} view
 * @param {{ everyMilliseconds?: number, inHeader?: (status: Status) => Child }} options
 */
export async function openPage(address, view, { everyMilliseconds = 1500, inHeader } = {}) {
  systemIsDark.onchange = redraw;
  for (const name of ["click", "input", "drop"]) addEventListener(name, forgetComplaint, true);
  onStatus.push(takeEditsIfIdle);
  drawFrom(/** @type {Element} */ (document.getElementById("page")), () => {
    const { status, isAway, isLocked } = service;
    const whyAway = service.wasStopped ? STOPPED : AWAY;
    const alarm = isAway ? whyAway : status?.problem;
    document.documentElement.dataset.theme = theme();
    const content = element(
      "main",
      { className: isAway ? "offline" : "" },
      alarm && element("p", { id: "alarm", className: "alarm", role: "alert" }, alarm),
      isLocked && login(),
      status && !isLocked && editedConfiguration(status),
      status && !isLocked && box("stack", view(status)),
      toast(),
    );
    return [header(address, status && inHeader?.(status)), content, status && !isLocked && footer(status)];
  });
  while (true) {
    await refresh();
    await pause(everyMilliseconds);
  }
}

/** For a page whose address names a paper that there is not. @param {string} id */
export const noSuchPaper = (id) =>
  box("card", element("h2", {}, `There is no paper “${id}”`), text("", link("/", "See those that there are")));
