"""Starting points: a lone driver, a Yagi of any length, and the published NBS and DL6WU designs."""

import math
from contextlib import suppress
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from necfold import theory
from necfold.antenna.boom import Boom
from necfold.antenna.drivers import Dipole, Driven, GammaMatch, TeeMatch
from necfold.antenna.elements import MAX_DIRECTORS
from necfold.antenna.feed import Feed
from necfold.antenna.layout import Rod
from necfold.antenna.value import Size, read_diameter, read_frequency
from necfold.design.sizes import (
    DRIVER_LENGTH,
    Scale,
    commented,
    draft,
    new_fold,
    resized,
    size_of,
    usual_reference,
)
from necfold.design.tuner import matched_by
from necfold.design.tuning.matches import MATCHED_VSWR, Range, matched, resonant, within_range
from necfold.design.tuning.trials import solve_whole
from necfold.errors import NecfoldError, choose, located
from necfold.models.solution import notices_of
from necfold.nec import engine
from necfold.nec.deck import Deck, card
from necfold.study.study import Study, wavelength_of, written_case
from necfold.units import METRES, C, parse_count

USUAL_DIAMETER = 0.003
_REFLECTOR_GAP = 0.2

# P. Viezbicke, NBS Technical Note 688, by boom length: the reflector, the directors' spacing and
# the directors. The reflector is 0.2 behind the driven element.
NBS_DIAMETER = 0.0085
NBS = {
    "nbs-0.4": (0.482, 0.2, [0.442]),
    "nbs-0.8": (0.482, 0.2, [0.428, 0.424, 0.428]),
    "nbs-1.2": (0.482, 0.25, [0.428, 0.420, 0.420, 0.428]),
    "nbs-2.2": (0.482, 0.2, [0.432, 0.415, 0.407, 0.398, *[0.390] * 4, 0.398, 0.407]),
    "nbs-3.2": (0.482, 0.2, [0.428, 0.420, 0.407, 0.398, 0.394, 0.390, *[0.386] * 9]),
    "nbs-4.2": (0.475, 0.308, [0.424, 0.424, 0.420, 0.407, 0.403, 0.398, 0.394, *[0.390] * 6]),
}
# DL6WU's long Yagis: the gap before each director, and for each diameter the four constants of
# director n's length, (K1 − K2 ln n)(1 − K3 exp(−K4 n)).
LONG, FEWEST = 8, 4  # elements: the fewest that his rules are meant for, and that they suit
_DL6WU_GAPS = (0.075, 0.180, 0.215, 0.250, 0.280, 0.300, 0.315, 0.330, 0.345, 0.360, 0.375, 0.390)
_DL6WU_LAST_GAP = 0.400
_DL6WU_CURVES = {
    0.001: (0.4711, 0.018, 0.08398, 0.965),
    0.003: (0.462, 0.01941, 0.08543, 0.9697),
    0.005: (0.4538, 0.02117, 0.0951, 1.007),
    0.007: (0.4491, 0.02274, 0.08801, 0.9004),
    0.010: (0.4421, 0.02396, 0.1027, 1.038),
    0.015: (0.4358, 0.02558, 0.1149, 1.034),
    0.020: (0.4268, 0.02614, 0.1112, 1.036),
}
# Shorter Yagis of the usual diameter, by their number of elements: the gaps, then the lengths.
# Each came from a local search in NEC-2 for gain, with 50 ohm at a straight driver. For 1% either
# way it keeps a VSWR of 1.4, and a front-to-back ratio of 10, 15, 15, and then 18 dB.
_SHORT = {
    2: ((0.179,), (0.498,)),
    3: ((0.25, 0.211), (0.496, 0.413)),
    4: ((0.236, 0.237, 0.227), (0.504, 0.447, 0.443)),
    5: ((0.23, 0.136, 0.274, 0.26), (0.495, 0.451, 0.449, 0.431)),
    6: ((0.131, 0.1, 0.237, 0.35, 0.262), (0.498, 0.455, 0.449, 0.443, 0.436)),
    7: ((0.217, 0.136, 0.248, 0.291, 0.181, 0.226), (0.49, 0.454, 0.447, 0.421, 0.427, 0.429)),
}


