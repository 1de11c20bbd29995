"""The tables and figure of docs/method/accuracy.md: python benchmarks/accuracy.py"""

import numpy as np
import pandas as pd
from folds import HERE, REFERENCES, case_of, errors, spread

from necfold.errors import NecfoldError
from necfold.models.solution import Solution, solve_case
from necfold.output.figures import blank, save_figure
from necfold.output.plot.style import COLOURS, DASHES, finish

FIGURE = HERE.parent / "docs" / "figures" / "accuracy.png"
MODELS = ("textbook", "corrected", "wire", "auto")
PANELS = {
    "equal": "Thin fold",
    "unequal": "Unequal wires",
    "yagi": "Thin fold in a Yagi",
    "round": "Round ends",
    "thick": "Thick tube",
    "long": "0.25 to 0.75 λ long",
    "three": "Three wires",
    "tee": "T match",
    "gamma": "Gamma match",
}


def solved(row: pd.Series, model: str) -> Solution | None:
    try:
        return solve_case(case_of(row, model))
    except NecfoldError:  # NEC-2 can break down on real wires
        return None


def print_table(title: str, table: pd.DataFrame, columns: pd.DataFrame, digits: int) -> None:
    print(f"\n| {title} |", " | ".join(columns), "|\n|---" + "|---" * columns.shape[1] + "|")
    figures = {name: spread(table, column) for name, column in columns.items()}
    for family in table.family.unique():
        cells = (" / ".join(f"{x:.{digits}f}" for x in f.loc[family]) for f in figures.values())
        print(f"| {PANELS[family]} |", " | ".join(cells), "|")


def main() -> None:
    names = ("folded_impedance.csv", "drivers.csv")
    table = pd.concat([pd.read_csv(REFERENCES / name) for name in names], ignore_index=True)
    error, gain = pd.DataFrame(), pd.DataFrame()
    for model in MODELS:
        solutions = [solved(row, model) for _, row in table.iterrows()]
        error[model] = errors(table, np.array([s.z_in if s else np.nan for s in solutions]))
        gain[model] = abs([s.gain_dbi if s else np.nan for s in solutions] - table.gain_dbi)
        print(f"{model}: {solutions.count(None)} rows refused")
    print_table("Z_in, %", table, error, 1)
    judged = table.gain_dbi.notna()
    print_table("Gain, dB", table[judged], gain[judged], 2)

    figure = blank(10, 8)
    panels = figure.subplots(3, 3, sharex=True, sharey=True)
    for ax, (family, title) in zip(panels.flat, PANELS.items(), strict=True):
        for index, model in enumerate(MODELS[:3]):
            ordered = np.sort(error[model][table.family == family])
            shares = np.linspace(0, 100, len(ordered) + 1)[1:]
            style = {"color": COLOURS[index], "linestyle": DASHES[index]}
            ax.semilogx(ordered, shares, label=model if family == "equal" else None, **style)
        x_label = "|ΔZ_in| / |Z_in| (%)" if ax in panels[-1] else ""
        y_label = "Cases within that error (%)" if ax in panels[:, 0] else ""
        finish(ax, x_label, y_label)
        ax.set(title=title, xlim=(0.03, 150))
        ax.xaxis.set_major_formatter("{x:g}")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside right center")
    panels[0, 0].get_legend().remove()
    save_figure(figure, FIGURE)


if __name__ == "__main__":
    main()
