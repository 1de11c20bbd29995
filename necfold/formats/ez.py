"""EZNEC's .ez models as decks. Each wire's tag is its number in EZNEC.

The file is packed and little-endian: a header, then records that each hold the nth medium, wire,
source, load and line side by side, then two more records, then blocks of any length. Lengths are
in metres, whatever unit EZNEC shows. A port is a wire's number and a percentage of its length.

`EzFile` unpacks the bytes into rows of fields, and `_EzBuilder` turns each row into cards.
"""

import math
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from necfold.errors import NecfoldError, located
from necfold.formats import circuits
from necfold.formats.circuits import FixedImpedance, Impedance, Laplace, NecPort, Rlc
from necfold.formats.wire_model import JacketedSegments, Parsed, WireModel, conductor_loss
from necfold.nec.deck import Card, Split, card, comment_lines
from necfold.nec.geometry import MAX_SEGMENTS, expand
from necfold.theory.insulation import bare_radius, jacket_factor, jacket_inductance

MAX_SWEEP = 1001  # frequencies in a stored sweep
MAX_SWEEP_WORK = 2e7  # its frequencies times the segments squared: a minute or two of solving

RECORD = 170  # bytes
MARK = struct.pack("<h", 1304)  # at byte 63 of every file
SWEEP, INSULATION, METALS, LINE_LOSS, TRANSFORMERS, Y_NETWORKS, L_NETWORKS, VIRTUAL = range(11, 19)
PLANE_WAVE, PROGRAM, ENGINE = 31, 101, 102

_AGAIN = "save it again from EZNEC"
_CIRCUITS = {"S": "series", "P": "parallel", "T": "trap", " ": "series", "\0": "series"}
# Where the header counts what a block holds.
_COUNTED = {152: TRANSFORMERS, 154: Y_NETWORKS, 156: L_NETWORKS, 158: VIRTUAL}
_KNOWN_BLOCKS = {*range(11, 19), PLANE_WAVE, PROGRAM, ENGINE}
_STUBS = {-1: "short", -2: "open"}  # what these wire numbers mean at a line's end

Values = tuple[Any, ...]  # the fields of one item, as `struct` unpacks them


def is_ez(data: bytes) -> bool:
    return data[63:65] == MARK and data[54:55] in (b"F", b"P", b"R") and b"\0" in data[:54]


