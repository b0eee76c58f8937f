// The questions. Each step is drawn from the form, and changes its draft.

import { task } from "../parts/bench.js";
import { fileButton, input, number, radios, select, tick } from "../parts/controls.js";
import { box, button, folded, notes, sentence, text } from "../parts/dom.js";
import { hold } from "../parts/files.js";
import { MATCHINGS, plainly, TARGETS, TONES } from "../parts/presets.js";
import { Deed, Result } from "../parts/work.js";
import { AS_IT_IS, FROM_THE_CURVE, OWN_INKS } from "./form.js";

/** @import { Child } from "../parts/dom.js" */
/** @import { Named } from "../parts/presets.js" */
/** @import { Device, Form, Found } from "./form.js" */
/** @typedef {[unknown, string][]} Choices */

/** @type {Named} */
const INK_KINDS = [
  ["", "Not used"],
  ["matte-black", "Matte black"],
  ["photo-black", "Photo black or grey"],
  ["toner", "Toner"],
  ["colour", "Colour"],
  ["gloss-optimiser", "Gloss optimiser"],
];
/** @type {Named} */
const DRYING = [
  ["15m", "15 minutes"],
  ["1h", "1 hour"],
  ["4h", "4 hours"],
  ["1d", "1 day, the safest"],
];
/** @type {Named} */
const TYPED_VALUES = [
  ["Lab", "L*, a* and b*"],
  ["L", "L* alone"],
  ["density", "Density"],
];
/** @type {Choices} */
const ALL_TONES = [[null, "The usual"], TONES[0], ["none", "No toner"], ...TONES.slice(1)];
/** @type {Choices} */
const CHECKS = [
  [null, "Only when I ask"],
  ["7d", "Every week"],
  ["14d", "Every two weeks"],
  ["30d", "Every month"],
];
const CONTACT_SIZES = ["8x10", "5x7"];

/** @type {Result<object, Found>} */
export const devices = new Result((wishes, options) => task("find", wishes, options), { isLong: true });
const reading = new Deed();

/** @param {Device[]} some @returns {Named} */
const offered = (some) => some.map(({ id, description }) => [id, sentence(description)]);
/** @param {Device[]} offers */
function notOffered(offers) {
  /** @param {Device[]} some */
  const reasons = (some) =>
    some.map(({ description, problem }) => problem && `Not offered: ${description}. ${problem}`);
  const rare = notes("soft", reasons(offers.filter((offer) => offer.is_rare)));
  return box(
    "stack",
    notes("warn", reasons(offers.filter((offer) => !offer.is_rare))),
    rare && folded("Why is mine not listed?", rare),
    box(
      "buttons",
      button("look", "Look again", () => devices.forget()),
    ),
  );
}
/** @param {Record<string, string>} described @returns {Named} */
const listed = (described) => Object.entries(described).map(([name, words]) => [name, sentence(words)]);
/** @param {unknown} value */
const shown = (value) => (typeof value === "object" ? "of your own" : `${value}`);

/** What the file has is always among the options, even if the page could not have written it.
 * @param {Form} form @param {string} key @param {string} label @param {Choices} options @param {unknown} usual @param {Child} [hint] */
function keySelect({ draft, paper, printer }, key, label, options, usual, hint) {
  const own = paper?.keys[key] ?? (key === "drift_check" ? printer.drift_check : null) ?? usual;
  /** @type {Choices} */
  const all = options.some(([value]) => value === own) ? options : [[own, `As it is: ${shown(own)}`], ...options];
  /** @param {unknown} value */
  function onchange(value) {
    if ((paper || key === "drift_check") && value === own) delete draft.changed[key];
    else draft.changed[key] = value;
  }
  return select(label, all, key in draft.changed ? (draft.changed[key] ?? usual) : own, onchange, { hint });
}

/** @param {Form} form */
function printerStep(form) {
  const { draft, known } = form;
  const models = plainly([...new Set([...Object.keys(known.models), form.model].filter(Boolean))]);
  const hint = "They are on the first line of any .quad for this printer, such as K,C,M,Y.";
  return [
    radios("Which printer?", offered(form.printers), form.printerId, (printer) =>
      Object.assign(draft, { printer, model: "", typedChannels: null }),
    ),
    notOffered(form.found.printers),
    box(
      "fields",
      form.asksForModel &&
        select(
          "Epson model",
          [["", "Choose…"], ...models],
          form.model,
          (model) => Object.assign(draft, { model, typedChannels: null }),
          { required: true },
        ),
      form.asksForChannels &&
        input("Channels", form.typedChannels, (names) => (draft.typedChannels = names), { required: true, hint }),
    ),
  ];
}

