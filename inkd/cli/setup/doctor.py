from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

from inkd.config import Config, Profile, load_config
from inkd.devices import Finding
from inkd.errors import DeviceError, InputError
from inkd.runs.engine import open_engine
from inkd.runs.examination import findings_of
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
    sections = [(name, findings_of(config, name)) for name in names]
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


def _notifications(config: Config, *, send: bool) -> Iterator[Finding]:
    if not (urls := config.service.notify):
        yield Finding("no notifications are set up", "List Apprise URLs as `notify` under [service].")
    failed = send_now(urls, "inkd: a test", "Notifications reach you.") if send and urls else unusable(urls)
    for index in range(len(urls)):
        if index in failed:
            yield Finding(f"URL {index + 1} {'did not take a test' if send else 'is not understood'}", "Check it.")
        else:
            yield Finding(f"URL {index + 1} {'took a test' if send else 'is understood; --notify sends a test'}")


def _print_trial(config: Config, profile: Profile) -> int:
    with open_engine(config.state_dir, replace(profile, drying=min(profile.drying, _LONGEST_DRYING))) as engine:
        trial = engine.run("trial")
        assert trial.outcome
        print(f"  {'FAIL' if trial.outcome.exit_status else 'ok':4}  {trial.outcome.message}", flush=True)
        engine.journal.mark_announced(trial)
    return trial.outcome.exit_status
