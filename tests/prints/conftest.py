import numpy as np
import pytest
import tifffile

from support.files.profiles import grey_profile


@pytest.fixture
def printing(studio):
    """A studio with a curve, and with a `photo` to print. What it has printed is in `pictures`."""
    studio.pictures, studio.photo = [], studio.folder / "dunes.tif"
    studio.room.print_picture = lambda picture, _: studio.pictures.append(picture)
    ramp = np.linspace(0, 60000, 60).astype(np.uint16)[None].repeat(40, 0)
    tifffile.imwrite(studio.photo, ramp, iccprofile=grey_profile("Gamma 2.2"))
    studio.print = lambda *flags, file=studio.photo: studio.command("print", file, "--profile", "rag", *flags)
    studio.true_print = lambda quad: next(iter(studio.room.sheets.values())).physics.lab(
        quad.amounts * studio.room.flow_of(quad.channels)
    )
    return studio.calibrated()
