"""The CUPS backend: it inks a sheet from what really arrived, and lays it in the tray.

A sheet is the amount of each ink at every point (1/72 inch) of the page.
"""

import io
import os
import struct
import sys
import time
from pathlib import Path

import numpy as np

from inkd_drivers.gutenprint.escp2 import bands
from rig.quadcurves import CHANNELS

COLOUR_IDS = {0x00: "K", 0x10: "LK", 0x30: "LLK", 0x02: "C", 0x12: "LC", 0x01: "M", 0x11: "LM", 0x04: "Y"}
DROP_VOLUMES = np.array([0, 0.18, 0.44, 1.0])
POINTS = (842, 612)
SECONDS_A_PAGE = 0.3
LEFT_MARGIN = 9  # Where the head of a 3880 counts from.


def read_raster(raster):
    """A version 3 CUPS raster of one page: its pixels, its resolution, and its top left corner in points."""
    assert raster[:4] == b"3SaR"
    dpi, width, height, line = (struct.unpack_from("<I", raster, 4 + at)[0] for at in (276, 372, 376, 392))
    _, page_height, left, _, _, top = struct.unpack_from("<6f", raster, 4 + 428)
    assert len(raster) == 1800 + height * line, "more than one page"
    return np.frombuffer(raster, np.uint8, offset=1800).reshape(height, width, -1), dpi, (left, page_height - top)


def from_qtr(job):
    curve, raster = job.split(b"END OF CURVE\n", 1)
    pixels, dpi, corner = read_raster(raster)
    y, x = ((np.arange(side) + 0.5 - start) * dpi / 72 for side, start in zip(POINTS, corner[::-1], strict=True))
    inside = np.outer((y >= 0) & (y < pixels.shape[0]), (x >= 0) & (x < pixels.shape[1]))
    seen = pixels[np.ix_(y.astype(int).clip(0, pixels.shape[0] - 1), x.astype(int).clip(0, pixels.shape[1] - 1))]
    if curve:
        amounts = np.loadtxt(io.BytesIO(curve)).reshape(len(CHANNELS), 256).T[255 - seen[..., 0]] / 65535
    else:
        amounts = (np.unpackbits(seen[..., :1], axis=2) == 0) * (1 - seen[..., 1:2] / 255)
    return amounts * inside[..., None]


def from_escp2(job):
    """Ink volume per cell of the 1440 by 720 grid."""
    amounts = np.zeros((*POINTS, len(CHANNELS)))
    for band in bands(job):
        rows, columns = np.nonzero(band.dots)
        y, x = (
            (72 * (band.top + rows * band.down)).astype(int),
            (LEFT_MARGIN + 72 * (band.left + columns * band.across)).astype(int),
        )
        np.add.at(amounts[..., CHANNELS.index(COLOUR_IDS[band.colour])], (y, x), DROP_VOLUMES[band.dots[rows, columns]])
    return amounts / (20 * 10)


def main(root, title, options, path=None):
    job, controls = Path(path).read_bytes() if path else sys.stdin.buffer.read(), root / "controls"
    with (controls / "started").open("a") as started:
        print(title, file=started)
    if (controls / "off").exists():
        # All that the USB backend says.
        print("INFO: Waiting for printer to become available.", file=sys.stderr, flush=True)
        while (controls / "off").exists():
            time.sleep(0.05)
    print("INFO: Sending data to printer.", file=sys.stderr, flush=True)
    if (controls / "paper-out").exists():
        print("STATE: +media-empty-error", file=sys.stderr, flush=True)
        while (controls / "paper-out").exists():
            time.sleep(0.05)
    print("STATE: -media-empty-error", file=sys.stderr, flush=True)
    while (controls / "busy").exists():
        time.sleep(0.05)
    if (controls / "exit").exists():
        return int((controls / "exit").read_text())
    if not job:
        return 0
    time.sleep(SECONDS_A_PAGE)

    (sheet := root / "tray/.wet").mkdir(exist_ok=True)
    (sheet / "job").write_bytes(job)
    (sheet / "title").write_text(title)
    (sheet / "options").write_text(options)
    if b"END OF CURVE\n" in job[:50_000]:
        flows = [not (controls / f"dead-{channel}").exists() for channel in CHANNELS]
        np.save(sheet / "amounts.npy", (from_qtr(job) * flows).astype(np.float32))
    elif b"\x1bi" in job:
        np.save(sheet / "amounts.npy", from_escp2(job).astype(np.float32))
    sheet.rename(root / "tray" / f"{len(list(root.glob('tray/[0-9]*'))):03}")
    return 0


if __name__ == "__main__" and len(sys.argv) > 5:
    sys.exit(main(Path(os.environ["RIG"]), sys.argv[3], *sys.argv[5:]))
