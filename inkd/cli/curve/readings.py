import math
import sys
from argparse import Namespace

from inkd.cli.support.file_commands import wedge_of


def run(arguments: Namespace) -> int:
    # A script takes anything on standard error for a warning.
    wedge = wedge_of(arguments, arguments.readings, with_account=sys.stderr.isatty())
    print("blackness,L,a,b")
    for blackness, lab in zip(wedge.blackness, wedge.lab, strict=True):
        print(",".join("" if math.isnan(value) else f"{value:z.3f}" for value in (100 * blackness, *lab)))
    return 0
