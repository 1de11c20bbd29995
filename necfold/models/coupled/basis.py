"""The modes of a lone rod."""

import math
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from necfold.models.coupled.rods import Complexes, Floats, K
from necfold.nec.engine.pynec import rod_currents

MOMENTS = 12  # even Legendre polynomials that describe a current to all but its closest neighbours
_TIP = 1e-3


class Dipoles(NamedTuple):
    """Gauss points on one half of a rod, and the matrix from a current's moments to their own."""

    places: Floats
    weights: Floats


@cache
def dipoles(order: int) -> Dipoles:
    places = legendre.leggauss(2 * order)[0][order:]
    return Dipoles(places, np.linalg.inv(polynomials(places, order)))


def polynomials(places: Floats, count: int) -> Floats:
    """The first even Legendre polynomials, a column each."""
    return np.asarray(legendre.legvander(places, 2 * count - 2)[:, ::2])


class Grid(NamedTuple):
    """A mesh's `centres`, the Gauss points `within` one segment, and their `weights`.

    `everywhere` lists those of all segments, and a close pair of points at each tip.
    """

    centres: Floats
    within: Floats
    weights: Floats
    everywhere: Floats


@cache
def grid(segments: int) -> Grid:
    within, weights = legendre.leggauss(4 + 2 * math.ceil(40 / segments))
    centres = (np.arange(segments) + 0.5) / segments * 2 - 1
    inside, tip = np.ravel(centres[:, None] + within / segments), 1 + _TIP * np.array([-1, 1])
    return Grid(centres, within, weights, np.concatenate([-tip[::-1], inside, tip]))


def folded(values: Complexes) -> Complexes:
    """Values along a whole rod, added onto its second half."""
    count = values.shape[1]
    half = (values + values[:, ::-1])[:, count // 2 :]
    half[:, : count % 2] /= 2
    return half


class Spread(NamedTuple):
    """Dipole moments at a grid's points: the current on the axis, which makes the far field, and
    what stands for it on the surface, as NEC's extended kernel has it."""

    filament: Complexes
    tube: Complexes


def spread(currents: Complexes, step: float, radius: float) -> Spread:
    """NEC's current along a rod, from its values at the centres.

    It is A + B sin ks + C cos ks on each segment. Its value and slope are continuous, and at a tip
    it runs on to charge the end cap. The tube applies 1 − a²(k² + ∂²/∂y²)/4 to it.
    """
    (count, segments), half, cap = currents.shape, K * step / 2, K * radius / 2
    near, far = ((math.tan(half) + sign * math.tan(half / 2)) / 2 for sign in (1, -1))
    own = np.full(segments + 1, 2 * near)
    own[[0, -1]] = near + cap
    rules = np.diag(own) + far * (np.eye(segments + 1, k=1) + np.eye(segments + 1, k=-1))
    slopes = np.linalg.solve(rules, np.diff(currents, prepend=0, append=0).T).T[:, :, None]
    left, right = slopes[:, :-1], slopes[:, 1:]
    b, c = (left + right) / (2 * math.cos(half)), (left - right) / (2 * math.sin(half))
    a, angles = currents[:, :, None] - c, half * grid(segments).within
    lengths = grid(segments).weights * step / 2
    filament = ((a + b * np.sin(angles) + c * np.cos(angles)) * lengths).reshape(count, -1)
    tube = filament - cap**2 * (a * lengths).reshape(count, -1)
    lean = radius / (2 * _TIP * step * segments) * np.array([-1, 1])
    tip = slopes[:, -1] * cap**2 / K * (0.5 + lean)
    return Spread(np.pad(filament, [(0, 0), (2, 2)]), np.hstack([tip[:, ::-1], tube, tip]))


FAR_TERMS = np.arange(0, 16, 2)  # the powers in a rod's pattern, a series in (kl/2) cos(angle)
_DRIVES = 12  # fields that probe a rod, which is all there are for up to 23 segments


class _Axis(NamedTuple):
    """A coordinate of the lattice: cells of equal ratio, each with its Chebyshev nodes."""

    start: float
    ratio: float
    nodes: int

    def place(self, values: Floats) -> Floats:
        """The number of each value's cell, plus how far through it the value lies."""
        return np.asarray(np.log(values / self.start) / math.log(self.ratio))

    def values(self, cell: int) -> Floats:
        return self.start * self.ratio ** (cell + (chebyshev.chebpts1(self.nodes) + 1) / 2)

    def weights(self, places: Floats) -> Floats:
        """What each node contributes at each place."""
        angles = np.arccos(places % 1 * 2 - 1)
        return np.asarray(np.cos(angles[:, None] * np.arange(self.nodes)) @ _fit(self.nodes))


_LENGTH = _Axis(0.34, 1.7, 6)
_SLENDERNESS = _Axis(1.0, 2.5, 5)  # a segment's length over the radius


class Modes(NamedTuple):
    """For each rod, arrays with a row for each mode. Mode 0 has a mean current of 1 A.

    `source` holds a mode's Legendre moments, and `test` those of the weights by which it feels a
    field. The `close` pair are the same point by point, and `far` is the series of its pattern.
    `impedance` is between modes. For 1 Ω a wavelength in series, `load` adds to that, and `heat`
    is the quadratic form of the power lost.
    """

    source: Complexes
    test: Complexes
    close_source: Complexes
    close_test: Complexes
    far: Complexes
    impedance: Complexes
    load: Complexes
    heat: Complexes


def modes_of(length: Floats, radius: Floats, segments: int, count: int, fed: bool) -> Modes:
    """`count` modes of each rod. If it is `fed`, only the last has current at the feed: 1 A."""
    along, across = _LENGTH.place(length), _SLENDERNESS.place(length / segments / radius)
    weights = _LENGTH.weights(along)[:, :, None] * _SLENDERNESS.weights(across)[:, None]
    cells = np.floor(along) + 1j * np.floor(across)
    close = [len(grid(segments).everywhere) // 2, segments // 2 + 1]
    ends = np.cumsum([MOMENTS, MOMENTS, *close, len(FAR_TERMS), *[count] * 3])
    values = np.empty((len(length), count, ends[-1]), complex)
    for cell in np.unique(cells):
        nodes = _cell(segments, int(cell.real), int(cell.imag), count, fed)
        inside = cells == cell
        flat = weights[inside].reshape(-1, len(nodes)) @ nodes.reshape(len(nodes), -1).view(float)
        values[inside] = flat.view(complex).reshape(-1, *values.shape[1:])
    return Modes(*np.split(values, ends[:-1], axis=2))


@cache
def _fit(nodes: int) -> Floats:
    return np.asarray(np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(nodes), nodes - 1)))


