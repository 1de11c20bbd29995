"""A prepared deck's answers at its real feeds, from an engine that takes it as it was written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from necfold.errors import NecfoldError
from necfold.nec import engine as engines
from necfold.nec.deck import GEOMETRY, Card, card
from necfold.nec.engine import Output, Refusal, nec2c
from necfold.nec.faults import loaded_segments
from necfold.nec.geometry import Structure
from necfold.nec.overlaps import Lift, describe_overlaps, find_overlaps, lift_clear, shifted
from necfold.nec.prepare import Prepared, PreparedRun, flatten
from necfold.nec.runs import Run
from necfold.notices import Notice, notice
from necfold.theory.constants import MU0
from necfold.units import C

# A lift is kept if it seems to have moved nothing by a third of the 3% that is promised.
_MOST_HARM = 0.01
_DIRECTIONS = card("RP", 0, 4, 8, 1000, 10, 5, 25, 45)
# nec2c's Sommerfeld ground is off by 10% or more for wires this low and wide (in wavelengths), or
# this low over a ground of this complex permittivity.
_NEC2C_LOW, _NEC2C_WIDE, _NEC2C_PERMITTIVITY = 0.2, 0.9, 200

_FALL_BACK = "PyNEC refuses {cause}, so nec2c solved the deck unchanged"
_LIFTED = (
    "PyNEC refuses crossing wires, so {wire} was moved {mm:.3g} mm clear, which changes the result"
    " by under 3%"
)
_MENDS = {
    "lone": "cut it into three",
    "stubby": "use fewer segments",
    "joint": "use longer segments where they meet",
    "crossing": "move them over a radius apart",
    "inside": "part them",
}
_LOWER_HALF = (
    "wires join z = 0 though there is no ground, so PyNEC gives no pattern below it; use GE 0, or"
    " --engine nec2c"
)


class Answer(NamedTuple):
    """One run at one frequency. `notices` are what came of solving it, beside the run's own."""

    run: PreparedRun
    output: Output
    engine: str
    notices: list[Notice]

    @property
    def impedances(self) -> list[complex]:
        """One for each of the run's feeds."""
        return [feed.impedance(self.output.impedances) for feed in self.run.feeds]


def answers(
    prepared: Prepared, detail: str | None = None, engine: str | None = None
) -> Iterator[Answer]:
    """Every run at every frequency. With no `engine` it is PyNEC, or nec2c where that refuses."""
    for each in prepared.runs:
        for mhz, requests in each.run.steps():
            yield from answer(each, mhz, requests, detail, engine)


def answer(
    each: PreparedRun,
    mhz: float,
    requests: Sequence[Card] = (),
    detail: str | None = None,
    engine: str | None = None,
) -> Iterator[Answer]:
    """One run at one frequency, for these requests. Only plane waves give more than one."""

    def solved(run: Run, using: str, *notices: Notice) -> list[Answer]:
        said = [*notices, *(nec2c_notices(run, each.structure, mhz) if using == "nec2c" else ())]
        return [
            Answer(
                each, one, using, said + [notice("cards", _LOWER_HALF)] * _lacks_half(one, requests)
            )
            for one in engines.solve_step(run, mhz, requests, detail, using)
        ]

    if engine == "nec2c":
        yield from solved(each.run, engine)
        return
    spare, cause = engine is None and nec2c.find(), _refusal(each)
    if cause and spare:
        what = "a lone segment" if cause.kind == "lone" else "its overlapping segments"
        yield from solved(each.run, "nec2c", notice("engine", _FALL_BACK, cause=what))
    elif cause:
        run, said = _harmless(each, mhz, cause)
        yield from solved(run, "pynec", said)
    else:
        try:
            yield from solved(each.run, "pynec")
        except Refusal:
            if not spare:
                raise
            said = notice("engine", "PyNEC gave no answer, so nec2c solved the deck unchanged")
            yield from solved(each.run, "nec2c", said)


def _lacks_half(output: Output, requests: Sequence[Card]) -> bool:
    asked = sum(each.ints[1] * each.ints[2] for each in engines.field_requests(requests))
    given = sum(len(each["gain_dbi"]) for each in output.patterns)
    return output.hides_lower_half and bool(output.patterns) and given < asked


