// The paper and the inks. What is locked stays; the search may change the rest, and fills what is empty.

import { select, tick } from "../parts/controls.js";
import { box, button, byId, draw, element, text } from "../parts/dom.js";

const MOST_INKS = 8;
const PROCESS_INKS = ["Process Black", "Process Cyan", "Process Magenta", "Yellow"];

const slotFor = (name) => ({ name, isLocked: false });

export class Palette {
  stock = null;
  paper = slotFor(null);
  inks = [];
  chosen = null;
  isPicking = false;
  onlyWhite = false;

  constructor({ onchange, onsearch }) {
    Object.assign(this, { onchange, onsearch });
  }

  useStock(stock) {
    const names = stock.inks.map(({ name }) => name);
    const first = PROCESS_INKS.every((name) => names.includes(name)) ? PROCESS_INKS : names.slice(0, PROCESS_INKS.length);
    Object.assign(this, { stock, paper: slotFor(stock.whitest), inks: first.map(slotFor) });
    this.chosen = this.inks[0];
    this.changed();
  }

  get choice() {
    return { paper: this.paper.name, inks: this.inks.map(({ name }) => name).filter(Boolean) };
  }

  get locked() {
    const inks = this.inks.filter(({ isLocked }) => isLocked).map(({ name }) => name);
    return { paper: this.paper.isLocked ? this.paper.name : null, inks, count: this.inks.length, only_white: this.onlyWhite };
  }

  // An ink that is in another slot changes places with this one.
  put(name, slot = this.chosen) {
    const other = name && slot !== this.paper && this.inks.find((each) => each !== slot && each.name === name);
    if (other) Object.assign(other, slot);
    Object.assign(slot, { name, isLocked: Boolean(name) });
    this.isPicking = false;
    this.changed();
  }

  adopt({ paper, inks }) {
    const place = this.inks.indexOf(this.chosen);
    const kept = this.inks.filter(({ name }) => inks.includes(name));
    const fresh = inks.filter((name) => !kept.some((slot) => slot.name === name)).map(slotFor);
    this.inks = [...this.inks.map((slot) => (kept.includes(slot) ? slot : fresh.shift())), ...fresh].filter(Boolean);
    Object.assign(this.paper, { name: paper, isLocked: this.paper.isLocked && this.paper.name === paper });
    this.chosen = this.inks[place] ?? this.paper;
    this.changed();
  }

  setCount(count) {
    while (this.inks.length < count) this.inks.push(slotFor(null));
    while (this.inks.length > count) {
      const spare = this.inks.findLast(({ name }) => !name) ?? this.inks.findLast(({ isLocked }) => !isLocked) ?? this.inks.at(-1);
      this.inks = this.inks.filter((slot) => slot !== spare);
    }
    if (this.chosen !== this.paper && !this.inks.includes(this.chosen)) this.chosen = this.inks[0];
    this.changed();
  }

  swatch(name, among) {
    return element("span", { className: "swatch", ariaHidden: "true", style: { background: among.find((each) => each.name === name)?.colour } }, !name && "?");
  }

  changed() {
    this.onchange();
    this.redraw();
  }

  redraw() {
    const { stock, paper, inks, chosen } = this;
    const slots = [paper, ...inks];
    const title = (slot) => (slot === paper ? "Paper" : `Ink ${inks.indexOf(slot) + 1}`);
    const among = (slot) => (slot === paper ? stock.papers : stock.inks);
    const set = (target, key) => (value) => {
      target[key] = value;
      this.redraw();
    };
    const row = (slot) => {
      const choose = Object.assign(button(title(slot), this.swatch(slot.name, among(slot)), () => set(this, "chosen")(slot)), { ariaPressed: `${slot === chosen}` });
      choose.append(element("span", {}, element("span", { className: "soft" }, `${title(slot)}: `), slot.name ?? "open"));
      const lock = tick("Lock", slot.isLocked, set(slot, "isLocked"), `lock ${title(slot)}`);
      Object.assign(lock.firstChild, { disabled: !slot.name, ariaLabel: `Lock ${title(slot).toLowerCase()}` });
      return box("slot", choose, lock);
    };
    const sample = ({ name }) => Object.assign(button(name, this.swatch(name, among(chosen)), () => this.put(name)), { ariaLabel: name, title: name, ariaPressed: `${name === chosen.name}` });
    const pick = () => {
      set(this, "isPicking")(!this.isPicking);
      if (this.isPicking) byId("left").focus();
    };
    const counts = Array.from({ length: Math.min(MOST_INKS, stock.inks.length) }, (_, index) => [index + 1, `${index + 1}`]);
    const facts = [slots, slots.indexOf(chosen), this.isPicking, stock.source];
    document.body.classList.toggle("picking", this.isPicking);
    draw(byId("slots"), facts, () => [box("buttons", select("Number of inks", counts, inks.length, (count) => this.setCount(count))), ...slots.map(row)]);
    draw(byId("swatches"), facts, () => [
      text("soft", this.isPicking ? "Click a colour in the left picture, or bring it to the centre and press Enter." : `Choose ${title(chosen).toLowerCase()}:`),
      box("swatches", ...among(chosen).map(sample)),
      box("buttons", Object.assign(button("pick", "Pick from the picture", pick), { ariaPressed: `${this.isPicking}` }), chosen !== paper && button("empty", "Empty", () => this.put(null))),
    ]);
    const isSettled = slots.every(({ isLocked }) => isLocked);
    draw(byId("searching"), [isSettled, paper.isLocked], () => [
      !paper.isLocked && tick("Only white papers", this.onlyWhite, set(this, "onlyWhite")),
      Object.assign(button("search", "Search for the rest", this.onsearch, "main"), { disabled: isSettled }),
      text("soft", isSettled ? "Everything is locked." : "It keeps what is locked."),
    ]);
  }
}
