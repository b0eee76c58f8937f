// All that has been chosen on the Separate page, and the ways in which the palette changes.

import { kept } from "../parts/view.js";

/** @import { Typed } from "../parts/controls.js" */
/** @import { Held } from "../parts/files.js" */
/**
 * @typedef {{ name: string | null, isLocked: boolean }} Slot
 * @typedef {{ name: string, colour: string }} Sample
 * @typedef {{ papers: Sample[], inks: Sample[], whitest: string, ink_limit: number, source: string, profiles: string[] }} Stock
 * @typedef {{ profile: string | null, library: Held | null }} Source
 * @typedef {{ paper: string | null, inks: string[] }} Choice
 * @typedef {Source & { picture: Held, mapping: string, kappa: Typed, ink_limit: Typed | null }} Basis
 * @typedef {Choice & { error: number, faults: number, preview: string, gamut?: number[][][] }} Candidate
 */

const PROCESS_INKS = ["Process Black", "Process Cyan", "Process Magenta", "Yellow"];

/** @param {string | null} name @returns {Slot} */
const slotFor = (name) => ({ name, isLocked: false });

export const state = kept("separate", {
  picture: /** @type {Held | null} */ (null),
  source: /** @type {Source} */ ({ profile: null, library: null }),
  mapping: "nearest",
  kappa: /** @type {Typed} */ (0.3),
  // Null for the stock's own.
  inkLimit: /** @type {Typed | null} */ (null),
  // The paper, and then the inks. What is locked stays; a search may change the rest, and fills what is empty.
  slots: /** @type {Slot[]} */ ([]),
  chosen: 1,
  isPicking: false,
  onlyWhite: false,
  // The separations that are kept for comparing, each as all that it was made from. `left` counts them from 1.
  pinned: /** @type {(Basis & Choice)[]} */ ([]),
  left: 0,
  right: "preview",
  zoom: 1,
  centre: [0.5, 0.5],
});

/** @param {Slot[]} slots */
const namesIn = (slots) => slots.flatMap(({ name }) => name ?? []);

/** @returns {Choice} */
export const choice = () => ({ paper: state.slots[0].name, inks: namesIn(state.slots.slice(1)) });

export function locks() {
  const [paper, ...inks] = state.slots;
  const locked = namesIn(inks.filter(({ isLocked }) => isLocked)).sort();
  return {
    paper: paper.isLocked ? paper.name : null,
    inks: locked,
    count: inks.length,
    only_white: state.onlyWhite && !paper.isLocked,
  };
}

/** Whatever this stock has too stays in its slot. @param {Stock} stock */
export function fitTo(stock) {
  const [paper, ...inks] = state.slots;
  const names = stock.inks.map(({ name }) => name);
  const staying = inks.filter(({ name }) => name === null || names.includes(name));
  const usual = PROCESS_INKS.every((name) => names.includes(name)) ? PROCESS_INKS : names.slice(0, PROCESS_INKS.length);
  const isForeign = !inks.length || (staying.length < inks.length && !namesIn(staying).length);
  const hasPaper = stock.papers.some(({ name }) => name === paper?.name);
  state.slots = [
    hasPaper ? paper : slotFor(stock.whitest),
    ...(isForeign ? usual.map(slotFor) : staying.slice(0, names.length)),
  ];
  state.chosen = Math.min(state.chosen, state.slots.length - 1);
}

/** An ink that is in another slot changes places with this one. @param {string | null} name */
export function put(name, place = state.chosen) {
  const { slots } = state;
  const other = slots.findIndex((slot, index) => place > 0 && index > 0 && name !== null && slot.name === name);
  if (other > 0) slots[other] = slots[place];
  slots[place] = { name, isLocked: name !== null };
  state.isPicking = false;
}

/** @param {Choice} candidate */
export function adopt({ paper, inks }) {
  const [old, ...slots] = state.slots;
  const fresh = inks.filter((name) => !namesIn(slots).includes(name)).map(slotFor);
  const filled = slots.flatMap((slot) => (inks.includes(slot.name ?? "") ? slot : (fresh.shift() ?? slotFor(null))));
  state.slots = [old.name === paper ? old : slotFor(paper), ...filled, ...fresh];
}

/** Empty slots go first, and locked ones last. @param {number} count */
export function setCount(count) {
  const [paper, ...inks] = state.slots;
  while (inks.length < count) inks.push(slotFor(null));
  const worth = (/** @type {Slot} */ slot) => Number(slot.name !== null) + Number(slot.isLocked);
  const staying = [...inks].sort((one, other) => worth(other) - worth(one)).slice(0, count);
  const chosen = state.slots[state.chosen];
  state.slots = [paper, ...inks.filter((slot) => staying.includes(slot))];
  state.chosen = state.slots.includes(chosen) ? state.slots.indexOf(chosen) : 1;
}
