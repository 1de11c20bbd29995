"""Where the solver applies, and how far from a whole solve its answer may be."""

import numpy as np
from numpy.typing import NDArray

from necfold.models.coupled.currents import FARTHEST, Currents
from necfold.models.coupled.impedance import LOWEST
from necfold.models.coupled.rods import Complexes, Floats, Scaled, phasor

Z_PROMISE, GAIN_PROMISE_DB = 0.015, 0.05  # the promise, which is a risk of 1

_LENGTHS = (0.08, 0.98)  # past one wavelength the engine changes its formula within a rod
_SEGMENTS = (0.0009, 0.17)  # their lengths
_CLOSEST = 0.015
_USUAL_LENGTH, _USUAL_RATIO = 0.6, 1.4
_FLOOR_OHMS = 0.015  # left by interpolating, by the engine's own rounding and by its far pairs
_SOIL_OHMS = 0.01  # at a height of one wavelength


def gaps(rods: Scaled) -> Floats:
    """From each rod's axis to that of its nearest neighbour or image."""
    apart = np.abs(rods.x[:, :, None] - rods.x[:, None])
    nearest = (apart + FARTHEST * np.eye(rods.x.shape[1])).min(axis=2)
    return np.asarray(np.minimum(nearest, 2 * rods.height[:, None]) if rods.grounded else nearest)


def in_range(rods: Scaled, gap: Floats) -> NDArray[np.bool_]:
    """The rows whose sizes are among those on which the error was measured."""
    step = rods.length / rods.segments
    fits = (
        (rods.length >= _LENGTHS[0])
        & (rods.length <= _LENGTHS[1])
        & (step >= np.maximum(_SEGMENTS[0], rods.radius))
        & (step <= _SEGMENTS[1])
        & (rods.radius > 1e-8)
        & (gap >= np.maximum(_CLOSEST, 3 * rods.radius))
        & (gap >= step.max(axis=1, keepdims=True) / 2)
        & (np.hypot(rods.x, rods.height[:, None]) < FARTHEST / 2)
        & np.isfinite(rods.series)
    )
    return np.asarray(fits.all(axis=1) & ((rods.permittivity == 0) | (rods.height >= LOWEST)))


def is_usual(rods: Scaled) -> NDArray[np.bool_]:
    """The rows of a Yagi's proportions, on which alone `risk_of` knows what more modes would do."""
    longest = rods.length.max(axis=1)
    return np.asarray(longest <= np.minimum(_USUAL_LENGTH, _USUAL_RATIO * rods.length.min(axis=1)))


def between(z: Complexes, gain_dbi: Floats, other_z: Complexes, other_dbi: Floats) -> Floats:
    """How far apart two answers are, as a share of the promise."""
    return np.maximum(
        np.abs(z / other_z - 1) / Z_PROMISE, np.abs(gain_dbi - other_dbi) / GAIN_PROMISE_DB
    )


def risk_of(rods: Scaled, gap: Floats, currents: Currents, left_out: float) -> Floats:
    """A cautious estimate of each row's error, as a share of the promise.

    An error δZ in a rod's impedance moves the feed's current by δZ I², and the forward field by
    δZ I I′, where I′ is the rod's current on receiving. So low impedances and nulls are risky.
    δZ is fitted to whole solves; `left_out` scales the part that more modes would remove.
    """
    size = (2 * rods.length) ** 6
    modes = size * (0.0005 / gap**2 + 0.01) + 15 * (rods.radius / gap) ** 2
    modes *= np.clip(rods.length.max(axis=1) / rods.length.min(axis=1) / 1.2, 1, 1.25)[:, None] ** 4
    mesh = size * (rods.length / rods.segments) ** 2
    ground = np.where(rods.permittivity != 0, _SOIL_OHMS / rods.height**2, 0)[:, None]
    floor = _FLOOR_OHMS + ground + mesh + 200 * (rods.radius / gap) ** 4
    ohms = floor + left_out * (modes + np.abs(rods.series / 400) ** 2)
    feed = (ohms * currents.sent**2).sum(axis=1)
    forward = np.abs((currents.pattern[:, :, 0] * phasor(rods.x)).sum(axis=1))
    field = (ohms * currents.sent * currents.received).sum(axis=1) / forward
    # Most of δZ is reactive, and takes no power.
    gain_db = 0.4 * 4.34 * (feed / np.abs(currents.feed.real) + 2 * field)
    risk = np.maximum(feed / np.abs(currents.feed) / Z_PROMISE, gain_db / GAIN_PROMISE_DB)
    return np.where(currents.feed.real > np.maximum(currents.heat, 0), risk, np.inf)
