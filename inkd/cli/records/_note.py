"""`inkd note`: saying what was done to a printer, a paper or a scanner."""

import json
import textwrap
from argparse import Namespace
from dataclasses import asdict
from typing import Any, cast

from inkd._actions import RESCAN, Action
from inkd.cli.support._verdict import as_command
from inkd.config import Config, load_config
from inkd.errors import InputError
from inkd.procedures._printer.records import Note, NoteKind
from inkd.runs._knowledge.notes import add_note, notes_on, require_a_known_printer
from inkd.runs._results import listed_note
from inkd.service._health_now import monitoring

_WHAT_FOLLOWS = {
    "away": "The service starts no checks on this printer until you note that you are back. To keep its head from\n"
    "drying out, load plain paper and note `plain`.",
    "back": "Checks go on, and keep-alive prints end.",
    "plain": "While the printer is idle, the service prints a small pattern on it now and then. Before you load good\n"
    "paper for another program, note `back`.",
}


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    name = _profile_for(config, arguments.profile, arguments.kind)
    require_a_known_printer(config, name)
    channels, words = arguments.channels or (), " ".join(arguments.words)
    note = record(config, name, arguments.kind, at=arguments.on, channels=channels, lot=arguments.lot, text=words)
    needs = _needed_after(config, note)
    if arguments.json:
        listed = [{"profile": each, "text": text, "action": asdict(action)} for each, text, action in needs]
        print(json.dumps({"note": asdict(listed_note(note)), "needs": listed}))
        return 0
    print(f"Noted: {str(note).rstrip('.')}.")
    for each, text, action in needs:
        print(*textwrap.wrap(f"{each}: {text}", 100), f"  {as_command(action)}", sep="\n")
    if not needs:
        print(_WHAT_FOLLOWS.get(note.kind, "No sheet is needed."))
    return 0


def record(config: Config, name: str, kind: str, *, at: tuple[float, float] | None = None, **details: Any) -> Note:
    """`at` is the start and the end of a day or a minute. The end counts, so that no sheet passes for a later one."""
    with monitoring(config) as (journal, monitor):
        now = monitor.now(name)
        moment = None if at is None or at[0] <= now <= at[1] else at[1]
        return add_note(config, journal, name, cast(NoteKind, kind), now, at=moment, **details)


def _profile_for(config: Config, name: str, kind: str) -> str:
    """A printer's name stands for any of its profiles."""
    on_it = [each for each in config.profile_names if config.policy(each).printer.name == name]
    if name in config.profile_names or not on_it:
        return config.policy(name).name
    if kind in ("box", "scanner") and len(on_it) > 1:
        raise InputError(f"'{name}' is a printer. Name the profile that this is about: {', '.join(on_it)}.")
    return on_it[0]


def _needed_after(config: Config, note: Note) -> list[tuple[str, str, Action]]:
    """For each profile that the note bears on and that needs a person: why, and the cheapest thing to do."""
    needs: list[tuple[str, str, Action]] = []
    with monitoring(config) as (journal, monitor):
        for policy in map(config.policy, config.profile_names):
            if (
                note.kind in ("text", *_WHAT_FOLLOWS)
                or note not in notes_on(journal, policy)
                or not journal.in_force(policy.name)
            ):
                continue
            found = monitor.diagnose(policy)
            # Whatever was wrong may have been mended by what was done, and a check tells.
            actions = sorted(
                monitor.answers_to(found, policy), key=lambda each: found.health != "unknown" and each.answer != "check"
            )
            if actions and not monitor.is_left_to_another(policy, found):
                needs.append((policy.name, found.concern, actions[0].for_profile(policy.name)))
            elif policy.check_instrument and note.instrument == policy.check_instrument.name:
                text = f"{note.instrument} has to read the kept proof before the next check. Nothing is printed."
                needs.append((policy.name, text, RESCAN.for_profile(policy.name)))
    return needs
