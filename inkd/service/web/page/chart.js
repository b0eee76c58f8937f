// A profile's checks against its tolerance. Positions are percentages, so the chart fits any width.

import { shape } from "./parts/dom.js";

const QUANTITIES = ["lightness", "tone"];
const day = (seconds) => new Date(1000 * seconds).toLocaleDateString([], { day: "numeric", month: "short" });

const NOTE_LABELS = { refill: "ink", box: "box", cleaning: "clean", scanner: "scanner" };
const OF_THE_ROOM = ["away", "back", "plain", "nozzles"];

// From the curve that the first check was of, unless the chart is full.
export function notesOnChart({ checks, curves, notes }) {
  const start = checks.length < 10 ? curves.find((curve) => curve.since <= checks[0].at)?.since : null;
  return notes.filter((note) => !OF_THE_ROOM.includes(note.kind) && note.at >= (start ?? checks[0].at));
}

export function driftChart(profile) {
  const { checks, curves, tolerance } = profile;
  const notes = notesOnChart(profile);
  const releases = curves.filter((curve, index) => index === 0 || curves[index - 1].since > checks[0].at);
  const shown = releases.filter((curve) => checks.length < 10 || curve.since > checks[0].at);
  const times = [...[...checks, ...notes].map((each) => each.at), ...shown.map((curve) => curve.since)];
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const share = (pair, axis) => (pair?.[axis] == null ? null : pair[axis] / tolerance[QUANTITIES[axis]]);
  const good = checks.filter((check) => check.trend);
  const top = Math.min(Math.max(1.4, ...good.flatMap((c) => [0, 1].map((axis) => 1.1 * share(c.measured, axis)))), 3);
  const x = (at) => `${2 + (96 * (at - first)) / (last - first || 1)}%`;
  const y = (value) => `${100 * (1 - Math.min(value, top) / top)}%`;

  const parts = [
    shape("rect", { class: "band", x: 0, width: "100%", y: y(1), height: `${100 / top}%` }),
    shape("text", { x: -6, y: y(1), dy: ".35em", "text-anchor": "end" }, "limit"),
    shape("text", { x: -6, y: y(0), "text-anchor": "end" }, "0"),
    shape("text", { x: 0, y: "100%", dy: "1.3em" }, day(first)),
    shape("text", { x: "100%", y: "100%", dy: "1.3em", "text-anchor": "end" }, day(last)),
  ];
  let labelled = Infinity;
  for (const { since, version } of shown) {
    parts.push(shape("line", { class: "release", x1: x(since), x2: x(since), y1: "10%", y2: "100%" }));
    if (labelled - since > 0.07 * (last - first)) {
      parts.push(shape("text", { x: x(since), y: "5%", "text-anchor": "middle" }, `v${version}`));
      labelled = since;
    }
  }
  for (const axis of [1, 0]) {
    const series = good.filter((check) => share(check.trend, axis) !== null);
    series.forEach((check, index) => {
      const earlier = series[index - 1];
      const sameCurve = earlier && !curves.some((curve) => curve.since > earlier.at && curve.since < check.at);
      const from = sameCurve ? earlier : check;
      const ends = { x1: x(from.at), y1: y(share(from.trend, axis)), x2: x(check.at), y2: y(share(check.trend, axis)) };
      parts.push(
        shape("circle", { class: QUANTITIES[axis], cx: x(check.at), cy: y(share(check.measured, axis)), r: ".3em" }),
        shape("line", { class: QUANTITIES[axis], ...ends }),
      );
    });
  }
  for (const check of checks.filter((each) => !each.trend)) {
    parts.push(shape("text", { class: "fault", x: x(check.at), y: "18%", "text-anchor": "middle" }, "×"));
  }
  let named = -Infinity;
  for (const { at, kind, text } of notes) {
    parts.push(shape("text", { class: "noted", x: x(at), y: "100%", dy: ".3em", "text-anchor": "middle" }, "▲", shape("title", {}, text)));
    if (at - named > 0.12 * (last - first)) {
      parts.push(shape("text", { class: "noted", x: x(at), y: "100%", dy: "-.8em", "text-anchor": "middle" }, NOTE_LABELS[kind] ?? "note"));
      named = at;
    }
  }
  const label = `The worst error of the last ${checks.length} checks. ${profile.message}`;
  return shape("svg", { role: "img", "aria-label": label }, ...parts);
}
