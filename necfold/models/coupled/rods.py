"""What the coupled solver takes: a batch of antennas made of straight, parallel rods."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from necfold.nec.engine.result import MHZ_METRES

Floats = NDArray[np.floating]
Complexes = NDArray[np.complexfloating]
Indices = NDArray[np.intp]

K = 2 * np.pi  # the wavenumber
ETA = 376.73  # NEC-2's impedance of free space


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


class Scaled(NamedTuple):
    """`Rods` in wavelengths, every array at full size.

    `permittivity` is the soil's, complex, for each row: zero if the ground is perfect.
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
    def of(cls, rods: Rods) -> "Scaled":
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

    def rows(self, chosen: Indices) -> "Scaled":
        return Scaled._make(each[chosen] if isinstance(each, np.ndarray) else each for each in self)


def phasor(cycles: Floats) -> Complexes:
    """exp(2πj cycles), from one tangent, which is far quicker than a sine and a cosine."""
    tangent = np.tan(np.pi * cycles)
    scale = 2 / (1 + tangent * tangent)
    result = np.empty(tangent.shape, complex)
    result.real, result.imag = scale - 1, scale * tangent
    return result
