"""`certify`: set an allocation, and our own verdicts on it, against the independent oracle."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import oracle
from bichores.algorithms.lwz import guarantee
from bichores.api.certificates import Certificate, findings, on_proofs, proved, statement
from bichores.api.questions import least_factor, witness_from_solve
from bichores.api.solve import solve
from bichores.checks.claims import oracle_errors
from bichores.checks.prices import Prices
from bichores.checks.report import Report
from bichores.checks.verdicts import established, factor_text, verdicts_html, worded
from bichores.errors import require_seconds
from bichores.model.allocation import indexed_bundles
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor
from bichores.model.instance import Instance, as_instance, our_bug
from oracle.certificates.checking import verify
from oracle.engines.deadline import Deadline
from oracle.errors import FalseClaim
from oracle.notions import Demand, parse_claim
from oracle.notions.efficiency import PO
from oracle.verdicts import PROOF, Verdict, all_hold

_RECHECKED = "The oracle found such an allocation, and it passed the exact re-check."


@dataclass(frozen=True, repr=False, eq=False)
class Certification:
    """What `certify` found. In each attribute, None stands for undecided.

    Attributes:
        report: Our own check of the allocation, with which the oracle agrees.
        guarantee: The theorem's bound on the EFX factor. It is None unless the costs are bivalued and no
            constraint binds.
        pareto_optimal: Whether the allocation is Pareto optimal.
        best_factor: The least EFX factor of any Pareto optimal allocation.
        efx_exists: Whether any allocation is EFX.
        verdicts: These findings in words, each with its basis.
    """

    report: Report
    guarantee: Fraction | None
    pareto_optimal: bool | None
    best_factor: Factor | None
    efx_exists: bool | None
    verdicts: tuple[Verdict, ...]
    _seconds: float = math.inf

    @property
    def certified(self) -> bool | None:
        """Whether the allocation keeps the constraints, is Pareto optimal and is within the guarantee."""
        return all_hold(v for v in self.verdicts if v.id in ("constraints", "po", "guarantee"))

    @cached_property
    def certificate(self) -> Certificate:
        """The findings with their proofs, ready for `json.dump` and `verify`.

        It is made on first use, within the time limit once more. A claim whose proof would be too large is
        listed under `evidence.oracle`.

        Raises:
            InputError: The allocation breaks a constraint.
        """
        claims = findings(self.report, self.pareto_optimal, self.guarantee, self.best_factor)
        if self.efx_exists is False:
            claims["none"] = parse_claim("efx")
        return proved(self.report, claims, self._seconds)

    def proved(self) -> "Certification":
        """Return the same findings, with the basis "proof" wherever the certificate holds one."""
        of_both = "least_factor" if "least_factor" in self.certificate["claims"] else "none"
        if self.report.efx and self.pareto_optimal:
            of_both = "pareto_optimal"
        claim_of = {"po": "pareto_optimal", "efx_po_exists": of_both, "efx_exists": "none"}
        verdicts = on_proofs(self.verdicts, self.certificate, claim_of)
        if of_both == "none" or not self.pareto_optimal:
            verdicts = list(map(self._only_bounded, self.verdicts, verdicts))
        found = replace(self, verdicts=tuple(verdicts))
        vars(found)["certificate"] = self.certificate
        return found

    def _only_bounded(self, before: Verdict, after: Verdict) -> Verdict:
        """A certificate that holds no allocation with the best factor proves just a lower bound on that."""
        if after.id != "efx_po_exists" or after.basis == before.basis:
            return after
        bound = "it is above 1" if self.certificate["claims"].get("none") == "efx" else "none is lower"
        return after.but(reason=f"{before.reason} The certificate proves that {bound}.")

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts))

    def __repr__(self) -> str:
        return f"<Certification: certified={self.certified}, best_factor={self.best_factor}>"

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts)


def certify(
    costs: Any, bundles: Any = None, *, algorithm: str = "auto", time_limit: float | None = 60
) -> Certification:
    """Have the independent oracle judge an allocation, and say how fair any allocation could be.

    Args:
        costs: The costs, in any form that `solve` takes.
        bundles: The allocation, in any form that `check` takes. The default is the result of `algorithm`.
        algorithm: As for `solve`. Where the costs are not bivalued, `auto` first tries `exact`.
        time_limit: The seconds for all the questions together, or None for no limit.

    Returns:
        The verdicts, each with its basis.

    Raises:
        InputError: The input is malformed.
        InternalError: The oracle contradicts `check`. That is our bug, and the message holds the instance.

    >>> certify([[1, 3], [3, 1]]).certified
    True
    """
    seconds, instance = require_seconds(time_limit), as_instance(costs)
    deadline = Deadline(seconds)
    if bundles is None:
        report = _solved(instance, algorithm, deadline)
    else:
        report = Report(instance, indexed_bundles(instance, bundles), None, seconds)
    verdicts = report.verdicts("constraints") if instance.constrained else []
    pareto = _pareto(report, deadline)
    verdicts.append(worded(pareto, Demand(PO), report.assignment))
    if bound := _guarantee(report, is_ours=bundles is None):
        reason = f"The EFX factor is {factor_text(report.efx_factor)}, and the theorem's bound is {bound}."
        verdicts.append(Verdict("Within the bound", report.efx_factor <= bound, reason, "guarantee", PROOF))
    best, best_verdict = _best_factor(report, pareto, deadline)
    exists = _efx_exists(report, deadline, known=best == 1 or (report.efx and not report.broken_constraints))
    found = (*verdicts, best_verdict, exists)
    return Certification(report, bound, pareto.holds, best, exists.holds, found, seconds)


def _solved(instance: Instance, algorithm: str, deadline: Deadline) -> Report:
    if algorithm == "auto" and not instance.constrained and not bivalued_or_none(instance):
        with suppress(oracle.Undecided):
            return solve(instance, "exact", time_limit=deadline.remaining() / 2).report
    return solve(instance, algorithm, time_limit=deadline.remaining()).report


def _guarantee(report: Report, *, is_ours: bool) -> Fraction | None:
    """The theorem knows no constraints, and `solve` gives its bound up where that avoids a conflict."""
    costs = None if report.instance.constrained else bivalued_or_none(report.instance)
    if costs is None or (is_ours and report.assignment.constrained and report.efx_factor > guarantee(costs)):
        return None
    return guarantee(costs)


def _pareto(report: Report, deadline: Deadline) -> Verdict:
    """Have the kernel re-check our envy and our prices. Where there are no prices, ask the oracle."""
    instance, ours = report.instance, report.grader.decide(Demand(PO), deadline)
    if report.broken_constraints:
        return ours
    is_priced = isinstance(ours.evidence, Prices)
    try:
        deadline.check()
        unproved = verify(statement(report, {"pareto_optimal": True} if is_priced else {}))
    except FalseClaim as false:
        raise our_bug(instance, f"the kernel rejects our check of {report.positions}: {false}") from None
    except oracle.Undecided as reason:
        return Verdict(method=str(reason)) if ours.holds else ours
    if is_priced and not unproved:
        return ours.but(method="prices, confirmed by the oracle's kernel")
    is_the_oracles = ours.evidence is None
    if not is_the_oracles and report.grader.ask_oracle(Demand(PO), deadline).holds not in (None, ours.holds):
        raise our_bug(instance, f"the oracle contradicts our verdict on the PO of {report.positions}")
    return ours


def _best_factor(report: Report, pareto: Verdict, deadline: Deadline) -> tuple[Factor | None, Verdict]:
    """The least EFX factor of any Pareto optimal allocation, and the verdict on whether that is 1."""
    verdict = partial(Verdict, "EFX and PO exist", id="efx_po_exists")
    if report.efx and pareto.holds:
        reason = "This allocation is both, so the best factor under PO is 1."
        return Fraction(1), verdict(True, reason, basis=pareto.basis)
    if report.efx and pareto.holds is None:
        return None, verdict(None, "This allocation is EFX, so that follows if it is Pareto optimal.")
    instance = report.assignment.binding
    try:
        with oracle_errors(instance):
            report.grader.oracle(deadline)  # This refuses a question that is too large or too late.
            hint = witness_from_solve(instance)
            answer = least_factor(report.grader.oracle(deadline), parse_claim("efx"), parse_claim("po"), hint)
    except oracle.Undecided as limit:
        return None, verdict(None, f"The best factor under PO is not known: {limit}.")
    if answer.value is None:
        return None, verdict(False, "No allocation keeps the constraints.", basis=answer.basis)
    best, bundles = answer.value
    is_beaten = (pareto.holds and report.efx_factor < best) or (hint and hint.efx_factor < best)
    if is_beaten or Report(instance, bundles).efx_factor != best:
        raise our_bug(instance, f"our checks deny the oracle's best factor under PO, {best} for {bundles}")
    how = _RECHECKED if answer.basis == PROOF else established(answer.basis, answer.method)
    reason = f"The best factor under PO is {factor_text(best)}. {how}"
    return best, verdict(best == 1, reason, basis=answer.basis)


def _efx_exists(report: Report, deadline: Deadline, *, known: bool) -> Verdict:
    verdict = partial(Verdict, "EFX exists", id="efx_exists")
    if known:
        which = "This" if report.efx and not report.broken_constraints else "The best"
        return verdict(True, f"{which} allocation is EFX.", basis=PROOF)
    try:
        with oracle_errors(report.instance):
            answer = report.grader.oracle(deadline).find("efx")
    except oracle.Undecided as obstacle:
        return verdict(None, f"It could not be decided: {obstacle}.")
    if answer.value is None:
        reason = f"No allocation is EFX. {established(answer.basis, answer.method)}"
        return verdict(False, reason, basis=answer.basis)
    if not Report(report.instance, answer.value).efx:
        raise our_bug(report.instance, f"the oracle calls {answer.value} EFX, but we do not")
    return verdict(True, _RECHECKED, basis=PROOF)
