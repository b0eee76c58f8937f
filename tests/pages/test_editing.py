"""A configuration that the page and a person both edit."""

import stat
import tomllib
from pathlib import Path

import pytest

from inkd.config.editing import edited, read_for_editing, save_if_unchanged
from inkd.errors import InputError

PATH = Path("inkd.toml")
TEXT = """# My room.
[profiles.rag]
tone = 'warm'   # since May
drying = "1h"

# The shiny one.
[profiles."baryta 2"]
paper = "glossy"
"""
SPELLINGS = {
    "absent": "[profiles.rag]\n# kept\npage = 'A4'\n",
    "inline": "[profiles.rag]\n# kept\ncurve = { power = 2, handovers = { M = 70 } } # beside\n",
    "dotted": "[profiles.rag]\ncurve.power = 2 # beside\n# kept\ncurve.handovers.M = 70\npage = 'A4'\n",
    "headings": "[profiles.rag.curve]\npower = 2 # beside\n[profiles.rag.curve.handovers]\n# kept\nM = 70\n",
    "apart": "[profiles.rag]\npage = 'A4'\n[service]\n# kept\n[profiles.rag.curve]\npower = 2 # beside\n",
    "all inline": "# kept\n[profiles]\nrag = { page = 'A4' } # beside\n",
    "heading for the target": "[profiles.rag]\n# kept\n[profiles.rag.target]\ngamma = 1.2\n[profiles.other]\n",
    "several lines": "[profiles.rag]\ntone = [\n  # kept\n  [20, 1],\n]\n",
}


def test_only_the_lines_of_the_changed_keys_change():
    changes = {("profiles", "rag", "tone"): "cool", ("profiles", "rag", "page"): "A3"}
    wanted = TEXT.replace("'warm'", '"cool"').replace('"1h"\n', '"1h"\npage = "A3"\n')
    assert edited(TEXT, changes, PATH) == wanted


def test_a_table_that_is_removed_leaves_the_next_ones_comment():
    text = edited(TEXT, {("profiles", "rag"): None}, PATH)
    assert "# My room." in text and '# The shiny one.\n[profiles."baryta 2"]' in text and "rag" not in text


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_however_the_file_spells_a_table(text):
    wanted, target = tomllib.loads(text), {"table": [[0, 90], [100, 20]]}
    rag = wanted["profiles"]["rag"]
    rag |= {"target": target, "tone": [[50, 2]], "curve": rag.get("curve", {}) | {"handovers": {"C": 60}}}
    changes = {("target",): target, ("tone",): [(50, 2)], ("curve", "handovers"): {"C": 60}}
    result = edited(text, {("profiles", "rag", *place): value for place, value in changes.items()}, PATH)
    assert tomllib.loads(result) == wanted
    assert "# kept" in result and ("# beside" in result) == ("# beside" in text)


def test_an_edit_that_comes_out_wrong_is_refused(monkeypatch):
    monkeypatch.setattr("inkd.config.editing._with_comments_in_place", lambda old, new: old)
    with pytest.raises(InputError, match=r"Change profiles\.rag\.tone by hand"):
        edited(TEXT, {("profiles", "rag", "tone"): "cool"}, PATH)


def test_a_saved_file_keeps_its_link_its_secrecy_and_its_line_ends(tmp_path):
    (real := tmp_path / "real.toml").write_bytes(b"\xef\xbb\xbf# a\r\n")
    real.chmod(0o600)
    (path := tmp_path / "inkd.toml").symlink_to(real)
    text, revision = read_for_editing(path)
    save_if_unchanged(path, text + "# b\n", revision)
    assert path.is_symlink() and real.read_bytes() == b"# a\r\n# b\r\n" and stat.S_IMODE(real.stat().st_mode) == 0o600


@pytest.mark.parametrize("before", [None, "# old\n"])
def test_an_edit_made_meanwhile_is_never_overwritten(tmp_path, before):
    path = tmp_path / "inkd.toml"
    if before:
        path.write_text(before)
    _, revision = read_for_editing(path)
    path.write_text("# by hand\n")
    with pytest.raises(InputError, match="has been changed"):
        save_if_unchanged(path, "# by the page\n", revision)
    assert path.read_text() == "# by hand\n" and list(tmp_path.iterdir()) == [path]
