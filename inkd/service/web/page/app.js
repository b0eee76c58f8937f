// The printer room: what needs a person, and how each printer and its papers stand.

import { lookDialog } from "./look.js";
import { needsSection } from "./needs.js";
import { noteDialog } from "./note.js";
import { paperCard } from "./paper.js";
import { box, card, element, moment, worded } from "./parts/dom.js";
import { now, service } from "./parts/service.js";
import { openPage } from "./parts/shell.js";
import { redraw } from "./parts/view.js";
import { printerCard } from "./printer.js";
import { sheetsSection } from "./sheet.js";

/** @import { Printer, Status } from "./parts/status.js" */

const POLL_MS = 1000;
const COUNTDOWN_MS = 250;
const EVENTS_SHOWN = 7;

/** @param {Status} status */
function eventCard({ events, now: present }) {
  const dayOf = (/** @type {number} */ seconds) => new Date(1000 * seconds).toDateString();
  const rows = events.slice(-EVENTS_SHOWN).map(({ at, level, profile, text }) => {
    const when = element("time", {}, dayOf(at) === dayOf(present) ? moment(at, {}) : moment(at));
    const className = { error: "bad", warning: "warn" }[level] ?? "";
    return element("li", {}, when, element("span", { className }, profile && `${profile}: `, worded(text)));
  });
  return element(
    "section",
    { id: "events", "aria-label": "Latest events" },
    card("Latest", element("ul", {}, rows.reverse())),
  );
}

/** @param {Printer} printer @param {Status} status */
function printerSection(printer, status) {
  const papers = status.profiles.filter((profile) => profile.printer === printer.name);
  return element(
    "section",
    { key: printer.name, "aria-label": `Printer ${printer.name}` },
    box("card printer", printerCard(printer, papers[0]?.id, status.now)),
    box(
      "papers",
      papers.map((profile) => paperCard(profile, now(status))),
    ),
  );
}

/** @param {Status} status */
function inHeader(status) {
  const quiet = status.quiet_until ? `Quiet until ${moment(status.quiet_until, {})} · ` : "";
  const simulated = status.speed === 1 ? "" : `Simulated, ${status.speed}× speed · `;
  return [
    element(
      "p",
      { id: "today" },
      `${simulated}${quiet}${status.sheets_today} of ${status.daily_sheets} automatic sheets today`,
    ),
    element("p", { id: "clock" }, moment(now(status), { weekday: "short", day: "numeric", month: "short" })),
  ];
}

/** @param {Status} status */
function room(status) {
  document.title = status.needs.length ? `(${status.needs.length}) inkd needs you` : "inkd";
  return [
    needsSection(status),
    sheetsSection(status),
    element(
      "div",
      { id: "profiles" },
      status.printers.map((printer) => printerSection(printer, status)),
    ),
    box("lower", eventCard(status)),
    noteDialog(status),
    lookDialog(status),
  ];
}

setInterval(() => service.status?.profiles.some(({ jobs }) => jobs[0]?.until) && redraw(), COUNTDOWN_MS);
openPage("/", room, { everyMilliseconds: POLL_MS, inHeader });
