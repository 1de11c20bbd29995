"""Units of work that can be sent to a worker, and carried on from a resume file."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from necfold.errors import NecfoldError

R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)
Stored = dict[bytes, str]  # finished solves as JSON, by their keys in the resume file


class Job(ABC, Generic[R_co]):
    """Work that a `Runner` may do in any process, so it must be able to be pickled."""

    def seconds(self) -> float:
        """A rough cost. Infinity marks a job that must run in a worker, under the time limit."""
        return math.inf

    def resume_keys(self) -> Iterable[bytes]:
        """The keys of the solves that it could take from a resume file."""
        return ()

    @abstractmethod
    def run(self, stored: Stored | None = None) -> R_co:
        """Do the work. With a resume file, reuse the `stored` solves and add new ones to them."""


@dataclass(frozen=True)
class Failure:
    """Why there is no result, in place of one."""

    message: str


def key_of(*identity: object) -> bytes:
    """A resume key, from all that a solve depends on. Each part must have an exact `repr`."""
    return hashlib.blake2b(repr(identity).encode(errors="replace"), digest_size=16).digest()


def attempt(function: Callable[..., R], *arguments: object) -> R | Failure:
    """The function's result, or its error as a value."""
    try:
        return function(*arguments)
    except NecfoldError as error:
        return Failure(str(error))


Task = tuple[Job[object], Stored | None]  # a job, and the solves that are stored for it
Done = tuple[object, Stored]  # its result, and the solves that it has added


def run_tasks(tasks: Sequence[Task]) -> list[Done]:
    done: list[Done] = []
    for job, stored in tasks:
        after = None if stored is None else dict(stored)
        result = attempt(job.run, after)
        added = {key: text for key, text in (after or {}).items() if key not in (stored or {})}
        done.append((result, added))
    return done
