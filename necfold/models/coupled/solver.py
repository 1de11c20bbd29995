"""The coupled solver's entry: from cases to results, each with the basis functions that it needs.

Every antenna is first solved with two basis functions on each rod. Those whose error estimate is
too great are solved again with five, and then with nine. Any that is still outside the error bound
is left unsolved, as is any of a kind or a size that the solver does not take.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from necfold.antenna.ground import Ground
from necfold.models.case import Case
from necfold.models.coupled import error_estimate
from necfold.models.coupled.currents import gains, lobe_elevations, solve_currents
from necfold.models.coupled.impedance import LOWEST_OVER_SOIL
from necfold.models.coupled.rods import Indices, Rods
from necfold.models.decks import MOST_ELEVATIONS
from necfold.models.full_solve import PEAK_STEP, has_long_element, highest_gain, may_peak_elsewhere
from necfold.models.results import COUPLED, Directions, Results
from necfold.models.rods import series_impedances, straight_rods
from necfold.nec.engine.result import MHZ_METRES

# Basis functions on each rod, and the share of the truncation error of two that they leave.
_ORDERS = {2: 1.0, 5: 0.12, 9: 0.04}
_ROUGH_ERROR = 5.0  # the error estimate that a rough solve bears before it pays for a higher order
_MOST_ENTRIES = 250_000  # in the largest array that a chunk of rows needs
_MOST_RODS = 200
_OVER_THE_TOP = np.arange(0, 180 + PEAK_STEP, PEAK_STEP)
_THROUGH_THE_BOOM = Directions(0 * _OVER_THE_TOP, _OVER_THE_TOP)


def solve_coupled(
    cases: Sequence[Case],
    directions: Directions | None = None,
    peaks: bool = False,
    rough: bool = False,
) -> Results:
    """The results of those cases that the solver can keep within the error bound.

    The cases may differ at will. With `peaks`, one whose peak only NEC can find is left unsolved.
    A `rough` result is given however great its error estimate.
    """
    results, alike = Results.unsolved(len(cases), directions), defaultdict(list)
    for row, case in enumerate(cases):
        if not case.real_wires and case.engine == "pynec" and _takes_ground(case):
            soil = case.ground and case.ground.constants
            alike[case.mesh.element, len(case.rods), bool(case.ground), soil].append(row)
    for rows in alike.values():
        rods = _rods_of([cases[row] for row in rows])
        found = solve_rods(rods, directions, _ROUGH_ERROR if rough else 1)
        kept = found.error_estimate < np.inf if rough else found.error_estimate <= 1
        results.put(np.compress(kept, rows), found.take(kept))
    if peaks:
        _add_peaks(cases, results)
    return results


def _takes_ground(case: Case) -> bool:
    if not case.ground:
        return True
    return not case.vertical and (
        not case.ground.constants or case.height >= LOWEST_OVER_SOIL * case.wavelength
    )


def surrogate(case: Case) -> Case:
    """The most similar antenna of a kind that the solver takes, for a search to get close with."""
    if case.ground and not _takes_ground(case):
        case = case._replace(
            ground=None if case.vertical else Ground("perfect", case.ground.height)
        )
    return case._replace(model="corrected" if case.real_wires else case.model, engine="pynec")


def _rods_of(cases: Sequence[Case]) -> Rods:
    """The rods in the decks of cases that have one mesh, one ground and as many elements."""
    ground, solved = cases[0].ground, [rod for case in cases for rod in straight_rods(case)]
    relative, siemens = (ground and ground.constants) or (0.0, 0.0)
    wavelength = MHZ_METRES * 1e6 / np.array([[case.frequency] for case in cases])
    shape = len(cases), -1
    return Rods(
        x=np.reshape([rod.x for rod in solved], shape) / wavelength,
        length=np.reshape([rod.length for rod in solved], shape) / wavelength,
        radius=np.reshape([rod.radius for rod in solved], shape) / wavelength,
        series=np.array([series_impedances(case) for case in cases], complex) * wavelength,
        height=[case.height if ground else 0.0 for case in cases] / wavelength[:, 0],
        permittivity=relative - 59.96j * siemens * wavelength[:, 0],
        segments=cases[0].mesh.element,
        grounded=bool(ground),
    )


def _add_peaks(cases: Sequence[Case], results: Results) -> None:
    """In free space, the peak of short elements lies in the vertical plane through the boom."""
    doubtful = [
        row
        for row, (case, result) in enumerate(zip(cases, results.rows(), strict=True))
        if result.method and may_peak_elsewhere(case, result)
    ]
    simple = [row for row in doubtful if not (cases[row].ground or has_long_element(cases[row]))]
    cuts = solve_coupled([cases[row] for row in simple], _THROUGH_THE_BOOM)
    for row, cut in zip(simple, cuts.rows(), strict=True):
        if cut.method:
            results.peak[row] = highest_gain(cut.pattern, 0.0, _OVER_THE_TOP)
    results.put([row for row in doubtful if not results.peak[row]], Results())


def solve_rods(rods: Rods, directions: Directions | None = None, allowed: float = 1) -> Results:
    """Solve every row, with more basis functions where its error estimate is over that `allowed`.

    Where the solver does not apply, the estimate is infinite.
    """
    count, size = rods.x.shape
    results = Results.unsolved(count, directions)
    results.error_estimate[:] = np.inf
    if size > _MOST_RODS:
        return results
    elevations = min(90 * max(2, np.nan_to_num(rods.height).max()), MOST_ELEVATIONS)
    angles = max(results.pattern.shape[1], int(elevations) if rods.grounded else 0)
    widest = max(angles, 5 * rods.segments, 100)  # values that each rod may need
    pending = np.arange(count)
    for order in _ORDERS:
        chunk = max(1, _MOST_ENTRIES // (size * max(order**2 * size, widest)))
        for start in range(0, len(pending), chunk):
            rows = pending[start : start + chunk]
            with np.errstate(all="ignore"):
                _solve_rows(results, rows, rods.rows(rows), order, directions)
        pending = np.flatnonzero((results.error_estimate > allowed) & ~np.isnan(results.z))
    return results


def _solve_rows(
    results: Results, rows: Indices, rods: Rods, order: int, directions: Directions | None
) -> None:
    """Fill in some rows of `results`, with `order` basis functions on each rod."""
    nearest = error_estimate.nearest_distances(rods)
    if not len(kept := np.flatnonzero(error_estimate.in_range(rods, nearest))):
        return
    rows, rods = rows[kept], rods.rows(kept)
    currents = solve_currents(rods, order)
    lobe = lobe_elevations(rods, currents)
    up = lobe[:, None] if rods.grounded else np.zeros((1, 1))
    forward, back = gains(rods, currents, up, np.array([[0.0, 180.0]])).T
    efficiency = 1 - currents.heat / currents.feed.real
    found = Results(1 / currents.feed, forward, back, efficiency, lobe, COUPLED)
    # Where the estimate is not known to hold, the change from the last order is the measure.
    change = np.nan_to_num(found.error_from(results.take(rows)), nan=1)
    estimate = error_estimate.estimate_error(rods, nearest[kept], currents, _ORDERS[order])
    usual = error_estimate.has_yagi_proportions(rods)
    found = found._replace(
        error_estimate=np.maximum(estimate, np.where(usual, 0, 2 * change)),
        sensitivity=np.sqrt((currents.sent**4).sum(axis=1)) / currents.feed.real,
    )
    if directions:  # the rods are symmetric about the boom, so either side will do
        up = up if directions.elevation is None else directions.elevation[None]
        found = found._replace(pattern=gains(rods, currents, up, directions.azimuth[None]))
    results.put(rows, found)
