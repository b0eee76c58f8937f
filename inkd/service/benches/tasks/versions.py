"""A profile's curves and their proofs, its history, and rolling back."""

from contextlib import suppress

import numpy as np

from inkd.config import Profile
from inkd.config._stored_settings import Goals
from inkd.config.profile import slug
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, Quad
from inkd.errors import InputError
from inkd.procedures.base_curve.look import with_look
from inkd.procedures.verdicts.evidence import stricter_goal
from inkd.procedures.verdicts.tolerance import judge_sheet
from inkd.runs._aims import with_aims_of
from inkd.runs._knowledge.notes import notes_on
from inkd.runs._knowledge.prediction import present_twin
from inkd.runs._operations.definition import Situation
from inkd.runs._print_log import PrintLog
from inkd.runs._results import listed_note, listed_run
from inkd.runs.engine import open_engine
from inkd.runs.journal.store import Journal, ReleasedCurve
from inkd.runs.recall import configured_profile, latest_sheets
from inkd.runs.releases._looks import keep_profiles
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.on_disk import Shelf
from inkd.runs.releases.recovery import whole_journal
from inkd.service._links import report_link
from inkd.service.benches.orders import Change
from inkd.service.benches.tasks import _results
from inkd.service.benches.tasks._context import Context, Request, inks_of, numbers
from inkd.service.sheet_view import screen_colours

_RUNS_SHOWN = 100


class OfProfile(Request):
    profile: str


class _OfRun(OfProfile):
    run: str


class OfVersion(OfProfile):
    version: int


def history(wishes: OfProfile, context: Context) -> _results.History:
    config = context.config
    name = config.policy(wishes.profile).name
    with whole_journal(config.state_dir, [name]) as journal:
        terms, ended = journal.terms(name), journal.ended_runs(name, _RUNS_SHOWN)
        notes = notes_on(journal, config.policy(name))[-_RUNS_SHOWN:]
        like = Goals(journal.run(terms[0].run).goals).like if terms else None
    now = Situation(config.policy(name), has_curve=bool(terms))
    versions = sorted({term.version: term.released_at for term in terms}.items(), reverse=True)
    return {
        "in_force": terms[0].version if terms else None,
        "versions": [{"version": number, "released_at": moment} for number, moment in versions],
        "rollbacks": [{"version": t.version, "at": t.since} for t in terms if t.since != t.released_at],
        "runs": [listed_run(run, now, report_link(config.state_dir, name, run)) for run in ended],
        "notes": list(map(listed_note, notes)),
        "prints": [
            {"at": each.at, "text": str(each)} for each in PrintLog(config.state_dir, name).entries()[:_RUNS_SHOWN]
        ],
        "like": like,
    }


def version(wishes: OfVersion, context: Context) -> _results.Version:
    config = context.config
    name = config.policy(wishes.profile).name
    with whole_journal(config.state_dir, [name]) as journal:
        if not (curve := next((term for term in journal.terms(name) if term.version == wishes.version), None)):
            raise InputError(f"Profile '{name}' has no version {wishes.version}. Load the page again.")
        run = journal.run(curve.run)
        profile = configured_profile(config, name, run)
        quad, changes = (
            CurveLibrary(config.state_dir, profile).quad_of(journal, curve),
            profile.changes_since(run.setup),
        )
        is_accepted = journal.accepted_offer(run.id) is not None
        assert run.outcome
        has_profiles = False
        with suppress(InputError):
            has_profiles = bool(keep_profiles(Shelf(config.state_dir, name), journal, profile, curve))
        return {
            "version": curve.version,
            "download": f"/api/profiles/{slug(name)}/curves/{curve.version}",
            "has_profiles": has_profiles,
            "message": run.outcome.message,
            "inks": inks_of(quad),
            "other_setup": changes,
            "other_goal": stricter_goal(run.goals, profile),
            "other_aims": Goals(profile.goals).other_aims(Goals(run.goals)),
            "like": Goals(run.goals).like,
            "proof": _proof(journal, profile.with_goals(run.goals), curve) if curve.basis and not is_accepted else None,
            "today": None if changes else _today(journal, profile, quad),
        }


def _proof(journal: Journal, then: Profile, curve: ReleasedCurve) -> _results.ProofRead:
    """Against the aims of its own day."""
    first, proof = (journal.sheet(curve.basis[place]).measured() for place in (0, -1))
    verdict = judge_sheet(with_look(then, [first, proof]), proof)
    sign = polarity_of(then.target).sign
    return {
        "sheet": proof.id,
        "blackness": numbers(100 * verdict.blackness),
        "colours": screen_colours(then.target.as_printed(verdict.lab)),
        "lightness_error": numbers(sign * verdict.lightness_error),
        "tone_error": numbers(verdict.tone_error),
        "tolerance": verdict.tolerance,
    }


def _today(journal: Journal, profile: Profile, quad: Quad) -> _results.PrintToday | None:
    """What the printer as it was last seen would make of the curve, if its twin can say."""
    with suppress(InputError):
        sheets = latest_sheets(journal, profile)
        twin, as_of = present_twin(journal, profile, sheets)
        if twin.keeps_to_its_path(quad.amounts):
            lab = profile.target.as_printed(twin.lab(quad.amounts))
            levels = numbers(np.column_stack([100 * BLACKNESS, lab]))
            return {"sheet": as_of, "levels": levels, "colours": screen_colours(lab)}
    return None


def report(wishes: _OfRun, context: Context) -> dict[str, str]:
    from inkd.report._summary import report_of  # Slow to import, and no other task needs it.

    return {"path": str(report_of(context.config, wishes.profile, wishes.run))}


def roll_back(wishes: OfVersion, context: Context) -> dict[str, int]:
    config = context.config
    profile = config.profile(wishes.profile)
    context.require_idle(profile.name)
    with open_engine(config.state_dir, profile) as engine:
        return {"version": engine.roll_back(wishes.version).version}


def take_aims(wishes: OfVersion, context: Context) -> Change:
    name = context.config.policy(wishes.profile).name
    context.require_idle(name)
    with whole_journal(context.config.state_dir, [name]) as journal:
        text, revision = with_aims_of(context.config_path, journal, name, wishes.version)
    return Change(text=text, revision=revision, result={"version": wishes.version})
