"""Plots. Each takes `ax=` to draw on, makes its own axes without one, and returns them."""

from necfold.output.plot.curves import gain, heatmap, impedance, smith, tolerance, vswr
from necfold.output.plot.drawing import antenna, currents
from necfold.output.plot.polar import pattern

__all__ = [
    "antenna",
    "currents",
    "gain",
    "heatmap",
    "impedance",
    "pattern",
    "smith",
    "tolerance",
    "vswr",
]
