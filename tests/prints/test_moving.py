"""Restoring a backup, in the terminal and on the page; and what a killed backup leaves."""

import io
import json
import stat
import tarfile

import pytest
from filelock import FileLock

from inkd.config import load_config
from inkd.config.loading import parse_config
from inkd.errors import InputError
from support.pages.bench import Bench
from support.workroom import Workroom


@pytest.fixture
def archive(printing):
    printing.print()
    path = printing.folder / "all.tar.gz"
    assert printing.command("backup", path)[0] == 0
    return path


@pytest.fixture
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("new-home")


def repacked(archive, more):
    """With further members, or others in place of its own."""
    with tarfile.open(archive) as old, tarfile.open(path := archive.with_name("other.tar.gz"), "w:gz") as new:
        for member in (each for each in old if each.name not in more):
            new.addfile(member, old.extractfile(member))
        for name, content in more.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            new.addfile(member, io.BytesIO(content))
    return path


def test_a_backup_is_restored_whole_and_never_over_anything(printing, archive, inkd, home):
    config = "--config", home / "inkd.toml"
    assert inkd("backup", "--restore", repacked(archive, {".profile": b"rm -rf"}), *config)[0] == 0
    assert {path.name for path in home.iterdir()} == {"inkd.toml", "state"}
    assert stat.S_IMODE(config[1].stat().st_mode) == 0o600
    assert {path.name: path.read_bytes() for path in home.glob("state/profiles/rag/curves/*")} == printing.files()
    assert len(json.loads(inkd("history", "--json", *config)[1])["profiles"][0]["prints"]) == 1
    assert inkd("check", "rag", *config)[0] == 0
    before = {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}
    status, _, errors = inkd("backup", "--restore", archive, *config)
    assert status == 2 and "exists already, and nothing was restored" in errors
    assert {path: path.read_bytes() for path in home.rglob("*") if path.is_file()} == before


def test_paths_that_led_out_of_the_old_folder_are_mended(printing, inkd, home, tmp_path_factory):
    (vendor := tmp_path_factory.mktemp("vendor") / "old.quad").write_bytes(printing.quad().read_bytes())
    printing.others["own"] = {"base_curve": str(vendor)}
    printing.edit().path.write_text(f"state_dir = '{printing.state}'\n{printing.path.read_text()}")
    printing.command("backup", archive := printing.folder / "all.tar.gz")
    vendor.unlink()
    status, out, _ = inkd("backup", "--restore", archive, "--config", home / "inkd.toml")
    config = load_config(home / "inkd.toml")
    assert status == 0 and "profiles.own.base_curve is now" in out
    assert config.state_dir == home / "state" and config.profile("own").base_curve


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-6]) and path, "is not one of inkd's backups, or is damaged"),
        (lambda path: path.write_text("words") and path, "is not one of inkd's backups"),
        (lambda path: repacked(path, {"../outside": b"x"}), "which no backup does"),
        (lambda path: repacked(path, {"state/journal.sqlite": b"x" * 999}), "its journal is damaged"),
        (lambda path: repacked(path, {"inkd.toml": b"colour = 1"}), "its configuration cannot be used"),
    ],
)
def test_what_is_no_sound_backup_leaves_nothing(archive, inkd, home, spoil, words):
    status, _, errors = inkd("backup", "--restore", spoil(archive), "--config", home / "inkd.toml")
    assert status == 2 and words in errors and not list(home.iterdir()) and not (home.parent / "outside").exists()


def test_what_a_killed_backup_left_is_cleared_but_not_a_live_ones_nor_another_programs(printing, archive, home):
    for name in (".inkd-dead0000/archive", ".inkd-live0000/archive", ".inkd-mine0000/letter.txt"):
        (home / name).parent.mkdir()
        (home / name).write_text("x")
    (home / ".inkd-backup-1.tar.gz.part").write_text("x")
    (home / ".weekly.tar.gz.part").write_bytes(archive.read_bytes()[:20000])
    (home / ".holiday.tar.gz.part").write_text("x")
    with FileLock(home / ".inkd-live0000/lock"):
        printing.command("backup", home / "one.tar.gz")
    assert not (home / ".inkd-dead0000").exists() and (home / ".inkd-live0000/archive").exists()
    printing.command("backup", home / "two.tar.gz")
    assert {path.name for path in home.glob(".*")} == {".inkd-mine0000", ".holiday.tar.gz.part"}


def test_the_page_makes_a_backup_without_secrets_and_restores_it_where_nothing_is_set_up(printing, home, monkeypatch):
    printing.path.write_text(printing.path.read_text().replace("[service]", f'[service]\ntoken = "{"secret" * 4}"'))
    old = Bench(printing.serve())
    assert old("back_up") == {"left_out": ["token"]}
    with pytest.raises(InputError, match="exists already"):
        old("restore", backup=old.upload(archive := old.folder / "backup.tar.gz"))

    with monkeypatch.context() as patch:
        patch.setattr("support.workroom.load_config", lambda path: parse_config("", path))
        room = Workroom(home / "inkd.toml", printing.clock)
    with room:
        new = Bench(room.settle())
        program = printing.path.read_text() + '[instruments.x]\ndriver = "chartread"\nargyll_dir = "mine"\n'
        with pytest.raises(InputError, match="names a program in argyll_dir"):
            new("restore", backup=new.upload(repacked(archive, {"inkd.toml": program.encode()})))
        new("restore", backup=new.upload(archive))
        assert [curve.version for curve in room.settle().profile().curves] == [1]
    assert "secret" not in (home / "inkd.toml").read_text()
