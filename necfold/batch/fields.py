"""Patterns, currents and near fields as tables, for antennas and decks."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from necfold.batch.decks import DeckBatch, DeckInput, DeckLike, Values, is_deck, sources_in
from necfold.batch.sources import solve
from necfold.errors import NecfoldError, choose, located
from necfold.models.radiation import current_columns, pattern_columns
from necfold.models.solution import Solution, case_of, solve_case
from necfold.nec import engine as engines
from necfold.nec.deck import Deck
from necfold.nec.engine import Columns, field_requests
from necfold.nec.far_field import solve_cut
from necfold.nec.patterns import CUTS
from necfold.nec.prepare import Prepared
from necfold.nec.solving import SolvedRun, solve_run
from necfold.pool.runner import Failure, Job, Runner, Stored, attempt
from necfold.pool.workers import TIMEOUT
from necfold.study.file import StudyLike, varied
from necfold.study.study import Study, path_of
from necfold.units import parse_number

if TYPE_CHECKING:
    import pandas as pd

Source = Solution | StudyLike | DeckLike

MAX_ROWS = 20_000_000

_NEEDS_CARD = {"patterns": "an RP card", "currents": "a wire", "near_fields": "an NE or NH card"}

_log = logging.getLogger("necfold")


def pattern(
    source: Source | Iterable[Source],
    cut: str | None = None,
    step: float | None = None,
    *,
    values: Values | None = None,
    over: Values | None = None,
    engine: str | None = None,
    leeson: bool = False,
    timeout: float = TIMEOUT,
) -> "pd.DataFrame":
    """Tabulate gain against direction.

    Parameters
    ----------
    source : Solution, Study, antenna, Deck, path, or a list of them
        A path may name a study file, a deck (``.nec``, ``.ez`` or ``.maa``) or a folder.
    cut : {"e", "h", "azimuth", "elevation", "sphere"}, optional
        By default an antenna gives "e", and a deck what its RP cards ask for.
    step : float, optional
        The angle between directions. By default it is fine enough to show every lobe. [degrees]
    values : dict, optional
        Sets a study's keys, or a deck's SY symbols and ``frequency``.
    over : dict, optional
        Sweeps a deck's symbols or frequency, as in `run`. A study's fields are for one design.
    engine : {"pynec", "nec2c"}, optional
        By default a study's own. A deck gets PyNEC, or nec2c where that refuses it.
    leeson : bool, default False
        Whether to correct a deck's elements of stepped diameter by Leeson's method.
    timeout : float, default 600
        The time allowed for each deck. [s]

    Returns
    -------
    pandas.DataFrame
        A row for each direction, with ``theta_deg``, ``phi_deg``, ``gain_dbi``,
        ``gain_vertical_dbi``, ``gain_horizontal_dbi`` and ``frequency_mhz``. A null is about
        −1000 dBi. A cut adds ``angle_deg`` from the forward direction, which for a deck is that
        of its main lobe, and the half-power ``beamwidth_deg``. Of several inputs, one that fails
        becomes a row with its ``error``.

    Examples
    --------
    >>> import necfold as nf
    >>> cut = nf.pattern(nf.Dipole("0.47 wl", "0.001 wl"), "e")
    >>> print(f"{cut.gain_dbi.max():.1f} dBi, {cut.beamwidth_deg[0]:.0f} degrees wide")
    2.1 dBi, 79 degrees wide
    """
    request = FieldRequest("patterns", cut, step, engine, values, over, leeson, timeout)
    return field_table(source, request)


def currents(
    source: Source | Iterable[Source],
    *,
    values: Values | None = None,
    over: Values | None = None,
    engine: str | None = None,
    leeson: bool = False,
    timeout: float = TIMEOUT,
) -> "pd.DataFrame":
    """Tabulate the current at the centre of every segment.

    Parameters
    ----------
    source : Solution, Study, antenna, Deck, path, or a list of them
        A path may name a study file, a deck (``.nec``, ``.ez`` or ``.maa``) or a folder.
    values : dict, optional
        Sets a study's keys, or a deck's SY symbols and ``frequency``.
    over : dict, optional
        Sweeps a deck's symbols or frequency, as in `run`. A study's fields are for one design.
    engine : {"pynec", "nec2c"}, optional
        By default a study's own. A deck gets PyNEC, or nec2c where that refuses it.
    leeson : bool, default False
        Whether to correct a deck's elements of stepped diameter by Leeson's method.
    timeout : float, default 600
        The time allowed for each deck. [s]

    Returns
    -------
    pandas.DataFrame
        A row for each segment: its ``tag``, ``segment``, ``x_m``, ``y_m`` and ``z_m``, then
        ``current_re``, ``current_im`` and ``current_mag`` in amperes, and ``current_deg``. A study
        has 1 V at its terminals, and adds ``element``. Unless its model is "wire", the current of
        "driven" is the antenna mode's, on all the driver's wires together.

    Examples
    --------
    >>> import necfold as nf
    >>> table = nf.currents("decks/yagi_2m.toml")
    >>> table.element.unique().tolist()[:3]
    ['driven', 'reflector', 'directors.1']
    """
    request = FieldRequest("currents", None, None, engine, values, over, leeson, timeout)
    return field_table(source, request)


def near_fields(
    deck: DeckLike | Iterable[DeckLike],
    *,
    values: Values | None = None,
    over: Values | None = None,
    engine: str | None = None,
    leeson: bool = False,
    timeout: float = TIMEOUT,
) -> "pd.DataFrame":
    """Tabulate the fields that a deck's NE, NH and RP 1 cards ask for.

    Parameters
    ----------
    deck : Deck, path, or a list of them
        A path may name a deck (``.nec``, ``.ez`` or ``.maa``) or a folder.
    values : dict, optional
        Sets the deck's SY symbols and ``frequency``.
    over : dict, optional
        Sweeps its symbols or frequency, as in `run`.
    engine : {"pynec", "nec2c"}, optional
        By default PyNEC, or nec2c where that refuses the deck.
    leeson : bool, default False
        Whether to correct a deck's elements of stepped diameter by Leeson's method.
    timeout : float, default 600
        The time allowed for each deck. [s]

    Returns
    -------
    pandas.DataFrame
        A row for each point: its ``field`` ("E" or "H"), ``x_m``, ``y_m`` and ``z_m``, then the
        components ``fx_re`` to ``fz_im`` and their ``magnitude``, in V/m or A/m.
    """
    request = FieldRequest("near_fields", None, None, engine, values, over, leeson, timeout)
    return field_table(deck, request)


def solution_of(
    source: Solution | StudyLike, values: Values | None = None, **settings: object
) -> Solution:
    """A study solved; or a solution as it is, unless another engine is asked for."""
    if not isinstance(source, Solution):
        return solve(varied(source, settings, values))
    case = case_of(source)
    other = settings.get("engine") not in (None, case.engine)
    return solve_case(case._replace(engine=str(settings["engine"]))) if other else source


class FieldRequest(NamedTuple):
    """Which table is wanted, and the options of `pattern`. `detail` is the engine's name for it."""

    detail: str
    cut: str | None = None
    step: float | None = None
    engine: str | None = None
    values: Values | None = None
    over: Values | None = None
    leeson: bool = False
    timeout: float = TIMEOUT
    model: str | None = None
    jobs: int | None = None
    usual_cut: str = "e"

    def checked(self) -> "FieldRequest":
        """The same with its cut, step and engine read. Raises if one cannot be used."""
        with located("cut"):
            cut = choose(self.cut, CUTS) if self.cut else None
        with located("step"):
            step = None if self.step is None else parse_number(self.step)
            if step is not None:
                cut = cut or self.usual_cut
                if not (0.25 if cut == "sphere" else 0.01) <= step <= 30:
                    raise NecfoldError(
                        "give 0.25 to 30 degrees for the sphere, 0.01 to 30 for a cut"
                    )
        engine = self.engine and engines.require(self.engine)
        return self._replace(cut=cut, step=step, engine=engine)


