// What has been said of a paper so far, and what the service is sent for it.

import { kept } from "../parts/view.js";

/** @import { Typed } from "../parts/controls.js" */
/** @import { Held } from "../parts/files.js" */
/**
 * @typedef {Record<string, any>} Keys of the configuration, as the file has them.
 * @typedef {{ name: string, keys: Keys }} Paper
 * @typedef {{ id: string, driver: string, description: string, existing?: string | null, offer?: string, problem?: string,
 *   is_rare?: boolean,
 *   model?: string | null, channels?: string[] | null, layout?: string | null, reference?: string | null,
 *   values?: string | null, drift_check?: string | null, blacks?: Record<string, string[]>, is_another?: boolean,
 *   knowsItsModel?: boolean }} Device
 * @typedef {{ path: string, revision: string, papers: Paper[], printers: Device[], instruments: Device[],
 *   models: Record<string, string[]>, ink_sets: { name: string, description: string, channels: string[] }[],
 *   layouts: Record<string, string>, teachers: Record<string, string>, looks: Record<string, string>, pages: string[] }} Known
 * @typedef {{ printers: Device[], instruments: Device[], has_looked_for_instruments: boolean }} Found
 * @typedef {ReturnType<typeof newDraft>} Draft
 */

export const OWN_INKS = "own inks";
export const FROM_THE_CURVE = "from the curve";
export const AS_IT_IS = "as it is";

export const state = kept("setup", { draft: /** @type {Draft | null} */ (null) });

/** It has only what was touched, so that all else stays as the file has it. Devices go by their ids. @param {Paper} [paper] */
export const newDraft = (paper) => ({
  isNew: !paper,
  name: paper?.name ?? "",
  furthest: 0,
  printer: "",
  instrument: "",
  checker: /** @type {string | null} */ (null),
  inks: paper ? AS_IT_IS : "",
  changed: /** @type {Keys} */ (paper ? {} : { paper: "matte", page: "A4" }),
  ownInks: /** @type {Record<string, { kind: string, dilution?: Typed }>} */ ({}),
  without: /** @type {Record<string, boolean>} */ ({}),
  model: "",
  typedChannels: /** @type {string | null} */ (null),
  layout: "colormunki",
  reference: /** @type {string | null} */ (null),
  values: "",
  black: "",
  curve: /** @type {Held | null} */ (null),
});

/** The configured devices, each with what its driver has found of it, and then those that are new.
 * @param {Device[]} configured @param {Device[]} offers @returns {Device[]} */
function devices(configured, offers) {
  const old = configured.map((device) => {
    const offer = offers.find(({ existing }) => existing === device.existing);
    const plain = [device.driver, device.model].filter(Boolean).join(", ");
    const kind = device.driver === "virtual" ? "simulated" : (offer?.description ?? plain);
    const found = {
      blacks: offer?.blacks,
      knowsItsModel: Boolean(offer?.model),
      channels: device.channels ?? offer?.channels,
    };
    return { ...device, ...found, id: `existing ${device.existing}`, description: `${device.existing}: ${kind}` };
  });
  const fresh = offers
    .filter(({ existing, problem }) => !existing && !problem)
    .map((offer) => ({ ...offer, id: `${offer.offer}` }));
  const isVirtual = (/** @type {Device} */ { driver }) => driver === "virtual";
  return [...old.filter((each) => !isVirtual(each)), ...fresh, ...old.filter(isVirtual)];
}

/** A folder can be had again, for any number of printers. @param {Device[]} offers @returns {Device[]} */
const furtherFolders = (offers) =>
  offers
    .filter(({ driver, existing }) => driver === "folder" && existing)
    .map((offer) => ({
      ...offer,
      id: "another",
      existing: null,
      is_another: true,
      description: "a further printer, with an outbox folder of its own",
    }));

/** A draft, read against the configuration and the devices as they are now. */
export class Form {
  /** @param {Draft} draft @param {Known} known @param {Found} found */
  constructor(draft, known, found) {
    this.draft = draft;
    this.known = known;
    this.found = found;
    this.paper = draft.isNew ? undefined : known.papers.find(({ name }) => name === draft.name);
    this.printers = [...devices(known.printers, found.printers), ...furtherFolders(found.printers)];
    this.instruments = devices(known.instruments, found.instruments);
    const own = (/** @type {string} */ role) => this.paper?.keys[role] && `existing ${this.paper.keys[role]}`;
    /** @type {string} */
    this.printerId = draft.printer || own("printer") || this.printers[0].id;
    this.printer = this.printers.find(({ id }) => id === this.printerId) ?? this.printers[0];
    const fitting = this.instruments.find(
      ({ driver }) => (driver === "virtual") === (this.printer.driver === "virtual"),
    );
    /** @type {string} */
    this.instrumentId = draft.instrument || own("instrument") || (fitting ?? this.instruments[0]).id;
    this.instrument = this.instruments.find(({ id }) => id === this.instrumentId) ?? this.instruments[0];
    const checkerId = draft.checker ?? own("check_instrument");
    this.checkers = this.instruments.filter(
      (each) =>
        each !== this.instrument &&
        (each.existing || each.layout) &&
        (each.driver !== "virtual" || each.id === checkerId),
    );
    this.checker = this.checkers.find(({ id }) => id === checkerId);
  }

