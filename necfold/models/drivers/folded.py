"""The folded dipole: an equivalent dipole in parallel with a line, or its real wires."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from necfold import theory
from necfold.antenna.drivers import FoldedDipole, check_gap
from necfold.antenna.layout import Jacket, Point, Rod, Wire, diameter_of, jacket_of
from necfold.antenna.stock import Stock
from necfold.errors import NecfoldError, located
from necfold.models.case import (
    ENDS_MATTER,
    NOT_Z_IN,
    Bound,
    Case,
    Driver,
    Mark,
    Part,
    Terminals,
    about,
    check_jackets,
    classical_warning,
)
from necfold.models.drivers.validity import CROWDED, Doubt, doubt_notices, nearest
from necfold.nec import guidelines
from necfold.notices import Notice, notice
from necfold.theory import crowding, ends, gap
from necfold.theory.insulation import bare_radius, jacket_inductance, twin_lead_factor
from necfold.theory.line import bipolar_coordinates, cross_section
from necfold.theory.loss import mode_impedances
from necfold.units import format_ohms


class Profile(NamedTuple):
    """All of a fold that does not depend on its length."""

    separation: float
    radius: float
    other_radius: float
    permittivity: float
    wires: int
    round_ends: bool
    jacket: Jacket | None


class Modes(NamedTuple):
    """What a profile makes of the two modes. Inductances are henries per metre, of insulation."""

    z0: float
    alpha: float
    a_e: float
    added: ends.Lengthening
    antenna_inductance: float
    line_inductance: float


class Series(NamedTuple):
    """The ohms per metre of metal and insulation in each mode."""

    antenna: complex
    line: complex


@lru_cache(maxsize=4096)
def modes_of(profile: Profile, corrected: bool) -> Modes:
    """`permittivity` describes the line mode whole, if it is given. A jacket then does the rest."""
    s, a1, a2, permittivity, count, round_ends, jacket = profile
    p1 = p2 = 0.0
    if jacket:
        p1, p2 = jacket.factor(a1), jacket.factor(a2)
    elif corrected:
        p1 = p2 = float(twin_lead_factor(s, a1, a2, permittivity))
    bare = (float(bare_radius(a1, p1)), float(bare_radius(a2, p2))) if jacket else (a1, a2)
    z0, alpha, a_e = map(float, cross_section(s, *bare, count))
    if count == 2 and not corrected:
        a_e = float(theory.equivalent_radius(s, *bare))
    factor, line_factor = (
        (p1 + alpha**2 * p2 / (count - 1)) / (1 + alpha) ** 2,
        p1 + p2 / (count - 1),
    )
    if not jacket:
        a_e *= math.exp(factor)
    if permittivity != 1:
        z0, line_factor = float(cross_section(s, a1, a2, count).z0) / math.sqrt(permittivity), 0.0
    added = ends.thin_lengthening(s, *bare, count, round_ends, ends.ENDS[count])
    added = ends.Lengthening(*(float(each) * corrected for each in added))
    henries = (float(jacket_inductance(each)) for each in (factor, line_factor))
    return Modes(z0, alpha, a_e, added, *henries)


@lru_cache(maxsize=4096)
def series_of(profile: Profile, corrected: bool, conductivity: float, frequency: float) -> Series:
    modes, omega = modes_of(profile, corrected), 2j * math.pi * frequency
    antenna, line = omega * modes.antenna_inductance, omega * modes.line_inductance
    if conductivity == math.inf:
        return Series(antenna, line)
    wires = (profile.separation, profile.radius, profile.other_radius)
    in_antenna, in_line = mode_impedances(*wires, conductivity, frequency, profile.wires)
    return Series(antenna + complex(in_antenna), line + complex(in_line))


def loading(z0: float, k: float, series: complex) -> complex:
    """The factor by which `series` ohms per metre raise a line's Z0 and its wavenumber k."""
    return cmath.sqrt(1 + series / (1j * k * z0)) if series else 1.0


