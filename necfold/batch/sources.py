"""`solve`, `sweep` and `run`."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard, cast

from necfold.antenna.value import read_ohms
from necfold.batch.deck_files import DeckLike, Values, deck_name, deck_values, is_deck, sources_in
from necfold.batch.deck_rows import deck_tables, failed_row
from necfold.batch.study_rows import Sweep
from necfold.errors import NecfoldError, located
from necfold.files import PathLike
from necfold.formats.registry import READERS
from necfold.models.solution import Solution, solve_case
from necfold.nec.deck import Deck
from necfold.nec.engine import require
from necfold.pool.runner import Runner
from necfold.pool.workers import TIMEOUT
from necfold.study.reader import StudyLike, as_study
from necfold.study.study import Study, build_case, path_of
from necfold.study.variation import varied

if TYPE_CHECKING:
    import pandas as pd

Source = StudyLike | DeckLike

_LAST_COLUMNS = ["status", "warnings", "error"]


def solve(antenna: StudyLike, frequency: str | None = None, **settings: object) -> Solution:
    """Solve an antenna, a study or a study file at its design frequency. A sweep is ignored.

    `settings` are the arguments of `Study`, such as `model`, `reference` or `ground`.
    """
    if _is_model(antenna):
        raise NecfoldError(f"{deck_name(antenna)}: solve is for studies; use run for a deck")
    study = as_study(antenna, settings | {"frequency": frequency})
    with located(path_of(study)):
        return solve_case(build_case(study))


def sweep(
    antenna: Source,
    frequency: str | None = None,
    over: Values | None = None,
    *,
    jobs: int | None = None,
    fast: bool = False,
    lobes: bool = False,
    leeson: bool = False,
    executor: Executor | None = None,
    resume: PathLike | None = None,
    progress: bool = True,
    **settings: object,
) -> "pd.DataFrame":
    """Solve every combination of the values in `over`, the last key fastest.

    `over` maps keys such as "reflector.spacing" or "frequency" to a list, or to a range such as
    {"start": "0.1 wl", "stop": "0.3 wl", "points": 21}. The other arguments are those of `run`
    and `Study`.
    """
    if over is not None and not over:
        raise NecfoldError("over: the sweep is empty; give a key and its values, or call solve")
    settings["frequency"] = frequency
    with Runner(jobs, executor, resume, progress=progress) as runner:
        if _is_model(antenna):
            values = deck_values(None, settings)
            return _deck_tables([antenna], runner, settings, values, over, leeson)[0]
        rows = Sweep(as_study(cast(StudyLike, antenna), {"sweep": over} | settings), runner, lobes)
        if not fast:
            rows.suggest_fast()
        return rows.table(fast)


def run(
    inputs: Source | Iterable[Source],
    *,
    model: str | None = None,
    reference: float | None = None,
    values: Values | None = None,
    over: Values | None = None,
    engine: str | None = None,
    jobs: int | None = None,
    fast: bool = False,
    lobes: bool = False,
    leeson: bool = False,
    timeout: float = TIMEOUT,
    executor: Executor | None = None,
    resume: PathLike | None = None,
    progress: bool = True,
) -> "pd.DataFrame":
    """Run studies, decks and folders of either into one table.

    `values` sets, and `over` sweeps, a study's keys, or a deck's SY symbols and frequency.
    `engine` is "pynec" or "nec2c". `jobs` is the number of cores (default: all), unless an
    `executor` does the work. `resume` names a file that keeps finished solves for the next call.

    For studies, `fast` allows short cuts that keep Z_a within 1.5% and the gain within 0.05 dB,
    and `lobes` adds the columns front_rear_db and side_lobe_db. For decks, `leeson` corrects
    stepped diameters, and `timeout` is the seconds allowed for each.

    What cannot be solved becomes a failed row. Only a lone study or a lone missing file raises.
    """
    given = inputs if isinstance(inputs, Iterable) and not isinstance(inputs, str) else [inputs]
    sources: list[Source] = sources_in(given)
    with located("reference"):
        reference = None if reference is None else read_ohms(reference)
    settings = {"model": model, "reference": reference, "engine": engine and require(engine)}
    decks = {number: source for number, source in enumerate(sources) if is_deck(source)}
    tables: dict[int, pd.DataFrame] = {}
    with Runner(jobs, executor, resume, timeout, progress) as runner:
        hinted = fast
        for number, source in enumerate(sources):
            try:
                if number not in decks:
                    rows = Sweep(
                        varied(cast(StudyLike, source), settings, values, over), runner, lobes
                    )
                    hinted = hinted or rows.suggest_fast()
                    tables[number] = rows.table(fast)
            except NecfoldError as error:
                if len(sources) == 1:
                    raise
                name = path_of(source) if isinstance(source, Study) else source
                tables[number] = _failed(name if isinstance(name, str) else "", error)
        if decks:
            lone = len(sources) == 1
            solved = _deck_tables([*decks.values()], runner, settings, values, over, leeson, lone)
            tables |= dict(zip(decks, solved, strict=True))
    return _joined([tables[number] for number in sorted(tables)])


def _is_model(source: object) -> TypeGuard[DeckLike]:
    """Whether it is surely a deck. Where a study is expected, its file may have any other name."""
    if isinstance(source, str | os.PathLike):
        return Path(source).suffix.lower() in READERS
    return is_deck(source)


def _deck_tables(
    decks: list[DeckLike],
    runner: Runner,
    settings: Values,
    values: Values | None,
    over: Values | None,
    leeson: bool,
    lone: bool = True,
) -> list["pd.DataFrame"]:
    if lone and not isinstance(decks[0], Deck) and not Path(decks[0]).exists():
        raise NecfoldError(f"{decks[0]}: there is no such file; check the path")
    with located("reference"):
        reference = None if (ohms := settings.get("reference")) is None else read_ohms(ohms)
    engine = None if (name := settings.get("engine")) is None else require(name)
    return deck_tables(decks, runner, values or {}, over or {}, reference, engine, leeson)


def _failed(source: str, error: NecfoldError) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame([{"source": source, **failed_row(str(error))}])


def _joined(tables: list["pd.DataFrame"]) -> "pd.DataFrame":
    """One table, with every swept key ahead of the frequency and the status at the end."""
    import pandas as pd

    if len(tables) == 1:
        return tables[0]
    swept = [name for table in tables for name in swept_columns(table)]
    order = ["source", *swept, *(name for table in tables for name in table)]
    order = [name for name in dict.fromkeys(order) if name not in _LAST_COLUMNS] + _LAST_COLUMNS
    filled = [table.dropna(axis="columns", how="all") for table in tables]
    return pd.concat(filled, ignore_index=True).reindex(columns=order)


def swept_columns(table: "pd.DataFrame") -> list[str]:
    """The swept keys other than frequency, which stand between `source` and `frequency_mhz`."""
    names = list(table.columns)
    end = names.index("frequency_mhz") if "frequency_mhz" in names else 0
    return [name for name in names[:end] if name not in ("source", "run")]
