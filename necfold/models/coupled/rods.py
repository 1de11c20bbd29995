"""What the coupled solver takes: a batch of antennas made of straight, parallel rods."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from necfold.nec.engine.result import MHZ_METRES

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Indices = NDArray[np.intp]

K = 2 * np.pi  # the wavenumber, in radians per wavelength
ETA = 376.73  # NEC-2's impedance of free space, in ohms


class Rods(NamedTuple):
    """A row for each antenna and a column for each rod, in metres. The first rod is fed.

    The rods lie along y, centred on the x axis. `series` is their impedance in ohms per metre.
    `frequency` and `height` have a value for each row. Every array is broadcast.
    With no `height` there is no ground, and with no `soil` (εr, S/m) it is perfect.
    """

    x: ArrayLike
    length: ArrayLike
    radius: ArrayLike
    series: ArrayLike
    frequency: ArrayLike
    segments: int
    height: ArrayLike | None = None
    soil: tuple[float, float] | None = None
    vertical: bool = False


class ScaledRods(NamedTuple):
    """`Rods` in wavelengths, with `series` in ohms per wavelength.

    `height` and `permittivity` have the shape (rows,), and the other arrays (rows, rods).
    `permittivity` is the soil's, relative and complex: zero for a perfect ground, or none.
    """

    x: Floats
    length: Floats
    radius: Floats
    series: Complexes
    height: Floats
    permittivity: Complexes
    segments: int
    grounded: bool

    @classmethod
    def of(cls, rods: Rods) -> "ScaledRods":
        wavelength = MHZ_METRES * 1e6 / np.reshape(rods.frequency, (-1, 1))
        height = np.reshape(0.0 if rods.height is None else rods.height, (-1, 1))
        x, length, radius, series = np.broadcast_arrays(
            rods.x / wavelength,
            rods.length / wavelength,
            rods.radius / wavelength,
            np.asarray(rods.series, complex) * wavelength,
        )
        relative, siemens = rods.soil or (0.0, 0.0)
        each = np.ones(len(x))
        permittivity = (relative - 59.96j * siemens * wavelength[:, 0]) * each
        heights, grounded = (height / wavelength)[:, 0] * each, rods.height is not None
        return cls(x, length, radius, series, heights, permittivity, rods.segments, grounded)

    def rows(self, chosen: Indices) -> "ScaledRods":
        """The batch of only the `chosen` rows."""
        fields = (each[chosen] if isinstance(each, np.ndarray) else each for each in self)
        return ScaledRods._make(fields)


def phasor(cycles: Floats) -> Complexes:
    """exp(2πj cycles), from one tangent, which is far quicker than a sine and a cosine."""
    tangent = np.tan(np.pi * cycles)
    scale = 2 / (1 + tangent * tangent)
    result = np.empty(tangent.shape, complex)
    result.real, result.imag = scale - 1, scale * tangent
    return result
