"""How large a census is and how long it would take, worked out before it starts."""

from dataclasses import dataclass
from decimal import Decimal

from bichores.errors import InputError
from fuzz.hunt.census.burnside import count_classes, fewest_classes
from fuzz.hunt.census.classes import MOST_LINES
from fuzz.hunt.census.listed import spaces
from fuzz.hunt.question import Question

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


def in_classes(number: int) -> str:
    """Such as "1 class" or "64,167 classes"."""
    return "1 class" if number == 1 else f"{number:,} classes"


def _rounded(number: int) -> str:
    return f"{number:,}" if number < 10**6 else f"{Decimal(number):.1e}".replace("e+", " x 10^")
