"""One clock for all the work on a question."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from oracle.errors import Undecided
from oracle.kernel.promises import WATCH

Item = TypeVar("Item")


class Deadline:
    """The moment `seconds` from now, or never."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._seconds = seconds
        self._end = time.monotonic() + seconds

    def remaining(self) -> float:
        """The seconds left, which are never negative."""
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        """Raise `Undecided` once the time is up."""
        if time.monotonic() >= self._end:
            raise Undecided(f"no answer within the time limit of {self._seconds:g} s")

    @contextmanager
    def over_definitions(self) -> Iterator[None]:
        """Within this block, the deadline also ends a user's definition that is building a formula."""
        token = WATCH.set(self.check)
        try:
            yield
        finally:
            WATCH.reset(token)

    def watching(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, for as long as there is time."""
        for item in items:
            self.check()
            yield item


NEVER = Deadline()
