"""The census: go through every class of a range, and check at the end that none was missed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

import numpy as np

from bichores.errors import InputError, InternalError
from fuzz.hunt.census import classes, fastpath
from fuzz.hunt.census.assessment import THOROUGH, Assessment
from fuzz.hunt.census.burnside import count_classes, fewest_classes
from fuzz.hunt.census.classes import MOST_LINES, Shard
from fuzz.hunt.census.confirmation import conclude
from fuzz.hunt.census.tallies import Grid, Tally, spaces
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Question, checksum
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import Search, Status

_SHARDS_A_SECOND = 4
_SHARDS_WORTH_A_POOL = 4
_PYTHON_SHARD = 100  # Small, since nobody knows how slow a user's function is.
_FASTEST_PACE = 10**6
_VAST = 10**24
_HOUR, _DAY, _YEAR = 3600, 24 * 3600, 365 * 24 * 3600
_LONGEST_ALONE, _LONGEST_ON_A_CLUSTER = 30 * _DAY, 30 * _YEAR


@dataclass(frozen=True)
class Forecast:
    """How large a census is, and roughly how long it would take.

    `classes` is a lower bound where it is not `exact`. `pace` is a guess at classes a second on one core.
    """

    classes: int
    exact: bool
    listable: bool
    pace: int = _FASTEST_PACE

    @classmethod
    def of(cls, question: Question) -> "Forecast":
        """Count the classes, but only as far as it takes to see that there are far too many."""
        *smaller, largest = spaces(question)
        if (fewest := fewest_classes(largest)) >= _VAST or not largest.is_listable:
            return cls(fewest, exact=False, listable=largest.is_listable)
        if (count := count_classes(largest)) >= _VAST:
            return cls(count, exact=not smaller, listable=True)
        return cls(count + sum(map(count_classes, smaller)), exact=True, listable=True)

    @property
    def seconds(self) -> int:
        """On one core."""
        return self.classes // self.pace

    @property
    def is_long(self) -> bool:
        """Whether the user should be warned."""
        return self.seconds >= 2 * _HOUR

    @property
    def size(self) -> str:
        """The number of classes in words."""
        if self.classes >= _VAST:
            return f"{'about' if self.exact else 'at least'} {_rounded(self.classes)} classes"
        return ("" if self.exact else "at least ") + in_classes(self.classes)

    @property
    def duration(self) -> str:
        """The time in words."""
        units = (("years", _YEAR), ("days", _DAY), ("hours", _HOUR))
        name, length = next((unit for unit in units if self.seconds >= 2 * unit[1]), ("seconds", 1))
        return f"{'roughly' if self.exact else 'over'} {_rounded(self.seconds // length)} {name} on one core"

    def refuse_if_hopeless(self, on_a_cluster: bool) -> None:
        """Raise `InputError` if the census should not be started."""
        if self.seconds > (_LONGEST_ON_A_CLUSTER if on_a_cluster else _LONGEST_ALONE):
            cause = f"This range is hopeless: it has {self.size}, {self.duration}."
        elif not self.listable:
            cause = (
                f"This range cannot be listed. A census needs at most {MOST_LINES} types of agents, "
                "or else of chores if the weights are equal, and fewer types with many values."
            )
        else:
            return
        raise InputError(
            f"{cause}\nNarrow it with --agent-types and --chore-types, or sample it with --time SECONDS "
            "(and no --checkpoint)."
        )


@dataclass(frozen=True)
class Census(Search[Shard, Tally]):
    """A search through every class, cut into shards of at most `shard_size` classes."""

    question: Question
    grid: Grid
    forecast: Forecast
    shard_size: int

    @classmethod
    def of(cls, grid: Grid, forecast: Forecast) -> "Census":
        """The census, with shards that take a fraction of a second each."""
        size = max(1, grid.pace // _SHARDS_A_SECOND) if grid.is_compiled else _PYTHON_SHARD
        return cls(grid.question, grid, forecast, size)

    def empty(self) -> Tally:
        return Tally()

    def shards(self, so_far: Callable[[], Tally]) -> Iterable[Shard]:
        return classes.shards(spaces(self.question), self.shard_size)

    def run(self, shard: Shard) -> Tally:
        patterns = np.concatenate([branch.patterns() for branch in shard])
        return Assessment(self.grid, patterns, THOROUGH).tally(self.question.keep)

    def merge(self, earlier: Tally, later: Tally) -> Tally:
        return earlier.plus(later, self.question.keep)

    def status(self, tally: Tally) -> Status:
        return Status(tally.examined.total(), self.forecast.classes, tally.refuting.total())

    def conclude(self, tally: Tally, ended: bool, workers: Workers) -> HuntResult:
        met = tally.examined.total()
        if ended:
            self._check_against_burnside(tally)
            note = f"exhausted: {in_classes(met)}, as many as Burnside's lemma counts"
        else:
            note = f"not exhausted: time ran out after {met:,} of {self.forecast.size}"
        return conclude(
            self.grid, tally, workers, Coverage.EXHAUSTED if ended else Coverage.STOPPED, met, note
        )

    @property
    def is_brief(self) -> bool:
        return self.forecast.classes <= _SHARDS_WORTH_A_POOL * self.shard_size and self.forecast.seconds < 2

    def prepare(self) -> None:
        classes.prepare(self.forecast.classes)
        if self.grid.is_compiled:
            fastpath.prepare(self.forecast.classes)

    def dump(self, tally: Tally) -> object:
        return tally.to_json()

    def restore(self, stored: Any) -> Tally:
        return Tally.from_json(stored)

    @property
    def layout(self) -> dict[str, Any]:
        """A tally knows the palettes by their numbers, so they are part of the layout."""
        return {"shard_size": self.shard_size, "palettes": self._palettes_checksum}

    def with_layout(self, stored: dict[str, Any]) -> Self | None:
        if stored.get("palettes", self._palettes_checksum) != self._palettes_checksum:
            return None
        return replace(self, shard_size=stored["shard_size"]) if "shard_size" in stored else None

    @property
    def _palettes_checksum(self) -> str:
        return checksum([palette.values for palette in self.grid.palettes])[:16]

    def _check_against_burnside(self, tally: Tally) -> None:
        for space in spaces(self.question):
            if tally.examined[space.name] != count_classes(space):
                raise InternalError(
                    f"The census of {self.question} met {tally.examined[space.name]:,} classes of size "
                    f"{space.name}, but Burnside's lemma counts {count_classes(space):,}."
                )


def in_classes(number: int) -> str:
    """Such as "1 class" or "64,167 classes"."""
    return "1 class" if number == 1 else f"{number:,} classes"


def _rounded(number: int) -> str:
    return f"{number:,}" if number < 10**6 else f"{Decimal(number):.1e}".replace("e+", " x 10^")
