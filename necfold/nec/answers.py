from necfold.nec.solving import SolvedRun as Answer  # noqa  # moved
from necfold.nec.solving import solve_run as answer  # noqa  # moved