def lay_out(driven: FoldedDipole, wavelength: float, shared: Stock) -> "Fold":
    fed = diameter_of("driven", driven.diameter, shared.diameter)
    other = driven.other_diameter or fed
    with located("driven", "."):
        check_gap(driven.separation, fed, other, wavelength)
    fold = Fold(
        driven.length.metres(wavelength),
        driven.separation.metres(wavelength),
        fed.metres(wavelength) / 2,
        other.metres(wavelength) / 2,
        driven.permittivity,
        driven.plane == "parallel",
        driven.ends == "round",
        driven.wires,
        jacket_of("driven", driven, wavelength, shared),
    )
    check_jackets(fold.separation, fold.radius + fold.other_radius, fold.jacket)
    return fold


@dataclass(frozen=True)
class Fold(Driver):
    title = "a folded dipole"
    separation: float
    radius: float
    other_radius: float
    permittivity: float = 1.0
    flat: bool = False  # in the plane of the elements; of two wires, the fed one is at the back
    round_ends: bool = False
    count: int = 2  # of long wires
    jacket: Jacket | None = None

    @cached_property
    def profile(self) -> Profile:
        sizes = self.separation, self.radius, self.other_radius
        return Profile(*sizes, self.permittivity, self.count, self.round_ends, self.jacket)

    @property
    def end_radius(self) -> float:
        """The ends are of the thinner stock."""
        return min(self.radius, self.other_radius)

    @property
    def thickest(self) -> float:
        return max(self.radius, self.other_radius)

    @property
    def half_width(self) -> float:
        """From its middle to an outer wire's axis."""
        return self.separation * (self.count - 1) / 2

    @property
    def bend_radius(self) -> float:
        """Of a round end's axis, or 0."""
        return self.half_width * self.round_ends

    @property
    def equal_wires(self) -> bool:
        return math.isclose(self.radius, self.other_radius, rel_tol=0.01)

    @property
    def orientation(self) -> str:
        if self.flat:
            fed = "at the back" if self.count == 2 else "in the middle"
            return (
                "The fold lies flat (plane parallel), in the plane of the elements, with the fed"
                f" wire {fed}."
            )
        rest = "" if self.count == 2 else ", and the fed wire on it"
        return (
            "The fold stands upright (plane perpendicular), at right angles to the boom, with one"
            f" wire each side of the boom's axis{rest}."
        )

    @property
    def wires_sound(self) -> bool:
        return self.equal_wires and self.permittivity == 1 and self.count == 2

    @property
    def wires_hold(self) -> bool:
        """Not once `corrected` allows for thick bends, which wire theory cannot see."""
        return self.wires_sound and 2 * self.thickest <= self.length * sum(ends.THICK) / 2

    @property
    def span(self) -> tuple[float, float]:
        return -self.length / 2, self.length / 2

    @property
    def standoff(self) -> float:
        if self.flat or self.count == 3:  # the fed wire is in the elements' plane
            return 0.0
        return float(ends.standoff(self.separation, modes_of(self.profile, True).a_e, ends.ENDS[2]))

    def reach(self, axis: int) -> float:
        return self.half_width if self.flat == (axis == 0) else 0.0

    def wires(self, side: int = 1) -> list[Wire]:
        return wires(self, side)

    def solved_wires(self, side: int) -> list[Wire]:
        """A flat fold lies one radius above the other elements, which changes nothing real.

        NEC-2's extended kernel can be wrong several times over where the axis of an end wire
        passes through the centre of a thinner wire's segment.
        """
        wires = self.wires(side)
        if not self.flat:
            return wires
        z = max(wire.radius * math.exp(wire.factor) for wire in wires)
        return [w._replace(start=(*w.start[:2], z), end=(*w.end[:2], z)) for w in wires]

    def marks(self) -> list[Mark]:
        return list(marks(self))

    def parts(self, gap: float) -> list[Part]:
        return parts(self, gap)

    def bounds(self, wavelength: float) -> dict[str, Bound]:
        return bounds(self, wavelength)

    def warnings(self, case: Case, terminals: Terminals) -> Iterator[Notice]:
        return warnings(self, case, terminals)

    def prefers_wires(self, case: Case) -> bool:
        return prefers_wires(self, case)

    def check(self) -> None:
        if 2 * self.half_width >= self.length:
            raise NecfoldError(
                "driven.separation: the fold's width exceeds the length; check the units of both"
            )

    @cached_property
    def _lengthening(self) -> ends.Lengthening:
        """What `corrected` adds to each mode."""
        thin = modes_of(self.profile, True).added
        rest = ends.other_lengthening(
            self.length, self.end_radius, self.round_ends, ends.ENDS[self.count]
        )
        return ends.Lengthening(thin.antenna + rest.antenna, thin.line + rest.line)

    def equivalent(self, model: str) -> Rod:
        corrected = model == "corrected"
        length = self.length + self._lengthening.antenna if corrected else self.length
        return Rod("driven", 0.0, length, modes_of(self.profile, corrected).a_e)

    def series(self, case: Case) -> complex:
        return self._series(case).antenna

    def _series(self, case: Case) -> Series:
        return series_of(self.profile, case.model == "corrected", case.conductivity, case.frequency)

    def slowing(self, case: Case) -> complex:
        index, z0 = (
            math.sqrt(self.permittivity),
            modes_of(self.profile, case.model == "corrected").z0,
        )
        return index * loading(z0, 2 * math.pi * index / case.wavelength, self._series(case).line)

    def _line_mode(self, case: Case) -> complex:
        """Z_t in ohms. Under `corrected` it takes in the feed gap's susceptance."""
        corrected, wavelength = case.model == "corrected", case.wavelength
        modes, slowing = modes_of(self.profile, corrected), self.slowing(case)
        length = self.length + self._lengthening.line if corrected else self.length
        z0 = modes.z0 * slowing / math.sqrt(self.permittivity)
        z_t = 1j * z0 * cmath.tan(math.pi * slowing * length / wavelength)
        if not corrected:
            return z_t
        sizes = self.length, modes.a_e, case.mesh.element, self.radius, self.separation
        siemens = float(gap.gap_susceptance(*sizes, wavelength, gap.FOLD_GAPS[self.count]))
        return z_t / (1 + 2j * siemens * z_t)

    def _width(self, case: Case) -> complex:
        """Z_w, the ohms that `corrected` adds to Z_a for the fold's width."""
        if case.model != "corrected":
            return 0j
        sizes = self.length, self.separation, modes_of(self.profile, True).a_e, case.wavelength
        return complex(ends.width_impedance(*sizes, self.round_ends, ends.ENDS[self.count]))

    def terminals(self, case: Case, z: complex) -> Terminals:
        z0, alpha, a_e, *_ = modes_of(self.profile, case.model == "corrected")
        step_up = (1 + alpha) ** 2
        if case.real_wires:
            return Terminals(z, z0, step_up)
        z_t, width = self._line_mode(case), self._width(case)
        # Neighbours that cancel most of the radiation cancel this part of it too.
        z_a = z + complex(max(width.real, -z.real / 2), width.imag)
        z_in = complex(theory.input_impedance(z_a, z_t, alpha))
        # The line mode takes power, and radiates none of it.
        share = (1 / z_a).real / step_up / (1 / z_in).real if case.lossy else 1.0
        i_a = 1 / ((1 + alpha) * z_a)
        return Terminals(
            z_in, z0, step_up, z, z_t, a_e, i_a, 0.5, i_a * z, share, z.real / z_a.real
        )

    def comments(self, case: Case) -> list[str]:
        sizes = (
            f"Fold: length {self.length:.6g} m and separation {self.separation:.6g} m between axes,"
            f" diameters {2 * self.radius:.6g} m (fed) and {2 * self.other_radius:.6g} m"
            f"{', three wires' * (self.count == 3)}{', round ends' * self.round_ends}."
        )
        if case.real_wires:
            tags = f"Tags 1 to {len(self.wires(case.mesh.side))} are the real loop"
            raised = " It is raised by its radius, out of line with other segments." * self.flat
            return [sizes, f"{tags}, so the impedance at the source is Z_in.{raised}"]
        corrected = case.model == "corrected"
        modes, z_a = modes_of(self.profile, corrected), "(Z_a + Z_w)" if corrected else "Z_a"
        length = self.length + self._lengthening.line * corrected
        lines = [
            sizes,
            f"Tag 1 is the equivalent dipole, of radius a_e = {modes.a_e:.6g} m, so the"
            f" {NOT_Z_IN}. At this frequency:",
            f"Z_in = 1 / (1 / (2 Z_t) + 1 / ({theory.step_up(modes.alpha):.6g} {z_a}))",
            f"Z_t = {format_ohms(self._line_mode(case), 3)} ohm, from j Z0 tan(k l / 2)"
            + " and the feed gap" * corrected,
            f"Z0 = {modes.z0:.6g} ohm, l = {length:.6g} m,"
            f" k = 2 pi sqrt({self.permittivity:g}) / wavelength",
        ]
        if corrected:
            lines.append(f"Z_w = {format_ohms(self._width(case), 3)} ohm, for the fold's width")
            lines.append("Tag 1 and l differ from the metal, to allow for the fold's ends.")
        if self.series(case):
            lines.append("LD 2 on tag 1 is the real wires' loss and insulation at this frequency.")
        return lines


