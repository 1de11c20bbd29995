from necfold.models.coupled.currents import gains as gains  # noqa  # moved
from necfold.models.coupled.currents import lobe_elevations as lobe_elevations  # noqa  # moved
