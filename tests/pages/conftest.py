import shutil

import pytest

from inkd.clock import SystemClock
from support.pages.bench import Bench
from support.trials import run_virtual
from support.workroom import Workroom


@pytest.fixture(scope="session")
def calibrated_folder(tmp_path_factory):
    run_virtual(folder := tmp_path_factory.mktemp("calibrated"))
    return folder


@pytest.fixture
def bench(calibrated_folder, tmp_path, monkeypatch):
    """Beside a service whose profile "rag" has one curve. No real device is looked for."""
    monkeypatch.setattr("inkd.service.benches.tasks.offers.find_devices", lambda role: [])
    shutil.copytree(calibrated_folder, tmp_path, dirs_exist_ok=True)
    with Workroom(tmp_path / "inkd.toml", SystemClock(), speed=None) as room:
        yield Bench(room)
