"""A study as a call's settings, or a command's options, change it."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from necfold.errors import located
from necfold.study.file import StudyLike, as_study
from necfold.study.keys import spelled
from necfold.study.study import Study, path_of

F = TypeVar("F", bound=Callable[..., object])

_SETTINGS_ENTRY = re.compile(r"(?m)^\*\*settings.*\n(?: .*\n)+")
_PARAMETER_ENTRY = re.compile(r"(?m)^(\w+) : (.*?)(?:, default .*|, optional)?\n((?: .*\n)+)")


def lists_settings(function: F) -> F:
    """Show the arguments of `Study` in place of `**settings`, in a signature and its docstring.

    They are described once, in the docstring of `Study`.
    """
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    _, *names = inspect.signature(Study).parameters
    names = [name for name in names if name not in signature.parameters]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in names
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *added])
    entries = "".join(
        f"{name} : {kind}, default the study's own\n{text}"
        for name, kind, text in _PARAMETER_ENTRY.findall(inspect.getdoc(Study) or "")
        if name in names
    )
    function.__doc__ = _SETTINGS_ENTRY.sub(lambda _: entries, inspect.getdoc(function) or "")
    return function


def varied(
    source: StudyLike,
    settings: Mapping[str, object],
    values: Mapping[str, object] | None,
    over: Mapping[str, object] | None = None,
) -> Study:
    """A study with keys set and sweeps added. A key that is set is no longer swept."""
    study = as_study(source, settings)
    if not values and not over:
        return study
    with located(path_of(study)):
        fixed = set(map(spelled, values or {}))
        axes = {key: axis for key, axis in study.sweep.items() if key not in fixed}
        return study.with_values(values or {}).replace(sweep={**axes, **(over or {})})