class EzFile:
    """A file whose counts have been checked against its size."""

    def __init__(self, data: bytes) -> None:
        if not is_ez(data):
            if len(data) < 65 and (not data or b"\0" in data):
                raise NecfoldError(f"the file is cut short, at {len(data)} bytes; {_AGAIN}")
            what = "a web server's note about a file" if b"vti_" in data[:9] else "something else"
            raise NecfoldError(
                f"this is not an EZNEC model but {what}; check the file and its name"
            )
        self.data = data
        self.mhz, self.reference = _unpack("f", data, 5) + _unpack("f", data, 110)
        self.title = data[18:48].decode("cp1252", errors="replace").strip("\0 ")
        self.ground, self.method, self.boundary = chr(data[54]), self._letter(123), chr(data[4])
        self.radials, self.version = self._count(55), self._count(114)
        records = self._count(0)
        self.counts = {"wires": self._count(48), "sources": self._count(50)}
        self.counts |= {"loads": self._count(52), "lines": self._count(120)}
        self.counts["media"] = max(self._count(2), 1) if self.ground == "R" else 0
        for name, count in self.counts.items():
            if not 0 <= count <= records:
                raise NecfoldError(f"it is damaged: {count} {name} in {records} records; {_AGAIN}")
        # The oldest files may end right after their items.
        if len(data) < (size := RECORD * (records + (3 if self.version >= 45 else 1))):
            raise NecfoldError(
                f"the file is cut short: its {records} records need {size:,} bytes, and it has"
                f" {len(data):,}; {_AGAIN}"
            )
        self.blocks = _blocks(data, RECORD * (records + 3))
        for offset, kind in _COUNTED.items():
            if self.version >= 50 and self._count(offset) and kind not in self.blocks:
                raise NecfoldError(f"the file is cut short: it lacks block {kind}; {_AGAIN}")

    def _count(self, offset: int) -> int:
        return int(_unpack("h", self.data, offset)[0])

    def _letter(self, offset: int) -> str:
        return self.data[offset : offset + 1].decode("latin-1")

    def _items(self, name: str, layout: str, offset: int) -> list[Values]:
        """The fields at `offset` in each record that holds one of the items called `name`."""
        starts = range(RECORD + offset, RECORD * (self.counts[name] + 1), RECORD)
        return [_unpack(layout, self.data, start) for start in starts]

    def _table(self, kind: int, *layouts: str, spare: int = 0) -> list[Values]:
        """The rows of a block: a count, then an array for each layout, led by `spare` entries."""
        data = self.blocks.get(kind, bytes(4))
        (count,) = _unpack("I", data, 0)
        return _arrays(data, 4, count + spare, layouts)[spare:]

    def _beside(self, name: str, kind: int, *layouts: str) -> list[Values]:
        """A block's row for each wire or line, or nothing if there is no such block."""
        rows = self._table(kind, *layouts)
        unused = all(not each[1 if kind == INSULATION else 0] for each in rows)
        if len(rows) < self.counts[name] and not unused:
            raise NecfoldError(f"it is damaged: block {kind} lacks some of the {name}; {_AGAIN}")
        return rows if len(rows) >= self.counts[name] else []

    def media(self) -> list[Values]:
        """Each soil's conductivity and permittivity, its inner boundary, and its height."""
        return self._items("media", "4f", 0)

    def wires(self) -> list[tuple[Values, Values, Values]]:
        """Each one's shape, metal and insulation (its permittivity, thickness and loss tangent)."""
        count = self.counts["wires"]
        metals = self._beside("wires", METALS, "2f") or [_unpack("2f", self.data, 98)] * count
        jackets = self._beside("wires", INSULATION, "3f") or [(1, 0, 0)] * count
        return list(zip(self._items("wires", "7f2xh", 16), metals, jackets, strict=False))

    def sources(self) -> list[Values]:
        """Each one's wire, percentage, RMS amplitude, phase in degrees, and kind."""
        return self._items("sources", "h3fc", 48)

    def loads(self) -> list[Values]:
        """Each one's wire, percentage, connection ("P" for parallel), and impedance."""
        kind = self._letter(117).strip(" \0") or self._letter(80).replace("S", "L")
        parts: list[Impedance]
        if kind == "R":
            parts = [_rlc(*each) for each in self._items("loads", "c4f", 150)]
        elif kind == "L":
            parts = [Laplace(each[:6], each[6:]) for each in self._items("loads", "12f", 77)]
        elif kind == "Z" or not self.counts["loads"]:
            parts = [FixedImpedance(complex(*each)) for each in self._items("loads", "2f", 69)]
        else:
            raise NecfoldError(f"its loads are of a kind that is not known, {kind!r}; {_AGAIN}")
        rows = zip(self._items("loads", "hf80xc", 63), parts, strict=True)
        return [(*row, part) for row, part in rows]

    def lines(self) -> list[Values]:
        """Each one's two ports, Z0, length, velocity factor, and loss in dB/m at so many MHz."""
        losses = self._beside("lines", LINE_LOSS, "f", "f") or [(0, 0)] * self.counts["lines"]
        rows = zip(self._items("lines", "hfh4f", 125), losses, strict=False)
        return [row + loss for row, loss in rows]

    def transformers(self) -> list[Values]:
        """Each one's two wires, two percentages, and two impedances."""
        return self._table(TRANSFORMERS, "2i", "2f", "2f", spare=1)

    def l_networks(self) -> list[Values]:
        """Each one's two wires, two percentages, and series and shunt impedances.

        The block has R + jX for both branches, and then, if the file is set to use them, RLC.
        """
        rows = self._table(L_NETWORKS, "2i", "2f", "4f", spare=1)
        if not rows or self._letter(89) != "R":
            return [
                (*ports, FixedImpedance(complex(r, x)), FixedImpedance(complex(shunt_r, shunt_x)))
                for *ports, r, x, shunt_r, shunt_x in rows
            ]
        start = 8 + 32 * (len(rows) + 1)
        rlc = _arrays(self.blocks[L_NETWORKS], start, len(rows) + 1, ("8f", "2c"))[1:]
        return [
            (*row[:4], _rlc(series, *parts[::2]), _rlc(shunt, *parts[1::2]))
            for row, (*parts, series, shunt) in zip(rows, rlc, strict=True)
        ]

    def y_networks(self) -> int:
        """How many networks are given by Y parameters."""
        return int(_unpack("I", self.blocks.get(Y_NETWORKS, bytes(4)), 0)[0])

    def virtual_wire(self) -> int | None:
        """The number of the far-off wire that EZNEC stores for its virtual segments."""
        count, wire = _unpack("Ii", self.blocks.get(VIRTUAL, b"").ljust(8, b"\0"), 0)
        return wire if count else None

    def sweep(self) -> tuple[float, float, float] | None:
        """Start, stop and step, or None if the frequencies are in a file of their own."""
        flags, start, stop, step = _unpack("I3f", self.blocks.get(SWEEP, b"").ljust(30, b"\0"), 14)
        return None if flags & 1 << 5 else (start, stop, step)


