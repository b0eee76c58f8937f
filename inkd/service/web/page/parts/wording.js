// Messages are written for the terminal. Here they name the page's own control in place of each command that has one.

export const FRESH = "Start from nothing";
export const RESCAN = "Read the kept proof again";

// The first that fits counts.
const CONTROLS = [
  [/`inkd calibrate --fresh`|(?<= )--fresh\b/, `“${FRESH}”`],
  [/`inkd calibrate`/, "“Recalibrate”"],
  [/`inkd accept [^`]*`/, "“Accept this curve”"],
  [/`inkd rescan`/, `“${RESCAN}”`],
  [/`inkd history`/, "“Proof and history”"],
  [/`inkd doctor` again/, "“Check again”"],
  [/`inkd doctor`/, "“Check” under Set-up"],
];
const PHRASES = [
  ...CONTROLS.flatMap(([command, control]) => [
    [`\\brun (?:${command.source})`, `press ${control}`],
    [command.source, control],
  ]),
  ["run the same command to go on", "go on"],
  ["run the same command again|repeat the command", "try again"],
  ["from `inkd wedge`", "from this page"],
].map(([pattern, words]) => [new RegExp(pattern, "gi"), words]);

const asItBegan = (old, words) => (/^[A-Z]/.test(old) ? words[0].toUpperCase() + words.slice(1) : words);

export function forThePage(message) {
  for (const [pattern, words] of PHRASES) message = message.replace(pattern, (old) => asItBegan(old, words));
  return message;
}
