"""Rates and load prices from a linear program, for an allocation in which load limits bind.

Let u_i = 1 / r_i >= 1 be agent i's multiplier and l_i the load price. They are prices if, with z = 0,

    u_h cost[s] + l_h - u_j least[s, j] - l_j <= z    for each offer s, its holder h, and each other agent j.

If that cannot be met, the dual solution for the least z is an improving trade of parts of chores. HiGHS
solves the program in floats, and the same vertex is then computed in fractions.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction

import highspy
import numpy as np

from bichores.checks.prices import Prices
from bichores.checks.trades import FractionalTrade, Offers
from oracle import Undecided
from oracle.engines.deadline import Deadline

_MARGIN = 1e-7
_HIGHEST_SHORT_COST = 20
_TOLERANCE = 1e-9
_ROUNDED_SCALE = 2**40
_CONSTANT = -1

Equation = dict[int, Fraction]
"""The coefficient of each unknown in a sum that is 0. The key `_CONSTANT` holds the constant term."""


def proposals(offers: Offers, deadline: Deadline) -> Iterator[Prices | FractionalTrade]:
    """Prices or a trade, which have yet to pass their exact test."""
    program = _Program(offers, deadline)
    if offers.closed > _HIGHEST_SHORT_COST and program.is_feasible(-_MARGIN):
        yield program.rounded_prices()
    if program.is_feasible(0):
        yield from program.exact_prices()
    else:
        yield program.exact_trade()


class _Program:
    """The columns are the n multipliers, the n load prices and z. Rows are added as they are violated."""

    def __init__(self, offers: Offers, deadline: Deadline) -> None:
        assignment = offers.assignment
        self._offers, self._deadline, self._n = offers, deadline, assignment.instance.n
        self._rows: list[tuple[int, int]] = []
        self._cost = (offers.cost / offers.closed).astype(float)
        self._least = (offers.least / offers.closed).astype(float)
        self._least[offers.least == offers.closed] = np.inf
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("time_limit", deadline.remaining())
        self._highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE / 2)
        ones = np.ones(self._n)
        lower = np.concatenate([ones, np.where(assignment.is_bare, -np.inf, 0), [0]])
        upper = np.concatenate([ones * np.inf, np.where(assignment.is_full, np.inf, 0), [0]])
        self._highs.addVars(len(lower), lower, upper)
        # Any solution will do, but asking for low multipliers keeps one round's close to the last.
        self._highs.changeColsCost(self._n, np.arange(self._n, dtype=np.int32), ones)

    def is_feasible(self, z: float) -> bool:
        """Solve for this z, adding each offer's and each agent's most violated row until none is left."""
        n, holder = self._n, self._offers.holder
        self._highs.changeColBounds(2 * n, z, z)
        while self._run():
            multipliers, loads = self._values[:n], self._values[n:-1]
            slack = self._least * multipliers
            slack += loads
            slack -= (multipliers[holder] * self._cost + loads[holder] - z)[:, None]
            offers = np.concatenate([np.arange(len(holder)), slack.argmin(axis=0)])
            takers = np.concatenate([slack.argmin(axis=1), np.arange(n)])
            violated = slack[offers, takers] < -_TOLERANCE
            rows = set(zip(offers[violated].tolist(), takers[violated].tolist(), strict=True))
            if not (rows := rows.difference(self._rows)):
                return True
            self._add(sorted(rows))
        return False

    def rounded_prices(self) -> Prices:
        """Where every row has room, the floats themselves are prices, and short ones."""
        whole = [round(value * _ROUNDED_SCALE) for value in self._values.tolist()]
        loads = [load * self._offers.closed for load in whole[self._n : -1]]
        return self._prices([Fraction(value, _ROUNDED_SCALE) for value in whole[: self._n] + loads])

    def exact_prices(self) -> Iterator[Prices]:
        """Solve the tight rows for the basic columns. The other columns stay at their bounds."""
        basis, n = self._highs.getBasis(), self._n
        tight = [row for row, state in zip(self._rows, basis.row_status, strict=True) if not _is_basic(state)]
        at_bounds = [
            {column: Fraction(1), _CONSTANT: Fraction(-(column < n))}
            for column, state in enumerate(basis.col_status)
            if not _is_basic(state)
        ]
        values = _solution([*map(self._coefficients, tight), *at_bounds], self._deadline)
        if all(values[agent] > 0 for agent in range(n)):
            yield self._prices([values[column] for column in range(2 * n)])

    def exact_trade(self) -> FractionalTrade:
        """Find the least z, and solve the basic columns for the duals: parts of chores that sum to 1."""
        costs = np.arange(2 * self._n + 1) == 2 * self._n
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs.astype(float))
        self._highs.changeColBounds(2 * self._n, 0, np.inf)
        self._run()
        duals = zip(self._rows, self._highs.getSolution().row_dual, strict=True)
        rows = [row for row, dual in duals if dual]
        columns: dict[int, Equation] = defaultdict(dict, {2 * self._n: {_CONSTANT: Fraction(1)}})
        for index, row in enumerate(rows):
            for column, coefficient in self._coefficients(row).items():
                columns[column][index] = coefficient
        states = self._highs.getBasis().col_status
        parts = _solution((columns[c] for c in columns if _is_basic(states[c])), self._deadline)
        used = [index for index in range(len(rows)) if parts[index] > 0]
        return FractionalTrade(
            tuple(self._offers.transfer(*rows[i]) for i in used), tuple(parts[i] for i in used)
        )

    def _run(self) -> bool:
        self._highs.run()
        self._deadline.check()
        status, known = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status not in (known.kOptimal, known.kInfeasible, known.kUnboundedOrInfeasible):
            raise Undecided("HiGHS did not finish the linear program for the load prices")
        self._values = np.array(self._highs.getSolution().col_value)
        return bool(status == known.kOptimal)

    def _add(self, rows: list[tuple[int, int]]) -> None:
        self._rows += rows
        offers, takers = np.array(rows).T
        holders, n, ones = self._offers.holder[offers], self._n, np.ones(len(rows))
        columns = np.column_stack([holders, takers, n + holders, n + takers, 2 * n * ones]).astype(np.int32)
        values = np.column_stack([self._cost[offers], -self._least[offers, takers], ones, -ones, -ones])
        starts = np.arange(0, values.size, values.shape[1], dtype=np.int32)
        self._highs.addRows(
            len(rows), -np.inf * ones, 0 * ones, values.size, starts, columns.ravel(), values.ravel()
        )

    def _coefficients(self, row: tuple[int, int]) -> Equation:
        """The row in the instance's own integers, where the floats were divided by `closed`."""
        (offer, taker), offers, n = row, self._offers, self._n
        holder, cost, least = int(offers.holder[offer]), int(offers.cost[offer]), int(offers.least[row])
        terms = {holder: cost, taker: -least, n + holder: 1, n + taker: -1, 2 * n: -1}
        return {column: Fraction(coefficient) for column, coefficient in terms.items()}

    def _prices(self, values: list[Fraction]) -> Prices:
        assignment, n = self._offers.assignment, self._n
        return Prices.from_rates(
            assignment.instance, assignment.bundles, [1 / u for u in values[:n]], values[n:]
        )