class Stick(NamedTuple):
    x: float
    length: float


def nbs(name: str, diameter: float) -> list[Stick]:
    reflector, gap, directors = NBS[name]
    ahead = (Stick(gap * n, length) for n, length in enumerate(directors, 1))
    return _recut([Stick(-_REFLECTOR_GAP, reflector), *ahead], NBS_DIAMETER, diameter)


def short(count: int, diameter: float) -> list[Stick]:
    """A Yagi of under `LONG` elements, for 50 ohm at a straight driver or 200 at a fold."""
    (behind, *gaps), lengths = _SHORT[count]
    return _recut(list(map(Stick, [-behind, *accumulate(gaps)], lengths)), USUAL_DIAMETER, diameter)


def dl6wu(count: int, diameter: float) -> list[Stick]:
    """For about the same impedance. Wire too thin for his curves is recut from the thinnest."""
    nearest = max(diameter, min(_DL6WU_CURVES))
    return _recut(_dl6wu(count, nearest), nearest, diameter)


def _dl6wu(count: int, diameter: float) -> list[Stick]:
    layout = [Stick(-_REFLECTOR_GAP, (1 - 20 / (186.8769 * math.log(2 / diameter) - 320)) / 2)]
    gaps = [*_DL6WU_GAPS, *[_DL6WU_LAST_GAP] * count][: count - 2]
    for n, x in enumerate(accumulate(gaps), 1):
        lengths = [
            (k1 - k2 * math.log(n)) * (1 - k3 * math.exp(-k4 * n))
            for k1, k2, k3, k4 in _DL6WU_CURVES.values()
        ]
        layout.append(Stick(x, float(np.interp(diameter, list(_DL6WU_CURVES), lengths))))
    return layout


def _recut(layout: list[Stick], old: float, new: float) -> list[Stick]:
    """Elements of another diameter, each with the self-reactance that it had."""
    from scipy.optimize import brentq

    @cache
    def recut(length: float) -> float:
        wanted = _reactance(length, old)
        return float(brentq(lambda trial: _reactance(trial, new) - wanted, 0.25, 0.6, xtol=1e-6))

    return layout if old == new else [Stick(x, recut(length)) for x, length in layout]


def _reactance(length: float, diameter: float) -> float:
    cards = (
        card("GW", 1, 15, 0, -length / 2, 0, 0, length / 2, 0, diameter / 2),
        card("GE"),
        card("EK"),
        card("EX", 0, 1, 8, 0, 1),
        card("FR", 0, 1, 0, 0, C / 1e6),
        card("XQ"),
    )
    (z,) = next(engine.solve(Deck(cards))).impedances.values()
    return z.imag


DESIGNS = ("yagi", "dipole", *NBS, "dl6wu")

_COUNTS = {"yagi": 3, "dl6wu": 10}
_DIAMETERS = (1e-6, 0.02)  # wavelengths
_HEAVIEST = 0.025  # metres: the thickest tube that is chosen unasked
_NEAR_ENOUGH = 1.15  # a VSWR for which a published design is left as it is
_UNDER_HAIRPIN = 35.0  # ohms, at a dipole that is to have a hairpin
_FIRST_GAP = "directors.1.spacing"
# The sizes that set the impedance and hardly touch the gain, with the share that each may move.
_PAIR_TRIMS = {"reflector.spacing": 0.4}
_TRIMS = {"directors.1.length": 0.08, _FIRST_GAP: 0.3}
_DL6WU_TRIMS = {"directors.2.spacing": 0.35, "directors.1.length": 0.06}


class _Driver(NamedTuple):
    title: str
    ohms: float  # the reference that it is made for
    match: str = "none"  # of `tune`


_DRIVERS = {
    "folded": _Driver("folded dipole", 200),
    "round": _Driver("folded dipole with round ends", 200),
    "dipole": _Driver("straight dipole", 50),
    "hairpin": _Driver("dipole with a hairpin", 50, "hairpin"),
    "tee": _Driver("T match", 200, "capacitor"),
    "gamma": _Driver("gamma match", 50, "capacitor"),
}


