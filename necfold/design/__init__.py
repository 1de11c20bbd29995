"""From a wish to a cut list: starting points, tuning, optimising and tolerances."""
