// What has been said of a paper so far, and what the service is sent for it.

export const OWN_INKS = "own inks";
export const FROM_THE_CURVE = "from the curve";
export const AS_IT_IS = "as it is";

// The configured devices, each with what its driver has found of it, and then those that are new.
function devices(configured, offers) {
  const old = configured.map((device) => {
    const offer = offers.find(({ existing }) => existing === device.existing);
    const kind = device.driver === "virtual" ? "simulated" : (offer?.description ?? [device.driver, device.model].filter(Boolean).join(", "));
    return { blacks: offer?.blacks, ...device, channels: device.channels ?? offer?.channels, description: `${device.existing}: ${kind}` };
  });
  const fresh = offers.filter(({ existing, problem }) => !existing && !problem);
  const isVirtual = ({ driver }) => driver === "virtual";
  return [...old.filter((each) => !isVirtual(each)), ...fresh, ...old.filter(isVirtual)];
}

export class Form {
  // `changed` has only the keys that were touched, so that all others stay as the file has them.
  changed = {};
  ownInks = {};
  without = new Set();
  model = "";
  typedChannels = "";
  layout = "colormunki";
  reference = null;
  black = null;
  curve = null;

  constructor(known, found, paper) {
    Object.assign(this, { known, found, paper, name: paper?.name ?? "" });
    this.printers = devices(known.printers, found.printers);
    this.instruments = devices(known.instruments, found.instruments);
    const named = (list, name) => list.find(({ existing }) => name && existing === name);
    this.printer = named(this.printers, paper?.keys.printer) ?? this.printers[0];
    this.instrument = named(this.instruments, paper?.keys.instrument) ?? this.instruments[0];
    this.checker = named(this.instruments, paper?.keys.check_instrument) ?? null;
    this.inks = paper ? AS_IT_IS : null;
    if (!paper) this.changed = { paper: "matte", page: "A4" };
  }

  value(key) {
    return key in this.changed ? this.changed[key] : (this.paper?.keys[key] ?? null);
  }

  get asksForModel() {
    return !this.printer.existing && !this.printer.model && !this.printer.channels;
  }

  get channels() {
    const listed = this.printer.channels ?? this.known.models[this.asksForModel ? this.model : this.printer.model] ?? [];
    return (listed.length ? listed : (this.asksForModel && this.typedChannels.match(/\w+/g)) || []).map((channel) => channel.toUpperCase());
  }

  get blacks() {
    return this.printer.blacks?.[this.value("paper")?.toLowerCase() ?? "matte"] ?? [];
  }

  // The file's own black stays, unless the printer or the kind of paper is another.
  get chosenBlack() {
    if (this.blacks.includes(this.black)) return this.black;
    const keys = this.paper?.keys;
    const isAsBefore = keys && keys.printer === this.printer.existing && (keys.paper ?? null) === this.value("paper");
    return isAsBefore ? null : (this.blacks[0] ?? null);
  }

  get isScannerAlone() {
    return this.instrument?.driver === "scanner";
  }

  get hasCurve() {
    return Boolean(this.curve || (this.paper?.keys.base_curve && !this.without.has("base_curve")));
  }

  // Without a curve and without `inks`, the file would mean an ink set that nobody has chosen.
  get needsCurve() {
    return this.inks === FROM_THE_CURVE || Boolean(this.inks === AS_IT_IS && this.paper.keys.base_curve && !this.paper.keys.inks);
  }

  wishes() {
    const device = ({ existing, offer }, told) => (existing ? { existing } : { offer, ...told });
    const model = this.asksForModel && { model: this.model, channels: this.known.models[this.model].length ? [] : this.channels };
    const own = Object.fromEntries(Object.entries(this.ownInks).filter(([channel, ink]) => ink.kind && this.channels.includes(channel)));
    const inks = { [AS_IT_IS]: {}, [FROM_THE_CURVE]: { inks: null }, [OWN_INKS]: { inks: own } }[this.inks] ?? { inks: this.inks };
    return {
      revision: this.known.revision,
      action: this.paper ? "change" : "add",
      name: this.paper ? this.name : this.name.trim(),
      printer: device(this.printer, model),
      instrument: { ...device(this.instrument, { layout: this.layout }), reference: this.isScannerAlone ? this.reference : null },
      check_instrument: this.checker && device(this.checker),
      keys: { ...inks, ...this.changed },
      black: this.chosenBlack,
      curve: this.curve,
      without: [...this.without, ...(this.checker ? [] : ["check_instrument"])],
    };
  }
}
