"""What the coupled solver takes: a batch of antennas made of straight, parallel rods."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Indices = NDArray[np.intp]

K = 2 * np.pi  # the wavenumber, in radians per wavelength
ETA = 376.73  # NEC-2's impedance of free space, in ohms


class Rods(NamedTuple):
    """A row for each antenna and a column for each rod, in the engine's wavelengths.

    The rods lie along y, centred on the x axis, and the first is fed. `series` is their impedance
    in ohms per wavelength. `height` and `permittivity` have the shape (rows,), and the other arrays
    (rows, rods). `permittivity` is the soil's, relative and complex: zero for a perfect ground, or
    none. `height` is zero unless they are `grounded`.
    """

    x: Floats
    length: Floats
    radius: Floats
    series: Complexes
    height: Floats
    permittivity: Complexes
    segments: int
    grounded: bool

    def rows(self, chosen: Indices) -> "Rods":
        """The batch of only the `chosen` rows."""
        fields = (each[chosen] if isinstance(each, np.ndarray) else each for each in self)
        return Rods._make(fields)


def phasor(cycles: Floats) -> Complexes:
    """exp(2πj cycles), from one tangent, which is far quicker than a sine and a cosine."""
    tangent = np.tan(np.pi * cycles)
    scale = 2 / (1 + tangent * tangent)
    result = np.empty(tangent.shape, complex)
    result.real, result.imag = scale - 1, scale * tangent
    return result
