// Building blocks. Text reaches the document only as text nodes, never as markup.

import { h } from "../vendor/preact.js";
import { redraw } from "./view.js";

/** @import { VNode } from "../vendor/preact.js" */
/** @typedef {VNode | string | number | boolean | null | undefined} Part */
/** @typedef {Part | Part[]} Child */

/** @param {string} words */
export const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1);
/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
/** @param {number} seconds @param {object} options */
export const moment = (seconds, options = { day: "numeric", month: "short" }) =>
  new Date(1000 * seconds).toLocaleString([], { ...options, hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

/** A handler only changes the state. @param {Function} handler */
const followedByRedraw = (handler) => async (/** @type {Event} */ event) => {
  const work = handler(event);
  redraw();
  if (work instanceof Promise) await work.finally(redraw);
};

/** A part that is left out keeps its place, so that its neighbours keep their nodes. @param {Child} child */
const drawn = (child) => (Array.isArray(child) ? child.map((part) => part || null) : child || null);

/** @param {string} name @param {Record<string, unknown>} properties @param {Child[]} children */
export function element(name, properties = {}, ...children) {
  const entries = Object.entries(properties).map(([key, value]) => [
    key,
    key.startsWith("on") && typeof value === "function" ? followedByRedraw(value) : value,
  ]);
  return h(name, Object.fromEntries(entries), ...children.map(drawn));
}

export const shape = element;
/** @param {string} className @param {Child[]} children */
export const box = (className, ...children) => element("div", { className }, ...children);
/** @param {string} className @param {Child[]} children */
export const text = (className, ...children) => element("p", { className }, ...children);
/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) =>
  element("div", { className: "card", key: title }, element("h2", {}, title), ...children);
/** @param {string} url @param {string} label */
export const link = (url, label, properties = {}) => element("a", { href: `.${url}`, ...properties }, label);
/** @param {string} summary @param {Child[]} children */
export const folded = (summary, ...children) =>
  element("details", { key: summary }, element("summary", {}, summary), ...children);

/**
 * One with another `key` is another button, and never inherits the keyboard. The second click of a double click is
 * ignored, since it would act twice, or on whatever has taken the button's place.
 * @param {string} key @param {Child} label @param {() => unknown} onpress
 */
export function button(key, label, onpress, className = "", properties = {}) {
  const onclick = (/** @type {MouseEvent} */ event) => event.detail < 2 && onpress();
  return element("button", { key, type: "button", className, onclick, ...properties }, label);
}

/** @param {() => unknown} onsubmit @param {Record<string, unknown>} properties @param {Child[]} children */
export function form(onsubmit, properties, ...children) {
  const submit = (/** @type {Event} */ event) => {
    event.preventDefault();
    return onsubmit();
  };
  return element("form", { ...properties, onsubmit: submit }, ...children);
}

/** @param {string} heading @param {() => void} onclose @param {() => unknown} onsubmit @param {Child[]} children */
export function dialog(heading, onclose, onsubmit, ...children) {
  const ref = (/** @type {HTMLDialogElement | null} */ node) => {
    if (node && !node.dataset.opened) node.showModal();
    if (node) node.dataset.opened = "yes";
  };
  const content = form(onsubmit, { className: "stack" }, element("h2", {}, heading), ...children);
  return element("dialog", { key: heading, "aria-label": heading, ref, onclose }, content);
}

/** A message, with any command that is left between backticks set as one. @param {string} message */
export const worded = (message) =>
  message.split(/`([^`]*)`/).map((part, index) => (index % 2 ? element("code", {}, part) : part));
/** @param {string} message */
export const problem = (message) => element("p", { className: "problem", role: "alert" }, worded(message));

/** @param {string} className @param {(string | false | null | undefined)[]} messages */
export function notes(className, messages) {
  const said = messages.flatMap((message) => message || []);
  const items = said.map((message) =>
    element("li", {}, worded(/^[a-z]+ /.test(message) ? sentence(message) : message)),
  );
  return items.length > 0 && element("ul", { className: `notes ${className}` }, items);
}

/** It scrolls by itself, so the keyboard must be able to reach it. @param {string} label @param {string[]} headings @param {Child[][]} rows */
export function table(label, headings, rows) {
  /** @param {string} name @param {Child[]} cells */
  const row = (name, cells) => element("tr", {}, ...cells.map((cell) => element(name, {}, cell)));
  const body = element("tbody", {}, ...rows.map((cells) => row("td", cells)));
  const whole = element("table", {}, element("thead", {}, row("th", headings)), body);
  return element("div", { className: "table", tabIndex: 0, role: "group", "aria-label": label }, whole);
}
