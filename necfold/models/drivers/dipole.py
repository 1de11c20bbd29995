"""The plain dipole, with an optional hairpin across its terminals."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from necfold import theory
from necfold.antenna import drivers
from necfold.antenna.layout import Jacket, Point, Rod, Wire, rod_of
from necfold.antenna.stock import Stock
from necfold.errors import NecfoldError, located
from necfold.models import rods
from necfold.models.case import (
    ENDS_MATTER,
    NO_MODE,
    NOT_Z_IN,
    Bound,
    Case,
    Driver,
    Mark,
    Part,
    Terminals,
    about,
    classical_warning,
)
from necfold.models.drivers.validity import Doubt, doubt_notices, nearest
from necfold.nec import guidelines
from necfold.notices import Notice, notice
from necfold.theory import gap
from necfold.theory.ends import tip_lengthening
from necfold.theory.taper import Tube
from necfold.units import Length, format_ohms


@dataclass(frozen=True)
class Straight(Driver):
    radius: float  # of the tips
    sections: tuple[Tube, ...]
    jacket: Jacket | None

    @cached_property
    def element(self) -> Rod:
        return Rod("driven", 0.0, self.length, self.radius, self.sections, self.jacket)

    @property
    def thickest(self) -> float:
        return self.element.thickest

    def equivalent(self, model: str) -> Rod:
        return rods.uniform(self.element)

    def series(self, case: Case) -> complex:
        return rods.series(self.element, case)

    def marks(self) -> list[Mark]:
        point = (0.0, -self.length / 2 + self.element.tubes[-1].length / 2, 0.0)
        return [Mark("driven.diameter", 2 * self.radius, point, point)]

    def factor(self, radius: float) -> float:
        """P of its jacket, on a wire of this radius."""
        return self.jacket.factor(radius) if self.jacket else 0.0

    def wire(
        self, name: str, start: Point, end: Point, radius: float, side: int, fed: bool = False
    ) -> Wire:
        """With segments about as long as the element's, and an odd count if it is `fed`."""
        length = max(abs(b - a) for a, b in zip(start, end, strict=True))
        slender = int(length / (guidelines.SLENDERNESS_EXTENDED * self.thickest))
        count = max(1, min(round(side * length / self.length), slender))
        return Wire(
            name, start, end, radius, (count - 1) | 1 if fed else count, self.factor(radius)
        )

    def pieces(self, side: int, joints: Iterable[float], fed: bool = False) -> list[Wire]:
        """The element's wires between its steps and `joints`, from the one nearest its centre."""
        tubes = self.element.tubes
        steps = [*accumulate(tube.length for tube in tubes[:-1]), self.length / 2]
        cuts = {round(y / self.length, 9): y for y in (*steps, *(-y for y in steps), *joints)}
        found: list[Wire] = []
        for low, high in sorted(pairwise(sorted(cuts.values())), key=lambda ends: abs(sum(ends))):
            tube = next(t for t, y in zip(tubes, steps, strict=True) if abs(low + high) < 2 * y)
            ends = (0.0, low, 0.0), (0.0, high, 0.0)
            found.append(self.wire("driven", *ends, tube.radius, side, fed and not found))
        return found

    def sizes(self) -> str:
        """For a deck's comment."""
        tapered = " at the tips" * bool(self.sections)
        return f"Element: length {self.length:.6g} m, diameter {2 * self.radius:.6g} m{tapered}."


def lay_out(driven: drivers.Dipole, wavelength: float, shared: Stock) -> "SplitRod":
    rod = rod_of("driven", 0.0, driven, wavelength, shared)
    return SplitRod(rod.length, rod.radius, rod.sections, rod.jacket)


class Stub(NamedTuple):
    """A hairpin in metres. It is bare, and hangs below the element."""

    length: float
    separation: float
    radius: float


class Loop(NamedTuple):
    """A hairpin in ohms: its line, its stub, and the reactance that it shares with the dipole."""

    z0: float
    z_h: complex
    bridge: float


@lru_cache(maxsize=256)
def _line_impedance(separation: float, radius: float) -> float:
    return float(theory.line_impedance(separation, radius))


