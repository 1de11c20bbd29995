"""EZNEC's .ez models as decks. Each wire's tag is its number in EZNEC."""

import math
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from necfold.errors import NecfoldError, located
from necfold.formats import circuits
from necfold.formats.circuits import Fixed, Impedance, Laplace, Port, Rlc
from necfold.formats.parsed import Jacket, Parsed
from necfold.formats.wire_model import WireModel, metal
from necfold.nec.deck import Card, Split, card, comment_lines
from necfold.nec.geometry import MAX_SEGMENTS, expand
from necfold.theory.insulation import bare_radius, jacket_factor, jacket_inductance

RECORD = 170
MARK = struct.pack("<h", 1304)  # at byte 63 of every file
SWEEP, INSULATION, METALS, LINE_LOSS, TRANSFORMERS, Y_NETWORKS, L_NETWORKS, VIRTUAL = range(11, 19)
PLANE_WAVE, PROGRAM, ENGINE = 31, 101, 102

_AGAIN = "save it again from EZNEC"
_CIRCUITS = {"S": "series", "P": "parallel", "T": "trap", " ": "series", "\0": "series"}
# Where the header counts what a block holds.
_COUNTED = {152: TRANSFORMERS, 154: Y_NETWORKS, 156: L_NETWORKS, 158: VIRTUAL}


class Place(NamedTuple):
    wire: int  # on a line, -1 is a short circuit and -2 an open one
    percent: float


class Medium(NamedTuple):
    conductivity: float
    permittivity: float
    boundary: float
    height: float


class Wire(NamedTuple):
    ends: tuple[float, ...]
    radius: float
    segments: int
    resistivity: float
    permeability: float
    permittivity: float  # of the jacket
    thickness: float
    loss_tangent: float


class Source(NamedTuple):
    place: Place
    rms: float
    degrees: float
    kind: str  # V or I, or W or J when split


class Load(NamedTuple):
    place: Place
    part: Impedance
    in_parallel: bool


class Line(NamedTuple):
    one: Place
    other: Place
    z0: float  # negative if crossed
    length: float  # degrees if negative; 0 for the distance between its ends
    velocity: float
    db_per_metre: float
    loss_mhz: float


class Transformer(NamedTuple):
    one: Place
    other: Place
    ohms: float  # only the ratio counts; negative if reversed
    other_ohms: float


