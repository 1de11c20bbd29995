from necfold.output.plot.distributions import MODES_SIZE as SIZE  # noqa  # moved
