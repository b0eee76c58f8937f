"""A page's tasks, done in this process beside a Workroom."""

import json
import os
import secrets
from pathlib import Path

from pydantic_core import to_json

from inkd.errors import InputError
from inkd.service.benches.changes import apply_change
from inkd.service.benches.orders import Order
from inkd.service.benches.process import perform


class Bench:
    def __init__(self, room):
        self.room, self.folder, self.progress = room, room.path.parent / "bench", []
        self.folder.mkdir(exist_ok=True)

    def upload(self, path, name=None):
        kept = self.folder / f"file-{secrets.token_hex(8)}{path.suffix}"
        kept.write_bytes(path.read_bytes())
        return {"id": kept.name, "name": name or path.name}

    def prepare(self, task, **wishes):
        """Its answer, or the change that it would make. Raises InputError with what the page would be told."""
        config, busy = self.room.service.config, [job.profile for job in self.room.supervisor.jobs.values()]
        order = Order(task, json.loads(json.dumps(wishes)), str(Path(config.path)), config.text, str(self.folder), busy)
        word, content = perform(order, self.progress.append)
        if word == "error":
            assert "fault of its own" not in content["text"], (config.state_dir / "last-crash.txt").read_text()
            raise InputError(content["text"])
        return content if word == "change" else json.loads(to_json(content, inf_nan_mode="null"))

    def __call__(self, task, **wishes):
        if isinstance(answer := self.prepare(task, **wishes), dict):
            return answer
        return apply_change(self.room.service, answer)

    def paper(self, task, action="change", name="rag", **wishes):
        return self(task, revision=self("papers")["revision"], action=action, name=name, **wishes)


def uploads_in(state_dir):
    """Their names. Unlike a glob, this bears with folders that are going meanwhile."""
    return [name for _, _, names in os.walk(state_dir / "uploads") for name in names]