class LNetwork(NamedTuple):
    one: Place
    other: Place
    series: Impedance
    across: Impedance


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
        # Nothing that counts follows the items in the oldest files.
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

    def _items(self, name: str, layout: str, offset: int) -> list[tuple[Any, ...]]:
        starts = range(RECORD + offset, RECORD * (self.counts[name] + 1), RECORD)
        return [_unpack(layout, self.data, start) for start in starts]

    def _table(self, kind: int, *layouts: str, spare: int = 0) -> list[tuple[Any, ...]]:
        """The rows of a block: a count, then an array for each layout, led by `spare` entries."""
        data = self.blocks.get(kind, bytes(4))
        (count,) = _unpack("I", data, 0)
        return _arrays(data, 4, count + spare, layouts)[spare:]

    def _beside(self, name: str, kind: int, *layouts: str) -> list[tuple[Any, ...]]:
        """A block's row for each wire or line, or nothing if there is no such block."""
        rows = self._table(kind, *layouts)
        idle = all(not each[1 if kind == INSULATION else 0] for each in rows)
        if len(rows) < self.counts[name] and not idle:
            raise NecfoldError(f"it is damaged: block {kind} lacks some of the {name}; {_AGAIN}")
        return rows if len(rows) >= self.counts[name] else []

    def media(self) -> list[Medium]:
        return [Medium(*each) for each in self._items("media", "4f", 0)]

    def wires(self) -> list[Wire]:
        count = self.counts["wires"]
        metals = self._beside("wires", METALS, "2f") or [_unpack("2f", self.data, 98)] * count
        jackets = self._beside("wires", INSULATION, "3f") or [(1, 0, 0)] * count
        rows = zip(self._items("wires", "7f2xh", 16), metals, jackets, strict=False)
        return [
            Wire(tuple(ends), diameter / 2, segments, *metal, *jacket)
            for (*ends, diameter, segments), metal, jacket in rows
        ]

    def sources(self) -> list[Source]:
        rows = self._items("sources", "h3fc", 48)
        return [Source(Place(wire, percent), *rest) for wire, percent, *rest in rows]

    def loads(self) -> list[Load]:
        kind = self._letter(117).strip(" \0") or self._letter(80).replace("S", "L")
        parts: list[Impedance]
        if kind == "R":
            parts = [_rlc(*each) for each in self._items("loads", "c4f", 150)]
        elif kind == "L":
            parts = [Laplace(each[:6], each[6:]) for each in self._items("loads", "12f", 77)]
        elif kind == "Z" or not self.counts["loads"]:
            parts = [Fixed(complex(*each)) for each in self._items("loads", "2f", 69)]
        else:
            raise NecfoldError(f"its loads are of a kind that is not known, {kind!r}; {_AGAIN}")
        rows = zip(self._items("loads", "hf80xc", 63), parts, strict=True)
        return [Load(Place(wire, percent), part, tie == "P") for (wire, percent, tie), part in rows]

    def lines(self) -> list[Line]:
        losses = self._beside("lines", LINE_LOSS, "f", "f") or [(0, 0)] * self.counts["lines"]
        rows = zip(self._items("lines", "hfh4f", 125), losses, strict=False)
        return [Line(Place(a, x), Place(b, y), *rest, *loss) for (a, x, b, y, *rest), loss in rows]

    def transformers(self) -> list[Transformer]:
        rows = self._table(TRANSFORMERS, "2i", "2f", "2f", spare=1)
        return [Transformer(Place(a, x), Place(b, y), *ohms) for a, b, x, y, *ohms in rows]

    def l_networks(self) -> list[LNetwork]:
        """Each has R + jX for both branches, and then, if the file is set to use them, RLC."""
        rows = self._table(L_NETWORKS, "2i", "2f", "4f", spare=1)
        branches: list[tuple[Impedance, Impedance]]
        if rows and self._letter(89) == "R":
            start = 8 + 32 * (len(rows) + 1)
            rlc = _arrays(self.blocks[L_NETWORKS], start, len(rows) + 1, ("8f", "2c"))[1:]
            branches = [(_rlc(a, *parts[::2]), _rlc(b, *parts[1::2])) for *parts, a, b in rlc]
        else:
            branches = [(Fixed(complex(r, x)), Fixed(complex(s, y))) for *_, r, x, s, y in rows]
        return [
            LNetwork(Place(a, x), Place(b, y), *pair)
            for (a, b, x, y, *_), pair in zip(rows, branches, strict=True)
        ]

    def y_networks(self) -> int:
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
    blocks, end = {}, len(data.rstrip(b"\0\x1a"))
    while start < end:
        kind, size = _unpack("hI", data, start)
        if size < 7 or start + size > len(data):
            cause = "is damaged" if size < 7 else "is cut short"
            raise NecfoldError(f"the file {cause}, in block {kind} at byte {start:,}; {_AGAIN}")
        blocks[kind] = data[start + 7 : start + size]
        start += size
    return blocks


def _arrays(data: bytes, start: int, count: int, layouts: tuple[str, ...]) -> list[tuple[Any, ...]]:
    """The rows of arrays that lie one after another."""
    sizes = [struct.calcsize(f"<{layout}") for layout in layouts]
    if count > 1 and start + count * sum(sizes) > len(data):
        raise NecfoldError(f"it is damaged: a block is too short for {count:,} entries; {_AGAIN}")
    rows: list[tuple[Any, ...]] = [()] * count if len(data) > start else []
    for layout, size in zip(layouts, sizes, strict=True):
        rows = [row + _unpack(layout, data, start + n * size) for n, row in enumerate(rows)]
        start += count * size
    return rows


