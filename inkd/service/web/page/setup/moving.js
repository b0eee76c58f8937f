// Archives: a backup to download or to restore, and a bug report.

import { BENCH, task } from "../parts/bench.js";
import { download, fileButton } from "../parts/controls.js";
import { box, button, element, notes, text } from "../parts/dom.js";
import { hold } from "../parts/files.js";
import { Deed } from "../parts/work.js";
import { goTo, screen } from "./places.js";

const backingUp = new Deed();
const reporting = new Deed();
export const restoring = new Deed();
/** @type {string[]} */
let leftOut = [];

async function backUp() {
  const made = await backingUp.run("Making a backup", (options) => task("back_up", {}, options));
  if (!made) return;
  download(`inkd-backup-${new Date().toISOString().slice(0, 10)}.tar.gz`, `.${BENCH}/backup`);
  leftOut = made.left_out;
}

export function backUpControls() {
  const words = "It holds this set-up, every curve and reading, and the print log.";
  const said = leftOut.length > 0 && `It leaves out these keys of the service's: ${leftOut.join(", ")}.`;
  return box(
    "stack",
    box("buttons", button("backup", "Download a backup", backUp), text("soft", words)),
    backingUp.view(),
    said && element("p", { className: "soft", role: "status" }, said),
  );
}

async function report() {
  if (await reporting.run("Making a bug report", (options) => task("bug_report", {}, options)))
    download("inkd-bug-report.zip", `.${BENCH}/bug-report`);
}

export function bugReportControls() {
  const words = "It holds nothing private, and nothing is sent. Reports from real printers help most, good or bad.";
  const controls = box("buttons", button("report", "Download a bug report", report), text("soft", words));
  return box("stack", controls, reporting.view());
}

/** @param {File} file */
async function restore(file) {
  const unpack = async () => task("restore", { backup: hold("backup", file) });
  const done = await restoring.commit(`Reading ${file.name}`, unpack, { hasSteps: true });
  if (done) goTo({ restored: done });
}

export const restoreButton = () => fileButton("Restore a backup", restore);

/** @param {{ profiles: string[], notes: string[] }} done */
export const restored = (done) =>
  screen(
    "The backup is restored",
    text("", `Its papers: ${done.profiles.join(", ")}. Check each one's set-up, and then check it with a sheet.`),
    notes("warn", done.notes),
    box(
      "buttons",
      button("papers", "All papers", () => goTo({}), "main"),
    ),
  );
