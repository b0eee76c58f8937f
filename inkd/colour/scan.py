"""What is kept of a scan. The journal stores it as JSON."""

from dataclasses import dataclass

from inkd.arrays import FloatArray, IntArray
from inkd.colour._surface import Surface

# In millimetres: the standard deviations over which light from the surroundings is gathered.
FLARE_WIDTHS = (2.5, 6.0, 14.0, 40.0)
# The surroundings are kept in these powers of the scanner's values, from which any tone curve can be put together.
POWERS = (1, 2, 3)
# Values that have been through an ICC profile are sRGB's primaries with this gamma.
PROFILED_GAMMA = 2.2


@dataclass(frozen=True, eq=False)
class Patches:
    """`values` is red, green and blue from 0 to 1, and `surroundings` is (patches, widths, powers) of the green.

    `places` is in millimetres on the page. Patches with the same number in `greys` were printed alike.
    """

    values: FloatArray
    surroundings: FloatArray
    places: FloatArray
    greys: IntArray


@dataclass(frozen=True, eq=False)
class Scan:
    """`patches` begins with the sheet's own, in reading order. It ends with any of a reference target, whose Lab is
    `known`. `problem` is what is wrong with the scan, and the remedy. If its contrast `was_stretched`, that has been
    undone in the readings' Lab. So has a tint of `white_wander`, in a* and b*, which was put down to the scanner.

    `burnt` numbers the patches that are clipped to white. A profile that `describes_the_scanner` is no working space.
    """

    patches: Patches | None
    known: FloatArray | None = None
    is_grey: bool = False
    is_profiled: bool = False
    problem: tuple[str, str] | None = None
    was_stretched: bool = False
    white_wander: float = 0.0
    burnt: tuple[int, ...] = ()
    describes_the_scanner: bool = False
    surface: Surface | None = None