def _unpack(layout: str, data: bytes, offset: int) -> tuple[Any, ...]:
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


MAX_SWEEP = 1001  # frequencies in a stored sweep
MAX_SWEEP_WORK = 2e7  # its frequencies times the segments squared: a minute or two of solving

_KNOWN_BLOCKS = {*range(11, 19), PLANE_WAVE, PROGRAM, ENGINE}
_STUBS = {-1: "short", -2: "open"}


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
        wording = "its block of type {block} is not known and was left out; check the answer"
        parsed.note("unknown block", wording, block=kind)
    if b"NEC-5" in file.blocks.get(ENGINE, b""):
        wording = "it was saved for NEC-5, which feeds a segment's end; NEC-2 feeds its middle"
        parsed.note("other engine", wording)
    model = _Builder(file, parsed).model
    segments = sum(each.ints[1] for each in model.wires)
    parsed.deck, parsed.at = model.deck([file.mhz], _sweep(file, segments, parsed)), model.deck
    return parsed


def _sweep(file: EzFile, segments: int, parsed: Parsed) -> list[float]:
    wording = "its stored sweep was left out, as it {why}; give one with --sweep frequency=..."
    if not (sweep := file.sweep()):
        parsed.note("stored sweep", wording, why="takes its frequencies from another file")
        return []
    start, stop, step = sweep
    if not (0 < start < stop <= 1e7 and step > 0):
        return []
    count = math.floor((stop - start) / step + 1e-3) + 1
    if count > min(MAX_SWEEP, MAX_SWEEP_WORK / segments**2):
        why = f"is long: {count:,} frequencies from {start:g} to {stop:g} MHz"
        parsed.note("stored sweep", wording, why=why)
        return []
    return [start + n * step for n in range(count)]


