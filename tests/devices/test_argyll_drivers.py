"""The real chartread and spotread, reading emulated instruments. Each runs in a process with a /dev of its own."""

import signal

import pytest

from rig.bench import Bench, once
from rig.instruments import Dtp41, Spectrolino, SpectroScan

pytestmark = [pytest.mark.integration, pytest.mark.usefixtures("argyll")]


def test_strips_with_a_misread_an_expired_calibration_and_the_wrong_strip(tmp_path):
    with Dtp41() as reader:
        bench = Bench(tmp_path, reader, 3, driver="chartread")
        reader.faults["RM"] = ["<27>", "<28>"]

        def feed_the_wrong_strip():
            reader.strip = bench.sheet.layout.centres(15)
            return ""

        bench.assert_read(once("read strip C", feed_the_wrong_strip), within=0.1)
    for words in ("misread: Bad reading", "the calibration has expired", "looked like strip A, not C"):
        assert bench.log.count(words) == 1
    assert (bench.readings["instrument"], bench.readings["condition"]) == ("X-Rite DTP41", "M0")
    assert bench.readings["spectra"].shape == (45, 31)


def test_strips_beside_older_ones_are_asked_for_by_their_own_letters(tmp_path):
    with Dtp41() as reader:
        bench = Bench(tmp_path, reader, 3, "shared", driver="chartread")
        bench.assert_read(within=0.1)
    assert "read strip D of sheet 7F3K-1 (D to F)" in bench.log and "strip A" not in bench.log


def test_strips_survive_a_kill_and_an_unplugged_instrument(tmp_path):
    with Dtp41() as reader:
        bench = Bench(tmp_path, reader, 3, driver="chartread")
        bench.hands.uses_button = True
        assert bench.read(once("read strip B", lambda: bench.hands.process.kill() or False)) == -signal.SIGKILL
        assert bench.read(once("read strip C", lambda: reader.unplug() or "")) == 3
        assert "read strip A" not in bench.log and "stopped answering" in bench.log
    with Dtp41() as reader:
        bench = Bench(tmp_path, reader, 3, driver="chartread")
        bench.assert_read(within=0.1)
    assert bench.log.count("read strip") == bench.log.count("read strip C") == 1


def test_spot_by_spot_with_a_failed_calibration_a_misread_and_a_step_back(tmp_path):
    with Spectrolino() as head:
        bench = Bench(tmp_path, head, 1, driver="spotread", layout="spot", passes=2)
        head.faults = {";22": [":2532"], ";20": [":250E"]}
        bench.assert_read(once("patch A4", lambda: "back"))
    assert "white tile" in bench.log and "the calibration failed" in bench.log and "misread" in bench.log
    assert bench.log.count("read patch A3 ") == 3
    assert bench.readings["passes"].shape == (2, 15, 36) and bench.readings["instrument"] == "Spectrolino"


def test_a_lamp_failure_is_a_clear_stop_and_the_patches_are_kept(tmp_path):
    with Spectrolino() as head:
        bench = Bench(tmp_path, head, 1, driver="spotread", layout="spot")
        assert bench.read(once("patch A9", lambda: head.faults.update({";20": [":2504"]}))) == 3
        assert "lamp failure" in bench.log
        bench.hands.uses_button = True
        bench.assert_read()
    assert bench.log.count("read patch") == 7


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"driver": "chartread"}, "No instrument answers on that port"),
        ({"driver": "spotread", "timeout": 2}, "spotread has not moved for 2 s"),
        ({"driver": "spotread", "device": "ColorMunki"}, "no instrument 'ColorMunki'; its ports are: /dev/ttyS0"),
    ],
    ids=["silent", "hung", "absent"],
)
def test_no_instrument_is_a_clear_stop(tmp_path, table, words):
    with Spectrolino() as head:
        head.silent = True
        bench = Bench(tmp_path, head, 1, **table)
        assert bench.read() == 3
    assert words in bench.log


def test_chartread_with_a_spot_instrument_names_the_other_driver(tmp_path):
    with Spectrolino() as head:
        bench = Bench(tmp_path, head, 1, driver="chartread")
        assert bench.read() == 3
    assert 'driver = "spotread"' in bench.log


def test_the_direct_driver_and_argyll_agree_on_one_table(tmp_path):
    spectra = {}
    with SpectroScan() as table:
        table.filter = 5
        for driver, keys in (
            ("chartread", {"condition": "M2"}),
            ("spectroscan", {"device": None, "port": "/dev/ttyS0"}),
        ):
            (folder := tmp_path / driver).mkdir()
            bench = Bench(folder, table, 3, driver=driver, layout="table", **keys)
            bench.assert_read()
            assert bench.readings["condition"] == "M2"
            spectra[driver] = bench.readings["spectra"]
    assert spectra["chartread"] == pytest.approx(spectra["spectroscan"], abs=2e-6)


def test_a_table_that_had_to_retry_is_not_believed(tmp_path):
    with SpectroScan() as table:
        bench = Bench(tmp_path, table, 2, driver="chartread", layout="table")
        table.faults[";D007"] = [":D18007"] * 5
        bench.assert_read()
    assert "cannot be trusted" in bench.log and bench.log.count("lay sheet") == 2


def test_a_table_with_another_filter_than_configured(tmp_path):
    with SpectroScan() as table:
        table.filter = 5
        bench = Bench(tmp_path, table, 2, driver="chartread", layout="table")
        assert bench.read() == 3
    assert "filter on the instrument" in bench.log