/** @param {Form} form */
function teacher({ draft, instrument, known }) {
  const own = instrument.reference ?? "";
  const options = listed(known.teachers);
  if (!(own in known.teachers)) options.unshift([own, `As it is: ${own}`]);
  const choose = (/** @type {string} */ name) => (draft.reference = name === own ? null : name);
  return select("What teaches the scanner?", options, draft.reference ?? own, choose, {
    hint: "A scan with neither a target nor a profile is refused.",
  });
}

/** @param {Form} form */
function instrumentStep(form) {
  const { draft, found, checkers } = form;
  const { existing, layout, driver, values } = form.instrument;
  const withoutTone = "With L* alone or density, inkd makes the greys linear and cannot steer their tone.";
  return [
    radios("Which instrument?", offered(form.instruments), form.instrumentId, (id) => (draft.instrument = id)),
    notOffered(found.instruments),
    !found.has_looked_for_instruments &&
      text("warn", "An instrument is reading just now, so no others were looked for."),
    !existing &&
      !layout &&
      select("How do you read a sheet?", listed(form.known.layouts), draft.layout, (name) => (draft.layout = name)),
    driver === "scanner" && teacher(form),
    driver === "typed" &&
      select("What does it show?", TYPED_VALUES, draft.values || values || "Lab", (name) => (draft.values = name), {
        hint: withoutTone,
      }),
    checkers.length > 0 &&
      select(
        "Later checks are read by",
        [["", "The same instrument"], ...offered(checkers)],
        form.checker?.id ?? "",
        (id) => (draft.checker = id),
      ),
  ];
}

/** @param {Form} form @param {string} channel */
function ownInk({ draft }, channel) {
  const ink = draft.ownInks[channel] ?? { kind: "" };
  const choose = (/** @type {string} */ kind) =>
    (draft.ownInks[channel] = kind === "photo-black" ? { kind, dilution: 100 } : { kind });
  const strength =
    ink.dilution !== undefined &&
    number(`${channel}: percent of black`, ink.dilution, (value) => (ink.dilution = value), {
      min: 1.1,
      max: 100,
      required: true,
    });
  return box("stack", select(channel, INK_KINDS, ink.kind, choose), strength);
}

/** @param {Form} form */
function inksStep(form) {
  const { channels, draft, paper } = form;
  const fitting = form.known.ink_sets.filter(
    (set) => !channels.length || set.channels.every((channel) => channels.includes(channel)),
  );
  /** @type {Named} */
  const options = fitting.map(({ name, description }) => [name, sentence(description)]);
  if (paper)
    options.unshift([
      AS_IT_IS,
      `As they are: ${shown(paper.keys.inks ?? (paper.keys.base_curve ? "those of its curve" : "gcvt"))}`,
    ]);
  if (channels.length) options.push([OWN_INKS, "Other inks, which I will describe"]);
  options.push([FROM_THE_CURVE, "I have a curve (.quad) for this paper, so go by that"]);
  return [
    radios("Which inks are in it?", options, draft.inks, (inks) => (draft.inks = inks)),
    draft.inks === OWN_INKS &&
      box(
        "fields",
        channels.map((channel) => ownInk(form, channel)),
      ),
  ];
}

/** @param {Form} form @param {boolean} isNegative */
function rarerKeys(form, isNegative) {
  const { changed, without } = form.draft;
  const tolerance = { lightness: isNegative ? 2 : 1, tone: 1, ...form.value("tolerance") };
  /** @param {string} label @param {string} key */
  const within = (label, key) =>
    number(label, tolerance[key], (value) => (changed.tolerance = { ...tolerance, [key]: value }), {
      min: 0.05,
      max: 50,
      required: true,
    });
  return box(
    "fields",
    keySelect(form, "target", "Target", TARGETS, "linear"),
    within("Tolerance in L*", "lightness"),
    !isNegative && within("Tolerance in b*", "tone"),
    number("Most ink, in percent", form.value("total_ink") ?? 120, (value) => (changed.total_ink = value), {
      min: 10,
      max: 1000,
      required: true,
    }),
    keySelect(
      form,
      "on_drift",
      "When it has drifted",
      [
        ["notify", "Ask me"],
        ["recalibrate", "Recalibrate"],
        ["carry-over", "Correct it, without a print if possible"],
      ],
      "notify",
    ),
    keySelect(
      form,
      "release",
      "Such a new curve",
      [
        ["automatic", "Comes into force"],
        ["approval", "Waits for my approval"],
      ],
      "automatic",
    ),
    keySelect(
      form,
      "on_clog",
      "When a nozzle clogs",
      [
        ["ask", "Ask me"],
        ["clean", "Clean the head once"],
      ],
      "ask",
    ),
    form.paper?.keys.curve?.handovers &&
      tick("Keep my hand-overs", !without["curve.handovers"], (isKept) => (without["curve.handovers"] = !isKept)),
  );
}