def _rlc(circuit: str, *values: float) -> Rlc:
    if circuit not in _CIRCUITS:
        raise NecfoldError(f"an RLC circuit is of a kind that is not known, {circuit!r}; {_AGAIN}")
    return Rlc(_CIRCUITS[circuit], *values)


def _blocks(data: bytes, start: int) -> dict[int, bytes]:
    """The body of each block from `start` on, by its type."""
    blocks, end = {}, len(data.rstrip(b"\0\x1a"))
    while start < end:
        kind, size = _unpack("hI", data, start)
        if size < 7 or start + size > len(data):
            cause = "is damaged" if size < 7 else "is cut short"
            raise NecfoldError(f"the file {cause}, in block {kind} at byte {start:,}; {_AGAIN}")
        blocks[kind] = data[start + 7 : start + size]
        start += size
    return blocks


def _arrays(data: bytes, start: int, count: int, layouts: tuple[str, ...]) -> list[Values]:
    """The rows of arrays that lie one after another."""
    sizes = [struct.calcsize(f"<{layout}") for layout in layouts]
    if count > 1 and start + count * sum(sizes) > len(data):
        raise NecfoldError(f"it is damaged: a block is too short for {count:,} entries; {_AGAIN}")
    rows: list[Values] = [()] * count if len(data) > start else []
    for layout, size in zip(layouts, sizes, strict=True):
        rows = [row + _unpack(layout, data, start + n * size) for n, row in enumerate(rows)]
        start += count * size
    return rows


def _unpack(layout: str, data: bytes, offset: int) -> Values:
    """Values, with letters as text and reals as the seven digits that were typed."""
    try:
        values = struct.unpack_from(f"<{layout}", data, offset)
    except struct.error:
        raise NecfoldError(f"the file is cut short; {_AGAIN}") from None
    if any(isinstance(each, float) and not math.isfinite(each) for each in values):
        raise NecfoldError(f"it is damaged: one of its numbers is not finite; {_AGAIN}")
    return tuple(map(_plain, values))


def _plain(value: float | bytes) -> float | str:
    if isinstance(value, bytes):
        return value.decode("latin-1")
    return float(f"{value:.7g}") if isinstance(value, float) else value


