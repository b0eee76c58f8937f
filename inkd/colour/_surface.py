"""What a scan shows that no patch's mean does: lines, tracks and grain. The journal stores it as JSON."""

from dataclasses import dataclass
from typing import Literal

# In L*, as an eye sees a line from 30 cm. The first is a contrast of 3% in a mid-grey, a few times the least that can
# be seen where there is no grain. They are estimates, and have not been held against real prints.
VISIBLE, PLAIN = 0.7, 2.0
LinesCause = Literal["nozzles", "feed", "greys", "wheels", "streaks", "pattern"]


@dataclass(frozen=True)
class Lines:
    """`apart` is in millimetres, between lines or between a track's dots, and `depth` in L* as an eye sees it.

    Lines in the `greys` are on a sheet that cannot tell their channel. `streaks` are the scanner's, and a `pattern` is
    the paper's or the scanner's. `places` are those of tracks, in millimetres from the sheet's left edge. `crop` is a
    PNG in base 64, with its contrast raised, and `crop_width` is in millimetres.
    """

    cause: LinesCause
    apart: float = 0.0
    depth: float = 0.0
    channels: tuple[str, ...] = ()
    places: tuple[float, ...] = ()
    crop: str = ""
    crop_width: float = 0.0

    @property
    def are_the_printers(self) -> bool:
        return self.cause not in ("streaks", "pattern")

    @property
    def are_visible(self) -> bool:
        return self.depth >= VISIBLE


@dataclass(frozen=True)
class Surface:
    """`grain` pairs a grey's blackness in percent with its graininess in L*, if the scan was fine enough."""

    dpi: float
    lines: tuple[Lines, ...] = ()
    grain: tuple[tuple[int, float], ...] = ()

    @property
    def channels(self) -> list[str]:
        """Those that leave lines."""
        return list(dict.fromkeys(channel for lines in self.lines for channel in lines.channels))
