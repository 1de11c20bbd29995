"""Starting points: a lone driver, a Yagi of any length, and the published NBS and DL6WU designs."""

from contextlib import suppress
from typing import NamedTuple

from necfold import theory
from necfold.antenna.boom import Boom
from necfold.antenna.drivers import Dipole, Driven, GammaMatch, TeeMatch
from necfold.antenna.elements import MAX_DIRECTORS
from necfold.antenna.feed import Feed
from necfold.antenna.layout import Rod
from necfold.antenna.value import Size, read_diameter, read_frequency
from necfold.design.drafts import layouts
from necfold.design.drafts.template import (
    DRIVER_LENGTH,
    commented,
    draft,
    new_fold,
    usual_reference,
)
from necfold.design.matching import (
    MATCHED_VSWR,
    Range,
    matched,
    resonant,
    solve_trial,
    within_range,
)
from necfold.design.sizes import Scale, resized, size_of
from necfold.design.tuner import matched_by
from necfold.errors import NecfoldError, choose, located
from necfold.models.solution import notices_of
from necfold.study.study import Study, wavelength_of, written_case
from necfold.units import METRES, C, parse_count

DESIGNS = ("yagi", "dipole", *layouts.NBS, "dl6wu")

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
    thickness = (
        layouts.NBS_DIAMETER if design in layouts.NBS and not diameter else stock / wavelength
    )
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
        return min(float(f"{layouts.USUAL_DIAMETER * wavelength:.1g}"), _HEAVIEST), "mm"
    size, (low, high) = read_diameter(diameter), _DIAMETERS
    if not low <= (thickness := size.metres(wavelength) / wavelength) <= high:
        raise NecfoldError(f"{size} is {thickness:.2g} wl; a design takes {low:g} to {high:g} wl")
    return size.metres(wavelength), size.unit if size.unit in METRES else "mm"


def _layout(design: str, count: int, diameter: float) -> tuple[str, list[layouts.Stick]]:
    if design == "dipole":
        return "A driven element alone.", []
    if design in layouts.NBS:
        title = f"The {design[4:]} wl Yagi of NBS Technical Note 688 (P. Viezbicke)."
        return title, layouts.nbs(design, diameter)
    if _is_dl6wu(design, count):
        return f"A Yagi of {count} elements by DL6WU's rules.", layouts.dl6wu(count, diameter)
    too_few = ", which is too few for DL6WU's rules" * (design == "dl6wu")
    return f"A Yagi of {count} elements{too_few}.", layouts.short(count, diameter)


def _is_dl6wu(design: str, count: int) -> bool:
    return count >= (layouts.FEWEST if design == "dl6wu" else layouts.LONG)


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
        return matched_by(study, driver.match)[0], []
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
    z_in = solve_trial(written_case(study)).z_in
    low = z_in.real * _NEAR_ENOUGH < 50
    if driver.match == "hairpin" or (design in layouts.NBS and low and driver.ohms == 50):
        study = study.replace(reference=50 if low else 200)  # it can only raise the resistance
        notes += ["A hairpin raises its low resistance."] * (driver.match != "hairpin")
        return matched_by(study, "hairpin")[0], notes
    return (study, notes) if design in _COUNTS else _with_transformer(study, z_in)


def _trimmed(study: Study, published: bool) -> Study:
    """Matched by the driver's length and by its neighbours, which are kept clear of it."""
    wavelength = wavelength_of(study)

    def about(key: str, share: float) -> Range:
        metres = size_of(study, key).metres(wavelength)
        return Range(metres * (1 - share), metres * (1 + share))

    def vswr(trial: Study) -> float:
        return solve_trial(written_case(trial)).vswr

    for _ in range(8 * published):  # his first director stands close, for a narrow driver
        if all(each.kind != "crowded" for each in notices_of(solve_trial(written_case(study)))):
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
