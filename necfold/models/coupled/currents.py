"""The rods' currents, and the gains from them."""

from functools import cache
from typing import NamedTuple

import numpy as np

from necfold.models.coupled import basis, impedance
from necfold.models.coupled.rods import ETA, Complexes, Floats, Indices, K, Scaled, phasor
from necfold.models.decks import MOST_ELEVATIONS
from necfold.theory.lobes import highest_lobe

_GRAIN = 2.0**-26  # distances are rounded to this, so that equal pairs can be told by an integer
FARTHEST = 256.0  # which leaves room in that integer for the two rods' kinds


class Currents(NamedTuple):
    """For each row: the feed's current, and twice the watts that the rods turn to heat.

    For each rod too: the terms of its `pattern` in powers of the cosine from its axis, the rms
    current `sent`, and that `received` from a wave of 1 V a wavelength that comes from the front.
    """

    feed: Complexes
    heat: Floats
    pattern: Complexes
    sent: Floats
    received: Floats


def currents_in(rods: Scaled, count: int) -> Currents:
    """Solve with `count` modes a rod, and one more for the feed, or as many as the mesh has."""
    rows, size = rods.x.shape
    most = rods.segments // 2 + 1
    count, width = min(count, most), min(count + 1, most)
    kind, sizes, modes = _kinds(rods, count, width)
    kinds = impedance.Kinds(sizes.real / 2, sizes.imag, modes, rods.segments)
    own = modes.impedance[kind] + rods.series[:, :, None, None] * modes.load[kind]
    rod, mode = _unknowns(size, count, width)
    matrix = _coupling(kinds, kind, rods, rod, mode, image=False)
    i, j = np.nonzero(rod[:, None] == rod)
    matrix[:, i, j] = own[:, rod[i], mode[i], mode[j]]
    if rods.grounded:
        matrix -= _coupling(kinds, kind, rods, rod, mode, image=True)
    drives = np.zeros((rows, len(rod), 2), complex)
    drives[:, width - 1, 0] = 1
    drives[:, mode == 0, 1] = rods.length * phasor(rods.x)
    solved = np.linalg.solve(matrix, drives)
    flows = np.zeros((rows, size, 1, width), complex)
    flows[:, rod, 0, mode] = solved[:, :, 0]
    heat = np.zeros(rows)
    if rods.series.real.any():
        squares = ((flows.conj().mT * modes.heat[kind]).sum(axis=2) * flows[:, :, 0]).sum(axis=2)
        heat = (squares.real * rods.series.real).sum(axis=1)
    pattern = (flows @ modes.far[kind])[:, :, 0]
    parseval = np.where(np.arange(len(rod)) == width - 1, 1 / rods.segments, 4 * mode + 1)
    squares = (solved.real**2 + solved.imag**2) * parseval[:, None]
    rms = np.sqrt(np.add.reduceat(squares, np.flatnonzero(mode == 0), axis=1))
    return Currents(solved[:, width - 1, 0], heat, pattern, rms[:, :, 0], rms[:, :, 1])


def _kinds(rods: Scaled, count: int, width: int) -> tuple[Indices, Complexes, basis.Modes]:
    """Each rod's kind; and each kind's length + j radius, and modes, padded to the fed rod's."""
    sizes = rods.length + 1j * rods.radius
    fed, first = np.unique(sizes[:, :1], return_inverse=True)
    unfed, rest = np.unique(sizes[:, 1:], return_inverse=True)
    kind = np.hstack([first.reshape(-1, 1), len(fed) + rest.reshape(len(sizes), -1)])
    driven = basis.modes_of(fed.real, fed.imag, rods.segments, width, fed=True)
    others = basis.modes_of(unfed.real, unfed.imag, rods.segments, count, fed=False)
    fields = []
    for one, other in zip(driven, others, strict=True):
        fields.append(both := np.zeros((len(one) + len(other), *one.shape[1:]), complex))
        both[: len(one)], both[len(one) :, :count, : other.shape[2]] = one, other
    sizes, modes = np.append(fed, unfed), basis.Modes(*fields)
    modes.far[:] *= (K * sizes.real[:, None, None] / 2) ** basis.FAR_TERMS
    return kind, sizes, modes


