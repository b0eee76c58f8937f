"""The set-up page's work: finding devices, adding or changing a paper, and checking it."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from inkd.config import Config, Profile
from inkd.config.choices import _TEACHERS, INK_SETS, LAYOUTS, LOOKS, can_tone
from inkd.config.editing import format_value, read_for_editing, unchanged_text
from inkd.curves.quad import inked_channels
from inkd.errors import DeviceError, InputError
from inkd.formats.curves.quad import read_quad
from inkd.inks import MODELS, MODELS_OF_UNKNOWN_CHANNELS, PRESETS, model_name
from inkd.procedures.verdicts.evidence import objection_to
from inkd.runs.dating import evidence_of
from inkd.runs.examination import findings_of
from inkd.runs.opening import sheets_to_start_from
from inkd.runs.recall import configured_profile
from inkd.runs.releases.recovery import whole_journal
from inkd.service.benches.orders import Change
from inkd.service.benches.tasks import _results
from inkd.service.benches.tasks._context import Context, Request, Upload
from inkd.service.benches.tasks.offers import described, look_for_devices
from inkd.service.benches.tasks.paper_form import Draft, Paper, PaperKeys, draft_of
from inkd.service.benches.tasks.versions import OfProfile
from inkd.sheets.layout import PAGES

_KEYS_SHOWN = (*PaperKeys.model_fields, "printer", "instrument", "check_instrument", "base_curve", "curve")
_KEYS_OF_DEVICES = {"printer": ("drift_check", "model", "channels"), "instrument": ("reference", "values")}


class _BaseCurve(Request):
    curve: Upload
    channels: tuple[str, ...] = ()


def papers(wishes: Request, context: Context) -> _results.Papers:
    """From the file as it is now, and with nothing of [service], which may hold secrets. No device is asked."""
    text, revision = read_for_editing(context.config_path)
    context.config_of(text)
    tables = tomllib.loads(text)
    printers, instruments = (
        [{"existing": name} | _told(table) for name, table in tables.get(role, {}).items()]
        for role in ("printers", "instruments")
    )
    profiles = [
        {"name": name, "keys": {key: table[key] for key in _KEYS_SHOWN if key in table}}
        for name, table in tables.get("profiles", {}).items()
    ]
    ink_sets = [
        {"name": name, "description": words, "channels": list(PRESETS[name]), "can_tone": can_tone(name)}
        for name, words in INK_SETS.items()
    ]
    models = dict(sorted((MODELS | dict.fromkeys(MODELS_OF_UNKNOWN_CHANNELS, ())).items()))
    return {
        "path": str(context.config_path),
        "revision": revision,
        "papers": profiles,
        "printers": printers,
        "instruments": instruments,
        "models": models,
        "ink_sets": ink_sets,
        "layouts": LAYOUTS,
        "looks": LOOKS,
        "teachers": _TEACHERS,
        "pages": list(PAGES),
    }


def _told(table: dict[str, Any]) -> _results.Keys:
    model = model_name(str(table["model"])) if "model" in table else None
    return {"driver": table["driver"], "model": model} | {
        k: table.get(k) for k in ("channels", "layout", "drift_check", "reference", "values")
    }


def find(wishes: Request, context: Context) -> _results.Devices:
    text, _ = read_for_editing(context.config_path)
    config, tables = context.config_of(text), tomllib.loads(text)
    offers, has_looked = look_for_devices(config, tables, context.folder)
    printers, instruments = ([described(*each, tables.get(role, {})) for each in offers[role]] for role in offers)
    return {"printers": printers, "instruments": instruments, "has_looked_for_instruments": has_looked}


def review(wishes: Paper, context: Context) -> _results.Review:
    """What would change, and what that would cost. Nothing is written."""
    before, draft = _checked(wishes, context)
    old, new = (_keys_of(wishes.name, text) for text in (before, draft.text))
    changes = [
        {"key": key, "old": _shown(old.get(key)), "new": _shown(new.get(key))}
        for key in new | old
        if old.get(key) != new.get(key)
    ]
    warnings = list(_consequences(wishes, context.config_of(before), context.config_of(draft.trial)))
    warnings += _others_affected(wishes.name, before, draft.text)
    if context.is_busy(wishes.name):
        warnings.append("This paper has work under way. Sheets that the change makes useless are set aside.")
    return {"changes": changes, "warnings": warnings}


def _keys_of(name: str, text: str) -> dict[str, Any]:
    """With those of its devices that the form sets too."""
    tables = tomllib.loads(text)
    keys = tables.get("profiles", {}).get(name, {})
    of_devices: dict[str, Any] = {}
    for device, names in _KEYS_OF_DEVICES.items():
        table = tables.get(f"{device}s", {}).get(keys.get(device), {})
        of_devices |= {key: table[key] for key in names if table.get(key)}
    return dict(of_devices | keys)


def _others_affected(name: str, before: str, after: str) -> Iterator[str]:
    for other in tomllib.loads(before).get("profiles", ()):
        old, new = _keys_of(other, before), _keys_of(other, after)
        changed = [key for key in ("model", "channels", "values") if old.get(key) != new.get(key)]
        if other != name and changed:
            yield f"The new {' and '.join(changed)} will hold for {other} too, which may then need a new calibration."


def base_curve(wishes: _BaseCurve, context: Context) -> dict[str, tuple[str, ...]]:
    """Refuses a file that could be no paper's curve, or none for a printer with these `channels`."""
    quad = read_quad(context.path_of(wishes.curve))
    if not (inked := inked_channels(quad)):
        raise InputError(f"{wishes.curve.name}: lays no ink at all. Choose the curve that you print with.")
    if wishes.channels and (foreign := [channel for channel in inked if channel not in wishes.channels]):
        raise InputError(
            f"{wishes.curve.name}: uses {', '.join(foreign)}, which this printer does not have. "
            "Choose a curve for this printer, or go back and change the model."
        )
    return {"channels": quad.channels}


