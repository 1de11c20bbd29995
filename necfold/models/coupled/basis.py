"""Each rod's basis and testing functions, and its self impedance matrix.

They come from the engine's solve of the rod alone. Let Y be its admittance matrix, from the volts
on its S segments to the currents at their centres. Let the rows of P be a few excitations: the even
Legendre polynomials P_0, P_2, ... along the rod, over S. On a fed rod the last is instead 1 V on
the middle segment. Then

    Z⁰ = (P Y Pᵀ)⁻¹     the self impedance matrix
    F  = (Y Pᵀ Z⁰)ᵀ     the basis functions, a row each
    W  = Z⁰ P Y         the testing functions, a row each

so that W Y⁻¹ Fᵀ = Z⁰. NEC's matrix is not quite symmetric, which is why W is not F.

Also P Fᵀ = 1: each basis function has one unit moment and no other, and the first has a mean
current of 1 A. That takes the resonance out of them, so F, W and Z⁰ vary slowly with the rod's
size. They are therefore solved only on a fixed lattice of lengths and radii, and interpolated.

A position along a rod runs from −1 at one tip to 1 at the other.
"""

import math
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from necfold.models.coupled.rods import Complexes, Floats, K
from necfold.nec.engine.pynec import rod_currents

MOMENTS = 12  # even Legendre moments, which describe a current to all but its closest neighbours
PATTERN_POWERS = np.arange(0, 16, 2)  # in the series for a rod's far field
_DRIVES = 12  # excitations that the engine solves, which are all the even ones up to 23 segments
_TIP = 1e-3  # how far each of a tip's two sample points lies from it, in half lengths


class Basis(NamedTuple):
    """The basis functions f and testing functions w of some rods.

    Each array has the shape (rods, functions, ...), and its comment describes the last axis.
    Samples are dipole moments on half of the rod, each with its mirror image's added.
    """

    basis_moments: Complexes  # ∫ f P_2n dy, for each of the MOMENTS
    testing_moments: Complexes  # ∫ w P_2n dy
    basis_samples: Complexes  # f dy at the points of the mesh's `Quadrature`
    testing_samples: Complexes  # w dy at the segments' centres
    pattern: Complexes  # the series of ∫ f cos(k y u_y) dy, in PATTERN_POWERS of u_y kl/2
    self_impedance: Complexes  # Z⁰ in ohms, for each basis function
    load: Complexes  # ∫ w_m f_n dy: what 1 Ω per wavelength in series adds to Z⁰
    heat: Complexes  # ∫ f_m* f_n dy: the quadratic form of twice the power that it takes


# Interpolating between solved rods


class _LatticeAxis(NamedTuple):
    """A coordinate of the lattice: cells of equal ratio, each with its Chebyshev nodes."""

    start: float
    ratio: float
    nodes: int

    def place(self, values: Floats) -> Floats:
        """The number of each value's cell, plus how far through it the value lies."""
        return np.asarray(np.log(values / self.start) / math.log(self.ratio))

    def values(self, cell: int) -> Floats:
        """The coordinate at each node of a cell."""
        return self.start * self.ratio ** (cell + (chebyshev.chebpts1(self.nodes) + 1) / 2)

    def weights(self, places: Floats) -> Floats:
        """The interpolation weights, of shape (places, nodes)."""
        angles = np.arccos(places % 1 * 2 - 1)
        polynomials = np.cos(angles[:, None] * np.arange(self.nodes))
        return np.asarray(polynomials @ _chebyshev_fit(self.nodes))


_LENGTH = _LatticeAxis(0.34, 1.7, 6)
_SLENDERNESS = _LatticeAxis(1.0, 2.5, 5)  # a segment's length over the radius


