from argparse import Namespace

from inkd.cli.model.charts import chart_for, write_prediction
from inkd.cli.support.file_commands import require_safe_output
from inkd.formats.model import MODEL_FILE


def run(arguments: Namespace) -> int:
    require_safe_output(arguments.out, [arguments.model, arguments.chart])
    saved = MODEL_FILE.read(arguments.model)
    chart = chart_for(saved, arguments)
    write_prediction(arguments.out, saved, chart.device, chart.table)
    what = "spectra" if len(saved.model.wavelengths) else "colours, without spectra,"
    print(f"Predicted {len(chart.device)} {what} for {chart.space.name} values of 0 to {chart.top}.")
    print(f"Written: {arguments.out}")
    return 0