_CHORDS = (8, 24)  # of a round end; NEC-2 takes fewer for a shorter fold
_FINEST_CHORD = 0.002  # of the fold's length


def wires(fold: "Fold", side: int) -> list[Wire]:
    """The long wires, with aligned segments, and then the ends."""
    fed, *others = _levels(fold)
    y = fold.length / 2 - fold.bend_radius
    # Beside round ends of thick tube, NEC-2 does best with segments of two diameters.
    count = min(side, int(y / (2 * fold.thickest)) | 1) if fold.round_ends else side
    ends = [_end(fold, other, side) for other in others]
    (tip, _), *_ = ends[0]

    def wire(name: str, start: Point, end: Point, radius: float, segments: int) -> Wire:
        return Wire(name, start, end, radius, segments, _factor(fold, radius))

    def along(name: str, half: float, level: float, radius: float, segments: int) -> Wire:
        return wire(name, _at(fold, -half, level), _at(fold, half, level), radius, segments)

    found = [along("driven", tip, fed, fold.radius, count)]
    found += [along("driven.other", y, level, fold.other_radius, count) for level in others]
    segments = 1 if fold.round_ends else _pieces(fold, fold.separation, side)
    for end, way in product(ends, (-1, 1)):
        corners = [_at(fold, way * at, level) for at, level in end]
        found += [wire("driven.end", a, b, fold.end_radius, segments) for a, b in pairwise(corners)]
    return found


