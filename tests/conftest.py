import ctypes.util
import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

SHARED = Path(os.environ.get("INKD_SHARED", Path(__file__).parents[2] / "shared"))


@pytest.fixture
def shared():
    """Other people's measurements, which are read in place and are not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip(f"real measurement files not found in {SHARED}; set INKD_SHARED")
    return SHARED


@pytest.fixture(autouse=True, scope="session")
def pure_work_is_done_once():
    from support.remembering import remember_pure_work

    with pytest.MonkeyPatch.context() as patch:
        remember_pure_work(patch)
        gc.freeze()  # Or each full collection would go through every library again.
        yield


@pytest.fixture(autouse=True)
def charts_are_drawn_only_to_be_looked_at(request, monkeypatch):
    """All of inkd's own work on a chart is done. Only matplotlib's drawing of it is left out."""
    if not request.node.get_closest_marker("charts"):
        monkeypatch.setattr("inkd.report.plots._svg", lambda _: b"<svg/>")


@pytest.fixture(params=["twin", "classic"])
def method(request):
    return request.param


@pytest.fixture
def inkd(capsys):
    """Runs the command in this process, and gives its exit status, output and errors."""
    from inkd.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and item.get_closest_marker("integration"):
        report.outcome = "failed"
        report.longrepr = f"An integration test may not be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def no_real_devices(monkeypatch, tmp_path):
    """Whatever a test does, it cannot fall back on this machine's own CUPS or USB."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))  # Where ICC profiles are installed.
    monkeypatch.setenv("CUPS_SERVER", str(tmp_path / "no-cups.sock"))
    monkeypatch.setattr("inkd_drivers.argyll.session._USB_FOLDERS", ())
    for backend in ("libusb1", "openusb", "libusb0"):
        monkeypatch.setattr(f"usb.backend.{backend}.get_backend", lambda: None)


@pytest.fixture
def cups():
    from rig.cupsd import INSTALLED, Cupsd

    if not INSTALLED:
        pytest.skip("CUPS and its filters are not installed")
    with Cupsd() as server:
        yield server


@pytest.fixture
def argyll():
    from rig.isolation import argyll_is_usable

    if not argyll_is_usable():
        pytest.skip("ArgyllCMS is not installed, or there are no user namespaces to isolate it in")


@pytest.fixture
def gutenprint():
    if not ctypes.util.find_library("gutenprint"):
        pytest.skip("Gutenprint is not installed")


@pytest.fixture
def studio(tmp_path, inkd):
    from support.studio import open_studio

    with open_studio(tmp_path, inkd) as opened:
        yield opened