/** @param {Form} form */
function paperStep(form) {
  const { draft } = form;
  const isNegative = Boolean(form.value("negative"));
  const pages = form.known.pages.filter((size) => isNegative || !CONTACT_SIZES.includes(size));
  const blacks = plainly(form.blacks);
  if (!form.chosenBlack) blacks.unshift(["", "As it is"]);
  /** @param {boolean} negative */
  function setNegative(negative) {
    Object.assign(
      draft.changed,
      negative ? { negative, mirror: true, paper: "glossy", tone: null } : { negative, mirror: null, darkroom: null },
    );
    if (!negative && CONTACT_SIZES.includes(form.value("page"))) draft.changed.page = "A4";
  }
  const darkroom = { maxLength: 300, hint: "Kept with each curve. Curves has an exposure strip." };
  const fields = box(
    "fields",
    draft.isNew &&
      input("A name for this paper", draft.name, (name) => (draft.name = name), {
        required: true,
        maxLength: 80,
        pattern: ".*\\S.*",
      }),
    select(
      "What is printed",
      [
        [false, "Prints"],
        [true, "Digital negatives"],
      ],
      isNegative,
      setNegative,
    ),
    keySelect(
      form,
      "paper",
      "Kind of paper",
      [
        ["matte", "Matte"],
        ["glossy", isNegative ? "Film" : "Glossy, baryta or pearl"],
      ],
      "matte",
    ),
    form.blacks.length > 0 && select("Black ink", blacks, form.chosenBlack, (name) => (draft.black = name)),
    keySelect(form, "page", "Size of test sheets", plainly(pages), "A4"),
    keySelect(
      form,
      "drying",
      "Drying before reading",
      DRYING,
      "1h",
      isNegative && "From printing the film until its contact print is dry.",
    ),
    isNegative &&
      input(
        "Exposure, paper and chemistry",
        form.value("darkroom") ?? "",
        (words) => (draft.changed.darkroom = words || null),
        darkroom,
      ),
    isNegative &&
      tick(
        "Mirror the charts, so that their prints read the right way",
        Boolean(form.value("mirror")),
        (isOn) => (draft.changed.mirror = isOn),
      ),
    !isNegative && keySelect(form, "tone", "Tone", ALL_TONES, null, "Usual is the paper's own, or that of your curve."),
    keySelect(
      form,
      "match",
      "Pictures print",
      MATCHINGS,
      "values",
      "Values give more open shadows than the screen shows.",
    ),
    keySelect(
      form,
      "drift_check",
      "Check for drift",
      CHECKS,
      null,
      !form.paper?.keys.drift_check && "One sheet checks every paper of this printer.",
    ),
  );
  return [fields, folded("More", rarerKeys(form, isNegative))];
}

/** One that is refused leaves the draft as it was. @param {Form} form @param {File} file */
export function takeCurve({ draft, channels }, file) {
  return reading.run(`Reading ${file.name}`, async (options) => {
    const curve = hold("curve", file);
    await task("base_curve", { curve, channels }, options);
    draft.curve = curve;
    draft.without.base_curve = false;
  });
}

/** @param {Form} form */
function curveStep(form) {
  const { draft, hasCurve } = form;
  function drop() {
    draft.curve = null;
    draft.without.base_curve = true;
    if (form.value("target") === "as-is") draft.changed.target = null;
  }
  return [
    text(
      "",
      "If you have a .quad for this paper and these inks, inkd keeps its mixtures and makes it true on your printer. Otherwise it makes a new one.",
    ),
    hasCurve && text("figure", draft.curve?.name ?? form.paper?.keys.base_curve),
    box(
      "buttons",
      fileButton("Choose a .quad", (file) => takeCurve(form, file)),
      hasCurve && button("drop", "Do without it", drop),
    ),
    reading.view(),
    hasCurve && keySelect(form, "target", "What should become of it?", listed(form.known.looks), "linear"),
  ];
}

/** @type {[string, (form: Form) => Child][]} */
export const STEPS = [
  ["Printer", printerStep],
  ["Instrument", instrumentStep],
  ["Inks", inksStep],
  ["Paper", paperStep],
  ["Your curve", curveStep],
];
