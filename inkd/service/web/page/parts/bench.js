// This page's bench in the service: the tasks that are done there, and the files that they need.

import { fileOf, randomName } from "./files.js";
import { send, Unanswered } from "./service.js";
import { isKept } from "./view.js";

/** @import { Held } from "./files.js" */
/** @typedef {{ id: string, name: string }} Upload */
/** @typedef {{ signal?: AbortSignal, keepalive?: boolean, onprogress?: (news: any) => void }} Options */

export const BENCH = `/api/benches/${randomName()}`;
const MOST_BESIDE = 4;

class ClearedAway extends Error {}

/** What the bench has, by each file's key. @type {Map<string, Upload & { kind: string }>} */
const uploads = new Map();
/** @type {Promise<unknown>} */
let lastUpload = Promise.resolve();

addEventListener("pagehide", () => fetch(`.${BENCH}`, { method: "DELETE", keepalive: true }).catch(() => {}));

/** An upload replaces the others of its kind, but for those that the state still names. @param {Held} held @param {AbortSignal} [signal] */
async function upload(held, signal) {
  if (uploads.has(held.fileKey)) return;
  const beside = [...uploads].filter(([key, { kind }]) => kind === held.kind && isKept(key)).slice(-MOST_BESIDE);
  const query = new URLSearchParams([["name", held.name], ...beside.map(([, { id }]) => ["beside", id])]);
  const response = await send(`${BENCH}/files/${held.kind}?${query}`, await fileOf(held), { signal });
  uploads.set(held.fileKey, { ...(await response.json()), kind: held.kind });
}

/** One at a time, so that each knows of those before it. @param {Held} held @param {AbortSignal} [signal] */
async function uploaded(held, signal) {
  if (!uploads.has(held.fileKey)) {
    const mine = lastUpload.then(() => upload(held, signal));
    lastUpload = mine.catch(() => {});
    await mine;
  }
  const { id, name } = /** @type {Upload} */ (uploads.get(held.fileKey));
  return { id, name };
}

/** @param {Response} response */
async function* linesOf(response) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  const next = () => reader.read().catch(() => ({ done: true, value: "" }));
  let pending = "";
  for (let piece = await next(); !piece.done; piece = await next()) {
    const lines = (pending + piece.value).split("\n");
    pending = lines.pop() ?? "";
    for (const line of lines.filter(Boolean)) yield JSON.parse(line);
  }
}

/** @param {string} name @param {object} wishes @param {Options} options */
async function once(name, wishes, { onprogress, ...options }) {
  /** @type {Record<string, unknown>} */
  const sent = { ...wishes };
  const files = Object.entries(wishes).filter(([, value]) => value?.fileKey);
  for (const [key, held] of files) sent[key] = await uploaded(held, options.signal);
  const used = files.map(([, held]) => uploads.get(held.fileKey));
  let last = null;
  for await (const line of linesOf(await send(`${BENCH}/tasks/${name}`, sent, options))) {
    last = line;
    if (line.progress) onprogress?.(line.progress);
  }
  options.signal?.throwIfAborted();
  if (last?.result) return last.result;
  if (!last?.error) throw new Unanswered("The service stopped in the middle of that.");
  if (!last.error.is_cleared) throw new Error(last.error.text);
  for (const [key, each] of uploads) if (used.includes(each)) uploads.delete(key);
  throw new ClearedAway(last.error.text);
}

/**
 * Any files among the `wishes` are sent first, and again if the service has cleared them away.
 * @param {string} name @param {object} wishes @param {Options} options
 */
export async function task(name, wishes = {}, options = {}) {
  try {
    return await once(name, wishes, options);
  } catch (error) {
    if (!(error instanceof ClearedAway)) throw error;
    return once(name, wishes, options);
  }
}
