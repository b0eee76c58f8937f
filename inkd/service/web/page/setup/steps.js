// The questions. Each step is given the form, and a function that draws the step again.

import { hold } from "../parts/bench.js";
import { fileButton, input, radios, select, tick } from "../parts/controls.js";
import { box, button, element, notes, sentence, text } from "../parts/dom.js";
import { MATCHINGS, TARGETS, TONES } from "../parts/presets.js";
import { complain } from "../parts/shell.js";
import { AS_IT_IS, FROM_THE_CURVE, OWN_INKS } from "./form.js";

const INK_KINDS = [["", "Not used"], ["matte-black", "Matte black"], ["photo-black", "Photo black or grey"], ["toner", "Toner"], ["colour", "Colour"], ["gloss-optimiser", "Gloss optimiser"]];
const DRYING = [["15m", "15 minutes"], ["1h", "1 hour"], ["4h", "4 hours"], ["1d", "1 day, the safest"]];
const CONTACT_SIZES = ["8x10", "5x7"];
const ALL_TONES = [[null, "The usual"], TONES[0], ["none", "No toner"], ...TONES.slice(1)];
const CHECKS = [[null, "Only when I ask"], ["7d", "Every week"], ["14d", "Every two weeks"], ["30d", "Every month"]];

const setter = (form, redraw, name) => (value) => {
  form[name] = value;
  redraw?.();
};
const offered = (devices) => devices.map((device) => [device, sentence(device.description)]);
const notOffered = (offers) => notes("warn", offers.map(({ description, problem }) => problem && `Not offered: ${description}. ${problem}`));
const shown = (value) => (typeof value === "object" ? "of your own" : `${value}`);

// What the file has is always among the options, even if the page could not have written it.
function keySelect(form, redraw, key, label, options, usual, hint) {
  const own = form.paper?.keys[key] ?? (key === "drift_check" ? form.printer.drift_check : null) ?? usual;
  const all = options.some(([value]) => value === own) ? options : [[own, `As it is: ${shown(own)}`], ...options];
  const onchange = (value) => {
    if ((form.paper || key === "drift_check") && value === own) delete form.changed[key];
    else form.changed[key] = value;
    redraw();
  };
  return select(label, all, key in form.changed ? (form.changed[key] ?? usual) : own, onchange, hint);
}

function printer(form, redraw) {
  const models = [["", "Choose…"], ...Object.keys(form.known.models).map((model) => [model, model])];
  const model = form.asksForModel && select("Epson model", models, form.model, setter(form, redraw, "model"));
  if (model) Object.assign(model.querySelector("select"), { required: true }).options[0].value = "";
  const hint = "They are on the first line of any .quad for this printer, such as K,C,M,Y.";
  return [
    radios("Which printer?", offered(form.printers), form.printer, setter(form, redraw, "printer")),
    notOffered(form.found.printers),
    box("fields", model, model && form.known.models[form.model]?.length === 0 && input("Channels", form.typedChannels, { required: true, hint, oninput: setter(form, null, "typedChannels") })),
    text("soft", "A printer is listed once it has a queue on this computer, from QuadToneRIP or for Gutenprint."),
  ];
}

function teacher(form) {
  const own = form.instrument.reference ?? "";
  const options = Object.entries(form.known.teachers).map(([name, words]) => [name, sentence(words)]);
  if (!(own in form.known.teachers)) options.unshift([own, `As it is: ${own}`]);
  const choose = (name) => (form.reference = name === own ? null : name);
  return select("What teaches the scanner?", options, form.reference ?? own, choose, "A scan with neither a target nor a profile is refused.");
}

function instrument(form, redraw) {
  const { existing, layout } = form.instrument ?? {};
  const layouts = Object.entries(form.known.layouts).map(([name, words]) => [name, sentence(words)]);
  const checkers = form.instruments.filter((each) => each !== form.instrument && (each.existing || each.layout) && (each.driver !== "virtual" || each === form.checker));
  if (!checkers.includes(form.checker)) form.checker = null;
  return [
    radios("Which instrument?", offered(form.instruments), form.instrument, setter(form, redraw, "instrument")),
    notOffered(form.found.instruments),
    !form.found.has_looked_for_instruments && text("warn", "An instrument is reading just now, so no others were looked for."),
    !existing && !layout && select("How do you read a sheet?", layouts, form.layout, setter(form, null, "layout")),
    form.isScannerAlone && teacher(form),
    checkers.length > 0 && select("Later checks are read by", [[null, "The same instrument"], ...offered(checkers)], form.checker, setter(form, null, "checker")),
  ];
}

function ownInk(form, redraw, channel) {
  const ink = (form.ownInks[channel] ??= { kind: "" });
  const choose = (kind) => {
    form.ownInks[channel] = kind === "photo-black" ? { kind, dilution: 100 } : { kind };
    redraw();
  };
  const strength = { type: "number", min: 1.1, max: 100, step: "any", required: true, oninput: (value) => (ink.dilution = value) };
  return box("stack", select(channel, INK_KINDS, ink.kind, choose), "dilution" in ink && input(`${channel}: percent of black`, ink.dilution, strength));
}

