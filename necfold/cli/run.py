"""The command `run`."""

import io
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Annotated

from typer import Argument, Exit, Option

import necfold as nf
from necfold.cli.options import (
    Engine,
    Jobs,
    Leeson,
    Model,
    Timeout,
    Values,
    assignments,
    output_option,
    say,
    spare_inputs,
)
from necfold.errors import NecfoldError, choose, located, shown
from necfold.pool.workers import TIMEOUT

_TABLES = ("results", "pattern", "currents", "near-fields")


def run(
    inputs: Annotated[
        list[str], Argument(metavar="INPUT", help="Study files, NEC decks or folders of them.")
    ],
    output: Annotated[str | None, output_option("A .csv, .json, .parquet or .s1p file.")] = None,
    model: Model = None,
    engine: Engine = None,
    leeson: Leeson = False,
    reference: Annotated[
        float | None, Option(metavar="OHMS", help="For the VSWR, in place of the input's.")
    ] = None,
    values: Values = None,
    sweep: Annotated[
        list[str] | None,
        Option(metavar="NAME=START:STOP:POINTS", help="Sweep a key or symbol. Or NAME=A,B,C."),
    ] = None,
    table: Annotated[
        str,
        Option(metavar="KIND", help="results, pattern, currents or near-fields."),
    ] = "results",
    cut: Annotated[
        str | None,
        Option("--cut", metavar="CUT", help="Of a pattern: e, h, azimuth, elevation or sphere."),
    ] = None,
    step: Annotated[float | None, Option(metavar="DEGREES", help="Of a pattern.")] = None,
    format_: Annotated[
        str, Option("--format", metavar="FORMAT", help="Of standard output: text, csv or json.")
    ] = "text",
    fast: Annotated[
        bool, Option("--fast", help="Far quicker sweeps: Z_a within 1.5%, gain within 0.05 dB.")
    ] = False,
    lobes: Annotated[
        bool, Option("--lobes", help="Add a study's front-to-rear ratio and highest side lobe.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Solve on the Dask cluster at this address.")
    ] = None,
    timeout: Timeout = TIMEOUT,
) -> None:
    """Run studies and decks into a table.

    A run with -o that is stopped carries on when the same command is given again.
    """
    from necfold.batch.deck_files import sources_in
    from necfold.output import tables, terminal
    from necfold.pool.resume import discard

    with located("--table"):
        table = choose(table, _TABLES)
    with located("--format"):
        format_ = choose(format_, ("text", "csv", "json"))
    given, over = assignments("--set", values), _ranges(sweep)
    if output:
        spare_inputs(output, sources_in(inputs))
        tables.check_table_path(output)
    resume = _resume_path(output) if output and table == "results" else None
    if table != "pattern" and (cut or step is not None):
        raise NecfoldError("--cut and --step are for a pattern; add --table pattern")
    if table != "results":
        from necfold.batch.fields import field_table

        frame = field_table(
            table, inputs, cut=cut, step=step, model=model, values=given, over=over,
            engine=engine, leeson=leeson, jobs=jobs, timeout=timeout,
        )  # fmt: skip
    else:
        with _cluster(scheduler) as executor:
            frame = nf.run(
                inputs, model=model, reference=reference, values=given, over=over, engine=engine,
                jobs=jobs, fast=fast, lobes=lobes, leeson=leeson, timeout=timeout,
                executor=executor, resume=resume,
            )  # fmt: skip
        for line in terminal.messages(frame):
            say(line)
    failed = int((frame["status"] == "failed").sum()) if "status" in frame else 0
    if output:
        tables.write_table(frame, output)
        if resume:
            discard(resume)
        rows = f"{len(frame):,} row{'s' * (len(frame) != 1)}"
        say(f"wrote {rows} to {output}" + f" ({failed:,} failed)" * bool(failed))
    elif format_ != "text":
        if isinstance(sys.stdout, io.TextIOWrapper):  # the same bytes as in a file
            sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
        (tables.write_csv if format_ == "csv" else tables.write_json)(frame, sys.stdout)
    elif failed < len(frame):
        print(terminal.results_text(frame) if table == "results" else terminal.plain_text(frame))
    if failed:
        raise Exit(2 if failed == len(frame) else 1)


def _resume_path(output: str) -> str | None:
    """Where to keep finished solves, unless someone else's file is there."""
    from necfold.pool.resume import objection

    path = f"{output}.resume"
    if reason := objection(path):
        say(f"note: {path}: {reason}, so it is left alone and this run cannot be resumed")
    return None if reason else path


def _ranges(texts: list[str] | None) -> dict[str, object]:
    ranges: dict[str, object] = {}
    for name, text in assignments("--sweep", texts).items():
        if text.count(":") == 2:
            ranges[name] = dict(zip(("start", "stop", "points"), text.split(":"), strict=True))
        elif "," in text and ":" not in text:
            ranges[name] = [value.strip() for value in text.split(",")]
        else:
            raise NecfoldError(
                f"--sweep: {shown(text)} is no range or list; write {name}=START:STOP:POINTS"
                f" or {name}=A,B,C"
            )
    return ranges


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    """A Dask cluster as an executor, or None without an address."""
    if not address:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise NecfoldError("--scheduler needs Dask; pip install distributed") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise NecfoldError(
            f"--scheduler: {address} does not answer ({error}); check that it is running"
        ) from None
    with client:
        if not client.scheduler_info()["workers"]:
            say(f"note: {address} has no workers yet")
        yield client.get_executor(pure=False)
