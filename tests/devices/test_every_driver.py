"""What every driver must do, run over all of them."""

import re

import pytest

from inkd.devices import Instrument, Printer, driver_names
from inkd.errors import InputError
from inkd.sheets.layout import Layout
from rig.hands import Hands
from rig.instruments import Spectrolino, SpectroScan
from support.printers.darkroom import Darkroom, start_inkd
from support.stand_ins import Person, instrument_and_sheet, printer_and_sheet
from support.trials import write_config

pytestmark = pytest.mark.integration

REQUIRED = {"qtr": {"queue": "Quad3880"}, "gutenprint": {"queue": "Epson"}, "spectroscan": {"port": "/dev/null"}}
REQUIRED |= {"densitometer": {"port": "/dev/null"}}
# Each has whole runs of its own in tests/scanning.
READ_WITHOUT_THE_RIG = {"densitometer", "scanner", "typed"}
PAIRS = [
    ("virtual", "virtual"),
    ("folder", "folder"),
    ("qtr", "chartread"),
    ("qtr", "spotread"),
    ("gutenprint", "spectroscan"),
]


def printer_table(request, driver):
    if driver == "gutenprint":
        request.getfixturevalue("gutenprint")
    return getattr(request.getfixturevalue("cups"), driver)() if driver in REQUIRED else {"driver": driver}


def test_the_pairs_cover_every_driver():
    assert [sorted(set(names)) for names in zip(*PAIRS, strict=True)] == [
        driver_names("printers"),
        sorted(set(driver_names("instruments")) - READ_WITHOUT_THE_RIG),
    ]


@pytest.mark.parametrize(
    ("role", "driver"), [(role, name) for role in ("printers", "instruments") for name in driver_names(role)]
)
def test_it_opens_without_touching_a_device_and_refuses_unknown_keys(tmp_path, role, driver):
    opener, protocol = (printer_and_sheet, Printer) if role == "printers" else (instrument_and_sheet, Instrument)
    table = {"driver": driver} | REQUIRED.get(driver, {})
    device, _ = opener(tmp_path, table)
    assert all(callable(getattr(device, name)) for name in vars(protocol) if not name.startswith("_"))
    with pytest.raises(InputError, match="colour: unknown key"):
        opener(tmp_path, table | {"colour": 1})


@pytest.mark.parametrize("driver", driver_names("printers"))
def test_asked_again_by_a_new_process_a_printer_prints_nothing(request, tmp_path, driver):
    table, output = printer_table(request, driver), []
    tray = request.getfixturevalue("cups").tray if driver in REQUIRED else tmp_path
    for _ in range(2):
        printer, sheet = printer_and_sheet(tmp_path, table, strips=1)
        printer.print_sheet(sheet, Person())
        found = [path for pattern in ("*/job", "outbox/*.tif", "**/sheets/*") for path in tray.glob(pattern)]
        output.append({path: path.stat().st_mtime_ns for path in found})
    assert len(output[0]) == 1 and output[0] == output[1]


@pytest.mark.parametrize(("printer", "instrument"), PAIRS)
def test_the_doctor_finds_all_well_and_proves_the_print_path(request, tmp_path, printer, instrument):
    layout = "spot" if instrument == "spotread" else "table"
    keys = {"spectroscan": {"port": "/dev/ttyS0"}, "virtual": {}, "folder": {}}.get(
        instrument, {"device": "/dev/ttyS0"}
    )
    reader = {"driver": instrument, "layout": layout} | keys
    config = write_config(tmp_path, printer=printer_table(request, printer), instrument=reader, drying="0s")
    command = ("doctor", "--print", "--config", config)
    if printer in REQUIRED:
        request.getfixturevalue("argyll")
        with Spectrolino() if instrument == "spotread" else SpectroScan() as emulator:
            hands = Hands(tmp_path, emulator, Layout.of(layout, "A4"), request.getfixturevalue("cups"))
            status, out, log = hands.inkd(*command)
    else:
        with Darkroom(tmp_path), start_inkd(*command) as process:
            (out, log), status = process.communicate(timeout=60), process.returncode
    assert status == 0, out + log
    assert "pixel values arrive unchanged" in out and "FAIL" not in out
    assert int(re.search(r"\((\d+) patches\)", log)[1]) < 110
