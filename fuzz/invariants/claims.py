"""Anybody's algorithm, judged by its output alone."""

import reprlib
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from numbers import Integral

from bichores import InputError, Report, check
from bichores.checks.fairness import Violation
from bichores.model.allocation import require_complete
from fuzz.case import Case, Matrix
from fuzz.claims import Claims
from fuzz.invariants.rulebook import Evidence, Rulebook
from oracle import Undecided

_MOST_TO_READ = 10_000
"""Past the number of agents or chores. It keeps an endless iterator from filling the memory."""


@dataclass(frozen=True)
class Output:
    """What a target returned for a case."""

    case: Case
    claims: Claims
    value: object

    @cached_property
    def bundles(self) -> Matrix:
        """Any sequence of collections of integers will do, and so will `{agent: chores}`."""
        case, rows = self.case, self.value
        if isinstance(rows, Mapping) and set(rows) <= set(range(case.n)):
            rows = [rows.get(agent, ()) for agent in range(case.n)]
        if isinstance(rows, Set):
            raise self._invalid("A set of bundles does not say whose each is.")
        bundles = [self._listed(row, case.m, "chores") for row in self._listed(rows, case.n, "bundles")]
        if len(bundles) != case.n:
            raise self._invalid(f"The number of bundles is {len(bundles)}, and that of agents {case.n}.")
        positions = [[self._chore(chore) for chore in bundle] for bundle in bundles]
        try:
            require_complete(case.instance, positions)
        except InputError as error:
            raise self._invalid(str(error)) from None
        return positions

    @cached_property
    def report(self) -> Report:
        return check(self.case.instance, self.bundles)

    def refuted_by(self, reason: object) -> Evidence:
        return Evidence(f"It returned {self.bundles}.\n{reason}")

    def _listed(self, value: object, count: int, what: str) -> list[object]:
        scalar_array = getattr(value, "ndim", None) == 0
        if isinstance(value, str | bytes | Mapping) or scalar_array or not isinstance(value, Iterable):
            raise self._invalid(f"{reprlib.repr(value)} is not a list of {what}.")
        return list(islice(value, count + _MOST_TO_READ))

    def _chore(self, chore: object) -> int:
        if isinstance(chore, bool) or not isinstance(chore, Integral) or not 0 <= int(chore) < self.case.m:
            raise self._invalid(f"{reprlib.repr(chore)} is not an integer from 0 to {self.case.m - 1}.")
        return int(chore)

    def _invalid(self, reason: str) -> Evidence:
        return Evidence(f"It returned {reprlib.repr(self.value)}.\n{reason}")


RULES = Rulebook[Output]()


@RULES.invariant()
def valid_allocation(output: Output) -> bool:
    """The target returns one bundle for each agent, and each chore is in exactly one."""
    return len(output.bundles) == output.case.n


@RULES.invariant()
def po(output: Output) -> bool | None:
    """The target's allocation is Pareto optimal."""
    if "po" not in output.claims.names:
        return None
    if output.report.pareto_optimal is None:
        raise Undecided(output.report.pareto.method)
    if not output.report.pareto_optimal:
        raise output.refuted_by(output.report.verdicts()[-1])
    return True


@RULES.invariant()
def ef1(output: Output) -> bool | None:
    """The target's allocation is EF1."""
    return _unless(output, output.report.ef1_violation) if "ef1" in output.claims.names else None


@RULES.invariant()
def efx(output: Output) -> bool | None:
    """The target's allocation is EFX."""
    return _unless(output, output.report.efx_violation) if "efx" in output.claims.names else None


@RULES.invariant()
def ef(output: Output) -> bool | None:
    """The target's allocation is envy-free."""
    return _unless(output, output.report.ef_violation) if "ef" in output.claims.names else None


@RULES.invariant()
def efx_factor(output: Output) -> bool | None:
    """The target's allocation is within the claimed EFX factor."""
    positive = {cost for row in output.case.costs for cost in row if cost} or {1}
    if (bound := output.claims.factor_at(Fraction(max(positive), min(positive)))) is None:
        return None
    if (factor := output.report.efx_factor) > bound:
        raise output.refuted_by(f"{output.report.efx_violation}. The factor is {factor}, above {bound}.")
    return True


def claimed(claims: Claims) -> list[str]:
    """The names of the invariants that these claims put to work."""
    named = [rule.name for rule in RULES.invariants if rule.name in claims.names]
    return ["valid_allocation", *named, *(["efx_factor"] if claims.factor_at(Fraction(2)) else [])]


def _unless(output: Output, envy: Violation | None) -> bool:
    if envy:
        raise output.refuted_by(f"{envy}.")
    return True
