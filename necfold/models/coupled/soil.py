from necfold.models.coupled.impedance import LOWEST_OVER_SOIL as LOWEST  # noqa  # moved
