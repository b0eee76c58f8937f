"""A death before and after every write, in turn."""

from contextlib import suppress
from pathlib import Path

import pytest

from inkd.formats.curves.quad import read_quad
from inkd.runs.journal.store import Journal
from support.printers.darkroom import Darkroom
from support.trials import write_config

WRITES = ["start_run", "add_sheet", "mark_printed", "add_readings", "add_inspection", "close_sheet", "end_run"]


class Death(BaseException):
    pass


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.slow
def test_dying_at_every_write_loses_nothing_and_repeats_nothing(tmp_path, inkd, monkeypatch, when):
    survived = set()

    def fatal(function, place):
        def dies_once(*arguments):
            key = place(*arguments)
            if key in survived:
                return function(*arguments)
            survived.add(key)
            if when == "after":
                function(*arguments)
            raise Death

        return dies_once

    for name in WRITES:
        write = fatal(getattr(Journal, name), lambda journal, *_, name=name: (name, journal.count_sheets()))
        monkeypatch.setattr(Journal, name, write)
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", fatal(replace, lambda _, target: target))

    config, status = write_config(tmp_path, driver="folder", drying="0s", inks="oem-three-grey"), None
    with Darkroom(tmp_path) as room:
        room.press.absorption[7] = room.press.absorption[5]
        while status is None:
            with suppress(Death):
                status, out, _ = inkd("calibrate", "rag", "--config", config)

    assert status == 0 and f"after {len(room.printed)} sheets" in out
    assert len(survived) > 9 * len(room.printed)
    assert [sheet[5:] for sheet in room.printed] == [str(n + 1) for n in range(len(room.printed))]
    (released,) = tmp_path.glob("state/profiles/rag/curves/*.quad")
    assert read_quad(released).counts.any()
    assert not list(tmp_path.rglob("*.part"))

    monkeypatch.setattr(Path, "replace", replace)
    assert inkd("print", "bulls-eye", "--profile", "rag", "--config", config)[0] == 0
    (picture,) = (tmp_path / "outbox").glob("print-*.tif")
    assert (read_quad(picture.with_suffix(".quad")).counts == read_quad(released).counts).all()
