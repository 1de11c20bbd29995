"""A block of a grid's points as one job, from their values to their finished rows."""

import json
import marshal
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from necfold.antenna.value import Implied
from necfold.batch.sweeps.answers import Answer, Ask, attempt, solve_deck, solve_searches
from necfold.batch.sweeps.columns import Columns, Words
from necfold.models.decks import build_cards
from necfold.models.response import Response
from necfold.nec.deck import Card
from necfold.nec.structure import Floats
from necfold.pool.jobs import Failure, Job, Stored, key_of
from necfold.study.grid import Point, Template
from necfold.study.keys import entries
from necfold.study.study import path_of

ShortCut = Callable[[Sequence[Ask]], Sequence[Answer | None]]  # None leaves a row to others


class Rows(NamedTuple):
    """A block's rows. One that a short cut left has no words."""

    numbers: Floats
    responses: Floats
    risks: Floats
    words: list[Words | None]


@dataclass(frozen=True)
class Block(Job[Rows]):
    """Whole solves are shared and stored by their deck, and a short cut's answers all together.

    `engines` names their versions, and `stored` has what the resume file holds under `keys()`,
    or is None if there is no such file.
    """

    template: Template
    columns: Columns
    points: list[Point]
    short_cut: ShortCut | None
    cost: float
    engines: str

    def seconds(self) -> float:
        return self.cost

    def resume_keys(self) -> set[bytes]:
        if self.short_cut:
            return {self._whole_key()}
        return {self._key(ask, _cards(ask)) for ask in self._asks() if isinstance(ask, Ask)}

    def run(self, stored: Stored | None = None) -> Rows:
        asks = self._asks()
        sound = [ask for ask in asks if isinstance(ask, Ask)]
        answers = iter((self._estimated if self.short_cut else self._solved)(sound, stored))
        outcomes = [next(answers) if isinstance(ask, Ask) else ask for ask in asks]
        return self._rows(asks, outcomes)

    def failed(self, failure: Failure) -> Rows:
        lost = [failure] * len(self.points)
        return self._rows(lost, lost)

    def _asks(self) -> list[Ask | Failure]:
        return [attempt(ask_at, self.template, point, self.columns.lobes) for point in self.points]

    def _key(self, ask: Ask, cards: Sequence[Card]) -> bytes:
        # Version 2 of marshal is as exact and as repeatable as `repr`, and far quicker.
        deck = marshal.dumps([(each.name, each.ints, each.floats) for each in cards], 2)
        return key_of(self.engines, ask.case.engine, ask.lobes, deck.hex() if cards else ask)

    def _whole_key(self) -> bytes:
        assert self.short_cut
        # A number that follows a swept cable looks the same as one that was given, and does not.
        found = entries(self.template.study).items()
        implied = [key for key, each in found if isinstance(each.value, Implied)]
        asked = self.template, implied, self.columns, self.points
        return key_of(self.engines, self.short_cut.__name__, *asked)

    def _solved(self, asks: list[Ask], fresh: Stored | None) -> list[Answer | Failure]:
        stored, decks = fresh or {}, list(map(_cards, asks))
        keys = list(map(self._key, asks, decks))
        answers: dict[bytes, Answer | Failure] = {
            key: Answer(*json.loads(text)).restored() for key, text in stored.items()
        }
        searches = {}
        for key, ask, cards in zip(keys, asks, decks, strict=True):
            if key not in answers and cards:
                answers[key] = attempt(solve_deck, ask.case, cards, ask.lobes)
            elif key not in answers:
                searches[key] = ask
        answers |= zip(searches, solve_searches([*searches.values()]), strict=True)
        if fresh is not None:
            new = (key for key in answers.keys() - stored if isinstance(answers[key], Answer))
            fresh |= {key: json.dumps(answers[key]) for key in new}
        return [answers[key] for key in keys]

    def _estimated(self, asks: list[Ask], fresh: Stored | None) -> Sequence[Answer | None]:
        assert self.short_cut
        for text in (fresh or {}).values():
            return [each and Answer(*each).restored() for each in json.loads(text)]
        answers = self.short_cut(asks)
        if fresh is not None and any(answers):
            fresh[self._whole_key()] = json.dumps(answers)
        return answers

    def _rows(
        self,
        asks: Sequence[Ask | Failure],
        answers: Sequence[Answer | Failure | None],
    ) -> Rows:
        count = len(self.points)
        numbers = np.full((count, len(self.columns.names())), np.nan)
        responses, risks = np.full((count, len(Response._fields)), np.nan), np.zeros(count)
        words: list[Words | None] = [None] * count
        shared: dict[Words, Words] = {}  # so that each is pickled once
        for at, (ask, answer) in enumerate(zip(asks, answers, strict=True)):
            if isinstance(ask, Ask) and isinstance(answer, Answer):
                if isinstance(row := attempt(self.columns.row, ask.case, answer), Failure):
                    answer = row
                else:
                    numbers[at], text = row
                    responses[at], risks[at] = answer.response, answer.risk
                    words[at] = shared.setdefault(text, text)
            if isinstance(answer, Failure):
                words[at] = self._failure_words(self.points[at], answer)
        return Rows(numbers, responses, risks, words)

    def _failure_words(self, point: Point, failure: Failure) -> Words:
        model, engine = (str(self.template.setting(point, key)) for key in ("model", "engine"))
        error = ": ".join(filter(None, (path_of(self.template.study), failure.message)))
        return Words(model, engine, "", "failed", "", error)


def ask_at(template: Template, point: Point, lobes: bool) -> Ask:
    limit = template.setting(point, "bandwidth_vswr")
    max_vswr = limit if isinstance(limit, float) else None
    return Ask(template.case(point), template.study.retune, max_vswr, lobes)


def _cards(ask: Ask) -> Sequence[Card]:
    """The one deck that answers it, or nothing."""
    return () if ask.searches else build_cards(ask.case)
