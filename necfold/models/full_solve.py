"""A full NEC solve of one case: its impedance, its gains, and the search for a peak elsewhere.

The case's own deck gives the impedance and the gains forwards and backwards. That tells an
ordinary antenna from one whose forward gain lies in a null, so only the second kind pays for a
further solve to find its strongest direction.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from necfold.errors import NecfoldError, Notice
from necfold.models.case import Case
from necfold.models.decks import build_cards, lobe_step
from necfold.models.results import FULL, Directions, Peak, Results
from necfold.nec import engine
from necfold.nec.deck import Angles, Card, Deck, pattern_card
from necfold.theory.constants import Values
from necfold.theory.lobes import highest_lobe

PEAK_STEP = 2.0  # degrees between the directions that are searched in free space
_ELSEWHERE_DB = 3.0  # a peak this far above the forward gain is reported
_LEAST_DBI = 1.5  # the directivity of any main lobe: even a short dipole has 1.76 dBi
_LEAST_OVER_GROUND_DBI = -2.0  # soil takes its share
_IMAGE_DB = 6.0  # the most that a ground adds
_LONG = 0.8  # wavelengths; a shorter element radiates most at right angles to itself
_AS_GOOD_DB = 0.1
_MOST_PEAK_STEPS = 1500  # of elevation in a quarter turn, over ground


def solve_cards(cards: Sequence[Card], using: str = "pynec") -> Results:
    """Solve the cards of `build_cards` with an engine. Gains are at the main lobe's elevation."""
    result = engine.solve_plain(cards, using)
    (z,) = result.impedances.values()
    forward, back = result.gains[0].reshape(2, -1).tolist()
    lobe = int(highest_lobe(np.array(forward))) if len(forward) > 1 else 0
    efficiency = 10 ** ((forward[lobe] - result.gains[-1].item(lobe)) / 10)
    if z.real <= 0 or not forward[lobe] > engine.NULL_DB or not efficiency < 1.0001:
        raise NecfoldError(
            "NEC-2 breaks down here, and gives out more power than it takes in; check the sizes"
            " against the frequency, and try another model or segment count"
        )
    theta, _, step, *_ = cards[-1].floats
    elevation = 90 - (theta + step * lobe)
    return Results(z, forward[lobe], back[lobe], efficiency, elevation, FULL)


def solve_requests(
    case: Case, requests: Sequence[Card], detail: str | None = None
) -> engine.Output:
    """Solve a case's deck for these cards in place of its own RP cards."""
    cards = [each for each in build_cards(case) if each.name != "RP"]
    return next(engine.solve(Deck((*cards, *requests)), detail, case.engine))


def with_far_field(
    case: Case, result: Results, directions: Directions | None = None, peak: bool = False
) -> Results:
    """A case's full solve, with its gains in some `directions`, and if need be its `peak`."""
    if directions:
        result = result._replace(pattern=_pattern(case, directions, result.elevation_deg))
    if peak and may_peak_elsewhere(case, result):
        result = result._replace(peak=_find_peak(case))
    return result


def _pattern(case: Case, directions: Directions, lobe_deg: float) -> Values:
    def arc(degrees: Values) -> Angles:
        step = (degrees[-1] - degrees[0]) / max(len(degrees) - 1, 1)
        return Angles(degrees[0], step, len(degrees) if step else 1)

    azimuth, elevation, either_side = directions
    theta = Angles(90 - lobe_deg) if elevation is None else arc(90 - elevation)
    sides = [azimuth, 360 - azimuth] if either_side else [azimuth]
    output = solve_requests(case, [pattern_card(theta, arc(side)) for side in sides])
    return np.max([each["gain_dbi"] for each in output.patterns], axis=0)


def may_peak_elsewhere(case: Case, result: Results) -> bool:
    """Whether the highest gain may lie neither forwards nor backwards."""
    least = _LEAST_OVER_GROUND_DBI if case.ground else _LEAST_DBI
    least += 10 * math.log10(result.efficiency)
    return max(result.gain_dbi, result.back_dbi) < least or has_long_element(case)


def has_long_element(case: Case) -> bool:
    """Whether an element is long enough to split its lobes."""
    longest = _LONG * case.wavelength
    return case.driver.length > longest or any(rod.length > longest for rod in case.rods)


def _find_peak(case: Case) -> Peak:
    peaks = [
        highest_gain(each["gain_dbi"], each["phi_deg"], 90 - each["theta_deg"])
        for each in solve_requests(case, _peak_requests(case)).patterns
    ]
    best = max(peak.gain_dbi for peak in peaks)
    return next(peak for peak in peaks if peak.gain_dbi >= best - _AS_GOOD_DB)


def _peak_requests(case: Case) -> Sequence[Card]:
    """The plane through the boom; and for long or upright elements, the horizon and all else.

    Of peaks that are as good, the earlier request's is the easier to picture.
    """
    step = max(lobe_step(case), 90 / _MOST_PEAK_STEPS) if case.ground else PEAK_STEP
    quarter = round(90 / step)
    requests = [pattern_card(Angles(90, -90 / quarter, 2 * quarter + 1), Angles(0))]
    if case.vertical or has_long_element(case):
        size = max(case.driver.length, *(rod.length for rod in case.rods), 0) / case.wavelength
        turns = min(max(30, math.ceil(6 * size)), 90)  # in each quarter
        rings = max(turns, quarter // 3)
        if not case.ground:
            requests.insert(0, pattern_card(Angles(90), Angles(0, 0.25, 721)))
        requests.append(
            pattern_card(Angles(90, -90 / rings, rings + 1), Angles(0, 90 / turns, 2 * turns + 1))
        )
    return requests


def highest_gain(gain: Values, azimuth: Values, elevation: Values) -> Peak:
    """The first of the highest of some gains. An elevation past 90° looks backwards."""
    at = int(np.argmax(gain >= gain.max() - 1e-4))
    around, up = float(np.broadcast_to(azimuth, gain.shape)[at]), float(elevation[at])
    return Peak(float(gain[at]), *((around, up) if up <= 90 else (180 - around, 180 - up)))


def peak_notices(case: Case, result: Results, gain_dbi: float) -> Iterator[Notice]:
    """Where the peak is, if far above `gain_dbi`, which is the forward gain at the terminals."""
    peak, least = result.peak, "" if result.peak else "at least "
    if not peak:  # unless it fires backwards, all is well
        if result.gain_dbi >= _LEAST_DBI + (_IMAGE_DB if case.ground else 0.0):
            return
        peak = Peak(result.back_dbi, 180.0, result.elevation_deg)
    if (more := peak.gain_dbi - result.gain_dbi) > _ELSEWHERE_DB:
        peak_dbi, up = gain_dbi + more, round(peak.elevation_deg, 2)
        yield Notice(
            "peak elsewhere",
            f"the gain is the forward one, and the peak lies elsewhere: {least}{peak_dbi:z.1f} dBi"
            f" at {peak.azimuth_deg:.0f}° azimuth and {up:z.3g}° elevation; plot the pattern",
            {"peak_dbi": peak_dbi, "azimuth_deg": peak.azimuth_deg},
        )
