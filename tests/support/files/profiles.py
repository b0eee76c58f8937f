"""The ICC profiles that photographers' pictures come in, and ArgyllCMS's word on them."""

import struct
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile

_ARGYLLS = Path("/usr/share/color/argyll/ref")
_RGB = {"sRGB": "sRGB.icm", "Adobe RGB": "ClayRGB1998.icm", "ProPhoto": "ProPhoto.icm", "Linear": "ProPhotoLin.icm"}
_LEVELS = np.linspace(0, 1, 256)
# Luminance at each grey. Dot Gain 20% is a parabola by which half an ink covers 70%.
_GREY = {"Gamma 1.8": _LEVELS**1.8, "Gamma 2.2": _LEVELS**2.2, "Dot Gain 20%": _LEVELS - 0.8 * _LEVELS * (1 - _LEVELS)}
SPACES = (*_GREY, *_RGB)
HAS_ARGYLL = (_ARGYLLS / "sRGB.icm").exists()


def grey_profile(name):
    white = struct.pack(">3i", 63190, 65536, 54061)
    tags = {
        b"desc": b"desc\0\0\0\0" + struct.pack(">I", len(name) + 1) + name.encode() + bytes(79),
        b"cprt": b"text\0\0\0\0none\0",
        b"wtpt": b"XYZ \0\0\0\0" + white,
        b"kTRC": b"curv\0\0\0\0" + struct.pack(">I", 256) + np.rint(65535 * _GREY[name]).astype(">u2").tobytes(),
    }
    directory, data, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for signature, content in tags.items():
        directory += signature + struct.pack(">II", start + len(data), len(content))
        data += content + bytes(-len(content) % 4)
    kind = b"prtr" if "Gain" in name else b"mntr"
    header = struct.pack(">I4xI", start + len(data), 0x02100000) + kind + b"GRAYXYZ "
    header += struct.pack(">6H", 2020, 1, 1, 0, 0, 0) + b"acsp" + bytes(28) + white
    return header.ljust(128, b"\0") + directory + data


def profile_of(space):
    return grey_profile(space) if space in _GREY else (_ARGYLLS / _RGB[space]).read_bytes()


def by_argyll(profile, values, *flags):
    lines = "\n".join(" ".join(f"{value:.6f}" for value in np.atleast_1d(row)) for row in values)
    # Its xicclu cannot go from Lab to grey through any profile's table.
    done = subprocess.run(["icclu", "-v0", *flags, profile], input=lines + "\n", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return np.array([line.split() for line in done.stdout.splitlines()], float)


def by_littlecms(profile, values, intent):
    """XYZ, of rows of one or three device values."""
    samples = np.rint(65535 * values[None]).astype(np.uint16).squeeze(axis=2 if values.shape[1] == 1 else ())
    how = {"colorspace": "gray" if values.shape[1] == 1 else "rgb", "planar": False, "outcolorspace": "xyz"}
    xyz = imagecodecs.cms_profile("xyz")
    return imagecodecs.cms_transform(samples, profile.read_bytes(), xyz, outdtype="f4", intent=intent, **how)[0]


def save_greys(path, space, lightness):
    """Bands of these greys, as ArgyllCMS converts them to that space."""
    (profile := path.with_suffix(".icc")).write_bytes(profile_of(space))
    levels = np.linspace(0, 1, 1001) ** 3
    width = 1 if space in _GREY else 3
    values = np.interp(
        lightness, by_argyll(profile, np.outer(levels, np.ones(width)), "-ff", "-ir", "-pl")[:, 0], levels
    )
    bands = np.rint(65535 * values).astype(np.uint16).repeat(20)[:, None, None].repeat(40, 1).repeat(width, 2)
    photometric = "minisblack" if width == 1 else "rgb"
    tifffile.imwrite(path, bands.squeeze(), photometric=photometric, iccprofile=profile.read_bytes())
    return path


def bands_on(picture, count):
    """The quad's blackness in the middle of each band."""
    left, top, right, bottom = picture.inked_box()
    rows = (top + (bottom - top) * (np.arange(count) + 0.5) / count).astype(int)
    return 1 - picture.page[rows, (left + right) // 2] / 65535
