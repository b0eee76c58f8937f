"""A printer whose sheets someone scans into an inbox, and scans saved as people save them."""

import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from inkd.clock import SystemClock
from inkd.colour.lab import xyz_to_lab
from inkd.colour.spectra import spectra_to_xyz
from inkd_drivers.virtual.scanner import Flatbed
from support.printers.presses import Press

SRGB = imagecodecs.cms_profile("srgb")


def save_scan(path, values, bits=8, profile=None):
    """`values` is from 0 to 1. The kind of file is by its name."""
    path.parent.mkdir(exist_ok=True)
    samples = np.rint(np.clip(values, 0, 1) * (2**bits - 1)).astype(np.uint8 if bits == 8 else np.uint16)
    if path.suffix == ".tif":
        tifffile.imwrite(path, samples, iccprofile=profile, photometric="rgb" if samples.ndim == 3 else "minisblack")
    elif bits == 16:
        path.write_bytes(imagecodecs.png_encode(np.ascontiguousarray(samples), level=1))
    else:
        Image.fromarray(samples).save(path, icc_profile=profile, quality=90, compress_level=1)
    return path


class ScannedPress(Press):
    """Each sheet with marks is scanned as it is printed. `spoil` may change the scan, or give None for no file."""

    def __init__(self, profile, physics="dots", seed=0, noise=1.0):
        super().__init__(profile, SystemClock(), physics, seed, noise)
        self.inbox, self.flatbed = profile.printer.context.config_dir / "scans", Flatbed(seed)
        self.spoil, self.profile, self.prints, self.scans = lambda values: values, None, {}, 0
        self.read_by_hand = []

    def print_sheet(self, sheet, operator):
        super().print_sheet(sheet, operator)
        self.prints[sheet.id] = sheet
        if sheet.layout.is_marked:
            self.scan(sheet.id)

    def read_sheet(self, request, operator):
        self.read_by_hand.append(request.sheet.id)
        return super().read_sheet(request, operator)

    def picture(self, sheet_id, dpi=150):
        sheet, self.scans = self.prints[sheet_id], self.scans + 1
        by_row = self.ink.spectra(sheet.quad.amounts * self.sheets[sheet_id].flow_as_printed)
        return self.flatbed.scan(sheet, by_row, self.sheets[sheet_id].spectra, self.scans, dpi)

    def scan(self, sheet_id):
        if (values := self.spoil(self.picture(sheet_id))) is not None:
            save_scan(self.inbox / f"Scan {self.scans}.tif", values, profile=self.profile)

    def printed_lab(self, sheet_id):
        return xyz_to_lab(spectra_to_xyz(self.sheets[sheet_id].spectra))
