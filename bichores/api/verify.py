"""`verify`: re-check a certificate, whoever wrote it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import oracle
from bichores.api.statements import claim_in_words
from bichores.checks.verdicts import verdicts_html
from bichores.errors import InputError, require_seconds
from bichores.model.exact import printable, quoted
from bichores.user_code import load
from oracle.certificates.checking import checked
from oracle.certificates.reading import Certificate, Statement, already_imported
from oracle.engines.deadline import Deadline
from oracle.errors import BadInput, FalseClaim, Malformed
from oracle.verdicts import PROOF, Verdict, all_hold


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true if the certificate is valid.

    Attributes:
        verdicts: One for each claim, or only one for the first claim that is rejected.
    """

    verdicts: tuple[Verdict, ...]

    @property
    def valid(self) -> bool | None:
        """Whether every claim holds, or None if one has no proof and could not be repeated in time."""
        return all_hold(self.verdicts)

    def __bool__(self) -> bool:
        return self.valid is True

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts))

    def __repr__(self) -> str:
        return f"<Verification: valid={self.valid}>"

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts)


def verify(certificate: Any, *, time_limit: float | None = 10, allow: Collection[str] = ()) -> Verification:
    """Re-check every claim of a certificate, in exact arithmetic and with no solver.

    Args:
        certificate: The document, as `json.load` gives it. A hunt's counterexample file is one too.
        time_limit: The seconds for repeating, by exhaustive search, the claims that carry no proof.
        allow: The modules that may be imported for the user's own notions and domains that it names. No
            other code is ever imported on a certificate's word, and no other function is called.

    Returns:
        A verdict for each claim. It is true if the certificate is valid.

    Raises:
        InputError: The document is not a certificate, or needs a module that is not allowed.

    >>> import bichores
    >>> verify(bichores.solve([[1, 3], [3, 1]]).certificate).valid
    True
    """
    return examined(certificate, time_limit, allow)[0]


def examined(
    document: Any, time_limit: float | None, allow: Collection[str]
) -> tuple[Verification, Certificate | None]:
    """What `verify` finds, and the statements that the kernel checked, unless it stopped at one."""
    seconds, allowed = require_seconds(time_limit), {allow} if isinstance(allow, str) else set(allow)
    try:
        certificate = checked(document, partial(_allowed_code, allowed))
        deadline = Deadline(seconds)
        names = dict.fromkeys(statement.name for statement in certificate.statements)
        return Verification(tuple(_judged(certificate, name, deadline) for name in names)), certificate
    except BadInput as error:
        raise InputError(f"{printable(str(error))}.") from None
    except FalseClaim as false:
        verdict = _verdict(false.claim, False, f"It is rejected: {printable(false.reason)}.")
    except oracle.FalseWitness:
        raise
    except oracle.Undecided as reason:
        verdict = _verdict("certificate", None, f"It could not be checked: {reason}.")
    return Verification((verdict,)), None


def _allowed_code(allowed: set[str], reference: str) -> object:
    if reference.partition(":")[0] in allowed:
        return load(reference)
    with suppress(Malformed):
        return already_imported(reference)
    raise InputError(
        f"the certificate uses {quoted(reference)}, and checking it would run that module's code. "
        "If you trust the module, name it with --allow (in Python, allow=[...])."
    )


def _verdict(name: str, holds: bool | None, reason: str, basis: str | None = None) -> Verdict:
    return Verdict(printable(name), holds, reason, printable(name), basis)


def _judged(certificate: Certificate, name: str, deadline: Deadline) -> Verdict:
    """The verdict on one claim. What carries no proof is put to the oracle's exact enumerator."""
    words = claim_in_words(certificate, name)
    unproved = [one for one in certificate.statements if one.name == name and not one.proved]
    if not unproved:
        return _verdict(name, True, words, PROOF)
    try:
        repeated = [_repeated(certificate, statement, deadline) for statement in unproved]
    except oracle.FalseWitness:
        raise
    except oracle.Undecided as reason:
        return _verdict(name, None, f"This rests on the oracle, and a search could not repeat it: {reason}.")
    for _, objection in repeated:
        if objection:
            return _verdict(name, False, f"It is rejected: {printable(objection)}.")
    notions = [demand.notion for statement in unproved for demand in statement.claim.demands]
    has_promise = any(notion.is_own and notion.symmetric for notion in notions)
    if has_promise and all(answer.proved().basis == PROOF for answer, _ in repeated):
        again = "It has been proved afresh, with no trust in a promise of symmetry."
        return _verdict(name, True, f"{words} {again}", PROOF)
    again = "This rests on the oracle and has no proof, but an exhaustive search has confirmed it."
    return _verdict(name, True, f"{words} {again}", "exact search")


def _repeated(
    certificate: Certificate, statement: Statement, deadline: Deadline
) -> tuple["oracle.Answer[Any]", str | None]:
    """The oracle's answer to the statement's question, and how it contradicts the statement, if it does."""
    deadline.check()
    problem, claim = certificate.problem, statement.claim
    assert problem is not None
    judge = oracle.Oracle(problem, "enumerate", deadline.remaining())
    if statement.kind == "shares":
        shares = judge.shares()
        are_right = shares.value == [share * problem.unit for share in statement.value]
        return shares, None if are_right else "some agent has a more even partition"
    if statement.kind == "none":
        found = judge.find(claim)
        return found, f"the allocation {found.value} (by position) meets {claim}" if found else None
    violation = judge.check(certificate.bundles, claim)
    if statement.kind == "fails":
        return violation, None if violation else f"the allocation meets {claim}"
    return violation, f"the allocation does not meet {claim}" if violation else None
