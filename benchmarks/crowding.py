"""The models' error at close spacing, and how truly they warn of it: python benchmarks/crowding.py

The first table and the constants of necfold/theory/crowding.py come from crowding_training.csv.
The warning is then judged on fresh Yagis, against NEC-2's real wires and, with momwire installed,
against finely cut ones.
"""

import importlib.util

import numpy as np
import pandas as pd
import real_wires
from draw_drivers import log_uniform
from folds import HERE, case_of, errors

from necfold.models.drivers.validity import nearest
from necfold.models.solution import notices_of, solve_case

FRESH = 400


def measure(table: pd.DataFrame) -> None:
    """Print the error by plane and spacing, and the constants that describe it."""
    cases = [case_of(row, "corrected") for _, row in table.iterrows()]
    two_mode = [solve_case(case) for case in cases]
    z_in, z_a, z0 = np.array([(each.z_in, each.z_a, each.z0) for each in two_mode]).T
    wires = np.array([solve_case(case_of(row, "wire")).z_in for _, row in table.iterrows()])
    s = table.separation_wl.to_numpy()
    spacing = np.array([min(abs(rod.x) for rod in case.rods) for case in cases]) / s
    bands = pd.cut(spacing, [1, 2, 3, 5, 8, 15, 100], right=False)
    found = pd.DataFrame({"corrected": errors(table, z_in), "wire": errors(table, wires)})
    print("Error in per cent, by the nearest element's distance in separations")
    print(found.groupby([table.plane, bands], observed=True).agg(["median", "max"]).round(1))

    error = (table.zin_re + 1j * table.zin_im).to_numpy() / z_in - 1
    rough = [nearest(c, c.driver.length, z.a_e) for c, z in zip(cases, two_mode, strict=True)]
    _, slope, near, curve = np.array(rough).T
    flat, weight = (table.plane == "parallel").to_numpy(), 1 / (abs(error) + 0.03)
    terms = np.column_stack([slope, near]) * (weight * z_in / z_a * s / z0)[:, None]
    fitted = np.linalg.lstsq(terms[flat], -(weight * error)[flat], rcond=None)[0]
    print("SLOPE, NEAR =", fitted.round(2))
    width = abs(curve * s * s * z_in / (4 * z_a * z_a))
    print("WIDTH[2] =", np.median((abs(error) / width)[~flat & (width > 0.05)]).round(2))


def fresh(rng: np.random.Generator) -> dict:
    """Two or three elements, with spacings from 0.05 wavelengths and a separation up to 0.035."""
    s = rng.uniform(0.005, 0.035)
    d = min(log_uniform(rng, 0.0005, 0.004), s / 4)
    elements = f"{-rng.uniform(0.05, 0.25):.3f}:{rng.uniform(0.48, 0.51):.4f}"
    if rng.random() < 0.5:
        elements += f" {rng.uniform(0.05, 0.25):.3f}:{rng.uniform(0.42, 0.46):.4f}"
    return {
        "family": "crowded",
        "ends": "square",
        "plane": rng.choice(["perpendicular", "parallel"]),
        "length_wl": rng.uniform(0.43, 0.49),
        "separation_wl": s,
        **dict.fromkeys(("diameter_wl", "other_diameter_wl", "element_diameter_wl"), d),
        "elements_wl": elements,
    }


def judge(table: pd.DataFrame) -> None:
    rows = [row for _, row in table.iterrows()]
    truths = {"NEC-2's wires": [solve_case(case_of(row, "wire")).z_in for row in rows]}
    if importlib.util.find_spec("momwire"):
        truths["fine wires"] = [real_wires.solve(row)[0] for row in rows]
    print(
        "\n| Model | Against | Over 6% off | Of those, silent | Within 3% | Of those, warned",
        end="",
    )
    print(" | Error over stated size |\n" + "|---" * 7 + "|")
    for model in ("textbook", "corrected", "auto"):
        solutions = [solve_case(case_of(row, model)) for row in rows]
        sizes = [[each.figures.get("error", 0) for each in notices_of(s)] for s in solutions]
        stated = np.array([max(each, default=0) for each in sizes])
        for name, truth in truths.items():
            error = abs(np.array([each.z_in for each in solutions]) / truth - 1)
            bad, good, warned = error > 0.06, error < 0.03, stated > 0
            ratios = (error[bad & warned] / stated[bad & warned]).tolist() or [np.nan]
            spread = " / ".join(f"{x:.1f}" for x in np.quantile(ratios, [0.05, 0.5, 0.95]))
            counts = bad.sum(), (bad & ~warned).sum(), good.sum(), (good & warned).sum()
            print("|", " | ".join(map(str, (model, name, *counts, spread))), "|")


if __name__ == "__main__":
    measure(pd.read_csv(HERE / "crowding_training.csv"))
    generator = np.random.default_rng(4)
    judge(pd.DataFrame([fresh(generator) for _ in range(FRESH)]))
