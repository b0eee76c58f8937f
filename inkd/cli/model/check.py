from argparse import Namespace

from inkd.cli.model.charts import chart_for, in_bands_of, print_errors
from inkd.formats.model import MODEL_FILE
from inkd.formats.readings.colour_chart import readings_of


def run(arguments: Namespace) -> int:
    saved = MODEL_FILE.read(arguments.model)
    chart = chart_for(saved, arguments)
    readings = readings_of(chart)
    measured = in_bands_of(saved, readings)
    print(f"{len(chart.device)} patches, predicted against measured:")
    errors = print_errors(saved.model, saved.model.reflectance(chart.device), measured, readings.lab)
    values = " ".join(f"{chart.top * value:.4g}" for value in chart.device[errors.argmax()])
    print(f"The worst is {chart.space.name} {values}, on line {chart.table.lines[int(errors.argmax())]}.")
    return int(arguments.tolerance is not None and errors.mean() > arguments.tolerance)
