"""Size and copies, the log of what was printed, printing it again, and printing from the page."""

import csv
import hashlib
import json
import shutil

import numpy as np
import pytest

from inkd.durations import HOUR
from inkd.errors import DeviceError, InputError
from support.pages.bench import Bench


def prints_of(studio):
    return json.loads(studio.command("history", "rag", "--json")[1])["profiles"][0]["prints"]


def test_a_print_is_logged_with_all_that_made_it_and_outlasts_the_journal(printing):
    printing.drift(-12).run("check")
    assert printing.print("--size", "12in", "--page", "a3", "--copies", "2", "--match", "screen")[0] == 0
    first, second = printing.pictures
    _, top, _, bottom = first.inked_box()
    assert (bottom - top, first.stock.layout.page) == (12 * 360, (297, 420)) and first.id != second.id
    (printing.state / "journal.sqlite").unlink()
    (entry,) = prints_of(printing)
    assert entry["sha256"] == hashlib.sha256(printing.photo.read_bytes()).hexdigest()
    assert entry["text"] == "dunes.tif, 30.5 × 20.3 cm on A3, 2 copies, v1, matched to the screen; health drifted"
    assert entry["text"] in printing.command("history")[1]


def test_a_size_that_does_not_fit_is_refused_with_one_that_does(printing):
    status, _, errors = printing.print("--size", "30cm")
    assert status == 2 and "Use 24.6 cm or less" in errors and not prints_of(printing)
    assert printing.print("--size", "24,6 cm")[0] == 0


def test_only_the_copies_that_reached_the_printer_count(printing):
    def jam(picture, _):
        if picture.id.endswith("-3"):
            raise DeviceError("Jammed.")

    printing.room.print_picture = jam
    assert printing.print("--copies", "5")[0] == 3 and "2 of 5 copies" in prints_of(printing)[0]["text"]


def test_names_stay_text_in_the_csv(printing):
    names = ['=HYPERLINK("x"),1.tif', "+a;@b.tif", "Dünen 1.tif"]
    for name in names:
        printing.wait(60).print(file=shutil.copy(printing.photo, printing.folder / name))
    printing.command("history", "--prints", path := printing.folder / "log.csv")
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["file"] for row in rows] == [f"'{names[0]}", "'+a;'@b.tif", names[2]]
    assert (rows[0]["curve"], rows[0]["matching"], rows[0]["health"]) == ("v1", "values", "steady")


def test_again_takes_the_settings_but_not_another_file_or_another_look(printing):
    printing.print("--size", "10cm", "--match", "screen", "--copies", "2")
    again = "--again", prints_of(printing)[0]["id"]
    assert printing.print(*again)[0] == 0 and len(printing.pictures) == 3
    assert np.array_equal(printing.pictures[0].page, printing.pictures[2].page)
    (edited := printing.folder / "edited.tif").write_bytes(printing.photo.read_bytes() + b"\0")
    assert "is not the file of that print" in printing.print(*again, file=edited)[2]
    printing.edit(target="g").run("calibrate")
    status, _, errors = printing.print(*again)
    assert status == 2 and "inkd calibrate rag --like v1" in errors and len(printing.pictures) == 3
    printing.run("calibrate", "--like", "v1")
    assert printing.print(*again)[0] == 0
    assert "has no print '../x'" in printing.print("--again", "../x")[2]


def test_the_page_prints_what_it_showed_ahead_of_a_drying_sheet_and_through_a_restart(printing):
    bench = Bench(service := printing.serve())
    order = {"profile": "rag", "picture": bench.upload(printing.photo, "<b>dunes.tif"), "size": 150, "copies": 2}
    proof = bench("soft_proof", **order)
    assert (proof["width"], proof["height"], proof["tagged"]) == (150, 100, "Gamma 2.2")
    assert proof["notes"][0].startswith("<b>dunes.tif has the profile") and "“As on the screen”" in proof["notes"][0]
    with pytest.raises(InputError, match="Another curve has come into force"):
        bench("queue_print", **order, version=7)

    service.commands.start("rag", "check")
    service.settle()
    for _ in range(2):
        service.commands.start("rag", **bench("queue_print", **order, version=1))
    shutil.rmtree(bench.folder)
    service = printing.serve()
    assert len(printing.pictures) == 4 and [job.kind for job in service.profile().jobs] == ["check"]
    assert [(each["file"], each["copies"]) for each in prints_of(printing)] == [("<b>dunes.tif", 2)] * 2
    assert not list((printing.state / "to-print").iterdir())
    assert printing.wait(2 * HOUR).service.profile().checks
