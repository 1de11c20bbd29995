"""Draw the manual's figures again: python docs/figures/make.py

Each drawing has a study's keys in place of its sizes. The proportions are stretched to show them.
"""

from pathlib import Path

import matplotlib

import necfold as nf
from necfold.design.tape import Tape
from necfold.output.figures import blank, save_figure
from necfold.output.plot import distributions, drawing
from necfold.study.file import parse_study
from necfold.study.study import build_case

HERE = Path(__file__).parent
FOLD = 'separation = "90 mm"\nother_diameter = "14 mm"\n'
MATCH = 'separation = "90 mm"\nrod_diameter = "6 mm"\ncapacitor = "20 pF"\n'
AXES = "length and separation are between the wires' axes."
TIPS = "length is tip to tip, and the other sizes are between axes."
DRIVERS = {
    "folded": (FOLD, AXES),
    "folded_round": (
        'separation = "120 mm"\nends = "round"',
        f"{AXES} The bend radius is half of the separation.",
    ),
    "folded_three": (FOLD + "wires = 3", f"{AXES} separation is between neighbours."),
    "dipole_hairpin": (
        'kind = "dipole"\n[hairpin]\nlength = "150 mm"\nseparation = "70 mm"\ndiameter = "5 mm"',
        TIPS,
    ),
    "tee": (f'kind = "tee"\nrod_length = "800 mm"\n{MATCH}', TIPS),
    "gamma": (f'kind = "gamma"\nrod_length = "420 mm"\n{MATCH}', TIPS),
}
YAGI = """separation = "60 mm"
[reflector]
length = "1100 mm"
spacing = "650 mm"
[[directors]]
length = "920 mm"
spacing = "650 mm"
[[directors]]
length = "880 mm"
spacing = "700 mm"
"""


def draw(name: str, rest: str, note: str, prefix: str) -> None:
    text = f'frequency = "146 MHz"\ndiameter = "9 mm"\n[driven]\nlength = "1 m"\n{rest}'
    case, figure = build_case(parse_study(text)), blank(7, 4)

    def key(name: str, _: float) -> str:
        text = name.removeprefix(prefix).replace("driven.separation", "driven.\nseparation")
        return "" if name == "boom" else text

    tape, notes = Tape("mm", case.wavelength), [case.driver.orientation, note]
    drawing.fit(drawing.draw(figure.add_subplot(), case, tape, key, notes))
    save_figure(figure, HERE / f"{name}.svg")


if __name__ == "__main__":
    matplotlib.rcParams["svg.fonttype"] = "none"  # text as text, which keeps the files small
    for name, (rest, note) in DRIVERS.items():
        draw(name, rest, note, "driven.")
    spacings = "Each spacing is between axes, from the neighbour on the driver's side."
    draw("yagi", YAGI, f"Parasitic lengths are tip to tip. {spacings}", "")
    figure = blank(*distributions.MODES_SIZE)
    nf.plot.modes(HERE.parents[1] / "decks" / "worked_example.toml", ax=figure.add_subplot())
    save_figure(figure, HERE / "modes.svg")
