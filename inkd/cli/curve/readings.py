import math
from argparse import Namespace

from inkd.cli.support.file_commands import wedge_of


def run(arguments: Namespace) -> int:
    wedge = wedge_of(arguments, arguments.readings)
    print("blackness,L,a,b")
    for blackness, lab in zip(wedge.blackness, wedge.lab, strict=True):
        print(",".join("" if math.isnan(value) else f"{value:z.3f}" for value in (100 * blackness, *lab)))
    return 0
