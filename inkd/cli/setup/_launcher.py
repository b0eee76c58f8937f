from argparse import Namespace

from inkd.service._launcher import add_launcher


def run(arguments: Namespace) -> int:
    print(add_launcher(arguments.config))
    return 0
