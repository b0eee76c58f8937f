// The paper and the inks, and the swatches to choose them from.

import { select, tick } from "../parts/controls.js";
import { box, button, element, text } from "../parts/dom.js";
import { focusOn } from "../parts/view.js";
import { put, setCount, state } from "./state.js";

/** @import { Sample, Stock } from "./state.js" */

const MOST_INKS = 8;
const HOW_TO_PICK = "Click a colour in the left picture, or bring it to the centre and press Enter.";

/** @param {number} place */
const titleOf = (place) => (place ? `Ink ${place}` : "Paper");
/** @param {Stock} stock @param {number} place */
const samplesFor = (stock, place) => (place ? stock.inks : stock.papers);

/** @param {string | null} name @param {Sample[]} among */
export function swatch(name, among) {
  const background = among.find((each) => each.name === name)?.colour;
  return element("span", { className: "swatch", "aria-hidden": true, style: { background } }, !name && "?");
}

/** `plates` has the inks in the order of printing, once that is known. @param {Stock} stock @param {string[]} plates */
export function slotList(stock, plates) {
  const rows = state.slots.map((slot, place) => {
    const title = titleOf(place);
    const plate = place > 0 && plates.indexOf(slot.name ?? "") + 1;
    const soft = (/** @type {string} */ words) => element("span", { className: "soft" }, words);
    const words = element("span", {}, soft(`${title}: `), slot.name ?? "open", plate && soft(`, plate\u00a0${plate}`));
    const pressed = { "aria-pressed": place === state.chosen };
    const choose = button(
      title,
      [swatch(slot.name, samplesFor(stock, place)), words],
      () => (state.chosen = place),
      "",
      pressed,
    );
    const named = { disabled: !slot.name, "aria-label": `Lock ${title.toLowerCase()}` };
    return box(
      "slot",
      choose,
      tick("Lock", slot.isLocked, (isOn) => (slot.isLocked = isOn), named),
    );
  });
  /** @type {[number, string][]} */
  const counts = Array.from({ length: Math.min(MOST_INKS, stock.inks.length) }, (_, index) => [
    index + 1,
    `${index + 1}`,
  ]);
  const count = box("buttons", select("Number of inks", counts, state.slots.length - 1, setCount));
  return element(
    "div",
    { id: "slots" },
    count,
    rows,
    text("soft", "Plates are numbered in the order of printing, darkest first."),
  );
}

/** @param {Stock} stock */
export function swatches(stock) {
  const { chosen, isPicking, slots } = state;
  const among = samplesFor(stock, chosen);
  const samples = among.map(({ name }) => {
    const properties = { "aria-label": name, title: name, "aria-pressed": name === slots[chosen].name };
    return button(name, swatch(name, among), () => put(name), "", properties);
  });
  function togglePicking() {
    state.isPicking = !isPicking;
    if (state.isPicking) focusOn("#left");
  }
  return element(
    "div",
    { id: "swatches", className: "stack" },
    text("soft", isPicking ? HOW_TO_PICK : `Choose ${titleOf(chosen).toLowerCase()}:`),
    box("swatches", samples),
    box(
      "buttons",
      button("pick", "Pick from the picture", togglePicking, "", { "aria-pressed": isPicking }),
      chosen > 0 && button("empty", "Empty", () => put(null)),
    ),
  );
}
