"""The metal boom."""

from dataclasses import dataclass
from typing import NamedTuple

from necfold.antenna.value import Key, Value, key, one_of
from necfold.errors import NecfoldError
from necfold.theory.boom import boom_correction
from necfold.units import Length, read_length, read_length_or_zero


class Mount(NamedTuple):
    """A boom in metres. Each parasitic element is cut `correction` longer than it is solved."""

    radius: float  # half its diameter or side, or 0 if that is not known
    square: bool
    mounting: str
    correction: float
    by_formula: bool
    as_cut: bool  # the study's lengths include the correction


@dataclass(frozen=True)
class Boom(Value):
    """A metal boom, which makes the parasitic elements that pass through it act shorter.

    The boom is never in the deck, and the driven element is never corrected.

    Parameters
    ----------
    diameter : str, optional
        Its diameter, or its side if it is square, with the unit: ``"20 mm"``. It is needed unless
        ``correction`` is given or the elements are clear of the boom.
    shape : {"round", "square"}, default "round"
        Its cross-section.
    mounting : {"bonded", "insulated", "clear"}, default "bonded"
        Elements pass through it and are bonded to it, pass through it and are insulated, or are
        clear of it and need no correction.
    correction : str, optional
        Your own figure for the length to add to each element, such as ``"6 mm"``. The default is
        the formula's.
    lengths : {"free space", "as cut"}, default "free space"
        What the study's lengths are. The cut list adds the correction to free-space lengths, and
        the model takes it off lengths as cut.

    Raises
    ------
    NecfoldError
        If a value cannot be read or is out of range, or a needed diameter is missing.

    Notes
    -----
    For an element bonded through a round boom of diameter D, with B = D/λ, the correction is
    G3SEK's fit to DL6WU's measurements::

        c = D (25.195 B − 229 B²)

    Beyond B = 0.055, c/D stays at 0.69. An insulated element needs half of c, and a square boom
    counts as 1.18 times its side, after SM5BSZ.

    Examples
    --------
    >>> import necfold as nf
    >>> boom = nf.Boom("20 mm").mount(wavelength=299.8 / 432)
    >>> print(f"{1000 * boom.correction:.1f} mm")
    10.7 mm
    """

    diameter: Key[Length | None] = key(read_length, None)
    shape: Key[str] = key(one_of("round", "square"), "round")
    mounting: Key[str] = key(one_of("bonded", "insulated", "clear"), "bonded")
    correction: Key[Length | None] = key(read_length_or_zero, None)
    lengths: Key[str] = key(one_of("free space", "as cut"), "free space")

    def __check__(self) -> None:
        if not (self.diameter or self.correction or self.mounting == "clear"):
            raise NecfoldError(
                'diameter: missing; give it, such as "20 mm", or your own correction'
            )

    def mount(self, wavelength: float) -> Mount:
        """The boom in metres, with its correction worked out.

        Parameters
        ----------
        wavelength : float
            At the design frequency, in metres. It sets the correction for the whole band.

        Returns
        -------
        Mount
            A named tuple of ``radius`` (m; 0 if unknown), ``square``, ``mounting``, ``correction``
            (m), ``by_formula`` (whether the formula gave it) and ``as_cut`` (whether the study's
            lengths include it).
        """
        diameter = self.diameter.metres(wavelength) if self.diameter else 0.0
        square = self.shape == "square"
        by_formula = not self.correction and self.mounting != "clear"
        correction = self.correction.metres(wavelength) if self.correction else 0.0
        if by_formula:
            insulated = self.mounting == "insulated"
            correction = float(boom_correction(diameter, wavelength, insulated, square))
        as_cut = self.lengths == "as cut"
        return Mount(diameter / 2, square, self.mounting, correction, by_formula, as_cut)
