"""A released file is never overwritten, and the curves on disk find their way back into the journal."""

import json
import shutil
import tarfile
from unittest import mock

import pytest

from inkd.durations import DAY, HOUR
from inkd.runs.journal.store import Journal
from support.outcomes import found
from support.places import AS_DATA

pytestmark = pytest.mark.slow


def lose(studio, how="deleted"):
    journal = studio.state / "journal.sqlite"
    journal.unlink() if how == "deleted" else journal.write_bytes(b"")
    return studio


def assert_kept(studio, files):
    assert files.items() <= studio.files().items()


@pytest.mark.parametrize("how", ["deleted", "emptied", "older"])
def test_the_curves_are_taken_back_and_can_be_checked_and_built_on(studio, method, how):
    put_back = studio.calibrated(method=method).copy_of_journal()
    files = studio.calibrated().files()
    put_back() if how == "older" else lose(studio, how)
    check = studio.run("check")
    assert check["status"] == "in_tolerance" and check["quad"].endswith("v2.quad") and "v2 taken back" in check["log"]
    result = studio.run("calibrate")
    assert result["quad"].endswith("v3.quad") and "starts from released curve v2" in result["log"]
    assert "taken back" not in result["log"] and studio.versions() == [3, 2, 1]
    assert_kept(studio, files)


def test_a_rollback_is_taken_back_too(studio):
    studio.calibrated().calibrated().command("rollback", "rag")
    _, out, errors = lose(studio).command("history")
    assert "rolled back to v1, in force" in out and "v1, v2 taken back" in errors


def test_a_deleted_curve_keeps_its_number_and_comes_back_without_the_journal(studio):
    files = studio.calibrated().files()
    shutil.rmtree(studio.state / "profiles/rag/curves")
    assert lose(studio).run("calibrate")["quad"].endswith("v2.quad")
    assert studio.files()["rag-v1.quad"] == files["rag-v1.quad"]


def test_a_curve_with_only_its_provenance_can_be_used_but_not_checked(studio):
    files = studio.calibrated().files()
    shutil.rmtree(studio.state / "profiles/rag/sheets")
    (studio.state / "profiles/rag/latest.json").write_text("{")
    assert "cannot be checked" in lose(studio).run("check")["message"]
    assert (
        "no twin" in studio.command("predict", studio.state / "profiles/rag/curves/rag-v1.quad", "--profile", "rag")[2]
    )
    (need,) = studio.serve().status().needs
    assert studio.service.profile().health == "unknown" and need.choices[0].answer == "calibrate"
    studio.stop()
    assert "from nothing: the sheets behind v1 were lost" in studio.run("calibrate")["log"]
    assert studio.command("rollback", "rag")[0] == 0 and studio.versions() == [1, 2, 1]
    assert_kept(studio, files)


@pytest.mark.parametrize("name", ["rag-v1.quad", "RAG-V1.QUAD"])
def test_a_file_that_nothing_vouches_for_is_neither_put_in_force_nor_overwritten(studio, name):
    (curves := studio.state / "profiles/rag/curves").mkdir(parents=True)
    (curves / name).write_text("someone's own")
    assert studio.run("calibrate")["quad"].endswith("v2.quad") and studio.versions() == [2]
    assert (curves / name).read_text() == "someone's own"


def test_a_changed_file_is_not_taken_back_on_its_provenance(studio):
    studio.calibrated()
    shutil.rmtree(studio.state / "profiles/rag/sheets")
    with (studio.state / "profiles/rag/curves/rag-v1.quad").open("a") as file:
        file.write("# mine\n")
    assert "nothing yet" in lose(studio).command("history")[1]


def test_a_check_says_when_the_file_is_no_longer_the_curve(studio):
    path = studio.calibrated().state / "profiles/rag/curves/rag-v1.quad"
    path.write_text(path.read_text().replace("\n", "\r\n") + "# a note\n")
    assert "file_altered" not in found(studio.run("check"))
    path.write_text(edited := path.read_text().replace("\n0\n", "\n9\n", 1))
    assert found(studio.run("check"))["file_altered"]["file"].endswith("rag-v1.quad")
    assert path.read_text() == edited


def test_a_release_cut_short_after_its_files_is_completed_and_told(studio):
    with mock.patch.object(Journal, "end_run", side_effect=SystemExit), pytest.raises(SystemExit):
        studio.run("calibrate")
    files, proof = studio.files(), studio.last_sheet
    result = studio.wait(HOUR).run("calibrate")
    assert (result["sheet"], studio.files(), studio.versions()) == (proof, files, [1]) and "lost" not in result["log"]
    assert studio.serve().profile().health == "steady" and studio.room.installed


def test_an_older_journal_does_not_take_an_old_sheet_for_a_new_one(studio):
    """It would give the next sheet an id that the printer has had already."""
    studio.serve().commands.start("rag", "calibrate")
    studio.service.settle()
    put_back = studio.copy_of_journal()
    studio.wait(1.5 * HOUR).stop()
    put_back()
    old = set(studio.room.sheets)
    result = studio.run("calibrate")
    assert result["status"] == "released" and result["sheet"] not in old


