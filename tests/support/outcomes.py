"""What many tests expect of a calibration."""

from dataclasses import asdict

import numpy as np

CLEAN = {"twin": ["probe", "proof"], "classic": ["separation", "survey", "proof"]}


def _findings(told):
    told = getattr(told, "outcome", told)
    if isinstance(told, dict):
        return told["findings"]
    return [asdict(each) | {"actions": list(map(asdict, each.actions))} for each in told.findings]


def found(told):
    """Each finding's facts by its code: of a result, an outcome, a profile's status, or what --json printed."""
    return {finding["code"]: finding["facts"] for finding in _findings(told)}


def blamed(told):
    """The channels that the verdict names."""
    return _findings(told)[0]["facts"].get("channels", [])


def answers_to(told):
    return [action["answer"] for finding in _findings(told) for action in finding["actions"]]


def assert_released_well(result, sheets=7):
    assert result.outcome.status == "released", result.outcome.message
    assert result.outcome.sheets <= sheets
    truth = result.truth()
    assert truth.is_good, truth
    proof = result.history.sheets[-1].plan
    assert proof.kind == "proof" and np.array_equal(proof.quad.counts, result.quad.counts)
    for sheet in result.history.sheets:
        assert sheet.plan.quad.amounts.sum(axis=1).max() <= result.profile.total_ink


def assert_stopped(result, cause, exit_status, words):
    assert (result.outcome.status, result.outcome.cause) == ("failed", cause)
    assert (result.outcome.exit_status, result.outcome.quad) == (exit_status, None)
    assert words in result.outcome.message
