from argparse import Namespace

from inkd._actions import OWN_AIMS
from inkd.cli.records._aims import put_aims_back
from inkd.cli.support._verdict import as_command
from inkd.config import load_config
from inkd.errors import InputError
from inkd.runs._knowledge.consequences import other_aims
from inkd.runs._knowledge.notes import require_a_known_printer
from inkd.runs.engine import open_engine
from inkd.service.web.client import Client


def run(arguments: Namespace) -> int:
    config, name = load_config(arguments.config), arguments.profile
    profile = config.profile(name)
    if client := Client.find(config):
        for job in (job for p in client.get("/api/status")["profiles"] if p["name"] == name for job in p["jobs"]):
            raise InputError(f"Profile '{name}' has a {job['kind']} under way. Let it finish, or `inkd cancel` it.")
    require_a_known_printer(config, name)
    if getattr(arguments, "aims", False):
        put_aims_back(config, name, arguments.version)
        return 0
    with open_engine(config.state_dir, profile) as engine:
        curve = engine.roll_back(arguments.version)
        warnings = other_aims(engine.journal, profile)
    print(f"Version {curve.version} of {name} is in force: {config.state_dir / curve.file}")
    print("It was made for the printer as it was then. `inkd check` shows how it prints now.")
    for warning in warnings:
        print(warning.text, as_command(OWN_AIMS.for_profile(name)))
    return 0
