from argparse import Namespace

from inkd.config import load_config
from inkd.errors import InputError
from inkd.runs.engine import open_engine
from inkd.service.web.client import Client


def run(arguments: Namespace) -> int:
    config, name = load_config(arguments.config), arguments.profile
    profile = config.profile(name)
    if client := Client.find(config):
        for job in (job for p in client.get("/api/status")["profiles"] if p["name"] == name for job in p["jobs"]):
            raise InputError(f"Profile '{name}' has a {job['kind']} under way. Let it finish, or `inkd cancel` it.")
    with open_engine(config.state_dir, profile) as engine:
        curve = engine.roll_back(arguments.version)
    print(f"Version {curve.version} of {name} is in force: {config.state_dir / curve.file}")
    print("It was made for the printer as it was then. `inkd check` shows how it prints now.")
    return 0
