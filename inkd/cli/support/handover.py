"""Giving a run to the service, and following it as if it ran here."""

import logging
import os
import time
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from inkd.clock import SystemClock
from inkd.config import Config
from inkd.config.profile import slug
from inkd.devices import ANY_TEXT
from inkd.errors import DeviceError, InputError
from inkd.runs._results import actions_in
from inkd.runs.console import Console
from inkd.runs.journal.approvals import AwaitsApprovalError
from inkd.service.web.client import Client

_POLL = 0.25
_DONE = {"answer": "done", "label": "Done"}
_log = logging.getLogger("inkd")


def hand_over(config: Config, name: str, order: dict[str, Any]) -> dict[str, Any] | None:
    """The job's result; None if no service looks after that profile."""
    config.policy(name)
    if not (client := Client.find(config)):
        return None
    if client.config_path == config.path.resolve():
        # The user expects the file as it is now.
        client.post("/api/reload", if_changed=True)
    status = client.get("/api/status")
    if name not in (profile["name"] for profile in status["profiles"]):
        return None
    seen = max((event["id"] for event in status["events"]), default=0)
    job = client.post(f"/api/profiles/{slug(name)}/jobs", **order)
    _log.info("The service at %s runs this, by %s.", client.url, client.config_path)
    try:
        summary = _follow(client, job, seen)
    except KeyboardInterrupt:
        _log.info("The service carries on. `inkd pause` or `inkd cancel` stops the run.")
        raise
    if "run" not in summary and summary["exit_status"] and not summary.get("cause"):
        error = InputError if summary["exit_status"] == InputError.exit_status else DeviceError
        raise error(summary["message"], actions=actions_in(summary.get("findings", ())))
    return summary


def _follow(client: Client, job: dict[str, Any], seen: int) -> dict[str, Any]:
    number, console, first = job["id"], Console(job["profile"], SystemClock()), True

    def need_now() -> dict[str, Any] | None:
        time.sleep(_POLL)
        return next((need for need in client.get("/api/status")["needs"] if need["job"] == job["id"]), None)

    def is_over(need: dict[str, Any]) -> bool:
        return need_now() != need

    while True:
        need, job = need_now(), client.get(f"/api/jobs/{number}")
        question = need if need and need["kind"] == "question" else None
        is_to_be_done = need and need["choices"][:1] == [_DONE] and os.isatty(0)
        events = client.get(f"/api/events?after={seen}&limit=1000")
        seen = events[-1]["id"] if events else seen
        for event in events:
            is_asked_below = question and event["text"].endswith(question["text"])
            is_verdict = job["result"] and event["text"].endswith(job["result"]["message"][-200:])
            if event["profile"] == job["profile"] and not is_asked_below and not is_verdict:
                _log.info("%s %s  %s", f"{datetime.fromtimestamp(event['at']):%H:%M}", event["profile"], event["text"])
        if job["result"]:
            return dict(job["result"])
        if job["step"] == "trouble":
            raise DeviceError(f"{job['text']} The service keeps trying; `inkd cancel` stops it.")
        if job["step"] == "approval" and need and need["kind"] == "approval":
            raise AwaitsApprovalError(job["profile"], need["text"], job["run"], client.url + need["report"])
        if question:
            choices = tuple(choice["answer"] for choice in question["choices"])
            choices += (ANY_TEXT,) if question.get("takes_text") else ()
            answer = console.ask(question["text"], choices, until=partial(is_over, question))
            if answer is not None:
                with suppress(InputError):  # Answered on the page in the same moment.
                    client.post(f"/api/needs/{question['id']}", answer=answer)
        elif need and is_to_be_done:
            if console.ask(need["text"], until=partial(is_over, need)) is not None:
                with suppress(InputError):
                    client.post(f"/api/needs/{need['id']}", answer=_DONE["answer"])
        elif first and not events:
            console.note(f"waiting for you: {need['text']}" if need else job["text"])
        first = False
