"""A profile's target, tone and hand-overs, tried on its twin.

An edit is made to the configuration's text, and the curve comes from the method that calibrates. So what is shown is
what a calibration prints once that text is saved.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from inkd.arrays import FloatArray
from inkd.clock import SystemClock
from inkd.colour.lab import B_STAR, L_STAR, lab_to_srgb
from inkd.config import Profile
from inkd.config.editing import edited, read_for_editing, unchanged_text
from inkd.curves._paths.choice import FINEST_GRAIN, LEAST_INK, shaping_keys
from inkd.curves._polarity import polarity_of
from inkd.curves.limits import handovers_of
from inkd.curves.quad import BLACKNESS, Quad
from inkd.curves.tones import ToneCurve, tone_aim
from inkd.errors import InputError
from inkd.formats.pictures import read_photograph
from inkd.models.twin.model import Twin
from inkd.procedures._darkroom.as_seen import as_seen
from inkd.procedures.calibrate import calibrate, method_of
from inkd.procedures.design._path_choice import InkPath, on_path, path_of
from inkd.procedures.design.ink_path import Design
from inkd.procedures.records import History, Print
from inkd.procedures.twin._present import twin_ahead
from inkd.procedures.twin.solver import solve
from inkd.procedures.twin.uncertainty import assure, cautions
from inkd.procedures.verdicts._grain import grain_and_ink
from inkd.procedures.verdicts._remarks import cast_in
from inkd.procedures.verdicts.aims import as_judged
from inkd.procedures.verdicts.wishes import wishes_unmet
from inkd.report.pictures import greys_for_a_page
from inkd.runs._like import with_look_to_aim_at
from inkd.runs.journal.store import Journal
from inkd.runs.opening import sheets_to_start_from
from inkd.runs.recall import configured_profile, history_ahead
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.recovery import whole_journal
from inkd.service.benches.orders import Change
from inkd.service.benches.tasks import _results
from inkd.service.benches.tasks._context import Context, Request, Upload, inks_of, numbers

_Points = Annotated[list[tuple[float, float]], Field(max_length=64)]
# A draft has so many of the solver's rounds, and asks the twin for every so many rows.
_DRAFT_ROUNDS, _DRAFT_STRIDE = 2, 5
_REHEARSED_TONE = [(0.0, 0.0), (50.0, 1.0), (90.0, 0.0)]


class Aims(Request):
    """What is left out stays as the file has it. `revision` is the file's, and is left out only to learn it."""

    profile: str
    revision: str | None = None
    target: Literal["linear", "g", "density"] | _Points | None = None
    tone: Literal["paper", "warm", "cool", "split", "sepia"] | _Points | None = None
    handovers: dict[Annotated[str, Field(pattern="^[A-Z]{1,3}$")], float] | None = None
    path: InkPath | None = None

    @property
    def changes(self) -> dict[tuple[str, ...], object]:
        changes: dict[tuple[str, ...], object] = {}
        if self.target is not None:
            changes["target",] = self.target if isinstance(self.target, str) else {"table": self.target}
        if self.tone is not None:
            changes["tone",] = self.tone
        if self.handovers is not None:
            changes["curve", "handovers"] = self.handovers or None
        if self.path is not None:
            changes["curve", "path"] = self.path
        return {("profiles", self.profile, *place): value for place, value in changes.items()}


class Proof(Aims):
    """`curve` stands for the one that was shown."""

    revision: str
    curve: str


class Photograph(Request):
    picture: Upload


@dataclass(frozen=True, eq=False)
class _Trial:
    text: str
    revision: str
    journal: Journal
    profile: Profile
    history: History
    twin: Twin

    def design(self, profile: Profile) -> Design:
        design = method_of(profile, self.history).current_design(profile, self.history)
        assert design
        return design


