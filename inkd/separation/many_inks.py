"""Gamut mapping for three inks or more: towards the gamut's axis, along the normals of an ellipsoid (4.3)."""

import numpy as np
from scipy.ndimage import map_coordinates

from inkd.arrays import Floats
from inkd.colour.difference import delta_e76
from inkd.colour.lab import xyz_to_lab
from inkd.separation._tones import ToneSqueeze
from inkd.separation.cusps import PUREST_COLOURS, Cusps
from inkd.separation.geometry import FROM_OPPONENT, TO_OPPONENT
from inkd.separation.press import Press
from inkd.separation.rays import coordinates, reach, without_cliffs
from inkd.separation.squeeze import Style, envelope, squeeze

# Hues and elevations at which the gamut's extent is found.
FINE, ROUGH = (96, 65), (32, 21)
# Gaps of more than this ΔE are looked for along every so many rays, at so many depths.
_LEAST_GAP, _EVERY, _DEPTHS = 0.3, 2, 4
# Gaps count if they hold this share of those colours. Most gamuts have none, which every so many colours show.
_LEAST_HOLLOW, _SURELY_SOLID, _GLANCE = 0.03, 0.01, 8


class Ntone:
    """Its space has the darkest printable colour at (0, 0, -1) and the lightest at (0, 0, 1)."""

    def __init__(self, press: Press, colours: Floats, style: Style, bins: tuple[int, int] = FINE) -> None:
        self._style, self._bins = style, bins
        # Faces are bilinear, unless an n bends them or they are drawn back to the ink limit.
        faces = press.faces(1 + (press.paper.n != 1) + (press.limits.can_bind and bins == FINE))
        self._tones = ToneSqueeze(faces.reshape(3, -1), colours, style.shape)
        dark, light = TO_OPPONENT @ self._tones.darkest, TO_OPPONENT @ self._tones.lightest
        half = max((light[2] - dark[2]) / 2, np.float32(1e-4))
        shear = np.eye(3, dtype=np.float32)
        shear[:2, 2] = (dark - light)[:2] / (2 * half)
        self._forth, self._origin = shear @ TO_OPPONENT / half, FROM_OPPONENT @ (dark + light)[:, None] / 2
        self._back = np.linalg.inv(self._forth)

        grids = self._placed(faces.reshape(3, -1)).reshape(faces.shape)
        cells = [grids[..., rows, columns] for rows in (np.s_[:-1], np.s_[1:]) for columns in (np.s_[:-1], np.s_[1:])]
        self._printable = without_cliffs(reach(np.stack(cells).reshape(4, 3, -1), style.kappa, bins), style.kappa)
        self._printable[:, -1] = style.kappa
        self._cusps = self._find_cusps() if style.keeps_chroma else None
        _, _, radius, places = self._located(colours)
        excess = envelope(places, radius - _between(self._printable[None], *places)[0], bins, 0.0)
        # It fades towards the top, so that white is bare paper whatever colours lie near it.
        self._wanted = self._printable + excess * np.minimum(np.linspace(8, 0, bins[1], dtype=np.float32), 1)
        self._gaps = self._find_gaps(press) if bins == FINE else None

    def __call__(self, colours: Floats) -> Floats:
        points, foot, radius, places = self._located(colours)
        wanted, printable = _between(np.stack([self._wanted, self._printable]), *places)
        kept = squeeze(radius, (0.0, wanted), (0.0, printable), self._style.shape) / radius
        points[2] -= foot
        points *= kept
        points[2] += foot
        mapped: Floats = self._back @ points + self._origin
        if self._gaps is not None:
            depth = kept * radius / np.maximum(printable, 1e-6) * (_DEPTHS - 1)
            at = np.stack([depth, places[0] % self._bins[0] / _EVERY, places[1] / _EVERY])
            mapped += [map_coordinates(gaps, at, order=1, mode="nearest") for gaps in self._gaps]
        return mapped

    def skin(self) -> Floats:
        """A grid of colours over the part of the gamut that is used."""
        return self._shells()[:, -1]

    def _shells(self) -> Floats:
        """(3, depths, hues, elevations): colours along the rays, from the axis to the skin."""
        extent = np.vstack([self._printable, self._printable[:1]])[::_EVERY, ::_EVERY]
        radius, kappa = np.multiply.outer(np.linspace(0, 1, _DEPTHS), extent), self._style.kappa
        hue = np.linspace(0, 2 * np.pi, len(extent))[:, None]
        elevation = np.linspace(-np.pi / 2, np.pi / 2, extent.shape[1])
        chroma, height = radius * np.cos(elevation), (1 - kappa**2 + kappa * radius) * np.sin(elevation)
        points = np.stack([chroma * np.cos(hue), chroma * np.sin(hue), height]).astype(np.float32)
        return np.asarray(self._back @ points.reshape(3, -1) + self._origin).reshape(points.shape)

    def _find_gaps(self, press: Press) -> Floats | None:
        """The source takes everything between axis and skin for printable, but a thin gamut can curve away from its
        axis. If so, this is the way from each of the shells' colours to the nearest printable one.
        """
        colours = (shells := self._shells()).reshape(3, -1)
        if _ways_in(press, colours[:, ::_GLANCE]).any(axis=0).mean() < _SURELY_SOLID:
            return None
        ways = _ways_in(press, colours)
        return ways.reshape(shells.shape) if ways.any(axis=0).mean() > _LEAST_HOLLOW else None

    def _find_cusps(self) -> Cusps:
        elevation, kappa = np.linspace(-np.pi / 2, np.pi / 2, self._bins[1]), self._style.kappa
        height = (1 - kappa**2 + kappa * self._printable) * np.sin(elevation)
        return Cusps(self._lit(PUREST_COLOURS), self._printable * np.cos(elevation), height)

    def _placed(self, colours: Floats) -> Floats:
        return np.asarray(self._forth @ (colours - self._origin))

    def _lit(self, colours: Floats) -> Floats:
        """Placed, with luminance mapped."""
        return self._placed(self._tones(colours))

    def _located(self, colours: Floats) -> tuple[Floats, Floats, Floats, tuple[Floats, Floats]]:
        """With luminance mapped: each point, the height of its ray's foot, its r, and its place among the bins."""
        points = self._lit(colours)
        if self._cusps is not None:
            points[2] -= self._cusps.lowering(points)
        radius, hue, elevation = coordinates(points, self._style.kappa)
        hues, elevations = self._bins
        places = (hue * (hues / (2 * np.pi)) + hues, (elevation / np.pi + 0.5) * (elevations - 1))
        return points, (1 - self._style.kappa**2) * np.sin(elevation), radius, places


def _ways_in(press: Press, colours: Floats) -> Floats:
    """From each colour to the nearest printable one, or zero if it is printable."""
    nearest = press.nearest(colours)
    return np.asarray((nearest - colours) * (delta_e76(xyz_to_lab(colours.T), xyz_to_lab(nearest.T)) > _LEAST_GAP))


def _between(tables: Floats, hue: Floats, elevation: Floats) -> Floats:
    _, hues, elevations = tables.shape
    row, column = np.floor(hue), np.clip(np.floor(elevation), 0, elevations - 2)
    across, up, flat = hue - row, elevation - column, tables.reshape(len(tables), -1)
    here = (row % hues * elevations + column).astype(np.intp)
    low, high = (
        flat.take(at, axis=1, mode="wrap") * (1 - across) + flat.take(at + elevations, axis=1, mode="wrap") * across
        for at in (here, here + 1)
    )
    return np.asarray(low + (high - low) * up)
