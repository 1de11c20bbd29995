"""What the T and gamma matches share: an unbroken element, with a rod hanging below it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import ClassVar, Self

from necfold import theory
from necfold.antenna import drivers
from necfold.antenna.layout import Point, Rod, Wire, diameter_of, rod_of
from necfold.antenna.stock import Stock
from necfold.errors import NecfoldError
from necfold.models import rods
from necfold.models.case import (
    NOT_Z_IN,
    Bound,
    Case,
    Mark,
    Part,
    Terminals,
    check_jackets,
    classical_warning,
    through_capacitor,
)
from necfold.models.drivers.dipole import Straight
from necfold.notices import Notice, notice
from necfold.theory.line import CrossSection, cross_section
from necfold.theory.rod_match import MATCHES, Shape, classical_match, rod_match
from necfold.units import format_ohms

_LONGEST = 0.9  # wavelengths; at a whole wave, an arm is no longer anything like an open line


@lru_cache(maxsize=4096)
def _section(separation: float, rod: float, element: float) -> CrossSection:
    return CrossSection(*map(float, cross_section(separation, rod, element)))


@dataclass(frozen=True)
class RodMatch(Straight):
    arms: ClassVar[int]  # that have a rod
    rod_lengths: ClassVar[tuple[float, float]]  # the range of `corrected`, in wavelengths
    stoutest: ClassVar[float]  # and its greatest diameter
    separation: float
    rod_length: float
    rod_radius: float
    capacitor: float | None = None  # farads, on each arm

    @classmethod
    def of(cls, driven: drivers.RodMatch, wavelength: float, shared: Stock) -> Self:
        element = rod_of("driven", 0.0, driven, wavelength, shared)
        rod = driven.rod_diameter or diameter_of("driven", driven.diameter, shared.diameter)
        match = cls(
            *(element.length, element.radius, element.sections, element.jacket),
            driven.separation.metres(wavelength),
            driven.rod_length.metres(wavelength),
            rod.metres(wavelength) / 2,
            driven.capacitor and float(driven.capacitor),
        )
        check_jackets(match.separation, match.rod_radius + element.thickest, match.jacket)
        return match

    @property
    def span(self) -> tuple[float, float]:
        reach = self.rod_length / self.arms
        return reach - self.rod_length, reach

    @property
    def thickest(self) -> float:
        return max(self.element.thickest, self.rod_radius)

    @property
    def wires_sound(self) -> bool:
        return False

    def reach(self, axis: int) -> float:
        return self.separation if axis == 2 else 0.0

    def corners(self) -> list[Point]:
        """From the element down one strap, along the rod, and up the other."""
        (left, right), z = self.span, -self.separation
        return [(0.0, left, 0.0), (0.0, left, z), (0.0, right, z), (0.0, right, 0.0)]

    def wires(self, side: int = 1) -> list[Wire]:
        names, fed = ("driven.strap", "driven.rod", "driven.strap"), self.arms - 1
        loop = [
            self.wire(name, *ends, self.rod_radius, side, index == fed)
            for index, (name, ends) in enumerate(zip(names, pairwise(self.corners()), strict=True))
        ]
        # The element beside a T's rod has the rod's odd count too, so that their segments align.
        return [loop.pop(fed), *loop, *self.pieces(side, self.span, fed=self.arms == 2)]

    def marks(self) -> list[Mark]:
        _, left, right, top = self.corners()
        on_rod = (0.0, 0.7 * right[1], right[2])
        between = "between the straps' axes" if self.arms == 2 else "from the centre to the strap"
        found = [
            *super().marks(),
            Mark("driven.separation", self.separation, right, top, "between axes"),
            Mark("driven.rod_length", self.rod_length, left, right, between),
            Mark("driven.rod_diameter", 2 * self.rod_radius, on_rod, on_rod),
        ]
        for way in (1, -1)[: self.arms] if self.capacitor else ():
            at = (0.0, way * 0.2 * right[1], right[2])
            found.append(Mark("driven.capacitor", self.capacitor or 0.0, at, at))
        return found

    def check(self) -> None:
        if self.rod_length >= self.length * self.arms / 2:
            raise NecfoldError(
                "driven.rod_length: its strap is beyond the element's tip; shorten it"
            )
        if self.rod_length <= 2 * self.rod_radius:
            raise NecfoldError("driven.rod_length: it is under the rod's diameter; check the units")
        if self.separation >= self.length / 2:
            raise NecfoldError("driven.separation: it is over half the length; check the units")

    @cached_property
    def _beside(self) -> float:
        """The element's radius along the rod: the geometric mean, if it steps there."""
        if not self.sections:
            return self.radius
        tubes, reach = self.element.tubes, self.rod_length / self.arms
        ends = [min(y, reach) for y in accumulate((tube.length for tube in tubes), initial=0.0)]
        pairs = zip(pairwise(ends), tubes, strict=True)
        return math.exp(sum((b - a) * math.log(tube.radius) for (a, b), tube in pairs) / ends[-1])

    @cached_property
    def _shape(self) -> Shape:
        """In bare radii, which for a jacketed wire are those that give its capacitance."""
        rod, beside = (a * math.exp(self.factor(a)) for a in (self.rod_radius, self._beside))
        element, section = rods.uniform(self.element), _section(self.separation, rod, beside)
        sizes = element.length, element.radius, self.rod_length / self.arms, self.separation
        return Shape(self.arms, *sizes, rod, section, beside)

    def equivalent(self, model: str) -> Rod:
        """The bare element; but the textbooks thicken all of it to a_e."""
        element, shape = rods.uniform(self.element), self._shape
        if model == "corrected":
            return element
        a_e = float(theory.equivalent_radius(self.separation, shape.rod_radius, shape.beside))
        return element._replace(radius=a_e)

    def _wires_own(self, case: Case) -> list[complex]:
        """The ohms per metre of the rod, and of the element beside it."""
        metal = case.conductivity, case.frequency
        return [
            rods.wire_series(a, self.factor(a), *metal) for a in (self.rod_radius, self._beside)
        ]

    def _line_mode(self, case: Case) -> complex:
        """Z_t of one arm's rod, in ohms."""
        z0, length, series = (
            self._shape.section.z0,
            2 * self._shape.reach,
            sum(self._wires_own(case)),
        )
        return complex(theory.line_mode_impedance(z0, length, case.wavelength, 1.0, series))

    def terminals(self, case: Case, z: complex) -> Terminals:
        z0, alpha, _ = self._shape.section
        found = Terminals(z, z0, (1 + alpha) ** 2)
        if not case.real_wires:
            found = self._two_modes(case, found)
        if not self.capacitor:
            return found
        return through_capacitor(found, self.capacitor / self.arms, case.frequency)

    def _two_modes(self, case: Case, deck: Terminals) -> Terminals:
        dipole, alpha = self.equivalent(case.model), self._shape.section.alpha
        z_a, z_t = deck.z_in * dipole.scale, self._line_mode(case)
        if case.model == "corrected":
            if dipole.length > _LONGEST * case.wavelength:
                raise NecfoldError(
                    f"driven.length: model corrected cannot solve {self.title} over {_LONGEST} wl"
                    " long; check the frequency, or use model wire for a rough answer"
                )
            fed = rod_match(
                self._shape, z_a, case.wavelength, MATCHES[self.arms], *self._wires_own(case)
            )
            z_in, i_a, v_t, moment = map(complex, fed)
            v_t /= self.arms
        else:
            z_in = complex(classical_match(self.arms, z_a, z_t, alpha))
            i_a, v_t = 2 / (self.arms * (1 + alpha) * z_a), complex(1 / self.arms)
            moment = i_a * math.sqrt(self.arms / 2)  # which takes the power that Z_in does
        share = abs(moment) ** 2 * z_a.real / (1 / z_in).real if case.lossy else 1.0
        drive = moment * z_a / math.sqrt(dipole.scale)
        return Terminals(
            z_in, deck.z0, deck.step_up, z_a, z_t, dipole.radius, i_a, v_t, drive, share
        )

    def bounds(self, wavelength: float) -> dict[str, Bound]:
        shortest, longest = (size * wavelength for size in self.rod_lengths)
        thickest, diameter = max(self._beside, self.rod_radius), 2 * self._beside
        return {
            "driven.length": Bound(self.length, 0.42 * wavelength, 0.52 * wavelength),
            "driven.diameter": Bound(diameter, 0.0, self.stoutest * wavelength),
            "driven.separation": Bound(self.separation, 5 * thickest, 0.045 * wavelength),
            "driven.rod_length": Bound(self.rod_length, shortest, longest),
            "driven.rod_diameter": Bound(2 * self.rod_radius, diameter / 4, diameter),
        }

    def warnings(self, case: Case, terminals: Terminals) -> Iterator[Notice]:
        yield from rods.taper_notices(self.element, case.wavelength)
        if case.real_wires:
            yield notice(
                "unsound",
                "NEC-2 is unreliable for the real wires of {what}, often by 15% and at times by"
                " half; use model corrected",
                what=self.title,
            )
        elif case.model == "corrected":
            yield from self.outside_bounds(case.wavelength)
        else:
            yield classical_warning(self.title, self.textbook_error(case, terminals))

    def comments(self, case: Case) -> list[str]:
        sizes = (
            f"{self.sizes()} Rod: length {self.rod_length:.6g} m, diameter"
            f" {2 * self.rod_radius:.6g} m, {self.separation:.6g} m from the element between axes."
        )
        if not case.real_wires:
            named = zip("ABC", self._two_port(case), strict=True)
            return [
                sizes,
                f"Tag 1 is the element without its match, so the {NOT_Z_IN}. At this frequency:",
                "Z_in = A + B / (Z_a + C), in ohms",
                *(f"{name} = {format_ohms(value, 4)}" for name, value in named),
            ]
        if not self.capacitor:
            return [sizes, "These are the real wires, so the impedance at the source is Z_in."]
        ohms = format_ohms(-1j * self.arms / (2 * math.pi * case.frequency * self.capacitor), 3)
        return [sizes, f"The capacitor is not in the deck, so the {NOT_Z_IN}: add {ohms} ohm."]

    def _two_port(self, case: Case) -> tuple[complex, complex, complex]:
        """A, B and C. The match is linear, so three loads fix them."""
        loads = 25.0, 50.0, 100.0
        z1, z2, z3 = (self.terminals(case, load).z_in for load in loads)
        ratio = 2 * (z1 - z2) / (z2 - z3)  # which is (100 + C)/(25 + C)
        c = (100 - 25 * ratio) / (ratio - 1)
        b = (z1 - z2) * (25 + c) * (50 + c) / 25
        return z1 - b / (25 + c), b, c