@lru_cache(maxsize=256)
def _cell(segments: int, along: int, across: int, count: int, fed: bool) -> Complexes:
    """The fields of `Modes`, side by side, at each node of a cell."""
    sizes = product(_LENGTH.values(along), _SLENDERNESS.values(across))
    rods = [(float(length), float(length / segments / ratio)) for length, ratio in sizes]
    return np.array([np.hstack(_solved(*rod, segments, count, fed)) for rod in rods])


def _solved(length: float, radius: float, segments: int, count: int, fed: bool) -> Modes:
    mesh = grid(segments)
    at_centres = polynomials(mesh.centres, MOMENTS)
    at_points = polynomials(mesh.everywhere, MOMENTS)
    shapes = at_centres[:, :count].T / segments
    if fed:
        shapes[-1] = np.arange(segments) == segments // 2
    drives, currents = _drives(segments), _currents(length, radius, segments)
    # NEC's matrix is not quite symmetric, so a mode feels a field otherwise than it flows.
    flows, feels = shapes @ drives.T @ currents, shapes @ currents.T @ drives
    impedance = np.linalg.inv(shapes @ flows.T)
    flows, feels, step = impedance.T @ flows, impedance @ feels, length / segments
    filament, tube = spread(flows, step, radius)
    cosine = [(-1) ** (n // 2) / math.factorial(n) for n in FAR_TERMS]
    return Modes(
        source=tube @ at_points,
        test=feels @ at_centres * step,
        close_source=folded(tube),
        close_test=folded(feels) * step,
        far=np.asarray(filament @ mesh.everywhere[:, None] ** FAR_TERMS * cosine),
        impedance=impedance,
        load=feels @ flows.T * step,
        heat=flows.conj() @ flows.T * step,
    )


@cache
def _drives(segments: int) -> Floats:
    """Orthonormal even voltages that span the feed and the smoothest fields."""
    own = np.eye(segments)
    if segments < 2 * _DRIVES:
        pairs = (own + own[::-1])[: segments // 2 + 1]
        return np.asarray(pairs / np.linalg.norm(pairs, axis=1, keepdims=True))
    smooth = polynomials(grid(segments).centres, _DRIVES - 1)
    return np.asarray(np.linalg.qr(np.column_stack([own[segments // 2], smooth])).Q.T)


@lru_cache(maxsize=1024)
def _currents(length: float, radius: float, segments: int) -> Complexes:
    """The engine's current at each centre, for each of the drives."""
    return rod_currents(length, radius, _drives(segments))
