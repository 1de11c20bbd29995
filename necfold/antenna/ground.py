"""The ground under the antenna."""

from dataclasses import dataclass

from necfold.antenna.materials import parse_siemens
from necfold.antenna.value import Size, Value, read_length
from necfold.errors import NecfoldError, choose
from necfold.units import Length, positive, within

SOILS = {  # relative permittivity, S/m
    "very poor": (5.0, 0.001),
    "poor": (13.0, 0.002),
    "average": (13.0, 0.005),
    "very good": (20.0, 0.0303),
    "fresh water": (80.0, 0.001),
    "sea water": (81.0, 5.0),
}


@dataclass(frozen=True, init=False)
class Ground(Value):
    """A flat ground, `height` below the boom.

    `soil` is "free space", "perfect" or one of `SOILS`. For any other soil, give `permittivity`
    and `conductivity` (S/m) instead. Real soils are solved by Sommerfeld's method.
    """

    soil: str | None
    height: Length | None
    polarisation: str
    permittivity: float | None
    conductivity: float | None

    def __init__(
        self,
        soil: str | None = None,
        height: Size | None = None,
        polarisation: str = "horizontal",
        permittivity: float | None = None,
        conductivity: float | None = None,
    ) -> None:
        soils = ("free space", "perfect", *SOILS)
        self._read("soil", soil, lambda value: choose(value, soils), optional=True)
        self._read("height", height, read_length, optional=True)
        self._read("polarisation", polarisation, lambda v: choose(v, ("horizontal", "vertical")))
        self._read("permittivity", permittivity, within(1, 1000), optional=True)
        self._read("conductivity", conductivity, positive(parse_siemens), optional=True)
        if (permittivity is not None, conductivity is not None) != (soil is None,) * 2:
            raise NecfoldError(
                'soil: give either a name, such as "average" or "perfect", or both permittivity'
                " and conductivity"
            )
        if height is None and self.soil != "free space":
            raise NecfoldError('height: missing; give the boom\'s height, such as "10 m"')

    @property
    def constants(self) -> tuple[float, float] | None:
        """A real soil's permittivity and conductivity."""
        if self.permittivity and self.conductivity:
            return self.permittivity, self.conductivity
        return SOILS.get(self.soil or "")
