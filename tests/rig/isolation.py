"""A /dev of its own for anything that may start ArgyllCMS, which reads every device there if it finds no USB."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

SCRIPT = """
set -e
dev=$1 port=$2 bystander=$3
shift 3
mount -t tmpfs -o mode=755 none "$dev"
for name in null zero urandom; do touch "$dev/$name"; mount --bind /dev/$name "$dev/$name"; done
mkdir -p "$dev/pts" "$dev/bus/usb/001"
mount -t devpts -o newinstance,ptmxmode=0666 none "$dev/pts"
ln -s pts/ptmx "$dev/ptmx"
if [ -n "$port" ]; then touch "$dev/ttyS0"; mount --bind "$port" "$dev/ttyS0"; fi
if [ -n "$bystander" ]; then touch "$dev/ttyUSB0"; mount --bind "$bystander" "$dev/ttyUSB0"; fi
mount --rbind "$dev" /dev
ulimit -c 0
trap '' HUP  # As under nohup, which must not keep Argyll alive once inkd is killed.
exec "$@"
"""


def isolated(folder, command, port="", bystander=""):
    """`command`, with no network and with the pty `port` as /dev/ttyS0. Its only other port is a `bystander`."""
    (dev := Path(folder) / ".dev").mkdir(exist_ok=True)
    return ["unshare", "-rmn", "sh", "-c", SCRIPT, "sh", str(dev), port, bystander, *map(str, command)]


@cache
def can_isolate():
    with tempfile.TemporaryDirectory() as folder:
        return (
            bool(shutil.which("unshare"))
            and not subprocess.run(isolated(folder, ["true"]), capture_output=True).returncode
        )


def argyll_is_usable():
    return bool(shutil.which("chartread")) and can_isolate()
