import json
import shlex
import textwrap
from argparse import Namespace
from datetime import datetime
from typing import Any

from inkd.config import load_config
from inkd.durations import format_duration
from inkd.service.web.client import Client


def run(arguments: Namespace) -> int:
    client = Client.require(load_config(arguments.config))
    status = client.get("/api/status")
    if arguments.json:
        print(json.dumps(status))
        return 0
    quiet = f"; quiet until {_moment(status['quiet_until'])}" if status["quiet_until"] else ""
    lines = [
        f"inkd at {client.url}: {status['sheets_today']} of {status['daily_sheets']} automatic sheets today{quiet}"
    ]
    lines += [status["problem"]] if status["problem"] else []
    for profile in status["profiles"]:
        lines += ["", *_profile(profile, status)]
    inks = [
        (p["name"], ", ".join(f"{c} {'?' if n is None else n}%" for c, n in p["ink"].items()))
        for p in status["printers"]
    ]
    if known := [f"Ink in {name}: {levels}" for name, levels in inks if levels]:
        lines += ["", *known]
    print("\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines))
    return 0


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%a %d %b %H:%M}"


def _profile(profile: dict[str, Any], status: dict[str, Any]) -> list[str]:
    curve = f", curve v{profile['curves'][0]['version']}" if profile["curves"] else ""
    lines = [f"{profile['name']} on {profile['printer']}: {profile.get('headline', profile['health']).lower()}{curve}"]
    needs = [need for need in status["needs"] if need["profile"] == profile["name"]]
    if profile["curves"] and not any(profile["message"] in need["text"] for need in needs):
        lines += _indented(profile["message"])
    if profile["health"] != "unknown" and (remarks := (profile.get("evidence") or {}).get("remarks")):
        lines += _indented(
            " ".join([f"Black is L* {remarks['black']:.1f}, Dmax {remarks['dmax']:.2f}.", *remarks["warnings"]])
        )
    for job in profile["jobs"]:
        left = f", {format_duration(max(job['until'] - status['now'], 0))} to go" if job["until"] else ""
        lines += _indented(f"{job['kind']}: {'in trouble' if job['step'] == 'trouble' else job['text']}{left}")
    if profile["next_check"]:
        when = "next check" if profile["next_check"] > status["now"] else "check due since"
        lines.append(f"  {when} {_moment(profile['next_check'])}")
    for need in needs:
        lines += _indented(f"NEEDS YOU: {need['text']}")
        for choice in need["choices"]:
            command = f"inkd answer {shlex.quote(profile['name'])} {choice['answer']}".rstrip()
            lines.append(f"    {choice['label']}: {command}")
    return lines


def _indented(text: str) -> list[str]:
    return textwrap.wrap(
        text, 100, initial_indent="  ", subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