class _Builder:
    def __init__(self, file: EzFile, parsed: Parsed) -> None:
        self.file, self.parsed, self.wires = file, parsed, file.wires()
        reference = file.reference if 0 < file.reference < 1e6 else None
        self.model = WireModel([], comment_lines(file.title), reference)
        self._add_wires()
        self._add_ground()
        self._add_sources(file.sources())
        for number, load in enumerate(file.loads(), 1):
            with located(f"load {number}"):
                self._add_load(load)
        for number, line in enumerate(file.lines(), 1):
            with located(f"transmission line {number}"):
                self._add_line(line)
        for number, transformer in enumerate(file.transformers(), 1):
            with located(f"transformer {number}"):
                self._add_transformer(transformer)
        for number, network in enumerate(file.l_networks(), 1):
            with located(f"L network {number}"):
                self._add_l_network(network)

    def _add_wires(self) -> None:
        """The wires, with their loss. An insulated one is solved thicker, with an inductance."""
        cards, metals, first = [], [], 0
        jackets: list[complex] = []
        for tag, wire in enumerate(self.wires, 1):
            insulated = wire.thickness > 0 and wire.permittivity >= 1
            if wire.segments < 1 or wire.radius <= 0 or wire.ends[:3] == wire.ends[3:]:
                raise NecfoldError(f"wire {tag} needs a length, a diameter and segments; give them")
            if wire.resistivity < 0 or (wire.thickness and wire.permittivity < 1):
                raise NecfoldError(f"wire {tag} has an impossible loss or insulation; mend it")
            radius, jacket = wire.radius, 0j
            if insulated:
                factor = jacket_factor(wire.radius, wire.thickness, wire.permittivity)
                radius = float(bare_radius(wire.radius, factor))
                # To first order in the loss tangent, 1/ε gains j tan δ / ε.
                loss = (
                    wire.loss_tangent / wire.permittivity * math.log1p(wire.thickness / wire.radius)
                )
                jacket = complex(jacket_inductance(factor) - 1j * jacket_inductance(loss))
                segments = tuple(range(first, first + wire.segments))
                self.parsed.jackets.append(
                    Jacket(segments, wire.radius, wire.thickness, wire.permittivity)
                )
            cards.append(card("GW", tag, wire.segments, *wire.ends, radius))
            if (first := first + wire.segments) > MAX_SEGMENTS:
                raise NecfoldError(f"it has over {MAX_SEGMENTS:,} segments, the limit; use fewer")
            jackets += [jacket] * wire.segments
            # A wire's internal impedance depends on its radius and conductivity through a²σ.
            siemens = (wire.radius / radius) ** 2 / wire.resistivity if wire.resistivity else 0
            metals.append((wire.segments, radius, siemens, max(wire.permeability, 0) or 1))
        self.structure = expand([*cards, card("GE")])
        self.model.parts += [metal(metals), partial(_jacket_cards, jackets)]
        if len(cards) > 1 and self.file.virtual_wire() == len(cards):
            self._add_terminal(cards.pop())
        self.model.wires = cards

    def _add_terminal(self, wire: Card) -> None:
        """A wire that only holds ports. Its load keeps any current out of it."""
        self.model.terminals.append(wire)
        self.model.parts.append(lambda _: [card("LD", 4, wire.ints[0], 0, 0, circuits.OPEN)])

    def _add_ground(self) -> None:
        file, model = self.file, self.model
        if file.ground != "R":
            model.ground = [card("GN", 1)] * (file.ground == "P")
            return
        if (kind := {"H": 2, "F": 0, "M": 3}.get(file.method)) is None:
            raise NecfoldError(f"its kind of real ground, {file.method!r}, is not known; set one")
        first, *others = file.media()
        model.ground = [card("GN", kind, 0, 0, 0, first.permittivity, first.conductivity)]
        if file.radials > 0 or len(others) > 1 or (others and kind == 3):
            model.pattern_mode = None
            self.parsed.note(
                "ground",
                "its ground's {what} cannot be put in NEC-2's terms, so no gain is given and any"
                " pattern sees the first soil alone",
                what="radial screen" if file.radials > 0 else "outer soil",
            )
        elif others:
            (outer,) = others
            cliff = outer.permittivity, outer.conductivity, outer.boundary, -outer.height
            model.ground.append(card("GD", 0, 0, 0, 0, *cliff))
            model.pattern_mode = 3 if file.boundary == "R" else 2

    def _add_sources(self, sources: list[Source]) -> None:
        for number, source in enumerate(sources, 1):
            with located(f"source {number}"):
                if source.kind not in ("V", "I", "W", "J"):
                    raise NecfoldError(f"its kind, {source.kind!r}, is not known; set one")
                peak = circuits.phasor(math.sqrt(2) * source.rms, source.degrees)
                if source.kind in ("W", "J"):
                    drives = self._split(source.place, peak / 2 if source.kind == "W" else peak)
                else:
                    drives = {self._port(source.place): peak}
            for port, drive in drives.items():
                if source.kind in ("V", "W"):
                    self.model.sources.append(circuits.voltage_source(port, drive))
                elif len(sources) == len(drives) == 1:
                    self.model.sources.append(circuits.voltage_source(port, 1))
                    self.parsed.level = circuits.AT_ONE_VOLT
                else:
                    self._add_current(port, drive)

    def _add_current(self, port: Port, amperes: complex) -> None:
        model = self.model
        tag = len(model.wires) + len(model.terminals) + 1
        reach = float(np.abs(self.structure.segments["ends"]).max())
        self._add_terminal(circuits.far_wire(tag, len(model.terminals), reach, self.file.mhz))
        source, network = circuits.current_source(Port(tag, 1), port, amperes)
        model.sources.append(source)
        model.parts.append(lambda _: [network])

    def _split(self, place: Place, drive: complex) -> dict[Port, complex]:
        """The two segments that meet nearest to `place`, driven the same way round."""
        port, count = self._port(place), self.wires[place.wire - 1].segments
        index = self._index(port)
        nearer = int(place.percent * count / 100 > port.segment - 0.5 + 1e-4)
        for end in (nearer, 1 - nearer):
            joined = np.argwhere(self.structure.nodes == self.structure.nodes[index, end]).tolist()
            joined.remove([index, end])
            if len(joined) == 1:
                ((other, its_end),) = joined
                second = Port(*self.structure.address(other))
                self.model.splits.append(Split(*port, *second))
                return {port: drive, second: -drive if its_end == end else drive}
            self.parsed.note(
                "split source",
                "a split source needs just two segments to meet, so the one on wire {wire} was"
                " moved a segment along",
                wire=place.wire,
            )
        raise NecfoldError("a split source needs just two segments to meet; move it")

    def _add_load(self, load: Load) -> None:
        port = self._port(load.place)
        virtual = port.tag == self.file.virtual_wire()
        if virtual and not load.in_parallel:
            wording = "a load in series with a virtual segment was put across it, to have an effect"
            self.parsed.note("virtual load", wording)
        if virtual or load.in_parallel:
            self.model.parts.append(lambda mhz: [circuits.shunt(port, load.part.impedance(mhz))])
        else:
            self.model.parts.append(lambda mhz: [circuits.load(port, load.part, mhz)])

    def _add_line(self, line: Line) -> None:
        near, far = sorted((line.one, line.other), key=lambda place: place.wire in _STUBS)
        one, other = self._port(near), _STUBS.get(far.wire) or self._port(far)
        length = line.length
        if not length and isinstance(other, Port):
            ends = self.structure.segments["ends"][[self._index(one), self._index(other)]]
            length = math.dist(*ends.mean(axis=1))
        timed = length < 0 or (length and line.velocity > 0)
        if not (timed and line.z0 and min(line.velocity, line.db_per_metre) >= 0):
            raise NecfoldError("it needs a length, an impedance and a velocity factor; give them")

        def cards(mhz: float) -> list[Card]:
            air = length / line.velocity if length > 0 else -length / 360 * circuits.wavelength(mhz)
            skin = math.sqrt(mhz / line.loss_mhz) if line.loss_mhz > 0 else 1
            db = line.db_per_metre * skin * air * line.velocity
            return [circuits.line(one, other, line.z0, air, db, mhz)]

        self.model.parts.append(cards)

    def _add_transformer(self, each: Transformer) -> None:
        if not (each.ohms and each.other_ohms):
            raise NecfoldError("it needs an impedance at each port; give them")
        ratio = each.other_ohms / each.ohms
        turns = math.copysign(math.sqrt(abs(ratio)), ratio)
        network = circuits.transformer(self._port(each.one), self._port(each.other), turns)
        self.model.parts.append(lambda _: [network])

    def _add_l_network(self, each: LNetwork) -> None:
        ports = self._port(each.one), self._port(each.other)
        self.model.parts.append(
            lambda mhz: [
                circuits.l_network(*ports, each.series.impedance(mhz), each.across.impedance(mhz))
            ]
        )

    def _port(self, place: Place) -> Port:
        """The segment that holds a point. On a boundary it is the lower, as in EZNEC's exports."""
        if not 1 <= place.wire <= len(self.wires) or not -1e-3 <= place.percent <= 100.001:
            raise NecfoldError(
                f"there is no point at {place.percent:g}% of wire {place.wire}; move it"
            )
        count = self.wires[place.wire - 1].segments
        return Port(place.wire, min(max(math.ceil(place.percent * count / 100 - 1e-4), 1), count))

    def _index(self, port: Port) -> int:
        return int(self.structure.tagged(port.tag)[port.segment - 1])


def _jacket_cards(jackets: list[complex], mhz: float) -> Iterator[Card]:
    """`jackets` has each segment's henries per metre, with the loss as the imaginary part."""
    omega = 2e6 * math.pi * mhz
    return circuits.spread(
        2, [(-omega * each.imag, each.real) if each else None for each in jackets]
    )
