// A printer's card: each channel's flow over time, its ink, its next check, and being away from it.

import { box, button, element, moment, shape, text } from "./parts/dom.js";
import { post } from "./parts/service.js";

/** @import { Printer } from "./parts/status.js" */

const WEEKDAY = { weekday: "short", day: "numeric", month: "short" };
// As shares of the flow: the least that a chart spans to each side, and from where a change is marked.
const LEAST_RANGE = 0.1;
const NOTABLE = 0.05;
const LOW_INK = 15;
/** @type {Record<string, string>} */
const EVENTS = { refill: "▲ refill", cleaning: "◆ cleaning", box: "■ new box" };

/** @param {number} seconds */
const day = (seconds) => new Date(1000 * seconds).toLocaleDateString([], { day: "numeric", month: "short" });

/** @param {number} flow */
function inPercent(flow) {
  const percent = Math.round(100 * (flow - 1));
  return percent === 0 ? "±0%" : `${percent > 0 ? "+" : "−"}${Math.abs(percent)}%`;
}

/** @param {Printer} printer */
function eventsOf({ notes, flow_times: times }) {
  return notes.filter((note) => note.kind in EVENTS && note.at >= Math.min(...times));
}

/** @param {Printer} printer @param {string} channel @param {number} range @param {number[]} span */
function flowChart(printer, channel, range, [first = 0, last = 0]) {
  const flows = printer.flows[channel] ?? [];
  /** @param {number} at */
  const x = (at) => `${3 + (94 * (at - first)) / (last - first || 1)}%`;
  /** @param {number} flow */
  const y = (flow) => `${50 - (46 * (flow - 1)) / range}%`;
  const points = printer.flow_times.map((at, index) => [x(at), y(flows[index] ?? 1)]);
  const lines = points.slice(1).map(([x2, y2], index) => {
    const [x1, y1] = points[index] ?? [];
    return shape("line", { x1, y1, x2, y2 });
  });
  const marks = eventsOf(printer)
    .filter((note) => note.kind !== "refill" || note.channels.includes(channel))
    .map((note) => {
      const place = { class: "noted", x: x(note.at), y: "100%", dy: "-.2em", "text-anchor": "middle" };
      return shape("text", place, EVENTS[note.kind]?.charAt(0), shape("title", {}, note.text));
    });
  const now = flows.at(-1) ?? 1;
  const label = `${channel} flows ${inPercent(now)} next to ${day(first)}`;
  const level = shape("line", { class: "release", x1: 0, x2: "100%", y1: "50%", y2: "50%" });
  return element(
    "li",
    {},
    box("title", element("b", {}, channel), text(Math.abs(now - 1) >= NOTABLE ? "warn" : "soft", inPercent(now))),
    box("chart", shape("svg", { role: "img", "aria-label": label }, level, ...lines, ...marks)),
  );
}

/** @param {Printer} printer */
function flowCharts(printer) {
  const channels = Object.keys(printer.flows);
  const times = [...printer.flow_times, ...eventsOf(printer).map((note) => note.at)];
  const span = [Math.min(...times), Math.max(...times)];
  // The two sheets of a first calibration are no history yet.
  if (printer.flow_times.length < 3) return null;
  const changes = Object.values(printer.flows).flatMap((flows) => flows.map((flow) => Math.abs(flow - 1)));
  const range = Math.max(LEAST_RANGE, ...changes);
  const kinds = new Set(eventsOf(printer).map((note) => note.kind));
  return element(
    "figure",
    {},
    element("ul", { className: "flows" }, ...channels.map((channel) => flowChart(printer, channel, range, span))),
    element(
      "figcaption",
      { className: "soft" },
      element("span", {}, `Each channel's ink flow, ${span.map(day).join(" to ")}`),
      ...[...kinds].map((kind) => element("span", { className: "noted" }, EVENTS[kind])),
    ),
  );
}

/** @param {Printer} printer */
function inkLevels({ ink, ink_read_at: at }) {
  /** @param {[string, number | null]} entry */
  const tank = ([channel, level]) => {
    const fill = element("div", { style: { height: `${level ?? 0}%` } });
    const className = level !== null && level <= LOW_INK ? "bad" : "";
    const percent = text("soft", level === null ? "?" : `${level}%`);
    return element("li", { className }, box("tank", fill), text("", channel), percent);
  };
  const tanks = element("ul", { className: "inks" }, ...Object.entries(ink).map(tank));
  return at && box("", tanks, text("soft", `Ink left, as of ${moment(at)}`));
}

/** @param {Printer} printer @param {number} now */
function plans(printer, now) {
  const { next_check: due, next_paper: paper, next_keep_alive: keepAlive } = printer;
  const when = due && `${due > now ? "Next check" : "Check due since"} ${moment(due, WEEKDAY)}`;
  return [
    printer.is_away ? "You are away, so checks wait." : when && `${when}${paper ? `, on ${paper}` : ""}.`,
    keepAlive && `Plain paper is loaded. Next keep-alive print ${moment(Math.max(keepAlive, now), WEEKDAY)}.`,
  ];
}

// A note on a printer goes by any of its profiles.
/** @param {Printer} printer @param {string} profile */
function careButtons({ name, is_away: isAway, has_plain_paper: hasPlainPaper }, profile) {
  /** @param {string} kind */
  const note = (kind) => () => post(`/api/profiles/${profile}/notes`, { kind });
  const question = `While ${name} is idle, inkd will print a small pattern on whatever paper it holds. Is that plain paper?`;
  return box(
    "buttons",
    isAway ? button("away", "I am back", note("back")) : button("away", "I am going away", note("away")),
    hasPlainPaper
      ? !isAway && button("plain", "The plain paper is out", note("back"))
      : button("plain", "Keep the head wet", () => confirm(question) && note("plain")()),
  );
}

/** @param {Printer} printer @param {string | undefined} profile @param {number} now */
export function printerCard(printer, profile, now) {
  const heading = box(
    "",
    box(
      "title",
      element("h2", {}, printer.name),
      printer.clog && text("health bad", `Short of ink in ${printer.clog}`),
    ),
    text("soft", plans(printer, now).filter(Boolean).join(" ")),
  );
  return [box("title", heading, profile && careButtons(printer, profile)), flowCharts(printer), inkLevels(printer)];
}
