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
    for printer in status["printers"]:
        lines += _printer(printer, status["now"])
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


def _printer(printer: dict[str, Any], now: float) -> list[str]:
    facts = ["you are away, so checks wait"] * printer.get("is_away", False)
    if printer.get("next_check") and not facts:
        when = "next check" if printer["next_check"] > now else "check due since"
        facts.append(
            f"{when} {_moment(printer['next_check'])}" + f", on {printer['next_paper']}" * bool(printer["next_paper"])
        )
    if printer.get("next_keep_alive"):
        facts.append(f"next keep-alive print {_moment(max(printer['next_keep_alive'], now))}")
    return ["", f"{printer['name']}: {'; '.join(facts)}"] if facts else []


def _profile(profile: dict[str, Any], status: dict[str, Any]) -> list[str]:
    curve = f", curve v{profile['curves'][0]['version']}" if profile["curves"] else ""
    if curve and profile["curves"][0].get("awaits_proof") and profile["findings"][0]["code"] != "carried":
        curve += " (carried over, not proved)"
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
