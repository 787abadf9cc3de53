"""Giving the oracle a head start. Checking a result of `solve` is far cheaper than finding one of its own."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from bichores.api.solve import solve
from bichores.checks.claims import measured
from bichores.checks.fairness import has_fast_path
from bichores.checks.report import Report
from bichores.errors import ConflictWarning, InputError
from bichores.model.allocation import Bundles
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor
from bichores.model.instance import Instance, our_bug
from oracle import Answer, Oracle
from oracle.notions import Claim
from oracle.notions.efficiency import BY_PRICES


def witness_from_solve(instance: Instance, weights: Sequence[Fraction] | None = None) -> Report | None:
    """The result of `solve`, or None if no allocation keeps the constraints and avoids every conflict."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConflictWarning)
        try:
            is_plain = not instance.constrained and bivalued_or_none(instance)
            report = solve(instance, ("ef1" if weights else "auto") if is_plain else "market", weights).report
        except InputError:
            return None
    return None if report.conflicts else report


def least_factor(
    judge: Oracle, measure: Claim, claim: Claim, hint: Report | None
) -> Answer[tuple[Factor, Bundles] | None]:
    """Find the least factor of the one notion of `measure` among the allocations that meet the claim.

    No factor is below 1, so the oracle only has to check a hint that meets both.
    """
    notion, both = measured(measure), Claim(measure.demands + claim.demands)
    quick = all(has_fast_path(part.notion) or part.notion in BY_PRICES for part in both.demands)
    if hint and quick and hint.pareto.prices and hint.holds(both):
        answer = judge.find(both, hint.positions)
        if answer.value is None:
            raise our_bug(hint.instance, f"the oracle denies that {hint.positions} meets {both}")
        return replace(answer, value=(Fraction(1), answer.value))  # type: ignore[arg-type, return-value]
    return judge.least(notion, claim)
