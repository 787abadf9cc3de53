"""What the engines have in common: the two searches they offer, and how dominated candidates are cut off."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from oracle.definitions import Factor, dominates
from oracle.engines.deadline import Deadline
from oracle.errors import FalseWitness
from oracle.exchanges import simple_improvements
from oracle.instance import Counts, Instance

Holding = tuple[tuple[int, int, int], ...]
"""Part of an allocation: for each (agent, kind, count), the agent holds at least that many of the kind."""


class Engine(ABC):
    """The searches for one question. They speak in counts, and the caller re-checks what they find."""

    name: str

    def __init__(self, instance: Instance, deadline: Deadline) -> None:
        self.instance = instance
        self.deadline = deadline
        self.cuts: list[Holding] = []

    @abstractmethod
    def improvement(self, counts: Counts) -> Counts | None:
        """An allocation that dominates this one, or None if there is none."""

    @abstractmethod
    def patterns(self, beta: Factor, pareto_optimal: bool) -> Iterator[Counts]:
        """Every beta-EFX allocation, once up to renaming identical chores and twins."""

    @abstractmethod
    def method(self) -> str:
        """How the searches so far were done, in words that can follow "by"."""

    def cut_if_dominated(self, counts: Counts) -> bool:
        """Whether the candidate is dominated. If so, add to `cuts` the chores that change hands.

        Whoever holds those chores can make the same trade, whatever else they hold, so no Pareto
        optimal allocation contains a cut.
        """
        improvements = list(simple_improvements(self.instance, counts, self.deadline))
        if not improvements and (better := self.improvement(counts)) is not None:
            improvements = [better]
        traded = {_given_up(counts, better): better for better in improvements}
        for cut, better in traded.items():
            if not dominates(
                self.instance.costs, self.instance.bundles(better), self.instance.bundles(counts)
            ):
                raise FalseWitness(f"{self.name} returned a Pareto improvement that fails the exact check")
            self.cuts.append(cut)
        return bool(traded)


def _given_up(before: Counts, after: Counts) -> Holding:
    return tuple(
        (agent, kind, count - after[agent][kind])
        for agent, held in enumerate(before)
        for kind, count in enumerate(held)
        if count > after[agent][kind]
    )
