// Moving house: downloading a backup, and restoring one.

import { BENCH, hold, task, watched } from "../parts/bench.js";
import { download, fileButton } from "../parts/controls.js";
import { box, button, element, fill, notes, text } from "../parts/dom.js";

export function backUpControls() {
  const work = box("work");
  const said = element("p", { className: "soft", role: "status" });
  async function backUp() {
    /** @type {{ left_out: string[] } | null} */
    const made = await watched(work, "Making a backup", (/** @type {object} */ options) =>
      task("back_up", {}, options),
    );
    if (!made) return;
    download(`inkd-backup-${new Date().toISOString().slice(0, 10)}.tar.gz`, `.${BENCH}/backup`);
    fill(said, made.left_out.length > 0 && `It leaves out these keys of the service's: ${made.left_out.join(", ")}.`);
  }
  const words = "It holds this set-up, every curve and reading, and the print log.";
  return box("stack", box("buttons", button("backup", "Download a backup", backUp), text("soft", words)), work, said);
}

/** @param {(title: string, ...children: Node[]) => void} show @param {() => void} onward */
export function restoreButton(show, onward) {
  /** @param {File} file */
  async function restore(file) {
    const work = box("work");
    show("Restoring", work);
    const unpack = async () => task("restore", { backup: await hold("backup", file) });
    /** @type {{ profiles: string[], notes: string[] } | null} */
    const done = await watched(work, `Reading ${file.name}`, unpack, { canStop: false });
    if (!done) return onward();
    history.replaceState(null, "", "setup");
    show(
      "The backup is restored",
      text("", `Its papers: ${done.profiles.join(", ")}. Check each one's set-up, and then check it with a sheet.`),
      notes("warn", done.notes),
      box("buttons", button("papers", "All papers", onward, "main")),
    );
  }
  return fileButton("Restore a backup", restore, "");
}
