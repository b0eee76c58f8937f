"""start, pause, resume, cancel, approve and answer: one request each to the running service."""

from argparse import Namespace
from typing import Any

from inkd.config import load_config
from inkd.config.profile import slug
from inkd.errors import InputError
from inkd.service.client import Client

_DONE = {"pause": "is paused", "resume": "goes on", "cancel": "is cancelled", "approve": "releases its curve"}


def run(arguments: Namespace) -> int:
    config, action = load_config(arguments.config), arguments.action
    if arguments.profile:
        config.policy(arguments.profile)
    client = Client.require(config)
    name = arguments.profile or _the_only_one(client.get("/api/status"), action)
    if action == "answer":
        _answer(client, name, arguments.choice)
    elif action == "start":
        job = client.post(f"/api/profiles/{slug(name)}/jobs", kind=arguments.kind)
        print(f"The service has the {job['kind']} of {name} in hand. `inkd logs -f` follows it.")
    else:
        job = client.post(f"/api/profiles/{slug(name)}/{action}")
        print(f"The {job['kind']} of {name} {_DONE[action]}.")
    return 0


def _the_only_one(status: dict[str, Any], action: str) -> str:
    def is_meant(profile: dict[str, Any]) -> bool:
        step = profile["jobs"][0]["step"] if profile["jobs"] else None
        if action == "resume":
            return step in ("paused", "trouble") or (not step and profile["health"] == "stopped")
        return step == "approval" if action == "approve" else step is not None

    names = [str(profile["name"]) for profile in status["profiles"] if is_meant(profile)]
    if len(names) != 1:
        raise InputError(f"Name the profile: {', '.join(names)}." if names else f"There is nothing to {action}.")
    return names[0]


def _answer(client: Client, name: str, choice: str) -> None:
    if not (need := next((need for need in client.get("/api/status")["needs"] if need["profile"] == name), None)):
        raise InputError(f"Profile '{name}' is not waiting for an answer.")
    client.post(f"/api/needs/{need['id']}", answer=choice)
    print("Answered.")
