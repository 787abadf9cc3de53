"""`check`: grade anybody's allocation."""

from fractions import Fraction
from typing import Any

from bichores.checks.assignment import Assignment
from bichores.checks.pareto import Pareto
from bichores.checks.prices import Prices, grade_prices
from bichores.checks.report import Report
from bichores.errors import require_seconds
from bichores.model.allocation import Bundles, indexed_bundles
from bichores.model.exact import scaled_to_integers
from bichores.model.instance import Instance, as_instance
from bichores.model.shares import read_prices, read_weights


def check(
    costs: Any, bundles: Any, *, weights: Any = None, prices: Any = None, time_limit: float | None = 10
) -> Report:
    """Decide EF, EF1, EFX, the EFX factor and Pareto optimality, for any non-negative costs.

    `bundles` is `{agent: chores}` or one list for each agent. `weights` adds weighted EF1, and `prices`
    a `price_report`. Pareto optimality takes linear time for bivalued costs. Otherwise it may need the
    oracle, and is None if that takes more than `time_limit` seconds.

    >>> report = check([[1, 3], [3, 1]], [[1], [0]])
    >>> report.efx, report.pareto_optimal
    (True, False)
    """
    instance = as_instance(costs)
    return grade(instance, indexed_bundles(instance, bundles), weights, prices, time_limit)


def grade(
    instance: Instance, bundles: Bundles, weights: Any, prices: Any, time_limit: float | None
) -> Report:
    """`check`, for bundles that are by position and known to be complete."""
    require_seconds(time_limit)
    shares = None if weights is None else read_weights(instance, weights)
    pareto = price_report = None
    if prices is not None:
        amounts, denominator = scaled_to_integers(read_prices(instance, prices))
        given = Prices.from_amounts(instance, amounts, Fraction(1, denominator))
        price_report = grade_prices(instance, bundles, given, shares)
        assignment = Assignment(instance, bundles)
        pareto = Pareto.by(given) if not assignment.broken and given.support(assignment) else None
    return Report(instance, bundles, shares, time_limit, pareto=pareto, price_report=price_report)
