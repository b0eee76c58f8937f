// Labelled controls. `options` are pairs of a value and its words.

import { box, button, byId, element, text } from "./dom.js";

function labelled(label, control, hint) {
  control.dataset.key = label;
  return box("field", element("label", {}, element("span", {}, label), control), hint && text("soft", hint));
}

export function select(label, options, value, onchange, hint) {
  const items = options.map(([each, words]) => element("option", { selected: each === value }, words));
  const control = element("select", { onchange: () => onchange(options[control.selectedIndex][0]) }, ...items);
  return labelled(label, control, hint);
}

// `oninput` hears each key, and `onchange` only a value that is finished and valid.
export function input(label, value, { hint, oninput, onchange, ...properties }) {
  const control = element("input", { autocomplete: "off", ...properties, value: value ?? "" });
  const present = () => (["number", "range"].includes(control.type) && control.value !== "" ? control.valueAsNumber : control.value);
  control.oninput = () => oninput?.(present());
  control.onchange = () => onchange && control.reportValidity() && onchange(present());
  return labelled(label, control, hint);
}

export function tick(label, checked, onchange, key = label) {
  const control = element("input", { type: "checkbox", checked, onchange: () => onchange(control.checked), data: { key } });
  return element("label", { className: "choice" }, control, label);
}

export function radios(legend, options, value, onchange, className = "") {
  const choice = ([each, words], index) => {
    const properties = { type: "radio", name: legend, required: true, checked: each === value, onchange: () => onchange(each) };
    return element("label", { className: "choice" }, element("input", { ...properties, data: { key: `${legend} ${index}` } }), words);
  };
  return element("fieldset", { className }, element("legend", {}, legend), ...options.map(choice));
}

export function chooseFiles(onchosen, multiple = false) {
  const chooser = Object.assign(byId("file"), { value: "", multiple });
  chooser.onchange = () => chooser.files.length && onchosen([...chooser.files]);
  chooser.click();
}

export const fileButton = (label, onchosen, className) => button(label, label, () => chooseFiles(([file]) => onchosen(file)), className);

// Anywhere on the page, since a browser would otherwise leave it to show the file.
export function takeDrops(ondropped) {
  const mark = (isOver) => document.body.classList.toggle("dropping", isOver);
  document.ondragover = (event) => {
    event.preventDefault();
    mark(true);
  };
  document.ondragleave = () => mark(false);
  document.ondrop = (event) => {
    event.preventDefault();
    mark(false);
    if (event.dataTransfer.files.length) ondropped([...event.dataTransfer.files]);
  };
}

export function download(name, content) {
  const href = content instanceof Blob ? URL.createObjectURL(content) : content;
  element("a", { href, download: name }).click();
}

export const stemOf = (name) => name.replace(/\.[^.]*$/, "");
