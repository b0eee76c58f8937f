import base64
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from inkd.curves.quad import Quad
from inkd.formats.curves.quad import format_quad, read_quad
from support.places import PROJECT
from support.trials import write_config


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.charts
def test_the_demo_releases_a_curve_with_a_self_contained_report(inkd, tmp_path):
    status, out, err = inkd("demo", "--out", tmp_path / "new folder", "--json")
    result = json.loads(out)
    assert (status, result["status"]) == (0, "released")
    assert (result["sheets"], result["patches"]) == (2, 285)
    assert Path(result["quad"]).is_absolute() and len(read_quad(Path(result["quad"])).channels) == 8
    assert "dry at" in err

    page = Page(result["report"])
    assert len(page.links) >= 9 and all(link.startswith("data:image/") for link in page.links)
    charts = [base64.b64decode(link.partition(",")[2]) for link in page.links if "svg" in link[:30]]
    assert len(charts) >= 6 and all(b"<path" in chart for chart in charts)
    places = [page.text.index(words) for words in ("Your curve is ready", "The inks", "The curve\n", "Bull's eye")]
    assert places == sorted(places)


@pytest.mark.charts
@pytest.mark.slow
def test_the_bad_day_example_ends_well_and_reports_each_fault(inkd, tmp_path):
    config = shutil.copy(PROJECT / "config/virtual.toml", tmp_path)
    status, out, _ = inkd("calibrate", "bad-day", "--config", config, "--json")
    assert status == 0
    text = Page(json.loads(out)["report"]).text
    for words in ("colour-managed", "read backwards", "another sheet", "Channel M delivers", "Misread at"):
        assert words in text


