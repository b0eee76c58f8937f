"""inkd's model of grain, against the drops of the real Gutenprint."""

import numpy as np
import pytest

from inkd.curves._paths.grain import grain_of, slopes_of
from support.files.readings import gcvt
from support.printers.real_dots import CELLS, Patches, seen_scatter

pytestmark = [pytest.mark.integration, pytest.mark.usefixtures("gutenprint")]

CHANNELS = ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK")
LIGHT_TO_DARK = ("LM", "M", "LK")


def test_the_eye_sees_a_ripple_of_a_millimetre_in_full_and_none_of_a_tenth():
    millimetres = np.arange(CELLS[1]) * 25.4 / CELLS[1]
    coarse, fine = (np.tile(np.sin(2 * np.pi * millimetres * cycles / 25.4), (8, 1)) for cycles in (26, 254))
    assert seen_scatter(coarse) == pytest.approx(np.sqrt(0.5), rel=0.02) and seen_scatter(fine) < 0.005


def test_the_model_orders_one_grey_from_three_inks_as_real_dots_do_and_missing_nozzles_show():
    lab_of, ramp = gcvt().lab, np.linspace(0, 1, 200)
    picks = np.array([[channel == ink for channel in CHANNELS] for ink in LIGHT_TO_DARK])
    rows = np.array([pick * np.interp(-78, -lab_of(np.outer(ramp, pick))[:, 0], ramp) for pick in picks])
    patches = Patches(CHANNELS, rows)
    # Gutenprint's own factor for matte paper at this resolution.
    assert patches.volumes.mean(axis=(2, 3)) == pytest.approx(0.713 * rows, abs=0.002)
    real, model = patches.grain(lab_of), grain_of(rows, slopes_of(lambda amounts: lab_of(amounts)[:, 0], rows))
    assert (np.diff(real) > 0).all() and (np.diff(model) > 0).all()
    assert (patches.grain(lab_of, nozzles_out=(20, 21, 90)) > 1.2 * real).all()
