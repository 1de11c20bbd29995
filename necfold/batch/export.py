"""Decks to take elsewhere."""

import logging
from collections.abc import Iterator
from dataclasses import replace

from necfold.batch.deck_files import DeckLike, Values, deck_name, deck_values, is_deck, open_deck
from necfold.errors import NecfoldError, located
from necfold.models.decks import build_deck
from necfold.models.searches import resonant_length
from necfold.nec.deck import COLUMNS, Deck
from necfold.nec.prepare import narrowed
from necfold.notices import notice
from necfold.study.file import StudyLike
from necfold.study.grid import Grid
from necfold.study.study import Study, build_case, path_of
from necfold.study.variation import lists_settings, varied

MAX_DECKS = 10_000

_TOO_WIDE = notice("cards", f"some cards need over {COLUMNS} columns, which Fortran NEC-2 cuts off")
_log = logging.getLogger("necfold")


@lists_settings
def deck(
    source: StudyLike | DeckLike,
    *,
    values: Values | None = None,
    leeson: bool = False,
    **settings: object,
) -> Deck:
    """Write the NEC-2 deck of an antenna without its sweep, or any model's file as plain NEC-2.

    Doubts about a deck, and what had to be changed in it, are logged as warnings.

    Parameters
    ----------
    source : Study, antenna, Deck or path
        A path may name a study file or a deck (``.nec``, ``.ez`` or ``.maa``).
    values : dict, optional
        Sets a study's keys, or a deck's SY symbols and ``frequency``.
    leeson : bool, default False
        Whether to correct a deck's elements of stepped diameter by Leeson's method.
    **settings
        Arguments of `Study`, which override the source's.

    Returns
    -------
    Deck
        The cards that are solved; ``str()`` gives their text. Unless a study's model is "wire", its
        driver is the equivalent dipole, and the comments say how to get Z_in from the result.

    Examples
    --------
    >>> import necfold as nf
    >>> deck = nf.deck("decks/worked_example.toml")
    >>> [card.name for card in deck.cards]
    ['GW', 'GE', 'EK', 'EX', 'FR', 'RP']
    """
    if not isinstance(source, Deck) and not is_deck(source):
        study = varied(source, settings, values)
        with located(path_of(study)):
            return build_deck(build_case(study))
    with located(name := deck_name(source)):
        prepared = open_deck(source, deck_values(values, settings), leeson=leeson)
        plain = narrowed(prepared)
    notices = prepared.all_notices()
    notices += [_TOO_WIDE] * any(len(str(each)) > COLUMNS for each in plain.cards)
    for each in notices:
        _log.warning("%s: %s", name, each)
    changes = [f"{each}." for each in notices if each.kind == "leeson"]
    return replace(plain, comments=(*plain.comments, *changes))


def sweep_decks(study: Study) -> Iterator[tuple[str, Deck | NecfoldError]]:
    """For each point in the table's order, its number as text and its deck or its fault."""
    with located(path_of(study)):
        grid = Grid(study)
        if grid.size > MAX_DECKS:
            raise NecfoldError(
                f"sweep: {grid.size:,} decks is over the limit of {MAX_DECKS:,}; use fewer points"
            )
    for number, point in enumerate(grid.points(), 1):
        label = str(number).zfill(len(str(grid.size)))
        values = ", ".join(f"{key} = {value}" for key, value in zip(grid.keys, point, strict=True))
        try:
            with located(f"{path_of(study)}: point {number}"):
                case = grid.case(point)
                made = build_deck(case.with_length(resonant_length(case)) if study.retune else case)
        except NecfoldError as error:
            yield label, error
        else:
            yield label, Deck(made.cards, (*made.comments, f"Point {number}: {values}."))
