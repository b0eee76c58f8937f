import sys
from argparse import Namespace
from pathlib import Path

from inkd.cli.support._health import doubts_on
from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.errors import InputError
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs.console import Console
from inkd.runs.printing import gloss_job, picture_job, plates_job


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile, path = config.profile(arguments.profile), Path(arguments.image)
    invert, mirror = (getattr(arguments, flag, False) for flag in ("invert", "mirror"))
    word = "" if path.exists() else arguments.image
    if (invert or mirror) and (path.is_dir() or word == "gloss"):
        raise InputError("--invert and --mirror are for a photograph. Leave them out.")
    require_a_known_printer(config, profile.name)
    if path.is_dir():
        job = plates_job(config.state_dir, profile, path, arguments.channels or (), arguments.ppi)
    elif arguments.channels:
        raise InputError("--channels is for a folder of separations. Leave it out.")
    elif word == "gloss":
        job = gloss_job(config.state_dir, profile)
    else:
        photograph = None if word == "bulls-eye" else path
        job = picture_job(config.state_dir, profile, photograph, arguments.ppi, invert=invert, mirror=mirror)
        for doubt in doubts_on(config, profile.name):
            print(f"Warning for {profile.name}: {doubt}", file=sys.stderr)
        if profile.target.negative and photograph and not (invert or mirror):
            print(
                f"Profile '{profile.name}' makes negatives, and {path} goes to it as it is. Unless it is a mirrored "
                "negative already, the contact print will be negative and back to front: add --invert --mirror.",
                file=sys.stderr,
            )
    job.send(Console(profile.name, SystemClock()))
    print(f"Sent {arguments.image} {job.route}.")
    return 0
