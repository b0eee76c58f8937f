"""What every task has to hand."""

import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field

from inkd.config import Config
from inkd.config.loading import parse_config
from inkd.curves.quad import Quad, inked_channels
from inkd.errors import InputError
from inkd.service.benches.orders import Order

# In seconds.
_PROGRESS_EVERY = 0.1
# The page's control for each flag that a reader's message may advise.
_CONTROLS = {
    "--match screen": "“As on the screen”",
    "--match values": "“Grey values as they are”",
    "--invert": "“Invert”",
    "--reverse": "“Greys count from black”",
    "--negative": "“Print of a negative”",
    "--columns": "“Columns”",
    "--repeats": "“Each patch was read”",
    "--patches": "“Choose the chart's .ti1 or .ti2”",
    "--scale": "“Bare numbers are”",
    "--condition": "“Condition”",
    "--reference": "“Reference”",
    "--ink-limit": "“Most ink”",
    "--inks": "“Number of inks”",
    "--use": "“Paper and inks”",
    "--paper": "“Paper and inks”",
}
_parsed = lru_cache(4)(parse_config)


class Request(BaseModel):
    """A page's request to a task. Each task has a subclass."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Upload(Request):
    """`name` is the user's, and is only ever shown."""

    id: Annotated[str, Field(pattern=r"^[a-z]+-[0-9a-f]{16}(\.[a-z0-9]{1,8})?$")]
    name: Annotated[str, Field(max_length=255)]


class ClearedAwayError(Exception):
    """An upload is no longer there."""


class Context:
    def __init__(self, order: Order, report: Callable[[object], None]) -> None:
        self._order, self.report, self._reported_at = order, report, 0.0
        self._names: dict[str, str] = {}
        self.config_path = Path(order.config_path)

    @property
    def config(self) -> Config:
        """As it is in force."""
        return self.config_of(self._order.config)

    def config_of(self, text: str) -> Config:
        return _parsed(text, self.config_path)

    @property
    def folder(self) -> Path:
        (folder := Path(self._order.folder)).mkdir(parents=True, exist_ok=True)
        return folder

    def is_busy(self, profile: str) -> bool:
        return profile in self._order.busy

    def require_idle(self, profile: str) -> None:
        if self.is_busy(profile):
            raise InputError(f"Profile '{profile}' has work under way. Let it finish, or cancel it.")

    def path_of(self, upload: Upload) -> Path:
        if not (path := Path(self._order.folder) / upload.id).exists():
            raise ClearedAwayError
        self._names |= {str(path): upload.name, upload.id: upload.name}
        return path

    def worded(self, message: str) -> str:
        """With the page's controls for flags, and the user's names for uploads."""
        for own, theirs in (_CONTROLS | self._names).items():
            message = message.replace(own, theirs)
        return message

    def show_progress(self, share: float) -> None:
        if time.monotonic() - self._reported_at > _PROGRESS_EVERY:
            self._reported_at = time.monotonic()
            self.report({"share": round(share, 3)})


def numbers(values: ArrayLike, decimals: int = 3) -> Any:
    return np.round(np.asarray(values, dtype=np.float64), decimals).tolist()


def inks_of(quad: Quad) -> dict[str, list[float]]:
    """In percent, the ink that peaks first coming first."""
    amounts = dict(zip(quad.channels, quad.amounts.T, strict=True))
    return {c: numbers(100 * amounts[c], 2) for c in sorted(inked_channels(quad), key=lambda c: amounts[c].argmax())}
