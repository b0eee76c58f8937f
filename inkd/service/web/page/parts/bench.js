// This page's bench in the service: its uploads, and the work that is done on them.

import { box, button, element, fill, text } from "./dom.js";
import { complain, send, sizeProblem } from "./shell.js";

const id = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
export const BENCH = `/api/benches/${id}`;
const held = new Map();
let restoring = null;

addEventListener("pagehide", () => fetch(`.${BENCH}`, { method: "DELETE", keepalive: true }).catch(() => {}));

async function answer(url, body, signal) {
  const response = await send(url, body, signal).catch((error) => {
    if (signal?.aborted) throw error;
    throw new Error(body instanceof File ? `${body.name} could not be sent. Choose it again.` : "The service did not answer.");
  });
  if (!response.ok) throw new Error((await response.json()).detail);
  return response;
}

// Gives what stands for the file in a task's wishes. `prepare` is run after each upload, also a repeated one.
export async function hold(kind, file, { signal, prepare } = {}) {
  if (sizeProblem(kind, file)) throw new Error(sizeProblem(kind, file));
  let upload = null;
  const handle = { name: file.name, toJSON: () => upload };
  const sendIt = async (signal) => {
    upload = await (await answer(`${BENCH}/files/${kind}?name=${encodeURIComponent(file.name)}`, file, signal)).json();
    if (prepare) handle.prepared = await once(prepare, { picture: handle }, { signal });
  };
  held.delete(kind);
  await sendIt(signal);
  held.set(kind, sendIt);
  return handle;
}

async function once(name, wishes, { signal, onprogress }) {
  const response = await answer(`${BENCH}/tasks/${name}`, wishes, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  let last = {};
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (pending + piece.value).split("\n");
    pending = lines.pop();
    for (const line of lines.filter(Boolean)) {
      last = JSON.parse(line);
      if (last.progress) onprogress?.(last.progress);
    }
  }
  if (last.result) return last.result;
  throw Object.assign(new Error(last.error?.text ?? "The service stopped in the middle of that."), last.error);
}

// Aborting the `signal` ends the work. Files that the service has cleared away are sent again.
export async function task(name, wishes = {}, options = {}) {
  try {
    return await once(name, wishes, options);
  } catch (error) {
    if (!error.is_cleared) throw error;
    restoring ??= Promise.all([...held.values()].map((sendIt) => sendIt())).finally(() => (restoring = null));
    await restoring;
    return once(name, wishes, options);
  }
}

// Runs `work` with a progress bar and a Stop button in `container`, in place of any that is running there.
// Gives its result, or null if it was stopped or has failed.
export async function watched(container, words, work, { onerror = (error) => complain(error.message), canStop = true } = {}) {
  container.stop?.();
  const stopper = new AbortController();
  const stop = (container.stop = () => stopper.abort());
  const bar = element("progress", { ariaLabel: words });
  const before = document.activeElement;
  fill(container, box("buttons working", text("soft", words), bar, canStop && button("stop", "Stop", stop)));
  try {
    return await work({ signal: stopper.signal, onprogress: ({ share }) => share && (bar.value = share) });
  } catch (error) {
    if (!stopper.signal.aborted) onerror(error);
    return null;
  } finally {
    if (container.stop === stop) {
      if (container.contains(document.activeElement)) before.focus();
      fill(container);
    }
  }
}

// One run at a time. Calls that come meanwhile make for one more.
export function inTurn(work) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work(() => isWanted);
      }
    } finally {
      isRunning = false;
    }
  };
}
