"""Running a user's own definition, and checking its promise of symmetry on one instance."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from itertools import pairwise
from typing import Any as Json
from typing import NoReturn

from oracle.errors import BadInput, Undecided
from oracle.kernel.formulas import FORMULAS, AtLeast, Formula, Inequality, Linear, Term, combination
from oracle.kernel.problems import Problem, View

MOST_CELLS_TO_COMPARE = 2_000

WATCH: ContextVar[Callable[[], None]] = ContextVar("watch", default=lambda: None)
"""Called whenever a user's definition looks at a bundle, so that a time limit can end it."""


class _UsersBundle(dict[int, Term]):
    """A bundle that lists a count for every chore, whether it is known or not.

    An unknown one has a variable for each chore, so a loop over its keys would take them all as held.
    """

    chores = range(0)

    def items(self) -> Json:
        return [(chore, self.get(chore, 0)) for chore in self.chores]

    def values(self) -> Json:
        return [held for _, held in self.items()]


class _UnknownBundle(_UsersBundle):
    def __iter__(self, *_: object) -> NoReturn:
        raise TypeError("a bundle may be unknown, so go through p.chores and ask p.holds or p.count")

    __len__ = __contains__ = __eq__ = __ne__ = keys = __iter__


class _UsersView(View):
    """It has the true costs, and shows a definition nothing that differs between checking and searching."""

    def __init__(self, view: View) -> None:
        costs = view._costs if view._unit == 1 else [[c * view._unit for c in row] for row in view._costs]
        bundles = []
        for counts in view._bundles:
            is_unknown = any(isinstance(held, Linear) for held in counts.values())
            bundles.append((_UnknownBundle if is_unknown else _UsersBundle)(counts))
            bundles[-1].chores = view.chores
        super().__init__(costs, bundles, view._supply, view.weights)

    def bundle(self, agent: int) -> Mapping[int, Term]:
        WATCH.get()()
        return super().bundle(agent)


def users_formula(name: str, define: Callable[..., Formula], arguments: Iterable[View | int]) -> Formula:
    """The formula of a user's definition. Its faults are reported as the user's."""
    try:
        formula = define(*(_UsersView(given) if isinstance(given, View) else given for given in arguments))
        require_formula(formula)
    except Undecided:
        raise
    except (Exception, SystemExit) as error:  # A call of `exit` must not pass for success.
        raise BadInput(f"the notion {name} raised {type(error).__name__}: {error}") from error
    return formula


def require_formula(formula: object) -> None:
    """Anything else, such as a list among the parts, would count as true."""
    if not isinstance(formula, FORMULAS):
        raise TypeError(f"it returned {type(formula).__name__}, not a formula")
    if isinstance(formula, AtLeast):
        if not isinstance(formula.count, int) or not isinstance(formula.parts, list | tuple):
            raise TypeError("AtLeast takes a whole number and a list of formulas")
        for part in formula.parts:
            require_formula(part)


def keeps_promise(problem: Problem, formulas: Callable[[View, View], Iterable[Formula]]) -> bool:
    """Whether the formulas about two unknown allocations stay as they are, up to the order of their parts.

    They must do so when identical chores are grouped, and when two agents with the same costs and weight
    exchange their bundles. A true promise can fail this test. Then the search and the proof do without it.
    """
    if problem.n * problem.m > MOST_CELLS_TO_COMPARE:
        return False
    grouped, n, m = problem.by_kinds, problem.n, problem.m

    def written(seen_as: Problem, agents: Sequence[int]) -> Counter[Hashable]:
        """Both ways of seeing it use the same variables: one for each allocation, agent and chore."""
        views = []
        for start in 0, n * m:
            cells = [[start + i * m + chore for chore in kind] for i in agents for kind in seen_as.kinds]
            views.append(seen_as.view([combination((1, Linear({v: 1})) for v in cell) for cell in cells]))
        return Counter(map(_unordered, formulas(*views)))

    alike = dict[object, list[int]]()
    for agent in range(n):
        alike.setdefault((problem.weights[agent], *problem.matrix[agent]), []).append(agent)
    swaps = [{a: b, b: a} for agents in alike.values() for a, b in pairwise(agents)]
    if not swaps and len(grouped.kinds) == m:
        return True
    original = written(problem, range(n))
    orders = ([swap.get(agent, agent) for agent in range(n)] for swap in [{}, *swaps])
    try:
        return all(written(grouped, order) == original for order in orders)
    except BadInput:  # It works on the chores but not on their kinds, as when it names the last chore.
        return False


def _unordered(formula: Formula) -> Hashable:
    if isinstance(formula, AtLeast):
        return formula.count, frozenset(Counter(map(_unordered, formula.parts)).items())
    if isinstance(formula, Inequality):
        sides = [
            (frozenset((v, a) for v, a in side.terms.items() if a), side.constant)
            for side in (formula.load, formula.bound)
        ]
        return *sides, formula.strict, formula.takes_factor
    return formula
