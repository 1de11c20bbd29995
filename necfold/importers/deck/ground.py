"""A deck's ground, in a study's terms."""

import math

from necfold.antenna.ground import SOILS, Ground
from necfold.importers.deck.wires import PARALLEL, SQUARE
from necfold.importers.found import no_yagi
from necfold.nec.deck import Card, card
from necfold.nec.geometry import Floats
from necfold.nec.runs import Run
from necfold.notices import Notice, notice
from necfold.theory.constants import MU0
from necfold.units import C


def ground_card(run: Run, notes: list[Notice]) -> list[Card]:
    """The run's ground, if it has one, as a study would solve it."""
    if not run.has_ground:
        return []
    (ground,), second = run.cards("GN"), run.cards("GD")
    if ground.ints[0] == 1 and second and not any(second[0].floats[2:]):
        notes.append(notice("ground", "Its MININEC ground became a real one of the same soil."))
        return [card("GN", 2, 0, 0, 0, *second[0].floats[:2])]
    if ground.ints[1] or second or ground.floats[2]:
        notes.append(notice("ground", "Its radials or second ground were left out."))
    return [card("GN", ground.ints[0], 0, 0, 0, *ground.floats[:2])]


def ground_of(ground: Card, height: float, along: Floats, boom: Floats, hertz: float) -> Ground:
    upright = abs(along[2]) > PARALLEL
    if abs(boom[2]) > SQUARE or not (upright or abs(along[2]) < SQUARE):
        raise no_yagi("it is tilted over its ground")
    placing = (f"{height:.7g} m", "vertical" if upright else "horizontal")
    permittivity, conductivity = ground.floats[:2]
    if ground.ints[0] == 1:
        return Ground("perfect", *placing)
    if conductivity < 0:  # the imaginary part of the permittivity
        conductivity = float(f"{-conductivity * 2 * math.pi * hertz / (MU0 * C**2):.6g}")
    for name, constants in SOILS.items():
        if constants == (permittivity, conductivity):
            return Ground(name, *placing)
    return Ground(None, *placing, permittivity, conductivity or 1e-12)
