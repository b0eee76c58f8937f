"""start, pause, resume, cancel, approve and answer: one request each to the running service.

The last two also work without one.
"""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from inkd._actions import APPROVE, Action, action_answered_by
from inkd.config import Config, load_config
from inkd.config.profile import slug
from inkd.errors import InputError
from inkd.service.web.client import Client

_DONE = {"pause": "is paused", "resume": "goes on", "cancel": "is cancelled"}


def run(arguments: Namespace) -> int:
    config, action = load_config(arguments.config), arguments.action
    if action == "answer":
        return _answer(config, arguments.profile, arguments.choice)
    if arguments.profile:
        config.policy(arguments.profile)
    if action == "approve" and not Client.find(config):
        return _approve_here(config, arguments.profile)
    client = Client.require(config)
    name = arguments.profile or _the_only_one(client.get("/api/status"), action)
    if action == "start":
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


def _answer(config: Config, name: str | None, choice: str) -> int:
    client = Client.find(config)
    needs = client.get("/api/status")["needs"] if client else list(_waiting_here(config))
    known = {each["answer"] for need in needs for each in need["choices"]}
    if name in known and name not in config.profile_names and not choice:
        name, choice = None, str(name)
    needs = [need for need in needs if not name or need["profile"] == config.policy(name).name]
    if name and not needs:
        raise InputError(f"Profile '{config.policy(name).name}' is not waiting for an answer.")
    if len({need["profile"] for need in needs}) == 1:
        # A curve may wait to be installed beside the request that holds work up, which comes first.
        needs = [next((need for need in needs if choice in (each["answer"] for each in need["choices"])), needs[0])]
    if len(needs) != 1:
        names = ", ".join(need["profile"] for need in needs)
        raise InputError(f"Name the profile: {names}." if needs else "Nothing is waiting for an answer.")
    (need,) = needs
    name, labels = str(need["profile"]), {each["answer"]: each["label"] for each in need["choices"]}
    if choice not in labels and labels and not need.get("takes_text"):
        ways = [Action(each, label, f"inkd answer {{profile}} {each}".rstrip()) for each, label in labels.items()]
        problem = f"'{choice}' does not answer what {name} asks" if choice else f"{name} needs you"
        raise InputError(f"{problem}: {need['text']}", actions=[way.for_profile(name) for way in ways])
    if not client:
        return _approve_here(config, name) if choice == APPROVE.answer else _start_here(config, name, choice)
    client.post(f"/api/needs/{need['id']}", answer=choice)
    print("Answered.")
    return 0


def _waiting_here(config: Config) -> Iterator[dict[str, Any]]:
    """What a service would ask, in the form of its needs."""
    from inkd.runs._knowledge.notes import question_on_printer
    from inkd.service._health_now import monitoring

    with monitoring(config) as (journal, monitor):
        for policy in map(config.policy, config.profile_names):
            found, run = monitor.diagnose(policy), monitor.state_of(policy.name).calibration
            text, actions = found.concern, monitor.answers_to(found, policy)
            if question := question_on_printer(config, journal, policy.name):
                text, actions = str(question), list(question.actions)
            elif run and not run.outcome and (proof := journal.approvals.asked_for(run.id)):
                text, actions = f"approve the new curve, which sheet {proof} proves.", [APPROVE]
            if actions:
                yield {"profile": policy.name, "text": text, "choices": list(map(vars, actions))}


def _start_here(config: Config, name: str, choice: str) -> int:
    from inkd.cli.records._aims import put_aims_back
    from inkd.cli.records._note import record
    from inkd.cli.support.foreground import run_profile

    action, status = action_answered_by(choice), 0
    if action.records == "aims":
        put_aims_back(config, name, None)
    elif action.records:
        print(f"Noted: {record(config, name, action.records)}.")
    for kind in action.jobs:
        status = run_profile(config, name, kind, as_json=False, fresh=action.fresh)
    return status
