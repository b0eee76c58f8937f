"""How a strip reader would find the sheets of a run, by the printer's truth. Shared with the benchmarks."""

import numpy as np

from inkd.colour.lab import lab_to_xyz

# A strip reader may merge neighbours that are closer than this, as a share of the paper's luminance.
ALIKE = 0.03


def neighbours_alike(press, quad, rows, per_strip):
    """For each pair of neighbours, with paper at both ends of every strip."""
    luminance = lab_to_xyz(press.lab(quad.amounts))[:, 1]
    strips = np.pad(rows.reshape(-1, per_strip), ((0, 0), (1, 1)))
    return np.abs(np.diff(luminance[strips], axis=1)).ravel() < ALIKE * luminance[0]


def strips_mistaken(press, plan, rows, per_strip):
    """For each strip, whether its expected values fit it less well than another's, or than its own backwards."""
    strips = rows.reshape(-1, per_strip)
    printed, expected = press.lab(plan.quad.amounts)[strips], plan.expected[strips]
    candidates = np.concatenate([expected, expected[:, ::-1]])
    distance = np.linalg.norm(printed[:, None] - candidates, axis=-1).mean(axis=-1)
    return distance.argmin(axis=1) != np.arange(len(strips))
