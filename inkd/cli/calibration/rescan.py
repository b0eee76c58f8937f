from argparse import Namespace

from inkd.config import load_config
from inkd.runs.engine import open_engine


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    with open_engine(config.state_dir, config.profile(arguments.profile)) as engine:
        print(engine.rescan())
    return 0
