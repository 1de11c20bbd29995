"""What either engine gives back: its numbers, or a refusal."""

from dataclasses import dataclass, field

from necfold.errors import NecfoldError
from necfold.nec.geometry import Complexes, Floats

NULL_DB = -999.0  # at or below this, NEC-2 means no field at all
MHZ_METRES = 299.7956  # PyNEC's speed of light, in MHz times metres


class Refusal(NecfoldError):
    """An engine gave no answer, though another might."""


@dataclass
class EngineResult:
    """An engine's numbers, in the order of the segments and of the requests' points.

    `gains` has dB for each pattern: a row of the total, and with `detail` the vertical and the
    horizontal. `fields` has three components for each other request: x, y and z, or for RP 1
    theta, phi and r. Below a ground, gains mean nothing.
    """

    impedances: dict[int, complex] = field(default_factory=dict)
    currents: Complexes | None = None
    gains: list[Floats] = field(default_factory=list)
    fields: list[Complexes] = field(default_factory=list)
    hides_lower_half: bool = False  # gains mean nothing below z = 0, though there is no ground