# An input's number, the first cells of its rows, and the rest or why there are none.
_InputRows = tuple[int, Mapping[str, float | str], Columns | Failure]


def field_table(inputs: Source | Iterable[Source], request: FieldRequest) -> "pd.DataFrame":
    """The table that is asked for. One input raises if it fails; in a batch it becomes a row."""
    import pandas as pd

    request = request.checked()
    listed = isinstance(inputs, Iterable) and not isinstance(inputs, str)
    given = cast("Iterable[Source]", inputs if listed else [inputs])
    sources: list[Source] = sources_in(given)
    lone = not listed and len(sources) == 1
    frames: list[list[pd.DataFrame]] = [[] for _ in sources]
    size = 0
    for number, head, columns in chain(
        _study_rows(sources, request, lone), _deck_rows(sources, request)
    ):
        if not isinstance(columns, Failure):
            _check_size(size := size + _row_count(columns))
            frames[number].append(pd.DataFrame({**head, **columns}))
        elif lone and len(head) <= 1:  # and not one point of a sweep
            raise NecfoldError(columns.message)
        else:
            _log.error("%s", columns.message)
            frames[number].append(pd.DataFrame([{**head, "error": columns.message}]))
    table = pd.concat([frame for each in frames for frame in each], ignore_index=True)
    counts = [name for name in ("run", "request", "tag", "segment") if name in table]
    table = table.astype({name: "Int64" for name in counts if table[name].hasnans})
    if "error" not in table:
        return table
    error = table.pop("error")
    return table.assign(status=np.where(error.isna(), "ok", "failed"), error=error.fillna(""))