def _is_basic(state: highspy.HighsBasisStatus) -> bool:
    return bool(state == highspy.HighsBasisStatus.kBasic)


def _solution(given: Iterable[Equation], deadline: Deadline) -> dict[int, Fraction]:
    """Solve a sparse system by Gaussian elimination, shortest equation first. Free unknowns are 0."""
    equations = {index: {u: a for u, a in equation.items() if a} for index, equation in enumerate(given)}
    containing = defaultdict(set)
    for index, equation in equations.items():
        for unknown in equation:
            containing[unknown].add(index)
    queue = sorted((len(equation), index) for index, equation in equations.items())
    pivots = []
    while queue:
        deadline.check()
        length, index = heapq.heappop(queue)
        if index not in equations or length != len(equations[index]):
            continue
        equation = equations.pop(index)
        if unknowns := equation.keys() - {_CONSTANT}:
            pivot = min(unknowns, key=lambda unknown: len(containing[unknown]))
            pivots.append((pivot, equation))
            for other in containing[pivot] & equations.keys():
                target = equations[other]
                multiple = target.get(pivot, 0) / equation[pivot]
                for unknown, coefficient in equation.items():
                    containing[unknown].add(other)
                    target[unknown] = target.get(unknown, 0) - multiple * coefficient
                    if not target[unknown]:
                        del target[unknown]
                        containing[unknown].discard(other)
                heapq.heappush(queue, (len(target), other))
    values: dict[int, Fraction] = defaultdict(Fraction, {_CONSTANT: Fraction(1)})
    for pivot, equation in reversed(pivots):
        values[pivot] = -sum(a * values[u] for u, a in equation.items() if u != pivot) / equation[pivot]
    return values
