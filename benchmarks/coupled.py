"""The coupled solver's error against full PyNEC solves: python benchmarks/coupled.py [ROWS]

Each family is of seeded random Yagis with every kind of driver, loss, insulation and mesh.
"""

import sys
from collections.abc import Iterator

import numpy as np

import necfold as nf
from necfold.models.case import Case
from necfold.models.coupled.solver import solve_coupled
from necfold.models.decks import build_cards
from necfold.models.full_solve import solve_cards
from necfold.study.study import build_case

FAMILIES = {  # spacings in wavelengths, the lengths' scale, and the ground
    "Spacings of 0.05 to 0.4 λ": ((0.05, 0.4), (1, 1), None),
    "Spacings of 0.02 to 0.08 λ": ((0.02, 0.08), (1, 1), None),
    "Elements of 0.1 to 1 λ": ((0.05, 0.5), (0.25, 1.9), None),
    "Perfect ground, 0.1 to 3 λ up": ((0.05, 0.4), (1, 1), "perfect"),
    "Real soil, 0.5 to 3 λ up": ((0.05, 0.4), (1, 1), "real"),
}
SOILS = ["very poor", "average", "very good", "fresh water", "sea water"]


def drawn(family: str, rng: np.random.Generator) -> Iterator[Case]:
    gaps, scales, soil = FAMILIES[family]

    def wl(low: float, high: float, times: float = 1) -> str:
        return f"{times * np.exp(rng.uniform(np.log(low), np.log(high))):.6f} wl"

    while True:
        scale = rng.uniform(*scales)
        length, apart = wl(0.42, 0.5, scale), wl(0.012, 0.03)
        drivers = [
            nf.FoldedDipole(length, apart, wl(2e-4, 0.004), wl(2e-4, 0.004)),
            nf.Dipole(length),
            nf.TeeMatch(length, apart, wl(0.1, 0.25, scale), wl(0.001, 0.004)),
            nf.GammaMatch(length, apart, wl(0.05, 0.12, scale), wl(0.001, 0.004)),
        ]
        count = rng.choice([0, 1, 2, 3, 5, 8])
        directors = [nf.Element(wl(0.39, 0.47, scale), wl(*gaps)) for _ in range(count)]
        reflector = nf.Element(wl(0.46, 0.53, scale), wl(*gaps))
        settings = {
            "model": rng.choice(["textbook", "corrected"]).item(),
            "diameter": wl(2e-4, 0.012),
            "conductivity": rng.choice(["lossless", "aluminium", "stainless steel"]).item(),
            "segments": [None, None, None, 7, 11, 31][rng.integers(6)],
        }
        if rng.random() < 0.2:
            settings |= {"insulation_thickness": wl(1e-4, 1e-3), "insulation_permittivity": 3}
        if soil:
            real = soil == "real"
            height = wl(0.5 if real else 0.1, 3)
            settings["ground"] = nf.Ground(rng.choice(SOILS).item() if real else soil, height)
        antenna = nf.Yagi(drivers[rng.integers(len(drivers))], reflector, directors)
        try:
            yield build_case(nf.Study(antenna, f"{rng.choice([14, 145, 1296])} MHz", **settings))
        except nf.NecfoldError:
            continue


def main(rows: int = 200) -> None:
    print("| Yagis | Taken | Z_a: median | Worst | Gain: median | Worst | Worst over estimate |")
    print("|---" * 7 + "|")
    for seed, family in enumerate(FAMILIES):
        source = drawn(family, np.random.default_rng(seed))
        cases, errors = [next(source) for _ in range(rows)], []
        for case, fast in zip(cases, solve_coupled(cases).rows(), strict=True):
            if fast.method:
                plain = solve_cards(build_cards(case))
                z, gain = (
                    abs(fast.z / plain.z - 1),
                    fast.gain_dbi - plain.gain_dbi,
                )
                errors.append((z, abs(gain), fast.error_from(plain) / fast.error_estimate))
        (z, gain, _), (worst_z, worst_gain, ratio) = np.percentile(errors, [50, 100], axis=0)
        cells = f"{z:.3%} | {worst_z:.2%} | {gain:.4f} dB | {worst_gain:.3f} dB | {ratio:.2f}"
        print(f"| {family} | {len(errors)} of {rows} | {cells} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
