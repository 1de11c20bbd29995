"""NEC-2 cards and decks, and their text."""

import textwrap
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from necfold.errors import NecfoldError, Notice

COLUMNS = 80
DIGITS = 10  # as many as keep the longest card within nec2c's 132 columns


class CardShape(NamedTuple):
    """A card's fields: how many are integers, how many follow, and how many must be given."""

    ints: int
    floats: int
    required: int = 0


GEOMETRY = {
    "GA": CardShape(2, 4, 6),
    "GC": CardShape(2, 3, 5),
    "GE": CardShape(2, 0),
    "GH": CardShape(2, 7, 9),
    "GM": CardShape(2, 7, 3),
    "GR": CardShape(2, 0, 2),
    "GS": CardShape(2, 1, 3),
    "GW": CardShape(2, 7, 9),
    "GX": CardShape(2, 0, 2),
    "SC": CardShape(2, 6, 5),
    "SM": CardShape(2, 6, 8),
    "SP": CardShape(2, 6, 8),
}
CONTROL = {
    "CP": CardShape(4, 0),
    "EK": CardShape(1, 0),
    "EX": CardShape(4, 6, 3),
    "FR": CardShape(4, 2, 5),
    "GD": CardShape(4, 4, 5),
    "GN": CardShape(4, 6, 1),
    "KH": CardShape(4, 1, 5),
    "LD": CardShape(4, 3, 1),
    "NE": CardShape(4, 6),
    "NH": CardShape(4, 6),
    "NT": CardShape(4, 6, 2),
    "NX": CardShape(0, 0),
    "PQ": CardShape(4, 0),
    "PT": CardShape(4, 0),
    "RP": CardShape(4, 6),
    "TL": CardShape(4, 6, 2),
    "XQ": CardShape(1, 0),
}
SHAPES = GEOMETRY | CONTROL


@dataclass(frozen=True, slots=True)
class Card:
    """One card: its two-letter name and all its fields. `line` is its line in a file, or 0."""

    name: str
    ints: tuple[int, ...]
    floats: tuple[float, ...]
    line: int = field(default=0, compare=False)

    @property
    def place(self) -> str:
        """Where the card is, for a message: "line 5, EX"."""
        return f"line {self.line}, {self.name}" if self.line else self.name

    def notice(self, kind: str, text: str) -> Notice:
        """A warning with this card's place ahead of it."""
        return Notice(kind, f"{self.place}: {text}")

    def fault(self, text: str) -> NecfoldError:
        """An error to raise, with this card's place ahead of it."""
        return NecfoldError(f"{self.place}: {text}")

    def rounded(self, digits: int) -> "Card":
        """The card with its real fields rounded to so many significant digits."""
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
    """A NEC-2 deck: the cards that describe a model and say what to solve.

    `necfold.deck` makes one from an antenna, a study or a file, and a `Solution` has the one that
    was solved. Functions that take the path of a deck also take a `Deck`. ``str(deck)`` is its
    text, ready for any NEC-2 program.

    Parameters
    ----------
    cards : tuple of Card
        The geometry and control cards in order, without comment cards or the closing EN. Each has
        a two-letter ``name``, and its fields as ``ints`` and ``floats``, in NEC-2's units:
        metres, MHz, ohms and degrees.
    comments : tuple of str, default ()
        Free text, which is written as CM cards in plain ASCII.
    splits : tuple of Split, default ()
        Pairs of sources either side of a joint, each reported as one feed whose impedance is the
        sum of theirs. Each is a named tuple of ``tag``, ``segment``, ``other_tag`` and
        ``other_segment``.
    reference : float or None, default None
        The impedance against which the VSWR is taken, in ohms. Without it, 50 ohms is used.

    Notes
    -----
    NEC-2 has no card for a split source or a reference impedance. They are written as the
    comments ``CM SPLIT FEED`` and ``CM REFERENCE OHMS``, which necfold reads back.

    Examples
    --------
    >>> import necfold as nf
    >>> deck = nf.deck(nf.Dipole(length="980 mm", diameter="4 mm"), frequency="146 MHz")
    >>> [card.floats for card in deck.cards if card.name == "GW"]
    [(0.0, -0.49, 0.0, 0.0, 0.49, 0.0, 0.002)]
    >>> str(deck).splitlines()[-1]
    'EN'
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
        """Split the deck at each NX card into its independent models.

        Returns
        -------
        list of list of Card
            The cards of each model, without the NX cards. Most decks have one model.
        """
        parts = groupby(self.cards, lambda each: each.name == "NX")
        return [list(cards) for is_divider, cards in parts if not is_divider]


def comment_lines(text: str) -> list[str]:
    """Any text as printable ASCII in lines that fit a CM card, so that it stays a comment."""
    text = unicodedata.normalize("NFKD", text.replace("λ", "wl").replace("Ω", "ohm"))
    text = " ".join("".join(c for c in text if not unicodedata.combining(c)).split())
    plain = "".join(c if " " <= c <= "~" else "?" for c in text)
    return textwrap.wrap(plain, COLUMNS - 3, break_on_hyphens=False)
