"""How large a search is, and roughly how long its census would take."""

from dataclasses import dataclass, replace
from decimal import Decimal

from bichores.errors import InputError
from fuzz.hunt.burnside import count_classes
from fuzz.hunt.conjectures import Sieve
from fuzz.hunt.search import Search
from fuzz.hunt.space import Side, Space

_MOST_LINES = 8  # The census holds a table of all their permutations.
_VAST = 10**24
_HOUR, _DAY, _YEAR = 3600, 24 * 3600, 365 * 24 * 3600
_LONGEST_ALONE, _LONGEST_ON_A_CLUSTER = 30 * _DAY, 30 * _YEAR


@dataclass(frozen=True)
class Forecast:
    """`classes` is a lower bound where it is not `exact`. `pace` is a guess at classes a second on a core."""

    classes: int
    exact: bool
    pace: int
    listable: bool

    @property
    def seconds(self) -> int:
        return self.classes // self.pace

    @property
    def is_long(self) -> bool:
        return self.seconds >= 2 * _HOUR

    @property
    def size(self) -> str:
        if self.classes >= _VAST:
            return f"{'about' if self.exact else 'at least'} {_rounded(self.classes)} classes"
        return ("" if self.exact else "at least ") + in_classes(self.classes)

    @property
    def duration(self) -> str:
        units = (("years", _YEAR), ("days", _DAY), ("hours", _HOUR))
        name, length = next((unit for unit in units if self.seconds >= 2 * unit[1]), ("seconds", 1))
        return f"{'roughly' if self.exact else 'over'} {_rounded(self.seconds // length)} {name} on one core"

    def refuse_if_hopeless(self, on_a_cluster: bool) -> None:
        if not self.listable or self.seconds > (_LONGEST_ON_A_CLUSTER if on_a_cluster else _LONGEST_ALONE):
            raise InputError(
                f"This range is hopeless: it has {self.size}, {self.duration}.\n"
                "Narrow it with --agent-types and --chore-types, or sample it with --time SECONDS "
                "(and no --checkpoint)."
            )


def forecast(search: Search) -> Forecast:
    *smaller, largest = search.spaces
    listable = largest.narrow.types <= _MOST_LINES
    counted_space = largest if listable else _quick_to_count(largest)
    classes = count_classes(counted_space)
    if listable and classes < _VAST:
        classes, smaller = classes + sum(map(count_classes, smaller)), []
    return Forecast(classes, counted_space == largest and not smaller, pace(search), listable)


def pace(search: Search) -> int:
    """A cautious guess at the classes that a core examines in a second."""
    sieve, palettes = search.conjecture.sieve, search.palettes
    if sieve is None or (sieve is Sieve.EFX_AND_PO and palettes[0].k is None):
        return max(1, 2000 // len(palettes))
    cells = max(search.agents[-1] * search.chores[-1], 60)
    return 50_000_000 // cells // (1 + len(palettes) // 12)


def in_classes(number: int) -> str:
    return "1 class" if number == 1 else f"{number:,} classes"


def _quick_to_count(space: Space) -> Space:
    """The space itself if it is unrestricted, and else its part with few types."""
    if not (space.agents.restricted or space.chores.restricted):
        return space
    agents, chores = (Side(side.size, _MOST_LINES) for side in (space.agents, space.chores))
    return replace(space, agents=agents, chores=chores)


def _rounded(number: int) -> str:
    return f"{number:,}" if number < 10**6 else f"{Decimal(number):.1e}".replace("e+", " x 10^")
