// For eyes that are on the instrument: a rising chime, a low buzz, and a click when it is ready again.

const SOUNDS = {
  good: { wave: "sine", notes: [[880, 0, 0.09], [1320, 0.1, 0.16]] },
  bad: { wave: "sawtooth", notes: [[196, 0, 0.2], [147, 0.25, 0.35]], buzz: [200, 80, 300] },
  ready: { wave: "triangle", notes: [[660, 0, 0.05]] },
};
const VOLUME = 0.25;

let audio = null;
const isWanted = () => localStorage.getItem("sound") !== "off";
export const isSounding = () => isWanted() && audio !== null;

// A browser stays silent until a person has pressed something on this very page.
function wake() {
  if (!navigator.userActivation || navigator.userActivation.hasBeenActive) audio ??= new AudioContext();
  audio?.resume();
}

export function toggleSound() {
  localStorage.setItem("sound", isSounding() ? "off" : "on");
  wake();
  sound("good");
}

export function sound(name) {
  if (!isSounding()) return;
  const { wave, notes, buzz } = SOUNDS[name];
  for (const [frequency, delay, length] of notes) {
    const [tone, gain, start] = [new OscillatorNode(audio, { type: wave, frequency }), new GainNode(audio), audio.currentTime + delay];
    gain.gain.setValueAtTime(VOLUME, start).exponentialRampToValueAtTime(0.01, start + length);
    tone.connect(gain).connect(audio.destination);
    tone.start(start);
    tone.stop(start + length);
  }
  if (buzz) navigator.vibrate?.(buzz);
}

// Not at the sound's own button, which would then turn it off again.
for (const name of ["click", "keyup"]) addEventListener(name, (event) => event.target.dataset?.key !== "sound" && wake());
wake();
