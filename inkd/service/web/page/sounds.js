// For eyes that are on the instrument: a click when it is ready, a long tone to slide, a rising chime, and a low buzz.

import { redraw } from "./parts/view.js";

/** Each note has a frequency in Hz, and a delay and a length in seconds.
 * @type {Record<string, { wave: OscillatorType, notes: number[][], buzz?: number[] }>} */
const SOUNDS = {
  good: {
    wave: "sine",
    notes: [
      [880, 0, 0.09],
      [1320, 0.1, 0.16],
    ],
  },
  bad: {
    wave: "sawtooth",
    notes: [
      [196, 0, 0.2],
      [147, 0.25, 0.35],
    ],
    buzz: [200, 80, 300],
  },
  ready: { wave: "triangle", notes: [[660, 0, 0.05]] },
  slide: { wave: "square", notes: [[1000, 0, 0.4]] },
};
const VOLUME = 0.25;

/** @type {AudioContext | null} */
let audio = null;
const isWanted = () => localStorage.getItem("sound") !== "off";
// A phone that has been locked leaves it interrupted.
export const isSounding = () => isWanted() && audio?.state === "running";

// A browser stays silent until a person has pressed something on this very page.
async function wake() {
  if (!audio && (navigator.userActivation?.hasBeenActive ?? true)) {
    // Or an iPhone's ring switch would mute it.
    if ("audioSession" in navigator)
      Object.assign(/** @type {object} */ (navigator.audioSession), { type: "playback" });
    audio = new AudioContext();
    audio.onstatechange = redraw;
  }
  await audio?.resume().catch(() => {});
}

export async function toggleSound() {
  localStorage.setItem("sound", isSounding() ? "off" : "on");
  await wake();
  sound("good");
}

/** @param {string} name */
export function sound(name) {
  if (!audio || !isSounding()) return;
  const { wave, notes, buzz } = SOUNDS[name];
  for (const [frequency, delay, length] of notes) {
    const tone = new OscillatorNode(audio, { type: wave, frequency });
    const gain = new GainNode(audio);
    const start = audio.currentTime + delay;
    gain.gain.setValueAtTime(VOLUME, start).exponentialRampToValueAtTime(0.01, start + length);
    tone.connect(gain).connect(audio.destination);
    tone.start(start);
    tone.stop(start + length);
  }
  if (buzz) navigator.vibrate?.(buzz);
}

// Not at the sound's own button, which would then turn it off again.
for (const name of ["click", "keyup"]) {
  addEventListener(name, ({ target }) => target !== document.getElementById("sound") && wake());
}
document.addEventListener("visibilitychange", () => !document.hidden && wake());
wake();