def save(wishes: Paper, context: Context) -> Change:
    _, draft = _checked(wishes, context)
    return Change(text=draft.text, revision=wishes.revision, curve=draft.curve, result={})


def examine(wishes: OfProfile, context: Context) -> _results.Examination:
    findings, policy = [], context.config.policy(wishes.profile)
    for finding in findings_of(context.config, policy.name):
        findings.append(finding)
        context.report({"findings": findings})
    return {"findings": findings, "is_simulated": policy.printer.is_simulated, "path": str(context.config_path)}


def _checked(paper: Paper, context: Context) -> tuple[str, Draft]:
    before = unchanged_text(context.config_path, paper.revision)
    context.config_of(before)
    config = context.config_of((draft := draft_of(paper, before, context)).trial)
    if paper.action != "remove":
        policy = config.policy(paper.name)
        if (policy.printer.driver == "virtual") != (policy.instrument.driver == "virtual") and paper.instrument:
            raise InputError(
                "The virtual printer and the virtual instrument work only together. Choose both, or neither."
            )
        # A printer that has to be asked for its channels may be off. The doctor says so afterwards.
        with suppress(DeviceError):
            config.profile(paper.name)
    return before, draft


def _shown(value: object) -> str | None:
    return value if value is None or isinstance(value, str) else format_value(value)


def _consequences(paper: Paper, before: Config, after: Config) -> Iterator[str]:
    name = paper.name
    if paper.action == "remove":
        yield "Its curves and records stay on the disk, and come back if you add a paper of this name."
        return
    with whole_journal(before.state_dir, [name]) as journal:
        if not (released := journal.in_force(name)):
            return
        run = journal.run(released.run)
        profile: Profile = configured_profile(after, name, run)
        earlier, why_not = sheets_to_start_from(journal, profile, "calibrate")
        if why_not:
            yield f"This needs a new calibration from the start, normally two sheets, since {why_not}."
            return
        proof = journal.sheet(earlier[-1])
    moment = proof.printed_at or 0.0
    evidence = evidence_of(proof, run, profile, moment)
    objection = objection_to(evidence, profile, evidence.term or 0, moment)
    if objection and objection.ground in ("goals", "wet"):
        yield f"This needs a new calibration, normally one sheet, since {objection.text}."
    elif paper.action == "change" and profile.recipe != configured_profile(before, name, run).recipe:
        yield f"Curve v{released.version} stays valid. The inks are laid out anew at the next calibration."