@contextmanager
def _trial(wishes: Aims, context: Context) -> Iterator[_Trial]:
    path, name = context.config_path, wishes.profile
    revision = read_for_editing(path)[1] if wishes.revision is None else wishes.revision
    text = unchanged_text(path, revision)
    context.config_of(text).policy(name)
    text = edited(text, wishes.changes, path)
    config = context.config_of(text)
    with whole_journal(config.state_dir, [name]) as journal:
        if not (released := journal.in_force(name)):
            raise InputError(f"Profile '{name}' has no twin yet. Calibrate it first.")
        profile = configured_profile(config, name, journal.run(released.run))
        profile = with_look_to_aim_at(config.state_dir, journal, profile, unattended=False)
        if profile.method != "twin":
            kind = "made by the classic method"
            raise InputError(f"Profile '{name}' is {kind}, so its curve is shaped only by keys in {path.name}.")
        earlier, why_not = sheets_to_start_from(journal, profile, "calibrate")
        if why_not:
            raise InputError(f"Profile '{name}' has no twin as it is set up now: {why_not}. Calibrate it first.")
        clock = profile.printer.open().clock if profile.printer.is_simulated else SystemClock()
        history = history_ahead(journal, profile, earlier, clock.now())
        yield _Trial(text, revision, journal, profile, history, twin_ahead(profile, history))


def draft(wishes: Aims, context: Context) -> _results.Draft:
    """The print alone, to follow a drag: without the hand-overs, and with the toners only roughly solved."""
    with _trial(wishes, context) as trial:
        profile = as_judged(trial.profile, trial.history)
        if profile.base_curve or profile.blockers:
            curve = method_of(profile, trial.history).best_guess(profile, trial.history, trial.design(profile))
        else:
            profile = replace(profile, recipe=replace(profile.recipe, handovers={}))
            # Toned to one aim, both paths print alike, and this one is quicker to lay out.
            profile = on_path(profile, LEAST_INK) if profile.is_toned else profile
            curve = solve(profile, partial(_rough_lab, trial.twin), trial.design(profile), _DRAFT_ROUNDS)
        return _print(profile, trial.history, trial.twin.lab(curve.quad.amounts))


def shape(wishes: Aims, context: Context) -> _results.Shape:
    if wishes.revision is None:
        # While the page opens, so that the first drag finds the ramps fitted already.
        with suppress(InputError):
            draft(Aims(profile=wishes.profile, tone=_REHEARSED_TONE), context)
    with _trial(wishes, context) as trial:
        profile, twin, journal = as_judged(trial.profile, trial.history), trial.twin, trial.journal
        design = trial.design(profile)
        quad = method_of(profile, trial.history).best_guess(profile, trial.history, design).quad
        found, released = assure(profile, twin, quad), journal.in_force(profile.name)
        assert released
        in_force = CurveLibrary(context.config.state_dir, profile).quad_of(journal, released)
        lab, last = found.verdict.lab, trial.history.background.flow_as_of or trial.history.trusted()[-1].id
        starts = handovers_of(quad, lab[:, L_STAR])
        can_hand_over = not (design.is_base or profile.target.negative or profile.recipe.free or profile.recipe.gauss)
        notes = [*cautions(profile, twin, quad, found), *wishes_unmet(profile, design, quad, lab)]
        if profile.like:
            notes.append(f"This paper is held to the look of {profile.like.name}. A new target or tone ends that.")
        old = _print(profile, trial.history, twin.lab(in_force.amounts))
        in_order = polarity_of(profile.target).from_white_to_black
        shown: _results.Shape = {
            **_print(profile, trial.history, lab),
            "revision": trial.revision,
            "curve": _digest(quad),
            "sheet": {"id": last, "printed_at": journal.sheet(last).printed_at},
            "in_force": {"lab": old["lab"], "srgb": old["srgb"], "version": released.version},
            "uncertainty": numbers(in_order(found.doubt)),
            "inks": inks_of(replace(quad, counts=quad.counts[:: polarity_of(profile.target).sign])),
            "handovers": {ink: starts[ink] for ink in design.greys[1:] if ink in starts and can_hand_over},
            "asked_handovers": profile.recipe.handovers,
            "tone_points": _tone_points(profile, lab),
            "can_tone": profile.is_toned and bool(design.toners or design.warm_blend is not None),
            "tolerance": profile.tolerance,
            "verdict": str(found.verdict),
            "passes": found.verdict.passes,
            "bounds": {"lightness": found.lightness_bound, "tone": found.tone_bound},
            "notes": [*notes, cast_in(profile, BLACKNESS, lab)[1]],
        }
        if wishes.revision is not None:
            return shown
        paths = _paths(trial, profile, design)
        opening: _results.OpeningShape = {**shown, "paths": paths, "saved_path": path_of(design)}
        return opening