def init(
    design: str = "yagi",
    frequency: str = "146 MHz",
    *,
    diameter: Size | None = None,
    elements: int | None = None,
    driver: str = "folded",
    boom: Size | Boom | None = None,
) -> Study:
    """A design at `frequency`, tuned and matched.

    `design` is "dipole", "nbs-0.4" to "nbs-4.2" by boom length, or "yagi" or "dl6wu" with any
    number of `elements` (default 3 and 10). Every element is of `diameter`; a design made for
    another has each one recut to keep its reactance. `driver` is "folded", "round" (a fold with
    round ends), "dipole", "hairpin", "tee" or "gamma". `boom` is a metal boom's diameter, which
    "square" and "insulated" may follow.
    """
    with located("design"):
        design = choose(design, DESIGNS)
    with located("driver"):
        driver = choose(driver, _DRIVERS)
    with located("frequency"):
        wavelength = C / read_frequency(frequency)
    with located("elements"):
        count = _count(design, elements)
    with located("boom"):
        boom = _boom(boom)
    with located("diameter"):
        stock, unit = _stock(diameter, wavelength)
    scale = Scale(unit, wavelength, finest=1e-4)
    thickness = NBS_DIAMETER if design in NBS and not diameter else stock / wavelength
    title, sticks = _layout(design, count, thickness)
    radius = thickness * wavelength / 2
    rods = [Rod("", x * wavelength, size * wavelength, radius) for x, size in sticks]
    through = 2 * boom.mount(wavelength).radius if boom else 0.0
    study = draft(_new_driver(driver, stock, through, scale), rods, scale).replace(boom=boom)
    study, notes = _matched(study, design, _DRIVERS[driver])
    return commented(study, [f"{title} Its driver is a {_DRIVERS[driver].title}.", *notes])


def _count(design: str, elements: int | None) -> int:
    if elements is None:
        return _COUNTS.get(design, 0)
    if design not in _COUNTS:
        raise NecfoldError(f"{design} has a fixed number; leave it out, or choose yagi or dl6wu")
    if not 2 <= (count := parse_count(elements)) <= MAX_DIRECTORS + 2:
        raise NecfoldError(f"give 2 to {MAX_DIRECTORS + 2}, or choose dipole for one alone")
    return count


def _boom(given: Size | Boom | None) -> Boom | None:
    """A boom from its diameter, with any words for its shape and mounting."""
    if given is None or isinstance(given, Boom):
        return given
    keys = {"round": "shape", "square": "shape"}
    keys |= dict.fromkeys(("bonded", "insulated", "clear"), "mounting")
    words = str(given).replace(", ", " ").lower().split()
    size = " ".join(word for word in words if word not in keys)
    return Boom(size or None, **{keys[word]: word for word in words if word in keys})


def _stock(diameter: Size | None, wavelength: float) -> tuple[float, str]:
    """The elements' diameter in metres, and the unit to write sizes in."""
    if diameter is None:
        return min(float(f"{USUAL_DIAMETER * wavelength:.1g}"), _HEAVIEST), "mm"
    size, (low, high) = read_diameter(diameter), _DIAMETERS
    if not low <= (thickness := size.metres(wavelength) / wavelength) <= high:
        raise NecfoldError(f"{size} is {thickness:.2g} wl; a design takes {low:g} to {high:g} wl")
    return size.metres(wavelength), size.unit if size.unit in METRES else "mm"


def _layout(design: str, count: int, diameter: float) -> tuple[str, list[Stick]]:
    if design == "dipole":
        return "A driven element alone.", []
    if design in NBS:
        title = f"The {design[4:]} wl Yagi of NBS Technical Note 688 (P. Viezbicke)."
        return title, nbs(design, diameter)
    if _is_dl6wu(design, count):
        return f"A Yagi of {count} elements by DL6WU's rules.", dl6wu(count, diameter)
    too_few = ", which is too few for DL6WU's rules" * (design == "dl6wu")
    return f"A Yagi of {count} elements{too_few}.", short(count, diameter)


def _is_dl6wu(design: str, count: int) -> bool:
    return count >= (FEWEST if design == "dl6wu" else LONG)


