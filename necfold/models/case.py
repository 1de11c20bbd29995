"""One antenna at one frequency, in metres and hertz: everything that a solve needs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from necfold.antenna.boom import Mount
from necfold.antenna.drivers import Hairpin
from necfold.antenna.feed import Feed
from necfold.antenna.ground import Ground
from necfold.antenna.layout import Jacket, Point, Rod, Wire
from necfold.errors import NecfoldError
from necfold.notices import Notice, notice
from necfold.theory.constants import Values
from necfold.theory.ends import tip_lengthening
from necfold.theory.gap import feed_gap
from necfold.units import C

NO_MODE = complex(math.nan, math.nan)


class Terminals(NamedTuple):
    """The input impedance, the working that led to it, and the state for 1 V at the terminals."""

    z_in: complex
    z0: float = math.nan
    step_up: float = 1.0
    z_a: complex = NO_MODE
    z_t: complex = NO_MODE
    a_e: float = math.nan
    i_a: complex = NO_MODE  # the antenna mode's current at the centre, on all conductors
    v_t: complex = NO_MODE  # the line mode's voltage there
    drive: complex = 1.0  # the volts on the deck's source
    share: float = 1.0  # of the input power, that the antenna mode takes
    directivity: float = 1.0  # the real driver's, over that of its equivalent dipole

    @property
    def i_t(self) -> complex:
        """The line mode's current: what the terminals carry beside their share of `i_a`."""
        y_in = 1 / self.z_in if self.z_in else complex(math.inf)
        return y_in - self.i_a / math.sqrt(self.step_up)

    @property
    def gain_db(self) -> float:
        """What is added to the deck's gains."""
        return 10 * math.log10(max(self.share * self.directivity, 1e-99))


class Bound(NamedTuple):
    """A size in metres, and the limits within which `corrected` was fitted, all else being held."""

    value: float
    low: float
    high: float


class Mark(NamedTuple):
    """A size to show: between two points, or called out at one if they are the same."""

    key: str  # as a study spells it
    value: float  # metres or farads
    start: Point
    end: Point
    measured: str = ""  # such as "between axes"


class Part(NamedTuple):
    """Stock to cut. Its `length`, and its `marks` for bends from one end, are along its axis."""

    name: str
    length: float
    radius: float
    number: int = 1
    note: str = ""
    marks: tuple[float, ...] = ()
    bend_radius: float = 0.0  # of the axis


NOT_Z_IN = "impedance at the source is Z_a, NOT the input impedance"
ENDS_MATTER = 0.05  # the share of Z_in beyond which the textbook model always warns
_SLACK = 0.05  # how far outside its bounds a size may lie before it is warned of


