"""The metal boom."""

from dataclasses import dataclass
from typing import NamedTuple

from necfold.antenna.stock import read_length_or_zero
from necfold.antenna.value import Key, Value, key, one_of
from necfold.errors import NecfoldError
from necfold.theory.boom import boom_correction
from necfold.units import Length, read_length


class Mount(NamedTuple):
    """A boom in metres. Each parasitic element is cut `correction` longer than it is solved."""

    radius: float  # half its diameter or side, or 0 if that is not known
    square: bool
    mounting: str
    correction: float
    by_formula: bool
    as_cut: bool  # the study's lengths include the correction


@dataclass(frozen=True)
class Boom(Value):
    """A metal boom, which makes the parasitic elements that pass through it act shorter.

    `diameter` is its side if it is square. Elements are "bonded" to it, "insulated" from it, or
    "clear" of it. `correction` replaces the formula's figure. `lengths` says whether the study's
    are for "free space", so that the cut list adds the correction, or "as cut", so that the
    model takes it off. The driven element is never corrected.
    """

    diameter: Key[Length | None] = key(read_length, None)
    shape: Key[str] = key(one_of("round", "square"), "round")
    mounting: Key[str] = key(one_of("bonded", "insulated", "clear"), "bonded")
    correction: Key[Length | None] = key(read_length_or_zero, None)
    lengths: Key[str] = key(one_of("free space", "as cut"), "free space")

    def __check__(self) -> None:
        if not (self.diameter or self.correction or self.mounting == "clear"):
            raise NecfoldError(
                'diameter: missing; give it, such as "20 mm", or your own correction'
            )

    def mount(self, wavelength: float) -> Mount:
        """At the design frequency's wavelength, which sets the correction for the whole band."""
        diameter = self.diameter.metres(wavelength) if self.diameter else 0.0
        square = self.shape == "square"
        by_formula = not self.correction and self.mounting != "clear"
        correction = self.correction.metres(wavelength) if self.correction else 0.0
        if by_formula:
            insulated = self.mounting == "insulated"
            correction = float(boom_correction(diameter, wavelength, insulated, square))
        as_cut = self.lengths == "as cut"
        return Mount(diameter / 2, square, self.mounting, correction, by_formula, as_cut)
