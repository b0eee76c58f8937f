from argparse import Namespace
from collections.abc import Sequence

from inkd.arrays import FloatArray
from inkd.cli.model.charts import print_summary
from inkd.cli.support.file_commands import chart_of, require_safe_output
from inkd.models.colour.overprint import Film, Paper
from inkd.separation.ink_fitting import InkFit, fit_inks, library_from_chart
from inkd.separation.ink_library import LIBRARY_FILE


def run(arguments: Namespace) -> int:
    path = arguments.chart
    require_safe_output(arguments.out, [path])
    chart, name = chart_of(arguments), arguments.name or path.stem
    library, fit = library_from_chart(chart, name, path.name, arguments.variation, plain=arguments.plain)
    _report(fit)
    LIBRARY_FILE.write(arguments.out, library)
    print(f"Written: {arguments.out}, for the --library of `inkd separate`.")
    return 0


def fit_and_report(
    name: str, channels: Sequence[str], amounts: FloatArray, spectra: FloatArray, arguments: Namespace
) -> tuple[Paper, list[Film], str]:
    fit = fit_inks(name, channels, amounts, spectra, arguments.variation, plain=arguments.plain)
    _report(fit)
    return fit.paper, fit.films, fit.how_well


def _report(fit: InkFit) -> None:
    print(f"ΔE76 on the {len(fit.errors[fit.variation])} patches that were fitted:")
    print_summary([(f"Variation {key}" + ", kept" * (key == fit.variation), each) for key, each in fit.errors.items()])
