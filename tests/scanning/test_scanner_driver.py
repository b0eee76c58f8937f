"""The inbox, an upload, and the real scanimage with no backend but the one that serves a file."""

import json
import os
import shutil
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from inkd.devices import ReadRequest
from inkd.runs.releases.curve_library import open_journal
from inkd.sheets.render import render
from rig.isolation import can_isolate, isolated
from support.printers.darkroom import wait_for
from support.printers.scanned import ScannedPress, save_scan
from support.printers.true_room import SMALL_INKS
from support.served import Served
from support.stand_ins import Person, instrument_and_sheet
from support.trials import run_foreign, write_config


def picture_of(sheet):
    return (0.1 + 0.8 * render(sheet)[::2, ::2, None] / 255) * [1.0, 0.98, 0.95]


def test_scans_come_in_any_order_under_any_name_and_others_are_left_alone(tmp_path):
    scanner, first = instrument_and_sheet(tmp_path, {"driver": "scanner"}, strips=4)
    second, inbox, person = replace(first, id="7F3K-2"), tmp_path / "scans", Person()
    assert not scanner.has_file(first.id)
    save_scan(inbox / "7F3K-1.png", picture_of(second))
    save_scan(inbox / "holiday.jpg", np.full((50, 50, 3), 0.5))
    (inbox / "notes.txt").write_text("mine")
    (inbox / "broken.tif").write_bytes(b"II*\0 and no more")
    assert scanner.read_sheet(ReadRequest(first, patience=0.5), person) is None
    assert person.count("7F3K-1.png is of another sheet, 7F3K-2") == person.count("holiday.jpg shows no marks") == 1
    assert scanner.has_file(second.id) and not scanner.has_file(first.id)

    whole = save_scan(tmp_path / "elsewhere" / "a.tif", picture_of(first)).read_bytes()
    (inbox / "Unbenannt ü").write_bytes(whole[: len(whole) // 2])
    threading.Timer(0.6, (inbox / "Unbenannt ü").write_bytes, [whole]).start()
    readings = scanner.read_sheet(ReadRequest(first, patience=20), person)
    assert not readings.scan.problem and scanner.read_sheet(ReadRequest(second), person).source != readings.source
    assert scanner.read_sheet(ReadRequest(first, (readings.source,), patience=0), person) is None
    assert len(list(inbox.iterdir())) == 5


@pytest.mark.integration
def test_an_upload_lands_in_the_inbox(tmp_path):
    config = write_config(tmp_path, second={"driver": "scanner"}, service={"listen": "127.0.0.1:0"})
    large = save_scan(tmp_path / "a.tif", np.zeros((3000, 2000, 3))).read_bytes()
    with Served(config) as served:
        assert served.request("POST", "/api/profiles/rag/scans?name=../x", large)[0] == 204
        assert served.request("POST", "/api/profiles/rag/scans", b"no picture")[0] == 422
    assert len(large) > 2**24 and [path.read_bytes() == large for path in (tmp_path / "scans").iterdir()] == [True]


@pytest.mark.integration
def test_a_check_passes_through_the_real_scanimage(tmp_path):
    if not (shutil.which("scanimage") and can_isolate()):
        pytest.skip("sane-utils is not installed, or there are no user namespaces to isolate it in")
    keys = {"inks": SMALL_INKS, "printer": {"model": "860", "driver": "folder"}}
    press = run_foreign(
        tmp_path, lambda profile: ScannedPress(profile, seed=3, noise=0.4), second={"driver": "scanner"}, **keys
    ).press
    glass = tmp_path / "glass.ppm"
    scanner = {"driver": "scanner", "device": "pnm:0", "arguments": [f"--filename={glass}"]}
    config = write_config(tmp_path, second=scanner, drying="0s", **keys)
    (tmp_path / "sane").mkdir()
    (tmp_path / "sane" / "dll.conf").write_text("pnm\n")
    Image.new("RGB", (60, 80), "white").save(glass)
    command = isolated(tmp_path, [sys.executable, "-m", "inkd", "check", "rag", "--config", config, "--json"])
    environment = os.environ | {"SANE_CONFIG_DIR": str(tmp_path / "sane")}
    log = tmp_path / "log"
    with (
        log.open("w") as errors,
        subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors
        ) as process,
    ):
        try:
            wait_for(lambda: "on the glass" in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            sheet = last_sheet(tmp_path)
            press.spoil = lambda values: Image.fromarray(np.rint(255 * values).astype(np.uint8)).save(glass)
            press.print_sheet(sheet, None)
            out, _ = process.communicate(b"\n", timeout=120)
        finally:
            process.kill()
    assert json.loads(out)["status"] == "in_tolerance", log.read_text()
    assert len(list((tmp_path / "scans").glob("scan-*.tif"))) == 2


def last_sheet(folder):
    with open_journal(folder / "state") as journal:
        return journal.sheet(journal.last_check_sheet("rag")).sheet