def _levels(fold: "Fold") -> tuple[float, ...]:
    """Where each long wire lies across the fold, from the fed one."""
    s = fold.separation
    return (-s / 2, s / 2) if fold.count == 2 else (0.0, -s, s)


def _at(fold: "Fold", y: float, level: float) -> Point:
    return (level, y, 0.0) if fold.flat else (0.0, y, level)


def _pieces(fold: "Fold", length: float, side: int) -> int:
    """As many segments as match the long wires', but none under two radii."""
    slender = int(length / (guidelines.SLENDERNESS_EXTENDED * fold.thickest))
    return max(1, min(round(side * length / fold.length), slender))


def _end(fold: "Fold", other: float, side: int) -> list[tuple[float, float]]:
    """The (y, level) of each corner from the fed wire to another, at the end where y > 0."""
    fed, reach, y = _levels(fold)[0], fold.bend_radius, fold.length / 2
    if not reach:
        return [(y, fed), (y, other)]
    start, stop = math.asin(fed / reach), math.asin(other / reach)
    arc = reach * abs(stop - start)
    least, most = _CHORDS
    allowed = _pieces(fold, arc, round(1 / _FINEST_CHORD))
    count = max(min(max(_pieces(fold, arc, side), least), allowed, most), 2)
    angles = [start + (stop - start) * index / count for index in range(count + 1)]
    corners = [(math.cos(angle) * reach, math.sin(angle) * reach) for angle in angles]
    # Chords are shorter than their arc, so they bulge until they have its length.
    bulge = 1.0
    for _ in range(4):
        length = sum(math.hypot(bulge * (b - a), d - c) for (a, c), (b, d) in pairwise(corners))
        bulge *= (arc / length) ** 2
    inner = [(y - reach + bulge * out, level) for out, level in corners[1:-1]]
    return [(y - reach + bulge * reach * (fold.count == 3), fed), *inner, (y - reach, other)]


def _factor(fold: "Fold", radius: float) -> float:
    """P of its jacket, or of the round jacket that would give its line its permittivity."""
    if fold.jacket:
        return fold.jacket.factor(radius)
    if fold.permittivity == 1:
        return 0.0
    xi = float(sum(bipolar_coordinates(fold.separation, fold.radius, fold.other_radius))) / 2
    return min((1 - 1 / fold.permittivity) * xi, max(math.log(fold.separation / radius / 3), 0.0))


