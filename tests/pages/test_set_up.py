"""The set-up page's tasks. Devices are made up here; test_walks.py looks for them."""

import tomllib

import pytest

from inkd.devices import Found
from inkd.errors import InputError
from inkd.runs.locks import holding
from inkd.service.benches.changes import apply_change
from support.files.examples import write_curves

BLACKS = {"Photo Black": {"options": {"ripBlack": "PK"}}, "Matte Black": {"options": {"ripBlack": "MK"}}}
QUEUE = Found("queue Quad3880", {"queue": ("Quad3880", ""), "channels": (("K", "LK", "LLK"), "")}, blacks=BLACKS)
FOUND = {"printers": [("qtr", QUEUE)], "instruments": [("folder", Found("files", {"inbox": ("inbox", "")}))]}
NEW = {"printer": {"offer": "qtr: queue Quad3880"}, "instrument": {"offer": "folder: files", "layout": "i1"}}
VIRTUAL = {"printer": {"offer": "virtual"}, "instrument": {"offer": "virtual"}}


@pytest.fixture
def with_devices(bench, monkeypatch):
    monkeypatch.setattr("inkd.service.benches.tasks.offers.find_devices", FOUND.get)
    monkeypatch.setattr(bench.room.supervisor, "_ask_for_ink", lambda: None)
    return bench


def tables_of(bench):
    return tomllib.loads(bench.room.path.read_text())


def test_two_papers_share_the_devices_that_were_found_and_each_has_its_black(with_devices):
    bench = with_devices
    (offer,) = bench("find")["printers"]
    assert offer["blacks"]["matte"][0] == "Matte Black" and offer["blacks"]["glossy"][0] == "Photo Black"
    for name, black in (("a.b", "Matte Black"), ("é ]\\", "Photo Black")):
        bench.paper("save", "add", name, **NEW, black=black, keys={"inks": "oem-three-grey"})
    tables = tables_of(bench)
    assert list(tables["printers"]) == ["p", "quad3880"] and tables["instruments"]["folder"]["layout"] == "i1"
    assert bench("find")["printers"][0]["existing"] == "quad3880"
    assert bench.room.service.config.profile("é ]\\").printer.options.options == {"ripBlack": "PK"}
    bench.paper("save", "change", "é ]\\", black="Matte Black")
    assert tables_of(bench)["profiles"]["é ]\\"]["printer_options"] == {"options": {"ripBlack": "MK"}}


def test_no_instrument_is_looked_for_while_one_reads(with_devices):
    with holding(with_devices.room.service.config.state_dir, "instrument", "i"):
        found = with_devices("find")
    assert not found["instruments"] and not found["has_looked_for_instruments"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"paper": "glossy"}, "from the start, normally two sheets, since the profile has changed"),
        ({"inks": "seven-grey"}, "other inks"),
        ({"total_ink": 100}, "other total_ink"),
        ({"tone": "cool"}, "normally one sheet, since tone has changed"),
        ({"tolerance": {"lightness": 0.5, "tone": 1}}, "one sheet, since tolerance"),
        ({"drying": "1d"}, "before it had dried for 1"),
        ({"tolerance": {"lightness": 2, "tone": 2}}, ""),
        ({"drift_check": "7d", "page": "A3", "drying": "15m"}, ""),
    ],
)
def test_a_new_calibration_is_foretold_just_when_it_is_needed(bench, keys, words):
    before = bench.room.path.read_text()
    review = bench.paper("review", keys=keys)
    assert {change["key"] for change in review["changes"]} == set(keys) and bench.room.path.read_text() == before
    assert words in " ".join(review["warnings"]) and bool(review["warnings"]) == bool(words)
    bench.paper("save", keys=keys)
    # The curve in force keeps its own aims, so another tone asks for a calibration without casting doubt on it.
    assert bench.room.profile().health == ("unknown" if words and "tone" not in keys else "steady")
    assert bool(bench.room.status().needs) == bool(words)


