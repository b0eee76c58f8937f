"""What released versions stored. Add a sample for each new format, and never rewrite an old one."""

import json
import tarfile

import numpy as np
import pytest

from inkd.config import load_config
from inkd.durations import HOUR
from inkd.errors import InputError
from inkd.formats.model import MODEL_FILE
from inkd.models.colour.overprint_fit import predict
from inkd.separation.folder import read_plates
from inkd.separation.ink_library import LIBRARY_FILE
from inkd_drivers.cups.spooler import _Receipt
from inkd_drivers.spectroscan.jig import Jig
from inkd_drivers.stored import Stored
from inkd_drivers.tally import _Progress
from support.files.colour_charts import lab_of
from support.places import AS_DATA, STORED
from support.workroom import Workroom, open_room

ARCHIVES = sorted(STORED.glob("*.tar.xz"))


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
@pytest.mark.slow
def test_a_released_curve_can_be_checked_and_recalibrated(inkd, tmp_path, archive):
    with tarfile.open(archive) as files:
        files.extractall(tmp_path, **AS_DATA)
    status, out, _ = inkd("check", "rag", "--config", tmp_path / "inkd.toml", "--json")
    assert status == 0 and json.loads(out)["quad"].endswith("rag-v1.quad")
    status, out, log = inkd("calibrate", "rag", "--config", tmp_path / "inkd.toml", "--json")
    assert status == 0 and json.loads(out)["quad"].endswith("rag-v2.quad") and "probe" not in log


def unpacked(name, folder):
    with tarfile.open(STORED / name) as files:
        files.extractall(folder, **AS_DATA)
    return "--config", folder / "inkd.toml"


def test_a_curve_that_waited_for_approval_in_format_2_still_does(inkd, tmp_path):
    config = unpacked("awaiting-approval/format-2.tar.xz", tmp_path)
    status, _, errors = inkd("calibrate", "rag", *config)
    assert status == 3 and "inkd approve" in errors and not list(tmp_path.rglob("*v2.quad"))
    assert inkd("approve", *config)[0] == 0 and list(tmp_path.rglob("*v2.quad"))


def test_and_the_service_goes_on_with_its_job(tmp_path):
    path = unpacked("awaiting-approval/format-2.tar.xz", tmp_path)[1]
    with Workroom(path, load_config(path).printer("p").open().clock) as room:
        (need,) = room.pass_time(2 * HOUR).status().needs
        assert need.kind == "approval" and [term.version for term in room.profile().curves] == [1]
        room.commands.answer(need.id, "approve")
        assert [term.version for term in room.settle().profile().curves] == [2, 1]


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
@pytest.mark.slow
def test_one_run_is_enough_for_an_older_curve_to_outlast_its_journal(inkd, tmp_path, archive):
    config = unpacked(archive.name, tmp_path)
    assert inkd("check", "rag", *config)[0] == 0
    (tmp_path / "state/journal.sqlite").unlink()
    status, out, log = inkd("check", "rag", *config)
    assert status == 0 and "rag-v1.quad" in out and "v1 taken back" in log


@pytest.mark.slow
def test_what_one_paper_found_in_format_4_reaches_the_other_and_its_scanner_stays_paired(inkd, tmp_path):
    """rag's last check found C 14% stronger, and baryta's, by scanner, came before that."""
    config = unpacked("two-papers/format-4.tar.xz", tmp_path)
    quad = tmp_path / "state/profiles/baryta/curves/baryta-v1.quad"
    predicted = json.loads(inkd("predict", quad, "--profile", "baryta", "--json", *config)[1])
    with Workroom(config[1], load_config(config[1]).printer("p").open().clock) as room:
        profile = room.profile("baryta")
        assert room.supervisor.journal.instruments.is_scanned(profile.evidence.sheet)
    assert (profile.health, [check.state for check in profile.checks]) == ("drifted", ["steady"])
    _, out, log = inkd("check", "baryta", "--json", *config)
    assert json.loads(out)["worst_lightness"] == pytest.approx(predicted["worst_lightness"], abs=0.5)
    assert predicted["worst_lightness"] > 1.5 and "is to be read with flatbed too" not in log


def test_the_service_finds_its_paused_job_and_the_checks_in_format_2(tmp_path):
    with tarfile.open(STORED / "format-2.tar.xz") as files:
        files.extractall(tmp_path, **AS_DATA)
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
    folder, amounts = STORED / "colour-1", np.array([[0.5, 0.3, 0.7, 0.1]])
    model, library = MODEL_FILE.read(folder / "printer.model").model, LIBRARY_FILE.read(folder / "inks.json")
    assert model.lab(model.reflectance(amounts))[0] == pytest.approx([42.0, -0.42, 9.5], abs=0.01)
    assert lab_of(predict(library.papers[0], library.inks, amounts))[0] == pytest.approx(
        [45.71, -0.84, 11.92], abs=0.01
    )
    contents, plates = read_plates(folder)
    assert [plate.ink for plate in contents.plates] == ["rag M", "rag K"] and np.shape(plates) == (2, 7, 6)


def test_separations_in_format_2():
    contents, plates = read_plates(STORED / "colour-2")
    assert contents.style.keeps_chroma and contents.candidates[0].faults > 0 and np.shape(plates) == (3, 7, 6)


def test_separations_in_format_3():
    contents, plates = read_plates(STORED / "colour-3")
    assert contents.style.gives_up_hue and np.shape(plates) == (3, 7, 6)
    assert not read_plates(STORED / "colour-2")[0].style.gives_up_hue
