"""What a person would put in a paper about a certificate: the instance, the statement and its argument.

Everything here comes from the statements that were checked, and from the evidence that the check used.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import oracle
from bichores.api.statements import extensions_in_words, range_in_words, setting_in_words
from bichores.explain.argument import Narrator, Untellable
from bichores.explain.layout import Block, Command, Line, Paragraph, Tabular
from bichores.explain.words import (
    allocation_in_words,
    bundles_in_words,
    demand_in_words,
    demands_in_words,
    letter,
    rival_in_words,
)
from bichores.model.exact import shown
from bichores.model.names import counted, listing
from oracle.certificates.proving import short_proof_of_none
from oracle.certificates.reading import Certificate, Statement
from oracle.kernel.checks import check_none
from oracle.kernel.formulas import worst
from oracle.kernel.premises import grouped_for
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Allocation, Problem
from oracle.notions import NOTIONS, Claim, Demand, ThereIs

MOST_KINDS, MOST_AGENTS, MOST_CELLS = 16, 24, 100_000
MOST_CASES_TO_TELL, MOST_CASES_TO_SHORTEN = 40, 250
_EFFORT, _SECONDS_FOR_A_SEARCH = 4_000, 30


def account_of(certificate: Certificate, command: str, undecided: Collection[str] = ()) -> list[Block]:
    """The account of a checked certificate, less its `undecided` claims. `command` is what checks it."""
    statements = [statement for statement in certificate.statements if statement.name not in undecided]
    if certificate.problem is None:
        blocks = list(_of_a_range(statements[0]))
    else:
        blocks = list(_Account(certificate.problem, certificate.bundles, statements).blocks())
    if searched := [name for name in certificate.unproved if name not in undecided]:
        names = listing(searched)
        blocks.append(_text(f"The certificate holds no proof of: {names}. An exhaustive search confirms it."))
    if undecided:
        names = listing(list(undecided))
        blocks.append(_text(f"These claims have no proof, and a search could not decide them: {names}."))
    closing = (
        f"{extensions_in_words(statements)} This checks the certificate in exact arithmetic, with no solver:"
    )
    return [*blocks, _text(closing.strip()), Command(command)]


def _of_a_range(statement: Statement) -> Iterator[Block]:
    always = statement.value
    premise, claim = always.conjecture
    subject = f"every allocation that is {demands_in_words(premise)}" if premise else "some allocation"
    meaning = f"That is, in each such instance {subject} is {demands_in_words(claim)}."
    yield Paragraph("Statement", [f"{range_in_words(always, meaning)} {_meanings(always.demands)}"])
    proofs = [proof for _, proof in zip(always.shapes(), statement.evidence, strict=False)]
    if premise:
        method = "no costs give an allocation that offends"
    else:
        listed = sum(len(proof["allocations"]) for proof in proofs)
        method = f"no costs make all of its listed allocations ({listed:,} in all) fail"
    summary = (
        f"The range reduces to {counted(len(proofs), 'shape')}, each a matrix of unknown costs. For each "
        f"shape, {method}. That is shown by {counted(sum(map(_cases_in, proofs)), 'sum')} of inequalities."
    )
    yield Paragraph("Proof", [summary])


class _Account:
    """The statements about one instance. If its costs fit a table, its chores go by the letters of kinds."""

    def __init__(self, problem: Problem, bundles: Allocation | None, statements: list[Statement]) -> None:
        self._given, self._bundles, self._statements = problem, bundles, statements
        self._problem, self._letters = problem, list[str]()
        if problem.n <= MOST_AGENTS and problem.n * problem.m <= MOST_CELLS:
            self._problem = grouped_for(problem, [d for one in statements for d in one.claim.demands])
            if len(kinds := self._problem.kinds) <= MOST_KINDS:
                kind_of = {chore: kind for kind, chores in enumerate(kinds) for chore in chores}
                self._letters = [letter(kind_of[chore]) for chore in range(problem.m)]

    def blocks(self) -> Iterator[Block]:
        yield from self._instance()
        if self._bundles is not None:
            yield from self._allocation(self._bundles)
        for statement in self._statements:
            if statement.kind == "shares":
                shares = [share * self._problem.unit for share in statement.value]
                yield Paragraph("Statement", [f"{_shares_in_words(shares, self._problem.weights)}."])
            elif statement.kind == "none":
                claim = statement.claim
                said = f"No allocation is {demands_in_words(claim)}. {_meanings(claim.demands)}"
                yield Paragraph("Statement", [said])
                yield from self._shares(claim)
                if self._letters and self._bundles is None:
                    yield from self._closest(claim)
                if statement.proved:
                    yield from self._refutation(claim, statement.evidence)

    def _instance(self) -> Iterator[Block]:
        problem = self._problem
        size = f"There are {counted(problem.n, 'agent')} and {counted(problem.m, 'chore')}"
        if self._letters:
            yield Paragraph(
                "Instance", [f"{size}. The table gives what one chore of each kind costs each agent."]
            )
            yield self._costs()
        else:
            yield Paragraph("Instance", [f"{size}, numbered from 1. The costs are in the certificate."])
        if self._letters and _has_names(problem.chores):
            names = [listing([str(problem.chores[chore]) for chore in kind]) for kind in problem.kinds]
            kinds = "; of kind ".join(f"{letter(kind)}: {chores}" for kind, chores in enumerate(names))
            yield _text(f"The chores of kind {kinds}.")
        if setting := setting_in_words(problem, self._statements, self._letters):
            yield _text(setting)

    def _costs(self) -> Tabular:
        problem, has_names = self._problem, _has_names(self._problem.agents)
        alike: dict[tuple[int, ...], list[str]] = {}
        for agent, costs in enumerate(problem.costs):
            name = f"{agent + 1} ({problem.agents[agent]})" if has_names else str(agent + 1)
            alike.setdefault(tuple(costs), []).append(name)
        header = [f"{letter(t)} ({counted(len(kind), 'chore')})" for t, kind in enumerate(problem.kinds)]
        rows = []
        for row, agents in alike.items():
            title = f"{'Agents' if len(agents) > 1 else 'Agent'} {listing(agents, MOST_AGENTS)}"
            rows.append([title, *(shown(cost * problem.unit) for cost in row)])
        return _tabular(["", *header], rows)

    def _allocation(self, bundles: Allocation) -> Iterator[Block]:
        statements = [one for one in self._statements if one.kind not in ("none", "shares")]
        facts = list(dict.fromkeys(map(_fact, statements)))
        which = "This allocation" if self._letters else "The certificate's allocation"
        own = [demand for one in statements for demand in one.claim.demands if demand.notion.is_own]
        said = f"{which} {listing(facts, len(facts)) or 'is feasible'}. {_meanings(own)}"
        yield Paragraph("Statement", [said.strip()])
        if self._letters:
            yield self._bundles_of(bundles)
        reasons = dict.fromkeys(self._reason(one, bundles) for one in statements if one.proved)
        if reasons:
            yield _text(" ".join(reasons))

    def _reason(self, statement: Statement, bundles: Allocation) -> str:
        """What proves one statement about the allocation."""
        evidence = statement.evidence
        if statement.kind == "fails":
            return self._failure(statement.value, evidence, bundles)
        if statement.kind == "conflicts":
            return "Conflicts are checked one by one."
        if evidence is None:
            return "Fairness is checked by adding up the costs."
        if isinstance(evidence, Equilibrium):
            return self._prices(evidence)
        (demand,) = statement.claim.demands
        name = demand_in_words(demand)
        if not isinstance(demand.notion.quantifier, ThereIs):
            return f"For {name}, an argument of {counted(_cases_in(evidence), 'case')} rules out every rival."
        if not self._has_letters_for([demand]):
            return f"For {name}, the certificate holds a second allocation for each agent, as its witness."
        witnesses = "; ".join(allocation_in_words(self._problem, witness) for witness in evidence)
        return f"For {name}, the agents' witnesses are in turn: {witnesses}."

    def _failure(self, demand: Demand, evidence: Any, bundles: Allocation) -> str:
        """The inequality that the allocation breaks, the rival that beats it, or who has no witness."""
        notion, denial = demand.notion, f"It is not {demand_in_words(demand)}"
        if isinstance(notion.quantifier, ThereIs):
            cases = counted(_cases_in(evidence), "case")
            return (
                f"{denial}: an argument of {cases} shows that agent {evidence['agent'] + 1} has no witness."
            )
        if notion.quantifier and self._has_letters_for([demand]):
            return f"It is not {rival_in_words(self._problem, demand, evidence)}."
        if notion.quantifier:
            return f"{denial}: the certificate holds the rival allocation or trade that beats it."
        if self._letters:
            _, inequality, about = worst(notion.formula(self._given.view_of(bundles)))
            who = " towards ".join(f"agent {about[key] + 1}" for key in ("agent", "other") if key in about)
            if inequality is not None and who:
                unit = notion.scale(self._problem.unit)
                load, bound = shown(inequality.load.constant * unit), shown(inequality.bound.constant * unit)
                is_dropped = "chore" in about and not notion.is_own
                how = "after handing over" if notion is NOTIONS["tefx"] else "without"
                dropping = f"{how} one {self._letters[about['chore']]}, " if is_dropped else ""
                return f"{denial} for {who}: {dropping}{load} stands against {bound}."
        return f"{denial}, as adding up the costs shows."

    def _prices(self, equilibrium: Equilibrium) -> str:
        conclusion = "no trade, even in parts of chores, helps somebody and hurts nobody."
        if not self._letters or self._problem.rows:
            return f"Prices show that {conclusion}"
        least = min(equilibrium.rates)
        divisors = listing([shown(rate / least) for rate in equilibrium.rates], MOST_AGENTS)
        return (
            f"Divide the agents' costs by {divisors} in turn. "
            f"Then each chore is with an agent for whom it is cheapest, so {conclusion}"
        )

    def _bundles_of(self, bundles: Allocation) -> Tabular:
        problem = self._problem
        rows = [["", "Bundle", "Own cost"]]
        for agent, held in enumerate(bundles_in_words(problem, problem.counts(bundles))):
            cost = sum(problem.matrix[agent][chore] for chore in bundles[agent])
            rows.append([f"Agent {agent + 1}", held, shown(cost * problem.unit)])
        if problem.n <= 6:  # A column for each agent takes fewer lines.
            rows = list(map(list, zip(*rows, strict=True)))
        return _tabular(rows[0], rows[1:])

    def _shares(self, claim: Claim) -> Iterator[Block]:
        """The maximin shares, for each notion of the claim that compares with them."""
        problem, notions = self._problem, [demand.notion for demand in claim.demands]
        for name, weights in ("mms", [1] * problem.n), ("wmms", problem.weights):
            if NOTIONS[name] in notions:
                unruled = Problem(problem.matrix, weights, unit=problem.unit)
                with suppress(oracle.Undecided):
                    answer = oracle.Oracle(unruled, "auto", _SECONDS_FOR_A_SEARCH).shares()
                    yield _text(f"{_shares_in_words(answer.value, weights)} (by {answer.basis}).")

    def _closest(self, claim: Claim) -> Iterator[Block]:
        """The allocation that meets the rest of the claim and comes closest on a notion with a factor."""
        judge = oracle.Oracle(self._given, "auto", _SECONDS_FOR_A_SEARCH)
        for measured in (demand for demand in claim.demands if demand.notion.has_factor):
            rest = Claim(tuple(demand for demand in claim.demands if demand != measured))
            with suppress(oracle.Undecided):
                answer = judge.least(measured.notion, rest)
                if answer.value and isinstance(factor := answer.value[0], Fraction):
                    among = f" among those that are {demands_in_words(rest)}" if rest.demands else ""
                    notion = demand_in_words(Demand(measured.notion))
                    said = (
                        f"This allocation has the least {notion} factor{among}: {factor} (by {answer.basis})."
                    )
                    yield Paragraph("Closest", [said])
                    yield self._bundles_of(answer.value[1])
                    return

    def _refutation(self, claim: Claim, proof: Any) -> list[Block]:
        """The argument by cases if it is short, or can be made so. Otherwise its summary."""
        if self._has_letters_for(claim.demands):
            told = proof
            if len(self._problem.upper) <= 30 and _cases_in(proof, "steps") <= MOST_CASES_TO_SHORTEN:
                with suppress(oracle.Undecided):
                    shorter = short_proof_of_none(self._problem, claim, _EFFORT)
                    check_none(self._given, claim, shorter)
                    told = shorter
            with suppress(Untellable):
                if _cases_in(told, "steps") <= MOST_CASES_TO_TELL:
                    blocks = list(Narrator(self._problem, claim, told).blocks())
                    if len(str(blocks)) <= 40_000:
                        return blocks
        summary = (
            f"The proof splits on who gets what, into {counted(_cases_in(proof), 'case')}. "
            "In each, a sum of the inequalities that it must satisfy cannot hold."
        )
        return [Paragraph("Proof", [summary])]

    def _has_letters_for(self, demands: Sequence[Demand]) -> bool:
        """Whether the evidence for these demands counts the same kinds as the table shows."""
        return bool(self._letters) and grouped_for(self._given, demands) is self._problem


def _fact(statement: Statement) -> str:
    if statement.kind == "conflicts":
        return "avoids every conflict" if statement.value is None else "does not avoid every conflict"
    demands = statement.claim.demands
    if statement.kind == "factor":
        return f"has the {demands[0].notion.phrase} factor {demands[0].factor}"
    if statement.kind == "meets":
        return f"is {demands_in_words(statement.claim)}"
    return f"is not {'all of ' if len(demands) > 1 else ''}{demands_in_words(statement.claim)}"


def _meanings(demands: Sequence[Demand]) -> str:
    notions = {demand_in_words(Demand(demand.notion)): demand.notion.words for demand in demands}
    return f"({' '.join(f'{name}: {words}' for name, words in notions.items())})" if notions else ""


def _shares_in_words(shares: Sequence[Fraction], weights: Sequence[int]) -> str:
    kind = "maximin" if len(set(weights)) == 1 else "weighted maximin"
    return f"The agents' {kind} shares are, in turn, {listing(list(map(shown, shares)), len(shares))}"


def _cases_in(proof: dict[str, Any], *parts: str) -> int:
    return sum(step[0] == "sum" for part in parts or ("lemmas", "steps") for step in proof.get(part, ()))


def _has_names(names: Sequence[str | int]) -> bool:
    """Whether the names say more than the positions, counted from 0 or as "agent 1" or "chore 1"."""
    return not all(str(name) in (str(i), f"agent {i + 1}", f"chore {i + 1}") for i, name in enumerate(names))


def _text(sentences: str) -> Paragraph:
    return Paragraph("", [sentences])


def _tabular(header: list[str], rows: list[list[str]]) -> Tabular:
    cells: list[list[Line]] = [[[text] for text in row] for row in (header, *rows)]
    return Tabular(cells[0], cells[1:])
