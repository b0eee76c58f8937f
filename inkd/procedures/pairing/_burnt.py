"""A paired scanner that burns out the paper. The greys that it does see are judged, and the others are named."""

from dataclasses import replace

import numpy as np

from inkd._findings import Finding, found
from inkd.arrays import BoolArray, FloatArray, IntArray
from inkd.colour.lab import L_STAR, LIGHTNESS_OFFSET
from inkd.colour.scan import Patches, Scan
from inkd.curves.quad import BLACKNESS, ROWS
from inkd.models.scanner import Seen, fit_scanner

_MOST_BURNT = 0.4
# In L*: the stretch of the lightest greys from which the exposure is found, how far one of them strays before it
# counts for less, and the error that this adds, which is an estimate.
_HIGHLIGHTS, _STRAY, _ERROR_OF_EXPOSURE = 6.0, 0.5, 0.25
_ROUNDS = 4


def with_burnt_paper_allowed(scan: Scan) -> Scan:
    """Without its problem, if that is only so much of the light end."""
    is_mostly_seen = scan.patches and len(scan.burnt) <= _MOST_BURNT * len(scan.patches.greys)
    return replace(scan, problem=None) if scan.burnt and is_mostly_seen else scan


def is_burnt(scan: Scan, count: int) -> BoolArray:
    """For each of its first `count` patches."""
    return np.isin(np.arange(count), scan.burnt)


def as_seen(scan: Scan, known: FloatArray) -> Seen:
    """Its patches that are not burnt. `known` is the Lab of the first so many of them all."""
    patches = scan.patches
    assert patches
    kept = ~is_burnt(scan, len(patches.greys))
    padded = np.vstack([known, np.full((len(kept) - len(known), 3), np.nan)])
    parts = (patches.values[kept], patches.surroundings[kept], patches.places[kept], patches.greys[kept])
    return Seen(Patches(*parts), padded[kept])


def without_paper(scan: Scan, proof: Scan, known: FloatArray, expected: FloatArray) -> tuple[FloatArray, float]:
    """The Lab of the sheet's own patches, whose `expected` Lab is given, and its error in L*.

    Paper cannot set the exposure. But drift shrinks to nothing with the ink, so what the lightest greys have in common
    is the scanner's. Burnt patches get what those greys suggest.
    """
    seen, is_seen = as_seen(scan, np.empty((0, 3))), ~is_burnt(scan, len(expected))
    lightest = int(np.nanargmax(np.where(is_seen, expected[:, L_STAR], -np.inf)))
    assert scan.patches
    anchored = replace(seen, white=int(scan.patches.greys[lightest]), paper=float(expected[lightest, L_STAR]))
    fit = fit_scanner([as_seen(proof, known), anchored])
    lab = expected.copy()
    lab[is_seen] = fit.lab[1][: is_seen.sum()]

    paper = np.nanmax(expected[:, L_STAR])
    ink = paper - expected[:, L_STAR]
    terms = np.column_stack([(expected[:, L_STAR] + LIGHTNESS_OFFSET) / (paper + LIGHTNESS_OFFSET), ink])
    counts = is_seen & ~np.isnan(ink)
    change, nearness = np.nan_to_num(lab - expected)[counts], np.exp(-(ink[counts] - ink[lightest]) / _HIGHLIGHTS)
    weights = nearness
    for _ in range(_ROUNDS):
        solved = np.linalg.lstsq(terms[counts] * np.sqrt(weights[:, None]), change * np.sqrt(weights[:, None]))[0]
        weights = nearness / (1 + ((change - terms[counts] @ solved)[:, L_STAR] / _STRAY) ** 2)
    lab[is_seen] -= np.outer((lab[is_seen, L_STAR] + LIGHTNESS_OFFSET) / (paper + LIGHTNESS_OFFSET), solved[0])
    lab[~is_seen] += np.outer(ink[~is_seen], solved[1])
    return lab, float(np.hypot(fit.error, _ERROR_OF_EXPOSURE))


def on_unseen_levels(scan: Scan, rows: IntArray) -> tuple[Finding, ...]:
    if not (burnt := is_burnt(scan, len(rows))).any():
        return ()
    seen_from = int(rows[~burnt].min())
    text = (
        f"The scanner burns out the paper and all greys lighter than {BLACKNESS[seen_from]:.0%} black, which are "
        f"{seen_from} of the {ROWS} levels. Those were not judged, and another paper would go unnoticed."
    )
    return found("burnt_out", text, unseen_levels=seen_from)
