import sys
from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path

from inkd.clock import SystemClock
from inkd.config import Config, Profile, load_config
from inkd.config.schema import page_name
from inkd.errors import InputError
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs._photographs import checksum_of, unlike_then
from inkd.runs._print_log import PrintLog, PrintRequest
from inkd.runs.console import Console
from inkd.runs.printing import PrintJob, gloss_job, photograph_job, picture_job, plates_job
from inkd.runs.releases.curve_library import CurveLibrary
from inkd.runs.releases.recovery import whole_journal
from inkd.service._health_now import health_of
from inkd.sheets._fitting import on_page

_ONLY_FOR_PHOTOGRAPHS = ("size", "copies", "match", "again")


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile, path = config.profile(arguments.profile), Path(arguments.image)
    names = (*(each.name for each in fields(PrintRequest)), "again")
    given = {name: value for name in names if (value := getattr(arguments, name, None))}
    word = "" if path.exists() else arguments.image
    is_photograph = not path.is_dir() and word not in ("gloss", "bulls-eye")
    if given.keys() & {"invert", "mirror"} and (path.is_dir() or word == "gloss"):
        raise InputError("--invert and --mirror are for a photograph. Leave them out.")
    if not is_photograph and (flag := next((name for name in _ONLY_FOR_PHOTOGRAPHS if name in given), None)):
        raise InputError(f"--{flag} is for a photograph. Leave it out.")
    if "page" in given:
        given["page"] = _page(given["page"])
        profile = replace(profile, layout=on_page(profile.stock, given["page"]).layout)
    require_a_known_printer(config, profile.name)
    if path.is_dir():
        job = plates_job(config.state_dir, profile, path, arguments.channels or (), arguments.ppi)
    elif arguments.channels:
        raise InputError("--channels is for a folder of separations. Leave it out.")
    elif word == "gloss":
        job = gloss_job(config.state_dir, profile)
    else:
        again = given.pop("again", None)
        request = replace(_as_before(config, profile, path, again, given) if again else PrintRequest(), **given)
        job = _through_the_curve(config, profile, path if is_photograph else None, request)
    job.send(Console(profile.name, SystemClock()))
    print(f"Sent {arguments.image} {job.route}.")
    return 0


def _page(name: str) -> str:
    try:
        return page_name(name)
    except ValueError as error:
        raise InputError(f"--page: {error}.") from None


def _as_before(config: Config, profile: Profile, path: Path, print_id: str, given: dict[str, object]) -> PrintRequest:
    """One more copy. Paper is not spent on a print that would not match."""
    entry = PrintLog(config.state_dir, profile.name).entry(print_id.removeprefix("print-"))
    if path.is_file() and checksum_of(path) != entry.sha256:
        raise InputError(f"{path}: is not the file of that print, {entry.file}, or has changed. Leave --again out.")
    with whole_journal(config.state_dir, [profile.name]) as journal:
        for finding in unlike_then(CurveLibrary(config.state_dir, profile), journal, entry):
            raise InputError(f"{finding} Calibrate like that version, or leave --again out.", actions=finding.actions)
    request = replace(entry.request, copies=1)
    return replace(request, size=None, ppi=None) if given.keys() & {"size", "ppi"} else request


def _through_the_curve(config: Config, profile: Profile, photograph: Path | None, request: PrintRequest) -> PrintJob:
    paper = health_of(config, profile.name)
    if photograph:
        job = photograph_job(config.state_dir, profile, photograph, request, paper)
    else:
        job = picture_job(config.state_dir, profile, None, request.ppi, invert=request.invert, mirror=request.mirror)
    for warning in paper.warnings:
        print(f"Warning for {profile.name}: {warning}", file=sys.stderr)
    for finding in job.findings:
        print(finding, file=sys.stderr)
    if profile.target.negative and photograph and not (request.invert or request.mirror):
        print(
            f"Profile '{profile.name}' makes negatives, and {photograph} goes to it as it is. Unless it is a mirrored "
            "negative already, the contact print will be negative and back to front: add --invert --mirror.",
            file=sys.stderr,
        )
    return job
