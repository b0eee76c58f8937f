"""A design's keys are spelt out here, since journals hold them."""

from dataclasses import replace
from pathlib import Path

import pytest
from pydantic import TypeAdapter

from inkd.config.resolving import make_settings
from inkd.inks import MODELS
from inkd.procedures.design.identity import aim_key, recipe_key, upgraded_key
from inkd.procedures.design.ink_path import Design
from support.printers.true_room import SMALL_INKS
from support.trials import run_virtual

FREE = {"K": {"start": 50, "height": 40}}
FORMER_RECIPE = (
    "Recipe(shape='hermite', power=%s, asymmetry=1.0, overlap=None, reach='alpha', mix='ink', response='formula', "
    "smoothing='noise', second_black=False, toner_limit='deepest', even=None, handovers=%s, free=%s)"
)
FORMER_FREE = "{'K': FreeCurve(start=0.5, height=0.4, power=2.0, peak=None, end=1.0)}"


def settings(**keys):
    return make_settings(keys, MODELS["R2880"], Path())


@pytest.mark.parametrize(
    ("tone", "key", "former"),
    [
        ("paper", '"paper"', "None"),
        (-2, "-2.0", "-2.0"),
        (
            [[20, 3], [80, -2]],
            '{"from_paper": false, "points": [[0.2, 3.0], [0.8, -2.0]]}',
            "ToneCurve(points=((0.2, 3.0), (0.8, -2.0)), from_paper=False)",
        ),
    ],
)
def test_the_key_of_an_aim(tone, key, former):
    assert aim_key(settings(tone=tone).aim_b) == upgraded_key(former) == upgraded_key(key) == key


@pytest.mark.parametrize(
    ("curve", "key", "former"),
    [
        ({"smoothing": "average"}, "", ""),
        (
            {"power": 2, "handovers": {"LK": 35, "M": 75}},
            '{"handovers": {"LK": 35.0, "M": 75.0}, "power": 2.0}',
            FORMER_RECIPE % (2.0, {"M": 75.0, "LK": 35.0}, {}),
        ),
        ({"free": FREE}, '{"free": {"K": [0.5, null, 1.0, 0.4, 2.0]}}', FORMER_RECIPE % (1.0, {}, FORMER_FREE)),
    ],
)
def test_the_key_of_a_recipe(curve, key, former):
    assert recipe_key(settings(curve=curve)) == upgraded_key(former) == upgraded_key(key) == key


def test_a_design_from_an_older_journal_is_still_that_of_its_profile(tmp_path):
    result = run_virtual(tmp_path, inks=SMALL_INKS, printer={"model": "860"}, curve={"power": 2})
    design, stored = result.history.sheets[-1].plan.design, TypeAdapter(Design)
    older = stored.dump_json(replace(design, aim="None", recipe=FORMER_RECIPE % (2.0, {}, {})))
    assert stored.validate_json(older).key == design.key and stored.validate_json(older).is_for(result.profile)
