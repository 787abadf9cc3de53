"""`verify`: re-check a certificate, whoever wrote it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import oracle
from bichores.checks.verdicts import Verdict, all_hold
from bichores.errors import InputError, require_seconds
from bichores.model.exact import printable
from oracle import verifier
from oracle.definitions import efx_factor

_WORDS = {
    "efx_factor": "The EFX factor is exactly {}.",
    "guarantee": "The allocation is {}-EFX.",
    "ef1": "The allocation is{} EF1.",
    "weighted_ef1": "The allocation is{} weighted EF1.",
    "pareto_optimal": "The prices are an equilibrium, so no trade helps somebody and hurts nobody.",
}
_MOST_CELLS_FOR_THE_ORACLE = 100_000


@dataclass(frozen=True)
class Verification:
    """One verdict for each claim, or only the first claim that is false. It is true when all hold."""

    verdicts: tuple[Verdict, ...]

    @property
    def valid(self) -> bool | None:
        """None if a claim rests on the oracle and could not be re-checked in time."""
        return all_hold(self.verdicts)

    def __bool__(self) -> bool:
        return self.valid is True

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts))


def verify(certificate: Any, *, time_limit: float | None = 10) -> Verification:
    """Re-check every claim of a certificate (as `json.load` gives it), with no solver.

    A claim that rests on the oracle is put to its exact enumerator again, for `time_limit` seconds.

    >>> import bichores
    >>> verify(bichores.solve([[1, 3], [3, 1]]).certificate).valid
    True
    """
    require_seconds(time_limit)
    try:
        unchecked = verifier.verify(certificate)
    except verifier.Malformed as error:
        raise InputError(f"{error}.") from None
    except verifier.FalseClaim as false:
        return Verification((Verdict(printable(false.claim), False, f"It is rejected: {false.reason}."),))
    return Verification(
        tuple(
            _enumerated(certificate, claim, time_limit) if claim in unchecked else _checked(claim, value)
            for claim, value in certificate["claims"].items()
        )
    )


def _checked(claim: str, value: str | bool) -> Verdict:
    return Verdict(
        claim, True, _WORDS[claim].format(value if isinstance(value, str) else " not" * (not value))
    )


def _enumerated(document: Any, claim: str, time_limit: float | None) -> Verdict:
    certificate = verifier.Certificate(document)
    rests = "This rests on the oracle, not on prices"
    try:
        if len(certificate.agents) * len(certificate.chores) > _MOST_CELLS_FOR_THE_ORACLE:
            raise oracle.TooLarge("the instance is too large")
        costs = [row[np.argsort(certificate.order)].tolist() for row in certificate.rows()]
        judge = oracle.Oracle(costs, "enumerate", time_limit)
        if claim == "pareto_optimal":
            better = judge.pareto_improvement(certificate.bundles).value
        else:
            least, better = judge.best_factor(pareto_optimal=True).value
            better = better if least < efx_factor(costs, certificate.bundles) else None
    except oracle.Undecided as reason:
        return Verdict(claim, None, f"{rests}, and enumeration could not repeat it: {reason}.")
    if better is not None:
        return Verdict(claim, False, f"It is rejected: the allocation {better} (by position) does better.")
    return Verdict(claim, True, f"{rests}. Its exact enumerator has confirmed it again.")
