"""A curve shaped on the twin, proved, compared and rolled back."""

import tomllib

import numpy as np
import pytest

from inkd.clock import SystemClock
from inkd.errors import InputError
from inkd.service.benches.changes import apply_change
from support.files.examples import write_curves
from support.pages.bench import Bench
from support.trials import run_virtual
from support.workroom import Workroom

TONE = [[0, 1.7], [30, 3.5], [70, -1.0], [90, 0.5]]
TARGET = [[0, 96], [50, 60], [100, 18]]


def shown_and_wishes(bench, **edits):
    shown = bench("shape", profile="rag", **edits)
    return shown, edits | {"profile": "rag", "revision": shown["revision"], "curve": shown["curve"]}


def assert_prove_prints_what_was_shown(bench, **edits):
    shown, wishes = shown_and_wishes(bench, **edits)
    bench("prove", **wishes)
    journal = bench.room.settle().supervisor.journal
    run = journal.latest_run("rag", "calibrate")
    printed = journal.sheet(journal.sheet_ids(run)[0]).plan.quad
    for channel, amounts in zip(printed.channels, printed.amounts.T, strict=True):
        assert np.array_equal(np.round(100 * amounts, 2), shown["inks"].get(channel, np.zeros(256)))
    assert run.outcome.status == "released"
    return shown


def check(bench):
    bench.room.commands.start("rag", "check")
    bench.room.settle()


def test_prove_prints_that_very_curve_and_versions_can_be_compared_and_put_back(bench):
    check(bench)
    shown = assert_prove_prints_what_was_shown(bench, tone=TONE, target=TARGET, handovers={"C": 58})
    lab = np.array(shown["lab"])
    assert lab[[77, 178], 2] == pytest.approx([3.5, -1.0], abs=0.3) and lab[128, 0] == pytest.approx(60, abs=0.6)
    assert shown["handovers"]["C"] == pytest.approx(58, abs=1)
    assert tomllib.loads(bench.room.path.read_text())["profiles"]["rag"]["tone"] == TONE

    history = bench("history", profile="rag")
    second, first = (bench("version", profile="rag", version=number) for number in (2, 1))
    released = [run for run in history["runs"] if run["status"] == "released"]
    for version, run in zip((second, first), released, strict=True):
        errors = [np.abs(np.array(version["proof"][f"{name}_error"], float)) for name in ("lightness", "tone")]
        assert np.nanmax(errors, axis=1) == pytest.approx([run["worst_lightness"], run["worst_tone"]], abs=0.001)
    assert (first["other_goal"], second["other_goal"]) == ("tone", "")
    assert np.array(second["today"]["levels"])[:, 1:] == pytest.approx(lab, abs=0.7)

    bench("roll_back", profile="rag", version=1)
    assert bench.room.profile().curves[0].version == 1 == bench("history", profile="rag")["rollbacks"][0]["version"]


def test_prove_does_not_go_on_with_a_run_that_had_stopped(bench):
    bench.paper("save", keys={"tone": 25.0})
    bench.room.commands.start("rag", "calibrate")
    assert bench.room.settle().profile().health == "stopped"
    assert_prove_prints_what_was_shown(bench, tone="cool")


def test_a_base_curve_takes_a_target_and_keeps_its_mixtures(tmp_path):
    write_curves(tmp_path)
    run_virtual(tmp_path, base_curve="old.quad", printer={"inks": "gcvt"})
    with Workroom(tmp_path / "inkd.toml", SystemClock(), speed=None) as room:
        shown = assert_prove_prints_what_was_shown(Bench(room), target="g")
    assert not shown["can_tone"] and not shown["handovers"] and not shown["paths"]
    assert set(shown["inks"]) == {"K", "M"}


def test_a_draft_is_near_the_whole_solution_and_nothing_is_saved(bench):
    before = bench.room.path.read_bytes()
    draft, whole = (bench(task, profile="rag", tone=TONE) for task in ("draft", "shape"))
    assert np.array(draft["lab"]) == pytest.approx(np.array(whole["lab"]), abs=1.0)
    assert np.abs(np.array(draft["lab"]) - whole["in_force"]["lab"])[:, 2].max() > 2.5
    assert bench.room.path.read_bytes() == before


def test_a_tone_out_of_reach_is_said_to_be(bench):
    assert not bench("shape", profile="rag", tone=[[50, 25]])["passes"]


def test_a_curve_that_is_no_longer_the_twins_best_is_not_proved(bench):
    _, wishes = shown_and_wishes(bench, tone="cool")
    change, before = bench.prepare("prove", **wishes), bench.room.path.read_bytes()
    bench.room.commands.start("rag", "check")
    for attempt in (lambda: bench("prove", **wishes), lambda: bench("roll_back", profile="rag", version=1)):
        with pytest.raises(InputError, match="work under way"):
            attempt()
    bench.room.settle()
    with pytest.raises(InputError, match="other work just now"):
        apply_change(bench.room.service, change)
    with pytest.raises(InputError, match="has learned more"):
        bench("prove", **wishes)
    assert bench.room.path.read_bytes() == before and not bench.room.supervisor.jobs


def test_prove_leaves_an_unfinished_calibration_and_a_hand_edit_alone(bench):
    _, wishes = shown_and_wishes(bench, tone="cool")
    profile = bench.room.service.config.profile("rag")
    bench.room.supervisor.journal.start_run("rag", "calibrate", profile.setup, profile.goals, (), 0.0, False)
    with pytest.raises(InputError, match="not finished"):
        bench("prove", **wishes)
    bench.room.path.write_text(bench.room.path.read_text().replace("[service]", "tone = 2\n[service]"))
    with pytest.raises(InputError, match="has been changed"):
        bench("prove", **wishes)


@pytest.mark.parametrize(
    ("key", "words"), [('paper = "glossy"', "no twin as it is set up now"), ('method = "classic"', "classic method")]
)
def test_a_profile_that_cannot_be_shaped_says_why(bench, key, words):
    bench.room.path.write_text(bench.room.path.read_text().replace("[service]", f"{key}\n[service]"))
    with pytest.raises(InputError, match=words):
        bench("shape", profile="rag")


def test_both_ink_paths_are_offered_with_their_grain_and_ink_and_the_other_is_proved(bench):
    opening = bench("shape", profile="rag")
    finest, least = opening["paths"]
    assert (finest["name"], least["name"], opening["saved_path"]) == ("finest-grain", "least-ink", "finest-grain")
    assert finest["mean_grain"] < 0.8 * least["mean_grain"] and least["mean_load"] < 0.7 * finest["mean_load"]
    shown = assert_prove_prints_what_was_shown(bench, path="least-ink")
    assert np.sum(list(shown["inks"].values())) / 25600 == pytest.approx(least["mean_load"], abs=0.02)
    assert bench("shape", profile="rag")["saved_path"] == "least-ink"
