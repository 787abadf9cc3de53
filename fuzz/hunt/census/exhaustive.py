"""The census: go through every class of a range, and check at the end that none was missed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bichores.errors import InternalError
from fuzz.hunt.census import classes, fastpath
from fuzz.hunt.census.assessment import Assessment
from fuzz.hunt.census.burnside import count_classes
from fuzz.hunt.census.classes import Shard
from fuzz.hunt.census.confirmation import conclude
from fuzz.hunt.census.forecast import Forecast, in_classes
from fuzz.hunt.census.listed import ListedRange, spaces
from fuzz.hunt.census.tallies import Tally
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Question, checksum
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import ShardedSearch, Status

_SHARDS_A_SECOND = 4
_SHARDS_WORTH_A_POOL = 4
_PYTHON_SHARD = 100  # Small, since nobody knows how slow a user's function is.


@dataclass(frozen=True)
class Census(ShardedSearch[Shard, Tally]):
    """A search through every class, cut into shards of at most `shard_size` classes."""

    question: Question
    listed: ListedRange
    forecast: Forecast
    shard_size: int

    @classmethod
    def of(cls, listed: ListedRange, forecast: Forecast) -> "Census":
        """The census, with shards that take a fraction of a second each."""
        size = max(1, listed.pace // _SHARDS_A_SECOND) if listed.is_compiled else _PYTHON_SHARD
        return cls(listed.question, listed, forecast, size)

    def empty(self) -> Tally:
        return Tally()

    def shards(self) -> Iterable[Shard]:
        return classes.shards(spaces(self.question), self.shard_size)

    def run(self, shard: Shard) -> Tally:
        patterns = np.concatenate([branch.patterns() for branch in shard])
        return Assessment(self.listed, patterns).tally(self.question.keep)

    def merge(self, earlier: Tally, later: Tally) -> Tally:
        return earlier.plus(later, self.question.keep)

    def status(self, tally: Tally) -> Status:
        return Status(tally.examined.total(), self.forecast.classes, tally.refuting.total())

    def conclude(self, tally: Tally, ended: bool, workers: Workers) -> HuntResult:
        met = tally.examined.total()
        if not ended:
            note = f"not exhausted: time ran out after {met:,} of {self.forecast.size}"
            return conclude(self.listed, tally, workers, Coverage.STOPPED, note)
        for space in spaces(self.question):
            if tally.examined[space.name] != count_classes(space):
                raise InternalError(
                    f"The census of {self.question} met {tally.examined[space.name]:,} classes of size "
                    f"{space.name}, but Burnside's lemma counts {count_classes(space):,}."
                )
        note = f"exhausted: {in_classes(met)}, as many as Burnside's lemma counts"
        note = note if self.question.is_symmetric else f"exhausted: all {met:,} matrices"
        return conclude(self.listed, tally, workers, Coverage.EXHAUSTED, note)

    @property
    def is_brief(self) -> bool:
        return self.forecast.classes <= _SHARDS_WORTH_A_POOL * self.shard_size and self.forecast.seconds < 2

    def prepare(self) -> None:
        classes.prepare(self.forecast.classes)
        if self.listed.is_compiled:
            fastpath.prepare(self.forecast.classes)

    def dump(self, tally: Tally) -> object:
        return tally.to_json()

    def restore(self, stored: Any) -> Tally:
        return Tally.from_json(stored)

    @property
    def layout(self) -> dict[str, Any]:
        """A tally knows the value sets by their numbers, so they are part of the layout."""
        value_sets = checksum([value_set.values for value_set in self.listed.value_sets])[:16]
        layout: dict[str, Any] = {"shard_size": self.shard_size, "palettes": value_sets}
        if self.question.may_depend_on_order:
            layout["every_order"] = not self.question.trusts_symmetry
        return layout

    def with_layout(self, stored: dict[str, Any]) -> Self | None:
        if "shard_size" not in stored or stored.get("palettes") not in (None, self.layout["palettes"]):
            return None
        # An older checkpoint has tried one order of each class, and the verdict must say so.
        question = replace(self.question, trusts_symmetry=not stored.get("every_order"))
        listed = replace(self.listed, question=question)
        return replace(self, question=question, listed=listed, shard_size=stored["shard_size"])
