"""Solving Z c = V for the currents on each antenna's rods, and the gains that they give."""

from typing import NamedTuple

import numpy as np

from necfold.models.coupled import impedance
from necfold.models.coupled.basis import PATTERN_POWERS
from necfold.models.coupled.rods import ETA, Complexes, Floats, K, Rods, phasor
from necfold.models.decks import MOST_ELEVATIONS
from necfold.theory.lobes import highest_lobe

_NULL = 1e-100  # the engine's −1000 dBi


class RodCurrents(NamedTuple):
    """The state of each antenna with 1 V at its feed. Currents are in amperes."""

    feed: Complexes  # the current there: (rows,)
    heat: Floats  # twice the watts lost in the rods: (rows,)
    pattern: Complexes  # ∫ I cos(k y u_y) dy, in PATTERN_POWERS of u_y: (rows, rods, powers)
    sent: Floats  # the rms of the current along each rod: (rows, rods)
    received: Floats  # the same with the feed shorted, in 1 V per wavelength from the front


def solve_currents(rods: Rods, functions: int) -> RodCurrents:
    """Solve with so many basis `functions` a rod and one more for the feed, if the mesh allows."""
    rows, rod_count = rods.x.shape
    most = rods.segments // 2 + 1  # the even currents that the mesh can hold
    functions, fed_functions = min(functions, most), min(functions + 1, most)
    kinds = impedance.rod_kinds(rods, functions, fed_functions)
    rod, function = impedance.unknowns(rod_count, functions, fed_functions)
    feed = fed_functions - 1  # the unknown that is the feed current

    # Two excitations: 1 V at the feed, and a plane wave from the front for the error estimate.
    # The wave is uniform along a rod, so only the first testing function responds to it.
    volts = np.zeros((rows, len(rod), 2), complex)
    volts[:, feed, 0] = 1
    volts[:, function == 0, 1] = rods.length * phasor(rods.x)
    solved = np.linalg.solve(impedance.impedance_matrix(rods, kinds, rod, function), volts)

    # Each rod's coefficients c on sending, as a row vector. Its loss is Re z times c* heat c.
    c = np.zeros((rows, rod_count, 1, fed_functions), complex)
    c[:, rod, 0, function] = solved[:, :, 0]
    pattern = (c @ kinds.basis.pattern[kinds.of_rod])[:, :, 0]
    heat = np.zeros(rows)
    if rods.series.real.any():
        weighted = (c.conj().mT * kinds.basis.heat[kinds.of_rod]).sum(axis=2)
        heat = ((weighted * c[:, :, 0]).sum(axis=2).real * rods.series.real).sum(axis=1)

    # The coefficients are Legendre moments, so by Parseval's theorem a rod's mean square current
    # is about Σ (4n + 1) |c_n|². The feed's function counts for one segment.
    parseval = np.where(np.arange(len(rod)) == feed, 1 / rods.segments, 4 * function + 1)
    squares = _abs_squared(solved) * parseval[:, None]  # (rows, unknowns, 2)
    rms = np.sqrt(np.add.reduceat(squares, np.flatnonzero(function == 0), axis=1))
    return RodCurrents(solved[:, feed, 0], heat, pattern, rms[:, :, 0], rms[:, :, 1])


def gains(rods: Rods, currents: RodCurrents, elevation: Floats, azimuth: Floats) -> Floats:
    """The power gain in dBi at angles in degrees, which broadcast to (rows, directions).

    Over a ground, each polarisation's field is multiplied by 1 − Γ exp(−2jkh sin(elevation)), where
    Γ is its coefficient from `fresnel`.
    """
    up, around = np.radians(elevation), np.radians(azimuth)
    cosine, sine = np.cos(up), np.sin(up)
    u_x, u_y = cosine * np.cos(around), cosine * np.sin(around)
    moments = currents.pattern[:, :, :1]  # each rod's, towards u: (rows, rods, directions)
    if np.abs(u_y).max() > 1e-9:
        moments = currents.pattern @ u_y[:, None] ** PATTERN_POWERS[:, None]
    horizontal = vertical = (moments * phasor(rods.x[:, :, None] * u_x[:, None])).sum(axis=1)
    if rods.grounded:
        image_h = image_v = delay = phasor(-2 * rods.height[:, None] * sine)
        if rods.permittivity.any():
            image_h, image_v = delay * impedance.fresnel(rods.permittivity[:, None], sine)
        horizontal, vertical = horizontal * (1 - image_h), vertical * (1 - image_v)
    horizontal, vertical = horizontal * np.cos(around), vertical * sine * np.sin(around)
    power = _abs_squared(horizontal) + _abs_squared(vertical)
    gain = ETA * K**2 / (4 * np.pi) * power / currents.feed.real[:, None]
    return np.asarray(10 * np.log10(np.maximum(gain, _NULL)))


def lobe_elevations(rods: Rods, currents: RodCurrents) -> Floats:
    """The elevation of each row's forward lobe in degrees, among the angles that its deck tries."""
    if not rods.grounded:
        return np.zeros(len(rods.x))
    steps_to_zenith = np.rint(90 / np.minimum(0.5, 1 / rods.height))[:, None]
    steps = np.arange(min(steps_to_zenith.max(), MOST_ELEVATIONS) + 1)
    angles = 90 / steps_to_zenith * np.minimum(steps, steps_to_zenith)  # (rows, steps)
    forward = gains(rods, currents, angles, np.zeros((1, 1)))
    return np.asarray(angles[np.arange(len(angles)), highest_lobe(forward)])


def _abs_squared(values: Complexes) -> Floats:
    return values.real**2 + values.imag**2
