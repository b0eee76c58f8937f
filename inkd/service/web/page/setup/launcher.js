// Putting inkd among this computer's programs.

import { task } from "../parts/bench.js";
import { box, button, element, text } from "../parts/dom.js";
import { Deed } from "../parts/work.js";

const making = new Deed();
let said = "";

async function make() {
  said = (await making.commit("Adding inkd", (options) => task("launcher", {}, options)))?.message ?? "";
}

export function launcherControls() {
  const words = "It then starts like any other program, with no terminal.";
  return box(
    "stack",
    box("buttons", button("launcher", "Add inkd to my programs", make), text("soft", words)),
    making.view(),
    said && element("p", { className: "good", role: "status" }, said),
  );
}
