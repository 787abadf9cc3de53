"""`check`: grade anybody's allocation."""

from fractions import Fraction
from typing import Any

from bichores.checks.prices import Prices
from bichores.checks.report import Report
from bichores.model.allocation import Bundles, indexed_bundles
from bichores.model.exact import scaled_to_integers
from bichores.model.instance import Instance
from bichores.model.shares import instance_and_weights, read_prices, read_weights


def check(
    costs: Any,
    bundles: Any,
    weights: Any = None,
    *,
    even_loads: bool = False,
    prices: Any = None,
    time_limit: float | None = 10,
) -> Report:
    """Grade any allocation for fairness and efficiency, in exact arithmetic.

    Args:
        costs: A nested list, an array, a DataFrame, `{agent: {chore: cost}}`, or an `Instance`, which can
            also hold constraints.
        bundles: `{agent: chores}`, one list of chores for each agent, or a DataFrame with an agent and a
            chore on each line.
        weights: How much of the work each agent should bear, as a list or as `{agent: weight}`. Only the
            weighted notions, such as `wef1`, look at them.
        even_loads: Whether each agent must have its part of the chores, as for `solve`.
        prices: A price for each chore, as a list or as `{chore: price}`. They add a `price_report`.
        time_limit: The seconds after which a question that needs a search is undecided, or None for no
            limit. It holds for this call, and again for each later call of the report's methods.

    Returns:
        A report with the usual verdicts. Its `holds` and `factor` decide any other notion.

    Raises:
        InputError: The input is malformed. On an instance without constraints, that includes a chore that
            is missing or given twice. With constraints, the report names what is broken instead.

    >>> report = check([[1, 3], [3, 1]], [[1], [0]])
    >>> report.efx, report.pareto_optimal
    (True, False)
    >>> report.holds("prop1 & eq"), report.factor("prop")
    (True, Fraction(3, 2))
    """
    instance, shares = instance_and_weights(costs, weights, even_loads=even_loads)
    report = grade(instance, indexed_bundles(instance, bundles), shares, prices, time_limit)
    _ = report.pareto, report.ef, report.weighted_ef1  # The caller may change its array after this call.
    return report


def grade(
    instance: Instance, bundles: Bundles, weights: Any, prices: Any, time_limit: float | None
) -> Report:
    """Do as `check` does, for bundles by position, but decide nothing until it is asked."""
    shares = None if weights is None else read_weights(instance, weights)
    report = Report(instance, bundles, shares, time_limit)
    if prices is not None:
        amounts, denominator = scaled_to_integers(read_prices(instance, prices))
        given = Prices.from_amounts(instance, amounts, Fraction(1, denominator))
        report.grader.accepts(given)
        report.price_report = given.graded(report.assignment)
    return report
