"""One antenna at one frequency, in metres and hertz: everything that a solve needs."""

import math
from typing import NamedTuple

from necfold.antenna.feed import Feed
from necfold.antenna.ground import Ground
from necfold.antenna.layout import Fold, Rod
from necfold.units import C

MODELS = ("textbook", "corrected", "wire")


class Mesh(NamedTuple):
    """Segment counts: each straight element, and the `wire` model's long and end wires."""

    element: int
    side: int
    end: int


class Case(NamedTuple):
    model: str
    fold: Fold
    rods: tuple[Rod, ...]
    frequency: float
    design_frequency: float
    reference: float = 300.0
    conductivity: float = math.inf
    ground: Ground | None = None
    height: float = 0.0
    feed: Feed | None = None
    mesh: Mesh = Mesh(21, 41, 1)

    @property
    def wavelength(self) -> float:
        return C / self.frequency

    @property
    def lossy(self) -> bool:
        return self.conductivity < math.inf

    @property
    def vertical(self) -> bool:
        return self.ground is not None and self.ground.polarisation == "vertical"

    def with_length(self, length: float) -> "Case":
        """The same with the driven element at another length."""
        return self._replace(fold=self.fold._replace(length=length))