def marks(fold: "Fold") -> Iterator[Mark]:
    fed, other = _levels(fold)[0], _levels(fold)[-1]
    y = fold.length / 2 - fold.bend_radius
    ends = _at(fold, y, fed), _at(fold, y, other)
    yield Mark("driven.separation", fold.separation, *ends, "between axes")
    on_fed, on_other = (_at(fold, -fold.length / 4, level) for level in (fed, other))
    yield Mark("driven.diameter", 2 * fold.radius, on_fed, on_fed)
    if fold.other_radius != fold.radius:
        yield Mark("driven.other_diameter", 2 * fold.other_radius, on_other, on_other)


def parts(fold: "Fold", gap: float) -> list[Part]:
    """One bent piece where the stock allows, or else straight pieces and two ends."""
    reach, width = fold.bend_radius, fold.separation * (fold.count - 1)
    straight, end = fold.length - 2 * reach, math.pi * reach or width
    if fold.count == 2 and fold.other_radius == fold.radius:
        half = (straight - gap) / 2
        *bends, length = accumulate((half, end, straight, end, half))
        where = "where each bend begins and ends" if reach else "at the four corners"
        note = f"one piece from terminal to terminal, marked {where}"
        return [Part("fold", length, fold.radius, 1, note, tuple(bends), reach)]
    fed = fold.length if fold.count == 3 else straight
    joined = "joined to the long wires" + " and, at its middle, to the fed one" * (fold.count == 3)
    return [
        Part("fed wire", (fed - gap) / 2, fold.radius, 2, "from a terminal to an end"),
        Part("other wire", straight, fold.other_radius, fold.count - 1),
        Part("end", end, fold.end_radius, 2, joined, bend_radius=reach),
    ]


_THIN = 0.005  # wavelengths of diameter, up to which NEC-2 is sound at a bend
_WIDEST_TEXTBOOK = 0.05  # wavelengths
_WIRES_ERROR = 0.015  # the usual error of model wire, for thin wire


def bounds(fold: "Fold", wavelength: float) -> dict[str, Bound]:
    """Wide or thick folds were fitted near half a wave only, as were those of three wires."""
    size = fold.length / wavelength
    lengths, widest, thickest = (0.25, 0.75), 0.04, 0.004
    if fold.count == 3:
        lengths, widest = (0.40, 0.54), 0.035
    elif 0.39 <= size <= 0.55:
        widest, thickest = (0.09, 0.014) if fold.equal_wires else (0.06, 0.004)
    closest, farthest = (ratio * fold.thickest for ratio in ends.SLENDERNESS)
    thinner, thicker = (2 * fold.radius * ratio for ratio in ends.RATIO)
    found = {
        "driven.length": Bound(fold.length, lengths[0] * wavelength, lengths[1] * wavelength),
        "driven.separation": Bound(fold.separation, closest, min(farthest, widest * wavelength)),
        "driven.diameter": Bound(2 * fold.radius, 0.0, thickest * wavelength),
    }
    if not fold.equal_wires:
        most = min(thicker, thickest * wavelength)
        found["driven.other_diameter"] = Bound(2 * fold.other_radius, thinner, most)
    return found


def prefers_wires(fold: "Fold", case: Case) -> bool:
    """Where the line mode's coupling, which the two modes lack, outweighs NEC-2's own error.

    That coupling costs about half of s/x, for a neighbour or an image x away in the fold's own
    plane. Neighbours of an upright fold do not couple so, and its real wires do no better.
    """
    if fold.flat:
        distance = min((abs(rod.x) for rod in case.rods[:2]), default=math.inf)
    else:
        distance = 2 * case.height if case.ground and not case.vertical else math.inf
    rough = 1 + max(2 * fold.thickest / case.wavelength / _THIN - 1, 0.0) * 2
    return fold.separation / distance / 2 > _WIRES_ERROR * rough


