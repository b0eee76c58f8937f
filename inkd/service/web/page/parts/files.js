// The files that a person has chosen. A page's state names them, and the browser keeps a copy that outlasts a reload.

import { isKept } from "./view.js";

/** @typedef {{ name: string, kind: string, fileKey: string }} Held */
/** @typedef {{ fileKey: string, file: File, tab: string, at: number }} Copy */

/** @type {Record<string, number>} */
const MOST_MEGABYTES = { readings: 16, reference: 16, scans: 1000, picture: 1000, curve: 1, library: 32, backup: 4000 };
const MOST_MEGABYTES_COPIED = 300;
const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
const STORE = "files";

export const randomName = () =>
  [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

/** @type {Map<string, File>} */
const atHand = new Map();
const tab = sessionStorage.getItem("tab") ?? randomName();
sessionStorage.setItem("tab", tab);

/** @param {File} file */
export const readingsKind = (file) => (/\.(tiff?|png|jpe?g|pdf|hei[cf]|bmp)$/i.test(file.name) ? "scans" : "readings");

/** @param {string} kind @param {File} file */
export const sizeProblem = (kind, file) =>
  file.size > MOST_MEGABYTES[kind] * 2 ** 20
    ? `${file.name} is larger than the limit of ${MOST_MEGABYTES[kind]} MB. Check that it is the right file.`
    : "";

/** @template Value @param {IDBRequest<Value>} request @returns {Promise<Value>} */
const answerTo = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function copies() {
  const opening = indexedDB.open("inkd", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "fileKey" });
  return (await answerTo(opening)).transaction(STORE, "readwrite").objectStore(STORE);
}

/** Nothing says when another tab has been closed, so its copies go by age. @param {Copy} copy */
const isSpent = ({ fileKey, tab: owner, at }) =>
  !isKept(fileKey) && Date.now() - at > (owner === tab ? MINUTE_MS : DAY_MS);

/** A browser may refuse, as in a private window. The file is then asked for after a reload. @param {Copy} [copy] */
async function tidyAndKeep(copy) {
  try {
    const store = await copies();
    if (copy) store.put(copy);
    for (const each of await answerTo(store.getAll())) if (isSpent(each)) store.delete(each.fileKey);
  } catch {}
}

/** Gives what stands for the file in a state. @param {string} kind @param {File} file @returns {Held} */
export function hold(kind, file) {
  if (sizeProblem(kind, file)) throw new Error(sizeProblem(kind, file));
  const fileKey = randomName();
  atHand.set(fileKey, file);
  if (kind !== "backup" && file.size <= MOST_MEGABYTES_COPIED * 2 ** 20) {
    tidyAndKeep({ fileKey, file, tab, at: Date.now() });
  }
  return { name: file.name, kind, fileKey };
}

/** @param {Held} held @returns {Promise<File>} */
export async function fileOf({ name, fileKey }) {
  const copied = async () => (await answerTo((await copies()).get(fileKey)))?.file;
  const file = atHand.get(fileKey) ?? (await copied().catch(() => null));
  if (!file) throw new Error(`The browser no longer has ${name}. Choose it again.`);
  return file;
}

tidyAndKeep();
