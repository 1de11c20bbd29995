"""The one module that calls PyNEC.

It expects a deck that necfold wrote, or one that `prepare` has passed. Each frequency gets a
new context, and every array is copied out while that context lives.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import PyNEC
from numpy.typing import NDArray

from necfold.errors import NecfoldError
from necfold.nec.deck import Card, Deck, card
from necfold.nec.patches import ARBITRARY, QUADRILATERAL, RECTANGLE
from necfold.nec.runs import VOLTAGE_SOURCES, Run, plan_runs

NULL_DB = -999.0  # at or below this, NEC-2 means no field at all
_MHZ_METRES = 299.7956  # PyNEC's speed of light
_NEAR_ZERO = 1e-12  # S/m; PyNEC refuses a conductivity of exactly zero
_AIR = card("GN", 0, 0, 0, 0, 1, _NEAR_ZERO)
_XQ_PATTERNS = {
    1: card("RP", 0, 91, 1, 0, 0, 0, 1),
    2: card("RP", 0, 91, 1, 0, 0, 90, 1),
    3: card("RP", 0, 91, 2, 0, 0, 0, 1, 90),
}

Columns = dict[str, NDArray[Any]]


@dataclass
class Output:
    """What the engine gives for one run at one frequency.

    `impedances` maps the index of each source's segment to its impedance. `incidence` has a plane
    wave's direction. Each table is columns by name.
    """

    run: int
    mhz: float
    impedances: dict[int, complex] = field(default_factory=dict)
    incidence: dict[str, float] = field(default_factory=dict)
    patterns: list[Columns] = field(default_factory=list)
    currents: list[Columns] = field(default_factory=list)
    near_fields: list[Columns] = field(default_factory=list)


@cache
def version() -> str:
    from importlib import metadata

    return f"PyNEC {metadata.version('PyNEC')}"


def solve(deck: Deck, detail: str | None = None) -> Iterator[Output]:
    """Solve every run of `deck` at every frequency.

    `detail` names the one table of `Output` to fill in full, for each plane wave in turn.
    Without it there are only impedances and each pattern's total gain.
    """
    runs = [run for cards in deck.structures() for run in plan_runs(cards)]
    for number, run in enumerate(runs, 1):
        for index, mhz in enumerate(run.frequencies, 1):
            requests = run.requests + (run.last_requests if index == len(run.frequencies) else [])
            for source, incidence in _incidences(run.cards("EX")[-1], bool(detail)):
                output = Output(number, mhz, incidence=incidence)
                try:
                    context = _solved(run, source, detail, output)
                    if detail == "near_fields":
                        output.near_fields += _near_fields(context, requests)
                    if detail != "currents":
                        _far_fields(context, run, requests, detail, output)
                except (RuntimeError, MemoryError):
                    raise NecfoldError(
                        f"the engine gave up on run {number} at {mhz:g} MHz; look for crowded"
                        " junctions or too large a model, or ask nec2c for the reason"
                    ) from None
                yield output


def _incidences(source: Card, every: bool) -> Iterator[tuple[Card, dict[str, float]]]:
    """A plane wave's card for each direction, or only the first. Any other source as it is."""
    kind, thetas, phis, _ = source.ints
    if kind not in (1, 2, 3):
        yield source, {}
        return
    theta0, phi0, tilt, d_theta, d_phi, ratio = source.floats
    for j, i in product(range(phis or 1), range(thetas or 1)) if every else [(0, 0)]:
        theta, phi = theta0 + i * d_theta, phi0 + j * d_phi
        wave = Card("EX", (kind, 1, 1, 0), (theta, phi, tilt, 0.0, 0.0, ratio))
        yield wave, {"incidence_theta_deg": theta, "incidence_phi_deg": phi}


