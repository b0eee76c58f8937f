"""Whether a command continues a run or starts one, and from what."""

from collections.abc import Callable

from inkd.runs.journal import Journal, Run, RunKind
from inkd.runs.library import Library


def open_run(
    library: Library, journal: Journal, kind: RunKind, now: float, say: Callable[[str], None], fresh: bool, anew: bool
) -> Run:
    """With `anew` no run is continued. With `fresh`, nothing is taken from the released curve either."""
    profile = library.profile
    released = journal.in_force(profile.name)
    changed = profile.changes_since(journal.run(released.run).setup) if released else ""
    earlier = released.basis if released and not changed and not fresh and kind not in ("trial", "inks") else ()
    if released:
        library.restore(journal, released)
    if kind == "check":
        library.usable_release(journal)

    last = journal.latest_run(profile.name, kind)
    if last and not anew and _can_go_on(last, profile.goals):
        outdated = last.kind == "check" and last.earlier != earlier
        if not (why := "--fresh" if fresh else "another curve" if outdated else profile.changes_since(last.setup)):
            say(f"continuing run {last.id}")
            return journal.reopen(last) if last.announced else last
        say(f"run {last.id} is set aside ({why}); its sheets stay in the journal")

    run = journal.start_run(profile.name, kind, profile.setup, profile.goals, earlier, now)
    if kind in ("trial", "dry-test", "inks"):
        return run
    if released and earlier:
        say(f"run {run.id} starts from released curve v{released.version}")
    else:
        say(f"run {run.id} starts from nothing" + (f": the profile has changed ({changed})" if changed else ""))
    if profile.tone == "paper" and not profile.is_toned:
        say("the inks hold no toner, so only lightness is calibrated and judged")
    return run


def _can_go_on(run: Run, goals: str) -> bool:
    outcome = run.outcome
    if outcome and outcome.cause == "cancelled":
        return False
    if not (outcome and run.announced):
        return True
    return run.kind == "calibrate" and (outcome.resumable or (outcome.status == "failed" and run.goals != goals))
