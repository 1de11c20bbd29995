"""The antenna as its builder describes it: named sizes, each with its unit."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass

from necfold.antenna.drivers import DRIVEN, Driven
from necfold.antenna.stock import MAX_SECTIONS, Section, read_length_or_zero, read_permittivity
from necfold.antenna.value import Key, Value, html_table, key, table
from necfold.units import Length, read_diameter, read_length

MAX_DIRECTORS = 200


@dataclass(frozen=True)
class Element(Value):
    """A parasitic rod, `length` from tip to tip.

    A reflector's `spacing` is behind the driven element; a director's is ahead of the element
    before it. With `sections`, the tubes of one half from the centre, `diameter` is the tip's.
    """

    length: Key[Length] = key(read_length)
    spacing: Key[Length] = key(read_length)
    diameter: Key[Length | None] = key(read_diameter, None)
    sections: Key[tuple[Section, ...]] = table(Section, most=MAX_SECTIONS)
    insulation_thickness: Key[Length | None] = key(read_length_or_zero, None)
    insulation_permittivity: Key[float | None] = key(read_permittivity, None)


@dataclass(frozen=True)
class Yagi(Value):
    """A driven element with an optional reflector and any number of directors."""

    driven: Key[Driven] = table(*DRIVEN, default=MISSING)
    reflector: Key[Element | None] = table(Element)
    directors: Key[tuple[Element, ...]] = table(Element, most=MAX_DIRECTORS)

    def parasitics(self) -> Iterator[tuple[str, Element]]:
        """Each element but the driven one with its key, from the back of the boom forwards."""
        if self.reflector:
            yield "reflector", self.reflector
        for number, director in enumerate(self.directors, 1):
            yield f"directors.{number}", director

    def _repr_html_(self) -> str:
        rows = [
            (name, str(each.length), str(each.spacing), str(each.diameter or "shared"))
            for name, each in self.parasitics()
        ]
        heading = ("", "length", "spacing", "diameter")
        return self.driven._repr_html_() + (html_table("Yagi", [heading, *rows]) if rows else "")


Antenna = Driven | Yagi
