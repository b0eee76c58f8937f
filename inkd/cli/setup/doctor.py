import traceback
from argparse import Namespace
from collections.abc import Iterator

from inkd.config import Config, load_config
from inkd.devices import Finding
from inkd.errors import DeviceError, InputError
from inkd.procedures._first_test import links_of
from inkd.runs._operations import OPERATIONS
from inkd.runs.engine import open_engine
from inkd.runs.examination import findings_of
from inkd.runs.recall import _last_measured
from inkd.service._bug_reports import leave_first_test_report
from inkd.service.notify import send_now, unusable

_MARKS = {"passed": "ok", "failed": "FAIL", "untested": "--"}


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
        if arguments.print:
            _leave_a_report(config, names[0], "Nothing was printed, since the set-up has faults.")
        return DeviceError.exit_status
    if arguments.print:
        return _first_test(config, names[0])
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


def _first_test(config: Config, name: str) -> int:
    print("The first test prints one small sheet. You should see:")
    print(*(f"  {link.title}: {link.to_see}" for link in links_of()), sep="\n", flush=True)
    ending = "It was interrupted."
    try:
        profile = OPERATIONS["trial"].with_options(config.profile(name), {})
        with open_engine(config.state_dir, profile) as engine:
            trial = engine.run("trial")
            assert trial.outcome
            ending = trial.outcome.message
            for link in links_of(profile, _last_measured(engine.journal, trial)):
                print(f"  {_MARKS[link.state]:4}  {link.title}" + ": not shown" * (link.state == "untested"))
            print(f"  {'FAIL' if trial.outcome.exit_status else 'ok':4}  {ending}", flush=True)
            engine.journal.mark_announced(trial)
        return trial.outcome.exit_status
    except Exception:
        ending = traceback.format_exc()
        raise
    finally:
        _leave_a_report(config, name, ending)


def _leave_a_report(config: Config, name: str, ending: str) -> None:
    if path := leave_first_test_report(config, name, ending):
        print(f"A bug report with nothing private in it is kept as {path}. Nothing was sent.", flush=True)
