"""The Yagi and its parasitic elements, as their builder describes them: sizes with units."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass

from necfold.antenna.drivers import DRIVEN, Driven
from necfold.antenna.stock import MAX_SECTIONS, Section, read_length_or_zero, read_permittivity
from necfold.antenna.value import Key, Value, html_table, key, table
from necfold.units import Length, read_diameter, read_length

MAX_DIRECTORS = 200


@dataclass(frozen=True)
class Element(Value):
    """A parasitic element of a `Yagi`: a reflector or a director.

    Each size is text with its unit, such as ``"40 mm"``, ``"1/4 in"`` or ``"0.45 wl"``.

    Parameters
    ----------
    length : str
        From tip to tip.
    spacing : str
        Between axes. A reflector is this far behind the driven element, and a director this far
        ahead of the element before it.
    diameter : str, optional
        The element's diameter, or its tips' if it has ``sections``. It may be a gauge, such as
        ``"12 AWG"``. The default is the study's.
    sections : sequence of Section or dict, optional
        For a tapered element, up to 20 tubes of one half, from the centre outwards and without the
        tip. By default it is one tube.
    insulation_thickness : str, optional
        The wall of an insulating jacket; ``"0 mm"`` leaves the metal bare. The default is the
        study's.
    insulation_permittivity : float, optional
        The jacket's relative permittivity, from 1 to 100, such as 2.3 for polyethylene. The default
        is the study's.

    Raises
    ------
    NecfoldError
        If a value cannot be read or is out of range.

    Examples
    --------
    >>> import necfold as nf
    >>> reflector = nf.Element("1010 mm", spacing="0.2 wl", diameter="1/4 in")
    >>> print(reflector.diameter)
    0.25 in
    >>> tapered = nf.Element("10.8 m", "3 m", "12 mm", sections=[nf.Section("1.8 m", "25 mm")])
    """

    length: Key[Length] = key(read_length)
    spacing: Key[Length] = key(read_length)
    diameter: Key[Length | None] = key(read_diameter, None)
    sections: Key[tuple[Section, ...]] = table(Section, most=MAX_SECTIONS)
    insulation_thickness: Key[Length | None] = key(read_length_or_zero, None)
    insulation_permittivity: Key[float | None] = key(read_permittivity, None)


@dataclass(frozen=True)
class Yagi(Value):
    """A Yagi-Uda array: a driven element, an optional reflector and any directors.

    Parameters
    ----------
    driven : FoldedDipole, Dipole, TeeMatch, GammaMatch or dict
        The driven element. A dict has the keys of a study file's ``[driven]`` table.
    reflector : Element or dict, optional
        The element behind the driven one. By default there is none.
    directors : sequence of Element or dict, optional
        Up to 200 elements, from the driven one forwards. By default there are none.

    Raises
    ------
    NecfoldError
        If an element is of the wrong class, or a dict does not describe one.

    Examples
    --------
    >>> import necfold as nf
    >>> yagi = nf.Yagi(
    ...     nf.FoldedDipole("0.45 wl", separation="40 mm"),
    ...     reflector=nf.Element("0.495 wl", spacing="0.2 wl"),
    ...     directors=[nf.Element("0.43 wl", spacing="0.15 wl")],
    ... )
    >>> print(f"{nf.solve(yagi, '146 MHz', diameter='6 mm', model='auto').gain_dbi:.1f} dBi")
    7.6 dBi
    """

    driven: Key[Driven] = table(*DRIVEN, default=MISSING)
    reflector: Key[Element | None] = table(Element)
    directors: Key[tuple[Element, ...]] = table(Element, most=MAX_DIRECTORS)

    def parasitics(self) -> Iterator[tuple[str, Element]]:
        """The parasitic elements, from the back of the boom forwards.

        Yields
        ------
        name : str
            Its key in a study: ``"reflector"``, ``"directors.1"`` and so on.
        element : Element
            The element.
        """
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
