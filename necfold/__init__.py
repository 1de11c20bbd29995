"""Folded dipoles and the Yagi-Uda arrays they drive, solved with NEC-2.

>>> import necfold as nf
>>> driven = nf.FoldedDipole(length="0.45 wl", separation="0.00613 wl", diameter="0.001 wl")
>>> print(f"{nf.solve(driven, frequency='146 MHz').z_a:.0f}")
63-33j

Each name is imported when it is first used, so that commands and workers start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from necfold.errors import NecfoldError
from necfold.version import __version__

if TYPE_CHECKING:
    from necfold import theory
    from necfold.antenna.elements import Element, FoldedDipole, Yagi
    from necfold.antenna.feed import Feed
    from necfold.antenna.ground import Ground
    from necfold.design.cutting import cut_list
    from necfold.design.importing import import_yagi
    from necfold.design.optimising import optimize
    from necfold.design.published import init
    from necfold.design.tolerances import tolerance
    from necfold.design.tuning import tune
    from necfold.models.solution import Solution
    from necfold.nec.deck import Deck
    from necfold.output import plot
    from necfold.output.reporting import report
    from necfold.output.tables import read_table, write_table
    from necfold.output.touchstone import to_network
    from necfold.study.checking import check
    from necfold.study.exporting import deck
    from necfold.study.fields import currents, near_fields, pattern
    from necfold.study.goal import Goal
    from necfold.study.reading import load
    from necfold.study.running import run, solve, sweep
    from necfold.study.study import Study
    from necfold.study.writing import save

_HOMES = {
    "antenna.elements": ("Element", "FoldedDipole", "Yagi"),
    "antenna.feed": ("Feed",),
    "antenna.ground": ("Ground",),
    "design.cutting": ("cut_list",),
    "design.importing": ("import_yagi",),
    "design.optimising": ("optimize",),
    "design.published": ("init",),
    "design.tolerances": ("tolerance",),
    "design.tuning": ("tune",),
    "models.solution": ("Solution",),
    "nec.deck": ("Deck",),
    "output.reporting": ("report",),
    "output.tables": ("read_table", "write_table"),
    "output.touchstone": ("to_network",),
    "study.checking": ("check",),
    "study.exporting": ("deck",),
    "study.fields": ("currents", "near_fields", "pattern"),
    "study.goal": ("Goal",),
    "study.reading": ("load",),
    "study.running": ("run", "solve", "sweep"),
    "study.study": ("Study",),
    "study.writing": ("save",),
}
_MODULES = {"plot": "output.plot", "theory": "theory"}

__all__ = [
    "Deck", "Element", "Feed", "FoldedDipole", "Goal", "Ground", "NecfoldError", "Solution",
    "Study", "Yagi", "__version__", "check", "currents", "cut_list", "deck", "import_yagi", "init",
    "load", "near_fields", "optimize", "pattern", "plot", "read_table", "report", "run", "save",
    "solve", "sweep", "theory", "to_network", "tolerance", "tune", "write_table",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"necfold.{_MODULES[name]}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"necfold.{home}"), name)
    raise AttributeError(f"module 'necfold' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
