"""Solving a deck, on PyNEC or on nec2c.

It expects a deck that necfold wrote, or one that `prepare` has passed. An engine is a module with
`version()` and `solve(problem)`; everything that the two share is here.
"""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from necfold.errors import choose, located
from necfold.nec.deck import Card, Deck, card
from necfold.nec.engine import nec2c, pynec
from necfold.nec.engine.problem import (
    MHZ_METRES,
    NULL_DB,
    Complexes,
    Problem,
    Refusal,
    Result,
    grid,
    is_pattern,
)
from necfold.nec.geometry import Floats, Structure, expand
from necfold.nec.runs import Run, plan_runs

__all__ = [
    "ENGINES",
    "NULL_DB",
    "Columns",
    "Output",
    "Refusal",
    "require",
    "solve",
    "solve_plain",
    "version",
]

_SOLVERS = {"pynec": pynec.solve, "nec2c": nec2c.solve}
_VERSIONS = {"pynec": pynec.version, "nec2c": nec2c.version}
ENGINES = tuple(_SOLVERS)

_XQ_PATTERNS = {
    1: card("RP", 0, 91, 1, 0, 0, 0, 1),
    2: card("RP", 0, 91, 1, 0, 0, 90, 1),
    3: card("RP", 0, 91, 2, 0, 0, 0, 1, 90),
}


# Nearly all are floats; `tag` and `segment` hold integers, and `field` and `element` text.
Columns = dict[str, np.ndarray]

_GAINS = ("gain_dbi", "gain_vertical_dbi", "gain_horizontal_dbi")


@dataclass
class Output:
    """What the engine gives for one run at one frequency.

    `impedances` maps the index of each source's segment to its impedance. `incidence` has a plane
    wave's direction. Each table is columns by name.
    """

    mhz: float
    impedances: dict[int, complex] = field(default_factory=dict)
    incidence: dict[str, float] = field(default_factory=dict)
    patterns: list[Columns] = field(default_factory=list)
    currents: list[Columns] = field(default_factory=list)
    near_fields: list[Columns] = field(default_factory=list)
    hides_lower_half: bool = False  # of its patterns, though there is no ground


def version(using: str = "pynec") -> str:
    return _VERSIONS[using]()


def require(name: object) -> str:
    """The engine that `name` stands for. Raises if there is none, or it is not installed."""
    with located("engine"):
        if (chosen := choose(name, ENGINES)) == "nec2c":
            nec2c.program()
    return chosen


def solve(deck: Deck, detail: str | None = None, using: str = "pynec") -> Iterator[Output]:
    """Solve every run of `deck` at every frequency.

    `detail` names the one table of `Output` to fill in full, for each plane wave in turn.
    Without it there are only impedances and each pattern's total gain.
    """
    for cards in deck.structures():
        for run in plan_runs(cards):
            for mhz, requests in run.steps():
                yield from solve_step(run, mhz, requests, detail, using)


def solve_step(
    run: Run, mhz: float, requests: Sequence[Card], detail: str | None, using: str
) -> Iterator[Output]:
    """Solve one run at one frequency, for these requests in place of its own."""
    wanted = [] if detail == "currents" else field_requests(requests, detail == "near_fields")
    setup = _networked([_plain(each, run.frequencies[0]) for each in run.setup])
    for excited, incidence in _incidences(setup, bool(detail)):
        result = _result(Problem(run.geometry, excited, mhz, wanted, detail), using)
        output = Output(mhz, result.impedances, incidence, hides_lower_half=result.hides_lower_half)
        upper_half = run.has_ground or result.hides_lower_half
        for request, gains in zip(wanted, result.gains, strict=False):
            output.patterns.append(pattern_columns(request, gains, upper_half))
        output.near_fields += map(field_columns, wanted, result.fields)
        if result.currents is not None and len(result.currents):
            output.currents.append(current_columns(expand(run.geometry), result.currents))
        yield output


def solve_plain(cards: Sequence[Card], using: str = "pynec") -> Result:
    """Solve a deck that needs no planning: geometry, set-up, one frequency, then whole RP cards.

    For a lone dipole, `solve` would add a quarter to the engine's own time.
    """
    names = [each.name for each in cards]
    built, set_up = names.index("GE") + 1, names.index("FR")
    geometry, setup, requests = cards[:built], cards[built:set_up], cards[set_up + 1 :]
    return _result(Problem(geometry, setup, cards[set_up].floats[0], requests, None), using)


def _result(problem: Problem, using: str) -> Result:
    result = _SOLVERS[using](problem)
    if not all(map(cmath.isfinite, result.impedances.values())):
        raise Refusal(
            f"the engine gave no finite impedance at {problem.mhz:g} MHz; look for wires that"
            " coincide, or a load or line that shorts the source"
        )
    return result