@dataclass(frozen=True)
class Driver(ABC):
    """A driven element in metres, centred on the origin and lying along y."""

    title: ClassVar[str]  # such as "a folded dipole"
    split: ClassVar[bool] = False  # whether its `element` is cut at the centre
    length: float
    if TYPE_CHECKING:  # each kind has it among its own fields

        @property
        def jacket(self) -> Jacket | None: ...

    @property
    @abstractmethod
    def thickest(self) -> float:
        """The greatest radius of its metal."""

    @property
    @abstractmethod
    def orientation(self) -> str:
        """How it is mounted, as a sentence for its builder."""

    @property
    @abstractmethod
    def wires_sound(self) -> bool:
        """Whether NEC-2 can solve its real wires, if only roughly."""

    @property
    def wires_hold(self) -> bool:
        """Whether NEC-2 on its real wires is a fair judge of it."""
        return self.wires_sound

    @abstractmethod
    def reach(self, axis: int) -> float:
        """How far its wires' axes lie from the origin along x (0) or z (2)."""

    @abstractmethod
    def wires(self, side: int = 1) -> list[Wire]:
        """Its real metal, with `side` segments along its length. The first is fed at its centre."""

    @abstractmethod
    def marks(self) -> list[Mark]:
        """Every size but its length, for a drawing."""

    @abstractmethod
    def parts(self, gap: float) -> list[Part]:
        """What to cut beside its `element`, for terminals `gap` apart."""

    @abstractmethod
    def equivalent(self, model: str) -> Rod:
        """The bare, uniform dipole that stands for it."""

    @abstractmethod
    def series(self, case: "Case") -> complex:
        """The ohms per metre that the equivalent dipole carries."""

    @abstractmethod
    def terminals(self, case: "Case", z: complex) -> Terminals:
        """From the impedance at the source of the case's deck."""

    @abstractmethod
    def check(self) -> None:
        """Refuse sizes that cannot be built."""

    @abstractmethod
    def bounds(self, wavelength: float) -> dict[str, Bound]:
        """The range of `corrected`, by study key."""

    @abstractmethod
    def warnings(self, case: "Case", terminals: Terminals) -> Iterator[Notice]:
        """Where it lies outside its model's range."""

    @abstractmethod
    def comments(self, case: "Case") -> list[str]:
        """For the deck: its sizes, and then how to get Z_in from the deck's result."""

    @property
    def element(self) -> Rod | None:
        """Its straight element, if it has one."""
        return None

    @property
    def span(self) -> tuple[float, float] | None:
        """Where along y its line mode begins and ends, if it has one."""
        return None

    @property
    def standoff(self) -> float:
        """How far above and below the other elements its antenna mode flows."""
        return 0.0

    def gap(self, wavelength: float) -> float:
        """How far apart `corrected` takes its terminals to be, along its metal."""
        return float(feed_gap(self.wires()[0].radius, wavelength))

    def with_hairpin(self, hairpin: Hairpin, wavelength: float) -> "Driver":
        raise NecfoldError(
            f'hairpin: it does not go on {self.title}; set driven.kind = "dipole", or remove it'
        )

    def solved_wires(self, side: int) -> list[Wire]:
        """What the `wire` model solves."""
        return self.wires(side)

    def prefers_wires(self, case: "Case") -> bool:
        """Whether its real wires are more accurate here than its equivalent dipole."""
        return False

    def among(self, rods: tuple[Rod, ...], model: str, segments: int) -> tuple[Rod, ...]:
        """The equivalent dipole and the uniform `rods`, as a two-mode model solves them."""
        dipole = self.equivalent(model)
        if model != "corrected":
            return (dipole, *rods)
        return (_corrected(dipole, 0.0, segments), *_all_corrected(rods, self.standoff, segments))

    def slowing(self, case: "Case") -> complex:
        """The line mode's wavenumber over that of free space."""
        return 1.0

    def line_current(self, case: "Case", terminals: Terminals, y: Values) -> Values:
        """The line mode's current on the fed conductor, within `span`. The rest carry it back."""
        angle = 2 * np.pi * self.slowing(case) * np.abs(y) / case.wavelength
        return terminals.i_t * np.cos(angle) - 1j * terminals.v_t / terminals.z0 * np.sin(angle)

    def outside_bounds(self, wavelength: float) -> Iterator[Notice]:
        outside = []
        for key, (value, low, high) in self.bounds(wavelength).items():
            if not low * (1 - _SLACK) <= value <= high * (1 + _SLACK):
                way, limit = ("under", low) if value < low else ("over", high)
                size = f"{key.removeprefix('driven.')} {value / wavelength:.3g} wl"
                outside.append(f"{size} is {way} {limit / wavelength:.3g}")
        if outside:
            wording = "outside the range of model corrected ({what}), so its error is not known"
            yield notice("range", wording, what=", ".join(outside))

    def textbook_error(self, case: "Case", terminals: Terminals) -> float:
        """How far `textbook` is from `corrected`, as a share, estimated without another solve."""
        solved = self.equivalent("textbook")
        (dipole,) = self.among((), "corrected", case.mesh.element)
        z, angle = terminals.z_a / solved.scale, math.pi * solved.length / case.wavelength
        # A dipole's resistance grows about as l cubed, and its reactance like an open line's.
        surge = 120 * (math.log(solved.length / dipole.radius) - 1.2)
        z += complex(3 * z.real, surge * angle) * (dipole.length / solved.length - 1)
        z += 120j * math.log(dipole.radius / solved.radius) * math.cos(angle)
        corrected = self.terminals(case._replace(model="corrected"), z).z_in
        return abs(terminals.z_in / corrected - 1) if 0 < abs(corrected) < math.inf else 1.0


