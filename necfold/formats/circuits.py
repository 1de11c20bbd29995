"""Loads, lines, networks and current sources, as NEC-2's cards for one frequency (MHz)."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from necfold.nec.deck import DIGITS, Card, card
from necfold.nec.geometry import Structure
from necfold.units import C

SHORT = 1e-3  # ohms: a network is given by admittances, so its short circuit cannot be 0
OPEN = 1e10
AT_ONE_VOLT = "its current source was solved as one of 1 V, so currents and fields are for 1 V"


class NecPort(NamedTuple):
    """A segment that takes a source, load or network, named by its tag and number."""

    tag: int
    segment: int


def wavelength(mhz: float) -> float:
    return C / (mhz * 1e6)


def _s(mhz: float) -> complex:
    """The Laplace variable, s = jω."""
    return 2j * math.pi * mhz * 1e6


class FixedImpedance(NamedTuple):
    """R + jX, the same at every frequency."""

    ohms: complex

    def impedance(self, _: float) -> complex:
        return self.ohms


class Rlc(NamedTuple):
    """R, L and C in "series" or "parallel", or a "trap": R and L in series, across C.

    A part of value 0 is absent. R holds at `mhz`, if that is given, and follows the skin effect.
    """

    circuit: str
    ohms: float
    henries: float
    farads: float
    mhz: float = 0.0

    def resistance(self, mhz: float) -> float:
        return self.ohms * math.sqrt(mhz / self.mhz) if self.mhz > 0 else self.ohms

    def impedance(self, mhz: float) -> complex:
        r, coil, capacitor = self.resistance(mhz), _s(mhz) * self.henries, _s(mhz) * self.farads
        if self.circuit == "series":
            return r + coil + (1 / capacitor if capacitor else 0)
        branches = (r, coil) if self.circuit == "parallel" else (r + coil,)
        admittance = capacitor + sum(1 / each for each in branches if each)
        return 1 / admittance if abs(admittance) > 1 / OPEN else OPEN


class Laplace(NamedTuple):
    """Z = Σ a_k s^k / Σ b_k s^k, with s = jω."""

    numerator: Sequence[float]
    denominator: Sequence[float]

    def impedance(self, mhz: float) -> complex:
        above, below = (sum(a * _s(mhz) ** k for k, a in enumerate(each)) for each in self)
        return above / below if below else OPEN


Impedance = FixedImpedance | Rlc | Laplace


def load(port: NecPort, part: Impedance, mhz: float) -> Card:
    """`part` in series with a segment. R, L and C stay apart where NEC-2 has a card for them."""
    place = (*port, port.segment)
    if isinstance(part, Rlc) and any(values := (part.resistance(mhz), part.henries, part.farads)):
        if part.circuit != "trap":
            return card("LD", part.circuit == "parallel", *place, *values)
        if part.henries:
            reactance = _s(mhz).imag * part.henries
            across = parallel_coil(part.resistance(mhz) / reactance, part.henries, mhz)
            return card("LD", 1, *place, *across, part.farads)
    z = part.impedance(mhz)
    return card("LD", 4, *place, z.real, z.imag)


def parallel_coil(loss: float, henries: float, mhz: float) -> tuple[float, float]:
    """The R and L in parallel that equal a coil whose series R is `loss` = 1/Q times its X."""
    henries *= 1 + loss**2
    return _s(mhz).imag * henries / loss if loss else 0.0, henries


def segment_loads(kind: int, values: Sequence[tuple[float, ...] | None]) -> Iterator[Card]:
    """LD cards that give every segment in turn its values, or nothing for None."""
    last = 0
    for value, run in groupby(values):
        first, last = last + 1, last + len(list(run))
        if value:
            span = (0, 0) if last - first + 1 == len(values) else (first, last)
            yield card("LD", kind, 0, *span, *value)


def network(one: NecPort, other: NecPort, y11: complex, y12: complex, y22: complex) -> Card:
    """The NT card of a two-port with these Y parameters, in siemens."""
    parts = (part for y in (y11, y12, y22) for part in (y.real, y.imag))
    return card("NT", *one, *other, *parts, digits=DIGITS)


def shunt(port: NecPort, z: complex) -> Card:
    """`z` across a segment's gap, in parallel with any source or line there."""
    return network(port, port, _admittance(z), 0, 0)


def l_network(one: NecPort, other: NecPort, series: complex, across: complex) -> Card:
    """`series` between the ports, and `across` the second."""
    y = _admittance(series)
    return network(one, other, y, -y, y + _admittance(across))


def transformer(one: NecPort, other: NecPort, turns: float) -> Card:
    """An ideal transformer, V2 = `turns` V1, behind a `SHORT` on its low side."""
    y = max(1, turns**2) / SHORT / turns**2
    return network(one, other, y * turns**2, -y * turns, y)


def _admittance(z: complex) -> complex:
    return 1 / z if abs(z) > SHORT else 1 / SHORT


def line(
    one: NecPort, other: NecPort | str, z0: float, metres: float, db: float, mhz: float
) -> Card:
    """A line of this electrical length and matched loss, crossed if `z0` is negative.

    `other` may be "open" or "short". The loss is the conductors', so Z0 = R0 (1 − jα/β).
    """
    if isinstance(other, NecPort) and not db:
        return card("TL", *one, *other, z0, metres)
    angle = complex(db * math.log(10) / 20, 2 * math.pi * metres / wavelength(mhz))
    impedance = abs(z0) * complex(1, -angle.real / angle.imag)
    tanh = cmath.tanh(angle)
    if not isinstance(other, NecPort):
        return shunt(one, impedance * (tanh if other == "short" else 1 / tanh))
    own, mutual = 1 / (impedance * tanh), math.copysign(1, -z0) / (impedance * cmath.sinh(angle))
    return network(one, other, own, mutual, own)


def voltage_source(port: NecPort, volts: complex) -> Card:
    # NEC-2 would turn 0 V into 1 V.
    return card("EX", 0, *port, 0, volts.real if volts else 1e-10, volts.imag)


def current_source(
    port: NecPort, amperes: complex, tag: int, number: int, structure: Structure, mhz: float
) -> tuple[Card, Card, Card]:
    """The GW, EX and NT cards that force a current into `port`.

    NEC-2 has no current source. A voltage source stands on a tiny wire with this `tag`, 100
    wavelengths beyond the `structure`, and a gyrator turns its volts into amperes. `number` counts
    the wires of this kind that are there already, to keep them a wavelength apart.
    """
    size = float(f"{wavelength(mhz):.1g}")  # round figures keep the card short
    x = (math.ceil(abs(structure.segments["ends"]).max() / size) + 100) * size
    z = x + number * size
    wire = card("GW", tag, 1, x, x, z, x, x, z + size / 500, size / 20_000, digits=DIGITS)
    terminal = NecPort(tag, 1)
    return wire, voltage_source(terminal, 1j * amperes), network(terminal, port, 0, 1j, 0)


def phasor(size: float, degrees: float) -> complex:
    """The complex value of this size and phase, exact at multiples of 90 degrees."""
    turn = cmath.rect(1, math.radians(degrees))
    return size * complex(round(turn.real, 12), round(turn.imag, 12))
