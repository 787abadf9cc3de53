"""An instance's constraints as arrays, and the reason in words when they cannot all be met."""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.model.allocation import Bundles
from bichores.model.constraints import Infeasible
from bichores.model.exact import Integers, integer_type, scaled_to_integers, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task


class NoPlanFound(Exception):
    """A search found no plan that keeps the rules. It has no reason to give, and may have missed one."""


class Sum(NamedTuple):
    """The `amounts` of agent i's chores must add up to between `least[i]` and `most[i]`."""

    amounts: Integers
    least: list[int]
    most: list[int]


class Limits:
    """Who may take which chore, how many copies are not pinned, and each agent's least and most chores.

    Conflicts are forbidden. With `lenient`, a chore that is a conflict for everybody is open to all.

    Raises:
        Infeasible: A simple count shows that no assignment exists.
    """

    def __init__(self, instance: Instance, *, lenient: bool = False) -> None:
        self.instance = instance
        n, m, conflicts = instance.n, instance.m, instance.conflicts
        pinned = np.zeros((n, m), bool) if instance.pinned is None else instance.pinned
        self.allowed = ~pinned
        if conflicts is not None:
            self.allowed &= ~conflicts | (lenient & conflicts.all(axis=0))
        self.pins: Bundles = [row.nonzero()[0].tolist() for row in pinned]
        self.pinned_pairs = pinned.nonzero()
        self.pinned_loads = pinned.sum(axis=1)
        self.copies = np.array(instance.copies or [1] * m, np.intp)
        self.open_copies = self.copies - pinned.sum(axis=0)
        self._refuse_by_counting()
        self._refuse_by_hours_and_groups()
        self.least = np.array(instance.min_load or [0] * n)
        # A maximum that is never reached never gets a price, and m + 1 stands for all such.
        self.most = np.array([min(most, m + 1) for most in instance.max_load or [m + 1] * n])

    @cached_property
    def sums(self) -> list[Sum]:
        """The limits on loads, on hours and on each group. Of these, the market knows only the loads."""
        instance, n, m, sums = self.instance, self.instance.n, self.instance.m, []
        if instance.min_load or instance.max_load:
            sums.append(Sum(np.ones(m, np.int32), self.least.tolist(), self.most.tolist()))
        if instance.min_hours or instance.max_hours:
            hours, unit = scaled_to_integers(map(Fraction, instance.hours or ()))
            total = sum(hours)
            least = [math.ceil((low or 0) * unit) for low in instance.min_hours or [0] * n]
            highs = instance.max_hours or [None] * n
            most = [total if high is None else min(math.floor(high * unit), total) for high in highs]
            sums.append(Sum(np.array(hours, integer_type(total)), least, most))
        for group in instance.apart or ():
            sums.append(Sum(np.isin(range(m), group).astype(np.int32), [0] * n, [1] * n))
        return sums

    def sums_allow(self, bundles: Bundles) -> bool:
        return all(
            least[agent] <= amounts[bundle].sum() <= most[agent]
            for amounts, least, most in self.sums
            for agent, bundle in enumerate(bundles)
        )

    def uneven_agents(self, weights: NDArray[np.float64]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Who must stay more than one chore below an even share, and who more than one above it.

        An even share is in proportion to the weights, after these agents have got as near to it as they may.
        """
        if not self.instance.constrained and self.instance.conflicts is None:
            return (), ()
        unrivalled = self.allowed[:, self.allowed.sum(axis=0) == self.open_copies].sum(axis=1)
        least = np.maximum(self.least, self.pinned_loads + unrivalled)
        most = np.minimum(self.most, self.pinned_loads + self.allowed[:, self.open_copies > 0].sum(axis=1))
        bends = np.sort(np.concatenate((least / weights, most / weights)))
        totals = [np.minimum(np.maximum(level * weights, least), most).sum() for level in bends]
        even = np.interp(self.copies.sum(), totals, bends) * weights
        below, above = np.flatnonzero(most < even - 1), np.flatnonzero(least > even + 1)
        return tuple(below.tolist()), tuple(above.tolist())

    def bottleneck(self, bundles: Bundles, group: NDArray[np.bool_], *, overloaded: bool) -> Infeasible:
        """The reason why a group that can pass no chore on (or take none over) misses its load limits.

        This is Hall's condition, read off an assignment in which the group has done all that it can.
        """
        agents = group.nonzero()[0].tolist()
        if not overloaded:
            return self._too_little_work(agents, sum(len(bundles[agent]) for agent in agents))
        held = Counter(chore for agent in agents for chore in set(bundles[agent]) - set(self.pins[agent]))
        needed = int(self.copies[list(held)].sum())
        missing = sum(len(bundles[agent]) - int(self.most[agent]) for agent in agents)
        verb, them = ("needs", "it") if len(held) == 1 else ("need", "them")
        return Infeasible(
            f"{self._chores(sorted(held))} {verb} {counted(needed, 'assignment')}, but the people who may "
            f"take {them} can give only {needed - missing:,}. Raise the maximum "
            f"load of {self._people(agents)}, ask for fewer copies, or remove a conflict or a pin."
        )

    def _refuse_by_counting(self) -> None:
        instance, total = self.instance, int(self.copies.sum())
        for chore in (self.open_copies < 0).nonzero()[0].tolist():
            pinned_to = self._people(agent for agent, pins in enumerate(self.pins) if chore in pins)
            raise Infeasible(
                f"{self._chores([chore])} is pinned to {pinned_to}, but needs only "
                f"{_heads(self.copies[chore])}. Remove a pin, or ask for more copies."
            )
        short = self.open_copies - self.allowed.sum(axis=0)
        for chore in (short > 0).nonzero()[0].tolist():
            free = self.copies[chore] - short[chore]
            raise Infeasible(
                f"{self._chores([chore])} needs {_heads(self.copies[chore])}, but "
                + (f"all but {free:,} have" if free else "everybody has")
                + " a conflict with it. Remove a conflict, or add somebody who can take it."
            )
        for agent, most in enumerate(instance.max_load or ()):
            if len(self.pins[agent]) > most:
                raise Infeasible(
                    f"{self._people([agent])} may have at most {counted(most, 'chore')}, but is pinned to "
                    f"{self._chores(self.pins[agent])}. Remove a pin, or raise the maximum load."
                )
        if instance.max_load and sum(instance.max_load) < total:
            raise Infeasible(
                f"The chores need {counted(total, 'assignment')} in all, but the maximum loads add up to "
                f"only {sum(instance.max_load):,}. Raise them to {-(-total // instance.n):,} or more."
            )
        if instance.min_load and sum(instance.min_load) > total:
            raise self._too_little_work([i for i, least in enumerate(instance.min_load) if least], total)

    def _refuse_by_hours_and_groups(self) -> None:
        instance = self.instance
        total = sum(map(mul, instance.hours or (), self.copies.tolist()), Fraction())
        in_all = f"The chores take {shown(total)} hours in all"
        if instance.max_hours and None not in instance.max_hours and sum(instance.max_hours) < total:
            most = shown(sum(instance.max_hours, Fraction()))
            raise Infeasible(f"{in_all}, but the maximum hours add up to only {most}. Raise some of them.")
        if (least := sum(filter(None, instance.min_hours or ()), Fraction())) > total:
            raise Infeasible(f"{in_all}, but the minimum hours add up to {shown(least)}. Lower some of them.")
        for group in instance.apart or ():
            if (needed := self.copies[group].sum()) > instance.n:
                raise Infeasible(
                    f"{self._chores(group)} must be apart and so need {needed:,} different people, but there "
                    f"are only {instance.n:,}. Split the group, or add somebody."
                )

    def _too_little_work(self, agents: list[int], available: int) -> Infeasible:
        least = sum((self.instance.min_load or [])[agent] for agent in agents)
        together = " between them" if len(agents) > 1 else ""
        return Infeasible(
            f"{self._people(agents)} must have at least {counted(least, 'chore')}{together}, but can be "
            f"given only {available:,}. Lower the minimum load."
        )

    def _people(self, agents: Iterable[int]) -> str:
        return listing([person(self.instance.agents[agent]) for agent in agents])

    def _chores(self, chores: Iterable[int]) -> str:
        return listing([task(self.instance.chores[chore]) for chore in chores])


def _heads(count: int) -> str:
    return "1 person" if count == 1 else f"{count:,} people"
