// Labelled controls. Each shows what the state holds, and passes on every change at once.

import { button, element, text } from "./dom.js";
import { redraw } from "./view.js";

/** @import { Child } from "./dom.js" */
/** @template Target @typedef {{ currentTarget: Target }} From */
/** A number, or nothing while its field holds none. @typedef {number | ""} Typed */

/** @param {string} label @param {Child} control @param {Child} remark */
function labelled(label, control, remark) {
  const named = element("label", {}, element("span", {}, label), control);
  return element("div", { className: "field", key: label }, named, remark);
}

/**
 * `options` are pairs of a value and its words. One of "" stands for no choice yet.
 * @template Value @param {string} label @param {readonly (readonly [Value, string, ...unknown[]])[]} options
 * @param {Value} value @param {(value: Value) => unknown} onchange @param {{ hint?: Child, required?: boolean }} more
 */
export function select(label, options, value, onchange, { hint, required } = {}) {
  /** @param {number} index */
  const nameOf = (index) => (options[index]?.[0] === "" ? "" : `${index}`);
  const items = options.map(([, words], index) => element("option", { value: nameOf(index) }, words));
  const properties = {
    required,
    value: nameOf(options.findIndex(([each]) => each === value)),
    onchange: (/** @type {From<HTMLSelectElement>} */ { currentTarget }) =>
      onchange(options[currentTarget.selectedIndex][0]),
  };
  return labelled(label, element("select", properties, items), hint && text("soft", hint));
}

/** @param {string} label @param {string} value @param {(value: string) => unknown} oninput @param {{ hint?: string, [property: string]: unknown }} more */
export function input(label, value, oninput, { hint, ...properties } = {}) {
  const hear = (/** @type {From<HTMLInputElement>} */ { currentTarget }) => oninput(currentTarget.value);
  const control = element("input", { autocomplete: "off", ...properties, value, oninput: hear });
  return labelled(label, control, hint && text("soft", hint));
}

/** @typedef {{ min: number, max: number, step?: number, required?: boolean, hint?: string, type?: string, placeholder?: string }} Range */

/** Why it cannot be used, or nothing. @param {Typed} value @param {Range} range */
export function outOfRange(value, { min, max, step, required }) {
  if (value === "" && !required) return "";
  const fits = value !== "" && value >= min && value <= max && (step !== 1 || Number.isInteger(value));
  return fits ? "" : `Give a ${step === 1 ? "whole " : ""}number from ${min} to ${max}.`;
}

/** The state takes even a number that is out of range, so that it never differs from what is shown.
 * @param {string} label @param {Typed} value @param {(value: Typed) => unknown} oninput @param {Range} range */
export function number(label, value, oninput, range) {
  const { hint, ...properties } = range;
  /** @param {HTMLInputElement} node @returns {Typed} */
  const present = (node) => (node.value === "" ? "" : node.valueAsNumber);
  // "2.50" is left as it was typed.
  const ref = (/** @type {HTMLInputElement | null} */ node) => {
    if (node && present(node) !== value) node.value = `${value}`;
  };
  const hear = (/** @type {From<HTMLInputElement>} */ { currentTarget }) => oninput(present(currentTarget));
  const fault = outOfRange(value, range);
  const all = { type: "number", step: "any", autocomplete: "off", ...properties, "aria-invalid": Boolean(fault) };
  const remark = fault ? text("soft bad", fault) : hint && text("soft", hint);
  return labelled(label, element("input", { ...all, ref, oninput: hear }), remark);
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => unknown} onchange */
export function tick(label, checked, onchange, properties = {}) {
  const hear = (/** @type {From<HTMLInputElement>} */ { currentTarget }) => onchange(currentTarget.checked);
  const control = element("input", { ...properties, type: "checkbox", checked, onchange: hear });
  return element("label", { className: "choice", key: label }, control, label);
}

/**
 * @template Value @param {string} legend @param {readonly (readonly [Value, string])[]} options
 * @param {Value} value @param {(value: Value) => unknown} onchange
 */
export function radios(legend, options, value, onchange, className = "") {
  const choices = options.map(([each, words]) => {
    const properties = { type: "radio", name: legend, required: true, checked: each === value };
    const control = element("input", { ...properties, onchange: () => onchange(each) });
    return element("label", { className: "choice" }, control, words);
  });
  return element("fieldset", { className, key: legend }, element("legend", {}, legend), choices);
}

/** @param {() => unknown} work */
async function andRedraw(work) {
  const done = work();
  redraw();
  await done;
  redraw();
}

/** @param {(file: File) => unknown} onchosen */
export function chooseFile(onchosen) {
  const chooser = /** @type {HTMLInputElement} */ (document.getElementById("file"));
  chooser.value = "";
  chooser.onchange = () => {
    const file = chooser.files?.[0];
    if (file) andRedraw(() => onchosen(file));
  };
  chooser.click();
}

/** @param {string} label @param {(file: File) => unknown} onchosen */
export const fileButton = (label, onchosen, className = "") =>
  button(label, label, () => chooseFile(onchosen), className);

/** Anywhere on the page, since a browser would otherwise leave it to show the file. @param {(files: File[]) => unknown} ondropped */
export function takeDrops(ondropped) {
  const mark = (/** @type {boolean} */ isOver) => document.body.classList.toggle("dropping", isOver);
  document.ondragover = (event) => {
    event.preventDefault();
    mark(true);
  };
  document.ondragleave = () => mark(false);
  document.ondrop = (event) => {
    event.preventDefault();
    mark(false);
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length) andRedraw(() => ondropped(files));
  };
}

/** @param {string} name @param {Blob | string} content a file's, or its address */
export function download(name, content) {
  const href = content instanceof Blob ? URL.createObjectURL(content) : content;
  const anchor = Object.assign(document.createElement("a"), { href, download: name });
  document.body.append(anchor);
  anchor.click();
  anchor.remove();
}

/** @param {string} name @param {string} base64 */
export const downloadZip = (name, base64) =>
  download(name, new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
