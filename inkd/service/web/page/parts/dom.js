// Building blocks. Text reaches the document only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const moment = (seconds, options = { day: "numeric", month: "short" }) =>
  new Date(1000 * seconds).toLocaleString([], { ...options, hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

export function element(name, properties = {}, ...children) {
  const { data, style, ...rest } = properties;
  const node = Object.assign(document.createElement(name), rest);
  Object.assign(node.dataset, data);
  Object.assign(node.style, style);
  node.append(...children.filter(Boolean));
  return node;
}

export function shape(name, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children.filter(Boolean));
  return node;
}

export const box = (className, ...children) => element("div", { className }, ...children);
export const text = (className, ...children) => element("p", { className }, ...children);
export const link = (url, label) => element("a", { href: `.${url}`, data: { key: url } }, label);
export const button = (key, label, onclick, className = "") =>
  element("button", { type: "button", className, onclick, data: { key } }, label);
export const card = (title, ...children) => box("card", element("h2", {}, title), ...children);
export const fill = (container, ...children) => container.replaceChildren(...children.filter(Boolean));

// A message, with any command that is left between backticks set as one.
export const worded = (message) => message.split(/`([^`]*)`/).map((part, index) => (index % 2 ? element("code", {}, part) : part));

export function notes(className, messages) {
  const item = (message) => element("li", {}, ...worded(/^[a-z]+ /.test(message) ? sentence(message) : message));
  const said = messages.filter(Boolean);
  return said.length > 0 && element("ul", { className: `notes ${className}` }, ...said.map(item));
}

// It scrolls by itself, so the keyboard must be able to reach it.
export function table(label, headings, rows) {
  const row = (name, cells) => element("tr", {}, ...cells.map((cell) => element(name, {}, cell)));
  const parts = [element("thead", {}, row("th", headings)), element("tbody", {}, ...rows.map((cells) => row("td", cells)))];
  return element("div", { className: "table", tabIndex: 0, role: "group", ariaLabel: label }, element("table", {}, ...parts));
}

// Redraws only what has changed, and keeps the keyboard's place.
export function draw(container, facts, build) {
  const signature = JSON.stringify(facts);
  if (container.signature === signature) return;
  container.signature = signature;
  // A field may be away for a moment, as between two patches. A button is not returned to, or Enter might press it unseen.
  const focused = document.activeElement === container ? container.lastKey : container.contains(document.activeElement) && document.activeElement.dataset.key;
  if (document.activeElement !== container) container.lastKey = document.activeElement.matches("input") && focused;
  const opened = [...container.querySelectorAll("details[open] > summary")].map((summary) => summary.textContent);
  fill(container, ...build());
  for (const summary of container.querySelectorAll("summary")) summary.parentNode.open ||= opened.includes(summary.textContent);
  if (focused) ([...container.querySelectorAll("[data-key]")].find((n) => n.dataset.key === focused) ?? container).focus();
}
