"""`verify`: re-check a certificate, whoever wrote it."""

import math
import re
import sys
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import oracle
from bichores.checks.verdicts import verdicts_html
from bichores.errors import InputError, require_seconds
from bichores.model.exact import printable, quoted, shown
from bichores.model.names import counted, listing
from oracle.domains import parse_domain
from oracle.engines.deadline import Deadline
from oracle.errors import BadInput, FalseClaim
from oracle.kernel import certificates as kernel
from oracle.notions.claims import Loader
from oracle.verdicts import PROOF, Verdict, all_hold

_WORDS = {
    "efx_factor": "The EFX factor is exactly {}.",
    "guarantee": "The allocation is {}-EFX.",
    "ef1": "The allocation is{} EF1.",
    "weighted_ef1": "The allocation is{} weighted EF1.",
    "pareto_optimal": "The allocation is{} Pareto optimal.",
    "conflict_free": "The allocation is{} free of conflicts of interest.",
    "least_factor": "No Pareto optimal allocation has a lower EFX factor.",
    "meets": "The allocation meets {}.",
    "fails": "The allocation does not meet {}.",
    "none": "No allocation meets {}.",
    "shares": "The maximin shares are {}.",
}
_ABOUT_OTHER_ALLOCATIONS = ("pareto_optimal", "least_factor", "meets", "fails", "none")
_CONSTRAINTS = {
    "copies": "copies",
    "min_load": "load limits",
    "max_load": "load limits",
    "pinned": "pins",
    "conflicts": "conflicts",
}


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
        allow: The modules that may be imported for the user's own notions that the certificate names. No
            other code is ever imported on a certificate's word.

    Returns:
        A verdict for each claim. It is true if the certificate is valid.

    Raises:
        InputError: The document is not a certificate, or needs a module that is not allowed.

    >>> import bichores
    >>> verify(bichores.solve([[1, 3], [3, 1]]).certificate).valid
    True
    """
    require_seconds(time_limit)
    load = partial(_allowed_notion, {allow} if isinstance(allow, str) else set(allow))
    try:
        unproved = kernel.verify(certificate, load)
        deadline = Deadline(math.inf if time_limit is None else time_limit)
        verdicts = (
            _repeated(certificate, name, load, deadline) if name in unproved else _proved(certificate, name)
            for name in certificate["claims"]
        )
        return Verification(tuple(verdicts))
    except BadInput as error:
        raise InputError(f"{printable(str(error))}.") from None
    except FalseClaim as false:
        return Verification((_verdict(false.claim, False, f"It is rejected: {printable(false.reason)}."),))
    except oracle.Undecided as reason:
        return Verification((_verdict("certificate", None, f"It could not be checked: {reason}."),))


def _allowed_notion(allowed: set[str], reference: str) -> object:
    module, _, name = reference.partition(":")
    if module in allowed:
        from bichores.user_code import load

        return load(reference)
    if module in sys.modules:
        return vars(sys.modules[module]).get(name)
    raise InputError(
        f"the certificate uses the notion {quoted(reference)}, and checking it would run that module's code. "
        "If you trust the module, name it with --allow (in Python, allow=[...])."
    )


def _verdict(name: str, holds: bool | None, reason: str, basis: str | None = None) -> Verdict:
    return Verdict(printable(name), holds, reason, printable(name), basis)


def _proved(certificate: Any, name: str) -> Verdict:
    return _verdict(name, True, _in_words(certificate, name), PROOF)


def _in_words(certificate: Any, name: str) -> str:
    """What a claim that the kernel has read says."""
    value = certificate["claims"][name]
    if name == "always":
        return _range_in_words(value)
    if name == "shares":
        unit = Fraction(certificate["instance"]["unit"])
        value = listing([shown(Fraction(share) * unit) for share in value], 20)
    words = _WORDS[name].format("" if value is True else " not" if value is False else printable(value))
    words += " That is what the certificate says." * (value is False)
    if name in _ABOUT_OTHER_ALLOCATIONS and (binding := _constraints_in_words(certificate)):
        words += f" Only allocations that keep the certificate's {binding} count."
    return words


def _constraints_in_words(certificate: Any) -> str:
    lifted = ["conflicts"] if certificate["claims"].get("conflict_free") is False else []
    given = certificate["instance"].keys() - lifted
    return listing(list(dict.fromkeys(words for key, words in _CONSTRAINTS.items() if key in given)))


def _range_in_words(stated: Any) -> str:
    sizes = []
    for noun in "agent", "chore":
        (least, most), types = stated[f"{noun}s"], stated[f"{noun}_types"]
        few_types = f" of at most {counted(types, 'type')}" * (types < most)
        sizes.append(f"{least} to " * (least < most) + counted(most, noun) + few_types)
    weights = f", with the weights {listing(list(map(str, stated['weights'])))}" if stated["weights"] else ""
    if not weights and re.search(r"(?<![^ &>])w|:", stated["conjecture"], re.IGNORECASE):
        weights = ", with equal weights"
    scope = f"{listing(sizes)}, and for all real costs {parse_domain(stated['costs']).words}{weights}"
    words = f"The conjecture {printable(stated['conjecture'])} holds for {scope}."
    if lemmas := stated["lemmas"]:
        names = f"{listing(lemmas)} lemma{'s' * (len(lemmas) > 1)}"
        words += f" The proof relies on the {names}, which the manual argues and the kernel does not check."
    return words


def _repeated(certificate: Any, name: str, load: Loader, deadline: Deadline) -> Verdict:
    """Put a claim that carries no proof to the oracle's exact enumerator."""
    try:
        objection = _objection(kernel.Checker(certificate, load), name, deadline)
    except oracle.FalseWitness:
        raise
    except oracle.Undecided as reason:
        return _verdict(name, None, f"This rests on the oracle, and a search could not repeat it: {reason}.")
    if objection:
        return _verdict(name, False, f"It is rejected: {objection}.")
    again = "This rests on the oracle and has no proof, but an exhaustive search has confirmed it."
    return _verdict(name, True, f"{_in_words(certificate, name)} {again}", "exact search")


def _objection(checker: kernel.Checker, name: str, deadline: Deadline) -> str | None:
    deadline.check()
    problem, weights, constraints = checker.problem(True), checker.weights, checker.constraints
    costs = [[cost * problem.unit for cost in row] for row in problem.matrix]
    judge = oracle.Oracle(costs, "enumerate", deadline.remaining(), weights=weights, constraints=constraints)
    if name == "shares":
        are_right = judge.shares().value == [Fraction(share) * problem.unit for share in checker.claims[name]]
        return None if are_right else "some agent has a more even partition"
    meaning, claim = checker.statement(name)
    if meaning == "none":
        found = judge.find(claim).value
        return None if found is None else f"the allocation {found} (by position) meets {claim}"
    violation = judge.check(checker.allocation, claim).value
    if meaning == "fails":
        return None if violation else f"the allocation meets {claim}"
    return f"the allocation does not meet {claim}" if violation else None