@dataclass(frozen=True)
class SplitRod(Straight):
    title = "a dipole"
    split = True
    hairpin: Stub | None = None

    def with_hairpin(self, hairpin: drivers.Hairpin, wavelength: float) -> "SplitRod":
        diameter = hairpin.diameter or Length.of(2 * self.radius, "m", wavelength)
        with located("hairpin", "."):
            drivers.check_gap(hairpin.separation, diameter, diameter, wavelength)
        length, separation = (
            hairpin.length.metres(wavelength),
            hairpin.separation.metres(wavelength),
        )
        return replace(self, hairpin=Stub(length, separation, diameter.metres(wavelength) / 2))

    @property
    def orientation(self) -> str:
        hairpin = " The hairpin hangs from its terminals, at right angles to the boom."
        return "The dipole is split at its centre, and insulated from the boom." + hairpin * bool(
            self.hairpin
        )

    @property
    def wires_sound(self) -> bool:
        return not self.hairpin

    def gap(self, wavelength: float) -> float:
        return self.hairpin.separation if self.hairpin else super().gap(wavelength)

    def reach(self, axis: int) -> float:
        return self.hairpin.length if self.hairpin and axis == 2 else 0.0

    def wires(self, side: int = 1) -> list[Wire]:
        if not self.hairpin:
            return self.pieces(side, (), fed=True)
        depth, y, radius = -self.hairpin.length, self.hairpin.separation / 2, self.hairpin.radius
        corners = (0.0, -y, 0.0), (0.0, -y, depth), (0.0, y, depth), (0.0, y, 0.0)
        legs = [self.wire("hairpin", corners[i], corners[i + 1], radius, side) for i in range(3)]
        return self.pieces(side, (-y, y), fed=True) + [leg._replace(factor=0.0) for leg in legs]

    def solved_wires(self, side: int) -> list[Wire]:
        """A tapered element is its uniform equivalent even here, as NEC-2 is wrong at steps."""
        rod = rods.uniform(self.element._replace(jacket=None))
        tips = float(tip_lengthening(rod.length, rod.radius, side)) if self.sections else 0.0
        return replace(self, length=rod.length + tips, radius=rod.radius, sections=()).wires(side)

    def marks(self) -> list[Mark]:
        if not self.hairpin:
            return super().marks()
        length, separation, radius = self.hairpin
        left, right = (0.0, -separation / 2, -length), (0.0, separation / 2, -length)
        top, middle = (0.0, separation / 2, 0.0), (0.0, -separation / 2, -length / 2)
        return [
            *super().marks(),
            Mark("hairpin.length", length, top, right, "from the element's axis to the short's"),
            Mark("hairpin.separation", separation, left, right, "between axes"),
            Mark("hairpin.diameter", 2 * radius, middle, middle),
        ]

    def parts(self, gap: float) -> list[Part]:
        if not self.hairpin:
            return []
        length, separation, radius = self.hairpin
        note = "one piece from terminal to terminal, marked at the two corners"
        bends = length, length + separation
        return [Part("hairpin", 2 * length + separation, radius, 1, note, bends)]

    def check(self) -> None:
        if self.hairpin and self.hairpin.separation >= self.length / 2:
            raise NecfoldError("hairpin.separation: it is over half the dipole; check the units")
        if self.hairpin and self.hairpin.length <= self.hairpin.radius + self.thickest:
            raise NecfoldError("hairpin.length: its short touches the dipole; make it longer")

    def _loop(self, case: Case, hairpin: Stub) -> Loop:
        length, separation, radius = hairpin
        z0 = _line_impedance(separation, radius)
        series = 2 * rods.wire_series(radius, 0.0, case.conductivity, case.frequency)
        z_h = complex(theory.line_mode_impedance(z0, 2 * length, case.wavelength, 1.0, series))
        if case.model != "corrected":
            return Loop(z0, z_h, 0.0)
        shared, own = gap.hairpin_reactances(*hairpin, self.thickest, case.wavelength, gap.HAIRPIN)
        return Loop(z0, z_h + 1j * float(own) + series * separation / 2, float(shared))

    def _gap(self, case: Case) -> float:
        """B, in siemens."""
        if case.model != "corrected":
            return 0.0
        sizes = self.length, self.thickest, case.mesh.element, self.thickest, math.inf
        return float(gap.gap_susceptance(*sizes, case.wavelength, gap.DIPOLE_GAP))

    def terminals(self, case: Case, z: complex) -> Terminals:
        rod = rods.uniform(self.element)
        if case.real_wires:
            return Terminals(z * rod.scale, drive=1 / math.sqrt(rod.scale))
        z_a = z * rod.scale
        z_in = arms = z_a / (1 + 1j * self._gap(case) * z_a)
        z0, z_h, volts, share = math.nan, NO_MODE, 1 + 0j, 1.0
        if self.hairpin:
            z0, z_h, bridge = self._loop(case, self.hairpin)
            z_in = complex(gap.hairpin_impedance(arms, z_h, bridge))
            in_arms = (1 - (1 - 1j * bridge / z_in) * z_in / z_h) / z_in
            volts = in_arms * arms
            share = abs(in_arms) ** 2 * arms.real / (1 / z_in).real if case.lossy else 1.0
        drive = volts / math.sqrt(rod.scale)
        return Terminals(z_in, z0, 1.0, z_a, z_h, rod.radius, volts / z_a, NO_MODE, drive, share)

    def bounds(self, wavelength: float) -> dict[str, Bound]:
        if not self.hairpin:
            return {
                "driven.length": Bound(self.length, 0.25 * wavelength, 0.75 * wavelength),
                "driven.diameter": Bound(2 * self.thickest, 0.0, 0.014 * wavelength),
            }
        length, separation, radius = self.hairpin
        return {
            "driven.length": Bound(self.length, 0.41 * wavelength, 0.51 * wavelength),
            "driven.diameter": Bound(2 * self.thickest, 0.0, 0.012 * wavelength),
            "hairpin.length": Bound(length, 0.7 * separation, 0.1 * wavelength),
            "hairpin.separation": Bound(separation, 5 * radius, 0.04 * wavelength),
        }

    def warnings(self, case: Case, terminals: Terminals) -> Iterator[Notice]:
        yield from rods.taper_notices(self.element, case.wavelength)
        if case.model == "corrected":
            yield from self.outside_bounds(case.wavelength)
        elif case.real_wires and self.hairpin:
            wording = "NEC-2 is unreliable for a hairpin's small loop; use model corrected"
            yield notice("unsound", wording)
        elif self.hairpin:
            yield classical_warning("a hairpin", self.textbook_error(case, terminals))
        elif not case.real_wires and (error := self.textbook_error(case, terminals)) > ENDS_MATTER:
            wording = f"the dipole's tips and feed gap change Z_in by {about(error)}"
            yield notice("ends", wording + ", which textbook ignores; use model auto", error=error)
        if case.model != "corrected" and not self.hairpin:
            tips = nearest(case, self.length, self.radius).tips
            yield from doubt_notices(case, Doubt(abs(tips / terminals.z_in)))

    def comments(self, case: Case) -> list[str]:
        lines, scale = [self.sizes()], rods.uniform(self.element).scale
        if self.hairpin:
            length, separation, radius = self.hairpin
            lines[0] += (
                f" Hairpin: length {length:.6g} m, separation {separation:.6g} m, diameter"
                f" {2 * radius:.6g} m."
            )
        z = "Z" if scale == 1 else f"{scale:.6g} Z"
        if scale != 1 and (case.real_wires or not self.hairpin):
            lines.append(f"The taper is a uniform equivalent, so the {NOT_Z_IN}.")
        if case.real_wires or (case.model == "textbook" and not self.hairpin):
            return [*lines, f"With Z the impedance at the source, Z_in = {z}."]
        arms = f"1 / (1 / ({z}_a) + j B), with B = {self._gap(case):.6g} S for the feed gap"
        if not self.hairpin:
            return [*lines, f"With Z_a the impedance at the source, Z_in = {arms}."]
        loop = self._loop(case, self.hairpin)
        return [
            *lines,
            f"The hairpin is not in the deck, so the {NOT_Z_IN}. At this frequency:",
            "Z_in = j X + 1 / (1 / (Z_d - j X) + 1 / Z_h)",
            f"Z_d = {arms}",
            f"Z_h = {format_ohms(loop.z_h, 3)} ohm, and X ="
            f" {loop.bridge:.3f} ohm for the source between its legs",
        ]
