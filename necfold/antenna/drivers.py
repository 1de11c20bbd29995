"""The driven elements, as their builder describes them. `models/drivers` solves each `kind`."""

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

from necfold.antenna.stock import MAX_SECTIONS, Section, read_length_or_zero, read_permittivity
from necfold.antenna.value import Key, Value, key, one_of, table
from necfold.errors import NecfoldError
from necfold.units import Length, parse_count, read_capacitance, read_diameter, read_length


def _read_wires(value: object) -> int:
    if (count := parse_count(value)) not in (2, 3):
        raise NecfoldError(f"a fold of {count} is not modelled; give 2 or 3")
    return count


class Driven(Value):
    """What every kind has."""

    kind: ClassVar[str]
    length: Key[Length]
    diameter: Key[Length | None]


@dataclass(frozen=True)
class FoldedDipole(Driven):
    """Parallel wires joined at both ends, with one fed at its centre.

    `length` is between the outermost points of the wires' axis, whether the `ends` are "square"
    or "round", and `separation` is between neighbouring axes. `diameter` is the fed wire's, and
    `other_diameter` the same unless given. Of three `wires`, the centre one is fed.
    `permittivity` is ε_eff of the line mode: 1/v² for twin lead of velocity factor v. `plane` is
    the fold's plane with respect to the boom.
    """

    kind: ClassVar[str] = "folded"
    length: Key[Length] = key(read_length)
    separation: Key[Length] = key(read_length)
    diameter: Key[Length | None] = key(read_diameter, None)
    other_diameter: Key[Length | None] = key(read_diameter, None)
    permittivity: Key[float] = key(read_permittivity, 1.0)
    plane: Key[str] = key(one_of("perpendicular", "parallel"), "perpendicular")
    _: KW_ONLY
    ends: Key[str] = key(one_of("square", "round"), "square")
    wires: Key[int] = key(_read_wires, 2, swept=parse_count)
    insulation_thickness: Key[Length | None] = key(read_length_or_zero, None)
    insulation_permittivity: Key[float | None] = key(read_permittivity, None)

    def __check__(self) -> None:
        _check_known_gap(self.separation, self.diameter, self.other_diameter or self.diameter)


@dataclass(frozen=True)
class Dipole(Driven):
    """A straight element, `length` from tip to tip, split and fed at its centre.

    `sections` are the inner tubes of one half, from the centre; `diameter` is then the tip's.
    """

    kind: ClassVar[str] = "dipole"
    length: Key[Length] = key(read_length)
    diameter: Key[Length | None] = key(read_diameter, None)
    _: KW_ONLY
    sections: Key[tuple[Section, ...]] = table(Section, most=MAX_SECTIONS)
    insulation_thickness: Key[Length | None] = key(read_length_or_zero, None)
    insulation_permittivity: Key[float | None] = key(read_permittivity, None)


@dataclass(frozen=True)
class Hairpin(Value):
    """A shorted stub across a `Dipole`'s terminals, which are as far apart as its legs.

    `length` is from the element's axis to the short's, and `separation` is between the legs' axes.
    `diameter` is the dipole's unless given.
    """

    length: Key[Length] = key(read_length)
    separation: Key[Length] = key(read_length)
    diameter: Key[Length | None] = key(read_diameter, None)

    def __check__(self) -> None:
        _check_known_gap(self.separation, self.diameter, self.diameter)


@dataclass(frozen=True)
class RodMatch(Driven):
    """What the T and gamma matches share: an unbroken element, with a rod beside it."""

    length: Key[Length] = key(read_length)
    separation: Key[Length] = key(read_length)
    rod_length: Key[Length] = key(read_length)
    diameter: Key[Length | None] = key(read_diameter, None)
    rod_diameter: Key[Length | None] = key(read_diameter, None)
    capacitor: Key[float | None] = key(read_capacitance, None)
    _: KW_ONLY
    sections: Key[tuple[Section, ...]] = table(Section, most=MAX_SECTIONS)
    insulation_thickness: Key[Length | None] = key(read_length_or_zero, None)
    insulation_permittivity: Key[float | None] = key(read_permittivity, None)

    def __check__(self) -> None:
        centre = self.sections[0].diameter if self.sections else self.diameter
        _check_known_gap(self.separation, self.rod_diameter or self.diameter, centre)


@dataclass(frozen=True)
class TeeMatch(RodMatch):
    """An unbroken element, fed at the centre of a rod that is strapped to it at both ends.

    `length` (tip to tip), `diameter` and `sections` are the element's. `separation` is from its
    axis to the rod's, and `rod_length` is between the two straps. `rod_diameter` is `diameter`
    unless given. There is one `capacitor` in series on each side, if any.
    """

    kind: ClassVar[str] = "tee"


@dataclass(frozen=True)
class GammaMatch(RodMatch):
    """An unbroken element, fed between its centre and a rod that is strapped to one arm.

    `length` (tip to tip), `diameter` and `sections` are the element's. `separation` is from its
    axis to the rod's, and `rod_length` is from the centre to the strap. `rod_diameter` is
    `diameter` unless given. The `capacitor`, if any, is in series with the rod.
    """

    kind: ClassVar[str] = "gamma"


DRIVEN = (FoldedDipole, Dipole, TeeMatch, GammaMatch)  # the first is the default kind


def check_gap(separation: Length, fed: Length, other: Length, wavelength: float) -> None:
    """Refuse two parallel wires of these diameters that touch."""
    least = (fed.metres(wavelength) + other.metres(wavelength)) / 2
    if separation.metres(wavelength) <= least * (1 + 1e-9):
        raise NecfoldError(
            f"separation: the wires touch at {separation}; it is measured between their axes, so"
            f" make it more than {Length.of(least, separation.unit, wavelength)}"
        )


def _check_known_gap(separation: Length, fed: Length | None, other: Length | None) -> None:
    """`check_gap`, unless it must wait for a shared diameter or a frequency."""
    if fed and other and len({size.unit == "wl" for size in (separation, fed, other)}) == 1:
        check_gap(separation, fed, other, wavelength=1.0)
