"""Recording what a person has done, and asking whether a printer with a new name is a new printer."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from inkd._actions import NEW_PRINTER, SAME_PRINTER
from inkd.config import Config, Policy, Profile
from inkd.config._stored_settings import Setup
from inkd.errors import InputError, suggest
from inkd.procedures._printer.records import Note, NoteKind
from inkd.runs.journal._uses import PLAIN_PAPER, UNKNOWN_PAPER
from inkd.runs.journal.store import Journal
from inkd.runs.recall import configured_profile
from inkd.runs.releases.curve_library import open_journal
from inkd.sheets._scanning import is_scanned

_MOST_IN_A_LOT, _MOST_IN_A_TEXT = 80, 500


def notes_on(journal: Journal, policy: Policy) -> list[Note]:
    """On a profile's printer, paper and instruments, oldest first."""
    instruments = tuple(device.name for device in policy.instruments)
    return sorted(journal.printers.notes(policy.printer.name, policy.name, instruments), key=lambda note: note.at)


def add_note(
    config: Config,
    journal: Journal,
    name: str,
    kind: NoteKind,
    now: float,
    *,
    at: float | None = None,
    channels: Sequence[str] = (),
    lot: str = "",
    text: str = "",
) -> Note:
    """`name` is a profile, which stands for its printer, paper or instrument. It happened just now, unless `at`."""
    policy, last_turn = config.policy(name), journal.printers.last_turn()
    if at is not None and at > now:
        raise InputError("That date has not come yet. Give the day on which it happened, or none for just now.")
    if channels and kind != "refill":
        raise InputError("Only a refill has channels. Leave them out.")
    if at is not None and kind in ("away", "back", "plain", "nozzles"):
        raise InputError("That holds from now on, and takes no date. Leave it out.")
    if kind == "text" and not text.strip():
        raise InputError("A note needs some words. Say what happened.")
    after_turn = last_turn if at is None else journal.printers.last_turn(at)
    note = Note(kind, now if at is None else at, after_turn, last_turn)
    note = replace(note, lot=_on_one_line("lot", lot, _MOST_IN_A_LOT), text=_on_one_line("text", text, _MOST_IN_A_TEXT))

    if kind == "box":
        same_paper = (each for each in config.profile_names if config.policy(each).paper_name == policy.paper_name)
        note = replace(note, profiles=tuple(same_paper))
        if at is None and (turns := _turns_on_other_white(journal, policy)):
            note = replace(note, after_turn=min(turns) - 1)
    elif kind == "scanner":
        note = replace(note, instrument=_scanner_of(config, journal, policy))
    else:
        note = replace(note, printer=policy.printer.name)
    if kind == "refill":
        note = replace(note, channels=_known_channels(_profile(config, journal, name), channels))
    if kind == "same-printer" and (former := former_name(config, journal, name)):
        journal.printers.rename(former, note := replace(note, text=f"it was {former}"))
    else:
        journal.printers.add_note(note)
    _act_on(journal, note)
    return note


def _act_on(journal: Journal, note: Note) -> None:
    device = f"printer {note.printer}"
    if note.kind == "plain":
        journal.set_loaded(device, PLAIN_PAPER)
    elif note.kind == "back" and journal.loaded(device)[0] == PLAIN_PAPER:
        journal.set_loaded(device, UNKNOWN_PAPER)  # Whoever is back will load good paper without a word.
    elif note.kind == "nozzles":
        journal.uses.add(note.printer, note.at)


def _on_one_line(what: str, words: str, most: int) -> str:
    if len(words) > most:
        raise InputError(f"The note's {what} has {len(words)} characters, and the limit is {most}. Shorten it.")
    return " ".join("".join(each if each.isprintable() else " " for each in words).split())


def _profile(config: Config, journal: Journal, name: str) -> Profile:
    run = journal.latest_run(name, "calibrate")
    return configured_profile(config, name, run) if run else config.profile(name)


def _known_channels(profile: Profile, channels: Sequence[str]) -> tuple[str, ...]:
    given = {channel.upper() for channel in channels}
    for unknown in sorted(given - set(profile.channels)):
        raise InputError(f"{profile.printer.name} has no channel {unknown}. {suggest(unknown, profile.channels)}")
    if not given:
        raise InputError(f"Say which channels were refilled, from: {', '.join(profile.channels)}.")
    return tuple(channel for channel in profile.channels if channel in given)


def _scanner_of(config: Config, journal: Journal, policy: Policy) -> str:
    if policy.check_instrument:
        return policy.check_instrument.name
    if not is_scanned(_profile(config, journal, policy.name).layout):
        raise InputError(f"Profile '{policy.name}' has no scanner. Name a profile that has.")
    return policy.instrument.name


def _turns_on_other_white(journal: Journal, policy: Policy) -> list[int]:
    """Of the profile's latest sheets, if they asked whether this is a new box. The note is then their answer."""

    def has_asked(sheet: str, state: str | None) -> bool:
        measured = journal.sheet(sheet).measured()
        is_suspect = any(each.code == "paper_suspect" for each in measured.inspection.findings)
        return state == "paper" or is_suspect or bool(measured.fault and measured.fault.kind == "paper")

    sheets = [each for each in journal.printers.recent_sheets(policy.printer.name) if each.profile == policy.name]
    read = (each for each in reversed(sheets) if journal.has_read(each.id) and each.turn)
    return [each.turn for each in takewhile(lambda each: has_asked(each.id, each.state), read)]


def former_name(config: Config, journal: Journal, name: str) -> str | None:
    """That of a printer which has left the configuration, if its papers are now on this profile's, which is new."""
    printer = config.policy(name).printer
    if journal.printers.has_runs(printer.name):
        return None
    if any(note.kind == "new-printer" for note in journal.printers.notes(printer.name)):
        return None
    for each in config.profile_names:
        if config.policy(each).printer.name != printer.name or not (curve := journal.in_force(each)):
            continue
        then = Setup((run := journal.run(curve.run)).setup)
        is_alike = (
            then.keys["driver"] == printer.driver and then.channels == configured_profile(config, each, run).channels
        )
        if is_alike and then.keys["printer"] not in config.printer_names:
            return str(then.keys["printer"])
    return None


def question_on_printer(config: Config, journal: Journal, name: str) -> InputError | None:
    if not (former := former_name(config, journal, name)):
        return None
    printer = config.policy(name).printer.name
    return InputError(
        f"The curves of printer '{printer}' were made on '{former}', which the configuration no longer has. "
        "Is it the same printer? If so, all that is known of it still holds. If not, each paper starts from nothing.",
        actions=[action.for_profile(name) for action in (SAME_PRINTER, NEW_PRINTER)],
    )


def require_a_known_printer(config: Config, name: str) -> None:
    if not (config.state_dir / "journal.sqlite").exists():
        return
    with open_journal(config.state_dir) as journal:
        if question := question_on_printer(config, journal, name):
            raise question
