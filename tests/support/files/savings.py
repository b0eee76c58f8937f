"""Small files, and the ways in which people save text."""

import numpy as np

from inkd.curves.quad import Quad
from inkd.formats.curves.quad import format_quad

QUAD = Quad(("K", "C", "M", "Y", "LC", "LM", "LK"), np.random.default_rng(0).integers(0, 65536, (256, 7)))
QUAD_TEXT = format_quad(QUAD, ["made for a test"])
SAVINGS = {
    "plain": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "latin-1 comment": lambda text: ("# Hahnemühle\n" + text).encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
    "padded": lambda text: text.replace("\n", "\t\t\n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


DESCRIPTOR = """# A descriptor with a bit of everything
PRINTER=QuadR2880
N_OF_INKS=8
DEFAULT_INK_LIMIT=40
LIMIT_LK=32,5
LIMIT_Y=0
BOOST_K=60
GRAY_INK_1=K
GRAY_VAL_1=100
gray_ink_2=M
GRAY_VAL_2=30
GRAY_INK_3=LM
GRAY_VAL_3=9
GRAY_INK_4=
GRAY_GAMMA=1.1
TONER_INK_1=LLK
UC_NEUTRALIZER
"""
