"""Unit propagation, with the first two literals of each clause watched, and needed clauses tried first."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np

from fuzz.hunt.census.compiled.jit import Loop, inner

SPARE, NEEDED, WITHDRAWN = range(3)
NO_CLAUSE = -1
_MOST_TO_INTERPRET = 20_000  # With more clauses, the compiler repays its loading.


class ClauseArrays(NamedTuple):
    """Integers for the inner loop. An array that a literal indexes has the negative ones at its far end.

    Watch number 4c + 2s + w is on literal w of clause c, and counts while the clause has the status s.
    """

    literals: Any  # Those of clause c start at `starts[c]`.
    starts: Any
    status: Any
    first_watch: Any  # At 2 * literal + status. Each watch leads to the `next_watch` on the same literal.
    next_watch: Any
    trail: Any  # How many literals are true, and then those in order.
    reasons: Any  # For each place in the trail, the clause that forced it.
    places: Any  # For each literal its place in the trail, or 0.


class Propagation:
    """Clauses go by their positions in the list, and count from when they are added."""

    def __init__(self, clauses: Sequence[list[int]]) -> None:
        literals = np.fromiter(chain.from_iterable(clauses), np.int32)
        starts = np.fromiter(accumulate(map(len, clauses), initial=0), np.int64)
        size = 2 * int(abs(literals).max(initial=0)) + 2
        watches = (np.full(length, NO_CLAUSE, np.int32) for length in (2 * size, 4 * len(clauses)))
        trail, reasons, places = np.zeros((3, size), np.int32)
        status = np.full(len(clauses), SPARE, np.int32)
        self._arrays = ClauseArrays(
            literals, starts, status, next(watches), next(watches), trail, reasons, places
        )
        self._views = ClauseArrays(*(array.data for array in self._arrays))  # Python reads these faster.

    @property
    def length(self) -> int:
        """How many literals are true."""
        return int(self._views.trail[0])

    @property
    def true(self) -> list[int]:
        """Those literals."""
        return list(self._views.trail[1 : self.length + 1])

    def is_true(self, literal: int) -> bool:
        """Whether the clauses so far force the literal."""
        return bool(self._views.places[literal])

    def is_needed(self, clause: int) -> bool:
        """Whether the clause has been among the `causes` of a contradiction."""
        return bool(self._views.status[clause] == NEEDED)

    def add(self, clause: int) -> list[int] | None:
        """Take in a clause and all that it forces. If that makes a contradiction, return its causes."""
        literals, start = self._literals(clause), self.length
        free = [place for place, literal in enumerate(literals) if not self._views.places[-literal]]
        for watched, place in enumerate(free[:2]):
            literals[watched], literals[place] = literals[place], literals[watched]
        if len(free) > 1:
            self._watch(clause)
            return None
        if not free:
            return [*self.causes(literals), self._need(clause)]
        _assign(self._views, literals[0], clause)
        return self._contradiction(start)

    def withdraw(self, clause: int, length: int) -> None:
        """Go back to before the clause was added, when so many literals were true."""
        views = self._views
        views.status[clause] = WITHDRAWN
        for place in range(length, views.trail[0]):
            views.places[views.trail[place + 1]] = 0
        views.trail[0] = length

    def derive(self, literals: list[int]) -> list[int] | None:
        """The clauses that lead, in this order, to a contradiction if all the literals are false."""
        start = self.length
        for literal in literals:
            if not self.is_true(-literal):
                _assign(self._views, -literal, NO_CLAUSE)
        return self._contradiction(start, literals)

    def causes(self, false: Sequence[int], supposed_false: Sequence[int] = ()) -> list[int]:
        """The clauses that made these literals false, in order. They are marked as needed."""
        views, seen, waiting, found = self._views, set(supposed_false), list(false), list[int]()
        for literal in waiting:
            if literal not in seen and (place := views.places[-literal]):
                seen.add(literal)
                found.append(place)
                waiting += self._literals(views.reasons[place])
        return [self._need(views.reasons[place]) for place in sorted(found)]

    def _contradiction(self, start: int, supposed_false: Sequence[int] = ()) -> list[int] | None:
        is_large = len(self._arrays.status) > _MOST_TO_INTERPRET
        clause = _PROPAGATE.compiled(self._arrays, start) if is_large else _propagate(self._views, start)
        if clause == NO_CLAUSE:
            return None
        return [*self.causes(self._literals(clause), supposed_false), self._need(clause)]

    def _literals(self, clause: int) -> Any:
        return self._views.literals[self._views.starts[clause] : self._views.starts[clause + 1]]

    def _need(self, clause: int) -> int:
        if self._views.status[clause] == SPARE:
            self._views.status[clause] = NEEDED
            if len(self._literals(clause)) > 1:
                self._watch(clause)
        return clause

    def _watch(self, clause: int) -> None:
        first = 4 * clause + 2 * self._views.status[clause]
        for watch, literal in zip((first, first + 1), self._literals(clause), strict=False):
            _attach(self._views, watch, literal)


@inner
def _assign(arrays: ClauseArrays, literal: int, reason: int) -> None:
    place = arrays.trail[0] + 1
    arrays.trail[0] = arrays.places[literal] = place
    arrays.trail[place], arrays.reasons[place] = literal, reason


@inner
def _attach(arrays: ClauseArrays, watch: int, literal: int) -> None:
    chain = 2 * literal + watch // 2 % 2
    arrays.next_watch[watch], arrays.first_watch[chain] = arrays.first_watch[chain], watch


@inner
def _visit(arrays: ClauseArrays, false: int, status: int) -> int:
    """Move the watches on a literal that has become false. Return a clause that is then false, if any."""
    literals, places, conflict = arrays.literals, arrays.places, NO_CLAUSE
    following = arrays.first_watch[2 * false + status]
    arrays.first_watch[2 * false + status] = NO_CLAUSE
    while following != NO_CLAUSE:
        watch, following = following, arrays.next_watch[following]
        clause = watch // 4
        if arrays.status[clause] != status:
            continue
        start, end = arrays.starts[clause], arrays.starts[clause + 1]
        watched, other = start + watch % 2, literals[start + 1 - watch % 2]
        if conflict == NO_CLAUSE and not places[other]:
            free = start + 2
            while free < end and places[-literals[free]]:
                free += 1
            if free < end:
                literals[watched], literals[free] = literals[free], false
            elif places[-other]:
                conflict = clause
            else:
                _assign(arrays, other, clause)
        _attach(arrays, watch, literals[watched])
    return conflict


def _propagate(arrays: ClauseArrays, start: int) -> int:
    """Follow up the literals after this place in the trail. Return a clause that is then false, if any."""
    by_needed, by_spare, conflict = start, start, NO_CLAUSE
    while conflict == NO_CLAUSE and by_spare < arrays.trail[0]:
        if by_needed < arrays.trail[0]:
            by_needed += 1
            place, status = by_needed, NEEDED
        else:
            by_spare += 1
            place, status = by_spare, SPARE
        conflict = _visit(arrays, -arrays.trail[place], status)
    return conflict


_PROPAGATE = Loop(_propagate)
