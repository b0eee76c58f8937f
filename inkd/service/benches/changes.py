"""Carrying out what a bench has prepared. On the supervisor's thread, so that nothing comes between."""

from pathlib import Path

from inkd.config.editing import read_for_editing
from inkd.files import write_atomically
from inkd.service.benches.orders import Change
from inkd.service.commands import ConflictError
from inkd.service.core import Service


def apply_change(service: Service, change: Change) -> None:
    supervisor, profile = service.supervisor, change.proves
    if profile and (supervisor.jobs_of(profile) or repr(supervisor.journal.milestone(profile)) != change.milestone):
        raise ConflictError(f"Profile '{profile}' has begun other work just now. Let that finish, and try again.")
    added, (before, _) = None, read_for_editing(service.config.path)
    if change.curve and not Path(change.curve[1]).exists():
        write_atomically(added := Path(change.curve[1]), Path(change.curve[0]).read_bytes())
    try:
        service.save_config(change.text, change.revision)
    finally:
        if added and added.name not in read_for_editing(service.config.path)[0]:
            added.unlink()
    if profile:
        service.looks.remember(profile, before, change.text)
        service.commands.prove(profile)