def doubt(fold: "Fold", case: Case, terminals: Terminals) -> Doubt:
    """How far out its neighbours and the ground put Z_in, estimated without another solve."""
    over_ground, wavelength = case.ground and not case.vertical, case.wavelength
    if not (case.rods or over_ground):
        return Doubt()
    z_in, z_a, s = terminals.z_in, terminals.z_a, fold.separation / wavelength
    found = nearest(case, fold.length, math.sqrt(fold.radius * fold.separation))
    if case.real_wires:
        z_t = 1j * terminals.z0 * math.tan(math.pi * (fold.length / wavelength + s))
        y_a = terminals.step_up * (1 / z_in - 0.5 / z_t)
        return Doubt(abs(found.tips * z_in * y_a * y_a) / terminals.step_up)
    below = crowding.image(2 * case.height / wavelength) if over_ground else None
    across = found if fold.flat else below
    line = crowding.line_coupling(across, s, terminals.z0) if across and fold.count == 2 else 0j
    curve = found.curve + (below.curve if below else 0.0)
    width = crowding.WIDTH[fold.count] * curve * (s * (fold.count - 1)) ** 2
    gain = abs(z_in / (z_a * z_a)) / terminals.step_up  # a share of Z_in for each ohm of Z_a
    # Model corrected makes up what segments lack, but then differs so from NEC-2's real wires.
    compared = fold.wires_sound and 2 * fold.thickest <= _THIN * wavelength
    tips = abs(found.tips) if compared or case.model == "textbook" else 0.0
    return Doubt(gain * tips, abs(line * z_in / z_a), gain * width)


def warnings(fold: "Fold", case: Case, terminals: Terminals) -> Iterator[Notice]:
    crowded = doubt(fold, case, terminals)
    if case.real_wires:
        yield from _of_wires(fold, case.wavelength)
    elif case.model == "corrected":
        yield from fold.outside_bounds(case.wavelength)
    else:
        yield from _of_textbook(fold, case, terminals, crowded.total)
    yield from doubt_notices(case, crowded, fold.flat)


def _of_wires(fold: "Fold", wavelength: float) -> Iterator[Notice]:
    if not fold.equal_wires:
        yield notice(
            "unsound",
            "NEC-2 is unreliable for close wires of unequal diameters; use model corrected",
        )
    elif fold.count == 3:
        yield notice(
            "unsound",
            "NEC-2 is unreliable where three wires meet, often by 8% and at times by 20%; use model"
            " corrected",
        )
    elif 2 * fold.thickest > _THIN * wavelength:
        yield notice(
            "range",
            "NEC-2 is rough at the bends of tube this thick, often by 5% and at times by 15%"
            + "; use model corrected" * (not fold.flat),
        )
    if fold.permittivity != 1:
        how = "ignores permittivity beside" if fold.jacket else "takes permittivity for round"
        yield notice("range", f"model wire {how} jackets; for twin lead use model corrected")
    if fold.separation < 4 * fold.thickest:
        yield notice("range", "NEC-2 is rough for wires under two diameters apart")
    if fold.separation < guidelines.SHORTEST * wavelength:
        yield notice(
            "range", f"the fold's ends are under NEC-2's shortest segment, {guidelines.SHORTEST} wl"
        )


def _of_textbook(
    fold: "Fold", case: Case, terminals: Terminals, crowded: float
) -> Iterator[Notice]:
    if fold.separation > _WIDEST_TEXTBOOK * case.wavelength:
        yield notice(
            "range",
            "the separation, {size:.3g} wl, is over the transmission-line model's {most} wl;"
            " use model auto",
            size=fold.separation / case.wavelength,
            most=_WIDEST_TEXTBOOK,
        )
    if fold.separation < 4 * fold.thickest:
        yield notice("range", "the equivalent radius is rough for wires under two diameters apart")
    if fold.permittivity != 1 and not fold.jacket:
        yield notice(
            "range",
            "insulation slows the antenna mode too, which textbook ignores, so it tunes the fold"
            " several per cent too long; use model corrected",
        )
    elif fold.count == 3:
        error = math.hypot(fold.textbook_error(case, terminals), crowded)
        yield classical_warning("three wires", error)
    elif (error := fold.textbook_error(case, terminals)) > ENDS_MATTER:
        wording = f"the fold's ends change Z_in by {about(error)}, which textbook ignores"
        yield notice("ends", wording + "; use model corrected", error=error)
    elif crowded <= CROWDED and error + crowded > ENDS_MATTER:
        wording = f"the fold's ends and neighbours change Z_in by {about(error + crowded)}"
        yield notice("ends", wording + "; use model auto", error=error + crowded)
