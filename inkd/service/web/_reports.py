"""Having a report drawn that is no longer kept as a file. That takes seconds, so a bench's process does it."""

import json
import secrets
from contextlib import aclosing

from inkd.config import Config
from inkd.service.benches.orders import Order
from inkd.service.benches.pool import Benches
from inkd.service.commands import UnknownError


async def draw_report(benches: Benches, config: Config, profile: str, run: str) -> None:
    name, wishes = secrets.token_hex(8), {"profile": profile, "run": run}
    try:
        with benches.using(name) as bench:
            order = Order("report", wishes, str(config.path.absolute()), config.text, str(bench.folder), [])
            async with aclosing(benches.perform(bench, order)) as lines:
                async for word, content in lines:
                    if word == b"error":
                        raise UnknownError(json.loads(content)["text"])
    finally:
        benches.clear(name)
