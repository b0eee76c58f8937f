"""What repeats reveal about a reading. Whatever the printer did, the copies of a mixture look alike, and on a probe
so do neighbouring rows: so these tests need no model of the printer.
"""

import numpy as np

from inkd.arrays import BoolArray, FloatArray, IntArray
from inkd.colour.lab import L_STAR
from inkd.sheets.layout import strip_letter

# Unrelated patches are some 20 L* apart; repeats, a few tenths.
_UNRELATED = 6.0
LEAST_MISREAD, _SUREST_MISREAD = 2.0, 8.0
_SIMILAR_PAIRS = 13
# A misread is this many times the median distance between repeats.
_MISREAD_TIMES = 6
# In L*, between repeats and between a probe's neighbouring rows: the most that one pair counts against an order of
# reading, and what turning a strip round must gain.
_MOST_OF_REPEATS, _MOST_OF_NEIGHBOURS = 10.0, 15.0
_TURN_GAIN_OF_REPEATS, _TURN_GAIN_OF_NEIGHBOURS = 20, 45
# In the same unit, so that the plainest order wins a tie: for each strip turned, and for any order but the laid out.
_TURN_PENALTY, _REORDER_PENALTY = 5, 10
# On the right sheet, at least this share of repeats look alike.
_LEAST_SHARE_ALIKE = 0.55
_NEIGHBOURS_ASKED = 4


def _pairs(rows: IntArray, apart: int = 0) -> tuple[IntArray, IntArray]:
    order = np.argsort(rows, kind="stable")
    same = rows[order[1:]] - rows[order[:-1]] <= apart
    return order[:-1][same], order[1:][same]


def reading_order(
    rows: IntArray, lightness: FloatArray, per_strip: int, earlier_strips: int = 0
) -> tuple[IntArray, str]:
    """For each patch, which reading belongs to it; and how the sheet was read, if not as laid out."""
    has_singles = (np.unique(rows, return_counts=True)[1] == 1).any()
    first, second = _pairs(rows, int(has_singles))
    most_of_a_pair = _MOST_OF_NEIGHBOURS if has_singles else _MOST_OF_REPEATS
    least_gain = _TURN_GAIN_OF_NEIGHBOURS if has_singles else _TURN_GAIN_OF_REPEATS

    def disagreement(grid: IntArray) -> float:
        values = lightness[grid.ravel()]
        return float(np.fmin(np.abs(values[first] - values[second]), most_of_a_pair).sum())

    as_read = np.arange(len(rows)).reshape(-1, per_strip)
    across = np.arange(len(rows)).reshape(per_strip, -1).T
    candidates = {
        "": as_read,
        "it was read backwards": as_read[::-1, ::-1],
        "every strip was read backwards": as_read[:, ::-1],
        "its strips were read from right to left": as_read[::-1],
        "it was read across instead of down": across,
        "it was read across and backwards": across[::-1, ::-1],
    }
    results = []
    for how, start in candidates.items():
        grid, turned = start.copy(), np.zeros(len(start), dtype=bool)
        while True:
            trials = [_turn(grid, strip) for strip in range(len(grid))]
            strip = int(np.argmin([disagreement(trial) for trial in trials]))
            if disagreement(trials[strip]) > disagreement(grid) - least_gain:
                break
            grid, turned[strip] = trials[strip], ~turned[strip]
        letters = ", ".join(strip_letter(earlier_strips + int(strip)) for strip in np.flatnonzero(turned))
        strips = f"strip {letters} was" if turned.sum() == 1 else f"strips {letters} were"
        if letters:
            how = f"{how}, but {strips} not" if how else f"{strips} read backwards"
        cost = disagreement(grid) + _TURN_PENALTY * turned.sum() + _REORDER_PENALTY * bool(how)
        results.append((cost, how, grid))
    _, how, grid = min(results, key=lambda result: result[0])
    return grid.ravel(), how


def _turn(grid: IntArray, strip: int) -> IntArray:
    turned = grid.copy()
    turned[strip] = grid[strip, ::-1]
    return turned


def is_another_sheet(rows: IntArray, lightness: FloatArray) -> bool:
    first, second = _pairs(rows)
    return bool(np.mean(np.abs(lightness[first] - lightness[second]) < _UNRELATED) < _LEAST_SHARE_ALIKE)


def find_misreads(rows: IntArray, lab: FloatArray, expected: FloatArray, least: float = LEAST_MISREAD) -> BoolArray:
    """Patches that are unread, or that their repeats contradict. `expected` is Lab for each quad row."""
    misread = np.isnan(lab[:, L_STAR])
    first, second = _pairs(rows)
    both_read = ~misread[first] & ~misread[second]
    apart, lightness = _distance(lab[first], lab[second])[both_read], lab[first, L_STAR][both_read]

    def limit_for(patches: IntArray) -> float:
        """Deep blacks reflect so little that they can be far noisier than the rest."""
        similar = apart[np.argsort(np.abs(lightness - lab[patches, L_STAR].mean()))[:_SIMILAR_PAIRS]]
        usual = max(np.median(apart), np.median(similar))
        return float(np.clip(_MISREAD_TIMES * usual, least, _SUREST_MISREAD))

    groups = {int(row): np.flatnonzero((rows == row) & ~misread) for row in np.unique(rows[~misread])}
    agreed: dict[int, FloatArray] = {}
    for row, patches in groups.items():
        alike = _distance(lab[patches, None], lab[None, patches]) <= limit_for(patches)
        majority = alike[alike.sum(axis=1).argmax()]
        if majority.sum() > len(patches) / 2:
            agreed[row] = lab[patches[majority]].mean(axis=0)
            misread[patches[~majority]] = True
    for row in groups.keys() - agreed.keys():
        # No majority, so the steps on either side decide.
        neighbours = sorted(agreed, key=lambda other: abs(other - row))[:_NEIGHBOURS_ASKED] or [row]
        offset = np.median([agreed.get(other, expected[other]) - expected[other] for other in neighbours], axis=0)
        off = _distance(lab[groups[row]], expected[row] + offset)
        misread[groups[row]] = (off > off.min()) | (off > max(limit_for(groups[row]), 0.5 * off.max()))
    return misread


def unsettled(rows: IntArray, lab: FloatArray, misread: BoolArray) -> BoolArray:
    """The patches of steps that have no reading left, or where only the prediction chose between likely ones."""
    patches = np.zeros(len(rows), dtype=bool)
    for row in np.unique(rows[misread]):
        of_step = rows == row
        kept, dropped = lab[of_step & ~misread], lab[of_step & misread & ~np.isnan(lab[:, L_STAR])]
        if not len(kept):
            patches |= of_step
        elif len(kept) <= len(dropped):
            # No print is so uneven that a copy this far from the other could be the true one.
            is_gross = _distance(dropped, kept.mean(axis=0)) >= _UNRELATED
            patches |= of_step & ~is_gross.all()
    return patches


def _distance(one: FloatArray, other: FloatArray) -> FloatArray:
    distance: FloatArray = np.sqrt(np.nansum((one - other) ** 2, axis=-1))
    return distance