function inks(form, redraw) {
  const { channels, paper } = form;
  const fitting = form.known.ink_sets.filter((set) => !channels.length || set.channels.every((channel) => channels.includes(channel)));
  const options = [
    ...(paper ? [[AS_IT_IS, `As they are: ${shown(paper.keys.inks ?? (paper.keys.base_curve ? "those of its curve" : "gcvt"))}`]] : []),
    ...fitting.map(({ name, description }) => [name, sentence(description)]),
    ...(channels.length ? [[OWN_INKS, "Other inks, which I will describe"]] : []),
    [FROM_THE_CURVE, "I have a curve (.quad) for this paper, so go by that"],
  ];
  return [
    radios("Which inks are in it?", options, form.inks, setter(form, redraw, "inks")),
    form.inks === OWN_INKS && box("fields", ...channels.map((channel) => ownInk(form, redraw, channel))),
  ];
}

function paper(form, redraw) {
  const choice = (...facts) => keySelect(form, redraw, ...facts);
  const number = (label, value, min, max, oninput) => input(label, value, { type: "number", min, max, step: "any", required: true, oninput });
  const isNegative = Boolean(form.value("negative"));
  const tolerance = () => ({ lightness: isNegative ? 2 : 1, tone: 1, ...form.value("tolerance") });
  const within = (label, key) => number(label, tolerance()[key], 0.05, 50, (value) => (form.changed.tolerance = { ...tolerance(), [key]: value }));
  const blacks = [...(form.chosenBlack ? [] : [[null, "As it is"]]), ...form.blacks.map((name) => [name, name])];
  const keepHandovers = (isKept) => form.without[isKept ? "delete" : "add"]("curve.handovers");
  const pages = form.known.pages.filter((size) => isNegative || !CONTACT_SIZES.includes(size));
  const setNegative = (negative) => {
    Object.assign(form.changed, negative ? { negative, mirror: true, paper: "glossy", tone: null } : { negative, mirror: null, darkroom: null });
    if (!negative && CONTACT_SIZES.includes(form.value("page"))) form.changed.page = "A4";
    redraw();
  };
  const more = box(
    "fields",
    choice("target", "Target", TARGETS, "linear"),
    within("Tolerance in L*", "lightness"),
    !isNegative && within("Tolerance in b*", "tone"),
    number("Most ink, in percent", form.value("total_ink") ?? 120, 10, 1000, (value) => (form.changed.total_ink = value)),
    choice("on_drift", "When it has drifted", [["notify", "Ask me"], ["recalibrate", "Recalibrate"], ["carry-over", "Correct it, without a print if possible"]], "notify"),
    choice("release", "Such a new curve", [["automatic", "Comes into force"], ["approval", "Waits for my approval"]], "automatic"),
    choice("on_clog", "When a nozzle clogs", [["ask", "Ask me"], ["clean", "Clean the head once"]], "ask"),
    form.paper?.keys.curve?.handovers && tick("Keep my hand-overs", !form.without.has("curve.handovers"), keepHandovers),
  );
  return [
    box(
      "fields",
      !form.paper && input("A name for this paper", form.name, { required: true, maxLength: 80, pattern: ".*\\S.*", oninput: setter(form, null, "name") }),
      select("What is printed", [[false, "Prints"], [true, "Digital negatives"]], isNegative, setNegative),
      choice("paper", "Kind of paper", [["matte", "Matte"], ["glossy", isNegative ? "Film" : "Glossy, baryta or pearl"]], "matte"),
      form.blacks.length > 0 && select("Black ink", blacks, form.chosenBlack, setter(form, null, "black")),
      choice("page", "Size of test sheets", pages.map((size) => [size, size]), "A4"),
      choice("drying", "Drying before reading", DRYING, "1h", isNegative && "From printing the film until its contact print is dry."),
      isNegative && input("Exposure, paper and chemistry", form.value("darkroom") ?? "", { maxLength: 300, hint: "Kept with each curve. Curves has an exposure strip.", oninput: (value) => (form.changed.darkroom = value || null) }),
      isNegative && tick("Mirror the charts, so that their prints read the right way", Boolean(form.value("mirror")), (value) => (form.changed.mirror = value)),
      !isNegative && choice("tone", "Tone", ALL_TONES, null, "Usual is the paper's own, or that of your curve."),
      choice("match", "Pictures print", MATCHINGS, "values", "Values give more open shadows than the screen shows."),
      choice("drift_check", "Check for drift", CHECKS, null, !form.paper?.keys.drift_check && "One sheet checks every paper of this printer."),
    ),
    element("details", {}, element("summary", { data: { key: "more" } }, "More"), more),
  ];
}

export async function takeCurve(form, redraw, file) {
  try {
    form.curve = await hold("curve", file);
    form.without.delete("base_curve");
    complain("");
  } catch (error) {
    complain(error.message);
  }
  redraw();
}

function curve(form, redraw) {
  const looks = Object.entries(form.known.looks).map(([name, words]) => [name, sentence(words)]);
  const drop = () => {
    form.curve = null;
    form.without.add("base_curve");
    if (form.value("target") === "as-is") form.changed.target = null;
    redraw();
  };
  return [
    text("", "If you have a .quad for this paper and these inks, inkd keeps its mixtures and makes it true on your printer. Otherwise it makes a new one."),
    form.hasCurve && text("figure", form.curve?.name ?? form.paper.keys.base_curve),
    box("buttons", fileButton("Choose a .quad", (file) => takeCurve(form, redraw, file)), form.hasCurve && button("drop", "Do without it", drop)),
    form.hasCurve && keySelect(form, redraw, "target", "What should become of it?", looks, "linear"),
  ];
}

export const STEPS = [["Printer", printer], ["Instrument", instrument], ["Inks", inks], ["Paper", paper], ["Your curve", curve]];
