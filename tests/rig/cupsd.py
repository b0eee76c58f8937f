"""A private cupsd on a unix socket, with a stand-in QuadToneRIP queue and a raw one for an Epson."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from support.printers.darkroom import wait_for

HERE = Path(__file__).parent
SEARCH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
CUPS = Path("/usr/lib/cups")
INSTALLED = (
    all(shutil.which(name, path=SEARCH) for name in ("cupsd", "lpadmin")) and (CUPS / "filter/imagetoraster").exists()
)

# Jobs belong to their owners, as under Debian's own policy.
CUPSD_CONF = """
Listen {root}/cups.sock
Browsing No
BrowseLocalProtocols none
DefaultShared No
WebInterface No
DirtyCleanInterval 0
LogLevel info
<Location />
  Order allow,deny
  Allow localhost
</Location>
<Policy default>
  JobPrivateAccess default
  JobPrivateValues default
  SubscriptionPrivateAccess default
  SubscriptionPrivateValues default
  <Limit Release-Job Cancel-Job>
    Require user @OWNER @SYSTEM
    Order deny,allow
  </Limit>
  <Limit All>
    Order deny,allow
  </Limit>
</Policy>
"""
FOLDERS = {
    "ServerRoot": "etc",
    "ServerBin": "bin",
    "RequestRoot": "spool",
    "CacheDir": "cache",
    "StateDir": "state",
    "TempDir": "tmp",
}
# The filter may run as another user, to whom this Python is closed. So it only hands on the curve with the raster.
FILTER = """#!/bin/sh
if [ -e {root}/controls/filter-fails ]; then echo "ERROR: The filter broke" >&2; exit 1; fi
curve=$(echo " $5 " | sed -n 's/.* ripCurve1=\\([^ ]*\\) .*/\\1/p')
if [ -n "$curve" ]; then cat "{root}/curves/$curve.quad" || exit 1; fi
echo END OF CURVE
cat $6
"""


class Cupsd:
    def __init__(self):
        # Not pytest's folder: a socket's path is short, and the filters' user must get in.
        self.root = root = Path(tempfile.mkdtemp(prefix="inkd-cups-", dir="/tmp"))
        root.chmod(0o755)
        self.socket, self.tray, self.curves = str(root / "cups.sock"), root / "tray", root / "curves"
        self.environment = os.environ | {"CUPS_SERVER": self.socket, "PATH": SEARCH}
        for folder in (*FOLDERS.values(), "log", "bin/filter", "bin/backend", "tray", "curves", "controls"):
            (root / folder).mkdir(mode=0o755)
        (root / "tmp").chmod(0o1777)  # The image filter swaps large pages there.
        (root / "bin/daemon").symlink_to(CUPS / "daemon")
        for stock in (CUPS / "filter").iterdir():
            (root / "bin/filter" / stock.name).symlink_to(stock)
        python = (
            f"#!/bin/sh\nRIG={root} PYTHONPATH={HERE.parent} CUPS_SERVER={self.socket} exec {sys.executable} -m rig."
        )
        self._script("bin/filter/standin", FILTER.format(root=root), 0o755)
        self._script("bin/backend/rig", python + 'backend "$@"\n', 0o700)  # Which makes cupsd run it as itself.
        self._script("quadcurves", python + 'quadcurves "$@"\n', 0o755)
        files = {key: root / name for key, name in FOLDERS.items()} | {"Printcap": root / "printcap"}
        files |= {f"{log}Log": root / "log" / log.lower() for log in ("Error", "Access", "Page")}
        (root / "etc/cups-files.conf").write_text("".join(f"{key} {path}\n" for key, path in files.items()))
        (root / "etc/cupsd.conf").write_text(CUPSD_CONF.format(root=root))

    def _script(self, name, text, mode):
        (self.root / name).write_text(text)
        (self.root / name).chmod(mode)

    def __enter__(self):
        self.start()
        self.run(self.root / "quadcurves", "Quad3880")
        self.run("lpadmin", "-p", "Quad3880", "-E", "-v", "rig:/qtr", "-o", "printer-error-policy=abort-job")
        self.run("lpadmin", "-p", "Epson", "-E", "-v", "rig:/EPSON/Stylus%20Pro%203880")
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.root)

    def start(self):
        command = ["cupsd", "-f", "-c", self.root / "etc/cupsd.conf", "-s", self.root / "etc/cups-files.conf"]
        self._process = subprocess.Popen(command, env=self.environment)
        wait_for(lambda: "is running" in self.run("lpstat", "-r", check=False))

    def stop(self):
        self._process.terminate()
        self._process.wait(20)

    def run(self, *command, check=True):
        environment = self.environment | {"LC_ALL": "C"}
        return subprocess.run(command, env=environment, check=check, capture_output=True, text=True).stdout

    def control(self, name):
        """A file whose presence, or content, makes the printer misbehave."""
        return self.root / "controls" / name

    def printed(self):
        """One folder for each sheet that came out, oldest first."""
        return sorted(self.tray.glob("[0-9]*"))

    def qtr(self, **more):
        command = [str(self.root / "quadcurves"), "{queue}"]
        table = {"driver": "qtr", "queue": "Quad3880", "server": self.socket, "model": None}
        return table | {"curve_dir": str(self.curves), "install_command": command} | more

    def gutenprint(self, **more):
        return {"driver": "gutenprint", "queue": "Epson", "server": self.socket, "model": "3880"} | more