  /** @param {string} key */
  value(key) {
    return key in this.draft.changed ? this.draft.changed[key] : (this.paper?.keys[key] ?? null);
  }

  get asksForModel() {
    const { existing, driver, model, channels, knowsItsModel } = this.printer;
    return existing ? Boolean(model) && driver !== "virtual" && !knowsItsModel : !model && !channels;
  }

  get model() {
    return (this.asksForModel && this.draft.model) || this.printer.model || "";
  }

  get asksForChannels() {
    return this.asksForModel && this.known.models[this.model]?.length === 0;
  }

  get typedChannels() {
    return this.draft.typedChannels ?? (this.model === this.printer.model ? this.printer.channels?.join() : null) ?? "";
  }

  get channels() {
    const own = this.model === (this.printer.model ?? "") ? this.printer.channels : null;
    const names = this.asksForChannels ? this.typedChannels.match(/\w+/g) : (own ?? this.known.models[this.model]);
    return (names ?? []).map((channel) => channel.toUpperCase());
  }

  get blacks() {
    return this.printer.blacks?.[this.value("paper")?.toLowerCase() ?? "matte"] ?? [];
  }

  // The file's own black stays, unless the printer or the kind of paper is another.
  get chosenBlack() {
    if (this.blacks.includes(this.draft.black)) return this.draft.black;
    const keys = this.paper?.keys;
    const isAsBefore = keys && keys.printer === this.printer.existing && (keys.paper ?? null) === this.value("paper");
    return isAsBefore ? "" : (this.blacks[0] ?? "");
  }

  get hasCurve() {
    return Boolean(this.draft.curve || (this.paper?.keys.base_curve && !this.draft.without.base_curve));
  }

  /** What keeps it from being saved, as far as the page can tell. */
  get problem() {
    const { inks, isNew, name } = this.draft;
    const keys = this.paper?.keys;
    // Without a curve and without `inks`, the file would mean an ink set that nobody has chosen.
    const needsCurve = inks === FROM_THE_CURVE || (inks === AS_IT_IS && keys?.base_curve && !keys.inks);
    if (!isNew && !keys) return `There is no longer a paper named ${name}.`;
    if (this.printer.id !== this.printerId) return "That printer is no longer found. Choose one in the first step.";
    if (this.instrument.id !== this.instrumentId)
      return "That instrument is no longer found. Choose one in the second step.";
    if (this.asksForModel && !this.model) return "The printer's model is missing. Choose it in the first step.";
    if (needsCurve && !this.hasCurve) {
      return "The inks are to be taken from a curve, but there is none. Choose a .quad, or go back and choose the inks.";
    }
    return "";
  }

  wishes() {
    const { draft, printer, instrument, checker } = this;
    const device = (/** @type {Device} */ { existing, offer, is_another }) =>
      existing ? { existing } : { offer, is_another };
    const isOtherModel = this.asksForModel && (this.model !== printer.model || draft.typedChannels !== null);
    const model = isOtherModel && { model: this.model, channels: this.asksForChannels ? this.channels : [] };
    const told = {
      layout: instrument.existing ? null : draft.layout,
      reference: instrument.driver === "scanner" ? draft.reference : null,
      values: (instrument.driver === "typed" && draft.values) || null,
    };
    const own = Object.entries(draft.ownInks).filter(([channel, ink]) => ink.kind && this.channels.includes(channel));
    const inks = { [AS_IT_IS]: {}, [FROM_THE_CURVE]: { inks: null }, [OWN_INKS]: { inks: Object.fromEntries(own) } }[
      draft.inks
    ];
    const without = Object.entries({ ...draft.without, check_instrument: !checker }).filter(
      ([, isLeftOut]) => isLeftOut,
    );
    return {
      revision: this.known.revision,
      action: draft.isNew ? "add" : "change",
      name: draft.isNew ? draft.name.trim() : draft.name,
      printer: { ...device(printer), ...model },
      instrument: { ...device(instrument), ...told },
      check_instrument: checker ? device(checker) : null,
      keys: { ...(inks ?? { inks: draft.inks }), ...draft.changed },
      black: this.chosenBlack || null,
      curve: draft.curve,
      without: without.map(([key]) => key),
    };
  }
}
