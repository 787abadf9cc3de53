"""`certify`: set an allocation, and our own verdicts on it, against the independent oracle."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import oracle
from bichores.algorithms.lwz import guarantee
from bichores.api.check import check, grade
from bichores.api.solve import solve
from bichores.checks.pareto import Pareto
from bichores.checks.report import Report
from bichores.checks.second_opinion import Panel
from bichores.checks.trades import Trade
from bichores.checks.verdicts import Verdict, all_hold, factor_text, pareto_verdict, verdicts_html
from bichores.model.allocation import transfers_between
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor
from bichores.model.instance import as_instance, our_bug
from oracle.definitions import efx_factor
from oracle.notions import NOTIONS


@dataclass(frozen=True, repr=False, eq=False)
class Certification:
    """What the oracle found. None stands for undecided."""

    report: Report
    """Our own check of the allocation, with which the oracle agrees."""
    guarantee: Fraction | None
    """The theorem's bound on the factor, where the costs are bivalued."""
    pareto_optimal: bool | None
    best_factor: Factor | None
    """The least EFX factor of any Pareto optimal allocation."""
    efx_exists: bool | None
    verdicts: tuple[Verdict, ...]

    @property
    def certified(self) -> bool | None:
        """Whether the allocation is Pareto optimal and within the guarantee."""
        return all_hold(v for v in self.verdicts if v.name in ("Pareto optimal", "Within the bound"))

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts))

    def __repr__(self) -> str:
        return f"<Certification: certified={self.certified}, best_factor={self.best_factor}>"

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts)


def certify(
    costs: Any, bundles: Any = None, *, algorithm: str = "auto", time_limit: float | None = 60
) -> Certification:
    """Have the oracle judge `bundles`, or else the result of `algorithm`, in `time_limit` seconds in all.

    Every "none exists" is confirmed by a second engine. If the oracle contradicts `check`, that is
    our bug, and `InternalError` is raised with the instance.

    >>> certify([[1, 3], [3, 1]]).certified
    True
    """
    instance = as_instance(costs)
    panel = Panel(instance, time_limit)
    bivalued = bivalued_or_none(instance)
    if bundles is None:
        algorithm = "exact" if algorithm == "auto" and not bivalued else algorithm
        report = solve(instance, algorithm, time_limit=panel.seconds_left()).report
    else:
        report = check(instance, bundles, time_limit=0)
    if (factor := efx_factor(panel.costs, report.positions)) != report.efx_factor:
        raise our_bug(
            instance, f"{report.positions} has factor {report.efx_factor} for us, {factor} for the oracle"
        )
    bound = guarantee(bivalued) if bivalued else None
    pareto = _pareto(panel, report)
    verdicts = [pareto_verdict(instance, NOTIONS["po"], pareto, constrained=False)]
    if bound:
        reason = f"The EFX factor is {factor_text(factor)}, and the theorem's bound is {bound}."
        verdicts.append(Verdict("Within the bound", factor <= bound, reason))
    best, best_verdict = _best_factor(panel, report, pareto, bound)
    exists = _efx_exists(panel, known=1 in (factor, best))
    return Certification(report, bound, pareto.optimal, best, exists.holds, (*verdicts, best_verdict, exists))


def _pareto(panel: Panel, report: Report) -> Pareto:
    try:
        better, method = panel.ask(lambda judge: judge.pareto_improvement(report.positions))
    except oracle.Undecided as reason:
        return report.pareto if report.pareto_optimal is False else Pareto(None, str(reason))
    if report.pareto_optimal not in (None, better is None):
        ours = "Pareto optimal" if report.pareto_optimal else "not Pareto optimal"
        raise our_bug(
            panel.instance, f"we call {report.positions} {ours}, but the oracle's improvement is {better}"
        )
    if better is None:
        return Pareto(True, method)
    return Pareto.by(Trade.whole(report.pareto.improvement or transfers_between(report.positions, better)))


def _best_factor(
    panel: Panel, report: Report, pareto: Pareto, bound: Fraction | None
) -> tuple[Factor | None, Verdict]:
    name = "EFX and PO exist"
    if report.efx and pareto.optimal:
        return Fraction(1), Verdict(name, True, "This allocation is both, so the best factor under PO is 1.")
    if report.efx and pareto.optimal is None:
        return None, Verdict(name, None, "This allocation is EFX, so that follows if it is Pareto optimal.")
    # Checking a witness of ours is far cheaper for the oracle than finding its own.
    ours = solve(panel.instance).report if bound else None
    try:
        if (
            ours
            and ours.efx
            and _pareto(panel, ours).optimal
            and efx_factor(panel.costs, ours.positions) == 1
        ):
            return Fraction(1), Verdict(
                name, True, "The auto algorithm finds one: the best factor under PO is 1."
            )
        (best, bundles), method = panel.ask(lambda judge: judge.best_factor(True), lambda value: value[0])
    except oracle.Undecided as reason:
        return None, Verdict(name, None, f"The best factor under PO is not known: {reason}.")
    theirs = grade(panel.instance, bundles, None, None, 0)
    beaten = any(own and own.pareto_optimal and own.efx_factor < best for own in (report, ours))
    if theirs.efx_factor != best or theirs.pareto_optimal is False or beaten:
        raise our_bug(
            panel.instance, f"our checks deny the oracle's best factor under PO, {best} for {bundles}"
        )
    return best, Verdict(
        name, best == 1, f"The best factor under PO is {factor_text(best)}. Proved by {method}."
    )


def _efx_exists(panel: Panel, *, known: bool) -> Verdict:
    name = "EFX exists"
    if known:
        return Verdict(name, True, "An allocation above is EFX by the oracle's own definition.")
    try:
        bundles, method = panel.ask(lambda judge: judge.find_efx())
    except oracle.Undecided as reason:
        return Verdict(name, None, f"The oracle could not tell: {reason}.")
    if bundles is None:
        return Verdict(name, False, f"No allocation is EFX. Proved by {method}.")
    if not grade(panel.instance, bundles, None, None, 0).efx:
        raise our_bug(panel.instance, f"the oracle calls {bundles} EFX, but we do not")
    return Verdict(name, True, f"The oracle found one by {method}, and it passed the exact re-check.")
