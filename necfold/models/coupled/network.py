from necfold.models.coupled.currents import solve_currents as currents_in  # noqa  # moved
