"""What a printer's ink comes to. No driver tells the volume of its drops, so its owner has to."""

from typing import Annotated

from pydantic import Field

from inkd.config.curve import Number
from inkd.devices import Options


class InkCost(Options):
    """`ml_per_m2` is what one channel lays down at 100%."""

    ml_per_m2: Annotated[Number, Field(gt=0, le=200)]
    per_ml: Annotated[Number, Field(gt=0, le=1e6)] | None = None
