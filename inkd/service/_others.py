"""What a check says of the printer's other papers."""

from collections.abc import Mapping
from typing import Any, Literal

from inkd.config import Config, Policy
from inkd.runs._knowledge.consequences import last_sheet_of
from inkd.runs._knowledge.standing import forget_knowledge, is_unconfirmed, knowledge_of, responses_on
from inkd.runs.journal.store import Journal
from inkd.service._health import HealthMonitor

Standing = Literal["in_tolerance", "drifted", "unknown"]


def with_others(config: Config, journal: Journal, healths: HealthMonitor, result: Mapping[str, Any]) -> dict[str, Any]:
    """The result of a check gains `others`. Any other stays as it is."""
    if "drift" not in result:
        return dict(result)
    printer, sheet = config.policy(result["profile"]).printer.name, journal.printers.last_sheet_of(result["run"])
    policies = [policy for policy in healths.policies_on(printer) if policy.name != result["profile"]]
    others = {policy.name: _by_its_health(healths, policy, sheet) for policy in policies}
    if result["drift"]["state"] == "starved" and not is_unconfirmed(journal, sheet):
        others |= {policy.name: "drifted" for policy in policies if _is_out_by_a_clog(journal, healths, policy, sheet)}
        forget_knowledge()
    return {**result, "others": others}


def _by_its_health(healths: HealthMonitor, policy: Policy, sheet: str) -> Standing:
    """In tolerance only if that very sheet has shown all its inks."""
    health, news = healths.diagnose(policy).health, healths.news_of(policy)
    if health == "drifted":
        return "drifted"
    is_shown = news.followed_to and news.followed_to.id == sheet and news.implication and not news.moved
    return "in_tolerance" if health == "steady" and is_shown else "unknown"


def _is_out_by_a_clog(journal: Journal, healths: HealthMonitor, policy: Policy, sheet: str) -> bool:
    """A sheet with a clog moves no curve, but it does say how the others would print now."""
    if not (curve := responses_on(journal, policy.printer.name).get(policy.name)):
        return False
    tolerance = policy.tolerance.at_least(healths.state_of(policy.name).accepted_within)
    knowledge = knowledge_of(journal, policy.printer.name, judging=sheet)
    found = knowledge.implication(curve, last_sheet_of(journal, policy.name), tolerance)
    return bool(found and found.sheet.id == sheet and found.is_sure)
