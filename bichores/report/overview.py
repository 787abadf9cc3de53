"""What an organiser asks first about a plan, for the screen and for the top of the page."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bichores.checks.report import Report
from bichores.model.exact import integer_type, printable
from bichores.model.names import counted, listing, person, task
from bichores.report.text import about, people_count

_MOST_NAMED = 3
_MOST_ANSWERS = 7


class Headline(NamedTuple):
    """One question: its answer in a line or two, and the whole lists behind that."""

    title: str
    answer: str
    details: Sequence[str] = ()


class Overview:
    """The spread of a plan. Lists go by the agents' positions.

    A chore is *wanted* by an agent who answered better than by giving no answer, or, where the input has no
    such default, whose cost for it is in the lower half of their own range.

    Args:
        report: The plan.
        answers: People's own words for each cost, where they used words or another scale.
        no_answer: The cost that stands for no answer, if some gave none.
        names: What to call each agent, if not by its name in the instance.
    """

    def __init__(
        self,
        report: Report,
        answers: Mapping[Fraction, str] | None = None,
        no_answer: Fraction | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        self._report = report
        self._instance = instance = report.instance
        self._bundles, self._weights = report.positions, report.weights or [Fraction(1)] * instance.n
        self.answers = {cost: printable(word) for cost, word in sorted((answers or {}).items())}
        self.names = [
            printable(names[i]) if names and names[i] else person(agent)
            for i, agent in enumerate(instance.agents)
        ]
        lowest = int(instance.matrix.min(initial=instance.highest)) * instance.unit
        self._no_answer = no_answer if no_answer is not None and no_answer > lowest else None
        self._is_wanted = np.zeros(instance.m, bool)
        self._has_willing_holder = np.zeros(instance.m, bool)
        hours = instance.settings().get("hours")
        self.hours = hours and [Fraction(sum(hours[e] for e in bundle)) for bundle in self._bundles]
        self.unwanted: list[int] = []
        self.burdens: list[Fraction] = []
        """Each agent's cost over its proportional share of what all the chores would cost it."""
        copies = np.array(instance.copies or [1] * instance.m, np.int64)
        copies = copies.astype(integer_type((instance.highest + 1) * (int(copies.sum()) + 1)))
        everybody = sum(self._weights)
        for agent, bundle in enumerate(self._bundles):
            wants = self._wants(agent)
            self._is_wanted |= wants
            self._has_willing_holder[bundle] |= wants[bundle]
            self.unwanted.append(len(bundle) - int(wants[bundle].sum()))
            share = (
                int(instance.matrix[agent].astype(copies.dtype) @ copies) * self._weights[agent] / everybody
            )
            self.burdens.append(sum(instance.matrix[agent, bundle].tolist()) / (share or Fraction(1)))
        self.heaviest = max(self.burdens)

    def topics(self) -> list[Headline]:
        """The loads, the answers, who is worst off, and the chores that found nobody willing."""
        if self._instance.n < 2 or not self._instance.m:
            return []
        return [self._loads(), self._by_answer(), self._worst_off(), self._unwilling()]

    def _wants(self, agent: int) -> "np.typing.NDArray[np.bool_]":
        instance, costs = self._instance, self._instance.matrix[agent]
        if self._no_answer is None:
            highest_wanted = (int(costs.min(initial=instance.highest)) + int(costs.max(initial=0))) // 2
        else:
            highest_wanted = -(-self._no_answer // instance.unit) - 1
        wants = np.asarray(costs <= min(highest_wanted, instance.highest), bool)
        return wants if instance.conflicts is None else wants & ~instance.conflicts[agent]

    def _loads(self) -> Headline:
        sizes, settings = list(map(len, self._bundles)), self._instance.settings()
        sentences = [self._spread(sizes, "chore")]
        if self.hours:
            sentences.append(self._spread(self.hours, "hour"))
        per_weight = sum(sizes) / sum(self._weights)
        are_even = all(abs(size - w * per_weight) < 1 for size, w in zip(sizes, self._weights, strict=True))
        is_limited = self.hours or self._report.grader.limited or {"min_load", "max_load"} <= settings.keys()
        if not are_even and max(sizes) - min(sizes) > 1 and not is_limited:
            sentences.append("Solve with --even-loads to even them out.")
        people = Counter(sizes)
        details = [f"{counted(size, 'chore')}: {people_count(people[size])}" for size in sorted(people)]
        return Headline("Loads", " ".join(sentences), details if len(people) > 1 else ())

    def _spread(self, amounts: Sequence[Fraction | int], noun: str) -> str:
        least, most = Fraction(min(amounts)), Fraction(max(amounts))
        upper = f"{about(most)} {noun}{'' if most == 1 else 's'}"
        if least == most:
            return f"Everybody has {upper}."
        idle, busy = (self._named([i for i, x in enumerate(amounts) if x == end]) for end in (least, most))
        return f"From {about(least)} ({idle}) to {upper} ({busy})."

    def _named(self, agents: Sequence[int]) -> str:
        return listing([self.names[i] for i in agents]) if len(agents) <= 2 else people_count(len(agents))

    def _by_answer(self) -> Headline:
        instance = self._instance
        held = Counter(
            cost for i, chores in enumerate(self._bundles) for cost in instance.matrix[i, chores].tolist()
        )
        sentences = []
        if self.answers and len(held) <= _MOST_ANSWERS:
            counts = [
                f"{self.word(cost * instance.unit)} {counted(held[cost], 'time')}" for cost in sorted(held)
            ]
            sentences.append(f"{listing(counts)}.")
        ranked = self._ranked(self.unwanted)
        if not ranked:
            sentences.append("Nobody has an unwanted chore.")
        else:
            most = self._foremost(ranked, lambda i: f"{self.unwanted[i]:,}")
            verb = "has" if len(ranked) == 1 else "have"
            sentences.append(f"{people_count(len(ranked))} {verb} unwanted chores: {most}.")
        details = [f"{self.names[i]}: {self.unwanted[i]:,} of {len(self._bundles[i]):,}" for i in ranked]
        return Headline("Wishes", " ".join(sentences), [self.meaning_of_wanted(), *details])

    def _worst_off(self) -> Headline:
        ranked = self._ranked(self.burdens)
        if not ranked:
            return Headline("Worst off", "Nobody's chores cost them anything.")
        first, *others = ranked[:_MOST_NAMED]
        part = "their part" if len(set(self._weights)) > 1 else "an equal share"
        answer = f"{self.names[first]}, at {_percent(self.burdens[first])} of {part} by their own costs."
        if others and self._instance.n > _MOST_NAMED:
            answer += f" Next: {self._foremost(others, lambda i: _percent(self.burdens[i]))}."
        meaning = f"A share is set against {part} of what all the chores would cost the same person."
        details = [f"{self.names[i]}: {_percent(self.burdens[i])}" for i in ranked[:10]]
        return Headline("Worst off", answer, [meaning, *details])

    def _unwilling(self) -> Headline:
        chores = self._instance.chores
        shunned = [task(chores[e]) for e in np.flatnonzero(~self._is_wanted).tolist()]
        missed = np.flatnonzero(self._is_wanted & ~self._has_willing_holder).tolist()
        unlucky = [task(chores[e]) for e in missed]
        sentences = ["Somebody wants each chore."]
        if shunned:
            sentences = [f"Nobody wants {counted(len(shunned), 'chore')}: {listing(shunned, _MOST_NAMED)}."]
        if unlucky:
            count = f"{len(unlucky):,} more" if shunned else counted(len(unlucky), "chore")
            sentences.append(f"{count} went to nobody who wants {'it' if len(unlucky) == 1 else 'them'}.")
        lists = {"Nobody wants these": shunned, "These went to nobody who wants them": unlucky}
        details = [f"{title}: {', '.join(names)}." for title, names in lists.items() if names]
        return Headline("Unwanted", " ".join(sentences), details)

    def word(self, cost: Fraction) -> str:
        """A cost as the person put it, if that is known."""
        return f'"{self.answers[cost]}"' if cost in self.answers else f"cost {about(cost)}"

    def meaning_of_wanted(self) -> str:
        """The sentence that says which chores count as wanted."""
        if self._no_answer is None:
            return "A chore is wanted if its cost is in the lower half of the person's own range."
        better = [self.word(cost) for cost in self.answers if cost < self._no_answer]
        if 0 < len(better) <= _MOST_NAMED:
            return f"A chore is wanted if the person answered {' or '.join(better)}."
        return "A chore is wanted if the person's answer is better than giving none."

    @staticmethod
    def _ranked(amounts: Sequence[Fraction | int]) -> list[int]:
        return sorted((i for i, amount in enumerate(amounts) if amount), key=lambda i: -amounts[i])

    def _foremost(self, agents: Sequence[int], amount: Callable[[int], str]) -> str:
        return listing([f"{self.names[i]} ({amount(i)})" for i in agents], _MOST_NAMED)


def _percent(ratio: Fraction) -> str:
    return f"{round(100 * ratio):,}%"
