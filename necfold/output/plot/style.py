"""What the plots share."""

from typing import Any

from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart, less the pale yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vPX"
DASHES = ("-", "--", "-.", ":")
GREY = "#666666"


def axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0), **options: Any) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    made: Axes = pyplot.subplots(figsize=size, layout="constrained", subplot_kw=options)[1]
    return made


def finish(ax: Axes, x: str, y: str) -> Axes:
    """Label the axes, and add a grid and any legend."""
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.grid(alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax


def literal(text: object) -> str:
    """Users' text, which matplotlib must take neither for mathematics nor for a hidden label."""
    return str(text).replace("$", r"\$").lstrip("_")
