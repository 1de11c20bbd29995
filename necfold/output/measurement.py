"""One-port measurements, read as versions 1 and 2 of the Touchstone specification say.

scikit-rf's reader (2.3) gives a wrong impedance, without a word, for version 1 admittances and for
"R75". It refuses an option line in another order, decimal commas and an information block, and
does not name the line of a fault.
"""

import os
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from necfold.errors import NecfoldError, located, shown
from necfold.files import PathLike, read_text

if TYPE_CHECKING:
    import skrf

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_CHOICES = {"unit": _HERTZ, "parameter": ("s", "y", "z"), "format": ("ma", "db", "ri")}
_OPTION_LINE = "# MHz S RI R 50"
_ONE_PORT = "save one port as .s1p"
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][+-]?\d+)?"
# Field solvers follow each point with its own reference, and may leave no space before it.
_PORT_IMPEDANCE = re.compile(rf"\s*port\s+impedance[\s:=]*({_NUMBER})(?:\s*({_NUMBER}))?\s*")
_OPEN_OHMS = 1e12  # stands for an open circuit


class Measurement(NamedTuple):
    """Impedances in ohms at rising frequencies, and the reference that they were saved on."""

    mhz: NDArray[np.float64]
    z: NDArray[np.complex128]
    reference: float


Measured: TypeAlias = "PathLike | skrf.Network | Measurement"


def read_measured(measured: Measured) -> Measurement:
    """A measurement from a Touchstone file or a scikit-rf network."""
    if isinstance(measured, Measurement):
        return measured
    if isinstance(measured, str | os.PathLike):
        with located(os.fspath(measured)):
            return _parsed(read_text(measured)).measurement()
    if getattr(measured, "nports", None) != 1:
        raise NecfoldError("measured: give a .s1p file or a one-port network, such as network.s11")
    return Measurement(measured.f / 1e6, measured.z[:, 0, 0], float(measured.z0[0, 0].real))


@dataclass
class _Touchstone:
    """The options, keywords, data and port impedances that have been read from a file so far."""

    options: dict[str, str] = field(default_factory=dict)
    keywords: dict[str, str] = field(default_factory=dict)
    numbers: list[float] = field(default_factory=list)
    ports: list[complex] = field(default_factory=list)
    power_waves: bool = False

    def read_comment(self, comment: str) -> None:
        self.power_waves |= "uses the power definition" in comment
        if (self.numbers or self.options) and (match := _PORT_IMPEDANCE.fullmatch(comment)):
            self.ports.append(complex(_number(match[1]), _number(match[2] or "0")))

    def read_keyword(self, name: str, value: str) -> None:
        if name == "number of ports" and value != "1":
            raise NecfoldError(f"it has {shown(value)} ports; {_ONE_PORT}")
        if name == "version" and not re.fullmatch(r"[12]([.,]\d)?", value):
            raise NecfoldError(f"version {shown(value)} is not known; save it as version 1 or 2")
        self.keywords[name] = value

    def read_data(self, line: str) -> None:
        if self.keywords.get("reference") == "":  # its value may stand on the next line
            self.keywords["reference"] = line
            return
        # Some analysers write decimal commas; others part the numbers with commas.
        words = [word.rstrip(",") for word in line.replace(";", " ").replace(" , ", " ").split()]
        if len(words) == 1 and line.count(",") > 1:
            words = line.split(",")
        may_wrap = "network data" in self.keywords or len(words) == 1 or len(self.numbers) % 3
        if len(words) > 3 - len(self.numbers) % 3 or (len(words) < 3 and not may_wrap):
            raise NecfoldError(f"it is not a frequency and two numbers; {_ONE_PORT}")
        self.numbers += map(_number, words)

    def measurement(self) -> Measurement:
        if not self.numbers or len(self.numbers) % 3:
            cause = "its last point is cut short" if self.numbers else "it has no points"
            raise NecfoldError(f"{cause}; save it again as .s1p")
        frequency, first, second = np.reshape(self.numbers, (-1, 3)).T
        declared = self.keywords.get("number of frequencies")
        if declared is not None and declared.lstrip("0") != str(len(frequency)):
            raise NecfoldError(
                f"[Number of Frequencies] is {shown(declared)}, but it has {len(frequency)} points;"
                " save it again"
            )
        if frequency.min() < 0:
            raise NecfoldError("a frequency is negative; put the frequency first on each line")
        port = self._references(len(frequency))
        with np.errstate(all="ignore"):
            z = self._impedances(first, second, port)
            mhz = frequency * (_HERTZ[self.options["unit"]] / 1e6)
        order = np.argsort(mhz, kind="stable")
        z = np.where(np.abs(z) < _OPEN_OHMS, z, _OPEN_OHMS)
        return Measurement(mhz[order], z[order], float(np.median(port.real)))

    def _references(self, count: int) -> NDArray[np.complex128]:
        if self.ports and len(self.ports) != count and len(set(self.ports)) > 1:
            raise NecfoldError(
                f"it has {count} points but {len(self.ports)} port impedances; save it again,"
                " renormalised to 50 ohms"
            )
        stated = self.keywords.get("reference", self.options["r"])
        if not self.ports and not stated:
            raise NecfoldError(f"its reference has no value; give one, as in {_OPTION_LINE}")
        with located("its reference"):
            port = np.resize(np.array(self.ports or [_number(stated)], complex), count)
        if port.real.min() <= 0:
            raise NecfoldError(f"its reference is not positive; give one, as in {_OPTION_LINE}")
        return port

    def _impedances(
        self, first: NDArray[np.float64], second: NDArray[np.float64], port: NDArray[np.complex128]
    ) -> NDArray[np.complex128]:
        form, parameter = self.options["format"], self.options["parameter"]
        size = 10 ** (first / 20) if form == "db" else first
        if form == "ma" and size.min() < 0:
            raise NecfoldError("a magnitude is negative; put RI or DB on the option line")
        value = first + 1j * second if form == "ri" else size * np.exp(1j * np.radians(second))
        if parameter == "s":
            return ((port.conj() if self.power_waves else port) + port * value) / (1 - value)
        # Version 1 gives Z and Y relative to the option line's R, and version 2 in ohms or siemens.
        version_2 = self.keywords.get("version", "1").startswith("2")
        scale = 1.0 if version_2 else _number(self.options["r"] or "50")
        return np.asarray(scale * value if parameter == "z" else scale / value, complex)


