"""A solved antenna's patterns and currents, and the two modes into which its driver's divides."""

import math
from typing import NamedTuple

import numpy as np

from necfold.antenna.layout import Wire
from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.decks import lobe_step, solved_wires
from necfold.models.full_solve import solve_requests
from necfold.models.solution import Solution, case_of, terminals_of
from necfold.nec import engine
from necfold.nec.deck import Card, card
from necfold.nec.geometry import Complexes, Floats
from necfold.nec.patterns import MainLobe, PatternCut, sphere_card

_SPHERE_COARSER = 3  # than a cut, which still leaves it nine elevations in the narrowest lobe
_MOST_STEPS = {"elevation": 180_000, "sphere": 15_000}  # in a quarter turn


def pattern_columns(solution: Solution, name: str, step: float | None) -> engine.Columns:
    """Gain over a cut or the sphere, every `step` degrees, or finely enough to show each lobe."""
    case, grounded = case_of(solution), bool(case_of(solution).ground)
    added = terminals_of(solution).gain_db  # what the deck lacks of the real driver

    def solve(requests: list[Card]) -> list[engine.Columns]:
        patterns = solve_requests(case, requests, "patterns").patterns
        for columns in patterns:
            for gain in [each for each in columns if each.startswith("gain")]:
                columns[gain] = columns[gain] + added * (columns[gain] > engine.NULL_DB)
        return patterns

    if name == "sphere":
        around = round(90 / step) if step else _steps_for_size(case, name)
        up = around if step else _steps_for_ground(case, name, around)
        return solve([sphere_card(up, around, grounded)])[0]
    cut = PatternCut.named(name, MainLobe(90 - solution.elevation_deg, 0, case.vertical), grounded)
    steps = _steps_for_size(case, name)
    if cut.shape == "elevation":
        steps = _steps_for_ground(case, cut.shape, steps)
    return cut.columns(solve, steps, step)


def _steps_for_size(case: Case, name: str) -> int:
    """The steps in a quarter turn that show each lobe of the antenna itself."""
    sizes = [case.driver.length, *(max(rod.length, rod.x / 2) for rod in case.rods)]
    size = max(sizes) / case.wavelength
    if name == "sphere":
        return 18 * min(math.ceil(size / 4), 5)
    return 90 * min(math.ceil(size / 8), 10)


def _steps_for_ground(case: Case, name: str, steps: int) -> int:
    """So many steps of elevation, or more where the ground's lobes are narrower than that."""
    coarser = _SPHERE_COARSER if name == "sphere" else 1
    if case.ground and coarser * case.wavelength / case.height < 90 / steps:
        steps = round(90 / (coarser * lobe_step(case)))
    if steps > _MOST_STEPS[name]:
        raise NecfoldError(
            f"ground.height: at {case.height / case.wavelength:.0f} wl its lobes are too many"
            " to list; give a step, or leave out the ground"
        )
    return steps


def current_columns(solution: Solution) -> engine.Columns:
    """The current on every segment, for 1 V at the terminals.

    In the two-mode models, the driven element's is the antenna mode's, on all its wires together.
    A tapered element's is that on its uniform equivalent.
    """
    case = case_of(solution)
    (columns,) = solve_requests(case, [card("XQ")], "currents").currents
    current = (columns["current_re"] + 1j * columns["current_im"]) * terminals_of(solution).drive
    columns |= {"current_re": current.real, "current_im": current.imag}
    columns |= {"current_mag": np.abs(current), "current_deg": np.degrees(np.angle(current))}
    names = np.array([wire.name for wire in solved_wires(case)])[columns["tag"] - 1]
    for rod in case.rods:  # a model may solve it at its distance from the driver's wires
        columns["x_m"][names == rod.name] = rod.x
    return {"element": names, **columns}


_POINTS = 201


class Conductor(NamedTuple):
    """Amperes towards +y, for 1 V at the terminals. They are NaN where there is no metal."""

    antenna: Complexes
    line: Complexes

    @property
    def total(self) -> Complexes:
        return self.antenna + self.line


class ModeCurrents(NamedTuple):
    """Along `y`, in metres: the conductor that is fed, and the `others` beside it together."""

    y: Floats
    fed: Conductor
    others: Conductor
    other_count: int


def mode_currents(solution: Solution) -> ModeCurrents:
    """The modes that were solved, or those into which the real wires' currents divide."""
    case, terminals = case_of(solution), terminals_of(solution)
    if not (span := case.driver.span):
        raise NecfoldError(f"{case.driver.title} has no line mode; plot its currents instead")
    columns, half = current_columns(solution), case.driver.length / 2
    amperes = columns["current_re"] + 1j * columns["current_im"]
    wires = case.driver.solved_wires(case.mesh.side)
    feed = np.add(wires[0].start, wires[0].end)[::2] / 2
    lines = sorted(
        {w.start[::2] for w in wires if _lengthwise(w)}, key=lambda p: math.dist(p, feed)
    )
    y, share = half * np.linspace(-1, 1, _POINTS).round(9), 1 / math.sqrt(terminals.step_up)
    if case.real_wires:
        each = [
            _on_line(y, [(w, amperes[columns["tag"] == n]) for n, w in enumerate(wires, 1)], line)
            for line in lines
        ]
        beside, net = ~np.isnan(each[0]), np.nansum(each, axis=0)
        net[np.isnan(each).all(axis=0)] = np.nan
        line = each[0] - share * net
    else:
        own = columns["element"] == "driven"
        along = columns["z_m" if case.vertical else "y_m"][own]
        along = along - along.mean()
        tip = max(half, case.driver.equivalent(case.model).length / 2)
        net = _smooth(y, np.array([-tip, *along, tip]), np.array([0, *amperes[own], 0]))
        # The deck's source is not where the real one is, so between the straps or the ends the
        # current is brought to the value that the terminal formula has at the centre.
        net += (terminals.i_a - net[_POINTS // 2]) * np.maximum(1 - np.abs(y) / span[1], 0)
        beside, line = (y >= span[0]) & (y <= span[1]), case.driver.line_current(case, terminals, y)
    fed = Conductor(*(np.where(beside, each, np.nan) for each in (share * net, line)))
    others = Conductor(net - np.nan_to_num(fed.antenna), 0 * net - np.nan_to_num(fed.line))
    return ModeCurrents(y, fed, others, len(lines) - 1)


def _lengthwise(wire: Wire) -> bool:
    return wire.start[::2] == wire.end[::2]


def _on_line(y: Floats, solved: list[tuple[Wire, Complexes]], line: tuple[float, ...]) -> Complexes:
    """The current of the wires that lie along y through one (x, z)."""
    places, amperes, ends = [], [], []
    for wire, current in solved:
        if _lengthwise(wire) and wire.start[::2] == line:
            start, end = wire.start[1], wire.end[1]
            places += [*np.linspace(start, end, 2 * len(current) + 1)[1::2]]
            amperes += [*current * np.sign(end - start)]
            ends += [start, end]
    order = np.argsort(places)
    found = _smooth(y, np.array(places)[order], np.array(amperes)[order])
    return np.where((y >= min(ends)) & (y <= max(ends)), found, np.nan)


def _smooth(y: Floats, known: Floats, amperes: Complexes) -> Complexes:
    """Between the segments' centres, without overshooting the cusp at the feed."""
    from scipy.interpolate import pchip_interpolate

    if len(known) < 2:
        return np.full(len(y), amperes[0])
    real, imag = (pchip_interpolate(known, part, y) for part in (amperes.real, amperes.imag))
    return np.asarray(real + 1j * imag)
