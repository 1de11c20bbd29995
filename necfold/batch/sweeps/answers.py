"""What a row asks of the engine, and the answers that whole solves give."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from necfold.errors import NecfoldError
from necfold.models.case import Case
from necfold.models.crossings import Search, Seen
from necfold.models.decks import build_cards
from necfold.models.limits import check_buildable, segment_count
from necfold.models.lobes import Lobes, solve_lobes
from necfold.models.peak import Peak, find_peak
from necfold.models.response import Response, respond
from necfold.models.searches import seek_band, seek_resonance
from necfold.nec.deck import Card
from necfold.pool.jobs import Failure
from necfold.units import Band

T = TypeVar("T")
H = TypeVar("H", bound=Hashable)
Responder = Callable[[list[Case]], Sequence[Response | Failure]]

SOLVED = "solved"


class Ask(NamedTuple):
    case: Case
    retune: bool = False
    max_vswr: float | None = None  # of the band to find
    lobes: bool = False

    @property
    def searches(self) -> bool:
        return self.retune or bool(self.max_vswr)

    def solves(self, sharing: int) -> float:
        """About how many it takes, where this many rows share a retuning."""
        return 1 + self.lobes + 9 * self.retune / sharing + 20 * bool(self.max_vswr)


class Answer(NamedTuple):
    response: Response
    method: str = SOLVED
    risk: float = 0.0  # a short cut's likely error, as a share of its promise
    peak: Peak | None = None
    lobes: Lobes[float] | None = None
    length: float | None = None  # of the retuned driver
    band: Band | None = None

    def restored(self) -> "Answer":
        """With the named values that JSON made into lists."""
        return self._replace(
            response=Response(*self.response),
            peak=self.peak and Peak(*self.peak),
            lobes=self.lobes and Lobes(*self.lobes),
            band=self.band and Band(*self.band),
        )


class Found(NamedTuple):
    """A case as retuned, with its band."""

    case: Case
    band: Band | None = None
    leverage: float = 1.0  # how much retuning magnifies an error in the impedance


def solve_seconds(case: Case) -> float:
    """About how long the engine takes over a case. It only steers the sharing of work."""
    seconds = 3e-4 + 3e-7 * segment_count(case) ** 2
    if case.ground:
        seconds = 2 * seconds + (0.05 if case.ground.constants else 0.003)
    return seconds if case.engine == "pynec" else seconds + 0.005


def attempt(function: Callable[..., T], *arguments: object) -> T | Failure:
    try:
        return function(*arguments)
    except NecfoldError as error:
        return Failure(str(error))


def solve_deck(case: Case, cards: Sequence[Card], lobes: bool) -> Answer:
    response = respond(cards, case.engine)
    sides = solve_lobes(case, response.elevation_deg) if lobes else None
    return Answer(response, peak=find_peak(case, response), lobes=sides)


def solve_whole(case: Case) -> Response | Failure:
    return attempt(respond, build_cards(case), case.engine)


def solve_searches(asks: Sequence[Ask]) -> list[Answer | Failure]:
    def answer(ask: Ask, found: Found) -> Answer:
        return completed(solve_deck(found.case, build_cards(found.case), ask.lobes), ask, found)

    searched = search_all(asks, lambda cases: [solve_whole(case) for case in cases])
    return [
        found if isinstance(found, Failure) else attempt(answer, ask, found)
        for ask, found in zip(asks, searched, strict=True)
    ]


def completed(answer: Answer, ask: Ask, found: Found) -> Answer:
    length = found.case.driver.length if ask.retune else None
    return answer._replace(length=length, band=found.band, risk=answer.risk * found.leverage)


def search_all(
    asks: Sequence[Ask], respond_all: Responder, weigh: bool = False
) -> list[Found | Failure]:
    """Retune, then find the bands. `weigh` spends two more solves on each `Found.leverage`."""

    def metal(case: Case) -> Case:  # the rows along a band share one resonant length
        return case._replace(frequency=case.design_frequency, reference=50.0, feed=None)

    def retune(case: Case) -> Search[Found]:
        length = yield from seek_resonance(case)
        if not weigh:
            return Found(case.with_length(length))
        change = (yield case.with_length(length * 1.001)).z_in
        change -= (yield case.with_length(length * 0.999)).z_in
        return Found(case.with_length(length), None, abs(change) / (abs(change.imag) or 1e-99))

    def rest(ask: Ask) -> Search[Found]:
        found = Found(ask.case)
        if ask.retune:
            if isinstance(shared := tuned[metal(ask.case)], Failure):
                raise NecfoldError(shared.message)
            found = shared._replace(case=ask.case._replace(driver=shared.case.driver))
            check_buildable(found.case)
        band = (yield from seek_band(found.case, ask.max_vswr)) if ask.max_vswr else None
        return found._replace(band=band)

    tuned = _side_by_side(retune, (metal(ask.case) for ask in asks if ask.retune), respond_all)
    done = _side_by_side(rest, asks, respond_all)
    return [done[ask] for ask in asks]


def _side_by_side(
    start: Callable[[H], Search[T]], subjects: Iterable[H], respond_all: Responder
) -> dict[H, T | Failure]:
    """Run a search for each distinct subject, with the solves of each step in one batch."""
    distinct = list(dict.fromkeys(subjects))
    searches = [start(subject) for subject in distinct]
    results: dict[int, T | Failure] = {}
    replies: dict[int, Seen | Failure | None] = dict.fromkeys(range(len(searches)))
    while replies:
        cases = {}
        for number, reply in replies.items():
            try:
                if isinstance(reply, Failure):
                    raise NecfoldError(reply.message)
                case = searches[number].send(reply) if reply else next(searches[number])
                check_buildable(case)
                cases[number] = case
            except StopIteration as end:
                results[number] = end.value
            except NecfoldError as error:
                results[number] = Failure(str(error))
        replies = {
            number: each
            if isinstance(each, Failure)
            else attempt(case.driver.terminals, case, each.z)
            for (number, case), each in zip(
                cases.items(), respond_all([*cases.values()]), strict=True
            )
        }
    return {subject: results[number] for number, subject in enumerate(distinct)}