def _study_rows(
    sources: Sequence[Source], request: FieldRequest, lone: bool
) -> Iterator[_InputRows]:
    for number, source in enumerate(sources):
        if isinstance(source, Deck) or is_deck(source):
            continue
        name = path_of(source) if isinstance(source, Study) else source
        head = {} if lone else {"source": name if isinstance(name, str) else ""}
        yield number, head, attempt(_study_columns, source, request)


def _study_columns(source: Solution | StudyLike, request: FieldRequest) -> Columns:
    if request.detail == "near_fields":
        raise NecfoldError("near fields need a deck; write one with necfold deck, and add NE or NH")
    if request.over:
        raise NecfoldError("a study's fields are for one design; use --set in place of --sweep")
    solution = solution_of(source, request.values, model=request.model, engine=request.engine)
    if request.detail == "currents":
        columns = current_columns(solution)
    else:
        columns = pattern_columns(solution, request.cut or request.usual_cut, request.step)
    return columns | {"frequency_mhz": np.full(_row_count(columns), solution.frequency / 1e6)}


def _deck_rows(sources: Sequence[Source], request: FieldRequest) -> Iterator[_InputRows]:
    decks = {number: each for number, each in enumerate(sources) if is_deck(each)}
    if not decks:
        return
    batch = DeckBatch([*decks.values()], request.values or {}, request.over or {}, request.leeson)
    numbers, said = list(decks), set[str]()
    with Runner(request.jobs, timeout=request.timeout, progress=batch.size > 1) as runner:
        for point, found in batch.results(runner, lambda d: DeckFields(d, *request[:4])):
            if isinstance(found, Failure):
                yield (numbers[point.number], point.columns(()), found)
                continue
            columns, warnings = found
            for warning in (f"{point.name}: {each}" for each in warnings):
                if warning not in said:
                    said.add(warning)
                    _log.warning("%s", warning)
            yield (numbers[point.number], point.columns(columns), columns)


@dataclass(frozen=True)
class DeckFields(Job[tuple[Columns, list[str]]]):
    """The job of tabulating one deck's fields. The result is the columns, and the warnings."""

    deck: DeckInput
    detail: str
    cut: str | None
    step: float | None
    engine: str | None

    def run(self, stored: Stored | None = None) -> tuple[Columns, list[str]]:
        detail = self.detail
        prepared = self.deck.open(levels=detail != "patterns")
        notices, blocks, size = prepared.all_notices(), [], 0
        for found in self._solves(prepared):
            notices += found.notices
            for number, columns in enumerate(getattr(found.output, detail), 1):
                head = {"run": found.run.number, "frequency_mhz": found.output.mhz}
                head |= {} if detail == "currents" or self.cut else {"request": number}
                head |= found.output.incidence
                count = _row_count(columns)
                blocks.append({name: np.full(count, head[name]) for name in head} | columns)
                _check_size(size := size + count)
        if not blocks:
            raise NecfoldError(f"it gives no {detail.replace('_', ' ')}; add {_NEEDS_CARD[detail]}")
        names = dict.fromkeys(name for block in blocks for name in block)
        columns = {
            name: np.concatenate([b.get(name, np.full(_row_count(b), np.nan)) for b in blocks])
            for name in names
        }
        asked = detail == "patterns" and not self.cut
        kept = [each for each in notices if asked or each.kind != "pattern"]
        return (columns, list(dict.fromkeys(map(str, kept))))

    def _solves(self, prepared: Prepared) -> Iterator[SolvedRun]:
        detail, cut, step = self.detail, self.cut, self.step
        asks = any(field_requests(each.run.all_requests) for each in prepared.runs)
        cut = cut or ("sphere" if detail == "patterns" and not asks else None)
        if not cut and detail != "currents":
            _check_size(prepared.points)
        for each in prepared.runs:
            for mhz, requests in each.run.steps():
                if cut:
                    yield solve_cut(each, mhz, cut, step, self.engine)
                else:
                    yield from solve_run(each, mhz, requests, detail, self.engine)


def _row_count(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _check_size(rows: int) -> None:
    if rows > MAX_ROWS:
        raise NecfoldError(
            f"it asks for {rows:,} field points, over a table's limit of {MAX_ROWS:,}; use fewer"
            " angles or frequencies"
        )
