from argparse import Namespace

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.support.file_commands import PLOTS, print_table, ramps_of, require_safe_output, say, say_banding
from inkd.cli.support.idle_flags import say_idle
from inkd.curves._ink_limit import limit_of
from inkd.curves.trajectory import Quantity, Trajectory, steps_between
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.cal import format_cal
from inkd.formats.readings.ramps import Ramps
from inkd.procedures.verdicts.banding import cliffs_in

_ENTRIES = 256
# Two channels, and up to two L*.
_WORDS_OF_A_PAIR = (2, 3, 4)
# In L*, a* or b*: less change than this is no ramp.
_NEXT_TO_NOTHING = 3
# In amount: a curve that ends this much before its limit has turned back.
_CUT_SHORT = 0.005
# A step is uneven if it is off the mean by this share of it, and by more than two readings' noise.
_UNEVEN, _NOISE = 0.2, 0.5


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.out, arguments.ramps, [".cal"])
    require_safe_output(arguments.plot, arguments.ramps, PLOTS)
    if arguments.verify and (arguments.out or arguments.plot or arguments.pair):
        raise InputError("--verify only judges a print. Leave out -o, --plot and --pair.")
    if not arguments.pair:
        say_idle(arguments, "--second", "there is no --pair")
    ramps = ramps_of(arguments)
    paths = {channel: Trajectory.fit(*ramps.ramp(channel)) for channel in ramps.channels}
    for channel in ramps.channels:
        _require_ink(arguments, ramps, channel)
    paired = _paired(arguments, ramps)
    quantities = {c: _quantity(arguments, ramps, path, c) for c, path in paths.items() if c not in paired}
    if arguments.verify:
        return _verify(ramps, quantities)

    rows, curves = {}, {}
    for channel, path in paths.items():
        (limit, hooks), quantity = limit_of(*ramps.ramp(channel)), quantities.get(channel, "dE94")
        curves[channel] = path.even_steps(limit, _ENTRIES, quantity)
        why = _why(path, curves[channel][-1], limit, hooks=hooks)
        rows[channel] = _row(ramps, channel, path, curves[channel][-1], quantity, why)
    _pair(arguments, ramps, curves, rows)
    if arguments.out:
        write_atomically(arguments.out, format_cal(curves))
    print_table([["Ink", "Limit", "Because", "Even in", "L*", "a*", "b*", "Fit, mean ΔE76"], *rows.values()])
    say_banding(cliffs_in(curves))
    if arguments.out:
        print(f"  Curves: {arguments.out}")
    if arguments.plot:
        from inkd.report import figures

        figures.save(figures.trajectories(ramps, paths, curves), arguments.plot)
        print(f"  Plot: {arguments.plot}")
    return 0


def _require_ink(arguments: Namespace, ramps: Ramps, channel: str) -> None:
    if np.ptp(np.nan_to_num(ramps.ramp(channel)[1]), axis=0).max() < _NEXT_TO_NOTHING:
        raise InputError(f"{arguments.ramps[0]}: {channel} prints next to nothing. Run a nozzle check.")


def _paired(arguments: Namespace, ramps: Ramps) -> list[str]:
    named = [channel for pair in arguments.pair for channel in pair[:2]]
    are_pairs = all(len(pair) in _WORDS_OF_A_PAIR for pair in arguments.pair)
    if len(set(named)) < len(named) or set(named) - set(ramps.channels) or not are_pairs:
        raise InputError(
            f"--pair: name a dark and a light ink of {', '.join(ramps.channels)}, once each, as in M,LM or M,LM,75,55."
        )
    return named


def _quantity(arguments: Namespace, ramps: Ramps, path: Trajectory, channel: str) -> Quantity:
    lab = ramps.ramp(channel)[1]
    quantity = path.natural_quantity() if arguments.quantity == "auto" else arguments.quantity
    if quantity == "chroma" and np.isnan(lab).any():
        raise InputError(f"{arguments.ramps[0]}: lacks a* and b*, so it has no chroma. Use --quantity L.")
    return quantity


def _why(path: Trajectory, end: float, limit: float, *, hooks: bool) -> str:
    if end < limit - _CUT_SHORT:
        return "it turns back"
    if hooks:
        return "it hooks"
    if path.deepest_at < path.top - _CUT_SHORT:
        return "it saturates"
    return "it may hook" if end < path.top - _CUT_SHORT else "no hook"


def _row(ramps: Ramps, channel: str, path: Trajectory, end: float, quantity: Quantity, why: str) -> list[str]:
    amounts, lab = ramps.ramp(channel)
    misfit = np.linalg.norm(path.lab(amounts) - np.nan_to_num(lab), axis=1).mean()
    solid = (f"{value:z.1f}" for value in path.lab(np.array([end]))[0])
    return [channel, f"{end:.0%}", why, quantity.replace("dE", "ΔE"), *solid, f"{misfit:.2f}"]


def _pair(arguments: Namespace, ramps: Ramps, curves: dict[str, FloatArray], rows: dict[str, list[str]]) -> None:
    """Replaces the curves and rows of the inks that are paired."""
    for dark, light, *points in arguments.pair:
        from inkd.procedures.offline.ink_pair import pair_inks  # Slow to import.

        limits = {channel: float(curves[channel][-1]) for channel in (dark, light)}
        pair = pair_inks(ramps, str(arguments.ramps[0]), limits, arguments.second, list(map(float, points)))
        curves |= pair.curves
        even_in = f"L, then {pair.second}"
        if len(points) > 1:
            rows[dark][1:3] = [f"{curves[dark][-1]:.0%}", "it ends as asked"]
        rows[dark][3:7] = [even_in, *(f"{value:z.1f}" for value in pair.lab[-1])]
        rows[light][1:7] = [f"{curves[light].max():.0%}", f"it is with {dark}", even_in, "", "", ""]
        if not pair.knows_mixtures:
            say(
                [f"no mixture of {dark} and {light} was measured, so their curves are a guess. Measure a grid of both."]
            )


def _verify(ramps: Ramps, quantities: dict[str, Quantity]) -> int:
    """Of ramps that were printed through the curves (Milder and Tarasov, figures 5 and 6)."""
    rows, uneven = [["Ink", "Even in", "Mean step", "Least", "Most", "Worst is up to", "Verdict"]], []
    for channel, quantity in quantities.items():
        amounts, lab = ramps.ramp(channel)
        steps = steps_between(np.nan_to_num(lab), quantity)
        even = steps.sum() * np.diff(amounts) / amounts[-1]
        excess = np.abs(steps - even) - np.maximum(_UNEVEN * even, _NOISE)
        uneven += [channel] * bool(excess.max() > 0)
        sizes = (f"{value:z.2f}" for value in (steps.mean(), steps.min(), steps.max()))
        worst = f"{amounts[1 + np.abs(steps - even).argmax()]:.0%}"
        rows.append([channel, quantity.replace("dE", "ΔE"), *sizes, worst, "uneven" if channel in uneven else "even"])
    print_table(rows)
    if uneven:
        print(f"Steps of {', '.join(uneven)} are over {_UNEVEN:.0%} off. Check that the curves were in use.")
    return int(bool(uneven))
