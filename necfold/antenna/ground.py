"""The ground under the antenna."""

from dataclasses import dataclass

from necfold.antenna.value import Key, Value, key, one_of
from necfold.errors import NecfoldError
from necfold.units import Length, parse_siemens, positive, read_length, within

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
    """A flat ground under the antenna.

    Give either ``soil``, or both ``permittivity`` and ``conductivity``. Real soils are solved by
    Sommerfeld's method.

    Parameters
    ----------
    soil : str, optional
        ``"free space"``, ``"perfect"``, or a real soil with its relative permittivity and S/m:
        ``"very poor"`` (5, 0.001), ``"poor"`` (13, 0.002), ``"average"`` (13, 0.005),
        ``"very good"`` (20, 0.0303), ``"fresh water"`` (80, 0.001) or ``"sea water"`` (81, 5).
    height : str, optional
        The boom's height, with its unit: ``"10 m"`` or ``"0.5 wl"``. It is needed except in free
        space.
    polarisation : {"horizontal", "vertical"}, default "horizontal"
        The direction of the elements.
    permittivity : float, optional
        Any other soil's relative permittivity, from 1 to 1000.
    conductivity : float or str, optional
        That soil's conductivity, in S/m.

    Raises
    ------
    NecfoldError
        If a value cannot be read or is out of range, the soil is given in both ways or in neither,
        or the height is missing.

    Examples
    --------
    >>> import necfold as nf
    >>> fold = nf.FoldedDipole("0.46 wl", "40 mm", "6 mm")
    >>> solution = nf.solve(fold, "146 MHz", model="auto", ground=nf.Ground("average", "1 wl"))
    >>> print(f"{solution.gain_dbi:.1f} dBi at {solution.elevation_deg:.0f} degrees")
    7.6 dBi at 14 degrees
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
        """A real soil's (relative permittivity, S/m), or None for free space or perfect ground."""
        if self.permittivity and self.conductivity:
            return self.permittivity, self.conductivity
        return SOILS.get(self.soil or "")
