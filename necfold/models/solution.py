"""A solved antenna, seen from its terminals."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from necfold import theory
from necfold.antenna.value import html_table
from necfold.errors import NecfoldError
from necfold.models import limits
from necfold.models.case import Case
from necfold.models.decks import build_cards, build_deck
from necfold.models.drivers.facts import Terminals
from necfold.models.figures import FIGURES
from necfold.models.full_solve import peak_notices, solve_cards, with_far_field
from necfold.models.results import Results
from necfold.models.rods import construction_notices
from necfold.nec.deck import Deck
from necfold.notices import Notice
from necfold.theory.matching import accepted_power
from necfold.units import format_ohms


@dataclass(frozen=True, repr=False)
class Solution:
    """One antenna at one frequency, in ohms, metres and hertz, with 1 V at its terminals.

    The `wire` model has no modes, so its `z_a`, `z_t`, `a_e` and mode currents are NaN.
    """

    z_in: complex
    z_a: complex  # the equivalent dipole's impedance
    z_t: complex  # the line mode's impedance
    z0: float
    a_e: float
    step_up: float  # (1 + α)², which is 4 for equal wires
    gamma: complex
    vswr: float
    gain_dbi: float  # forwards; over ground, at `elevation_deg`
    front_back_db: float
    elevation_deg: float
    efficiency: float  # radiated over accepted power, counting the conductors' loss alone
    z_radio: complex  # through the feed; without one, the same as `z_in`
    vswr_radio: float
    realised_gain_dbi: float  # less the mismatch and the feed's loss
    _result: Results = field(compare=False)
    _case: Case = field(compare=False)
    _terminals: Terminals = field(compare=False)

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        """Worked out on first use, as a search reads none."""
        case = self._case
        return (
            *limits.segment_warnings(case),
            *case.driver.warnings(case, self._terminals),
            *construction_notices(case),
            *peak_notices(case, self._result, self.gain_dbi),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._notices))

    @property
    def model(self) -> str:
        return self._case.model

    @property
    def frequency(self) -> float:
        return float(self._case.frequency)

    @property
    def reference(self) -> float:
        return self._case.reference

    @property
    def y_in(self) -> complex:
        return 1 / self.z_in if self.z_in else complex(math.inf)

    @property
    def z_half_wave(self) -> complex:
        """The half-wave approximation to `z_in`: 4 Z_a, or `step_up` times Z_a."""
        return self.step_up * self.z_a

    @property
    def i_t(self) -> complex:
        """The line mode's current."""
        return self._terminals.i_t

    @property
    def i_a(self) -> complex:
        """The antenna mode's current, on both wires together."""
        return self._terminals.i_a

    @property
    def deck(self) -> Deck:
        """The deck that was solved. `str(deck)` is its text."""
        return build_deck(self._case)

    def __repr__(self) -> str:
        return "\n".join(f"{name:<18}{value}" for name, value in summary(self))

    def _repr_html_(self) -> str:
        return html_table("Solution", [*summary(self)])


def case_of(solution: Solution) -> Case:
    """The case that was solved."""
    return solution._case


def terminals_of(solution: Solution) -> Terminals:
    """Its driver's two modes, and how they were combined."""
    return solution._terminals


def notices_of(solution: Solution) -> tuple[Notice, ...]:
    """Its warnings, with their kinds and figures."""
    return solution._notices


def summary(solution: Solution) -> list[tuple[str, str]]:
    """The headline figures as (name, text), then any warnings."""
    case = solution._case
    rows = [
        ("Model", f"{case.model}, at {case.frequency / 1e6:.9g} MHz"),
        ("Input impedance", f"{format_ohms(solution.z_in)} Ω"),
        *((each.title, each.text(solution, case)) for each in FIGURES.values() if each.text),
        *(("Warning", each) for each in solution.warnings),
    ]
    return [(name, text) for name, text in rows if text]


def solve_case(case: Case) -> Solution:
    """One case, by a full NEC solve."""
    limits.check_buildable(case)
    result = solve_cards(build_cards(case), case.engine)
    return at_terminals(case, with_far_field(case, result, peak=True))


def at_terminals(case: Case, result: Results) -> Solution:
    """A case's row of `Results`, seen through its driver and its feed. Raises if it failed."""
    if result.failure:
        raise NecfoldError(result.failure)
    terminals = case.driver.terminals(case, result.z)
    z_in, share = terminals.z_in, terminals.share
    gain = result.gain_dbi + terminals.gain_db
    vswr = vswr_radio = float(theory.vswr(z_in, case.reference))
    z_radio, radio, delivered = z_in, case.reference, 1.0
    if case.feed:
        z_radio, delivered = case.feed.transform(z_in, case.frequency, case.design_frequency)
        radio = case.feed.radio
        vswr_radio = float(theory.vswr(z_radio, radio))
    return Solution(
        z_in=z_in,
        z_a=terminals.z_a,
        z_t=terminals.z_t,
        z0=terminals.z0,
        a_e=terminals.a_e,
        step_up=terminals.step_up,
        gamma=complex(theory.reflection(z_in, case.reference)),
        vswr=vswr,
        gain_dbi=gain,
        front_back_db=result.gain_dbi - result.back_dbi,
        elevation_deg=result.elevation_deg,
        efficiency=min(result.efficiency * share, 1.0),
        z_radio=z_radio,
        vswr_radio=vswr_radio,
        realised_gain_dbi=gain + _decibels(delivered * accepted_power(z_radio, radio)),
        _result=result,
        _case=case,
        _terminals=terminals,
    )


def _decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 1e-99))
