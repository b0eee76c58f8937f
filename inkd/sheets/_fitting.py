"""How large a picture prints."""

from dataclasses import dataclass, replace
from math import ceil, floor

from inkd.errors import InputError
from inkd.sheets.layout import FEED_MARGIN, PAGES, SIDE_MARGIN, Layout
from inkd.sheets.render import PPI, pixels
from inkd.sheets.sheet import Stock

_INCH = 25.4


@dataclass(frozen=True)
class PrintSize:
    """In millimetres, as the picture is seen. `scale` is the page's pixels for one of the picture's.

    `ppi` is None if it is as large as fits.
    """

    width: float
    height: float
    scale: float
    ppi: float | None


def on_page(stock: Stock, page: str) -> Stock:
    return replace(stock, layout=replace(stock.layout, page=PAGES[page]))


def fitted(shape: tuple[int, ...], layout: Layout, ppi: float | None = None, size: float | None = None) -> PrintSize:
    """`shape` is its rows and columns, and `size` its longer side in millimetres. It is turned to suit the page."""
    across, down = (int(side * PPI / _INCH + 1e-6) for side in layout.page)
    fitting = min((down - 2 * pixels(FEED_MARGIN)) / max(shape), (across - 2 * pixels(SIDE_MARGIN)) / min(shape))
    ppi = max(shape) * _INCH / size if size else ppi
    scale = PPI / ppi if ppi else fitting
    if scale > fitting and size:
        most = floor(max(shape) * fitting * _INCH / PPI) / 10
        raise InputError(f"{size / 10:g} cm does not fit the page. Use {most:g} cm or less, or a larger page.")
    if scale > fitting:
        raise InputError(f"At {ppi:g} ppi the picture does not fit the page. Use {ceil(PPI / fitting)} or more.")
    height, width = (round(side * scale * _INCH / PPI, 1) for side in shape)
    return PrintSize(width, height, scale, ppi)
