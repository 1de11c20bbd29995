from necfold.models.coupled.impedance import LOWEST as LOWEST  # noqa  # moved