def read_ez(data: bytes) -> Parsed:
    """The model at its own frequency, and then along its stored sweep."""
    file, parsed = EzFile(data), Parsed()
    if not 1e-6 <= file.mhz <= 1e7:
        raise NecfoldError(f"its frequency is {file.mhz:g} MHz; set one in EZNEC")
    if file.y_networks():
        raise NecfoldError("it has Y-parameter networks, which are not read; export it as NEC-2")
    if not file.counts["sources"]:
        raise NecfoldError("it has no source, and EZNEC's plane wave is not read; add a source")
    for kind in sorted(file.blocks.keys() - _KNOWN_BLOCKS)[:5]:
        text = f"its block of type {kind} is not known and was left out; check the answer"
        parsed.note("unknown block", text)
    if b"NEC-5" in file.blocks.get(ENGINE, b""):
        text = "it was saved for NEC-5, which feeds a segment's end; NEC-2 feeds its middle"
        parsed.note("other engine", text)
    model = _EzBuilder(file, parsed).model
    segments = sum(each.ints[1] for each in model.wires)
    parsed.deck, parsed.at = model.deck([file.mhz], _sweep(file, segments, parsed)), model.deck
    return parsed


def _sweep(file: EzFile, segments: int, parsed: Parsed) -> list[float]:
    """The frequencies of the file's stored sweep in MHz, or none if it is unusable or too long."""
    if sweep := file.sweep():
        start, stop, step = sweep
        if not (0 < start < stop <= 1e7 and step > 0):
            return []
        count = math.floor((stop - start) / step + 1e-3) + 1
        if count <= min(MAX_SWEEP, MAX_SWEEP_WORK / segments**2):
            return [start + n * step for n in range(count)]
        why = f"is long: {count:,} frequencies from {start:g} to {stop:g} MHz"
    else:
        why = "takes its frequencies from another file"
    text = f"its stored sweep was left out, as it {why}; give one with --sweep frequency=..."
    parsed.note("stored sweep", text)
    return []


