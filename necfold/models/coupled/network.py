from necfold.models.coupled.currents import currents_in as currents_in  # noqa  # moved
