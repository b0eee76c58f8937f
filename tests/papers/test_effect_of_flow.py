"""What inkd expects a change of flow to do to a released curve, beside what it truly does."""

import numpy as np
import pytest

from inkd.config import load_config
from inkd.formats.curves.quad import read_quad
from inkd.runs._knowledge.learning import learn
from inkd.runs._knowledge.standing import responses_on
from inkd.runs.engine import open_engine
from support.printers.presses import standing_in
from support.printers.shared_head import SharedHead
from support.trials import write_tables
from support.workroom import HandClock

pytestmark = pytest.mark.slow
CHANGE = 0.05


def test_it_holds_in_the_shadows_of_a_paper_that_floods(tmp_path):
    tables = {
        "printers.p": {"driver": "virtual", "model": "R2880"},
        "instruments.i": {"driver": "virtual"},
        "profiles.rag": {"printer": "p", "instrument": "i"},
    }
    config = load_config(write_tables(tmp_path, tables))
    profile = config.profile("rag")
    press = SharedHead([profile], HandClock(), "awkward", "waves", seed=5, noise=0.4)
    with standing_in({"p": press}), open_engine(config.state_dir, profile) as engine:
        assert engine.run("calibrate").outcome.status == "released"
        learn(engine.journal, profile)
        curve = responses_on(engine.journal, "p")["rag"]
        amounts = read_quad(config.state_dir / engine.journal.in_force("rag").file).amounts

    def bend(channel, change):
        lightness = press.lab(amounts, np.exp(change * (np.array(press.channels) == channel)))[:, 0]
        return (lightness - np.linspace(lightness[0], lightness[-1], 256))[::5]

    truly = np.column_stack([bend(each, CHANGE) - bend(each, -CHANGE) for each in curve.channels]) / 2
    missed = np.abs(CHANGE * curve.jacobian[: curve.lightness_rows] - truly).max()
    assert np.abs(truly).max() > 1.5 and missed < 0.4
