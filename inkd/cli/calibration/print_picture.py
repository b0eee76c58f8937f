from argparse import Namespace
from pathlib import Path

from inkd.clock import SystemClock
from inkd.config import load_config
from inkd.errors import InputError
from inkd.runs.console import Console
from inkd.runs.printing import picture_job, plates_job


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile, path = config.profile(arguments.profile), Path(arguments.image)
    if path.is_dir():
        job = plates_job(config.state_dir, profile, path, arguments.channels or (), arguments.ppi)
    elif arguments.channels:
        raise InputError("--channels is for a folder of separations. Leave it out.")
    else:
        is_bulls_eye = arguments.image == "bulls-eye" and not path.exists()
        job = picture_job(config.state_dir, profile, None if is_bulls_eye else path, arguments.ppi)
    job.send(Console(profile.name, SystemClock()))
    print(f"Sent {arguments.image} {job.route}.")
    return 0
