"""The impedance matrix Z of each antenna, whose equation is in the package's docstring.

1. Rods of equal size share their basis functions, and equal pairs of rods their block of Z, through
   the whole batch. A sweep changes few sizes, so little is left to work out.
2. For a pair's block, each testing function w and basis function f becomes a row of point dipoles,
   and the double integral a sum: Z_mn = −Σ_p Σ_q w_mp G(y_p − y_q) f_nq. The farther apart the rods
   are, the fewer dipoles it takes.
3. The kernel G is that of free space, or what a real ground reflects.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from necfold.models.coupled import basis
from necfold.models.coupled.rods import ETA, Complexes, Floats, Indices, K, Rods, phasor

FARTHEST = 256.0  # wavelengths between two rods: the most that a pair's integer key can hold
LOWEST_OVER_SOIL = 0.488  # wavelengths: from this height up, NEC-2 uses only Norton's formulas

_GRAIN = 2.0**-26  # distances are rounded to this, so that equal pairs have equal keys
_DISTANCES = round(FARTHEST / _GRAIN)
_WHOLE_MESH = 0  # in place of a count of dipoles, for the closest rods: every point of the mesh
_DIPOLE_COUNTS = np.array([2, 3, 4, 6, 8, basis.MOMENTS, _WHOLE_MESH])  # on each half of a rod
_AT_ONCE = 8192  # values of G worked out together: few enough to stay in the processor's cache

# G over η/4π. It takes (y − y′)², the square of the testing rod's radius, and the numbers of the
# pairs that these belong to. The last axis of each runs over the pairs.
Kernel = Callable[[Floats, Floats, Indices], Complexes]


# Assembling the matrix


class RodKinds(NamedTuple):
    """The different rods of a batch. Those of one length and radius, fed or not, are one kind."""

    of_rod: Indices  # each rod's kind: (rows, rods)
    half_length: Floats  # (kinds,)
    radius: Floats
    basis: basis.Basis  # with `pattern` in powers of u_y alone
    segments: int


def rod_kinds(rods: Rods, functions: int, fed_functions: int) -> RodKinds:
    """Sort rods into kinds. The unfed have fewer functions, so their arrays are padded with 0."""
    sizes = rods.length + 1j * rods.radius  # two numbers in one, for np.unique
    fed, fed_kind = np.unique(sizes[:, :1], return_inverse=True)
    unfed, unfed_kind = np.unique(sizes[:, 1:], return_inverse=True)
    kind = np.hstack([fed_kind.reshape(-1, 1), len(fed) + unfed_kind.reshape(len(sizes), -1)])
    driven = basis.interpolate_basis(fed.real, fed.imag, rods.segments, fed_functions, fed=True)
    others = basis.interpolate_basis(unfed.real, unfed.imag, rods.segments, functions, fed=False)
    sizes = np.append(fed, unfed)
    padded = basis.Basis._make(np.zeros((len(sizes), *each.shape[1:]), complex) for each in driven)
    for both, one, other in zip(padded, driven, others, strict=True):
        both[: len(fed)] = one
        both[len(fed) :, :functions, : other.shape[2]] = other
    padded.pattern[:] *= (K * sizes.real[:, None, None] / 2) ** basis.PATTERN_POWERS
    return RodKinds(kind, sizes.real / 2, sizes.imag, padded, rods.segments)


@cache
def unknowns(rods: int, functions: int, fed_functions: int) -> tuple[Indices, Indices]:
    """For each unknown, the number of its rod and that of its basis function on the rod."""
    counts = [fed_functions] + [functions] * (rods - 1)
    return np.repeat(np.arange(rods), counts), np.concatenate([np.arange(n) for n in counts])


def impedance_matrix(rods: Rods, kinds: RodKinds, rod: Indices, function: Indices) -> Complexes:
    """Z in ohms: (rows, unknowns, unknowns). `rod` and `function` are those of `unknowns`."""
    loads = rods.series[:, :, None, None] * kinds.basis.load[kinds.of_rod]
    own = kinds.basis.self_impedance[kinds.of_rod] + loads  # (rows, rods, functions, functions)
    matrix = _mutual_matrix(rods, kinds, rod, function, image=False)
    m, n = np.nonzero(rod[:, None] == rod)
    matrix[:, m, n] = own[:, rod[m], function[m], function[n]]
    if rods.grounded:  # an image's current is reversed
        matrix -= _mutual_matrix(rods, kinds, rod, function, image=True)
    return matrix


def _mutual_matrix(
    rods: Rods, kinds: RodKinds, rod: Indices, function: Indices, image: bool
) -> Complexes:
    """The mutual impedance matrix between rods, or between rods and images.

    Between rods, the blocks of a rod with itself are left for the caller to fill.
    """
    (rows, rod_count), kind_count = rods.x.shape, len(kinds.radius)
    i, j = np.triu_indices(rod_count, 0 if image else 1)  # the rods of each pair
    if not len(i):
        return np.empty((rows, len(rod), len(rod)), complex)
    across = np.abs(rods.x[:, i] - rods.x[:, j])  # (rows, pairs)
    apart = np.sqrt(across**2 + (2 * rods.height[:, None]) ** 2) if image else across

    # Find the distinct pairs, by an integer key that holds both kinds and the distance.
    # `distinct` is each pair's number among them.
    both_kinds = kinds.of_rod[:, i] * kind_count + kinds.of_rod[:, j]
    grains = np.rint(apart / _GRAIN).astype(np.int64)
    keys, distinct = np.unique(both_kinds * _DISTANCES + grains, return_inverse=True)
    kernel = _free_space_kernel(keys % _DISTANCES * _GRAIN)
    if image and rods.permittivity.any():  # pairs are then equal only over an equal ground
        grounds = np.column_stack([rods.height, rods.permittivity.imag])
        ground = np.unique(grounds, axis=0, return_inverse=True)[1].reshape(-1, 1)
        _, first, finer = np.unique(distinct * rows + ground, True, return_inverse=True)
        keys, distinct, row = keys[distinct.flat[first]], finer, first // len(i)
        kernel = _soil_kernel(across.flat[first], rods.height[row], rods.permittivity[row])

    one, other = np.divmod(keys // _DISTANCES, kind_count)
    blocks = _mutual_blocks(kinds, one, other, keys % _DISTANCES * _GRAIN, kernel)

    # Z[row, m, n] = blocks[distinct pair, direction, function[m], function[n]], by a flat index.
    pair = np.zeros((rod_count, rod_count), np.intp)
    pair[i, j] = pair[j, i] = np.arange(len(i))
    direction, functions = rod[:, None] > rod, blocks.shape[-1]
    index = (distinct.reshape(rows, -1) * blocks[0].size)[:, pair[rod[:, None], rod]]
    index += (direction * functions + function[:, None]) * functions + function
    return np.asarray(blocks.take(index))


# The mutual impedance of two rods


class _DipoleRow(NamedTuple):
    """Basis or testing functions as point dipoles on half of a rod."""

    positions: Floats  # (dipoles,), in half lengths
    moments: Complexes  # (functions, dipoles, kinds)


def _mutual_blocks(
    kinds: RodKinds, one: Indices, other: Indices, apart: Floats, kernel: Kernel
) -> Complexes:
    """The mutual impedances of pairs of kinds, in ohms: (pairs, 2, functions, functions).

    The first of the two directions tests on `one` the field of `other`; the second is the reverse.
    """
    functions = kinds.basis.pattern.shape[1]
    blocks = np.empty((len(one), 2, functions, functions), complex)
    counts = _dipoles_needed(np.maximum(kinds.half_length[one], kinds.half_length[other]), apart)
    for count in map(int, np.unique(counts)):
        group = np.flatnonzero(counts == count)
        used = np.zeros(len(kinds.radius), bool)
        used[one[group]] = used[other[group]] = True
        test, source = _dipole_rows(kinds, used, count)
        among_used = np.cumsum(used) - 1
        step = max(1, _AT_ONCE // (2 * len(test.positions) * len(source.positions)))
        for start in range(0, len(group), step):
            pairs = group[start : start + step]
            i, j = one[pairs], other[pairs]
            field = _fields(kinds, test, source, i, j, pairs, kernel)
            if count == _WHOLE_MESH:
                back = _fields(kinds, test, source, j, i, pairs, kernel)
            else:  # the same both ways, unless the radii differ
                back = field.swapaxes(0, 1).copy()
                if (unlike := kinds.radius[i] != kinds.radius[j]).any():
                    swapped = j[unlike], i[unlike], pairs[unlike]
                    back[..., unlike] = _fields(kinds, test, source, *swapped, kernel)
            i, j = among_used[i], among_used[j]
            blocks[pairs, 0] = _reaction(test.moments[..., i], field, source.moments[..., j])
            blocks[pairs, 1] = _reaction(test.moments[..., j], back, source.moments[..., i])
    return blocks


def _dipoles_needed(half_length: Floats, apart: Floats) -> Indices:
    """Which of the `_DIPOLE_COUNTS` gives a mutual impedance to about a thousandth of an ohm."""
    least = 1.5 + half_length + (2.4 + 3 * half_length) / np.arcsinh(apart / half_length)
    return np.asarray(_DIPOLE_COUNTS[np.searchsorted(_DIPOLE_COUNTS[:-1], least)])


def _dipole_rows(kinds: RodKinds, used: Indices, count: int) -> tuple[_DipoleRow, _DipoleRow]:
    """The testing functions and the basis functions of the `used` kinds, as `count` dipoles."""
    if count == _WHOLE_MESH:
        mesh = basis.quadrature(kinds.segments)
        test_at, source_at = (each[len(each) // 2 :] for each in (mesh.centres, mesh.points))
        test, source = kinds.basis.testing_samples[used], kinds.basis.basis_samples[used]
    else:
        source_at, to_dipoles = basis.equivalent_dipoles(count)
        test_at = source_at
        test = np.tensordot(kinds.basis.testing_moments[used, :, :count], to_dipoles, 1)
        source = np.tensordot(kinds.basis.basis_moments[used, :, :count], to_dipoles, 1)
    # The −η/4π that a Kernel leaves out, halved because `_fields` adds two halves of the source.
    test = test * (-ETA / (8 * np.pi))
    test, source = test.transpose(1, 2, 0), source.transpose(1, 2, 0)
    return _DipoleRow(test_at, test), _DipoleRow(source_at, source)


def _fields(
    kinds: RodKinds,
    test: _DipoleRow,
    source: _DipoleRow,
    i: Indices,
    j: Indices,
    pairs: Indices,
    kernel: Kernel,
) -> Complexes:
    """The kernel at kinds `i` from kinds `j`: (testing dipoles, source dipoles, pairs).

    It is the sum for a source dipole and its mirror image on the other half of the rod.
    """
    y = test.positions[:, None, None] * kinds.half_length[i]
    y_source = source.positions[:, None] * kinds.half_length[j]
    halves = kernel(np.square([y - y_source, y + y_source]), kinds.radius[i] ** 2, pairs)
    return np.asarray(halves[0] + halves[1])


def _reaction(tests: Complexes, field: Complexes, sources: Complexes) -> Complexes:
    """Σ_p Σ_q tests[m, p, pair] field[p, q, pair] sources[n, q, pair], as (pairs, m, n)."""
    if len(field) > 4:
        return np.asarray(tests.transpose(2, 0, 1) @ field.transpose(2, 0, 1) @ sources.T)
    tested = (tests[:, :, None] * field).sum(axis=1)  # quicker than many tiny matrix products
    return np.asarray((tested[:, None] * sources).sum(axis=2).transpose(2, 0, 1))


# The kernels. A name that ends in 2 is a square.


def _free_space_kernel(across: Floats) -> Kernel:
    """The kernel for pairs whose axes are `across` apart."""

    def field(along2: Floats, radius2: Floats, pairs: Indices) -> Complexes:
        across2 = across[pairs] ** 2 + radius2
        r2 = along2 + across2
        r, inverse = np.sqrt(r2), 1 / r2
        sine2 = across2 * inverse
        near = (2 - 3 * sine2) * inverse
        result = np.empty(r.shape, complex)
        result.real, result.imag = near, (near + K**2 * sine2) / (-K * r)
        result *= phasor(-r)
        return result

    return field


def _soil_kernel(across: Floats, height: Floats, permittivity: Complexes) -> Kernel:
    """The kernel of the images in a real ground, for pairs that lie `across` apart at `height`.

    From about a wavelength away, NEC-2 takes Norton's asymptotic formulas in place of Sommerfeld's
    integrals, and so does this. They give the field's radial and azimuthal parts about the source.
    """

    def field(along2: Floats, radius2: Floats, pairs: Indices) -> Complexes:
        # The ray from the image, with the sine and cosine of its elevation.
        depth, u2 = 2 * height[pairs], 1 / permittivity[pairs]
        level2 = along2 + across[pairs] ** 2 + radius2
        r = np.sqrt(level2 + depth**2)
        sine, cosine2, phase = depth / r, level2 / r**2, -1j * K * r
        horizontal, vertical = fresnel(permittivity[pairs], sine)
        # The surface wave's attenuation: f for vertical polarisation, and g for horizontal.
        refracted2, near = 1 - u2 * cosine2, (1 - 1 / phase) / phase
        distance = 2 * phase * refracted2 / cosine2
        surface = u2 * (1 - vertical)
        f = _attenuation(distance * u2 / (1 - vertical) ** 2)
        g = _attenuation(distance / u2 / (1 + horizontal) ** 2)
        # The terms that the two parts share, and the parts.
        induction = near * (1 - u2 * (1 + vertical) - surface * f)
        rest = surface * (f * (u2 * refracted2 - sine**2 - 1 / phase) + 1 / phase)
        radial = (
            surface * refracted2 * f
            - vertical * sine**2
            + induction * (1 - 3 * cosine2)
            + rest * cosine2 * (1 - 1 / phase)
        )
        around = (1 + horizontal) * g - horizontal + induction + rest / (2 * phase)
        return np.asarray(1j * K * phasor(-r) / r * (around + (radial - around) * along2 / level2))

    return field


def fresnel(permittivity: Complexes, sine: Floats) -> tuple[Complexes, Complexes]:
    """The reflection coefficients, horizontal and vertical, at an elevation with this sine.

    They are signed so that both are 1 for a perfect ground.
    """
    root, steep = np.sqrt(permittivity - 1 + sine**2), permittivity * sine
    return (root - sine) / (root + sine), (steep - root) / (steep + root)


def _attenuation(distance: Complexes) -> Complexes:
    """Sommerfeld's attenuation of the surface wave, at a numerical distance."""
    from scipy.special import wofz

    root = np.sqrt(distance)
    return np.asarray(1 - 1j * math.sqrt(math.pi) * root * wofz(-root))