@pytest.mark.parametrize(
    ("settings", "exit_status"),
    [
        ({"max_sheets": 1}, 1),
        ({"tone": 9}, 1),
        ({"black_point": 5}, 2),
        ({"printer": {"faults": [{"kind": "dead_channel", "channels": ["M"]}]}}, 3),
        ({"instrument": {"faults": [{"kind": "wrong_sheet", "readings": 9}]}}, 3),
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_failed_run_has_a_report_and_no_curve(inkd, tmp_path, settings, exit_status):
    status, out, _ = inkd("calibrate", "rag", "--config", write_config(tmp_path, **settings), "--json")
    result = json.loads(out)
    assert (status, result["status"], result["quad"]) == (exit_status, "failed", None)
    assert result["message"] in Page(result["report"]).text


@pytest.mark.slow
def test_a_name_stays_text_and_check_reports_drift(inkd, tmp_path):
    name = "<script>x</script>'; DROP TABLE runs; ../ü"
    assert inkd("calibrate", name, "--config", write_config(tmp_path, name=name))[0] == 0
    config = write_config(tmp_path, name=name, printer={"drift": {"M": -15}})
    status, out, _ = inkd("check", name, "--config", config, "--json")
    result = json.loads(out)
    assert (status, result["status"]) == (1, "drifted")
    assert re.fullmatch(r"[\w-]{1,40}", Path(result["quad"]).stem, re.ASCII)
    page = Page(result["report"])
    assert "script" not in page.tags and name in page.text


def test_errors_are_one_line_and_json_stays_json(inkd, tmp_path):
    config = write_config(tmp_path)
    for arguments, words in (
        (("calibrate", "rg", "--config", config), "Did you mean 'rag'?"),
        (("check", "rag", "--config", config), "no released curve"),
        (("calibrate", "rag", "--config", tmp_path / "none.toml"), "none.toml: no such"),
        (("demo", "--out", config), "inkd.toml"),
    ):
        status, out, err = inkd(*arguments, "--json")
        assert (status, json.loads(out)["status"], err.count("\n")) == (2, "failed", 1)
        assert words in err


@pytest.mark.slow
def test_a_fresh_run_is_continued_without_the_flag_and_says_so(inkd, tmp_path):
    config = write_config(tmp_path, printer={"faults": [{"kind": "colour_managed", "sheets": [2, 3, 4, 5]}]})
    status, stopped, log = inkd("calibrate", "rag", "--config", config, "--fresh", "--json")
    assert status == 3 and "to continue this run later, leave it out" in log
    status, resumed, _ = inkd("calibrate", "rag", "--config", config, "--json")
    assert status == 0 and json.loads(resumed)["run"] == json.loads(stopped)["run"]


def test_a_damaged_journal_is_named_and_left_alone(inkd, tmp_path):
    (tmp_path / "state").mkdir()
    (journal := tmp_path / "state/journal.sqlite").write_text("not a database, but precious" * 20)
    status, _, err = inkd("calibrate", "rag", "--config", write_config(tmp_path))
    assert status == 3 and "journal.sqlite" in err
    assert "precious" in journal.read_text()


def test_readings_prints_csv_that_it_can_read_again(inkd, tmp_path):
    (path := tmp_path / "wedge.txt").write_text("GRAY LAB_L\n100 18\n0 95\n50 60\n50 61\n")
    expected = "blackness,L,a,b\n0.000,95.000,,\n50.000,60.500,,\n100.000,18.000,,\n"
    assert inkd("readings", path) == (0, expected, "")
    path.write_text(expected)
    assert inkd("readings", path)[1] == expected


@pytest.fixture
def ramp(tmp_path):
    (path := tmp_path / "base.quad").write_text(format_quad(Quad(("K",), 200 * np.arange(256)[:, None])))
    return path


def test_linearize_lightens_a_dark_middle_in_either_direction(inkd, tmp_path, ramp):
    wedge, out = tmp_path / "wedge.txt", tmp_path / "new.quad"
    for rows, flags in (("0 95\n25 55\n50 35\n100 15", ()), ("100 95\n75 55\n50 35\n0 15", ("--reverse",))):
        wedge.write_text(f"GRAY LAB_L\n{rows}\n")
        assert inkd("linearize", ramp, wedge, "-o", out, *flags)[0] == 0
        assert read_quad(out).counts[128, 0] == pytest.approx(200 * 64, rel=0.03)


@pytest.mark.parametrize(
    ("rows", "out", "words"),
    [
        ("0 15\n50 55\n100 95", "new.quad", "--reverse"),
        ("0 95\n50 55\n90 20", "new.quad", "including paper (0) and black (100)"),
        ("0 0.05\n50 0.6\n100 1.6", "new.quad", "--columns auto,density for densities"),
        ("0 95\n50 55\n100 15", "base.quad", "would be lost"),
    ],
)
def test_linearize_refuses_and_writes_nothing(inkd, tmp_path, ramp, rows, out, words):
    (wedge := tmp_path / "wedge.txt").write_text(f"GRAY LAB_L\n{rows}\n")
    before = ramp.read_bytes()
    status, _, err = inkd("linearize", ramp, wedge, "-o", tmp_path / out)
    assert status == 2 and words in err
    assert ramp.read_bytes() == before and not (tmp_path / "new.quad").exists()


@pytest.mark.integration
def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "inkd", "--help"], capture_output=True, text=True
    )
    assert "calibrate" in result.stdout
    assert not re.search(r"\b(numpy|scipy|pydantic|matplotlib)\b", result.stderr)


@pytest.mark.integration
def test_the_wheel_alone_runs_the_demo_in_any_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, PROJECT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = "import inkd.cli, inkd_drivers; print(inkd.__file__, inkd_drivers.__file__); inkd.cli.main(['demo'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
    assert result.stdout.count(os.fsencode(tmp_path / "site")) == 2
    assert b"Released: demo" in result.stdout
    for words in (["init", "--example", "folder"], ["service-file", "systemd"], ["service-file", "launchd"]):
        subprocess.run([sys.executable, "-m", "inkd", *words], cwd=tmp_path, env=environment, check=True)
    assert {"LICENSE", "NOTICE"} <= {path.name for path in tmp_path.glob("site/*.dist-info/licenses/*")}
