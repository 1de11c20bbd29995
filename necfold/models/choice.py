"""Which model is the most accurate for an antenna, as `model = "auto"` and `check` ask."""

from collections.abc import Iterable
from contextlib import suppress

from necfold.errors import NecfoldError
from necfold.models.case import MODELS, Case, Mesh
from necfold.models.limits import check_buildable, is_stubby, segment_count
from necfold.models.mesh import choose_mesh

AUTO = "auto"
_MOST_FINE = 900  # the most segments in a deck that is cut finer to check another against


def best_model(cases: Iterable[Case]) -> str:
    """One model for all of `cases`, whose own models and meshes do not matter.

    Real wires are taken where any case is better so, unless NEC-2 would be wrong for another.
    """
    cases = list(cases)
    wanted = any(case.driver.prefers_wires(case) for case in cases)
    return "wire" if wanted and all(case.driver.wires_sound for case in cases) else "corrected"


def holds(case: Case) -> bool:
    """Whether the case's model is accurate enough to check the other models against."""
    return case.driver.wires_hold if case.real_wires else case.model == "corrected"


def rivals(case: Case) -> list[Case]:
    """The same antenna under each other model that can be built, with the most accurate first."""
    found = []
    for model in (each for each in reversed(MODELS) if each != case.model):
        with suppress(NecfoldError):
            other = _finely_meshed(case._replace(model=model))
            check_buildable(other)
            found.append(other)
    return sorted(found, key=holds, reverse=True)


def _finely_meshed(case: Case) -> Case:
    """Real wires have their other elements cut as finely as the driver, where that is cheap."""
    case = case._replace(mesh=choose_mesh([case]))
    fine = case._replace(mesh=Mesh(max(case.mesh), case.mesh.side))
    return case if is_stubby(fine) or segment_count(fine) > _MOST_FINE else fine
