from necfold.antenna.stock import CONDUCTIVITIES as CONDUCTIVITIES  # noqa  # moved
from necfold.antenna.stock import parse_conductivity as parse_conductivity  # noqa  # moved
from necfold.antenna.stock import swept_conductivity as swept_conductivity  # noqa  # moved
