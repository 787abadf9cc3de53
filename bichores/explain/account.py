"""What a person would put in a paper about a certificate: the instance, the statement and its argument."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import oracle
from bichores.explain.argument import (
    LETTERS,
    Argument,
    bundles_in_words,
    demand_in_words,
    letter,
    rival_in_words,
)
from bichores.explain.layout import Block, Command, Grid, Line, Paragraph
from bichores.model.exact import shown
from bichores.model.names import counted, listing
from oracle.certificates.checking import Checker
from oracle.certificates.proving import short_proof_of_none
from oracle.certificates.ranges import read_always
from oracle.engines.symmetry import twins
from oracle.kernel.formulas import is_true, worst
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import refute
from oracle.notions import Claim

MOST_KINDS, MOST_AGENTS = 16, 24
MOST_CASES_TO_TELL, MOST_CASES_TO_SHORTEN = 40, 250
_EFFORT, _SECONDS_FOR_THE_CLOSEST = 4_000, 30


def account_of(certificate: dict[str, Any], command: str) -> list[Block]:
    """The account of a certificate that the kernel has accepted. `command` is the one that checks it."""
    blocks = _of_a_range(certificate) if "always" in certificate["claims"] else _of_an_instance(certificate)
    closing = "This checks the certificate in exact arithmetic, with no solver:"
    return [*blocks, Paragraph("", [closing]), Command(command)]


def _of_a_range(certificate: dict[str, Any]) -> Iterator[Block]:
    always, shapes = read_always(certificate), certificate["evidence"]["shapes"]
    premise, claim = always.conjecture
    agents, chores = (
        f"{r[0]} to {r[-1]}" if len(r) > 1 else str(r[0]) for r in (always.agents, always.chores)
    )
    scope = [f"{agents} agents", f"{chores} chores"]
    scope += [f"the weights {', '.join(map(str, always.weights))}"] if always.weights else []
    scope += ["equal weights"] * (always.conjecture.weighted and not always.weights)
    scope += [f"at most {always.agent_types} types of agent"] * (always.agent_types < always.agents[-1])
    scope += [f"at most {always.chore_types} types of chore"] * (always.chore_types < always.chores[-1])
    holds = f"every allocation that is {_in_words(premise)}" if premise else "some allocation"
    costs = f"for all real costs {always.domain.words}"
    yield Paragraph("Statement", [f"With {listing(scope)}, {holds} is {_in_words(claim)}, {costs}."])
    listed, sums = sum(len(shape["allocations"]) for shape in shapes), sum(map(_cases_in, shapes))
    lemmas = (
        f" The reduction uses these lemmas of the manual: {listing(always.lemmas)}." if always.lemmas else ""
    )
    method = (
        "no costs give an allocation that offends"
        if premise
        else (f"no costs make all of its listed allocations ({listed:,} in all) fail")
    )
    summary = (
        f"The range reduces to {counted(len(shapes), 'shape')}, each a matrix of unknown costs.{lemmas} "
        f"For each shape, {method}. That is shown by {counted(sums, 'sum')} of linear inequalities."
    )
    yield Paragraph("Proof", [summary])


def _of_an_instance(certificate: dict[str, Any]) -> Iterator[Block]:
    checker = Checker(certificate)
    names = [name for name in checker.claims if name in ("none", "least_factor")]
    absent = {name: checker.statement(name)[1] for name in names}
    problem = None
    if checker.n <= MOST_AGENTS and checker.n * checker.m <= 100_000:
        problem = checker.problem(all(claim.symmetric for claim in absent.values()))
        problem = problem if len(problem.kinds) <= MOST_KINDS else None
    yield from _instance(checker, problem)
    if "bundles" in certificate:
        yield from _allocation(checker, problem)
    if "shares" in checker.claims:
        shares = [shown(Fraction(share) * Fraction(checker.unit)) for share in checker.claims["shares"]]
        yield Paragraph(
            "Statement", [f"The agents' maximin shares are, in turn, {listing(shares, MOST_AGENTS)}."]
        )
    for name, claim in absent.items():
        meanings = " ".join(f"{demand.notion.title}: {demand.notion.words}" for demand in claim.demands)
        yield Paragraph("Statement", [f"No allocation is {_in_words(claim)}. ({meanings})"])
        if problem and "bundles" not in certificate:
            yield from _closest(checker, problem, claim)
        yield from _proof(checker.problem(claim.symmetric), claim, checker.proofs.get(name), bool(problem))
    if unproved := [name for name in checker.unproved if name not in absent and name in checker.claims]:
        yield Paragraph("", [f"The certificate holds no proof of: {listing(unproved)}."])


def _instance(checker: Checker, problem: Problem | None) -> Iterator[Block]:
    size = f"There are {counted(checker.n, 'agent')} and {counted(checker.m, 'chore')}"
    if problem is None or not checker.m:
        yield Paragraph("Instance", [f"{size}. The costs are in the certificate."])
        return
    yield Paragraph("Instance", [f"{size}. The table gives what one chore of each kind costs each agent."])
    is_weighted = len(set(problem.weights)) > 1
    header = ["", *(f"{letter(t)} ({counted(len(kind), 'chore')})" for t, kind in enumerate(problem.kinds))]
    rows = []
    for group in twins(problem):
        costs = [shown(cost * Fraction(checker.unit)) for cost in problem.costs[group[0]]]
        agents = f"Agent{'s' * (len(group) > 1)} {listing([_agent(checker, i) for i in group], MOST_AGENTS)}"
        rows.append(_cells([agents, *costs, *[str(problem.weights[group[0]])] * is_weighted]))
    yield Grid(_cells(header + ["Weight"] * is_weighted), rows)
    if _has_names(checker.chores):
        kinds = (
            f"{letter(t)}: {listing([checker.chores[e] for e in kind])}"
            for t, kind in enumerate(problem.kinds)
        )
        yield Paragraph("", [f"The chores of kind {'; of kind '.join(kinds)}."])
    if rules := list(_constraints(problem)):
        yield Paragraph("", [f"Only allocations that keep these rules count: {'; '.join(rules)}."])


def _constraints(problem: Problem) -> Iterator[str]:
    width = len(problem.kinds)
    for kind, (chores, supply) in enumerate(zip(problem.kinds, problem.supply, strict=True)):
        if supply > len(chores):
            yield f"{letter(kind)} goes to {supply} different agents"
    for variable, (lower, upper) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        if lower or not upper:
            yield f"agent {variable // width + 1} holds {'no ' * (not lower)}{letter(variable % width)}"
    for agent, (least, most) in enumerate(zip(problem.min_load, problem.max_load, strict=True)):
        if least or most < problem.m:
            yield f"agent {agent + 1} holds {least} to {counted(most, 'chore')}"


def _allocation(checker: Checker, problem: Problem | None) -> Iterator[Block]:
    facts = []
    for name, claimed in checker.claims.items():
        if name in ("meets", "fails", "ef1", "weighted_ef1", "pareto_optimal"):
            meaning, claim = checker.statement(name)
            denial = "not all of " if len(claim.demands) > 1 else "not "
            facts.append(f"is {denial * (meaning == 'fails')}{_in_words(claim)}")
        elif name == "efx_factor":
            facts.append(f"has the EFX factor {claimed}")
    which = "This allocation" if problem else "The certificate's allocation"
    yield Paragraph("Statement", [f"{which} {listing(facts) or 'is feasible'}."])
    if problem:
        yield _bundles(checker, problem, checker.allocation)
        yield from _failure(checker, problem)
    evidence = ["Fairness is checked by adding up the costs."]
    if "prices" in checker.evidence:
        evidence.append(_prices_in_words(checker, problem))
    if proofs := [key for key in checker.proofs if key not in ("none", "least_factor")]:
        cases = counted(sum(_cases_in(checker.proofs[key]) for key in proofs), "case")
        evidence.append(f"For {listing(proofs)}, an argument of {cases} rules out every better allocation.")
    if checker.evidence.get("rivals") and not problem:
        evidence.append("The certificate holds the rival allocation or trade that beats it.")
    yield Paragraph("", [" ".join(evidence)])


def _failure(checker: Checker, problem: Problem) -> Iterator[Block]:
    """The inequality that the allocation breaks, or the rival that beats it."""
    failed = [checker.statement(name) for name in checker.claims if name in ("fails", *RELEASED_NAMES)]
    for demand in (demand for meaning, claim in failed if meaning == "fails" for demand in claim.demands):
        own = checker.problem(demand.notion.symmetric)
        counts, name = own.counts(checker.allocation), demand_in_words(demand)
        if not demand.notion.rivals and not is_true(demand.formula(own.view(counts))):
            _, inequality, about = worst(demand.notion.formula(own.view(counts)))
            who = " towards ".join(f"agent {about[key] + 1}" for key in ("agent", "other") if key in about)
            if inequality is not None and who and own is problem:
                unit = demand.notion.scale(Fraction(checker.unit))
                load, bound = (shown(side.constant * unit) for side in (inequality.load, inequality.bound))
                dropping = f"without one {letter(about['chore'])}, " if "chore" in about else ""
                yield Paragraph("", [f"It is not {name} for {who}: {dropping}{load} stands against {bound}."])
        for rival in listed_rivals(checker.evidence, demand)[: own is problem]:
            yield Paragraph("", [f"It is not {rival_in_words(problem, demand, rival)}."])


def _prices_in_words(checker: Checker, problem: Problem | None) -> str:
    conclusion = "no trade, even in parts of chores, helps somebody and hurts nobody."
    if problem is None or problem.constraints:
        return f"Prices show that {conclusion}"
    rates = checker.prices()[0]
    divisors = listing([shown(rate / min(rates)) for rate in rates], MOST_AGENTS)
    return (
        f"Divide the agents' costs by {divisors} in turn. "
        f"Then each chore is with an agent for whom it is cheapest, so {conclusion}"
    )


def _bundles(checker: Checker, problem: Problem, bundles: list[list[int]]) -> Grid:
    counts = problem.counts(bundles)
    costs = (
        problem.view(counts).own_cost(agent).constant * Fraction(checker.unit) for agent in range(problem.n)
    )
    columns = [
        [f"Agent {i + 1}" for i in range(problem.n)],
        bundles_in_words(problem, counts),
        [*map(shown, costs)],
    ]
    rows = [[title, *cells] for title, cells in zip(("", "Bundle", "Own cost"), columns, strict=True)]
    header, *body = rows if problem.n <= 6 else list(zip(*rows, strict=True))
    return Grid(_cells(header), [_cells(row) for row in body])


def _closest(checker: Checker, problem: Problem, claim: Claim) -> Iterator[Block]:
    """The allocation that meets the rest of the claim and comes closest on a notion with a factor."""
    judge = oracle.Oracle(
        problem.matrix,
        "auto",
        _SECONDS_FOR_THE_CLOSEST,
        weights=problem.weights,
        constraints=problem.constraints,
    )
    for measured in (demand for demand in claim.demands if demand.notion.has_factor):
        rest = Claim(tuple(demand for demand in claim.demands if demand != measured))
        with suppress(oracle.Undecided):
            answer = judge.least(measured.notion, rest)
            if answer.value and isinstance(factor := answer.value[0], Fraction):
                among = f" among those that are {_in_words(rest)}" if rest.demands else ""
                closest = f"This allocation has the least {measured.notion.phrase} factor{among}: {factor}"
                yield Paragraph("Closest", [f"{closest} (by {answer.basis})."])
                yield _bundles(checker, problem, answer.value[1])
                return


def _proof(problem: Problem, claim: Claim, proof: Any, has_table: bool) -> Iterator[Block]:
    if proof is None:
        yield Paragraph("", ["The certificate holds no proof of this. It rests on a search."])
        return
    told = proof
    if has_table and len(problem.upper) <= 30 and 1 < _cases_in(proof) <= MOST_CASES_TO_SHORTEN:
        told = short_proof_of_none(problem, claim, _EFFORT)
        refute((formula for _, formula in none_premises(problem, claim, told)), told, whole=True)
    if has_table and len(problem.kinds) <= len(LETTERS) and _cases_in(told) <= MOST_CASES_TO_TELL:
        blocks = list(Argument(problem, claim, told).blocks())
        if len(str(blocks)) <= 40_000:
            yield from blocks
            return
    rivals = (
        f", given {counted(len(proof['rivals']), 'rival allocation')} or trades"
        if proof.get("rivals")
        else ""
    )
    summary = (
        f"The proof splits on what the allocation gives to whom, into {_cases_in(proof):,} cases. "
        f"In each, a sum of the inequalities that it must satisfy cannot hold{rivals}."
    )
    yield Paragraph("Proof", [summary])


def _cases_in(proof: dict[str, Any]) -> int:
    return sum(step[0] == "sum" for step in proof.get("steps", ()))


def _in_words(claim: Claim) -> str:
    return listing([demand_in_words(demand) for demand in claim.demands])


def _agent(checker: Checker, agent: int) -> str:
    return f"{agent + 1} ({checker.agents[agent]})" if _has_names(checker.agents) else str(agent + 1)


def _has_names(names: Sequence[str]) -> bool:
    """Whether the names say more than the positions, counted from 0 or as "agent 1" or "chore 1"."""
    return not all(name in (str(i), f"agent {i + 1}", f"chore {i + 1}") for i, name in enumerate(names))


def _cells(texts: Sequence[str]) -> list[Line]:
    return [[text] for text in texts]
