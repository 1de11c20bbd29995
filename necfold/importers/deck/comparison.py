"""Holding a new study to the deck that it came from."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from necfold.errors import NecfoldError
from necfold.importers.deck.wires import Piece, Wires
from necfold.importers.found import Beam, solve_cards
from necfold.models.solution import Solution
from necfold.nec.deck import Card, card
from necfold.nec.guidelines import SLENDERNESS, SLENDERNESS_EXTENDED
from necfold.nec.preparation import PreparedRun
from necfold.nec.preparation.tapers import LEAST_STEP
from necfold.nec.structure import Floats
from necfold.notices import Notice, notice
from necfold.theory.lobes import highest_lobe
from necfold.units import C, format_ohms

_STEP = 5  # degrees, over the sphere
# Directive gain, whose average over the sphere is 1 in a sound model.
_SPHERE = card("RP", 0, 180 // _STEP, 360 // _STEP, 1010, _STEP / 2, 0, _STEP, _STEP)
_MOST_SEGMENTS = 4000  # a larger deck takes minutes to solve
_COARSE, _UNSOUND_DB = 0.06, 0.2  # a segment in wavelengths, and the average gain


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
        free = solve_cards(aloft, mhz, card("RP", 0, 2, 1, 1000, theta, phi, 180), _SPHERE)
        output, gains = free.output, free.output.patterns[0]["gain_dbi"]
        if any(each.name == "GN" for each in setup):
            steps = round(min(max(180, 90 * height / wires.wavelength), 4500))
            cuts = card("RP", 0, steps + 1, 2, 1000, 90, phi, -90 / steps, 180)
            output = solve_cards([*geometry, *setup], mhz, cuts).output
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


class _Difference(NamedTuple):
    gain_db: float
    back: float  # in the backward field, as a share of the forward one
    impedance: float  # as a share of the deck's

    def exceeds(self, limits: "_Difference") -> bool:
        return any(mine > limit for mine, limit in zip(self, limits, strict=True))


_WARNED = _Difference(0.3, 0.1, 0.08)
_REFUSED = _Difference(1.0, 0.3, 0.5)
_SOUND_DB = 0.05
_MESH_OHMS = 4.0  # by as much, two sound meshes of one Yagi can differ


class Comparison(NamedTuple):
    figures: Notice
    warning: Notice | None


def compare(deck: Beam, study: Solution, same_driver: bool, unlike: str = "") -> Comparison:
    """The figures of both, and a warning if they differ. Raises if they differ widely.

    Where NEC-2 is known to be wrong for the deck, a difference is no proof, and only warns.
    Where the study is known to be `unlike` it, a difference that would warn is refused.
    """
    wording = "The deck gives {deck}; this study gives {study}."
    if abs(deck.excess_db) > _SOUND_DB:
        wording += " The deck's gain is put right by {excess:+.2f} dB, by the average-gain test."
    sides = {
        name: f"{gain:.2f} dBi, {ratio:z.1f} dB front to back"
        + f" and {format_ohms(z)} ohm" * same_driver
        for name, gain, ratio, z in (
            ("deck", deck.gain_dbi, deck.front_back_db, deck.z),
            ("study", study.gain_dbi, study.front_back_db, study.z_in),
        )
    }
    difference = _Difference(
        abs(study.gain_dbi - deck.gain_dbi),
        abs(10 ** (-study.front_back_db / 20) - 10 ** (-deck.front_back_db / 20)),
        abs(study.z_in / deck.z - 1) * (same_driver and abs(study.z_in - deck.z) > _MESH_OHMS),
    )
    # A doubt excuses any impedance, but not a beam that is another antenna's.
    excused = _Difference(2 * _REFUSED.gain_db, 2 * _REFUSED.back, float("inf"))
    limits = _WARNED if unlike else excused if deck.doubt else _REFUSED
    if difference.exceeds(limits) and (deck.sure or unlike):
        cause = f" ({unlike})" * bool(unlike)
        raise NecfoldError(
            f"a study of it would be another antenna{cause}: the deck gives {sides['deck']}, and"
            f" the study {sides['study']}; use necfold run on it"
        )
    warning = notice("unlike", "They are not built alike: {how}.", how=unlike) if unlike else None
    if difference.exceeds(_WARNED):
        why = "Run necfold check on both before you build from either."
        if deck.doubt:
            why = f"The deck has {deck.doubt}, where NEC-2 errs. {why}"
        said = ("by {gain_db:.1f} dB in gain", "in their back lobes", "by {impedance:.0%} in Z_in")
        ways = [
            way for way, size, most in zip(said, difference, _WARNED, strict=True) if size > most
        ]
        how = f"The deck and the study differ {' and '.join(ways)}. {{why}}"
        warning = notice("differs", how, why=why, **difference._asdict())
    return Comparison(notice("compared", wording, excess=-deck.excess_db, **sides), warning)
