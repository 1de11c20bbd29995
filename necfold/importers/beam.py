"""Solving the antenna that a file describes, to learn its direction and to check its study."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from necfold.antenna.layout import Rod
from necfold.errors import NecfoldError
from necfold.importers.deck.wires import Piece, Wires
from necfold.models.rods import uniform
from necfold.nec.deck import Card, Deck, card
from necfold.nec.geometry import Floats
from necfold.nec.guidelines import SLENDERNESS, SLENDERNESS_EXTENDED
from necfold.nec.prepare import PreparedRun, prepare
from necfold.nec.solving import SolvedRun, solve_run
from necfold.nec.tapers import LEAST_STEP
from necfold.notices import Notice, notice
from necfold.theory.lobes import highest_lobe
from necfold.units import C

_STEP = 5  # degrees, over the sphere
# Directive gain, whose average over the sphere is 1 in a sound model.
_SPHERE = card("RP", 0, 180 // _STEP, 360 // _STEP, 1010, _STEP / 2, 0, _STEP, _STEP)
_MOST_SEGMENTS = 4000  # a larger deck takes minutes to solve
_COARSE, _UNSOUND_DB = 0.06, 0.2  # a segment in wavelengths, and the average gain


class Beam(NamedTuple):
    """The feed's impedance, and the gains each way along the boom."""

    z: complex
    gain_dbi: float
    back_dbi: float
    excess_db: float = 0.0  # how far NEC-2 overstated both gains, by the average-gain test
    doubt: str = ""  # why NEC-2 is a poor judge of this model
    sure: bool = True  # whether even its pattern can be trusted

    @property
    def front_back_db(self) -> float:
        return self.gain_dbi - self.back_dbi

    def seen_along(self, way: int) -> "Beam":
        """The same beam, with forward turned round if `way` is -1."""
        return self if way > 0 else self._replace(gain_dbi=self.back_dbi, back_dbi=self.gain_dbi)


def beam_of_rods(driver: Rod, rods: Sequence[Rod], frequency: float) -> Beam:
    """The beam along +x of plain rods in free space."""
    wires = [
        card("GW", tag, 11, rod.x, -rod.length / 2, 0, rod.x, rod.length / 2, 0, rod.radius)
        for tag, rod in enumerate(map(uniform, (driver, *rods)), 1)
    ]
    cards = [*wires, card("GE"), card("EK"), card("EX", 0, 1, 6, 0, 1)]
    output = _solved(cards, frequency / 1e6, card("RP", 0, 1, 2, 1000, 90, 0, 0, 180)).output
    return Beam(sum(output.impedances.values()), *output.patterns[0]["gain_dbi"].tolist())


def beam_of_deck(
    geometry: Sequence[Card],
    setup: Sequence[Card],
    wires: Wires,
    elements: Sequence[Piece],
    boom: Floats,
    height: float,
    warnings: list[Notice],
) -> Beam | None:
    """The beam along `boom`, or else a warning of why it is not known. The driver comes first.

    Tapered elements have Leeson's correction. The gains are put right by the average-gain test,
    which is made in free space.
    """
    mhz = C / wires.wavelength / 1e6
    theta, phi = math.degrees(math.acos(boom[2])), math.degrees(math.atan2(boom[1], boom[0]))
    aloft = [*geometry[:-1], card("GE"), *(each for each in setup if each.name != "GN")]
    try:
        if len(wires.lengths) > _MOST_SEGMENTS:
            raise NecfoldError(f"it has over {_MOST_SEGMENTS:,} segments")
        free = _solved(aloft, mhz, card("RP", 0, 2, 1, 1000, theta, phi, 180), _SPHERE)
        output, gains = free.output, free.output.patterns[0]["gain_dbi"]
        if any(each.name == "GN" for each in setup):
            steps = round(min(max(180, 90 * height / wires.wavelength), 4500))
            cuts = card("RP", 0, steps + 1, 2, 1000, 90, phi, -90 / steps, 180)
            output = _solved([*geometry, *setup], mhz, cuts).output
            gains = _at_main_lobe(output.patterns[0]["gain_dbi"].reshape(2, -1))
    except NecfoldError as error:
        wording = "The study was not checked against the deck, which was not solved: {why}."
        warnings.append(notice("unchecked", wording, why=str(error)))
        return None
    sphere = free.output.patterns[1]
    weights = np.sin(np.radians(sphere["theta_deg"]))
    excess = 10 * math.log10(np.average(10 ** (sphere["gain_dbi"] / 10), weights=weights))
    forward, back = (gains - excess).tolist()
    radii = [free.run.structure.segments["radius"][each.segments] for each in elements]
    stepped = [each.max() > LEAST_STEP * each.min() for each in radii]
    doubt = _doubt(free.run, elements, wires, any(stepped), excess)
    return Beam(sum(output.impedances.values()), forward, back, excess, doubt, not any(stepped[1:]))


def _at_main_lobe(gains: Floats) -> Floats:
    """Of gains each way from the horizon up, those at the lowest of the strongest lobes."""
    return gains[:, int(highest_lobe(gains.max(axis=0)))]


def _doubt(
    solved: PreparedRun, elements: Sequence[Piece], wires: Wires, stepped: bool, excess: float
) -> str:
    """What in a deck's elements makes NEC-2 a poor judge of them, if anything does."""
    metal = np.concatenate([each.segments for each in elements])
    slenderness = SLENDERNESS_EXTENDED if solved.run.cards("EK") else SLENDERNESS
    faults = {
        "joined wires of unequal diameters": stepped,
        "junctions of three close wires": wires.joints(metal).max() > 2,
        "few segments": wires.lengths[metal].max() > _COARSE * wires.wavelength,
        "stubby segments": (wires.lengths[metal] < slenderness * wires.radii[metal]).any(),
        "a poor average gain": abs(excess) > _UNSOUND_DB,
    }
    return " and ".join([fault for fault, found in faults.items() if found][:2])


def _solved(cards: Sequence[Card], mhz: float, *requests: Card) -> SolvedRun:
    (run,) = prepare(Deck((*cards, card("XQ"))), [mhz], leeson=True).runs
    return next(solve_run(run, mhz, requests))
