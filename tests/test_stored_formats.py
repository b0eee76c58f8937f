"""What released versions stored. Add a sample for each new format, and never rewrite an old one."""

import json
import tarfile
from pathlib import Path

import numpy as np
import pytest

from colour_charts import lab_of
from inkd.errors import InputError
from inkd.formats.model import MODEL_FILE
from inkd.models.overprint_fit import predict
from inkd.separation.folder import read_plates
from inkd.separation.library import LIBRARY_FILE
from inkd_drivers.cups.spooler import _Receipt
from inkd_drivers.spectroscan.jig import Jig
from inkd_drivers.stored import Stored
from inkd_drivers.tally import _Progress
from workroom import open_room

ARCHIVES = sorted((Path(__file__).parent / "stored").glob("*.tar.xz"))


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_a_released_curve_can_be_checked_and_recalibrated(inkd, tmp_path, archive):
    with tarfile.open(archive) as files:
        files.extractall(tmp_path, filter="data")
    status, out, _ = inkd("check", "rag", "--config", tmp_path / "inkd.toml", "--json")
    assert status == 0 and json.loads(out)["quad"].endswith("rag-v1.quad")
    status, out, log = inkd("calibrate", "rag", "--config", tmp_path / "inkd.toml", "--json")
    assert status == 0 and json.loads(out)["quad"].endswith("rag-v2.quad") and "probe" not in log


def test_the_service_finds_its_paused_job_and_the_checks_in_format_2(tmp_path):
    with tarfile.open(Path(__file__).parent / "stored/format-2.tar.xz") as files:
        files.extractall(tmp_path, filter="data")
    with open_room(tmp_path / "inkd.toml") as room:
        profile = room.profile()
    assert [(job.kind, job.step) for job in profile.jobs] == [("dry-test", "paused")]
    assert [check.state for check in profile.checks] == ["steady"]


@pytest.mark.parametrize(
    ("kind", "record"),
    [
        (_Receipt, {"name": "inkd 7F3K-1 a1b2c3", "user": "lp", "job": 12, "done": False}),
        (Jig, {"turn": [[0, -1], [1, 0]], "shift": [4, 219]}),
        (_Progress, {"wavelengths": [400], "spectra": [[[0.5]]], "instrument": "Spectrolino", "condition": "M0"}),
    ],
)
def test_the_drivers_records_in_format_1(tmp_path, kind, record):
    (path := tmp_path / "record.json").write_text(json.dumps({"format": 1, "record": record}))
    read = Stored(path, kind).read()
    assert all(np.array_equal(getattr(read, key), value) for key, value in record.items())
    path.write_text(json.dumps({"format": 99, "record": record}))
    with pytest.raises(InputError, match="newer inkd"):
        Stored(path, kind).read()


def test_a_model_an_ink_library_and_separations_in_format_1():
    folder, amounts = Path(__file__).parent / "stored/colour-1", np.array([[0.5, 0.3, 0.7, 0.1]])
    model, library = MODEL_FILE.read(folder / "printer.model").model, LIBRARY_FILE.read(folder / "inks.json")
    assert model.lab(model.reflectance(amounts))[0] == pytest.approx([42.0, -0.42, 9.5], abs=0.01)
    assert lab_of(predict(library.papers[0], library.inks, amounts))[0] == pytest.approx(
        [45.71, -0.84, 11.92], abs=0.01
    )
    contents, plates = read_plates(folder)
    assert [plate.ink for plate in contents.plates] == ["rag M", "rag K"] and np.shape(plates) == (2, 7, 6)
