"""The impedance between the modes of parallel rods."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from necfold.models.coupled import basis
from necfold.models.coupled.basis import Modes
from necfold.models.coupled.rods import ETA, Complexes, Floats, Indices, K, phasor

_CLOSE = 0  # in place of an order: every point of the mesh
_ORDERS = np.array([2, 3, 4, 6, 8, basis.MOMENTS, _CLOSE])  # dipoles on each half of a rod
_AT_ONCE = 8192  # fields worked out together: few enough to stay in the processor's cache

# A dipole's field along the rods over η/4π, from the squares of the distance along them and of the
# observer's radius, and the pairs that these belong to. The last axis runs over the pairs.
Kernel = Callable[[Floats, Floats, Indices], Complexes]


class Kinds(NamedTuple):
    """Each different rod of a batch."""

    half: Floats  # of the length
    radius: Floats
    modes: Modes
    segments: int


class _Row(NamedTuple):
    """Points on half of a rod, and their weights by (mode, point, kind)."""

    places: Floats
    weights: Complexes


def direct(across: Floats) -> Kernel:
    """The free-space kernel, for pairs whose axes are `across` apart."""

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


def mutual(kinds: Kinds, one: Indices, other: Indices, apart: Floats, kernel: Kernel) -> Complexes:
    """For each pair, the volts in each mode of `one` for an ampere in each of `other`; and the
    reverse. The shape is (pairs, 2, modes, modes). `apart` sets how many dipoles are needed."""
    count = kinds.modes.far.shape[1]
    blocks = np.empty((len(one), 2, count, count), complex)
    half = np.maximum(kinds.half[one], kinds.half[other])
    orders = _ORDERS[np.searchsorted(_ORDERS[:-1], _needed(half, apart))]
    for order in map(int, np.unique(orders)):
        every = np.flatnonzero(orders == order)
        used = np.zeros(len(kinds.half), bool)
        used[one[every]] = used[other[every]] = True
        test, source = _rows(kinds, used, order)
        number = np.cumsum(used) - 1
        step = max(1, _AT_ONCE // (2 * len(test.places) * len(source.places)))
        for start in range(0, len(every), step):
            pairs = every[start : start + step]
            i, j = one[pairs], other[pairs]
            field = _field(kinds, test, source, i, j, pairs, kernel)
            if order == _CLOSE:
                back = _field(kinds, test, source, j, i, pairs, kernel)
            else:  # the same both ways, unless the radii differ
                back = field.swapaxes(0, 1).copy()
                if (unlike := kinds.radius[i] != kinds.radius[j]).any():
                    swapped = j[unlike], i[unlike], pairs[unlike]
                    back[..., unlike] = _field(kinds, test, source, *swapped, kernel)
            i, j = number[i], number[j]
            blocks[pairs, 0] = _between(test.weights[..., i], field, source.weights[..., j])
            blocks[pairs, 1] = _between(test.weights[..., j], back, source.weights[..., i])
    return blocks


def _needed(half: Floats, apart: Floats) -> Floats:
    """The dipoles on each half that give a mutual impedance to about a thousandth of an ohm."""
    return np.asarray(1.5 + half + (2.4 + 3 * half) / np.arcsinh(apart / half))


def _rows(kinds: Kinds, used: Indices, order: int) -> tuple[_Row, _Row]:
    """Where the kinds that are `used` feel a field, and where they make one."""
    modes = kinds.modes
    if order == _CLOSE:
        grid = basis.grid(kinds.segments)
        here, there = (each[len(each) // 2 :] for each in (grid.centres, grid.everywhere))
        test, source = modes.close_test[used], modes.close_source[used]
    else:
        there, weights = basis.dipoles(order)
        here = there
        test, source = (
            np.tensordot(each[used, :, :order], weights, 1) for each in (modes.test, modes.source)
        )
    test = test * (-ETA / (8 * np.pi))  # each point stands for a pair, one on each half
    return _Row(here, test.transpose(1, 2, 0)), _Row(there, source.transpose(1, 2, 0))


def _field(
    kinds: Kinds, test: _Row, source: _Row, i: Indices, j: Indices, pairs: Indices, kernel: Kernel
) -> Complexes:
    here, there = test.places[:, None, None] * kinds.half[i], source.places[:, None] * kinds.half[j]
    both = kernel(np.square([here - there, here + there]), kinds.radius[i] ** 2, pairs)
    return np.asarray(both[0] + both[1])


def _between(tests: Complexes, field: Complexes, sources: Complexes) -> Complexes:
    if len(field) > 4:
        return np.asarray(tests.transpose(2, 0, 1) @ field.transpose(2, 0, 1) @ sources.T)
    felt = (tests[:, :, None] * field).sum(axis=1)  # quicker than many tiny matrix products
    return np.asarray((felt[:, None] * sources).sum(axis=2).transpose(2, 0, 1))


LOWEST = 0.488  # the height from which every image is that far


class Reflection(NamedTuple):
    """Fresnel's coefficients, signed so that both are 1 for a perfect ground."""

    horizontal: Complexes
    vertical: Complexes


def reflection(permittivity: Complexes, sine: Floats) -> Reflection:
    """For a ray whose elevation has this sine."""
    root, steep = np.sqrt(permittivity - 1 + sine**2), permittivity * sine
    return Reflection((root - sine) / (root + sine), (steep - root) / (steep + root))


def reflected(across: Floats, height: Floats, permittivity: Complexes) -> Kernel:
    """The kernel of the images, for pairs that lie `across` apart at `height`."""

    def field(along2: Floats, radius2: Floats, pairs: Indices) -> Complexes:
        depth, u2 = 2 * height[pairs], 1 / permittivity[pairs]
        level2 = along2 + across[pairs] ** 2 + radius2
        r = np.sqrt(level2 + depth**2)
        sine, cosine2, phase = depth / r, level2 / r**2, -1j * K * r
        horizontal, vertical = reflection(permittivity[pairs], sine)
        bent, near = 1 - u2 * cosine2, (1 - 1 / phase) / phase
        distance = 2 * phase * bent / cosine2
        surface = u2 * (1 - vertical)
        f = _attenuation(distance * u2 / (1 - vertical) ** 2)
        g = _attenuation(distance / u2 / (1 + horizontal) ** 2)
        induction = near * (1 - u2 * (1 + vertical) - surface * f)
        rest = surface * (f * (u2 * bent - sine**2 - 1 / phase) + 1 / phase)
        radial = (
            surface * bent * f
            - vertical * sine**2
            + induction * (1 - 3 * cosine2)
            + rest * cosine2 * (1 - 1 / phase)
        )
        around = (1 + horizontal) * g - horizontal + induction + rest / (2 * phase)
        return np.asarray(1j * K * phasor(-r) / r * (around + (radial - around) * along2 / level2))

    return field


def _attenuation(distance: Complexes) -> Complexes:
    """Sommerfeld's attenuation of the surface wave, at a numerical distance."""
    from scipy.special import wofz

    root = np.sqrt(distance)
    return np.asarray(1 - 1j * math.sqrt(math.pi) * root * wofz(-root))