def _solved(run: Run, source: Card, detail: str | None, output: Output) -> Any:
    """A context with its currents solved, and the impedances and currents put in `output`."""
    context = PyNEC.nec_context()
    _build(context, run.geometry)
    fed = source.ints[0] in VOLTAGE_SOURCES
    setup = run.setup if fed else [*(each for each in run.setup if each.name != "EX"), source]
    # PyNEC refuses ground connections without a ground, so they get one made of air.
    airy = run.over_ground and not run.has_ground
    for each in [_AIR] * airy + setup:
        _set_up(context, each, run.frequencies[0])
    context.fr_card(0, 1, output.mhz, 0.0)
    if detail != "currents":
        context.pt_card(-1, 0, 0, 0)
    context.xq_card(0)
    if fed:
        feeds = context.get_input_parameters(0)
        for segment, z in zip(feeds.get_segment(), feeds.get_impedance(), strict=True):
            if not math.isfinite(abs(z)):
                raise NecfoldError(
                    f"the engine gave no finite impedance at {output.mhz:g} MHz; look for wires"
                    " that coincide, or a load or line that shorts the source"
                )
            output.impedances[int(segment) - 1] = complex(z)
    if detail == "currents" and (currents := context.get_structure_currents(0)).get_n():
        output.currents.append(_currents(currents, output.mhz))
    return context


def _near_fields(context: Any, requests: list[Card]) -> Iterator[Columns]:
    near = [each for each in requests if each.name in ("NE", "NH") and any(each.ints[1:])]
    for index, each in enumerate(near):
        getattr(context, f"{each.name.lower()}_card")(*each.ints, *each.floats)
        result = context.get_near_field_pattern(index)
        places = [np.array(getattr(result, f"get_{axis}")()) for axis in "xyz"]
        values = [np.array(getattr(result, f"get_field_{axis}")()) for axis in "xyz"]
        yield _field_columns(each.name[1], places, values)


