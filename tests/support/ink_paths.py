"""What a curve's ink path is compared with and judged by, on a printer's noise-free truth."""

from dataclasses import replace

import numpy as np

from inkd.columns import interpolated, into_channels
from inkd.curves.quad import BLACKNESS
from inkd.procedures.twin.solver import solve

PLACES = np.linspace(0, 1, 1001)


def _handed_over(press, design, greys, load, at_once):
    """(256, channels): an even load, with `at_once` inks in each tone, made linear."""
    stage, count = PLACES * len(greys), len(greys)
    # Beyond the two ends, the shares go to the lightest ink and the black. Overlaps narrow to nothing there.
    reach = np.minimum(at_once / 2, 1 + np.minimum(np.abs(stage - 1), count - stage))[:, None]
    distance = np.clip((np.maximum(stage, 1)[:, None] - np.arange(1, count + 1)) / reach, -1, 1)
    shares = np.cos(np.pi / 2 * distance) ** 2
    shares /= shares.sum(axis=1, keepdims=True)
    total = np.minimum(stage, 1) * (load + (design.blend[-1].sum() - load) * shares[:, -1])
    path = (shares * total[:, None]) @ into_channels(greys, design.channels)
    lightness = np.minimum.accumulate(press.lab(path)[:, 0]) - 1e-6 * PLACES
    return interpolated(-np.linspace(lightness[0], lightness[-1], 256), -lightness, path)


def vendor_like(result, at_once=2):
    """The amounts of a curve with the same inks, black, tone and mean load as the one that was released."""
    press, profile, design = result.press, result.profile, result.history.sheets[-1].plan.design
    wanted = result.history.sheets[-1].plan.quad.amounts.sum(axis=1).mean()
    load = wanted
    for _ in range(4):
        cool = _handed_over(press, design, design.greys, load, at_once)
        like = replace(design, blend=cool @ into_channels(design.greys, design.channels).T)
        if design.warm_blend is not None:
            warm = _handed_over(press, design, (*design.warm_greys, design.greys[-1]), load, at_once)
            like = replace(like, warm_blend=warm)
        amounts = solve(profile, press.lab, like).quad.amounts
        load = min(load * (wanted / amounts.sum(axis=1).mean()) ** 1.3, 1.0)
    return amounts


def weak_channel_error(press, amounts):
    """The worst ΔL* from a straight line that 10% less of any one ink brings."""
    worst = 0.0
    for flow in 1 - 0.1 * np.eye(amounts.shape[1]):
        change = press.lab(amounts, flow)[:, 0] - press.lab(amounts)[:, 0]
        worst = max(worst, np.abs(change - BLACKNESS * change[-1]).max())
    return worst


def black_starts_at(amounts):
    """The blackness from which the ink that prints black has over 1%."""
    return BLACKNESS[np.argmax(amounts[:, amounts[-1].argmax()] > 0.01)]
