"""What a hunt covers. It is small and picklable, since it goes to the workers with every shard."""

from dataclasses import dataclass

from bichores.model.names import counted
from fuzz.hunt.conjectures import CONJECTURES, Claim, Conjecture, conjecture_named
from fuzz.hunt.intervals import Interval
from fuzz.hunt.palettes import Palette, palettes_for
from fuzz.hunt.space import MOST_AGENTS, MOST_CHORES, Side, Space


@dataclass(frozen=True)
class Search:
    """`costs` is a range of k or the rising cost values. Past `keep`, counterexamples are only counted."""

    name: str
    agents: range
    chores: range
    costs: Interval | tuple[int, ...]
    agent_types: int = MOST_AGENTS
    chore_types: int = MOST_CHORES
    keep: int = 100

    @property
    def conjecture(self) -> Conjecture:
        return conjecture_named(self.name)

    @property
    def spaces(self) -> list[Space]:
        """One for each size, the smallest first."""
        return [self.space(n, m) for n in self.agents for m in self.chores]

    def space(self, n: int, m: int) -> Space:
        grades = len(self.costs) if isinstance(self.costs, tuple) else 2
        return Space(Side(n, min(n, self.agent_types)), Side(m, min(m, self.chore_types)), grades)

    @property
    def palettes(self) -> tuple[Palette, ...]:
        return palettes_for(self.costs, self.chores[-1], self._one_k_settles_an_interval)

    @property
    def samples_k(self) -> bool:
        """Whether the range holds values of k of which the palettes say nothing."""
        is_range = isinstance(self.costs, Interval) and self.costs.low != self.costs.high
        return is_range and not self._one_k_settles_an_interval

    @property
    def _one_k_settles_an_interval(self) -> bool:
        # True of EFX and of PO. A factor varies with k itself, and a user's function may do so too.
        conjecture = CONJECTURES.get(self.name)
        return isinstance(conjecture, Claim) and conjecture.sieve is not None

    def __str__(self) -> str:
        costs = self.costs if isinstance(self.costs, Interval) else f"costs {', '.join(map(str, self.costs))}"
        agents = _describe(self.agents, "agent", self.agent_types)
        return f"{agents}, {_describe(self.chores, 'chore', self.chore_types)}, {costs}"


def _describe(sizes: range, noun: str, types: int) -> str:
    start = f"{sizes[0]} to " if len(sizes) > 1 else ""
    limit = f" of at most {counted(types, 'type')}" if types < sizes[-1] else ""
    return start + counted(sizes[-1], noun) + limit
