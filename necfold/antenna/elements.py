"""The antenna as its builder describes it: named sizes, each with its unit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from necfold.antenna.value import Size, Value, html_table, instance_of, read_diameter, read_length
from necfold.errors import NecfoldError, choose
from necfold.units import Length, within

PLANES = ("perpendicular", "parallel")
MAX_DIRECTORS = 200


@dataclass(frozen=True, init=False)
class FoldedDipole(Value):
    """Two parallel wires joined at both ends, with one fed at its centre.

    `length` and `separation` are measured between wire axes. `diameter` is the fed wire's, and
    `other_diameter` the same unless given. `permittivity` is ε_eff of the line mode: 1/v² for
    twin lead of velocity factor v. `plane` is the fold's plane with respect to the boom.
    """

    length: Length
    separation: Length
    diameter: Length | None
    other_diameter: Length | None
    permittivity: float
    plane: str

    def __init__(
        self,
        length: Size,
        separation: Size,
        diameter: Size | None = None,
        other_diameter: Size | None = None,
        permittivity: float = 1.0,
        plane: str = "perpendicular",
    ) -> None:
        self._read("length", length, read_length)
        self._read("separation", separation, read_length)
        self._read("diameter", diameter, read_diameter, optional=True)
        self._read("other_diameter", other_diameter, read_diameter, optional=True)
        self._read("permittivity", permittivity, within(1, 100))
        self._read("plane", plane, lambda value: choose(value, PLANES))
        if self.diameter:
            sizes = (self.separation, self.diameter, self.other_diameter or self.diameter)
            if len({size.unit == "wl" for size in sizes}) == 1:  # else it waits for a frequency
                check_gap(*sizes, wavelength=1.0)


def check_gap(separation: Length, fed: Length, other: Length, wavelength: float) -> None:
    """Refuse a fold whose two wires touch."""
    least = (fed.metres(wavelength) + other.metres(wavelength)) / 2
    if separation.metres(wavelength) <= least * (1 + 1e-9):
        raise NecfoldError(
            f"separation: the wires touch at {separation}; it is measured between their axes, so"
            f" make it more than {Length.of(least, separation.unit, wavelength)}"
        )


@dataclass(frozen=True, init=False)
class Element(Value):
    """A parasitic rod, `length` from tip to tip.

    A reflector's `spacing` is behind the driven element; a director's is ahead of the element
    before it.
    """

    length: Length
    spacing: Length
    diameter: Length | None

    def __init__(self, length: Size, spacing: Size, diameter: Size | None = None) -> None:
        self._read("length", length, read_length)
        self._read("spacing", spacing, read_length)
        self._read("diameter", diameter, read_diameter, optional=True)


@dataclass(frozen=True, init=False)
class Yagi(Value):
    """A folded dipole with an optional reflector and any number of directors."""

    driven: FoldedDipole
    reflector: Element | None
    directors: tuple[Element, ...]

    def __init__(
        self,
        driven: FoldedDipole,
        reflector: Element | None = None,
        directors: Iterable[Element] = (),
    ) -> None:
        self._read("driven", driven, instance_of(FoldedDipole))
        self._read("reflector", reflector, instance_of(Element), optional=True)
        self._read("directors", directors, _read_directors)

    def parasitics(self) -> Iterator[tuple[str, Element]]:
        """Each element but the driven one with its key, from the back of the boom forwards."""
        if self.reflector:
            yield "reflector", self.reflector
        for number, director in enumerate(self.directors, 1):
            yield f"directors.{number}", director

    def _repr_html_(self) -> str:
        fold = self.driven
        rows: list[tuple[str, ...]] = [
            (name, str(each.length), str(each.spacing), str(each.diameter or "shared"))
            for name, each in self.parasitics()
        ]
        driven = (f"driven, {fold.separation} fold", str(fold.length), "")
        rows.insert(bool(self.reflector), (*driven, str(fold.diameter or "shared")))
        return html_table("Yagi", [("", "length", "spacing", "diameter"), *rows])


Antenna = FoldedDipole | Yagi


def _read_directors(directors: object) -> tuple[Element, ...]:
    listed = tuple(directors) if isinstance(directors, Iterable) else (directors,)
    if len(listed) > MAX_DIRECTORS:
        raise NecfoldError(f"{len(listed)} is over the limit of {MAX_DIRECTORS}; use fewer")
    return tuple(map(instance_of(Element), listed))