def _refusal(each: PreparedRun) -> Notice | None:
    """What PyNEC would refuse in the run, though NEC-2 allows it."""
    if len(each.structure.segments) == 1 and not each.structure.patches:
        return notice("lone", "{wire} is one segment alone", wire=each.structure.describe(0))
    return next(describe_overlaps(each.structure, each.overlaps), None)


def _harmless(each: PreparedRun, mhz: float, cause: Notice) -> tuple[Run, Notice]:
    """The run with crossing wires lifted clear, if twice the lift shows that to be harmless."""
    lift = lift_clear(each.structure, each.overlaps) if cause.kind == "crossing" else None
    if lift and each.feeds and _harm(each, mhz, lift) <= _MOST_HARM:
        sizes = np.linalg.norm(lift.shifts, axis=1)
        wire = each.structure.describe(int(sizes.argmax()))
        said = notice("mended", _LIFTED, wire=wire, mm=1e3 * float(sizes.max()))
        return _rebuilt(each, shifted(each.structure, lift.shifts)), said
    other = "add --engine nec2c" if nec2c.find() else nec2c.INSTALL
    raise NecfoldError(
        f"{cause}. PyNEC refuses that, and changing the wires could change the result; to solve"
        f" the deck as it is, {other}, or else {_MENDS[cause.kind]}"
    )


def _harm(each: PreparedRun, mhz: float, lift: Lift) -> float:
    """About the most that a lift can have moved an impedance or the far field, as a share of it."""
    z, fields = [], []
    for times in (1, 2):
        moved = shifted(each.structure, times * lift.shifts)
        low = moved.segments["ends"][..., 2].min(axis=1) <= 0
        touches = (low | each.structure.on_ground.any(axis=1)) & lift.shifts.any(axis=1)
        if (each.run.over_ground and touches.any()) or len(find_overlaps(moved)):
            return np.inf
        (output,) = engines.solve_step(_rebuilt(each, moved), mhz, [_DIRECTIONS], None, "pynec")
        z.append([feed.impedance(output.impedances) for feed in each.feeds])
        fields.append(10 ** (output.patterns[0]["gain_dbi"] / 20))
    (first, second), (near, far) = np.array(z), fields
    # The resistance counts too, as it can be a small part of the whole and yet sets the gain.
    changes = [*abs(second / first - 1), *abs(second.real / first.real - 1)]
    return lift.leverage * float(np.max([*changes, abs(far - near).max() / near.max()]))


def _rebuilt(each: PreparedRun, structure: Structure) -> Run:
    cards = flatten(each.run.geometry, each.run.setup, each.structure, structure)
    geometry = [one for one in cards if one.name in GEOMETRY]
    return replace(each.run, geometry=geometry, setup=cards[len(geometry) :])


def nec2c_notices(run: Run, structure: Structure, mhz: float) -> Iterator[Notice]:
    """Where nec2c 1.3 departs from NEC-2."""
    for load in (each for each in run.cards("LD") if each.ints[0] == 5):
        skin_depth = (np.pi * mhz * 1e6 * MU0 * load.floats[0]) ** -0.5
        if structure.segments["radius"][loaded_segments(load, structure)].min() < 10 * skin_depth:
            yield load.notice("engine", "nec2c misjudges the loss of a wire so thin; doubt it")
            break
    wavelength, points = C / 1e6 / mhz, structure.segments["ends"].reshape(-1, 3)
    low = points[points[:, 2] < _NEC2C_LOW * wavelength]
    for ground in (each for each in run.cards("GN") if each.ints[0] == 2 and len(low)):
        permittivity, conductivity = ground.floats[:2]
        loss = 60 * wavelength * conductivity if conductivity > 0 else conductivity
        wide = np.hypot(*np.ptp(low[:, :2], axis=0)) > _NEC2C_WIDE * wavelength
        if wide or np.hypot(permittivity, loss) > _NEC2C_PERMITTIVITY:
            where = "under low wires that span a wavelength" if wide else "that conducts so well"
            wording = "nec2c can be far off over a Sommerfeld ground {where}; doubt the result"
            yield ground.notice("engine", wording, where=where)