@cache
def _unknowns(size: int, count: int, width: int) -> tuple[Indices, Indices]:
    """The rod and the mode of each unknown."""
    counts = [width] + [count] * (size - 1)
    return np.repeat(np.arange(size), counts), np.concatenate([np.arange(n) for n in counts])


def _coupling(
    kinds: impedance.Kinds, kind: Indices, rods: Scaled, rod: Indices, mode: Indices, image: bool
) -> Complexes:
    """The matrix between rods, or between rods and images. Equal pairs are worked out once.

    Between rods, the blocks of a rod with itself are left for the caller to fill.
    """
    size, width, total = kind.shape[1], kinds.modes.far.shape[1], len(kinds.half)
    i, j = np.triu_indices(size, 0 if image else 1)
    if not len(i):
        return np.empty((len(kind), len(rod), len(rod)), complex)
    across = np.abs(rods.x[:, i] - rods.x[:, j])
    apart = np.sqrt(across**2 + (2 * rods.height[:, None]) ** 2) if image else across
    room, grains = round(FARTHEST / _GRAIN), np.rint(apart / _GRAIN).astype(np.int64)
    keys, which = np.unique((kind[:, i] * total + kind[:, j]) * room + grains, return_inverse=True)
    kernel = impedance.direct(keys % room * _GRAIN)
    if image and rods.permittivity.any():  # pairs are then equal only over an equal ground
        grounds = np.column_stack([rods.height, rods.permittivity.imag])
        ground = np.unique(grounds, axis=0, return_inverse=True)[1].reshape(-1, 1)
        _, first, finer = np.unique(which * len(kind) + ground, True, True)
        keys, which, row = keys[which.flat[first]], finer, first // len(i)
        kernel = impedance.reflected(across.flat[first], rods.height[row], rods.permittivity[row])
    both = keys // room
    blocks = impedance.mutual(kinds, both // total, both % total, keys % room * _GRAIN, kernel)
    pair = np.zeros((size, size), np.intp)
    pair[i, j] = pair[j, i] = np.arange(len(i))
    places = (which.reshape(len(kind), -1) * blocks[0].size)[:, pair[rod[:, None], rod]]
    places += ((rod[:, None] > rod) * width + mode[:, None]) * width + mode
    return np.asarray(blocks.take(places))


_NULL = 1e-100  # the engine's −1000 dBi


def gains(rods: Scaled, currents: Currents, elevation: Floats, azimuth: Floats) -> Floats:
    """The power gain in dBi at angles in degrees, which broadcast to (rows, directions)."""
    up, around = np.radians(elevation), np.radians(azimuth)
    level, sine = np.cos(up), np.sin(up)
    forward, sideways = level * np.cos(around), level * np.sin(around)
    moments = currents.pattern[:, :, :1]
    if np.abs(sideways).max() > 1e-9:
        moments = currents.pattern @ sideways[:, None] ** basis.FAR_TERMS[:, None]
    horizontal = vertical = (moments * phasor(rods.x[:, :, None] * forward[:, None])).sum(axis=1)
    if rods.grounded:
        image = phasor(-2 * rods.height[:, None] * sine)
        share = impedance.Reflection(image, image)
        if rods.permittivity.any():
            share = impedance.Reflection(
                *image * impedance.reflection(rods.permittivity[:, None], sine)
            )
        horizontal, vertical = horizontal * (1 - share.horizontal), vertical * (1 - share.vertical)
    power = _square(horizontal * np.cos(around)) + _square(vertical * sine * np.sin(around))
    gain = ETA * K**2 / (4 * np.pi) * power / currents.feed.real[:, None]
    return np.asarray(10 * np.log10(np.maximum(gain, _NULL)))


def _square(field: Complexes) -> Floats:
    return field.real**2 + field.imag**2


def lobe_elevations(rods: Scaled, currents: Currents) -> Floats:
    """The elevation of each row's forward lobe, on the grid of angles that its deck searches."""
    if not rods.grounded:
        return np.zeros(len(rods.x))
    quarter = np.rint(90 / np.minimum(0.5, 1 / rods.height))[:, None]
    steps = np.arange(min(quarter.max(), MOST_ELEVATIONS) + 1)
    angles = 90 / quarter * np.minimum(steps, quarter)
    forward = gains(rods, currents, angles, np.zeros((1, 1)))
    return np.asarray(angles[np.arange(len(angles)), highest_lobe(forward)])
