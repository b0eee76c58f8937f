import json

import numpy as np
import pytest

from inkd.durations import DAY, HOUR, MINUTE
from inkd.models.drift.drydown import fit_dry_down
from support.trials import write_config

AGES = np.array([5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, DAY])


def readings(left, seed):
    return np.outer(left, -np.sin(np.linspace(0, 3, 18))) + np.random.default_rng(seed).normal(0, 0.08, (7, 18))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "to_come",
    [
        lambda age: 2 * np.exp(-age / (10 * MINUTE)),
        lambda age: 3 * np.exp(-age / HOUR),
        lambda age: 1.5 * np.exp(-age / (5 * MINUTE)) + 0.7 * np.exp(-age / (2 * HOUR)),
        lambda age: 2 / (1 + age / (15 * MINUTE)),
    ],
    ids=["fast", "slow", "two stages", "long tail"],
)
def test_the_wait_is_safe_and_not_far_too_long(to_come, seed):
    wait = fit_dry_down(AGES, readings(to_come(AGES), seed), allowed=0.25).safe_after
    assert to_come(wait) < 0.33 and to_come(wait / 3) > 0.25


def test_a_sheet_that_is_still_changing_gets_no_recommendation():
    assert fit_dry_down(AGES, readings(2 * np.exp(-AGES / DAY), 0), 0.25).safe_after == np.inf


@pytest.mark.parametrize(("drying", "status", "advice"), [("10m", 1, "too short"), ("1d", 0, "would do")])
def test_one_sheet_is_read_at_each_age(inkd, tmp_path, drying, status, advice):
    code, out, _ = inkd("dry-test", "rag", "--json", "--config", write_config(tmp_path, drying=drying))
    result = json.loads(out)
    assert code == status and advice in result["message"] and result["sheets"] == 1
    assert [age for age, _ in result["dry_down"]] == pytest.approx(AGES, abs=30)
    # The virtual room loses about 2 L* with a time constant of 20 minutes.
    assert 35 * MINUTE <= result["safe_wait"] <= 75 * MINUTE


def test_too_few_times_are_refused(inkd, tmp_path):
    status, _, errors = inkd("dry-test", "rag", "--at", "5m,1h", "--config", write_config(tmp_path))
    assert status == 2 and "4 to 20 different times" in errors