def interpolate_basis(
    length: Floats, radius: Floats, segments: int, functions: int, fed: bool
) -> Basis:
    """The functions of each rod. If it is `fed`, only the last has current at the feed: 1 A."""
    along, across = _LENGTH.place(length), _SLENDERNESS.place(length / segments / radius)
    # (rods, nodes in length, nodes in slenderness)
    weights = _LENGTH.weights(along)[:, :, None] * _SLENDERNESS.weights(across)[:, None]
    cells = np.floor(along) + 1j * np.floor(across)  # two numbers in one, for np.unique
    # The arrays of a Basis are interpolated as one, joined along their last axis.
    samples = [len(quadrature(segments).points) // 2, segments // 2 + 1]
    ends = np.cumsum([MOMENTS, MOMENTS, *samples, len(PATTERN_POWERS), *[functions] * 3])
    joined = np.empty((len(length), functions, ends[-1]), complex)
    for cell in np.unique(cells):
        nodes = _solve_cell(segments, int(cell.real), int(cell.imag), functions, fed)
        inside = cells == cell
        # The weights are real, so the complex values are multiplied as pairs of floats.
        flat = weights[inside].reshape(-1, len(nodes)) @ nodes.reshape(len(nodes), -1).view(float)
        joined[inside] = flat.view(complex).reshape(-1, *joined.shape[1:])
    return Basis(*np.split(joined, ends[:-1], axis=2))


@cache
def _chebyshev_fit(nodes: int) -> Floats:
    """The matrix from values at the nodes to the coefficients of their Chebyshev series."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(nodes), nodes - 1)))


@lru_cache(maxsize=256)
def _solve_cell(segments: int, along: int, across: int, functions: int, fed: bool) -> Complexes:
    """The joined arrays of a `Basis` at each node of a cell: (nodes, functions, columns)."""
    sizes = product(_LENGTH.values(along), _SLENDERNESS.values(across))
    rods = [(float(length), float(length / segments / ratio)) for length, ratio in sizes]
    return np.array([np.hstack(_solve_rod(*rod, segments, functions, fed)) for rod in rods])


# Solving one rod


def _solve_rod(length: float, radius: float, segments: int, functions: int, fed: bool) -> Basis:
    """One rod's `Basis`, without the first axis, by the equations at the head of this module."""
    mesh, step = quadrature(segments), length / segments
    legendre_at_centres = _even_legendre(mesh.centres, MOMENTS)
    excitations = legendre_at_centres[:, :functions].T / segments  # P: (functions, segments)
    if fed:
        excitations[-1] = np.arange(segments) == segments // 2
    # The drives D are orthonormal and span P, and the engine gives D Yᵀ: (drives, segments).
    drives, currents = _drives(segments), _engine_currents(length, radius, segments)
    responses = excitations @ drives.T @ currents  # P Yᵀ
    adjoint_responses = excitations @ currents.T @ drives  # P Y
    self_impedance = np.linalg.inv(excitations @ responses.T)
    basis, testing = self_impedance.T @ responses, self_impedance @ adjoint_responses
    filament, tube = _current_elements(basis, step, radius)
    cosine_series = [(-1) ** (n // 2) / math.factorial(n) for n in PATTERN_POWERS]
    return Basis(
        basis_moments=tube @ _even_legendre(mesh.points, MOMENTS),
        testing_moments=np.asarray(testing @ legendre_at_centres * step),
        basis_samples=_onto_half(tube),
        testing_samples=_onto_half(testing) * step,
        pattern=np.asarray(filament @ mesh.points[:, None] ** PATTERN_POWERS * cosine_series),
        self_impedance=self_impedance,
        load=testing @ basis.T * step,
        heat=basis.conj() @ basis.T * step,
    )


@cache
def _drives(segments: int) -> Floats:
    """Orthonormal even voltages that span the feed and the smoothest fields: (drives, segments)."""
    single = np.eye(segments)
    if segments < 2 * _DRIVES:
        pairs = (single + single[::-1])[: segments // 2 + 1]
        return np.asarray(pairs / np.linalg.norm(pairs, axis=1, keepdims=True))
    smooth = _even_legendre(quadrature(segments).centres, _DRIVES - 1)
    return np.asarray(np.linalg.qr(np.column_stack([single[segments // 2], smooth])).Q.T)


@lru_cache(maxsize=1024)
def _engine_currents(length: float, radius: float, segments: int) -> Complexes:
    """The engine's current at each segment's centre, for each of the drives."""
    return rod_currents(length, radius, _drives(segments))


def _current_elements(
    currents: Complexes, step: float, radius: float
) -> tuple[Complexes, Complexes]:
    """NEC's current as dipole moments I dy at the `Quadrature`'s points: (functions, points).

    `currents` are its values at the centres of segments of length `step`. On each segment it is
    A + B sin ks + C cos ks. Its value and slope are continuous, and at a tip it runs on to charge
    the end cap. The first result is that current as a filament, which makes the far field. The
    second stands for it on the tube's surface, as NEC's extended kernel has it: the filament with
    1 − a²(k² + ∂²/∂y²)/4 applied.
    """
    (functions, segments), half, cap = currents.shape, K * step / 2, K * radius / 2
    mesh = quadrature(segments)

    # The slopes dI/d(ks) at the segments' ends. From a centre to an end, the current changes by
    # `near` times the slope there and `far` times that at the other end; a tip has `cap` times it.
    near, far = ((math.tan(half) + sign * math.tan(half / 2)) / 2 for sign in (1, -1))
    diagonal = np.full(segments + 1, 2 * near)
    diagonal[[0, -1]] = near + cap
    continuity = np.diag(diagonal) + far * (np.eye(segments + 1, k=1) + np.eye(segments + 1, k=-1))
    changes = np.diff(currents, prepend=0, append=0)
    slopes = np.linalg.solve(continuity, changes.T).T[:, :, None]  # (functions, segments + 1, 1)

    # A, B and C, each (functions, segments, 1), and the current at each segment's Gauss points.
    left, right = slopes[:, :-1], slopes[:, 1:]
    b, c = (left + right) / (2 * math.cos(half)), (left - right) / (2 * math.sin(half))
    a = currents[:, :, None] - c
    ks, dy = half * mesh.nodes, mesh.weights * step / 2
    filament = ((a + b * np.sin(ks) + c * np.cos(ks)) * dy).reshape(functions, -1)

    # Within a segment, k² + ∂²/∂y² leaves only k²A. At a tip the slope and the current both jump
    # to zero, which gives an impulse and a doublet: the sum and difference of its two points.
    tube = filament - cap**2 * (a * dy).reshape(functions, -1)
    doublet = radius / (2 * _TIP * step * segments) * np.array([-1, 1])
    tip = slopes[:, -1] * cap**2 / K * (0.5 + doublet)
    return np.pad(filament, [(0, 0), (2, 2)]), np.hstack([tip[:, ::-1], tube, tip])


# Integrating along a rod


class Quadrature(NamedTuple):
    """The positions at which a rod of equal segments is sampled."""

    centres: Floats  # of the segments
    nodes: Floats  # Gauss's, from −1 to 1 within one segment
    weights: Floats  # of those nodes
    points: Floats  # the nodes of all the segments, and a close pair of points astride each tip


@cache
def quadrature(segments: int) -> Quadrature:
    nodes, weights = legendre.leggauss(4 + 2 * math.ceil(40 / segments))
    centres = (np.arange(segments) + 0.5) / segments * 2 - 1
    inside, tip = np.ravel(centres[:, None] + nodes / segments), 1 + _TIP * np.array([-1, 1])
    return Quadrature(centres, nodes, weights, np.concatenate([-tip[::-1], inside, tip]))


@cache
def equivalent_dipoles(count: int) -> tuple[Floats, Floats]:
    """Point dipoles that have the same first `count` even Legendre moments as a current.

    Returns their positions, which are Gauss's on half of the rod, and the matrix from the
    current's moments to their dipole moments, each with its mirror image's added.
    """
    positions = legendre.leggauss(2 * count)[0][count:]
    return positions, np.linalg.inv(_even_legendre(positions, count))


def _even_legendre(positions: Floats, count: int) -> Floats:
    """P_0, P_2, ... at each position: (positions, count)."""
    return np.asarray(legendre.legvander(positions, 2 * count - 2)[:, ::2])


def _onto_half(values: Complexes) -> Complexes:
    """Values along a whole rod, added onto its second half. One at the centre counts once."""
    count = values.shape[1]
    half = (values + values[:, ::-1])[:, count // 2 :]
    half[:, : count % 2] /= 2
    return half
