import time
from argparse import Namespace
from contextlib import closing, suppress

from inkd.config import load_config
from inkd.errors import InputError
from inkd.service.log import format_event
from inkd.service.store import Store

_POLL = 0.3


def run(arguments: Namespace) -> int:
    """From the store, so that it works while the service is down, and carries on through a restart."""
    config, name = load_config(arguments.config), arguments.profile
    if name:
        config.policy(name)
    if not arguments.follow and not (config.state_dir / "service.sqlite").exists():
        raise InputError(f"{config.state_dir}: has no log, because `inkd serve` has not run here.")
    with closing(Store(config.state_dir)) as store, suppress(KeyboardInterrupt):
        seen = max((event.id for event in store.events(None, 1)), default=0)
        events = store.events(None, arguments.lines, name)
        while True:
            for event in events:
                print(format_event(event, "json" if arguments.json_lines else "text"), flush=True)
                seen = max(seen, event.id)
            if not arguments.follow:
                break
            time.sleep(_POLL)
            events = store.events(seen, 1000, name)
    return 0
