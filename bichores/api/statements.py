"""The words for what a certificate says. They come from the parsed statements, never from the file's text."""

from bichores.model.exact import printable, shown
from bichores.model.names import counted, listing
from oracle.certificates.reading import YES_OR_NO, Certificate, Statement
from oracle.kernel.problems import Problem
from oracle.kernel.ranges import Always
from oracle.notions import Claim
from oracle.rules import RULES

_MOST_SHOWN = 20


def claim_in_words(certificate: Certificate, name: str) -> str:
    """What one of the certificate's claims says, with the weights and the kinds of rule that bear on it."""
    statements = [statement for statement in certificate.statements if statement.name == name]
    first, problem = statements[0], certificate.problem
    if problem is None:
        return range_in_words(first.value)
    claim = Claim(tuple(demand for statement in statements for demand in statement.claim.demands))
    words = _said(first, claim, problem)
    if first.kind != "shares" and _looks_at_weights(claim):
        words += f" The weights are {weights_in_words(problem)}."
    compares = first.kind == "none" or any(demand.notion.quantifier for demand in claim.demands)
    if compares and first.kind != "shares" and problem.constraints:
        titles = dict.fromkeys(RULES[key].title for key in problem.constraints)
        words += f" Only allocations that keep the certificate's {listing(list(titles))} count."
    return words


def weights_in_words(problem: Problem) -> str:
    """The weights, as they can follow "The weights are"."""
    if len(set(problem.weights)) == 1:
        return "equal"
    return listing(list(map(str, problem.weights)), _MOST_SHOWN)


def range_in_words(always: Always) -> str:
    """What a statement about all real costs says, and the lemmas that it relies on."""
    sizes = [
        _sizes("agent", always.agents, always.agent_types),
        _sizes("chore", always.chores, always.chore_types),
    ]
    weights = ""
    if always.weights:
        weights = f", with the weights {listing(list(map(str, always.weights)), _MOST_SHOWN)}"
    elif _looks_at_weights(Claim(tuple(always.demands))):
        weights = ", with equal weights"
    scope = f"{listing(sizes)}, and for all real costs {always.domain.words}{weights}"
    words = f"The conjecture {printable(str(always.conjecture))} holds for {scope}."
    if always.lemmas:
        names = f"{listing(always.lemmas)} lemma{'s' if len(always.lemmas) > 1 else ''}"
        words += f" The proof relies on the {names}, which the manual argues and the kernel does not check."
    return words


def _said(statement: Statement, claim: Claim, problem: Problem) -> str:
    if statement.kind == "conflicts":
        return _yes_or_no("free of conflicts of interest", statement.value is None)
    if statement.name in YES_OR_NO:
        return _yes_or_no(claim.demands[0].notion.phrase, statement.kind == "meets")
    if statement.kind == "shares":
        shares = listing([shown(share * problem.unit) for share in statement.value], _MOST_SHOWN)
        if len(set(problem.weights)) == 1:
            return f"The maximin shares are {shares}."
        return f"The weighted maximin shares are {shares}, for the weights {weights_in_words(problem)}."
    written, factor = printable(str(claim)), claim.demands[0].factor
    return {
        "efx_factor": f"The EFX factor is exactly {factor}.",
        "guarantee": f"The allocation is {factor}-EFX.",
        "least_factor": "No Pareto optimal allocation has a lower EFX factor.",
        "meets": f"The allocation meets {written}.",
        "fails": f"The allocation does not meet {written}.",
        "none": f"No allocation meets {written}.",
    }[statement.name]


def _yes_or_no(quality: str, has_it: bool) -> str:
    if has_it:
        return f"The allocation is {quality}."
    return f"The allocation is not {quality}. That is what the certificate says."


def _looks_at_weights(claim: Claim) -> bool:
    return any(demand.notion.weighted or demand.notion.is_own for demand in claim.demands)


def _sizes(noun: str, sizes: range, types: int) -> str:
    least = f"{sizes[0]} to " if len(sizes) > 1 else ""
    few_types = f" of at most {counted(types, 'type')}" if types < sizes[-1] else ""
    return least + counted(sizes[-1], noun) + few_types
