"""Giving the rendering process an order, and taking its answer."""

import json
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from inkd.devices import DeviceError
from inkd.errors import InputError
from inkd_drivers.recorder import record

_DRIVERS = {"1430": "escp2-artisan1430", "15000": "escp2-xp15000"}
_TIMEOUT = 3600


def driver_for(model: str) -> str:
    return _DRIVERS.get(model, f"escp2-{model.lower()}")


def ask_child(folder: Path, order: Mapping[str, object]) -> Any:
    (folder / "order.json").write_text(json.dumps(order))
    (folder / "answer.json").unlink(missing_ok=True)
    command = [sys.executable, "-P", "-m", "inkd_drivers.gutenprint.child", str(folder)]
    try:
        child = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIMEOUT)
        said = child.stderr.decode(errors="replace").strip().splitlines()[-1:] or [f"status {child.returncode}"]
    except subprocess.TimeoutExpired:
        said = ["it did not finish"]
    if not (folder / "answer.json").exists():
        raise DeviceError(
            f"Gutenprint crashed, and nothing was printed ({said[0]}). Check the free space, or try another resolution."
        )
    answer = json.loads((folder / "answer.json").read_text())
    record("gutenprint", {"order": {key: order[key] for key in order if key != "quad"}, "answer": answer})
    if "error" in answer:
        raise InputError(answer["error"])
    return answer
