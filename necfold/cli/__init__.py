"""The `necfold` command. Each command imports what it needs, so that `--help` is quick."""

import gc
import io
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from necfold.cli import design, plot, run
from necfold.cli.options import say
from necfold.errors import NecfoldError
from necfold.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"necfold {__version__}")
        raise typer.Exit


@app.callback()
def _necfold(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Folded dipoles and the Yagis they drive, solved with NEC-2.

    To start: necfold init -o yagi.toml, then necfold run yagi.toml
    """


_COMMANDS: dict[str, Callable[..., None]] = {
    "example": run.example,
    "dipole": run.dipole,
    "init": design.init,
    "run": run.run,
    "deck": run.deck,
    "check": run.check,
    "import": design.import_,
    "tune": design.tune,
    "optimize": design.optimize,
    "tolerance": design.tolerance,
    "cutlist": design.cutlist,
    "explore": plot.explore,
    "plot": plot.plot,
    "report": plot.report,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def main() -> None:
    """Exit with 0 if all was solved, 1 if a row failed or an aim was missed, 2 if nothing ran."""
    gc.set_threshold(50_000)  # importing pandas and scipy makes many objects and no garbage
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # idle BLAS threads spin against the workers
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("note: %(message)s"))
    logging.getLogger("necfold").handlers = [handler]
    try:
        app(prog_name="necfold")
    except NecfoldError as error:
        say(f"error: {error}")
        sys.exit(2)
    finally:
        gc.freeze()  # which spares a last collection of all that was imported