def _paths(trial: _Trial, profile: Profile, design: Design) -> list[_results.InkPath]:
    """Empty if the curve has no choice."""
    if design.is_base or profile.target.negative or shaping_keys(profile.recipe):
        return []
    paths: list[_results.InkPath] = []
    for name in (FINEST_GRAIN, LEAST_INK):
        curve = solve(profile, partial(_rough_lab, trial.twin), trial.design(on_path(profile, name)), _DRAFT_ROUNDS)
        found = grain_and_ink(trial.twin.lab, profile.coated(curve.quad))
        mean_grain = float(found.grain.mean())
        paths.append(
            {"name": name, "grain": numbers(found.grain), "mean_grain": mean_grain, "mean_load": found.mean_load}
        )
    return paths


def prove(wishes: Proof, context: Context) -> Change:
    """Asks the calibration itself what it would print, and goes on only if that is the curve that was shown."""
    context.require_idle(wishes.profile)
    with _trial(wishes, context) as trial:
        name, journal = trial.profile.name, trial.journal
        milestone = repr(journal.milestone(name))
        if (run := journal.latest_run(name, "calibrate")) and not run.outcome:
            raise InputError(f"Calibration {run.id} of '{name}' is not finished. Press Recalibrate to finish it first.")
        decision = calibrate(trial.profile, trial.history)
    if not isinstance(decision, Print):
        raise InputError(f"Nothing was saved or printed. {decision.message}")
    if decision.plan.kind != "proof":
        raise InputError(f"These aims first need another sheet: {decision.reason}. Set them under Set-up instead.")
    if _digest(decision.plan.quad) != wishes.curve:
        raise InputError("The twin has learned more since this curve was shown. Look at the new one, and prove that.")
    return Change(text=trial.text, revision=trial.revision, result={}, proves=name, milestone=milestone)


def photograph(wishes: Photograph, context: Context) -> dict[str, str]:
    """In the greys that the printer would be sent. The page looks each up in the prediction."""
    return {"greys": greys_for_a_page(read_photograph(context.path_of(wishes.picture)))}


def _rough_lab(twin: Twin, path: FloatArray) -> FloatArray:
    lab = twin.lab(path[::_DRAFT_STRIDE])
    return np.column_stack([np.interp(BLACKNESS, BLACKNESS[::_DRAFT_STRIDE], axis) for axis in lab.T])


def _print(profile: Profile, history: History, lab: FloatArray) -> _results.Draft:
    aim = np.outer(profile.aim_lightness(BLACKNESS, lab[0, L_STAR], lab[-1, L_STAR]), [1.0, 0.0, 0.0])
    lightness = numbers(as_seen(profile.target, (), aim)[:, L_STAR])
    lab = as_seen(profile.target, history.trusted(), lab)
    tone = numbers(tone_aim(BLACKNESS, lab[0, B_STAR], profile.aim_b))
    return {"lab": numbers(lab), "srgb": lab_to_srgb(lab).tolist(), "aims": {"lightness": lightness, "tone": tone}}


def _tone_points(profile: Profile, lab: FloatArray) -> list[tuple[float, float]]:
    """Of a tone that is drawn, as blackness in percent and b*."""
    if not isinstance(tone := profile.tone, ToneCurve):
        return []
    return [(round(100 * place, 2), round(b + lab[0, B_STAR] * tone.from_paper, 2)) for place, b in tone.points]


def _digest(quad: Quad) -> str:
    return hashlib.sha256(quad.counts.tobytes()).hexdigest()
