"""The table and figure of docs/accuracy.md: python benchmarks/accuracy.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from folds import VALIDATION, case_of, errors, spread

from necfold.models.solution import solve_case
from necfold.output.figures import blank, save_figure
from necfold.output.plot.style import COLOURS, DASHES, finish

FIGURE = Path(__file__).parents[1] / "docs" / "accuracy.png"
FAMILIES = {"equal": "Equal wires", "unequal": "Unequal wires", "yagi": "In a Yagi"}


def z_in(row: pd.Series, model: str) -> complex:
    if model == "0.39·s":  # the textbook model of a fold that much longer
        row = row.copy()
        row["length_wl"] += 0.39 * row.separation_wl
        model = "textbook"
    return solve_case(case_of(row, model)).z_in


def main() -> None:
    table = pd.read_csv(VALIDATION)
    figure = blank(10, 3.4)
    panels = figure.subplots(1, len(FAMILIES), sharey=True)
    print("| Model |", " | ".join(FAMILIES.values()), "|\n|---|---|---|---|")
    for index, model in enumerate(("textbook", "0.39·s", "corrected", "wire")):
        error = errors(table, np.array([z_in(row, model) for _, row in table.iterrows()]))
        rows = spread(table, error).loc[list(FAMILIES)].to_numpy()
        print(f"| {model} |", " | ".join(" / ".join(f"{x:.1f}" for x in r) for r in rows), "|")
        for ax, family in zip(panels, FAMILIES, strict=True):
            ordered = np.sort(error[table.family == family])
            shares = np.linspace(0, 100, len(ordered) + 1)[1:]
            style = {"color": COLOURS[index], "linestyle": DASHES[index]}
            ax.semilogx(ordered, shares, label=model if family == "equal" else None, **style)
    for ax, title in zip(panels, FAMILIES.values(), strict=True):
        finish(ax, "|ΔZ_in| / |Z_in| (%)", "Cases within that error (%)" * (ax is panels[0]))
        ax.set(title=title, xlim=(0.01, 100))
        ax.xaxis.set_major_formatter("{x:g}")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    panels[0].get_legend().remove()
    save_figure(figure, FIGURE)


if __name__ == "__main__":
    main()
