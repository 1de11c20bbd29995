"""Where the coupled solver applies, and how far its answer may be from a full NEC solve.

An error δZ in one rod's impedance moves the feed current by δZ I², and the forward field by
δZ I I′. Here I is the rod's current with 1 V at the feed, and I′ that on receiving from the front.
The error estimate adds up the sizes of these over the rods, so it is large where the input
impedance is low or the front is in a null. δZ is an empirical formula, fitted to full NEC solves.
"""

import numpy as np
from numpy.typing import NDArray

from necfold.models.coupled.currents import RodCurrents
from necfold.models.coupled.impedance import FARTHEST, LOWEST_OVER_SOIL
from necfold.models.coupled.rods import Floats, Rods, phasor
from necfold.models.results import GAIN_BOUND_DB, IMPEDANCE_BOUND

# Sizes are in wavelengths.
_LENGTHS = (0.08, 0.98)  # past one wavelength the engine changes its formula within a rod
_SEGMENT_LENGTHS = (0.0009, 0.17)
_CLOSEST = 0.015
_YAGI_LENGTH, _YAGI_RATIO = 0.6, 1.4  # the most for the longest rod, and for it over the shortest
_FLOOR_OHMS = 0.015  # left by interpolating, by the engine's own rounding and by its far pairs
_SOIL_OHMS = 0.01  # at a height of one wavelength


def nearest_distances(rods: Rods) -> Floats:
    """From each rod's axis to that of its nearest neighbour or image: (rows, rods)."""
    apart = np.abs(rods.x[:, :, None] - rods.x[:, None])
    nearest = (apart + FARTHEST * np.eye(rods.x.shape[1])).min(axis=2)
    return np.asarray(np.minimum(nearest, 2 * rods.height[:, None]) if rods.grounded else nearest)


def in_range(rods: Rods, nearest: Floats) -> NDArray[np.bool_]:
    """The rows whose sizes are among those on which the error was measured."""
    step = rods.length / rods.segments
    fits = (
        (rods.length >= _LENGTHS[0])
        & (rods.length <= _LENGTHS[1])
        & (step >= np.maximum(_SEGMENT_LENGTHS[0], rods.radius))
        & (step <= _SEGMENT_LENGTHS[1])
        & (rods.radius > 1e-8)
        & (nearest >= np.maximum(_CLOSEST, 3 * rods.radius))
        & (nearest >= step.max(axis=1, keepdims=True) / 2)
        & (np.hypot(rods.x, rods.height[:, None]) < FARTHEST / 2)
        & np.isfinite(rods.series)
    )
    high_enough = (rods.permittivity == 0) | (rods.height >= LOWEST_OVER_SOIL)
    return np.asarray(fits.all(axis=1) & high_enough)


def has_yagi_proportions(rods: Rods) -> NDArray[np.bool_]:
    """The rows on which `estimate_error` is known to cover the error of too few basis functions."""
    longest = rods.length.max(axis=1)
    return np.asarray(longest <= np.minimum(_YAGI_LENGTH, _YAGI_RATIO * rods.length.min(axis=1)))


def estimate_error(
    rods: Rods, nearest: Floats, currents: RodCurrents, truncation_left: float
) -> Floats:
    """A cautious estimate of each row's error, as a share of the error bound.

    `truncation_left` scales the part of δZ that more basis functions would remove: 1 for two a rod.
    The estimate is infinite for an answer that radiates no power.
    """
    # δZ in ohms: (rows, rods).
    size = (2 * rods.length) ** 6
    length_ratio = rods.length.max(axis=1) / rods.length.min(axis=1)
    truncation = size * (0.0005 / nearest**2 + 0.01) + 15 * (rods.radius / nearest) ** 2
    truncation *= np.clip(length_ratio / 1.2, 1, 1.25)[:, None] ** 4
    mesh = size * (rods.length / rods.segments) ** 2
    ground = np.where(rods.permittivity != 0, _SOIL_OHMS / rods.height**2, 0)[:, None]
    floor = _FLOOR_OHMS + ground + mesh + 200 * (rods.radius / nearest) ** 4
    ohms = floor + truncation_left * (truncation + np.abs(rods.series / 400) ** 2)

    # The errors in the feed current, in amperes, and in the forward field, as a share: (rows,).
    feed = (ohms * currents.sent**2).sum(axis=1)
    forward = np.abs((currents.pattern[:, :, 0] * phasor(rods.x)).sum(axis=1))
    field = (ohms * currents.sent * currents.received).sum(axis=1) / forward
    # 4.34 turns a share of power into dB, and 0.4 allows for most of δZ being reactive.
    gain_db = 0.4 * 4.34 * (feed / np.abs(currents.feed.real) + 2 * field)
    error = np.maximum(feed / np.abs(currents.feed) / IMPEDANCE_BOUND, gain_db / GAIN_BOUND_DB)
    return np.where(currents.feed.real > np.maximum(currents.heat, 0), error, np.inf)