def _parsed(text: str) -> _Touchstone:
    file, in_information = _Touchstone(), False
    lines = text.lower().split("\n")
    if not any(line.lstrip().startswith("#") for line in lines):
        raise NecfoldError(f"it has no option line; add one, such as {_OPTION_LINE}")
    for number, whole in enumerate(lines, 1):
        line, _, comment = map(str.strip, whole.partition("!"))
        with located(f"line {number}"):
            if keyword := re.fullmatch(r"\[([^\]]*)\](.*)", line):
                name = " ".join(keyword[1].replace("_", " ").split())
                if name == "end":
                    break
                if not in_information:
                    file.read_keyword(name, keyword[2].strip())
                if name in ("begin information", "end information"):
                    in_information = name == "begin information"
            elif line.startswith("#"):  # only the first counts
                file.options = file.options or _options(line[1:])
            elif line and not in_information:
                file.read_data(line)
            file.read_comment(comment)
    if not file.options:
        raise NecfoldError(f"it ends before its option line; put {_OPTION_LINE} first")
    return file


def _options(line: str) -> dict[str, str]:
    """The option line's fields, which may come in any order or be left out."""
    given: dict[str, str] = {}
    for word in re.sub(r"\br\s*=?\s*(?=[\d.+-])", "r", line).split():
        name = next((name for name, known in _CHOICES.items() if word in known), None)
        if re.fullmatch(rf"r({_NUMBER})?(ohms?)?", word):
            name, word = "r", word[1:].partition("o")[0]
        elif word in ("ohm", "ohms"):
            continue
        if not name or given.setdefault(name, word) != word:
            cause = f"{shown(word)} is not an option of a one-port file"
            cause = f"the option line gives two values of {name}" if name else cause
            raise NecfoldError(f"{cause}; write it like {_OPTION_LINE}")
    return {"unit": "ghz", "parameter": "s", "format": "ma", "r": "50"} | given


def _number(word: str) -> float:
    text = word.replace(",", ".").replace("d", "e")  # a decimal comma, or Fortran's exponent
    if re.fullmatch(_NUMBER, word) and np.isfinite(float(text)):
        return float(text)
    raise NecfoldError(f"{shown(word)} is not a number; mend it, or put ! before a comment")
