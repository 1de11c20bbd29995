"""One-port Touchstone files and scikit-rf networks."""

import io
import os
import warnings
from typing import TYPE_CHECKING

import numpy as np

from necfold import theory
from necfold.errors import NecfoldError, located
from necfold.files import PathLike, read_text
from necfold.output.series import distinguishing, port

if TYPE_CHECKING:
    import pandas as pd
    import skrf

ONE_CURVE = "a network is one antenna against frequency"


def to_network(table: "pd.DataFrame") -> "skrf.Network":
    """One antenna's rows as a one-port on the table's reference impedance.

    With a feed, the port is the radio's end of it. Failed rows are left out.
    """
    import skrf

    solved = table[port(table)[0].notna()]
    if solved.empty:
        raise NecfoldError("no row has an impedance, so there is no network; mend the input")
    if others := distinguishing(solved, "frequency_mhz"):
        raise NecfoldError(f"{ONE_CURVE}, but {others[0]} varies too; keep one value of it")
    z, reference = port(solved.drop_duplicates("frequency_mhz").sort_values("frequency_mhz"))
    frequency = skrf.Frequency.from_f(np.unique(solved["frequency_mhz"]), unit="MHz")
    gamma = theory.reflection(z.to_numpy(), reference.iloc[0])
    return skrf.Network(frequency=frequency, s=gamma, z0=reference.iloc[0], name="necfold")


def touchstone_text(table: "pd.DataFrame") -> str:
    return str(to_network(table).write_touchstone(return_string=True, skrf_comment=False))


def read_measured(measured: "PathLike | skrf.Network") -> "skrf.Network":
    """A one-port measurement."""
    import skrf

    if not isinstance(measured, str | os.PathLike):
        return measured
    with located(os.fspath(measured)):
        text = read_text(measured)
        lines = [line.partition("!")[0].strip() for line in text.split("\n")]
        if not any(line.startswith("#") for line in lines):
            raise NecfoldError("it has no option line; add one, such as # Hz S RI R 50")
        for number, line in enumerate(lines, 1):
            if line and line[0] not in "#[" and len(line.split()) not in (1, 3):
                raise NecfoldError(
                    f"line {number}: it is not a frequency and two numbers; save one port as .s1p"
                )
        # As text, since scikit-rf would try to unpickle a path. Some analysers write commas.
        file = io.StringIO("\n".join(lines).replace(",", "."))
        file.name = "measured.s1p"
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                network = skrf.Network(file)
            if not len(network.f) or not np.isfinite(network.s).all():
                raise ValueError("it has no finite points")
        except (ValueError, IndexError, KeyError, TypeError, AttributeError) as error:
            raise NecfoldError(f"it is not Touchstone ({error}); save it again as .s1p") from None
    return network
