"""The manual's examples, as they stand in it."""

import ast
import re
import shlex
import shutil
import tomllib
from typing import get_args

import numpy as np
import pytest

from inkd._findings import _EXIT_STATUS_BY_CAUSE, VERDICTS, WARNINGS
from inkd._manual import entries
from inkd.cli.parser import build_parser
from inkd.config import load_config
from inkd.procedures.faults._lines import _NOT_THE_PRINTERS
from inkd.procedures.records import Cause
from inkd.service.web._manual import as_html
from support.files.examples import ROOM, write_examples
from support.files.readings import STEPS, gcvt, write_ramps, write_wedge
from support.places import PROJECT
from support.printers import darkrooms
from support.trials import write_config

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
# These look for devices, need a real print queue, or never end. They are only parsed here, and have tests of their own.
NOT_RUN = ("init", "doctor", "printer", "print", "open", "serve", "service-file")
SAME_FILES = {
    "wedge.txt": ("wedge.csv", "wedge1.txt"),
    "chart.ti3": ("mixtures.csv", "other-chart.txt", "painting.cxf"),
    "old.quad": ("K7-PhotoRag.quad",),
}
COLOURED = """
[profiles.custom]
printer = "main"
instrument = "main"
inks = { K = "black", C = "colour", M = "colour", Y = "colour" }
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(found[1], comments=True) for line in lines if (found := re.match(r"(?:\S*/)?inkd (.*)", line))]


def measure(folder, is_negative):
    """What the reader of the manual does between two commands."""
    write_examples(folder)
    (folder / "inkd.toml").write_text(ROOM + COLOURED)
    if is_negative:
        write_wedge(folder / "wedge.txt", np.outer(20 + 70 * STEPS**1.5, [1, 0, 0]))
    for name, copies in SAME_FILES.items():
        for copy in copies:
            shutil.copy(folder / name, folder / copy)
    for page in ("page1.txt", "page2-rotated.txt", "printed.txt"):
        np.savetxt(folder / page, np.vstack([gcvt().lab(np.outer(STEPS, row)) for row in np.eye(8)[:4]]), fmt="%.2f")
    write_ramps(folder / "magentas.csv", gcvt(), ["M", "LM"])


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_its_commands_run(inkd, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        build_parser().parse_args(words)
        if words[0] in NOT_RUN:
            continue
        measure(tmp_path, "--negative" in words)
        if words[0] == "wedge":
            (tmp_path / words[-1]).with_suffix(".csv").unlink(missing_ok="--exposure" in words or "--colours" in words)
        if (words[0] == "predict" or "--like" in words) and not (tmp_path / "state").exists():
            assert inkd("calibrate", "matte")[0] == 0
        status, _, remarks = inkd(*words)
        if words[:2] == ["wedge", "--colours"]:
            darkrooms.fill_in(tmp_path / "colours.csv", darkrooms.YELLOW_BLOCKS)
        # The ramps here were printed through no curves, and so are uneven. Nor is the curve to predict linear.
        assert status == ("--verify" in words or words[0] == "predict") and "no effect" not in remarks, (words, remarks)


def merged(keys, more):
    for key, value in more.items():
        keys[key] = merged(keys.get(key, {}), value) if isinstance(value, dict) else value
    return keys


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(each)}" for key, each in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else repr(value)


@pytest.mark.parametrize(
    ("page", "block"),
    [(page.name, block) for page in PAGES for block in blocks(page, "toml")],
    ids=lambda text: text[:30],
)
def test_its_configurations_load_and_its_recipes_give_smooth_curves(inkd, tmp_path, monkeypatch, page, block):
    monkeypatch.chdir(tmp_path)
    measure(tmp_path, is_negative=False)
    example = tomllib.loads(block if block.startswith("[") else f"[profiles.rag]\n{block}")
    keys = tomllib.loads(ROOM)
    keys["printers"]["epson"] = {} if "printers" in example else keys["printers"]["main"]
    keys["instruments"]["munki"] = keys["instruments"]["main"]
    for name in example.get("profiles", ()):
        keys["profiles"][name] = {"printer": "main", "instrument": "main"}
    lines = (f"{key} = {as_toml(value)}\n" for key, value in merged(keys, example).items())
    (tmp_path / "inkd.toml").write_text("".join(lines))
    config = load_config(tmp_path / "inkd.toml")
    assert not any(config.profile(name).idle_keys for name in config.profile_names)
    if page == "curves.md":
        status, _, remarks = inkd("curve", "build", "ramps.csv", "--profile", "rag", "-o", "new.quad")
        assert status == 0 and "banding" not in remarks and "curve." not in remarks


def codes_in_the_source():
    """Of findings, which the devices' own `Finding` is not."""
    for path in (PROJECT / "inkd").rglob("*.py"):
        if "inkd._findings" in (source := path.read_text()):
            calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call) and node.args)
            firsts = (call.args[0] for call in calls if getattr(call.func, "id", "") in ("Finding", "found"))
            yield from (first.value for first in firsts if isinstance(first, ast.Constant))


def test_every_finding_and_every_cause_has_an_entry_and_no_entry_is_for_nothing():
    causes = {word for part in get_args(Cause) for word in get_args(part)} | _EXIT_STATUS_BY_CAUSE.keys()
    of_scans = {f"scan_{cause}" for cause in _NOT_THE_PRINTERS}
    assert entries().keys() == {*VERDICTS, *WARNINGS, *codes_in_the_source(), *causes, *of_scans}


def test_a_stop_is_explained_by_its_cause_in_the_terminal_and_in_its_report(inkd, tmp_path):
    config = write_config(tmp_path, printer={"faults": [{"kind": "swapped_inks", "channels": ["K", "LM"]}]})
    out = inkd("calibrate", "rag", "--config", config)[1]
    assert "`inkd manual slots`" in out
    (report,) = tmp_path.rglob("reports/*.html")
    assert "The inks do not print in the order" in report.read_text()
    assert "The inks do not print in the order" in inkd("manual", "slots")[1]
    assert inkd("manual", "Short", "of", "ink")[1].startswith("Short of ink\nOne channel")
    assert inkd("manual", "nonsense")[0] == 2


def test_every_link_leads_somewhere_and_every_page_is_in_the_contents():
    docs = PROJECT / "docs"
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
            file, _, anchor = target.partition("#")
            path = page.parent / file if file else page
            assert path.exists() and (page.parent != docs or path.parent == docs), (page.name, target)
            assert not anchor or f'id="{anchor}"' in as_html(path), (page.name, target)
    contents = (docs / "README.md").read_text()
    assert [page.name for page in docs.glob("*.md") if f"({page.name})" not in contents] == ["README.md"]
    for script in (PROJECT / "inkd/service/web/page").rglob("*.js"):
        for name, anchor in re.findall(r'"/manual/(\w+)#?([\w-]*)"', script.read_text()):
            assert f'id="{anchor}' in as_html(docs / f"{name}.md"), script.name


def test_every_button_that_a_guide_names_is_on_a_page():
    source = "".join(path.read_text() for kind in ("js", "py") for path in (PROJECT / "inkd").rglob(f"*.{kind}"))
    text = " ".join((PROJECT / "docs" / name).read_text() for name in ("guides.md", "troubleshooting.md"))
    names = set(re.findall(r"(?i:press|follow|under|on the)\s\*\*([^*]+)\*\*", text))
    assert len(names) > 15 and [name for name in names if name.removesuffix("1") not in source] == []