def _new_driver(name: str, stock: float, boom: float, scale: Scale) -> Driven:
    """A driver of this stock, to be tuned, whose wires clear a boom of this diameter."""
    length, diameter = scale.length(DRIVER_LENGTH * scale.wavelength), scale.diameter(stock / 2)
    if name in ("folded", "round"):
        ends = "round" if name == "round" else "square"
        return new_fold(Rod("", 0, 0, stock / 2), scale, boom=boom, ends=ends)
    if name in ("dipole", "hairpin"):
        return Dipole(length, diameter)
    separation = scale.stock(max(0.007 * scale.wavelength, 3 * stock, 0.6 * (boom + 2 * stock)))
    kind, rod = (TeeMatch, 0.12) if name == "tee" else (GammaMatch, 0.06)
    return kind(length, scale.length(separation), scale.length(rod * scale.wavelength), diameter)


def _matched(study: Study, design: str, driver: _Driver) -> tuple[Study, list[str]]:
    """The study matched to a usual line, and what a reader should know of how."""
    study = within_range(study.replace(reference=driver.ohms))
    if driver.match == "capacitor":
        bare = resonant(study.with_values({"driven.kind": "dipole"}))
        study = study.with_values({"driven.length": bare["driven.length"]})
        return matched_by(study, driver.match).study, []
    if design in _COUNTS:
        published = _is_dl6wu(design, len(study.antenna.directors) + 2)
        ohms = _UNDER_HAIRPIN if driver.match == "hairpin" else driver.ohms
        before, study = study, _trimmed(study.replace(reference=ohms), published)
        notes = [
            f"{key} was changed from DL6WU's {before[key]}, to suit this driver."
            for key in (_FIRST_GAP, *_DL6WU_TRIMS)
            if published and before[key] != study[key]
        ]
    else:
        study, notes = resonant(study), []
    z_in = solve_whole(written_case(study)).z_in
    low = z_in.real * _NEAR_ENOUGH < 50
    if driver.match == "hairpin" or (design in NBS and low and driver.ohms == 50):
        study = study.replace(reference=50 if low else 200)  # it can only raise the resistance
        notes += ["A hairpin raises its low resistance."] * (driver.match != "hairpin")
        return matched_by(study, "hairpin").study, notes
    return (study, notes) if design in _COUNTS else _with_transformer(study, z_in)


def _trimmed(study: Study, published: bool) -> Study:
    """Matched by the driver's length and by its neighbours, which are kept clear of it."""
    wavelength = wavelength_of(study)

    def about(key: str, share: float) -> Range:
        metres = size_of(study, key).metres(wavelength)
        return Range(metres * (1 - share), metres * (1 + share))

    def vswr(trial: Study) -> float:
        return solve_whole(written_case(trial)).vswr

    for _ in range(8 * published):  # his first director stands close, for a narrow driver
        if all(each.kind != "crowded" for each in notices_of(solve_whole(written_case(study)))):
            break
        study = resized(study, {_FIRST_GAP: about(_FIRST_GAP, 0.12).high}, 1e-3)
    with suppress(NecfoldError):  # a close director can leave no resonance until it is trimmed
        study = resonant(study)
    trims = _DL6WU_TRIMS if published else _TRIMS if study.antenna.directors else _PAIR_TRIMS
    for key, share in trims.items():
        if vswr(study) > (_NEAR_ENOUGH if published else MATCHED_VSWR):
            ranges = {"driven.length": about("driven.length", 0.12), key: about(key, share)}
            study = min(study, matched(study, ranges, local=True), key=vswr)
    return study


def _with_transformer(study: Study, z_in: complex) -> tuple[Study, list[str]]:
    """On the best of the usual lines, with a quarter wave of 75 ohm line if that does better."""
    study = study.replace(reference=usual_reference(z_in))
    if theory.vswr(z_in, study.reference) <= max(_NEAR_ENOUGH, theory.vswr(75**2 / z_in, 50)):
        return study, []
    feed = Feed(length=f"{Feed().velocity_factor / 4:g} wl", impedance=75)
    note = f"A quarter wave of 75 ohm cable brings its {z_in.real:.0f} ohm near to 50 at the radio."
    return study.replace(feed=feed), [note]
