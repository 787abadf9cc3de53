"""What an organiser asks first about a plan, for the screen and for the top of the page."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from heapq import nlargest

import numpy as np

from bichores.checks.report import Report
from bichores.model.exact import integer_type, printable
from bichores.model.names import counted, listing, person, task
from bichores.model.shares import parts_of_the_whole
from bichores.report.text import Point, about, people_count

_MOST_NAMED, _MOST_RANKED, _MOST_ANSWERS = 3, 10, 7


class Overview:
    """The spread of a plan. Lists go by the agents' positions, and the arguments are as for `report_page`.

    A chore is *wanted* by an agent who answered better than by giving no answer, or, where the input has no
    such default, whose cost for it is in the lower half of their own range. An agent's *burden* is its cost
    over its part of what all the chores would cost it.
    """

    def __init__(
        self,
        report: Report,
        answers: Mapping[Fraction, str] | None = None,
        no_answer: Fraction | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        instance, holder, chore = report.instance, report.assignment.holder, report.assignment.chore
        self._report, self._instance, self._sizes = report, instance, report.assignment.sizes
        self.answers = {cost: printable(word) for cost, word in sorted((answers or {}).items())}
        self.names = [
            printable(names[i]) if names and names[i] else person(agent)
            for i, agent in enumerate(instance.agents)
        ]
        hours = instance.hours
        self.hours = hours and [Fraction(sum(hours[e] for e in bundle)) for bundle in report.positions]

        matrix, least = instance.matrix, instance.matrix.min(axis=1, keepdims=True, initial=instance.highest)
        self._no_answer = no_answer if no_answer and no_answer > int(least.min()) * instance.unit else None
        if self._no_answer:
            wants = matrix <= min(-(-self._no_answer // instance.unit) - 1, instance.highest)
        else:
            wants = matrix <= least + (matrix.max(axis=1, keepdims=True, initial=0) - least) // 2
        if instance.conflicts is not None:
            wants &= ~instance.conflicts
        self.unwanted: list[int] = np.bincount(holder[~wants[holder, chore]], minlength=instance.n).tolist()
        self._is_wanted, self._well_placed = wants.any(axis=0), chore[wants[holder, chore]]

        copies = instance.copies or [1] * instance.m
        exact = integer_type((instance.highest + 1) * (sum(copies) + 1))
        totals = np.einsum("ie,e->i", matrix, np.array(copies), dtype=exact, casting="unsafe").tolist()
        self._parts = parts_of_the_whole(report.weights, instance.n)
        shares = zip(report.grader.loads.own, totals, self._parts, strict=True)
        self.burdens = [own / (part * (total or 1)) for own, total, part in shares]

    def topics(self) -> list[Point]:
        """The loads, the answers, who is worst off, and the chores that found nobody willing."""
        if self._instance.n < 2 or not self._instance.m:
            return []
        return [self._loads(), self._wishes(), self._worst_off(), self._unwilling()]

    def meaning_of_wanted(self) -> str:
        if self._no_answer is None:
            return "A chore is wanted if its cost is in the lower half of the person's own range."
        better = [self._word(cost) for cost in self.answers if cost < self._no_answer]
        if 0 < len(better) <= _MOST_NAMED:
            return f"A chore is wanted if the person answered {' or '.join(better)}."
        return "A chore is wanted if the person's answer is better than giving none."

    def _loads(self) -> Point:
        sizes, instance, total = self._sizes, self._instance, sum(self._sizes)
        sentences = [self._spread(sizes, "chore")]
        if self.hours:
            sentences.append(self._spread(self.hours, "hour"))
        is_limited = self.hours or self._report.grader.limited or (instance.min_load and instance.max_load)
        is_uneven = any(abs(size - part * total) >= 1 for size, part in zip(sizes, self._parts, strict=True))
        if is_uneven and max(sizes) - min(sizes) > 1 and not is_limited:
            sentences.append("Solve with --even-loads to even them out.")
        people = Counter(sizes)
        details = [f"{counted(size, 'chore')}: {people_count(people[size])}" for size in sorted(people)]
        return Point("Loads", sentences, details if len(people) > 1 else ())

    def _spread(self, amounts: Sequence[Fraction | int], noun: str) -> str:
        least, most = Fraction(min(amounts)), Fraction(max(amounts))
        upper = f"{about(most)} {noun}{'' if most == 1 else 's'}"
        if least == most:
            return f"Everybody has {upper}."
        idle, busy = self._who(amounts, least), self._who(amounts, most)
        return f"From {about(least)} ({idle}) to {upper} ({busy})."

    def _who(self, amounts: Sequence[Fraction | int], amount: Fraction) -> str:
        names = [name for name, own in zip(self.names, amounts, strict=True) if own == amount]
        return listing(names) if len(names) <= 2 else people_count(len(names))

    def _wishes(self) -> Point:
        held, unit, sentences = Counter(self._report.assignment.cost.tolist()), self._instance.unit, []
        if self.answers and len(held) <= _MOST_ANSWERS:
            counts = [f"{self._word(cost * unit)} {counted(held[cost], 'time')}" for cost in sorted(held)]
            sentences.append(f"{listing(counts)}.")
        if ranked := _ranked(self.unwanted, self._instance.n):
            most = listing([f"{self.names[i]} ({self.unwanted[i]:,})" for i in ranked], _MOST_NAMED)
            verb = "has" if len(ranked) == 1 else "have"
            sentences.append(f"{people_count(len(ranked))} {verb} unwanted chores: {most}.")
        else:
            sentences.append("Nobody has an unwanted chore.")
        details = [f"{self.names[i]}: {self.unwanted[i]:,} of {self._sizes[i]:,}" for i in ranked]
        return Point("Wishes", sentences, [self.meaning_of_wanted(), *details])

    def _worst_off(self) -> Point:
        worst = [(self.names[i], round(100 * self.burdens[i])) for i in _ranked(self.burdens, _MOST_RANKED)]
        if not worst:
            return Point("Worst off", ["Nobody's chores cost them anything."])
        (name, percent), *others = worst[:_MOST_NAMED]
        part = "their part" if len(set(self._report.weights or ())) > 1 else "an equal share"
        sentences = [f"{name}, at {percent:,}% of {part} by their own costs."]
        if others and self._instance.n > _MOST_NAMED:
            sentences.append(f"Next: {listing([f'{name} ({percent:,}%)' for name, percent in others])}.")
        meaning = f"A share is set against {part} of what all the chores would cost the same person."
        return Point("Worst off", sentences, [meaning, *(f"{name}: {percent:,}%" for name, percent in worst)])

    def _unwilling(self) -> Point:
        chores, is_missed = self._instance.chores, np.array(self._is_wanted)
        is_missed[self._well_placed] = False
        shunned = [task(chores[e]) for e in np.flatnonzero(~self._is_wanted).tolist()]
        unlucky = [task(chores[e]) for e in np.flatnonzero(is_missed).tolist()]
        sentences = ["Somebody wants each chore."]
        if shunned:
            sentences = [f"Nobody wants {counted(len(shunned), 'chore')}: {listing(shunned, _MOST_NAMED)}."]
        if unlucky:
            count = f"{len(unlucky):,} more" if shunned else counted(len(unlucky), "chore")
            sentences.append(f"{count} went to nobody who wants {'it' if len(unlucky) == 1 else 'them'}.")
        lists = {"Nobody wants these": shunned, "These went to nobody who wants them": unlucky}
        details = [f"{title}: {', '.join(names)}." for title, names in lists.items() if names]
        return Point("Unwanted", sentences, details)

    def _word(self, cost: Fraction) -> str:
        """A cost as the person put it, if that is known."""
        return f'"{self.answers[cost]}"' if cost in self.answers else f"cost {about(cost)}"


def _ranked(amounts: Sequence[Fraction | int], most: int) -> list[int]:
    """The positions of the greatest amounts, but for any that are 0."""
    return nlargest(most, (i for i, amount in enumerate(amounts) if amount), key=amounts.__getitem__)
