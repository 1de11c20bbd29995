"""Checking a new study against the deck that it came from.

Both are solved, and compared in forward gain, back lobe and impedance. A small difference gives a
warning, and a large one refuses the import.
"""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from necfold.antenna.layout import Rod
from necfold.errors import NecfoldError
from necfold.importers.deck.wires import DeckWires, Piece
from necfold.importers.found import Beam, FoundYagi, solve_with_leeson
from necfold.models.solution import Solution
from necfold.nec.deck import Angles, Card, card, pattern_card
from necfold.nec.geometry import Floats
from necfold.nec.guidelines import SLENDERNESS, SLENDERNESS_EXTENDED
from necfold.nec.prepare import PreparedRun
from necfold.nec.tapers import LEAST_STEP
from necfold.notices import notice
from necfold.theory.lobes import highest_lobe
from necfold.units import C, format_ohms

_STEP = 5  # degrees, over the sphere
# Directive gain, whose average over the sphere is 1 in a sound model.
_SPHERE = pattern_card(
    Angles(_STEP / 2, _STEP, 180 // _STEP), Angles(0, _STEP, 360 // _STEP), directive=True
)
_MOST_SEGMENTS = 4000  # a larger deck takes minutes to solve
_COARSE = 0.06  # wavelengths: a longer segment is too coarse
_NOTED_AVERAGE_DB, _POOR_AVERAGE_DB = 0.05, 0.2  # an error in the deck's average gain
# Limits on the difference in gain (dB), in the backward field (as a share of the forward one),
# and in impedance (as a share of the deck's).
_WARNED = (0.3, 0.1, 0.08)
_REFUSED = (1.0, 0.3, 0.5)
_REFUSED_IN_DOUBT = (2.0, 0.6, math.inf)  # where NEC-2 is known to be inaccurate for the deck
_MESH_OHMS = 4.0  # two good meshes of one Yagi can differ by this much


def beam_of_deck(
    cards: Sequence[Card], wires: DeckWires, elements: Sequence[Piece], boom: Floats, height: float
) -> Beam:
    """The beam along `boom`. The driver is the first of `elements`. Raises if it is not solved.

    Tapered elements have Leeson's correction. The gains are corrected by the average-gain test,
    which is made in free space.
    """
    if len(wires.lengths) > _MOST_SEGMENTS:
        raise NecfoldError(f"it has over {_MOST_SEGMENTS:,} segments")
    mhz = C / wires.wavelength / 1e6
    theta, phi = math.degrees(math.acos(boom[2])), math.degrees(math.atan2(boom[1], boom[0]))
    free_space = [card("GE") if each.name == "GE" else each for each in cards if each.name != "GN"]
    free = solve_with_leeson(
        free_space, mhz, pattern_card(Angles(theta, 180, 2), Angles(phi)), _SPHERE
    )
    output, gains = free.output, free.output.patterns[0]["gain_dbi"]
    if any(each.name == "GN" for each in cards):  # take the lowest of the strongest lobes
        steps = round(min(max(180, 90 * height / wires.wavelength), 4500))
        cuts = pattern_card(Angles(90, -90 / steps, steps + 1), Angles(phi, 180, 2))
        output = solve_with_leeson(cards, mhz, cuts).output
        gains = output.patterns[0]["gain_dbi"].reshape(2, -1)
        gains = gains[:, int(highest_lobe(gains.max(axis=0)))]
    sphere = free.output.patterns[1]
    weights = np.sin(np.radians(sphere["theta_deg"]))
    excess = 10 * math.log10(np.average(10 ** (sphere["gain_dbi"] / 10), weights=weights))
    forward, back = (gains - excess).tolist()
    radii = [free.run.structure.segments["radius"][each.segments] for each in elements]
    stepped = [each.max() > LEAST_STEP * each.min() for each in radii]
    doubt = _doubt(free.run, elements, wires, any(stepped), excess)
    return Beam(sum(output.impedances.values()), forward, back, excess, doubt, not any(stepped[1:]))


def _doubt(
    solved: PreparedRun, elements: Sequence[Piece], wires: DeckWires, stepped: bool, excess: float
) -> str:
    """What in a deck's elements makes NEC-2 inaccurate for them, if anything does."""
    metal = np.concatenate([each.segments for each in elements])
    slenderness = SLENDERNESS_EXTENDED if solved.run.cards("EK") else SLENDERNESS
    radii = wires.structure.segments["radius"][metal]
    faults = {
        "joined wires of unequal diameters": stepped,
        "junctions of three close wires": wires.joints(metal).max() > 2,
        "few segments": wires.lengths[metal].max() > _COARSE * wires.wavelength,
        "stubby segments": (wires.lengths[metal] < slenderness * radii).any(),
        "a poor average gain": abs(excess) > _POOR_AVERAGE_DB,
    }
    return " and ".join([fault for fault, found in faults.items() if found][:2])


def compare(found: FoundYagi, deck: Beam, study: Solution) -> None:
    """Add the figures of both to the notes, and warn if they differ. Raises if they differ widely.

    Where NEC-2 is known to be inaccurate for the deck, the limits are wider. Where the study is
    known to be built differently, a difference that would only warn is refused.
    """
    same_driver, unlike = not isinstance(found.driver, Rod), found.unlike

    def figures(gain_dbi: float, front_back_db: float, z: complex) -> str:
        pattern = f"{gain_dbi:.2f} dBi, {front_back_db:z.1f} dB front to back"
        return f"{pattern} and {format_ohms(z)} ohm" if same_driver else pattern

    of_deck = figures(deck.gain_dbi, deck.front_back_db, deck.z)
    of_study = figures(study.gain_dbi, study.front_back_db, study.z_in)
    gain = abs(study.gain_dbi - deck.gain_dbi)
    back = abs(10 ** (-study.front_back_db / 20) - 10 ** (-deck.front_back_db / 20))
    z_differs = same_driver and abs(study.z_in - deck.z) > _MESH_OHMS
    impedance = abs(study.z_in / deck.z - 1) if z_differs else 0.0
    limits = _WARNED if unlike else _REFUSED_IN_DOUBT if deck.doubt else _REFUSED
    if np.greater((gain, back, impedance), limits).any() and (deck.pattern_trusted or unlike):
        cause = f" ({unlike})" if unlike else ""
        raise NecfoldError(
            f"a study of it would be another antenna{cause}: the deck gives {of_deck}, and the"
            f" study {of_study}; use necfold run on it"
        )
    wording = "The deck gives {deck}; this study gives {study}."
    if abs(deck.excess_db) > _NOTED_AVERAGE_DB:
        wording += " The deck's gain is put right by {db:+.2f} dB, by the average-gain test."
    found.notes.append(
        notice("compared", wording, deck=of_deck, study=of_study, db=-deck.excess_db)
    )
    ways = (f"by {gain:.1f} dB in gain", "in their back lobes", f"by {impedance:.0%} in Z_in")
    if how := " and ".join(compress(ways, np.greater((gain, back, impedance), _WARNED))):
        why = f"The deck has {deck.doubt}, where NEC-2 errs. " if deck.doubt else ""
        wording = (
            "The deck and the study differ {how}. {why}Run necfold check on both before you build"
            " from either."
        )
        found.warnings.append(notice("differs", wording, how=how, why=why))
    elif unlike:
        found.warnings.append(notice("unlike", "They are not built alike: {how}.", how=unlike))
