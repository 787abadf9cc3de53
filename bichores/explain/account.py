"""What a person would put in a paper about a certificate: the instance, the statement and its argument.

Everything here comes from the statements that were checked, and from the evidence that the check used.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import oracle
from bichores.api.statements import extensions_in_words, range_in_words, setting_in_words
from bichores.explain.argument import Narrator, Untellable
from bichores.explain.layout import Document
from bichores.explain.words import allocation_in_words, bundles_in_words, in_words, letter, trade_in_words
from bichores.model.exact import shown
from bichores.model.names import counted, listing
from oracle.certificates.proving import short_proof_of_none
from oracle.certificates.reading import Certificate, Statement
from oracle.factors import worst
from oracle.kernel.checks import check_none
from oracle.kernel.premises import Rival, by_trades, grouped_for, splits_chores
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Allocation, Problem
from oracle.notions import NOTIONS, Claim, Demand, ThereIs
from oracle.notions.groups import GMMS, PMMS

MOST_KINDS, MOST_AGENTS, MOST_CELLS = 16, 24, 100_000
MOST_CASES_TO_TELL, MOST_CASES_TO_SHORTEN = 40, 250
_EFFORT, _SECONDS_FOR_A_SEARCH = 4_000, 30


def account_of(certificate: Certificate, document: Document, command: str, undecided: Sequence[str]) -> str:
    """The account of a checked certificate, less its `undecided` claims. `command` is what checks it."""
    statements, say = [one for one in certificate.statements if one.name not in undecided], document.paragraph
    if certificate.problem is None:
        _tell_range(statements[0], document)
    else:
        _Account(certificate.problem, statements, document).tell(certificate.bundles)
    if searched := [name for name in certificate.unproved if name not in undecided]:
        say(f"The certificate holds no proof of: {listing(searched)}. An exhaustive search confirms it.")
    if undecided:
        say(f"These claims have no proof, and a search could not decide them: {listing(undecided)}.")
    closing = "This checks the certificate in exact arithmetic, with no solver:"
    say(f"{extensions_in_words(statements)} {closing}".strip())
    document.command(command)
    return str(document)


def _tell_range(statement: Statement, document: Document) -> None:
    always, proofs = statement.value, statement.evidence
    premise, claim = always.conjecture
    if premise:
        subject = f"every allocation that is {in_words(*premise.demands)}"
        method = "no costs give an allocation that offends"
    else:
        subject, listed = "some allocation", sum(len(proof["allocations"]) for proof in proofs)
        method = f"no costs make all of its listed allocations ({listed:,} in all) fail"
    meaning = f"That is, in each such instance {subject} is {in_words(*claim.demands)}."
    document.paragraph(f"{range_in_words(always, meaning)} {_meanings(always.demands)}", "Statement")
    summary = (
        f"The range reduces to {counted(len(proofs), 'shape')}, each a matrix of unknown costs. For each "
        f"shape, {method}. That is shown by {counted(sum(map(_cases_in, proofs)), 'sum')} of inequalities."
    )
    document.paragraph(summary, "Proof")


class _Account:
    """The statements about one instance. If its costs fit a table, its chores go by the letters of kinds."""

    def __init__(self, problem: Problem, statements: list[Statement], document: Document) -> None:
        self._given, self._statements = problem, statements
        self._document, self._say = document, document.paragraph
        self._problem, self._letters = problem, list[str]()
        if problem.n <= MOST_AGENTS and problem.n * problem.m <= MOST_CELLS:
            self._problem = grouped_for(problem, [d for one in statements for d in one.claim.demands])
            if len(kinds := self._problem.kinds) <= MOST_KINDS:
                kind_of = {chore: kind for kind, chores in enumerate(kinds) for chore in chores}
                self._letters = [letter(kind_of[chore]) for chore in range(problem.m)]

    def tell(self, bundles: Allocation | None) -> None:
        problem = self._problem
        size = f"There are {counted(problem.n, 'agent')} and {counted(problem.m, 'chore')}"
        if self._letters:
            self._say(f"{size}. The table gives what one chore of each kind costs each agent.", "Instance")
            self._tell_costs()
        else:
            self._say(f"{size}, numbered from 1. The costs are in the certificate.", "Instance")
        if setting := setting_in_words(problem, self._statements, self._letters):
            self._say(setting)
        if bundles is not None:
            self._tell_allocation(bundles)
        for statement in self._statements:
            if statement.kind == "shares":
                shares = [share * problem.unit for share in statement.value]
                self._say(f"{_shares_in_words(shares, problem.weights)}.", "Statement")
            elif statement.kind == "none":
                demands = statement.claim.demands
                self._say(f"No allocation is {in_words(*demands)}. {_meanings(demands)}", "Statement")
                self._tell_shares(demands)
                if self._letters and bundles is None:
                    self._tell_closest(demands)
                if statement.proved:
                    self._tell_refutation(statement.claim, statement.evidence)

    def _tell_costs(self) -> None:
        problem, has_names = self._problem, _has_names(self._problem.agents)
        alike: dict[tuple[int, ...], list[str]] = {}
        for agent, costs in enumerate(problem.costs):
            name = f"{agent + 1} ({problem.agents[agent]})" if has_names else str(agent + 1)
            alike.setdefault(tuple(costs), []).append(name)
        rows = [["", *(f"{letter(t)} ({counted(count, 'chore')})" for t, count in enumerate(problem.supply))]]
        for row, agents in alike.items():
            title = f"{'Agents' if len(agents) > 1 else 'Agent'} {listing(agents, MOST_AGENTS)}"
            rows.append([title, *(shown(cost * problem.unit) for cost in row)])
        self._document.table(rows)
        if _has_names(problem.chores):
            names = [listing([str(problem.chores[chore]) for chore in kind]) for kind in problem.kinds]
            kinds = "; of kind ".join(f"{letter(kind)}: {chores}" for kind, chores in enumerate(names))
            self._say(f"The chores of kind {kinds}.")

    def _tell_allocation(self, bundles: Allocation) -> None:
        statements = [one for one in self._statements if one.kind not in ("none", "shares")]
        facts = dict.fromkeys(map(_fact, statements))
        which = "This allocation" if self._letters else "The certificate's allocation"
        own = [demand for one in statements for demand in one.claim.demands if demand.notion.is_own]
        said = f"{which} {listing(facts, None) or 'is feasible'}. {_meanings(own)}"
        self._say(said.strip(), "Statement")
        if self._letters:
            self._tell_bundles(bundles)
        if reasons := dict.fromkeys(self._reason(one, bundles) for one in statements if one.proved):
            self._say(" ".join(reasons))

    def _tell_bundles(self, bundles: Allocation) -> None:
        problem, rows = self._problem, [("", "Bundle", "Own cost")]
        for agent, held in enumerate(bundles_in_words(problem, dict(enumerate(problem.counts(bundles))))):
            cost = sum(problem.matrix[agent][chore] for chore in bundles[agent])
            rows.append((f"Agent {agent + 1}", held, shown(cost * problem.unit)))
        self._document.table(rows if problem.n > 6 else zip(*rows, strict=True))  # Whichever is shorter.

    def _reason(self, statement: Statement, bundles: Allocation) -> str:
        """What proves one statement about the allocation."""
        evidence = statement.evidence
        if statement.kind == "fails":
            demand = statement.value
            return f"It is not {in_words(demand)}{self._failure(demand, evidence, bundles)}."
        if statement.kind == "conflicts":
            return "Conflicts are checked one by one."
        if evidence is None:
            return "Fairness is checked by adding up the costs."
        if isinstance(evidence, Equilibrium):
            return self._prices(evidence)
        (demand,) = statement.claim.demands
        name = in_words(demand)
        if not isinstance(demand.notion.quantifier, ThereIs):
            return f"For {name}, an argument of {counted(_cases_in(evidence), 'case')} rules out every rival."
        if not self._has_letters_for([demand]):
            return f"For {name}, the certificate holds a second allocation for each agent, as its witness."
        witnesses = "; ".join(allocation_in_words(self._problem, witness) for witness in evidence)
        return f"For {name}, the agents' witnesses are in turn: {witnesses}."

    def _failure(self, demand: Demand, evidence: Any, bundles: Allocation) -> str:
        """The inequality that the allocation breaks, the rival that beats it, or who has no witness."""
        notion = demand.notion
        if isinstance(notion.quantifier, ThereIs):
            cases = counted(_cases_in(evidence), "case")
            return f": an argument of {cases} shows that agent {evidence['agent'] + 1} has no witness"
        if notion.quantifier:
            return self._beaten(demand, evidence)
        if self._letters:
            _, inequality, about = worst(notion.formula(self._given.view_of(bundles)))
            who = " towards ".join(f"agent {about[key] + 1}" for key in ("agent", "other") if key in about)
            if inequality is not None and who:
                unit = notion.scale(self._problem.unit)
                load, bound = shown(inequality.load.constant * unit), shown(inequality.bound.constant * unit)
                is_dropped = "chore" in about and not notion.is_own
                how = "after handing over" if notion is NOTIONS["tefx"] else "without"
                dropping = f"{how} one {self._letters[about['chore']]}, " if is_dropped else ""
                return f" for {who}: {dropping}{load} stands against {bound}"
        return ", as adding up the costs shows"

    def _beaten(self, demand: Demand, rival: Rival) -> str:
        notion = demand.notion
        if not self._has_letters_for([demand]):
            return ": the certificate holds the rival allocation or trade that beats it"
        if not by_trades(notion):
            noun = "partition" if notion.quantifier and notion.quantifier.partitions else "allocation"
            return f", as the {noun} {allocation_in_words(self._problem, rival)} shows"
        scaled = " all scaled down alike," if splits_chores(notion) else ""
        outcome = "the result beats it" if notion.is_own else "somebody gains and nobody loses"
        if notion in (PMMS, GMMS):
            outcome = "for one of them even the hardest of their new bundles is too far below its old one"
        return f": if agent {trade_in_words(self._problem, rival)},{scaled} then {outcome}"

    def _prices(self, equilibrium: Equilibrium) -> str:
        conclusion = "no trade, even in parts of chores, helps somebody and hurts nobody."
        if not self._letters or self._problem.rows:
            return f"Prices show that {conclusion}"
        least = min(equilibrium.rates)
        divisors = listing([shown(rate / least) for rate in equilibrium.rates], MOST_AGENTS)
        cheapest = "Then each chore is with an agent for whom it is cheapest"
        return f"Divide the agents' costs by {divisors} in turn. {cheapest}, so {conclusion}"

    def _tell_shares(self, demands: Sequence[Demand]) -> None:
        """The maximin shares, for each notion of the claim that compares with them."""
        problem = self._problem
        for name, weights in ("mms", [1] * problem.n), ("wmms", problem.weights):
            if any(demand.notion is NOTIONS[name] for demand in demands):
                unruled = Problem(problem.matrix, weights, unit=problem.unit)
                with suppress(oracle.Undecided):
                    answer = oracle.Oracle(unruled, "auto", _SECONDS_FOR_A_SEARCH).shares()
                    self._say(f"{_shares_in_words(answer.value, weights)} (by {answer.basis}).")

    def _tell_closest(self, demands: Sequence[Demand]) -> None:
        """The allocation that meets the rest of the claim and comes closest on a notion with a factor."""
        judge = oracle.Oracle(self._given, "auto", _SECONDS_FOR_A_SEARCH)
        for measured in (demand for demand in demands if demand.notion.has_factor):
            rest = [demand for demand in demands if demand != measured]
            with suppress(oracle.Undecided):
                answer = judge.least(measured.notion, Claim.of(*rest))
                if answer.value and isinstance(factor := answer.value[0], Fraction):
                    among = f" among those that are {in_words(*rest)}" if rest else ""
                    least = f"the least {in_words(Demand(measured.notion))} factor{among}"
                    self._say(f"This allocation has {least}: {factor} (by {answer.basis}).", "Closest")
                    self._tell_bundles(answer.value[1])
                    return

    def _tell_refutation(self, claim: Claim, proof: Any) -> None:
        """The argument by cases if it is short, or can be made so. Otherwise its summary."""
        if self._has_letters_for(claim.demands):
            told = proof
            if len(self._problem.upper) <= 30 and _cases_in(proof, "steps") <= MOST_CASES_TO_SHORTEN:
                with suppress(oracle.Undecided):
                    shorter = short_proof_of_none(self._problem, claim, _EFFORT)
                    check_none(self._given, claim, shorter)
                    told = shorter
            if _cases_in(told, "steps") <= MOST_CASES_TO_TELL:
                with suppress(Untellable):
                    Narrator(self._problem, claim, told).tell(self._document)
                    return
        split = f"The proof splits on who gets what, into {counted(_cases_in(proof), 'case')}."
        self._say(f"{split} In each, a sum of the inequalities that it must satisfy cannot hold.", "Proof")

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
        return f"is {in_words(*demands)}"
    return f"is not {'all of ' if len(demands) > 1 else ''}{in_words(*demands)}"


def _meanings(demands: Sequence[Demand]) -> str:
    notions = {in_words(Demand(demand.notion)): demand.notion.words for demand in demands}
    return f"({' '.join(f'{name}: {words}' for name, words in notions.items())})" if notions else ""


def _shares_in_words(shares: Sequence[Fraction], weights: Sequence[int]) -> str:
    kind = "maximin" if len(set(weights)) == 1 else "weighted maximin"
    return f"The agents' {kind} shares are, in turn, {listing(map(shown, shares), None)}"


def _cases_in(proof: dict[str, Any], *parts: str) -> int:
    return sum(step[0] == "sum" for part in parts or ("lemmas", "steps") for step in proof.get(part, ()))


def _has_names(names: Sequence[str | int]) -> bool:
    """Whether the names say more than the positions, counted from 0 or as "agent 1" or "chore 1"."""
    return not all(str(name) in (str(i), f"agent {i + 1}", f"chore {i + 1}") for i, name in enumerate(names))
