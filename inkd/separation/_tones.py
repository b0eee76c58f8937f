"""A picture's luminance, brought between the darkest and the lightest colour that can be printed (4.3.1)."""

import numpy as np

from inkd.arrays import Floats
from inkd.separation.geometry import FROM_OPPONENT, TO_OPPONENT
from inkd.separation.squeeze import Shape, squeeze


class ToneSqueeze:
    """Made to measure for these `printable` colours, and a picture with these `colours`."""

    def __init__(self, printable: Floats, colours: Floats, shape: Shape) -> None:
        self.darkest, self.lightest = printable[:, printable[1].argmin()], printable[:, printable[1].argmax()]
        self._span, self._room = (colours[1].min(), colours[1].max()), (self.darkest[1], self.lightest[1])
        self._tint = FROM_OPPONENT[:, :2] @ (TO_OPPONENT @ self.lightest)[:2, None]
        self._shape = shape

    def __call__(self, colours: Floats) -> Floats:
        luminance = squeeze(colours[1], self._span, self._room, self._shape)
        # Scaled when darkened and veiled with grey when lightened, so that neither adds to its saturation.
        scaled = colours * np.minimum(luminance / np.maximum(colours[1], np.float32(1e-6)), 1)
        # The further a highlight had to come down, the more it takes on the paper's tint, and white takes all of it.
        tinted = np.clip((colours[1] - luminance) / max(1 - self._room[1], np.float32(1e-3)), 0, 1) ** 2
        return np.asarray(scaled + FROM_OPPONENT[:, 2:] * (luminance - scaled[1]) + self._tint * tinted)
