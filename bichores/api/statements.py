"""The words for what a certificate says. They come from the parsed statements, never from the file's text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any

from bichores.model.exact import printable, shown
from bichores.model.names import counted_range, listing
from oracle.certificates.reading import YES_OR_NO, Certificate, Statement
from oracle.kernel.problems import Problem
from oracle.kernel.ranges import Always
from oracle.notions import Claim, Demand
from oracle.rules import RULES, in_words

_MOST_SHOWN = 20
_all_of = partial(listing, most=None)
_EXTENSIONS = {"arrays": "large instances", "ranges": "real costs", "promises": "notions of your own"}


def claim_in_words(certificate: Certificate, name: str) -> str:
    """What one of the certificate's claims says, with the weights and the kinds of rule that bear on it."""
    statements = [statement for statement in certificate.statements if statement.name == name]
    first, problem = statements[0], certificate.problem
    if problem is None:
        return f"{range_in_words(first.value)} {extensions_in_words(statements)}"
    claim = Claim(tuple(demand for statement in statements for demand in statement.claim.demands))
    words = _said(first, claim, problem)
    if first.kind != "shares" and _looks_at_weights(claim.demands):
        words += f" The weights are {weights_in_words(problem)}."
    compares = first.kind == "none" or any(demand.notion.quantifier for demand in claim.demands)
    if compares and first.kind != "shares" and problem.constraints:
        titles = dict.fromkeys(RULES[key].title for key in problem.constraints)
        words += f" Only allocations that keep the certificate's {listing(titles)} count."
    return f"{words} {extensions_in_words(statements)}".strip()


def extensions_in_words(statements: Sequence[Statement]) -> str:
    """The sentence that names the extensions of the kernel that the checks took, if they took any."""
    names = [name for statement in statements for name in statement.extensions]
    if any(demand.notion.is_own for one in statements if one.proved for demand in one.claim.demands):
        names.append("promises")
    used = [f"{name} (for {_EXTENSIONS[name]})" if name in _EXTENSIONS else name for name in sorted({*names})]
    plural = "s" if len(used) > 1 else ""
    return f"The check uses the kernel's extension{plural} {listing(used)}." if used else ""


def setting_in_words(problem: Problem, statements: Iterable[Statement], letters: Sequence[str] = ()) -> str:
    """Every weight and every rule. Agents count from 1, and so do chores unless they have `letters`."""
    sentences = []
    demands = [demand for one in statements if one.kind != "shares" for demand in one.claim.demands]
    if len(set(problem.weights)) > 1 or _looks_at_weights(demands):
        sentences.append(f"The weights are {weights_in_words(problem)}.")
    if rules := list(_rules(problem, letters)):
        sentences.append(f"Only allocations that keep these rules count: {'; '.join(rules)}.")
    return " ".join(sentences)


def weights_in_words(problem: Problem) -> str:
    """The weights, as they can follow "The weights are"."""
    if len(set(problem.weights)) == 1:
        return "equal"
    if problem.n <= _MOST_SHOWN:
        return _all_of(map(str, problem.weights))
    return "; ".join(_amounts(enumerate(problem.weights), "agent"))


def range_in_words(always: Always, meaning: str = "") -> str:
    """What a statement about all real costs says, then its `meaning`, and the lemmas that it relies on."""
    sizes = [
        counted_range(always.agents, "agent", always.agent_types),
        counted_range(always.chores, "chore", always.chore_types),
    ]
    weights = ""
    if always.weights:
        weights = f", with the weights {_all_of(map(str, always.weights))}"
    elif _looks_at_weights(always.demands):
        weights = ", with equal weights"
    scope = f"{listing(sizes)}, and for all real costs {always.domain.words}{weights}"
    words = f"The conjecture {printable(str(always.conjecture))} holds for {scope}. {meaning}".strip()
    if always.lemmas:
        names = f"{listing(always.lemmas)} lemma{'s' if len(always.lemmas) > 1 else ''}"
        words += f" The proof relies on the {names}, which the manual argues and the kernel does not check."
    return words


def _rules(problem: Problem, letters: Sequence[str]) -> Iterator[str]:
    """The rows in words. Those that differ only in their one chore, or in their agent, are said once."""
    chores_of, agents_of = defaultdict[Any, list[int]](list), defaultdict[Any, set[int]](set)
    for row in problem.rows:
        says_nothing = row.least == 1 if row.agent is None else (row.least, row.most) == (0, None)
        is_on_one_chore = row.agent is None or row.settled_chore() is not None
        amounts = dict(row.amounts or {})
        if not says_nothing:
            key = row._replace(amounts=None), () if is_on_one_chore else tuple(amounts.items())
            chores_of[key].extend(amounts if is_on_one_chore else ())
    for (row, summed), each_chore in chores_of.items():
        agents_of[row._replace(agent=None), summed, frozenset(each_chore)].add(row.agent or 0)
    for (row, summed, alike), agents in agents_of.items():
        agent, chores, clauses = _named("agent", agents), _named("chore", alike or dict(summed), letters), []
        if len(agents) > 1:
            clauses.append("for every agent i" if len(agents) == problem.n else f"for each i of {agent}")
            agent = "agent i"
        if len(alike) > 1:
            clauses.append("for every chore e" if len(alike) == problem.m else f"for each e of {chores}")
            chores = "e"
        words = in_words(row, agent, chores)
        if summed and (chores not in words or any(amount != 1 for _, amount in summed)):
            clauses.append(f"counting {', '.join(_amounts(summed, 'chore', letters))}")
        yield ", ".join([words, *clauses])


def _amounts(
    given: Iterable[tuple[int, int | Fraction]], noun: str, letters: Sequence[str] = ()
) -> list[str]:
    """For each amount, the positions that have it, as in "2 for agents 1 and 3"."""
    having = defaultdict(list)
    for position, amount in given:
        having[amount].append(position)
    return [f"{shown(Fraction(amount))} for {_named(noun, some, letters)}" for amount, some in having.items()]


def _named(noun: str, positions: Iterable[int], letters: Sequence[str] = ()) -> str:
    """As in "agents 1 to 4 and 7", or by their letters."""
    ordered = sorted(set(positions))
    if letters:
        return _all_of(dict.fromkeys(letters[position] for position in ordered))
    spans: list[str] = []
    for _, run in groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0]):
        numbers = [str(position + 1) for _, position in run]
        spans += [f"{numbers[0]} to {numbers[-1]}"] if len(numbers) > 2 else numbers
    return f"{noun}{'s' if len(ordered) > 1 else ''} {_all_of(spans)}"


def _said(statement: Statement, claim: Claim, problem: Problem) -> str:
    if statement.kind == "conflicts" or statement.name in YES_OR_NO:
        quality = claim.demands[0].notion.phrase if claim.demands else "free of conflicts of interest"
        if statement.kind == "meets" or (statement.kind == "conflicts" and statement.value is None):
            return f"The allocation is {quality}."
        return f"The allocation is not {quality}. That is what the certificate says."
    if statement.kind == "shares":
        shares = _all_of(shown(share * problem.unit) for share in statement.value)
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


def _looks_at_weights(demands: Iterable[Demand]) -> bool:
    return any(demand.notion.weighted or demand.notion.is_own for demand in demands)
