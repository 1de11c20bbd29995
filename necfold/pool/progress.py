"""A progress bar with the time left, for terminals and notebooks."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol


class ProgressBar(Protocol):
    n: int  # steps done

    def update(self, steps: int = 1, /) -> object: ...


@dataclass
class _HiddenBar:
    n: int = 0

    def update(self, steps: int = 1, /) -> None:
        self.n += steps


@contextmanager
def progress_bar(total: int | None, unit: str, wanted: bool = True) -> Iterator[ProgressBar]:
    """A tqdm bar on standard error. It is silent when piped, and for work under a second."""
    if wanted and ("ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())):
        from tqdm import tqdm

        with tqdm(total=total, unit=f" {unit}", delay=1, leave=False) as bar:
            yield bar
    else:
        yield _HiddenBar()
