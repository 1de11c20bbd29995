"""What a deck's elements are made of: their tubes, their insulation and their metal."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from necfold.antenna.layout import Jacket, Rod
from necfold.antenna.stock import MAX_SECTIONS
from necfold.formats import parsed
from necfold.importers.deck.wires import Piece, Wires
from necfold.importers.found import no_yagi
from necfold.nec.deck import Card
from necfold.nec.faults import loaded_segments
from necfold.nec.geometry import Floats, Ints
from necfold.notices import Notice, notice
from necfold.theory.constants import MU0
from necfold.theory.insulation import jacket_inductance
from necfold.theory.taper import Tube
from necfold.units import C

_ALIKE = 0.01  # radii that differ by less are one stock
_MOSTLY = 0.85  # of a wire's length; the rest may be a feed wire or a clamp
_PLASTIC = 2.3  # the permittivity given to insulation of which only the effect is known
_LEAST_FACTOR = 0.01  # a smaller P is the metal's own inductance


class DeckStock:
    """Each segment's real radius, jacket and conductivity, from the deck's stand-ins for them."""

    def __init__(
        self, wires: Wires, loads: Sequence[Card], jackets: Sequence[parsed.Jacket]
    ) -> None:
        self.wires, self.radii = wires, wires.radii.copy()
        self.jackets: dict[int, Jacket] = {}
        self.lumped: dict[int, complex] = {}  # ohms
        self._guessed: set[int] = set()
        for each in jackets:
            self.radii[list(each.segments)] = each.radius
            self.jackets |= dict.fromkeys(each.segments, Jacket(each.thickness, each.permittivity))
        self._siemens = np.full(len(self.radii), math.inf)
        omega = 2 * math.pi * C / wires.wavelength
        for load in loads:
            loaded = loaded_segments(load, wires.structure)
            if load.ints[0] == 5:  # the loss is the deck's, on the real radius
                self._siemens[loaded] = load.floats[0] * (wires.radii / self.radii)[loaded] ** 2
            elif load.ints[0] == 2 and not load.floats[2]:
                self._read_per_metre(load, loaded, omega)
            elif any(load.floats):
                for index in loaded.tolist():
                    self.lumped[index] = self.lumped.get(index, 0) + _ohms(load, omega)

    def rod(self, line: Piece, x: float = 0.0, gap: float = 0.0) -> Rod:
        """A straight element. Its middle `gap` is taken to be like the metal on either side."""
        left, right = (list(self._tubes(line, side, gap)) for side in (-1, 1))
        slack = (0.002 * line.length, 0)
        if len(left) != len(right) or not np.allclose(left, right, 2 * _ALIKE, slack):
            raise no_yagi(f"{line.name} has a stepped diameter that differs on its two sides")
        *sections, tip = _fewer(right)
        return Rod(
            line.name, x, line.length, tip.radius, tuple(sections), self.jacket(line.segments)
        )

    def radius(self, segments: Ints) -> float:
        """The radius of a wire that should have only one."""
        radius = _commonest(self.radii[segments], self.wires.lengths[segments])
        alike = np.isclose(self.radii[segments], radius, _ALIKE, 0)
        if np.average(alike, weights=self.wires.lengths[segments]) < _MOSTLY:
            name = self.wires.structure.describe(segments[0])
            raise no_yagi(f"{name} has a stepped diameter, and is not a straight element")
        return radius

    def jacket(self, segments: Ints) -> Jacket | None:
        """The insulation of most of these segments' length."""
        lengths: dict[Jacket | None, float] = {}
        for index in segments.tolist():
            jacket = self.jackets.get(index)
            lengths[jacket] = lengths.get(jacket, 0) + self.wires.lengths[index]
        return max(lengths, key=lambda jacket: lengths[jacket])

    def conductivity(self, metal: Ints) -> float:
        return float(f"{_commonest(self._siemens[metal], self.wires.lengths[metal]):.5g}")

    def notes(self, elements: Sequence[Piece]) -> Iterator[Notice]:
        """What was assumed about these elements."""
        metal = np.concatenate([each.segments for each in elements])
        if not np.allclose(self._siemens[metal], self.conductivity(metal), _ALIKE):
            yield notice("metals", "Its commonest conductivity was given to every element.")
        if self._guessed & set(metal.tolist()):
            wording = (
                "Its inductance per metre was taken for insulation of permittivity {plastic}, on"
                " wire made thinner to act the same."
            )
            yield notice("insulation", wording, plastic=_PLASTIC)
        for each in elements:
            if len({self.jackets.get(index) for index in each.segments.tolist()}) > 1:
                wording = "All of {name} was given the insulation that most of it has."
                yield notice("part insulated", wording, name=each.name)
                break

    def _read_per_metre(self, load: Card, loaded: Ints, omega: float) -> None:
        ohms, henries = load.floats[:2]
        factor = (henries - ohms / omega) / float(jacket_inductance(1.0))
        for index in loaded.tolist():
            if _LEAST_FACTOR < factor < 2 and index not in self.jackets:
                self.radii[index] *= math.exp(-factor)
                thickness = self.radii[index] * math.expm1(factor / (1 - 1 / _PLASTIC))
                self.jackets[index] = Jacket(float(thickness), _PLASTIC)
                self._guessed.add(index)
        if ohms > 0:  # as skin effect
            self._siemens[loaded] = omega * MU0 / 2 / (2 * math.pi * self.radii[loaded] * ohms) ** 2

    def _tubes(self, line: Piece, side: int, gap: float) -> Iterator[Tube]:
        """One half's tubes, from the centre."""
        reach = (side * (self.wires.spans[line.segments] - line.middle)).max(axis=1)
        outer = np.flatnonzero(reach > gap / 2 + 1e-4 * line.length)
        outer = outer[np.argsort(reach[outer])]
        radii, start = self.radii[line.segments[outer]].tolist(), 0.0
        for end, radius, following in zip(reach[outer], radii, [*radii[1:], 0], strict=True):
            if not math.isclose(radius, following, rel_tol=_ALIKE):
                yield Tube(float(end - start), radius)
                start = end


def _fewer(tubes: list[Tube]) -> list[Tube]:
    """Joins the most alike of a smooth taper's tubes, until a study can hold them."""
    while len(tubes) > MAX_SECTIONS + 1:
        at = int(np.abs(np.diff(np.log([tube.radius for tube in tubes]))).argmin())
        lengths, radii = zip(*tubes[at : at + 2], strict=True)
        tubes[at : at + 2] = [Tube(sum(lengths), math.exp(np.average(np.log(radii), 0, lengths)))]
    return tubes


def _commonest(values: Floats, lengths: Floats) -> float:
    totals: Counter[float] = Counter()
    for value, length in zip(values.tolist(), lengths.tolist(), strict=True):
        totals[value] += length
    return totals.most_common(1)[0][0]


def _ohms(load: Card, omega: float) -> complex:
    """A lumped load's impedance. Any other that a study lacks is NaN."""
    first, second, farads = load.floats
    if load.ints[0] == 0:
        return complex(first, omega * second - (1 / (omega * farads) if farads else 0))
    if load.ints[0] == 1:
        return 1 / complex(first and 1 / first, omega * farads - (second and 1 / (omega * second)))
    return complex(first, second) if load.ints[0] == 4 else complex(math.nan)
