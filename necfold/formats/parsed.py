"""What every reader returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from necfold.nec.deck import Deck
from necfold.notices import Notice, notice


class JacketedSegments(NamedTuple):
    """Insulation as the file gave it, in metres. The deck holds only its bare equivalent."""

    segments: tuple[int, ...]  # counted from 0, through the whole structure
    radius: float  # of the bare wire
    thickness: float
    permittivity: float


@dataclass
class Parsed:
    """A file as a plain NEC-2 deck, with what it held beside NEC-2's cards."""

    deck: Deck = field(default_factory=lambda: Deck(()))
    notices: list[Notice] = field(default_factory=list)
    jackets: list[JacketedSegments] = field(default_factory=list)
    # Set where a lone current source became one of 1 V, which changes only currents and fields.
    level: str | None = None
    # The deck for other frequencies (MHz), from formats whose loads, lines or mesh follow them.
    at: Callable[[Sequence[float]], Deck] | None = None

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self.notices))

    def note(self, kind: str, wording: str, /, **figures: float | str) -> None:
        """Add a notice, unless it is there already."""
        if (new := notice(kind, wording, **figures)) not in self.notices:
            self.notices.append(new)
