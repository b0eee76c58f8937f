from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

from inkd.config import Config, Profile, load_config
from inkd.devices import Examines, Finding
from inkd.errors import DeviceError, InkdError, InputError
from inkd.files import can_write_in
from inkd.runs.engine import open_engine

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
    for name in names:
        print(name)
        for finding in _findings(config, name):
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
    for device in (profile.printer, profile.instrument):
        try:
            if isinstance(opened := device.open(), Examines):
                yield from opened.examine(profile.stock)
        except InkdError as error:
            yield _as_finding(error)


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