@pytest.mark.parametrize(
    ("wishes", "words"),
    [
        ({"keys": {"base_curve": "/etc/x.quad"}}, "keys.base_curve"),
        ({"keys": {"target": {"wedge": "../x.txt"}}}, "keys.target"),
        ({"keys": {"printer_options": {"install_command": ["x"]}}}, "keys.printer_options"),
        ({"printer": {"offer": "virtual", "curve_dir": "/tmp"}}, "printer.curve_dir"),
        ({"instrument": {"offer": "chartread: anything"}}, "no longer found"),
        ({"curve": {"id": "../inkd.toml", "name": "x"}}, "curve.id"),
        ({"without": ["printer"]}, "without"),
        ({"keys": {"page": 'A4"\n[service]\ntoken = "x'}}, "keys.page"),
        ({"keys": {"page": 'A4" # '}}, "unknown page size"),
        ({"keys": {"drying": "soon"}}, "a number and a unit"),
        ({"keys": {"inks": "oem-three-grey", "tone": "warm"}}, "hold no toner"),
        ({"action": "add"}, "already"),
        ({"name": "nobody"}, "no paper named"),
    ],
)
def test_what_cannot_be_saved(bench, wishes, words):
    before = bench.room.path.read_bytes()
    with pytest.raises(InputError, match=words):
        bench.paper("save", **wishes)
    assert bench.room.path.read_bytes() == before


def test_a_real_instrument_is_not_given_to_the_virtual_printer(with_devices):
    with pytest.raises(InputError, match="only together"):
        with_devices.paper("review", instrument=NEW["instrument"])


def test_a_file_that_the_service_could_not_use_is_not_saved(bench):
    bench.room.path.write_text(by_hand := 'state_dir = "elsewhere"\n' + bench.room.path.read_text())
    with pytest.raises(InputError, match="state_dir"):
        bench.paper("save", keys={"page": "A3"})
    assert bench.room.path.read_text() == by_hand


def test_the_page_is_told_no_secret(bench):
    bench.room.path.write_text(bench.room.path.read_text() + 'token = "correct-horse-battery"\n')
    assert "horse" not in str([bench("papers"), bench("find"), bench.paper("review", keys={"page": "A3"})])


def test_a_curve_is_kept_beside_the_file_but_not_if_saving_fails(bench, tmp_path):
    write_curves(tmp_path)
    wishes = {"name": "own", "action": "add", "curve": bench.upload(tmp_path / "old.quad", "../../my curve.quad")}
    change = bench.prepare("save", revision=bench("papers")["revision"], **wishes, **VIRTUAL)
    bench.room.path.write_text(bench.room.path.read_text() + "# meanwhile\n")
    with pytest.raises(InputError, match="has been changed"):
        apply_change(bench.room.service, change)
    assert not list(tmp_path.glob("curves/*"))
    bench.paper("save", **wishes, **VIRTUAL)
    (kept,) = tmp_path.glob("curves/my-curve-*.quad")
    assert tables_of(bench)["profiles"]["own"]["base_curve"] == f"curves/{kept.name}"

    with pytest.raises(InputError, match=r"base_curve: <i>notes\.txt") as refusal:
        bench.paper("review", name="own", curve=bench.upload(tmp_path / "wedge.txt", "<i>notes.txt"))
    assert "bench" not in str(refusal.value).removeprefix(str(tmp_path))


def test_the_virtual_devices_go_with_their_last_paper_and_its_curves_come_back(bench):
    bench.paper("save", "add", "second", **VIRTUAL)
    bench.paper("save", "remove", "second")
    assert list(tables_of(bench)["printers"]) == ["p"]
    before = bench.room.path.read_text()
    bench.paper("save", "remove")
    assert not any(tables_of(bench).values())
    bench.room.path.write_text(before)
    bench.room.service.reload()
    assert bench.room.profile().curves


def test_the_doctors_findings_come_with_their_fixes(with_devices):
    with_devices.paper("save", "add", "real", **NEW, keys={"inks": "oem-three-grey"})
    failures = [each for each in with_devices("examine", profile="real")["findings"] if each["fix"]]
    assert "CUPS does not answer" in failures[0]["text"]


