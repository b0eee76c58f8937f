"""The direct table driver, over the real pyserial and a pty."""

import re
from dataclasses import replace

import numpy as np
import pytest

from inkd.devices import DeviceError, ReadRequest
from rig.instruments import Spectrolino, SpectroScan
from rig.paper import Paper
from support.stand_ins import Person, instrument_and_sheet


class Bench:
    def __init__(self, folder, table):
        self.folder, self.table = folder, table
        self.configure()
        table.paper = Paper.of(self.sheet)
        self.centres = self.sheet.layout.centres(len(self.sheet.rows))
        self.truth = np.array([table.paper.spectrum(*centre) for centre in self.centres])

    def configure(self, **more):
        settings = {"driver": "spectroscan", "layout": "table", "port": self.table.port, "timeout": 2} | more
        self.driver, self.sheet = instrument_and_sheet(self.folder, settings, strips=4)

    def sight(self, request, error=0.0):
        self.table.sight(self.centres[self.sheet.locations.index(re.search(r"patch (\w+)", request)[1])] + error)
        return ""

    def teacher(self, more=None):
        return Person((more or {}) | {"sight": self.sight, "lay sheet": ""})

    def read(self, person=None):
        return self.driver.read_sheet(ReadRequest(self.sheet), person or Person())


@pytest.fixture
def bench(tmp_path):
    with SpectroScan() as table:
        bench = Bench(tmp_path, table)
        bench.driver.receive(bench.sheet, bench.teacher())
        table.requests.clear()
        yield bench


def test_once_taught_it_reads_with_nobody_present(bench):
    bench.configure()
    bench.driver.receive(bench.sheet, person := Person())
    assert "it will be read when it is dry" in person.heard[0] and not bench.table.requests
    readings = bench.read()
    assert readings.spectra == pytest.approx(bench.truth, abs=2e-6)
    assert (readings.instrument, readings.condition) == ("SpectroScan 1234", "M0")
    between_calibrations = "".join(
        r[3:5] if r.startswith(";D007") else "|" * (r == ";220907") for r in bench.table.requests
    )
    assert between_calibrations.startswith("|") and max(map(len, between_calibrations.split("|"))) == 2 * 50
    assert not bench.table.holds_paper


@pytest.mark.parametrize("slip", [(2, 0), (0, -2), (7, 0), (0, 7), (30, 30)])
def test_a_sheet_off_the_jig_is_not_read(bench, slip):
    bench.table.slip = np.array(slip, dtype=float)
    with pytest.raises(DeviceError, match="not where the jig should hold it"):
        bench.read()
    assert not bench.table.holds_paper


def test_half_a_millimetre_does_no_harm(bench):
    bench.table.slip = np.array([0.5, -0.5])
    assert bench.read().spectra == pytest.approx(bench.truth, abs=2e-6)


@pytest.mark.parametrize("lying_there", ["nothing", "another sheet"])
def test_it_waits_for_the_right_sheet(bench, lying_there):
    def put_right(_):
        bench.table.paper = right
        return ""

    right, other = bench.table.paper, replace(bench.sheet, rows=bench.sheet.layout.arrange(bench.sheet.rows, seed=1))
    bench.table.paper = Paper.of(other) if lying_there == "another sheet" else None
    assert bench.read(person := Person({"not where": put_right})).spectra == pytest.approx(bench.truth, abs=2e-6)
    assert person.count("not where") == 1


def test_a_jig_that_has_moved_is_taught_anew_and_a_bad_sighting_is_refused(bench):
    errors = [0, 7, 0, 0, 0, 0]
    bench.table.slip = np.array([5.0, 4.0])
    person = Person({"not where": "teach", "sight": lambda request: bench.sight(request, errors.pop(0)), "": ""})
    assert bench.read(person).spectra == pytest.approx(bench.truth, abs=2e-6)
    assert person.count("not spaced as the patches are") == 1


def test_passes_are_averaged_and_all_kept(bench):
    bench.configure(passes=4)
    bench.table.paper._noise = 1.0
    readings = bench.read()
    assert readings.passes.shape == (4, 136, 36)
    assert np.std(readings.spectra - bench.truth) < 0.65 * np.std(readings.passes[0] - bench.truth)


def test_a_failed_measurement_or_calibration_is_tried_again(bench):
    bench.table.faults = {";D007": [":D18007", ":garbled"], ";22": [":2532"]}
    assert bench.read().spectra == pytest.approx(bench.truth, abs=2e-6)


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ({";22": [":2532"] * 3}, "white calibration keeps failing"),
        ({";D007": [":D18007"] * 3}, "cannot measure at"),
        ({";D007": [":2504"]}, "lamp failure"),
        ({";D030": [None]}, "does not answer"),
    ],
)
@pytest.mark.slow
def test_a_lasting_fault_is_a_clear_stop(bench, faults, words):
    bench.table.faults = faults
    with pytest.raises(DeviceError, match=words):
        bench.read()
    assert not bench.table.holds_paper


def interrupt_after(table, measurements, action):
    answer = table.answer

    def counting(request):
        if sum(r.startswith(";D007") for r in table.requests) == measurements:
            return action()
        return answer(request)

    table.answer = counting


@pytest.mark.parametrize("new_filter", [False, True])
def test_unplugged_in_mid_sheet_it_keeps_the_strips_but_never_mixes_conditions(bench, new_filter):
    interrupt_after(bench.table, 100, bench.table.unplug)
    with pytest.raises(DeviceError, match="does not answer"):
        bench.read()
    with SpectroScan() as table:
        bench = Bench(bench.folder, table)
        if new_filter:
            table.filter = 5
            with pytest.raises(DeviceError, match="in M0, and cannot be finished with the SpectroScan 1234 in M2"):
                bench.read()
        else:
            assert bench.read().spectra == pytest.approx(bench.truth, abs=2e-6)
            assert sum(request.startswith(";D007") for request in table.requests) == 16 + 2 * 34


def test_the_wrong_device_or_none(tmp_path):
    with Spectrolino() as head, pytest.raises(DeviceError, match="is not a SpectroScan"):
        (bench := Bench(tmp_path, head)).read()
    bench.configure(port=str(tmp_path / "gone"))
    with pytest.raises(DeviceError, match="cannot be opened"):
        bench.read()
