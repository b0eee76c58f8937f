from argparse import Namespace

from inkd.cli.model.charts import in_bands_of, print_errors, write_prediction
from inkd.cli.support.file_commands import columns_of, require_safe_output, say_idle_hints
from inkd.errors import InputError
from inkd.formats.model import MODEL_FILE
from inkd.formats.readings.colour_chart import read_table
from inkd.formats.readings.measurements import Hints, Measurements, measurements_of


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.out, [arguments.model, arguments.spectra])
    saved = MODEL_FILE.read(arguments.model)

    def read(hints: Hints) -> Measurements:
        return measurements_of(read_table(arguments.spectra, hints.condition, hints.columns))

    readings = read(hints := Hints(condition=arguments.condition, columns=columns_of(arguments)))
    say_idle_hints(hints, arguments.spectra, lambda other: read(other).lab)
    if (wanted := in_bands_of(saved, readings)) is None:
        raise InputError(
            f"{arguments.spectra}: has no spectra from 420 to 680 nm to match. Export the readings with them."
        )
    device = saved.model.device_for(wanted, saved.space.total_ink(arguments.ink_limit))
    found = write_prediction(arguments.out, saved, device, readings.table)
    print(f"How well the best {saved.space.name} values would match the {len(wanted)} readings:")
    print_errors(saved.model, found, wanted, readings.lab)
    print(f"Written: {arguments.out}, with device values of 0 to 100 and what they would print.")
    return 0
