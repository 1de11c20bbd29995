"""Cards and decks, and their text."""

import textwrap
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from necfold.errors import NecfoldError
from necfold.notices import Notice, notice

COLUMNS = 80
DIGITS = 10  # as many as keep the longest card within nec2c's 132 columns


class Shape(NamedTuple):
    """A card's fields: how many are integers, how many follow, and how many must be given."""

    ints: int
    floats: int
    required: int = 0


GEOMETRY = {
    "GA": Shape(2, 4, 6),
    "GC": Shape(2, 3, 5),
    "GE": Shape(2, 0),
    "GH": Shape(2, 7, 9),
    "GM": Shape(2, 7, 3),
    "GR": Shape(2, 0, 2),
    "GS": Shape(2, 1, 3),
    "GW": Shape(2, 7, 9),
    "GX": Shape(2, 0, 2),
    "SC": Shape(2, 6, 5),
    "SM": Shape(2, 6, 8),
    "SP": Shape(2, 6, 8),
}
CONTROL = {
    "CP": Shape(4, 0),
    "EK": Shape(1, 0),
    "EX": Shape(4, 6, 3),
    "FR": Shape(4, 2, 5),
    "GD": Shape(4, 4, 5),
    "GN": Shape(4, 6, 1),
    "KH": Shape(4, 1, 5),
    "LD": Shape(4, 3, 1),
    "NE": Shape(4, 6),
    "NH": Shape(4, 6),
    "NT": Shape(4, 6, 2),
    "NX": Shape(0, 0),
    "PQ": Shape(4, 0),
    "PT": Shape(4, 0),
    "RP": Shape(4, 6),
    "TL": Shape(4, 6, 2),
    "XQ": Shape(1, 0),
}
SHAPES = GEOMETRY | CONTROL


@dataclass(frozen=True, slots=True)
class Card:
    """One card, with every field present. `line` is where a file had it, or 0."""

    name: str
    ints: tuple[int, ...]
    floats: tuple[float, ...]
    line: int = field(default=0, compare=False)

    @property
    def place(self) -> str:
        return f"line {self.line}, {self.name}" if self.line else self.name

    def notice(self, kind: str, wording: str, /, **figures: float | str) -> Notice:
        """A notice with this card's place ahead of it."""
        return notice(kind, "{place}: " + wording, place=self.place, **figures)

    def fault(self, text: str) -> NecfoldError:
        return NecfoldError(f"{self.place}: {text}")

    def rounded(self, digits: int) -> "Card":
        return replace(self, floats=_rounded(self.floats, digits))

    def __str__(self) -> str:
        shape = SHAPES[self.name]
        least = 1 if self.name == "GE" else shape.ints  # NEC-2's GE has no second field
        fields = [*map(str, self.ints), *(f"{x:.10g}" for x in self.floats)]
        while len(fields) > max(shape.required, least) and fields[-1] == "0":
            fields.pop()
        text = " ".join([self.name, *fields])
        if len(text) > COLUMNS:
            text = text.replace(" 0.", " .").replace(" -0.", " -.").replace("e-0", "e-")
        return text


@lru_cache(maxsize=1024)  # most cards are the same from one row of a sweep to the next
def card(name: str, *fields: float, line: int = 0, digits: int = 7) -> Card:
    """A card from its leading fields, rounded to what its text will say.

    Seven digits keep any card with no more than five non-zero reals within 80 columns.
    """
    ints, floats, _ = SHAPES[name]
    fields += (0,) * (ints + floats - len(fields))
    return Card(name, tuple(map(int, fields[:ints])), _rounded(fields[ints:], digits), line)


class Angles(NamedTuple):
    """A `number` of angles in degrees, `step` apart from `start`."""

    start: float
    step: float = 0.0
    number: int = 1


def pattern_card(
    theta: Angles, phi: Angles, mode: int = 0, directive: bool = False, digits: int = 7
) -> Card:
    """An RP card that asks for the power gain, or the `directive` gain, over a grid of angles.

    θ is measured down from +z and runs fastest; φ is measured from +x towards +y. `mode` is the
    card's first field, which chooses the ground that the pattern sees.
    """
    angles = theta.start, phi.start, theta.step, phi.step
    return card(
        "RP", mode, theta.number, phi.number, 1010 if directive else 1000, *angles, digits=digits
    )


def _rounded(values: tuple[float, ...], digits: int) -> tuple[float, ...]:
    return tuple([float(f"{x:.{digits}g}") if x else 0.0 for x in values])


class Split(NamedTuple):
    """Two fed segments either side of a joint, which are reported as one source."""

    tag: int
    segment: int
    other_tag: int
    other_segment: int


@dataclass(frozen=True, slots=True)
class Deck:
    """A NEC-2 deck. `str(deck)` is its text; the closing EN card is implied.

    NEC-2 has no card for split sources or the reference impedance, so they go in comments.
    """

    cards: tuple[Card, ...]
    comments: tuple[str, ...] = ()
    splits: tuple[Split, ...] = ()
    reference: float | None = None  # ohms

    def __str__(self) -> str:
        lines = [f"CM {line}" for comment in self.comments for line in comment_lines(comment)]
        lines += ["CM SPLIT FEED {} {} {} {}".format(*each) for each in self.splits]
        lines += [f"CM REFERENCE OHMS {self.reference:.10g}"] if self.reference else []
        lines.append("CE")
        for each in self.cards:
            lines += ["NX", "CE"] if each.name == "NX" else [str(each)]
        return "\n".join([*lines, "EN", ""])

    def structures(self) -> list[list[Card]]:
        """The cards, split at each NX into independent models."""
        parts: list[list[Card]] = [[]]
        for each in self.cards:
            if each.name == "NX":
                parts.append([])
            else:
                parts[-1].append(each)
        return [part for part in parts if part]


def comment_lines(text: str) -> list[str]:
    """Any text as printable ASCII in lines that fit a CM card, so that it stays a comment."""
    text = unicodedata.normalize("NFKD", text.replace("λ", "wl").replace("Ω", "ohm"))
    text = " ".join("".join(c for c in text if not unicodedata.combining(c)).split())
    plain = "".join(c if " " <= c <= "~" else "?" for c in text)
    return textwrap.wrap(plain, COLUMNS - 3, break_on_hyphens=False)
