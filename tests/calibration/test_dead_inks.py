"""Sheets with so little ink that they are given up unread, or that no single clog explains."""

import numpy as np

from inkd.devices import Readings
from inkd_drivers.virtual import VirtualInstrument
from support.trials import run_virtual, write_config
from support.workroom import open_room


def giving_up(patch):
    def read_sheet(self, request, operator):
        return Readings(np.full((len(request.sheet.rows), 3), np.nan), given_up="clog")

    patch.setattr(VirtualInstrument, "read_sheet", read_sheet)


def test_it_stops_a_calibration_before_another_sheet_and_a_check_as_a_clog(inkd, tmp_path, monkeypatch):
    config = ("rag", "--config", write_config(tmp_path))
    with monkeypatch.context() as patch:
        giving_up(patch)
        status, out, log = inkd("calibrate", *config)
    assert status == 3 and "clog" in out and "nozzle check" in " ".join(out.split()) and log.count(" printed;") == 1
    status, _, log = inkd("calibrate", *config)
    assert status == 0 and "a reprint" in log

    with monkeypatch.context() as patch:
        giving_up(patch)
        status, out, _ = inkd("check", *config)
    assert status == 3 and "clog" in out
    with open_room(config[-1]) as room:
        assert room.profile().health == "starved"
    assert inkd("history", *config)[0] == inkd("check", *config)[0] == 0


def test_a_check_without_any_of_its_dark_inks_is_a_clog_too(tmp_path):
    run_virtual(tmp_path)
    dead = {"kind": "dead_channel", "channels": ["K", "Y", "LK", "C", "M"], "flow": 0}
    outcome = run_virtual(tmp_path, "check", printer={"faults": [dead]}).outcome
    assert outcome.cause == "dead_channel" and "perhaps others" in outcome.message
