from argparse import Namespace

import numpy as np

from inkd.cli.support.file_commands import PLOTS, print_table, ramps_of, require_safe_output
from inkd.curves.trajectory import Trajectory
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.cal import format_cal

_ENTRIES = 256


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.out, arguments.ramps, [".cal"])
    require_safe_output(arguments.plot, arguments.ramps, PLOTS)
    ramps = ramps_of(arguments)
    rows, paths, curves = [["Ink", "Limit", "Because", "Even in", "L*", "a*", "b*", "Fit, mean ΔE76"]], {}, {}
    for channel in ramps.channels:
        amounts, lab = ramps.ramp(channel)
        path = paths[channel] = Trajectory.fit(amounts, lab)
        if np.ptp(np.nan_to_num(lab), axis=0).max() < 3:
            raise InputError(f"{arguments.ramps[0]}: {channel} prints next to nothing. Run a nozzle check.")
        quantity = path.natural_quantity() if arguments.quantity == "auto" else arguments.quantity
        if quantity == "chroma" and np.isnan(lab).any():
            raise InputError(f"{arguments.ramps[0]}: lacks a* and b*, so it has no chroma. Use --quantity L.")
        limit = path.hook or path.deepest_at
        curves[channel] = path.even_steps(limit, _ENTRIES, quantity)
        end = curves[channel][-1]
        why = "it turns back" if end < limit - 0.005 else "it hooks" if path.hook else "no hook"
        misfit = np.linalg.norm(path.lab(amounts) - np.nan_to_num(lab), axis=1).mean()
        solid = (f"{value:z.1f}" for value in path.lab(np.array([end]))[0])
        rows.append([channel, f"{end:.0%}", why, quantity.replace("dE", "ΔE"), *solid, f"{misfit:.2f}"])
    if arguments.out:
        write_atomically(arguments.out, format_cal(curves))
    print_table(rows)
    if arguments.out:
        print(f"  Curves: {arguments.out}")
    if arguments.plot:
        from inkd.report import figures

        figures.save(figures.trajectories(ramps, paths, curves), arguments.plot)
        print(f"  Plot: {arguments.plot}")
    return 0
