"""start, pause, resume, cancel, approve and answer: one request each to the running service."""

from argparse import Namespace
from typing import Any

from inkd.config import Config, load_config
from inkd.config.profile import slug
from inkd.errors import InputError
from inkd.service.web.client import Client

_DONE = {"pause": "is paused", "resume": "goes on", "cancel": "is cancelled"}


def run(arguments: Namespace) -> int:
    config, action = load_config(arguments.config), arguments.action
    if arguments.profile:
        config.policy(arguments.profile)
    if action == "approve" and not Client.find(config):
        return _approve_here(config, arguments.profile)
    client = Client.require(config)
    name = arguments.profile or _the_only_one(client.get("/api/status"), action)
    if action == "answer":
        _answer(client, name, arguments.choice)
    elif action == "start":
        job = client.post(f"/api/profiles/{slug(name)}/jobs", kind=arguments.kind)
        print(f"The service has the {job['kind']} of {name} in hand. `inkd logs -f` follows it.")
    elif action == "approve":
        _approve(client, name)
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


def _approve(client: Client, name: str) -> None:
    job = client.post(f"/api/profiles/{slug(name)}/approve")
    if job["approved"]:
        print(f"The new curve of {name} is approved. `inkd logs` shows its release.")
    else:
        print(f"The proof of {name} is too old to release on, so the service prints another and then asks again.")


def _approve_here(config: Config, name: str | None) -> int:
    # Slow to import, and a running service needs none of it.
    from inkd.cli.support.foreground import run_profile
    from inkd.runs.releases.curve_library import open_journal

    with open_journal(config.state_dir) as journal:
        runs = {each: journal.latest_run(each, "calibrate") for each in ([name] if name else config.profile_names)}
        proofs = {each: journal.approvals.asked_for(run.id) for each, run in runs.items() if run and not run.outcome}
        waiting = [each for each, proof in proofs.items() if proof]
        if len(waiting) != 1:
            raise InputError(f"Name the profile: {', '.join(waiting)}." if waiting else "There is nothing to approve.")
        proof = str(proofs[waiting[0]])
        journal.approvals.give(journal.sheet(proof).run, proof)
    return run_profile(config, waiting[0], "calibrate", as_json=False)


def _answer(client: Client, name: str, choice: str) -> None:
    if not (need := next((need for need in client.get("/api/status")["needs"] if need["profile"] == name), None)):
        raise InputError(f"Profile '{name}' is not waiting for an answer.")
    client.post(f"/api/needs/{need['id']}", answer=choice)
    print("Answered.")
