// A page is a function of its state. Whatever changes the state asks for a redraw, and nothing else touches the document.

import { render } from "../vendor/preact.js";

// Raise it when a page's state changes its shape, so that an open tab does not take an old one for new.
const FORMAT = "inkd 1";

/** @type {Map<string, object>} */
const states = new Map();
let paint = () => {};
let isDue = false;
let toFocus = "";

export function redraw() {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    paint();
  });
}

/** Moves the keyboard there, once it has been drawn. @param {string} selector */
export function focusOn(selector) {
  toFocus = selector;
  redraw();
}

/**
 * What a person has entered, as plain data. It outlasts a reload, and a visit to another page in this tab.
 * @template {object} State @param {string} name @param {State} initial @returns {State}
 */
export function kept(name, initial) {
  const key = `${FORMAT} ${name}`;
  const state = states.get(key) ?? Object.assign(initial, JSON.parse(sessionStorage.getItem(key) ?? "{}"));
  states.set(key, state);
  return state;
}

/** Whether any of this tab's pages has these words in its state. @param {string} words */
export function isKept(words) {
  const all = [...[...states.values()].map((state) => JSON.stringify(state)), ...Object.values(sessionStorage)];
  return all.some((state) => state.includes(words));
}

function keep() {
  for (const [key, state] of states) sessionStorage.setItem(key, JSON.stringify(state));
}

/** @param {Element} root @param {() => unknown} view */
export function drawFrom(root, view) {
  paint = () => {
    const before = document.activeElement;
    render(view(), root);
    const wanted = toFocus && document.querySelector(toFocus);
    if (wanted instanceof HTMLElement) {
      toFocus = "";
      wanted.focus();
    } else if (before instanceof HTMLElement && before.isConnected && document.activeElement === document.body) {
      // A node that changes places loses the keyboard.
      before.focus({ preventScroll: true });
    }
    keep();
  };
  addEventListener("pagehide", keep);
  redraw();
}
