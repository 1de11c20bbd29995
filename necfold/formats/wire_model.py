"""What every reader returns, and the deck for a model from a program that has no cards."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from necfold.errors import NecfoldError, Notice
from necfold.formats.circuits import segment_loads, wavelength
from necfold.nec.deck import DIGITS, Angles, Card, Deck, Split, card, pattern_card
from necfold.theory.loss import wire_impedance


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

    def note(self, kind: str, text: str) -> None:
        """Add a notice, unless it is there already."""
        if (new := Notice(kind, text)) not in self.notices:
            self.notices.append(new)


CircuitPart = Callable[[float], Iterable[Card]]  # MHz → LD, TL and NT cards

_STEPS = (5, 3, 2, 1, 0.5, 0.25)  # the pattern's possible steps, in degrees


@dataclass
class WireModel:
    """Wires and what is on them. `terminals` are the wires that only hold networks' ports."""

    wires: list[Card]
    comments: Sequence[str]
    reference: float | None
    terminals: list[Card] = field(default_factory=list)
    ground: list[Card] = field(default_factory=list)
    sources: list[Card] = field(default_factory=list)
    splits: list[Split] = field(default_factory=list)
    parts: list[CircuitPart] = field(default_factory=list)
    extended_kernel: bool = False
    pattern_mode: int | None = 0  # of the RP card; None where the pattern cannot be trusted

    def deck(self, frequencies: Sequence[float], sweep: Sequence[float] = ()) -> Deck:
        """A deck that solves at `frequencies` with a pattern, and then along `sweep` without."""
        cards = [*self.wires, *self.terminals, card("GE", bool(self.ground))]
        if self.extended_kernel:
            cards.append(card("EK"))
        cards += self.ground + self.sources
        in_force: dict[bool, list[Card]] = {}
        for mhz, request in ((frequencies, self._pattern(max(frequencies))), (sweep, card("XQ"))):
            for tuning, parts in self._runs(mhz):
                for loads in (True, False):  # new loads replace all earlier ones; so do networks
                    group = [each for each in parts if (each.name == "LD") == loads]
                    if group != in_force.get(loads):
                        cards += group
                        in_force[loads] = group
                cards += [tuning, request]
        if not all(abs(x) < 1e100 for each in cards for x in each.floats):
            raise NecfoldError("a load or a line has no finite impedance; check its values")
        return Deck(tuple(cards), tuple(self.comments), tuple(self.splits), self.reference)

    def _runs(self, mhz: Sequence[float]) -> Iterator[tuple[Card, list[Card]]]:
        """One FR card where that will do, or else one for each frequency, with its parts."""
        try:
            parts = [[each for part in self.parts for each in part(one)] for one in mhz]
        except ArithmeticError:
            raise NecfoldError("a load or a line has an absurd value; check its values") from None
        steps = np.diff(mhz)
        if len(steps) and np.allclose(steps, steps[0], 1e-7, 0) and parts[1:] == parts[:-1]:
            yield card("FR", 0, len(mhz), 0, 0, mhz[0], steps.mean(), digits=DIGITS), parts[0]
        else:
            for one, each in zip(mhz, parts, strict=True):
                yield card("FR", 0, 1, 0, 0, one, digits=DIGITS), each

    def _pattern(self, mhz: float) -> Card:
        """The whole sky, in steps that miss a lobe's peak by about 0.1 dB at most."""
        if self.pattern_mode is None:
            return card("XQ")
        ends = np.array([each.floats[:6] for each in self.wires]).reshape(-1, 3) / wavelength(mhz)
        width = math.hypot(*np.ptp(ends, axis=0)[:2]) / 2
        height = 2 * ends[:, 2].max() if self.ground else np.ptp(ends[:, 2])
        theta = next((step for step in _STEPS if step * max(height, width) < 5.5), _STEPS[-1])
        phi = next((step for step in _STEPS[:4] if step * width < 5.5), 1)
        rings, spokes = round((90 if self.ground else 180) / theta) + 1, round(360 / phi)
        return pattern_card(Angles(0, theta, rings), Angles(0, phi, spokes), self.pattern_mode)


def conductor_loss(wires: Iterable[tuple[int, float, float, float]]) -> CircuitPart:
    """The loss of wires, given as (segments, radius, conductivity or 0, relative permeability).

    NEC-2's LD 5 knows no permeability, so a magnetic wire gets its R and L for each frequency.
    """
    segments = [tuple(rest) for count, *rest in wires for _ in range(count)]
    plain = list(segment_loads(5, [(s,) if s and mu == 1 else None for _, s, mu in segments]))
    magnetic = {(radius, s, mu) for radius, s, mu in segments if s and mu != 1}

    def cards(mhz: float) -> list[Card]:
        per_metre: dict[tuple[float, ...], tuple[float, float]] = {}
        for radius, siemens, mu in magnetic:
            z = complex(wire_impedance(radius, siemens, mu * mhz * 1e6))
            per_metre[radius, siemens, mu] = z.real, z.imag / (2e6 * math.pi * mhz)
        return (
            [*plain, *segment_loads(2, list(map(per_metre.get, segments)))] if magnetic else plain
        )

    return cards
