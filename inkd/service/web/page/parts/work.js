// Work in the service, as a part of a page's state: results that follow their inputs, and deeds that a person starts.

import { box, button, element, pause, problem, text } from "./dom.js";
import { complain, onStatus, refresh, Unanswered, wordsOf } from "./service.js";
import { redraw } from "./view.js";

/** @import { Options } from "./bench.js" */

let finished = 0;
let unsafeToLeave = 0;

addEventListener("beforeunload", (event) => unsafeToLeave > 0 && event.preventDefault());

/** @param {string} words @param {number} share @param {(() => void) | null} onstop */
function progressBar(words, share, onstop) {
  const bar = element("progress", { "aria-label": words, value: share || undefined });
  return box("buttons working", text("soft", words), bar, onstop && button("stop", "Stop", onstop));
}

/**
 * A result and the inputs that it is for. A page says at each redraw what the inputs are now, and gets no value or
 * error that was for others.
 * @template Inputs, Value
 */
export class Result {
  /** The latest, whatever it was for. Only to be shown as outdated. @type {{ key: string, inputs: Inputs, value: Value, order: number } | null} */
  last = null;
  /** @type {Error | null} */
  error = null;
  /** What the work has reported so far. @type {any} */
  news = null;
  #key = "";
  /** @type {AbortController | null} */
  #stopper = null;
  #work;
  #options;

  /**
   * It begins once the inputs have rested `restMs`. Work that `isLong` is stopped when they change.
   * @param {(inputs: Inputs, options: Options) => Promise<Value>} work
   * @param {{ restMs?: number, isLong?: boolean }} options
   */
  constructor(work, options = {}) {
    this.#work = work;
    this.#options = options;
    onStatus.push(() => this.error instanceof Unanswered && this.retry());
  }

  /** Null for none yet. `basis` is whatever else the result depends on. @param {Inputs | null} inputs @param {unknown} basis */
  of(inputs, basis = null) {
    const key = inputs === null ? "" : JSON.stringify([inputs, basis]);
    if (key !== this.#key) {
      this.#key = key;
      if (this.#options.isLong) this.#stopper?.abort();
      this.retry();
    }
    return this.value;
  }

  get value() {
    return this.last?.key === this.#key ? this.last.value : null;
  }

  get isWorking() {
    return Boolean(this.#key) && !this.value && !this.error;
  }

  /** For a value that has been found in another way. @param {Inputs} inputs @param {Value} value @param {unknown} basis */
  know(inputs, value, basis = null) {
    this.last = { key: JSON.stringify([inputs, basis]), inputs, value, order: ++finished };
  }

  retry() {
    this.error = null;
    this.news = null;
    if (!this.#stopper) this.#catchUp();
  }

  /** For when the same inputs may have another result by now. */
  forget() {
    if (this.last) this.last.key = "forgotten";
    this.retry();
  }

  stop() {
    this.error = new Error("That was stopped.");
    this.#stopper?.abort();
  }

  /** Why there is no value, with a way to try again. */
  failure() {
    if (!this.error) return null;
    const again = button("again", "Try again", () => this.retry());
    return box("stack", problem(this.error.message), box("buttons", again));
  }

  /** Its progress, or its failure. @param {string} words */
  view(words) {
    return this.isWorking ? progressBar(words, this.news?.share, () => this.stop()) : this.failure();
  }

  async #catchUp() {
    while (this.isWorking) {
      const key = this.#key;
      this.#stopper = new AbortController();
      const { signal } = this.#stopper;
      const onprogress = (/** @type {unknown} */ news) => {
        if (key === this.#key) this.news = news;
        redraw();
      };
      if (this.#options.restMs) await pause(this.#options.restMs);
      if (key !== this.#key) continue;
      const [inputs, basis] = JSON.parse(key);
      try {
        const value = await this.#work(inputs, { signal, onprogress });
        if (!this.value) this.know(inputs, value, basis);
      } catch (error) {
        if (key === this.#key && !signal.aborted) this.error = error instanceof Error ? error : new Error(`${error}`);
      }
      redraw();
    }
    this.#stopper = null;
  }
}

/** What a person has started, one at a time. Its failure is a complaint. */
export class Deed {
  /** @type {{ words: string, share: number, stopper: AbortController | null, isOutdated: () => boolean } | null} */
  #running = null;
  #givenUp = "";

  get isRunning() {
    return this.#running !== null;
  }

  /**
   * Gives its result, or null if it was stopped or has failed. It is given up if its `inputs` change meanwhile.
   * @template Value @param {string} words @param {(options: Options) => Promise<Value>} work @param {() => unknown} inputs
   */
  async run(words, work, inputs = () => null) {
    this.stop();
    const [stopper, key] = [new AbortController(), JSON.stringify(inputs())];
    const running = { words, share: 0, stopper, isOutdated: () => JSON.stringify(inputs()) !== key };
    const onprogress = (/** @type {{ share?: number }} */ { share }) => {
      running.share = share ?? running.share;
      redraw();
    };
    const value = await this.#follow(running, () => work({ signal: stopper.signal, onprogress }));
    return stopper.signal.aborted ? null : value;
  }

  /**
   * For a change to what is stored, which cannot be stopped. The service finishes one task even if the page is left.
   * With `hasSteps`, the browser asks before leaving.
   * @template Value @param {string} words @param {(options: Options) => Promise<Value>} work
   */
  async commit(words, work, { hasSteps = false } = {}) {
    if (this.#running) return null;
    const running = { words, share: 0, stopper: null, isOutdated: () => false };
    unsafeToLeave += Number(hasSteps);
    const value = await this.#follow(running, () => work({ keepalive: true }).finally(refresh));
    unsafeToLeave -= Number(hasSteps);
    return value;
  }

  stop() {
    this.#running?.stopper?.abort();
  }

  view() {
    const running = this.#running;
    if (running?.isOutdated() && !running.stopper?.signal.aborted) {
      this.stop();
      this.#givenUp = `${running.words} was stopped, because you changed what it was for. Start it again.`;
    }
    if (this.#givenUp) return element("p", { className: "caution", role: "status" }, this.#givenUp);
    return running && progressBar(running.words, running.share, running.stopper && (() => this.stop()));
  }

  /**
   * @template Value @param {() => Promise<Value>} work
   * @param {{ words: string, share: number, stopper: AbortController | null, isOutdated: () => boolean }} running
   */
  async #follow(running, work) {
    this.#running = running;
    this.#givenUp = "";
    redraw();
    try {
      return await work();
    } catch (error) {
      if (!running.stopper?.signal.aborted) complain(wordsOf(error));
      return null;
    } finally {
      if (this.#running === running) this.#running = null;
      redraw();
    }
  }
}