def test_an_older_journal_has_forgotten_the_bad_news(studio):
    put_back = studio.calibrated().copy_of_journal()
    studio.room.clog = {"C": 0.3}
    studio.run("check")
    put_back()
    assert (
        studio.serve().profile().health == "unknown"
        and found(studio.service.profile())["unknown"]["ground"] == "restored"
    )


@pytest.mark.parametrize("how", ["deleted", "emptied"])
def test_the_journal_is_lost_under_a_running_service(studio, how):
    files = studio.calibrated().files()
    studio.serve().commands.start("rag", "calibrate")
    studio.service.settle()
    (studio.state / "service.sqlite").unlink()
    profile = lose(studio, how).service.settle().profile()
    assert profile.health == "unknown" and [term.version for term in profile.curves] == [1]
    assert studio.serve().pass_time(DAY).profile().health == "steady" and studio.versions() == [2, 1]
    assert_kept(studio, files)


def test_a_damaged_journal_says_what_to_do_and_that_works(studio):
    studio.calibrated()
    (journal := studio.state / "journal.sqlite").write_bytes(b"not a database" * 999)
    assert "move it away" in studio.run("check")["message"]
    journal.rename(studio.folder / "damaged")
    assert studio.run("check")["status"] == "in_tolerance"


@pytest.mark.parametrize("how", ["deleted", "emptied"])
def test_a_backup_of_a_lost_journal_says_so_and_holds_the_curves(studio, how):
    assert studio.calibrated().command("backup", studio.folder / "sound.tar.gz")[2] == ""
    status, _, errors = lose(studio, how).command("backup", archive := studio.folder / "backup.tar.gz")
    assert status == 0 and "v1 taken back" in errors and "keep your earlier backups" in errors
    with tarfile.open(archive) as files:
        assert "state/profiles/rag/curves/rag-v1.quad" in files.getnames()


def test_a_backup_unpacked_over_newer_files_loses_none_of_them(studio):
    studio.calibrated().command("backup", archive := studio.folder / "backup.tar.gz")
    studio.calibrated().calibrated().command("rollback", "rag")
    with tarfile.open(archive) as files:
        files.extractall(studio.folder, **AS_DATA)
    assert studio.serve().profile().health == "unknown" and studio.versions() == [2, 3, 2, 1]


def test_a_backup_holds_the_files_that_the_configuration_names(studio, inkd, tmp_path_factory):
    wedge = "GRAY LAB_L\n" + "".join(f"{step} {95 - 0.75 * step}\n" for step in range(0, 101, 10))
    (studio.folder / "aims").mkdir()
    (studio.folder / "aims/wedge.txt").write_text(wedge)
    (token := tmp_path_factory.mktemp("secrets") / "token").write_text("correct-horse-battery-staple")
    text = studio.calibrated(target={"wedge": "aims/wedge.txt"}).path.read_text()
    studio.path.write_text(text.replace("[service]", f"[service]\ntoken_file = {json.dumps(str(token))}"))
    _, _, errors = studio.command("backup", archive := studio.folder / "backup.tar.gz")
    with tarfile.open(archive) as files:
        files.extractall(restored := tmp_path_factory.mktemp("restored"), **AS_DATA)
    assert f"saved as elsewhere{token}" in errors and (restored / f"elsewhere{token}").read_text() == token.read_text()
    assert "released v1" in inkd("history", "--config", restored / "inkd.toml")[1]
    token.unlink()
    assert "token: is named in the configuration but cannot be read" in studio.command("backup", restored)[2]
    studio.path = restored / "inkd.toml"
    token.write_text("correct-horse-battery-staple")
    assert studio.serve().profile().health == "unknown"


def test_a_rejected_curve_stays_rejected_if_a_restored_folder_loses_its_journal_at_once(studio):
    studio.calibrated().calibrated().command("rollback", "rag")
    studio.calibrated().command("backup", archive := studio.folder / "backup.tar.gz")
    shutil.rmtree(studio.state)
    with tarfile.open(archive) as files:
        files.extractall(studio.folder, **AS_DATA)
    assert lose(studio).command("rollback", "rag")[0] == 0 and studio.versions() == [1, 3, 1, 2, 1]


@pytest.mark.slow
def test_a_restored_request_for_approval_does_not_stand_as_the_report_of_a_released_curve(studio):
    need = studio.awaiting_approval()
    report = studio.state / f"profiles/rag/reports/{need.report.rpartition('/')[2]}.html"
    put_back, request = studio.copy_of_journal(), report.read_text()
    studio.service.commands.approve("rag")
    studio.service.settle()
    studio.stop()
    put_back()
    report.write_text(request)
    studio.run("check")
    assert studio.versions() == [2, 1] and not report.exists()
