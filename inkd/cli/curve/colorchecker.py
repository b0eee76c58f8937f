from argparse import Namespace

from inkd.cli.support.file_commands import hints_of, print_table, say_idle_hints
from inkd.colour.checker import PLACES
from inkd.formats.readings.measurements import read_measurements
from inkd.procedures.colorchecker import compare_with_chart


def run(arguments: Namespace) -> int:
    found = compare_with_chart(read_measurements(arguments.readings, hints_of(arguments)).lab, str(arguments.readings))
    say_idle_hints(
        hints_of(arguments), arguments.readings, lambda hints: read_measurements(arguments.readings, hints).lab
    )
    distances = found.distances
    rows = [
        [place, *(f"{value:+z.2f}" for value in error), f"{distance:.2f}"]
        for place, error, distance in zip(PLACES, found.errors, distances, strict=True)
    ]
    print_table([["Patch", "ΔL*", "Δa*", "Δb*", "ΔE76"], *rows])
    print(
        f"Against a chart made {found.edition}: mean ΔE76 {distances.mean():.2f}, worst {distances.max():.2f} at "
        f"{PLACES[distances.argmax()]}, greys within {found.worst_grey:.2f} L*."
    )
    if not found.is_sound:
        print("That is too far. Clean the white tile, calibrate, and read it again.")
        return 1
    print("The instrument is sound.")
    return 0