def test_a_new_papers_check_is_the_printers(bench):
    devices = {"printer": {"existing": "p"}, "instrument": {"existing": "i"}}
    bench.paper("save", "add", "pearl", keys={"drift_check": "7d"}, **devices)
    tables = tomllib.loads(bench.room.path.read_text())
    assert tables["printers"]["p"]["drift_check"] == "7d" and "drift_check" not in tables["profiles"]["pearl"]
    assert bench.room.status().printers[0].next_paper == "rag"


def test_the_page_says_what_teaches_a_scanner_but_can_name_no_program(bench, monkeypatch):
    found = FOUND | {"instruments": [("scanner", Found("a flatbed", {"inbox": ("scans", "")}))]}
    monkeypatch.setattr("inkd.service.benches.tasks.offers.find_devices", found.get)
    monkeypatch.setattr(bench.room.supervisor, "_ask_for_ink", lambda: None)
    scanner = {"offer": "scanner: a flatbed", "reference": "q13"}
    bench.paper("save", "add", "new", printer=NEW["printer"], instrument=scanner, keys={"inks": "oem-three-grey"})
    assert tables_of(bench)["instruments"]["scanner"]["reference"] == "q13"
    bench.paper("save", "change", "new", instrument={"existing": "scanner", "reference": ""})
    assert "reference" not in tables_of(bench)["instruments"]["scanner"]
    for told in ({"scan_command": ["x", "{file}"]}, {"reference": "/a/file"}):
        with pytest.raises(InputError, match=next(iter(told))):
            bench.paper("save", "change", "new", instrument={"existing": "scanner"} | told)


FOLDER = Found("another RIP", {"outbox": ("outbox", "")})
TYPED = Found("typed", {"values": ("Lab", ""), "layout": ("spot", "")})
BY_HAND = {"printer": {"offer": "folder: another RIP", "model": "R2880"}, "instrument": {"offer": "typed: typed"}}


@pytest.fixture
def by_hand(bench, monkeypatch):
    found = {"printers": [("folder", FOLDER)], "instruments": [("typed", TYPED)]}
    monkeypatch.setattr("inkd.service.benches.tasks.offers.find_devices", found.get)
    bench.paper("save", "add", "first", **BY_HAND, keys={"inks": "oem-three-grey"})
    return bench


def test_a_wrong_model_is_changed_and_a_second_printer_gets_its_own_outbox(by_hand):
    wishes = {"printer": {"existing": "r2880", "model": "3880"}}
    by_hand.paper("save", "add", "second", **BY_HAND, keys={"inks": "oem-three-grey"})
    review = by_hand.paper("review", "change", "first", **wishes)
    assert review["changes"] == [{"key": "model", "old": "R2880", "new": "3880"}]
    assert "will hold for second too" in review["warnings"][0]
    by_hand.paper("save", "change", "first", **wishes)
    another = BY_HAND | {"printer": BY_HAND["printer"] | {"is_another": True}}
    by_hand.paper("save", "add", "third", **another, keys={"inks": "oem-three-grey"})
    printers = [(table["model"], table.get("outbox")) for table in tables_of(by_hand)["printers"].values()]
    assert printers[1:] == [("3880", "outbox"), ("R2880", "outbox-2")]


@pytest.mark.parametrize("values", ["L", "density"])
def test_typed_values_may_be_lightness_alone_or_density(by_hand, values):
    keys = {"instrument": {"existing": "typed", "values": values}, "printer": {"existing": "r2880"}}
    by_hand.paper("save", "add", "toned", **keys, keys={"inks": "gcvt"})
    profile = by_hand.room.service.config.profile("toned")
    assert profile.instrument.options.values == values and not profile.is_toned


def test_a_bad_curve_is_refused_as_soon_as_it_is_chosen(bench, tmp_path):
    write_curves(tmp_path)
    curve = bench.upload(tmp_path / "old.quad")
    assert "LLK" in bench("base_curve", curve=curve)["channels"]
    with pytest.raises(InputError, match=r"old\.quad: uses M, which this printer does not have"):
        bench("base_curve", curve=curve, channels=["K", "C"])
    with pytest.raises(InputError, match=r"^wedge\.txt"):
        bench("base_curve", curve=bench.upload(tmp_path / "wedge.txt"))
