"""Rates and load prices from a linear program, for an allocation in which load limits bind.

Let u_i = 1 / r_i >= 1 be agent i's multiplier and l_i the load price. They are prices if, with z = 0,

    u_h cost[s] + l_h - u_j least[s, j] - l_j <= z    for each offer s, its holder h, and each other agent j.

If that cannot be met, the dual solution for the least z is an improving trade of parts of chores. HiGHS
solves the program in floats, and the same vertex is then computed in fractions.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import compress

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
_BASIC = highspy.HighsBasisStatus.kBasic

Equation = Mapping[int, int]
"""The coefficient of each unknown in a sum that is 0. The key `_CONSTANT` holds the constant term."""


class LoadPriceProgram:
    """The columns are the n multipliers, the n load prices and z. Rows are added as they are violated.

    Costs are divided by `offers.closed`, so that no coefficient is above 1.
    """

    def __init__(self, offers: Offers, deadline: Deadline) -> None:
        assignment, n = offers.assignment, offers.assignment.instance.n
        self._offers, self._deadline, self._n = offers, deadline, n
        self._rows: dict[tuple[int, int], Equation] = {}
        self._cost = (offers.cost / offers.closed).astype(float)
        self._least = (offers.least / offers.closed).astype(float)
        self._least[offers.least == offers.closed] = np.inf
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("time_limit", deadline.remaining())
        self._highs.setOptionValue("primal_feasibility_tolerance", _TOLERANCE / 2)
        lower = np.concatenate([np.ones(n), np.where(assignment.is_bare, -np.inf, 0), [0]])
        upper = np.concatenate([np.full(n, np.inf), np.where(assignment.is_full, np.inf, 0), [0]])
        self._highs.addVars(len(lower), lower, upper)
        # Any solution will do, but asking for low multipliers keeps one round's close to the last.
        self._highs.changeColsCost(n, np.arange(n), np.ones(n))

    def proposals(self) -> Iterator[Prices | FractionalTrade]:
        """Prices or a trade, which have yet to pass their exact test."""
        if self._offers.closed > _HIGHEST_SHORT_COST and self._is_feasible(-_MARGIN):
            # Where every row has room, the floats themselves are prices, and short ones.
            rounded = [Fraction(round(value * _ROUNDED_SCALE), _ROUNDED_SCALE) for value in self._values]
            yield from self._prices(rounded)
        yield from self._prices(self._vertex()) if self._is_feasible(0) else [self._trade()]

    def _vertex(self) -> list[Fraction]:
        """Solve the tight rows for the basic columns. The other columns stay at their bounds."""
        basis, n = self._highs.getBasis(), self._n
        tight = compress(self._rows.values(), (state != _BASIC for state in basis.row_status))
        fixed = [{c: 1, _CONSTANT: -(c < n)} for c, state in enumerate(basis.col_status) if state != _BASIC]
        values = _solution([*tight, *fixed], self._deadline)
        return [values[column] for column in range(2 * n)]

    def _is_feasible(self, z: float) -> bool:
        """Solve for this z, adding each offer's and each agent's most violated row until none is left."""
        n, holder = self._n, self._offers.holder
        self._highs.changeColBounds(2 * n, z, z)
        while self._run():
            multipliers, loads = self._values[:n], self._values[n:-1]
            slack = self._least * multipliers + loads
            slack -= (multipliers[holder] * self._cost + loads[holder] - z)[:, None]
            offers = np.concatenate([np.arange(len(holder)), slack.argmin(axis=0)])
            takers = np.concatenate([slack.argmin(axis=1), np.arange(n)])
            violated = slack[offers, takers] < -_TOLERANCE
            rows = set(zip(offers[violated].tolist(), takers[violated].tolist(), strict=True))
            if rows <= self._rows.keys():
                return True
            for offer, taker in sorted(rows - self._rows.keys()):
                self._add(offer, taker)
        return False

    def _add(self, offer: int, taker: int) -> None:
        n, one, holder = self._n, self._offers.closed, int(self._offers.holder[offer])
        cost, least = int(self._offers.cost[offer]), int(self._offers.least[offer, taker])
        row = {holder: cost, taker: -least, n + holder: one, n + taker: -one, 2 * n: -one}
        self._rows[offer, taker] = row
        self._highs.addRow(-np.inf, 0, len(row), list(row), [term / one for term in row.values()])

    def _run(self) -> bool:
        self._highs.run()
        self._deadline.check()
        status, known = self._highs.getModelStatus(), highspy.HighsModelStatus
        if status not in (known.kOptimal, known.kInfeasible, known.kUnboundedOrInfeasible):
            raise Undecided("HiGHS did not finish the linear program for the load prices")
        self._values = np.array(self._highs.getSolution().col_value)
        return bool(status == known.kOptimal)

    def _prices(self, values: list[Fraction]) -> Iterator[Prices]:
        multipliers, loads = values[: self._n], values[self._n : 2 * self._n]
        if min(multipliers) > 0:
            rates, unit = [1 / u for u in multipliers], self._offers.closed
            yield Prices.from_rates(self._offers.assignment, rates, [load * unit for load in loads])

    def _trade(self) -> FractionalTrade:
        """Find the least z, and solve the basic columns for the duals: parts of chores that sum to 1."""
        z = 2 * self._n
        self._highs.changeColsCost(z + 1, np.arange(z + 1), np.arange(z + 1) == z)
        self._highs.changeColBounds(z, 0, np.inf)
        self._run()
        cells = list(compress(self._rows, self._highs.getSolution().row_dual))
        columns = defaultdict(dict, {z: {_CONSTANT: self._offers.closed}})
        for index, cell in enumerate(cells):
            for column, coefficient in self._rows[cell].items():
                columns[column][index] = coefficient
        states = self._highs.getBasis().col_status
        parts = _solution((columns[c] for c in columns if states[c] == _BASIC), self._deadline)
        used = {self._offers.transfer(*cell): parts[i] for i, cell in enumerate(cells) if parts[i] > 0}
        return FractionalTrade(tuple(used), tuple(used.values()))


def _solution(given: Iterable[Equation], deadline: Deadline) -> dict[int, Fraction]:
    """Solve a sparse system by Gaussian elimination, shortest equation first. Free unknowns are 0."""
    equations = [{unknown: Fraction(a) for unknown, a in equation.items() if a} for equation in given]
    uses, pivots = Counter(unknown for equation in equations for unknown in equation), []
    while equations:
        deadline.check()
        equations.sort(key=len, reverse=True)
        equation = equations.pop()
        pivot = min(equation.keys() - {_CONSTANT}, key=uses.__getitem__, default=None)
        if pivot is not None:
            pivots.append((pivot, equation))
            for other in [other for other in equations if pivot in other]:
                multiple = other[pivot] / equation[pivot]
                for unknown, coefficient in equation.items():
                    other[unknown] = other.get(unknown, 0) - multiple * coefficient
                    if not other[unknown]:
                        del other[unknown]
    values: dict[int, Fraction] = defaultdict(Fraction, {_CONSTANT: Fraction(1)})
    for pivot, equation in reversed(pivots):
        values[pivot] = -sum(a * values[u] for u, a in equation.items() if u != pivot) / equation[pivot]
    return values
