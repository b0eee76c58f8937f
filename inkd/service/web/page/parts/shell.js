// What every page has: the theme, the token, complaints, and the service's status.

import { byId, fill, pause, worded } from "./dom.js";

const MOST_MEGABYTES = { readings: 16, reference: 16, scans: 1000, picture: 1000, curve: 1, library: 32, backup: 4000 };

let asked = 0;
let onstatus = () => {};

export const readingsKind = (file) => (/\.(tiff?|png|jpe?g|pdf|hei[cf]|bmp)$/i.test(file.name) ? "scans" : "readings");
export const sizeProblem = (kind, file) =>
  file.size > MOST_MEGABYTES[kind] * 2 ** 20 && `${file.name} is larger than the limit of ${MOST_MEGABYTES[kind]} MB. Check that it is the right file.`;

export function complain(message) {
  byId("toast").hidden = !message;
  fill(byId("toast").firstChild, ...worded(message));
}

export function send(url, body, signal) {
  const isFile = body instanceof File;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  return fetch(`.${url}`, { method: "POST", headers, body: isFile ? body : JSON.stringify(body ?? {}), signal });
}

// Gives whether it was done.
export async function post(url, body) {
  let isDone = false;
  try {
    const response = await send(url, body);
    isDone = response.ok;
    complain(isDone ? "" : (await response.json()).detail);
  } catch {
    complain("The service did not answer, so that may not have been done.");
  }
  await refresh();
  return isDone;
}

export async function refresh() {
  const turn = ++asked;
  let status = null;
  let locked = false;
  try {
    const response = await fetch("./api/status", { signal: AbortSignal.timeout(8000) });
    locked = response.status === 401;
    if (response.ok) status = await response.json();
  } catch {
    // Shown below, and tried again.
  }
  if (turn !== asked) return;
  const alarm = status ? status.problem : !locked && "The service is not answering. What is shown may be out of date.";
  if (byId("alarm").textContent !== (alarm || "")) byId("alarm").textContent = alarm || "";
  byId("alarm").hidden = !alarm;
  byId("login").hidden = !locked;
  document.body.classList.toggle("offline", !status);
  document.body.classList.toggle("locked", locked);
  if (!status) return;
  byId("waiting").textContent = status.needs.length ? ` (${status.needs.length})` : "";
  onstatus(status);
}

function setUpTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const theme = localStorage.getItem("theme") ?? (system.matches ? "dark" : "light");
    document.documentElement.dataset.theme = theme;
    byId("theme").textContent = theme === "dark" ? "Light" : "Dark";
  };
  system.onchange = apply;
  byId("theme").onclick = () => {
    const wantsDark = document.documentElement.dataset.theme !== "dark";
    if (wantsDark === system.matches) localStorage.removeItem("theme");
    else localStorage.setItem("theme", wantsDark ? "dark" : "light");
    apply();
  };
  apply();
}

// `address` is this page's among the links. Gives the first status, which comes once any token has been given.
export function openPage(address, { show, everyMilliseconds = 2500 } = {}) {
  setUpTheme();
  document.querySelector(`nav a[href="${address}"]`)?.setAttribute("aria-current", "page");
  byId("toast").lastChild.onclick = () => complain("");
  byId("login").onsubmit = (event) => {
    event.preventDefault();
    post("/api/login", { token: byId("token").value });
    byId("token").value = "";
  };
  return new Promise(async (resolve) => {
    onstatus = (status) => {
      resolve(status);
      show?.(status);
    };
    while (true) {
      await refresh();
      await pause(everyMilliseconds);
    }
  });
}
