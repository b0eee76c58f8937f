// Talking to the service, and what is known of it.

import { redraw } from "./view.js";

/** @import { Status } from "./status.js" */

const STATUS_PATIENCE_MS = 8000;
const LOCKED = 401;

/** The service was not there, so the same request may succeed later. */
export class Unanswered extends Error {}

export const service = {
  /** The last that came. @type {Status | null} */
  status: null,
  takenAt: 0,
  isAway: false,
  /** From this page, so that its being away is no fault. */
  wasStopped: false,
  isLocked: false,
  /** Why the last thing that a person did has failed. Their next action clears it. */
  complaint: "",
  /** Why that revision of the configuration's file was not taken. */
  refusal: { revision: "", text: "" },
};

/** @type {((status: Status) => unknown)[]} */
export const onStatus = [];
/** @type {Set<string>} */
const underWay = new Set();
let asked = 0;

/** @param {unknown} error */
export const wordsOf = (error) => (error instanceof Error ? error.message : `${error}`);

/** @param {unknown} error */
export function complain(error) {
  service.complaint = wordsOf(error);
  redraw();
}

/** By the service's clock, which a wall screen's own may not agree with. @param {Status} status */
export const now = (status) => status.now + (status.speed * (performance.now() - service.takenAt)) / 1000;

/**
 * Throws if it is refused. With `keepalive`, it arrives even if the page is left at once.
 * @param {string} url @param {object} body @param {{ signal?: AbortSignal, keepalive?: boolean }} options
 */
export async function send(url, body = {}, options = {}) {
  const isFile = body instanceof File;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  const request = { method: "POST", headers, body: isFile ? body : JSON.stringify(body), ...options };
  const response = await fetch(`.${url}`, request).catch(() => null);
  options.signal?.throwIfAborted();
  if (!response && isFile) throw new Unanswered(`${body.name} could not be sent. If it has changed, choose it again.`);
  if (!response) throw new Unanswered("The service did not answer.");
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw response.status === LOCKED ? new Unanswered(detail) : new Error(detail);
}

/** Gives whether it was done. The same request is not sent again while it is under way. @param {string} url @param {object} body */
export async function post(url, body = {}) {
  const key = JSON.stringify([url, body]);
  if (underWay.has(key)) return false;
  underWay.add(key);
  try {
    await send(url, body, { keepalive: !(body instanceof File) });
    return true;
  } catch (error) {
    complain(error instanceof Unanswered ? `${error.message} That may not have been done.` : error);
    return false;
  } finally {
    await refresh();
    underWay.delete(key);
  }
}

export async function refresh() {
  const turn = ++asked;
  const response = await fetch("./api/status", { signal: AbortSignal.timeout(STATUS_PATIENCE_MS) }).catch(() => null);
  /** @type {Status | null} */
  const status = response?.ok ? await response.json().catch(() => null) : null;
  if (turn !== asked) return;
  if (status && service.isAway) service.wasStopped = false;
  service.isLocked = response?.status === LOCKED;
  service.isAway = !status && !service.isLocked;
  if (status) {
    service.status = status;
    service.takenAt = performance.now();
    for (const listener of onStatus) listener(status);
  }
  redraw();
}

/** Has the service take the configuration's file as it is now. */
export async function takeEdits() {
  const revision = service.status?.config_revision ?? "";
  service.refusal = { revision, text: "" };
  try {
    await send("/api/reload", { if_changed: true });
  } catch (error) {
    service.refusal = error instanceof Unanswered ? { revision: "", text: "" } : { revision, text: wordsOf(error) };
    return;
  }
  await refresh();
}

/** Gives whether it has been started. @param {string} name a profile's, which may be newer than the status @param {object} order */
export async function startJob(name, order) {
  const response = await fetch("./api/status").catch(() => null);
  /** @type {Pick<Status, "profiles">} */
  const { profiles } = response?.ok ? await response.json() : { profiles: [] };
  const id = profiles.find((profile) => profile.name === name)?.id ?? encodeURIComponent(name);
  return post(`/api/profiles/${id}/jobs`, order);
}

/** @param {string} name */
export const calibrate = (name, options = {}) => startJob(name, { kind: "calibrate", ...options });
