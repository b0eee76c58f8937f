import math
import sys
from argparse import Namespace

from inkd.formats.wedge import read_wedge


def run(arguments: Namespace) -> int:
    wedge = read_wedge(arguments.readings, reverse=arguments.reverse)
    for note in wedge.notes:
        print(note, file=sys.stderr)
    print("blackness,L,a,b")
    for blackness, lab in zip(wedge.blackness, wedge.lab, strict=True):
        print(",".join("" if math.isnan(value) else f"{value:z.3f}" for value in (100 * blackness, *lab)))
    return 0
