"""Longitude and latitude as metres, for files that name no coordinate system. They are taken to be on WGS 84.

Such files need no extra package. Any that names its system goes to PROJ instead, in `formats/projections.py`.
"""

import numpy as np

from lrsweep.errors import InputError
from lrsweep.readers.table import Notes
from lrsweep.support.arrays import Reals

DEGREES = "degrees"
_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3
_MOST_QUIET_STRETCH = 0.005


def is_degrees(unit: str | None) -> bool:
    return (unit or "").lower().startswith(("deg", "°", "decimal deg"))


def _metres_a_degree(latitude: Reals) -> tuple[Reals, Reals]:
    """Give the metres in a degree eastward and northward, from the ellipsoid's two radii of curvature."""
    if np.nanmax(np.abs(latitude)) > 90:
        raise InputError(f"a latitude of {np.nanmax(np.abs(latitude)):g} is impossible: check the columns")
    angle = np.radians(latitude)
    radius_factor = 1 - _ECCENTRICITY_SQUARED * np.sin(angle) ** 2
    across = np.radians(_EQUATORIAL_RADIUS / np.sqrt(radius_factor))
    return across * np.cos(angle), across * (1 - _ECCENTRICITY_SQUARED) / radius_factor


def _eastward(degrees: Reals) -> Reals:
    """Take a change of longitude the shorter way round, so that the 180th meridian is no jump."""
    return degrees - 360 * np.round(degrees / 360)


def track_steps(longitude: Reals, latitude: Reals) -> Reals:
    east, north = _metres_a_degree((latitude[1:] + latitude[:-1]) / 2)
    return np.hypot(east * _eastward(np.diff(longitude)), north * np.diff(latitude))


def projected(longitude: Reals, latitude: Reals, notes: Notes) -> tuple[Reals, Reals]:
    """Give the metres east and north of the south-west corner, at the scale of the middle latitude."""
    south, north = np.nanmin(latitude), np.nanmax(latitude)
    (at_south, east, at_north), (_, northward, _) = _metres_a_degree(np.linspace(south, north, 3))
    notes.append(f"converted degrees to metres east and north, at latitude {(south + north) / 2:.4g}")
    if (stretch := abs(at_north - at_south) / (2 * east)) > _MOST_QUIET_STRETCH:
        notes.warn(f"it spans so many degrees that x is off by up to {stretch:.1%} at its edges")
    x = east * _eastward(longitude - longitude[np.isfinite(longitude)][0])
    return x - np.nanmin(x), northward * (latitude - south)
