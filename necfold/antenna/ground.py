"""The ground under the antenna."""

from dataclasses import dataclass

from necfold.antenna.stock import parse_siemens
from necfold.antenna.value import Key, Value, key, one_of
from necfold.errors import NecfoldError
from necfold.units import Length, positive, read_length, within

SOILS = {  # relative permittivity, S/m
    "very poor": (5.0, 0.001),
    "poor": (13.0, 0.002),
    "average": (13.0, 0.005),
    "very good": (20.0, 0.0303),
    "fresh water": (80.0, 0.001),
    "sea water": (81.0, 5.0),
}


@dataclass(frozen=True)
class Ground(Value):
    """A flat ground, `height` below the boom.

    `soil` is "free space", "perfect" or one of `SOILS`. For any other soil, give `permittivity`
    and `conductivity` (S/m) instead. Real soils are solved by Sommerfeld's method.
    """

    soil: Key[str | None] = key(one_of("free space", "perfect", *SOILS), None)
    height: Key[Length | None] = key(read_length, None)
    polarisation: Key[str] = key(one_of("horizontal", "vertical"), "horizontal")
    permittivity: Key[float | None] = key(within(1, 1000), None)
    conductivity: Key[float | None] = key(positive(parse_siemens), None, unit="s_per_m")

    def __check__(self) -> None:
        numbers = self.permittivity, self.conductivity
        if any(numbers) if self.soil else not all(numbers):
            raise NecfoldError(
                'soil: give either a name, such as "average" or "perfect", or both permittivity'
                " and conductivity"
            )
        if self.height is None and self.soil != "free space":
            raise NecfoldError('height: missing; give the boom\'s height, such as "10 m"')

    @property
    def constants(self) -> tuple[float, float] | None:
        """A real soil's permittivity and conductivity."""
        if self.permittivity and self.conductivity:
            return self.permittivity, self.conductivity
        return SOILS.get(self.soil or "")
