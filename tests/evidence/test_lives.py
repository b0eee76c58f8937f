"""Short seeded lives of a print room. benchmarks/lives.py lives two hundred long ones."""

from dataclasses import replace

import pytest

from inkd._findings import VERDICTS
from inkd.runs import opening
from inkd.service import _health
from support.lives.life import Life
from support.lives.moves import MOVES
from support.lives.oracle import Harm

pytestmark = pytest.mark.slow
INTERRUPTED = {"arm_a_kill": 3, "calibrate": 3, "check": 3, "months_pass": 3, "read_a_sheet": 1, "start_the_service": 1}


# Not seed 3, in whose first 120 moves nobody gets a check printed and read.
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_no_harm_is_done(tmp_path, seed):
    tally = Life(tmp_path, seed, share_of_reports=0.05).live(120)
    assert tally["moves"] == 120 and tally["releases"] >= 2 and tally["health steady"]
    assert tally["listed released"] and len([name for name in tally if name.startswith("listed")]) > 2


@pytest.mark.parametrize(
    ("verdict", "lie"), [("steady", {"exit_status": 1}), ("steady", {"health": "watch"}), ("released", {"mood": "bad"})]
)
def test_the_oracle_sees_a_contradiction(tmp_path, monkeypatch, verdict, lie):
    monkeypatch.setitem(VERDICTS, verdict, replace(VERDICTS[verdict], **lie))
    monkeypatch.setattr(
        Life, "_habits", lambda _: [name in ("check", "start_the_service", "days_pass") for name in MOVES]
    )
    with pytest.raises(Harm, match=r"^contradiction"):
        Life(tmp_path, 1, is_plain=True).live(20)


@pytest.mark.parametrize(("asker", "harm"), [(opening, "release|verdict"), (_health, "steady")])
def test_the_oracle_sees_the_harm_when_the_rule_is_not_asked(tmp_path, monkeypatch, asker, harm):
    monkeypatch.setattr(asker, "objection_to", lambda *_: None)
    # Work that is cut short and then left lying is rare among all the other moves.
    monkeypatch.setattr(Life, "_habits", lambda _: [INTERRUPTED.get(name, 0) for name in MOVES])
    with pytest.raises(Harm, match=f"^({harm})"):
        for seed in range(6):
            (folder := tmp_path / str(seed)).mkdir()
            Life(folder, seed, is_plain=True).live(120)
