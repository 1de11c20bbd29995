"""Plots with matplotlib. Each draws on ``ax``, or on a new figure, and returns the axes."""

from necfold.output.plot.builds import tolerance
from necfold.output.plot.curves import gain, impedance, vswr
from necfold.output.plot.distributions import currents, modes
from necfold.output.plot.drawing import antenna
from necfold.output.plot.heat_map import heatmap
from necfold.output.plot.polar import pattern
from necfold.output.plot.smith_chart import smith

__all__ = [
    "antenna",
    "currents",
    "gain",
    "heatmap",
    "impedance",
    "modes",
    "pattern",
    "smith",
    "tolerance",
    "vswr",
]
