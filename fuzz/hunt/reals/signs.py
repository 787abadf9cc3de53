"""Settle a hard shape with a SAT solver, which knows only the signs of sums of costs.

Envy compares two sets of chores, so it is the sign of a *difference*: a sum of one agent's costs with the
coefficients -1, 0 and 1. Each difference gets a Boolean, and the only arithmetic is that three differences
that add up to 0 cannot have the same sign. Real costs obey that, so if no signs make every allocation fail,
no costs do. If some signs do, nothing follows, since they need not come from costs.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, permutations, product
from typing import Any as Json

import numpy as np
from pysat.solvers import Glucose4

from fuzz.hunt.reals.clauses import Clause, ClauseForm
from fuzz.hunt.reals.refutation import refutation
from oracle.engines.branching import written
from oracle.kernel.costs import FREE_CHORE
from oracle.kernel.formulas import Formula, Not
from oracle.kernel.proofs import FALSE, TRUE, Count, Table
from oracle.kernel.ranges import MOST_RIVALS, Always, Shape, meets
from oracle.notions import Claim
from oracle.notions.fairness import FORMS

_FEWEST_ALLOCATIONS = 2_000  # Z3 settles a smaller shape in a moment.
_MOST_IN_A_ROW = 8  # Such a row has a million clauses, and each further unknown makes seven times as many.
_CONFLICTS_AT_ONCE = 1_000  # Python notices Ctrl-C only between two calls.


def suits(always: Always, shape: Shape) -> bool:
    """Whether the shape's formulas are about the signs of differences alone, and of the right size."""
    is_envy = all(
        demand.notion in FORMS
        and FORMS[demand.notion].family == "ef"
        and demand.for_agents(len(shape.rows)).factor == 1
        for demand in always.demands
    )
    return (
        is_envy
        and not always.conjecture.premise
        and FREE_CHORE in always.domain.lemmas  # The domain holds all positive costs.
        and len(set(shape.weights)) == max(shape.supply) == 1
        and _FEWEST_ALLOCATIONS <= shape.allocation_count <= MOST_RIVALS
        and len(_unknowns(shape, 0)) <= _MOST_IN_A_ROW
    )


class Signs:
    """The clauses that say that every allocation of a shape fails a claim."""

    def __init__(self, claim: Claim, shape: Shape) -> None:
        self._table = Table(whole=False)
        self._form = ClauseForm(self._table)
        self._weaker: dict[int, int] = {}  # For "this difference is above 0", "it is 0 or more".
        self._rows = [self._literals(_unknowns(shape, row)) for row in shape.types]
        self._triples = _triples(len(_unknowns(shape, 0)))
        self._failures = {self._form.add(Not(meets(shape, claim, x))): x for x in shape.allocations()}

    def refuted(self, premises: Iterable[Formula], *, prove: bool) -> dict[str, Json] | None:
        """None if some signs fit the premises too. Otherwise the shape's proof, or {} if none is wanted."""
        stated = [*ClauseForm(self._table, premises).clauses, *self._form.clauses]
        if not prove:
            return None if self._some_fit(stated) else {}
        bridges = ([-strict, weak] for strict, weak in self._weaker.items() if weak != TRUE)
        sums = [Clause(literals, "addition") for literals in chain(bridges, self._additions())]
        if (steps := refutation(self._table, stated + sums)) is None:
            return None
        used = {formula for step in steps if step[0] == "use" for formula in step[1:]}
        listed = [
            x for failure, x in self._failures.items() if failure in used or not self._is_choice(failure)
        ]
        return {"allocations": listed, **written(self._table, steps)}

    def _some_fit(self, stated: list[Clause]) -> bool:
        """Whether some signs fit. Where no proof is wanted, Glucose is the quicker solver on large shapes."""
        weakened = (sorted({self._weaker.get(x, x) for x in clause.literals}) for clause in stated)
        with Glucose4() as solver:
            for literals in chain(weakened, self._additions()):
                if TRUE not in literals:
                    solver.add_clause(literals)
            while solver.get_status() is None:
                solver.conf_budget(_CONFLICTS_AT_ONCE)
                solver.solve_limited(expect_interrupt=True)
            return bool(solver.get_status())

    def _is_choice(self, formula: int) -> bool:
        """Whether the kernel learns nothing from the formula until a step uses it."""
        node = self._table.nodes[formula]
        return isinstance(node, Count) and node.least < len(node.parts)

    def _literals(self, variables: Sequence[int]) -> list[int]:
        """For each difference, at the position that its coefficients spell in base 3, that it is positive.

        A difference of 0 counts as positive if its last coefficient is. So opposite differences have opposite
        signs, and of three that add up to 0, one is positive only if it is above 0.
        """
        upper_half = list(product((-1, 0, 1), repeat=len(variables)))[3 ** len(variables) // 2 + 1 :]
        literals = []
        for coefficients in upper_half:
            terms: dict[int, Json] = {v: -a for v, a in zip(reversed(variables), coefficients, strict=True)}
            literals.append(self._table.atom(terms, 0))
            self._weaker[self._table.atom(terms, 0, strict=True)] = literals[-1]
        return [FALSE, *literals, *(-literal for literal in reversed(literals))]

    def _additions(self) -> Iterator[list[int]]:
        """Of three differences that add up to 0, one is positive."""
        for row in self._rows:
            for literals in np.array(row)[self._triples].tolist():
                if TRUE not in literals:
                    yield [literal for literal in literals if literal != FALSE]


signs_of = lru_cache(maxsize=1)(Signs)
"""The cases of a shape share its clauses."""


def _unknowns(shape: Shape, row: int) -> list[int]:
    return [variable for kind in range(len(shape.supply)) for variable in shape.cost(row, kind).terms]


def _triples(unknowns: int) -> Json:
    """The positions of every three differences that add up to 0."""
    digits, triples = np.array([(0, 0, 0), *permutations((-1, 0, 1))], np.int16), np.zeros((1, 3), np.int16)
    for _ in range(unknowns):
        triples = (3 * triples[:, None] + digits).reshape(-1, 3)
    first, second, third = triples.T
    return triples[(first < second) & (second < third) & (second != 0)]