def _far_fields(
    context: Any, run: Run, requests: list[Card], detail: str | None, output: Output
) -> None:
    far = [_XQ_PATTERNS.get(each.ints[0]) if each.name == "XQ" else each for each in requests]
    surface = detail == "near_fields"
    wanted = [c for c in far if c and c.name == "RP" and (c.ints[0] == 1) == surface]
    for index, each in enumerate(wanted):
        mode, thetas, phis, xnda = each.ints
        # Normalising and averaging are left out: they change no gain, and can spoil the arrays.
        context.rp_card(mode, thetas, phis, 1, 0, xnda // 10 % 10, 0, *each.floats[:5], 0.0)
        result = context.get_radiation_pattern(index)
        if surface:
            output.near_fields.append(_surface_wave(result, each))
        else:
            output.patterns.append(_pattern(result, each, run.over_ground, bool(detail)))


def _build(context: Any, cards: Sequence[Card]) -> None:
    geometry = context.get_geometry()
    for index, each in enumerate(cards[:-1]):
        name, ints, floats, more = each.name, each.ints, each.floats, cards[index + 1]
        if name == "GW" and more.name == "GC":
            ratio, first, last = more.floats
            growth = (last / first) ** (1 / max(1, ints[1] - 1))
            geometry.wire(*ints, *floats[:6], first, ratio, growth)
        elif name == "GW":
            geometry.wire(*ints, *floats, 1.0, 1.0)
        elif name == "GA":
            geometry.arc(*ints, *floats)
        elif name == "GH":
            geometry.helix(*ints, *floats)
        elif name == "GS":
            geometry.scale(*floats)
        elif name == "GM":
            geometry.move(*floats[:6], round(floats[6]), ints[1], ints[0])
        elif name == "GR":
            geometry.generate_cylindrical_structure(*ints)
        elif name == "GX":
            geometry.gx_card(*ints)
        elif name == "SM":
            geometry.multiple_patch(*ints, *floats, *more.floats[:3])
        elif name == "SP":
            _patch(geometry, each, more)
    if not any(each.name in ("GW", "GA", "GH") for each in cards):
        # An empty wire turns off symmetry, under which PyNEC solves patches wrongly.
        geometry.wire(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0)
    context.geometry_complete(cards[-1].ints[0])


def _patch(geometry: Any, patch: Card, more: Card) -> None:
    shape = patch.ints[1]
    if shape == ARBITRARY:
        geometry.arbitrary_shaped_patch(*patch.floats)
    elif shape == QUADRILATERAL:
        geometry.quadrilateral_patch(*patch.floats, *more.floats)
    else:
        call = geometry.rectangular_patch if shape == RECTANGLE else geometry.triangular_patch
        call(*patch.floats, *more.floats[:3])


def _set_up(context: Any, each: Card, first_mhz: float) -> None:
    name, ints, floats = each.name, each.ints, each.floats
    if name == "EX":
        # The fourth field holds print flags, some of which crash PyNEC.
        context.ex_card(*ints[:3], 0, *floats)
    elif name == "GN":
        permittivity, conductivity, *rest = floats
        if conductivity < 0:  # the imaginary part of the permittivity at the first frequency
            conductivity *= -first_mhz / (59.96 * _MHZ_METRES)
        context.gn_card(*ints[:2], permittivity, conductivity or _NEAR_ZERO, *rest)
    elif name == "EK":
        context.set_extended_thin_wire_kernel(True)
    elif name in ("GD", "KH"):
        getattr(context, f"{name.lower()}_card")(*floats)
    else:
        getattr(context, f"{name.lower()}_card")(*ints, *floats)


def _grid(request: Card) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """An RP card's two coordinates at each of its points, the first running fastest."""
    first = request.floats[0] + request.floats[2] * np.arange(request.ints[1] or 1)
    second = request.floats[1] + request.floats[3] * np.arange(request.ints[2] or 1)
    return first[None].repeat(len(second), 0).ravel(), second.repeat(len(first))


def _pattern(result: Any, request: Card, over_ground: bool, detail: bool) -> Columns:
    theta, phi = _grid(request)
    columns = {"theta_deg": theta, "phi_deg": phi, "gain_dbi": np.array(result.get_gain_tot())}
    if detail:
        columns["gain_vertical_dbi"] = np.array(result.get_gain_vert())
        columns["gain_horizontal_dbi"] = np.array(result.get_gain_horiz())
    if over_ground:  # the engine leaves uninitialised memory below the horizon
        above = (theta <= 90.01) & (np.cos(np.radians(theta)) > -2e-4)
        columns = {name: values[above] for name, values in columns.items()}
    return columns


def _currents(result: Any, mhz: float) -> Columns:
    current, wavelength = np.array(result.get_current()), _MHZ_METRES / mhz
    tags = np.array(result.get_current_segment_tag())
    numbers = np.arange(1, len(tags) + 1)
    for tag in np.unique(tags[tags != 0]):
        numbers[tags == tag] = np.arange(1, np.count_nonzero(tags == tag) + 1)
    return {
        "tag": tags,
        "segment": numbers,
        "x_m": wavelength * np.array(result.get_current_segment_center_x()),
        "y_m": wavelength * np.array(result.get_current_segment_center_y()),
        "z_m": wavelength * np.array(result.get_current_segment_center_z()),
        "current_re": current.real,
        "current_im": current.imag,
        "current_mag": np.abs(current),
        "current_deg": np.degrees(np.angle(current)),
    }


def _surface_wave(result: Any, request: Card) -> Columns:
    """RP 1 gives the electric field on a cylinder, in spherical components."""
    z, degrees = _grid(request)
    rho, phi = request.floats[4], np.radians(degrees)
    theta = np.arctan2(rho, z)
    e_theta, e_phi, e_r = (np.array(getattr(result, f"get_e_{c}")()) for c in ("theta", "phi", "r"))
    outward = e_r * np.sin(theta) + e_theta * np.cos(theta)
    values = [
        outward * np.cos(phi) - e_phi * np.sin(phi),
        outward * np.sin(phi) + e_phi * np.cos(phi),
        e_r * np.cos(theta) - e_theta * np.sin(theta),
    ]
    return _field_columns("E", [rho * np.cos(phi), rho * np.sin(phi), z], values)


def _field_columns(kind: str, places: list[NDArray[Any]], values: list[NDArray[Any]]) -> Columns:
    columns = {"field": np.full(len(places[0]), kind)}
    columns |= {f"{axis}_m": place for axis, place in zip("xyz", places, strict=True)}
    for axis, value in zip("xyz", values, strict=True):
        columns |= {f"f{axis}_re": value.real, f"f{axis}_im": value.imag}
    return columns | {"magnitude": np.linalg.norm(values, axis=0)}