class _EzBuilder:
    """Fills a `WireModel` from a file, one kind of item at a time."""

    def __init__(self, file: EzFile, parsed: Parsed) -> None:
        self.file, self.parsed = file, parsed
        reference = file.reference if 0 < file.reference < 1e6 else None
        self.model = WireModel([], comment_lines(file.title), reference)
        self._add_wires()
        self._add_ground()
        for name, rows, add in (
            ("source", file.sources, self._add_source),
            ("load", file.loads, self._add_load),
            ("transmission line", file.lines, self._add_line),
            ("transformer", file.transformers, self._add_transformer),
            ("L network", file.l_networks, self._add_l_network),
        ):
            for number, row in enumerate(rows(), 1):
                with located(f"{name} {number}"):
                    add(row)

    def _add_wires(self) -> None:
        """The wires, with their loss. An insulated one is solved thicker, with an inductance."""
        cards, metals = [], []
        jackets: list[complex] = []  # each segment's inductance per metre
        for tag, (shape, metal, insulation) in enumerate(self.file.wires(), 1):
            *ends, diameter, count = shape
            resistivity, permeability = metal
            permittivity, thickness, loss_tangent = insulation
            if count < 1 or diameter <= 0 or ends[:3] == ends[3:]:
                raise NecfoldError(f"wire {tag} needs a length, a diameter and segments; give them")
            if resistivity < 0 or (thickness and permittivity < 1):
                raise NecfoldError(f"wire {tag} has an impossible loss or insulation; mend it")
            radius = solved_radius = diameter / 2
            jacket = 0j
            if thickness > 0:
                factor = jacket_factor(radius, thickness, permittivity)
                solved_radius = float(bare_radius(radius, factor))
                # To first order in the loss tangent, 1/ε gains j tan δ / ε.
                loss = loss_tangent / permittivity * math.log1p(thickness / radius)
                jacket = complex(jacket_inductance(factor) - 1j * jacket_inductance(loss))
                indices = tuple(range(len(jackets), len(jackets) + count))
                self.parsed.jackets.append(
                    JacketedSegments(indices, radius, thickness, permittivity)
                )
            if len(jackets) + count > MAX_SEGMENTS:
                raise NecfoldError(f"it has over {MAX_SEGMENTS:,} segments, the limit; use fewer")
            cards.append(card("GW", tag, count, *ends, solved_radius))
            jackets += [jacket] * count
            # A wire's internal impedance depends on its radius and conductivity through a²σ.
            siemens = (radius / solved_radius) ** 2 / resistivity if resistivity else 0
            metals.append((count, solved_radius, siemens, max(permeability, 0) or 1))
        self.structure = expand([*cards, card("GE")])
        self.model.parts += [conductor_loss(metals), partial(_jacket_cards, jackets)]
        if len(cards) > 1 and self.file.virtual_wire() == len(cards):
            self._add_terminal(cards.pop())
        self.model.wires = cards

    def _add_terminal(self, wire: Card) -> None:
        """A wire that only holds ports. Its load keeps any current out of it."""
        self.model.terminals.append(wire)
        self.model.parts.append(lambda _: [card("LD", 4, wire.ints[0], 0, 0, circuits.OPEN)])

    def _add_ground(self) -> None:
        """The ground is P (perfect) or R (real): H (high accuracy), F (fast) or M (MININEC)."""
        file, model = self.file, self.model
        if file.ground != "R":
            model.ground = [card("GN", 1)] if file.ground == "P" else []
            return
        if (kind := {"H": 2, "F": 0, "M": 3}.get(file.method)) is None:
            raise NecfoldError(f"its kind of real ground, {file.method!r}, is not known; set one")
        (conductivity, permittivity, _, _), *others = file.media()
        model.ground = [card("GN", kind, 0, 0, 0, permittivity, conductivity)]
        if file.radials > 0 or len(others) > 1 or (others and kind == 3):
            model.pattern_mode = None
            what = "radial screen" if file.radials > 0 else "outer soil"
            self.parsed.note(
                "ground",
                f"its ground's {what} cannot be put in NEC-2's terms, so no gain is given and any"
                " pattern sees the first soil alone",
            )
        elif others:
            conductivity, permittivity, edge, height = others[0]
            model.ground.append(card("GD", 0, 0, 0, 0, permittivity, conductivity, edge, -height))
            model.pattern_mode = 3 if file.boundary == "R" else 2

    def _add_source(self, row: Values) -> None:
        """A source of voltage (V) or current (I). Split across a joint, they are W and J."""
        wire, percent, rms, degrees, kind = row
        if kind not in ("V", "I", "W", "J"):
            raise NecfoldError(f"its kind, {kind!r}, is not known; set one")
        peak = circuits.phasor(math.sqrt(2) * rms, degrees)
        if kind in ("W", "J"):
            drives = self._split(wire, percent, peak / 2 if kind == "W" else peak)
        else:
            drives = {self._port(wire, percent): peak}
        for port, drive in drives.items():
            if kind in ("V", "W"):
                self.model.sources.append(circuits.voltage_source(port, drive))
            elif self.file.counts["sources"] == len(drives) == 1:
                self.model.sources.append(circuits.voltage_source(port, 1))
                self.parsed.level = circuits.AT_ONE_VOLT
            else:
                self._add_current(port, drive)

    def _add_current(self, port: NecPort, amperes: complex) -> None:
        number = len(self.model.terminals)
        tag = len(self.model.wires) + number + 1
        wire, source, network = circuits.current_source(
            port, amperes, tag, number, self.structure, self.file.mhz
        )
        self._add_terminal(wire)
        self.model.sources.append(source)
        self.model.parts.append(lambda _: [network])

    def _split(self, wire: int, percent: float, drive: complex) -> dict[NecPort, complex]:
        """The two segments that meet nearest to a point, driven the same way round."""
        port, count = self._port(wire, percent), len(self.structure.tagged(wire))
        index = self._index(port)
        nearer = int(percent * count / 100 > port.segment - 0.5 + 1e-4)
        for end in (nearer, 1 - nearer):
            joined = np.argwhere(self.structure.nodes == self.structure.nodes[index, end]).tolist()
            joined.remove([index, end])
            if len(joined) == 1:
                ((other, its_end),) = joined
                second = NecPort(*self.structure.address(other))
                self.model.splits.append(Split(*port, *second))
                return {port: drive, second: -drive if its_end == end else drive}
            self.parsed.note(
                "split source",
                f"a split source needs just two segments to meet, so the one on wire {wire} was"
                " moved a segment along",
            )
        raise NecfoldError("a split source needs just two segments to meet; move it")

    def _add_load(self, row: Values) -> None:
        wire, percent, connection, part = row
        port, virtual = self._port(wire, percent), wire == self.file.virtual_wire()
        if virtual and connection != "P":
            text = "a load in series with a virtual segment was put across it, to have an effect"
            self.parsed.note("virtual load", text)
        if virtual or connection == "P":
            self.model.parts.append(lambda mhz: [circuits.shunt(port, part.impedance(mhz))])
        else:
            self.model.parts.append(lambda mhz: [circuits.load(port, part, mhz)])

    def _add_line(self, row: Values) -> None:
        """A negative Z0 crosses the line. A negative length is in degrees, and 0 spans the gap."""
        near, far = sorted((row[:2], row[2:4]), key=lambda end: end[0] in _STUBS)
        z0, length, velocity, db_per_metre, loss_mhz = row[4:]
        one, other = self._port(*near), _STUBS.get(far[0]) or self._port(*far)
        if not length and isinstance(other, NecPort):
            length = math.dist(*self.structure.middles[[self._index(one), self._index(other)]])
        has_delay = length < 0 or (length and velocity > 0)
        if not (has_delay and z0 and min(velocity, db_per_metre) >= 0):
            raise NecfoldError("it needs a length, an impedance and a velocity factor; give them")

        def cards(mhz: float) -> list[Card]:
            air = length / velocity if length > 0 else -length / 360 * circuits.wavelength(mhz)
            skin = math.sqrt(mhz / loss_mhz) if loss_mhz > 0 else 1
            return [circuits.line(one, other, z0, air, db_per_metre * skin * air * velocity, mhz)]

        self.model.parts.append(cards)

    def _add_transformer(self, row: Values) -> None:
        """Only the ratio of its impedances counts. A negative one reverses a winding."""
        wires, percents, (ohms, other_ohms) = row[:2], row[2:4], row[4:]
        if not (ohms and other_ohms):
            raise NecfoldError("it needs an impedance at each port; give them")
        one, other = map(self._port, wires, percents)
        ratio = other_ohms / ohms
        network = circuits.transformer(one, other, math.copysign(math.sqrt(abs(ratio)), ratio))
        self.model.parts.append(lambda _: [network])

    def _add_l_network(self, row: Values) -> None:
        wires, percents, (series, shunt) = row[:2], row[2:4], row[4:]
        one, other = map(self._port, wires, percents)
        self.model.parts.append(
            lambda mhz: [
                circuits.l_network(one, other, series.impedance(mhz), shunt.impedance(mhz))
            ]
        )

    def _port(self, wire: int, percent: float) -> NecPort:
        """The segment that holds a point. On a boundary it is the lower, as in EZNEC's exports."""
        if not 1 <= wire <= self.file.counts["wires"] or not -1e-3 <= percent <= 100.001:
            raise NecfoldError(f"there is no point at {percent:g}% of wire {wire}; move it")
        count = len(self.structure.tagged(wire))
        return NecPort(wire, min(max(math.ceil(percent * count / 100 - 1e-4), 1), count))

    def _index(self, port: NecPort) -> int:
        return int(self.structure.tagged(port.tag)[port.segment - 1])


def _jacket_cards(jackets: list[complex], mhz: float) -> Iterator[Card]:
    """`jackets` has each segment's henries per metre, with the loss as the imaginary part."""
    omega = 2e6 * math.pi * mhz
    return circuits.segment_loads(
        2, [(-omega * each.imag, each.real) if each else None for each in jackets]
    )