def classical_warning(what: str, error: float) -> Notice:
    wording = f"the classical formula for {{what}} is off by {about(error)} here; use model auto"
    return notice("ends", wording, what=what, error=error)


def about(error: float) -> str:
    """Wording for an estimate that is given as the figure `error`."""
    return "over 100%" if error >= 1 else "about {error:.0%}" if error >= 0.02 else "a few per cent"


def check_jackets(separation: float, radii: float, jacket: Jacket | None) -> None:
    """Refuse parallel wires, whose `radii` add up to this, if they or their jackets overlap."""
    least = radii + 2 * (jacket.thickness if jacket else 0.0)
    if separation < least * (1 - 1e-9) or separation <= radii:
        raise NecfoldError(
            f"driven.separation: the wires{' or their jackets' * bool(jacket)} overlap; it is"
            f" measured between their axes, so make it more than {least * 1e3:.4g} mm"
        )


def through_capacitor(inner: Terminals, farads: float, frequency: float) -> Terminals:
    """The terminals as seen through a series capacitor."""
    z_in = inner.z_in - 1j / (2 * math.pi * frequency * farads)
    volts = inner.z_in / z_in
    return inner._replace(
        z_in=z_in, i_a=inner.i_a * volts, v_t=inner.v_t * volts, drive=inner.drive * volts
    )


@lru_cache(maxsize=256)
def _all_corrected(rods: tuple[Rod, ...], standoff: float, segments: int) -> tuple[Rod, ...]:
    return tuple([_corrected(rod, standoff, segments) for rod in rods])


@lru_cache(maxsize=4096)
def _corrected(rod: Rod, standoff: float, segments: int) -> Rod:
    """At its true distance from the driver's wires, and longer by what its segments lack."""
    length = rod.length + float(tip_lengthening(rod.length, rod.radius, segments))
    x = math.copysign(math.hypot(rod.x, standoff), rod.x)
    return Rod(rod.name, x, length, rod.radius, scale=rod.scale)


MODELS = ("textbook", "corrected", "wire")


class Mesh(NamedTuple):
    """Segment counts: each straight element, and the `wire` model's long wires."""

    element: int
    side: int


class Case(NamedTuple):
    model: str
    driver: Driver
    rods: tuple[Rod, ...]
    frequency: float
    design_frequency: float
    reference: float = 300.0
    conductivity: float = math.inf
    ground: Ground | None = None
    height: float = 0.0
    feed: Feed | None = None
    mesh: Mesh = Mesh(21, 41)
    engine: str = "pynec"
    boom: Mount | None = None

    @property
    def real_wires(self) -> bool:
        """Whether NEC solves the driver's own wires, rather than an equivalent dipole."""
        return self.model == "wire"

    @property
    def wavelength(self) -> float:
        return C / self.frequency

    @property
    def lossy(self) -> bool:
        return self.conductivity < math.inf

    @property
    def vertical(self) -> bool:
        return self.ground is not None and self.ground.polarisation == "vertical"

    @property
    def orientation(self) -> str:
        """How the driver is mounted, for its builder."""
        turned = " That is with the elements level: turn it all about the boom to stand them up."
        return self.driver.orientation + turned * self.vertical

    def with_length(self, length: float) -> "Case":
        """The same with the driven element at another length."""
        return self._replace(driver=replace(self.driver, length=length))
