from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

from inkd.config import Config, Profile, load_config
from inkd.devices import Examines, Finding
from inkd.errors import DeviceError, InkdError, InputError
from inkd.files import can_write_in
from inkd.runs.engine import open_engine
from inkd.runs.locks import BusyError, holding
from inkd.service.notify import send_now, unusable

# The trial needs only a sheet that is dry to the touch.
_LONGEST_DRYING = 300.0


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    names = [arguments.profile] if arguments.profile else config.profile_names
    if not names:
        raise InputError(f"{config.path}: has no profile to check. Add one, or write a new file with `inkd init`.")
    if arguments.print and len(names) > 1:
        raise InputError(f"--print needs one profile. Choose from: {', '.join(names)}.")

    failures = 0
    sections = [(name, _findings(config, name)) for name in names]
    if config.service.notify or arguments.notify:
        sections.append(("notifications", _notifications(config, send=arguments.notify)))
    for title, findings in sections:
        print(title)
        for finding in findings:
            failed = bool(finding.fix) and not finding.advice
            failures += failed
            print(f"  {'FAIL' if failed else 'note' if finding.advice else 'ok':4}  {finding.text}", flush=True)
            if finding.fix:
                print(f"        {finding.fix}", flush=True)
    if failures:
        print(
            f"{failures} problem{'s' * (failures > 1)} to fix"
            + (", so nothing was printed." if arguments.print else ".")
        )
        return DeviceError.exit_status
    if arguments.print:
        return _print_trial(config, config.profile(names[0]))
    print("No problem found. `inkd doctor --print` also tests the print path, with one small sheet.")
    return 0


def _findings(config: Config, name: str) -> Iterator[Finding]:
    if can_write_in(config.state_dir):
        yield Finding(f"state folder {config.state_dir} can be written")
    else:
        yield Finding(f"state folder {config.state_dir} cannot be written", "Correct its permissions, or state_dir.")
    try:
        profile = config.profile(name)
    except DeviceError as error:
        yield _as_finding(error)
        return
    for device in (profile.printer, *config.policy(name).instruments):
        try:
            # Talking to an instrument in mid-reading would spoil the reading.
            is_shared = device is not profile.printer and (config.state_dir / "locks").is_dir()
            with holding(config.state_dir, "instrument", device.name) if is_shared else nullcontext():
                if isinstance(opened := device.open(), Examines):
                    yield from opened.examine(profile.stock)
        except BusyError:
            yield Finding(f"instrument {device.name} is in use, so it was left alone", advice=True)
        except InkdError as error:
            yield _as_finding(error)


def _notifications(config: Config, *, send: bool) -> Iterator[Finding]:
    if not (urls := config.service.notify):
        yield Finding("no notifications are set up", "List Apprise URLs as `notify` under [service].")
    failed = send_now(urls, "inkd: a test", "Notifications reach you.") if send and urls else unusable(urls)
    for index in range(len(urls)):
        if index in failed:
            yield Finding(f"URL {index + 1} {'did not take a test' if send else 'is not understood'}", "Check it.")
        else:
            yield Finding(f"URL {index + 1} {'took a test' if send else 'is understood; --notify sends a test'}")


def _as_finding(error: InkdError) -> Finding:
    """Every error of inkd's gives the problem first, and then the remedy."""
    problem, _, remedy = str(error).partition(". ")
    return Finding(problem, remedy or "Mend that, then run `inkd doctor` again.")


def _print_trial(config: Config, profile: Profile) -> int:
    with open_engine(config.state_dir, replace(profile, drying=min(profile.drying, _LONGEST_DRYING))) as engine:
        trial = engine.run("trial")
        assert trial.outcome
        print(f"  {'FAIL' if trial.outcome.exit_status else 'ok':4}  {trial.outcome.message}", flush=True)
        engine.journal.mark_announced(trial)
    return trial.outcome.exit_status