def field_requests(requests: Sequence[Card], near: bool = False) -> list[Card]:
    """The patterns among execute cards, or else the near fields, with every count given.

    Normalising and averaging are left out: they change no gain, and can spoil PyNEC's arrays.
    """
    found = []
    for each in requests:
        mode, *counts = each.ints
        if each.name == "XQ":
            found += [_XQ_PATTERNS[mode]] if mode else []
        elif each.name == "RP":
            ints = (mode, counts[0] or 1, counts[1] or 1, 1000 + counts[2] // 10 % 10 * 10)
            found.append(Card("RP", ints, (*each.floats[:4], each.floats[4] * (mode == 1), 0.0)))
        elif any(counts):
            found.append(replace(each, ints=(mode, *(count or 1 for count in counts))))
    return [each for each in found if is_pattern(each) != near]


def _plain(each: Card, first_mhz: float) -> Card:
    """A set-up card without what only steers printing, or depends on the frequencies before."""
    if each.name == "EX" and each.ints[3]:  # some of these print flags crash PyNEC
        return replace(each, ints=(*each.ints[:3], 0))
    if each.name == "GN" and each.floats[1] < 0:  # the permittivity's imaginary part, at first
        conductivity = -each.floats[1] * first_mhz / (59.96 * MHZ_METRES)
        return replace(each, floats=(each.floats[0], conductivity, *each.floats[2:]))
    return each


def _networked(setup: list[Card]) -> list[Card]:
    """With an empty network on each of several sources, if there are networks at all.

    Where only some sources are on one, PyNEC gives up, and nec2c counts the others' power as lost.
    """
    sources = [each.ints[1:3] for each in setup if each.name == "EX" and each.ints[0] == 0]
    ends = [index + 1 for index, each in enumerate(setup) if each.name in ("TL", "NT")]
    if len(sources) < 2 or not ends:
        return setup
    empty = [card("NT", *port, *port) for port in sources]
    return [*setup[: ends[-1]], *empty, *setup[ends[-1] :]]


def _incidences(setup: list[Card], every: bool) -> Iterator[tuple[list[Card], dict[str, float]]]:
    """The set-up for each direction of a plane wave, or only the first. Any other as it is."""
    source = [each for each in setup if each.name == "EX"][-1]
    kind, thetas, phis, _ = source.ints
    rest = [each for each in setup if each.name != "EX"]
    if kind not in (1, 2, 3):
        yield [*rest, source] if kind == 4 else setup, {}
        return
    theta0, phi0, tilt, d_theta, d_phi, ratio = source.floats
    for j, i in product(range(phis or 1), range(thetas or 1)) if every else [(0, 0)]:
        theta, phi = theta0 + i * d_theta, phi0 + j * d_phi
        wave = Card("EX", (kind, 1, 1, 0), (theta, phi, tilt, 0.0, 0.0, ratio))
        yield [*rest, wave], {"incidence_theta_deg": theta, "incidence_phi_deg": phi}


def pattern_columns(request: Card, gains: Floats, upper_half: bool) -> Columns:
    theta, phi = grid(request)
    columns = {"theta_deg": theta, "phi_deg": phi, **dict(zip(_GAINS, gains, strict=False))}
    if upper_half:
        above = (theta <= 90.01) & (np.cos(np.radians(theta)) > -2e-4)
        columns = {name: values[above] for name, values in columns.items()}
    return columns


def current_columns(structure: Structure, current: Complexes) -> Columns:
    tags = structure.segments["tag"]
    numbers = np.arange(1, len(tags) + 1)
    for tag in np.unique(tags[tags != 0]):
        numbers[tags == tag] = np.arange(1, np.count_nonzero(tags == tag) + 1)
    return {
        "tag": tags,
        "segment": numbers,
        **_places(structure.segments["ends"].mean(axis=1).T),
        "current_re": current.real,
        "current_im": current.imag,
        "current_mag": np.abs(current),
        "current_deg": np.degrees(np.angle(current)),
    }


def field_columns(request: Card, field: Complexes) -> Columns:
    """The field that an NE, NH or RP 1 card asks for, in x, y and z."""
    if request.name == "RP":
        places, field = _surface_wave(request, field)
    else:
        places = _near_points(request)
    columns = {"field": np.full(places.shape[1], "H" if request.name == "NH" else "E")}
    columns |= _places(places)
    for axis, value in zip("xyz", field, strict=True):
        columns |= {f"f{axis}_re": value.real, f"f{axis}_im": value.imag}
    return columns | {"magnitude": np.linalg.norm(field, axis=0)}


def _places(points: NDArray[np.float64]) -> Columns:
    return {f"{axis}_m": place for axis, place in zip("xyz", points, strict=True)}


def _near_points(request: Card) -> Floats:
    spherical, *counts = request.ints
    steps = np.indices(counts[::-1]).reshape(3, -1)[::-1]
    points: Floats = np.array(request.floats[:3])[:, None] + steps * np.c_[list(request.floats[3:])]
    if not spherical:
        return points
    r, (phi, theta) = points[0], np.radians(points[1:])
    flat = r * np.sin(theta)
    return np.array([flat * np.cos(phi), flat * np.sin(phi), r * np.cos(theta)])


def _surface_wave(request: Card, field: Complexes) -> tuple[Floats, Complexes]:
    """RP 1 gives the electric field on a cylinder, in spherical components."""
    z, degrees = grid(request)
    rho, phi = request.floats[4], np.radians(degrees)
    theta = np.arctan2(rho, z)
    e_theta, e_phi, e_r = field
    outward = e_r * np.sin(theta) + e_theta * np.cos(theta)
    values = [
        outward * np.cos(phi) - e_phi * np.sin(phi),
        outward * np.sin(phi) + e_phi * np.cos(phi),
        e_r * np.cos(theta) - e_theta * np.sin(theta),
    ]
    return np.array([rho * np.cos(phi), rho * np.sin(phi), z]), np.array(values)
