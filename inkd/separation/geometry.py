"""Colours as luminance and two opponent axes, and where a line meets a bilinear patch of them."""

import numpy as np

from inkd.arrays import Floats
from inkd.colour.lab import D50

# Rows give u, v and Y. Greys have u = v = 0, and the two are scaled against each other as a* and b* are.
TO_OPPONENT = np.array([[1.5 / D50[0], -1.5, 0], [0, 0.6, -0.6 / D50[2]], [0, 1, 0]], dtype=np.float32)
FROM_OPPONENT = np.linalg.inv(TO_OPPONENT)


def terms(corners: Floats) -> Floats:
    """From the corners (0, 0), (1, 0), (0, 1) and (1, 1) on the first axis, the factors of 1, s, t and st."""
    origin, along, across, far = corners
    return np.stack([origin, along - origin, across - origin, far - along - across + origin])


def roots(mu: Floats, nu: Floats) -> tuple[Floats, Floats, Floats]:
    """Both s at which two sets of `terms` vanish together, and whether there are any (eq. 6.3 to 6.5).

    At the first, the patch's Jacobian is positive.
    """
    square = mu[1] * nu[3] - mu[3] * nu[1]
    linear = mu[0] * nu[3] - mu[3] * nu[0] + mu[1] * nu[2] - mu[2] * nu[1]
    constant = mu[0] * nu[2] - mu[2] * nu[0]
    discriminant = linear * linear - 4 * square * constant
    # This form loses no digits when the patch is nearly flat.
    half = -(linear + np.copysign(np.sqrt(np.maximum(discriminant, 0)), linear)) / 2
    with np.errstate(all="ignore"):
        near, far = constant / half, half / square
    is_near = ~np.signbit(linear)
    return np.where(is_near, near, far), np.where(is_near, far, near), discriminant >= 0