class Tee(RodMatch):
    title = "a T match"
    arms = 2
    rod_lengths = (0.06, 0.35)
    stoutest = 0.011

    @property
    def orientation(self) -> str:
        return "The element is unbroken, and the T's rod hangs below it, fed at its centre."

    def parts(self, gap: float) -> list[Part]:
        rod, radius = (self.rod_length - gap) / 2, self.rod_radius
        return [
            Part("rod", rod, radius, 2, "from a terminal to its strap; leave more to adjust"),
            Part("strap", self.separation, radius, 2, "from the rod's axis to the element's"),
        ]


class Gamma(RodMatch):
    title = "a gamma match"
    arms = 1
    rod_lengths = (0.025, 0.15)
    stoutest = 0.009

    @property
    def orientation(self) -> str:
        return (
            "The element is unbroken, and the gamma rod hangs below one arm. The coax's braid goes"
            " to the element's centre, and its inner wire to the rod."
        )

    def gap(self, wavelength: float) -> float:
        return 0.0  # the source lies between the element and the rod

    def parts(self, gap: float) -> list[Part]:
        radius = self.rod_radius
        return [
            Part(
                "rod",
                self.rod_length,
                radius,
                1,
                "from the centre to its strap; leave more to adjust",
            ),
            Part("strap", self.separation, radius, 1, "from the rod's axis to the element's"),
        ]
