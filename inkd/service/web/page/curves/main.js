// Curves: correcting any .quad from a wedge, or shaping a profile's on its twin.

import { takeDrops } from "../parts/controls.js";
import { element, link } from "../parts/dom.js";
import { noSuchPaper, openPage } from "../parts/shell.js";
import { correcting, takeFiles } from "./correct.js";
import { shaping, usePhotograph } from "./shape.js";

/** @import { Status } from "../parts/status.js" */

const id = new URLSearchParams(location.search).get("profile");

/** @param {Status} status */
function curves(status) {
  const chosen = status.profiles.find((profile) => profile.id === id);
  const shapable = status.profiles.filter((profile) => profile.curves.length);
  /** @param {string | null} each @param {string} label */
  const tab = (each, label) =>
    link(each ? `/curves?profile=${each}` : "/curves", label, { "aria-current": each === id || null });
  const tabs = [tab(null, "Correct any curve"), ...shapable.map((profile) => tab(profile.id, `Shape ${profile.name}`))];
  const bench = id === null ? correcting() : chosen ? shaping(chosen, status) : noSuchPaper(id);
  return [
    shapable.length > 0 && element("nav", { id: "benches", "aria-label": "Curves to work on" }, tabs),
    element("div", { id: "bench", className: "stack" }, bench),
  ];
}

takeDrops((files) => (id === null ? takeFiles(files) : usePhotograph(files[0])));
openPage("/curves", curves);
