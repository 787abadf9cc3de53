"""Searching for allocations that meet a claim, on any engine.

An engine proposes a candidate that meets the claim's plain formulas. If a rival beats the candidate, or an
agent has no witness, that becomes one more formula, a *cut*, which rules out every allocation that fails in
the same way. Every candidate is re-checked against the definitions.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

from oracle.engines import symmetry
from oracle.engines.choice import DEFINITIONS, MOST_VARIABLES_FOR_A_TRIAL, Engines
from oracle.engines.deadline import Deadline
from oracle.engines.hints import hints
from oracle.engines.model import MAX_TERMS, SHARING, Model
from oracle.errors import FalseWitness, TooLarge
from oracle.factors import Worst, worst
from oracle.kernel import premises
from oracle.kernel.formulas import Any, Factor, Formula, Linear
from oracle.kernel.premises import Premise, Rival
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.proofs import Atom, Table
from oracle.notions import Claim, Demand, ForAll, Notion, ThereIs
from oracle.notions.efficiency import BY_PRICES
from oracle.notions.epistemic import MINIMUM_SHARES
from oracle.notions.fairness import FORMS
from oracle.notions.relaxations import DROPPED, TEFX
from oracle.rivals import Rivals, sparse

_CUTS_FOR_A_CANDIDATE = 8


class Search:
    """The searches for one question. `engines.verdict` says what their answers so far rest on."""

    def __init__(self, problem: Problem, engine: str, deadline: Deadline) -> None:
        deadline.check()
        self.problem, self.engines, self.deadline = problem, Engines(engine, deadline), deadline
        self.rivals = Rivals(problem, self.engines)
        self.beaten_by: list[tuple[Notion, Rival]] = []

    def model(self, claim: Claim, also: Iterable[Formula] = ()) -> Model:
        """The claim's plain formulas with their hints, and a cut for each rival found so far."""
        problem = self.problem
        if (terms := _terms_needed(problem, claim)) > MAX_TERMS:
            raise TooLarge(
                f"{problem.n:,} agents and {problem.m:,} chores need formulas of {terms:,} terms; "
                f"the limit is {MAX_TERMS:,}"
            )
        model = Model(problem, [premises.feasible(problem)], self.deadline)
        model.efficient = any(demand.notion in BY_PRICES for demand in claim.demands)
        for demand in claim.demands:
            if not demand.notion.quantifier:
                with self.deadline.over_definitions():
                    model.require(demand.formula(problem.view(problem.unknowns)))
            for hint in hints(problem, demand):
                for part in model.conjuncts([model.table.add(hint.formula)]):  # A proof derives each alone.
                    model.roots.append(part)
                    model.reasons.setdefault(part, hint)
            for rival in (rival for notion, rival in self.beaten_by if notion is demand.notion):
                model.conclude(self._cut_by(demand, rival))
        for formula in also:
            model.require(formula)
        return model

    @property
    def orders_strictly(self) -> bool:
        """A strict order of identical agents prunes most, but on a large problem it would burden a solver."""
        size = symmetry.search_size(self.problem)
        if size > symmetry.MAX_SIZE and len(self.problem.upper) <= MOST_VARIABLES_FOR_A_TRIAL:
            # With few variables, only the patterns count.
            size //= math.prod(math.factorial(len(group)) for group in symmetry.twins(self.problem))
        return size <= symmetry.MAX_SIZE

    def patterns(self, claim: Claim, also: Iterable[Formula] = (), *, once: bool = False) -> Iterator[Counts]:
        """Allocations that meet the claim: one or more of each pattern, or with `once` exactly one."""
        is_strict = once or self.orders_strictly
        model = self.model(claim, [*also, *symmetry.twins_in_order(self.problem, strict=is_strict)])
        candidates = self.engines.solutions(model, listing=once, in_order=is_strict)
        return filter(partial(self.survives, model, claim), candidates)

    def find(self, claim: Claim, hint: Counts | None = None) -> Counts | None:
        """An allocation that meets the claim. On a large instance, `auto` tries a greedy one first."""
        problem, guesses = self.problem, [] if hint is None else [hint]
        if self.engines.wanted == "auto" and not problem.rows and len(problem.upper) > 60:
            guesses.append(symmetry.greedy(problem))
        for guess in guesses:
            failed = (demand for demand in plain_first(claim) if self.violation(demand, guess))
            if premises.is_feasible(problem, guess) and not any(failed):
                self.engines.rest_on(DEFINITIONS.but(method="checking a first guess in exact arithmetic"))
                return guess
            self.engines.verdict = DEFINITIONS
        return next(self.patterns(claim), None)

    def survives(self, model: Model, claim: Claim, counts: Counts) -> bool:
        """Whether an engine's candidate meets the claim. If it does not, the model gets cuts."""
        if not premises.is_feasible(self.problem, counts):
            raise FalseWitness(f"{self.engines.verdict.engine} returned a solution that is not an allocation")
        for demand in plain_first(claim):
            with self.deadline.over_definitions():
                cuts = self._cuts(demand, counts)
            for cut in cuts:
                model.conclude(cut)
            if cuts:
                return False
        return True

    def violation(self, demand: Demand, counts: Counts) -> tuple[Worst, Rival | None] | None:
        """Why the allocation fails the demand, with any rival that shows it. None if it does not fail."""
        notion, view = demand.notion, self.problem.view(counts)
        with self.deadline.over_definitions():
            if isinstance(notion.quantifier, ThereIs):
                for agent in view.agents:
                    if self.rivals.witness(demand, agent, counts) is None:
                        return Worst(math.inf, None, {"agent": agent}), None
            elif isinstance(notion.quantifier, ForAll):
                for rival in self.rivals.beating(demand, counts):
                    theirs = self.problem.view(premises.rival_counts(notion, counts, rival))
                    return worst(notion.formula(view, theirs)), rival
            elif not demand.allows((found := worst(notion.formula(view))).factor):
                return found, None
        return None

    def factor(self, notion: Notion, counts: Counts) -> Factor:
        """The least factor under which the allocation meets the notion."""
        if isinstance(notion.quantifier, ThereIs):
            return max(self.best_witness(notion, i, counts)[0].factor for i in range(self.problem.n))
        factor: Factor = Fraction(1)
        while found := self.violation(Demand(notion, factor), counts):
            factor = found[0].factor
            if not notion.quantifier:
                break
        return factor

    def best_witness(self, notion: Notion, agent: int, counts: Counts) -> tuple[Worst, Rival | None]:
        """The agent's least factor for a notion "there is", with its witness unless that is infinite."""
        view = self.problem.view(counts)
        found, best = Worst(math.inf, None, {"agent": agent}), None
        while found.factor != 1:
            witness = self.rivals.witness(Demand(notion, found.factor, strict=True), agent, counts)
            if witness is None:
                break
            found, best = worst(notion.formula(view, self.problem.view(witness), agent)), sparse(witness)
        return found._replace(about=found.about | {"agent": agent}), best

    def least(self, notion: Notion, claim: Claim) -> tuple[Factor, Counts] | None:
        """The least factor of the notion among allocations that meet the claim, and one that has it.

        Bisects between a factor that is out of reach and the best one found. After each miss it asks for any
        allocation better than that one, and the search that finds none is the last.
        """

        def within(factor: Factor, strict: bool = False) -> Counts | None:
            return next(self.patterns(Claim((Demand(notion, factor, strict), *claim.demands))), None)

        out_of_reach = Fraction(1)
        if (best := within(out_of_reach)) is not None:
            return out_of_reach, best
        if (best := within(Fraction(2))) is None:
            out_of_reach, best = Fraction(2), within(math.inf)
        while best is not None:
            factor, better = self.factor(notion, best), None
            if isinstance(factor, Fraction):
                margin = (factor - out_of_reach) / 4  # Small terms suit the solvers.
                middle = simplest_between(out_of_reach + margin, factor - margin)
                if (better := within(middle)) is None:
                    out_of_reach = middle
            if better is None and (better := within(factor, strict=True)) is None:
                return factor, best
            best = better
        return None

    def _cuts(self, demand: Demand, counts: Counts) -> list[Premise]:
        """Formulas that follow from the demand and that the candidate fails. None if it meets the demand."""
        if isinstance(demand.notion.quantifier, ForAll):
            rivals = self.rivals.beating(demand, counts, _CUTS_FOR_A_CANDIDATE)
            self.beaten_by += [(demand.notion, rival) for rival in rivals]
            return [self._cut_by(demand, rival) for rival in rivals]
        if (found := self.violation(demand, counts)) is None:
            return []
        self.engines.confirm(demand.notion.quantifier is not None, f"an allocation that meets {demand}")
        return [self._cut_for(demand, found[0].about["agent"], counts)]

    def _cut_by(self, demand: Demand, rival: Rival) -> Premise:
        return Premise(premises.withstands(self.problem, demand, self.problem.unknowns, rival), demand, rival)

    def _cut_for(self, demand: Demand, agent: int, counts: Counts) -> Premise:
        """The agent has no witness unless one of the counts that its formula looks at is different."""
        problem, size = self.problem, len(counts)
        if demand.notion in MINIMUM_SHARES:  # Here it must have a lower cost.
            unknown, now = (problem.view(held).own_cost(agent) for held in (problem.unknowns, counts))
            return Premise(unknown < now, demand, agent=agent)
        table, witness = Table(whole=True), [Linear({size + variable: 1}) for variable in range(size)]
        table.add(demand.formula(problem.view(problem.unknowns), problem.view(witness), agent))
        named = {v for node in table.nodes.values() if isinstance(node, Atom) for v, _ in node.terms}
        looked_at = [(problem.unknowns[v], counts[v]) for v in range(size) if v in named]
        differences = [side for unknown, held in looked_at for side in (unknown < held, unknown > held)]
        return Premise(Any(differences), demand, agent=agent)


def plain_first(claim: Claim) -> list[Demand]:
    """The demands, with those that need no second allocation first."""
    return sorted(claim.demands, key=lambda demand: demand.notion.quantifier is not None)


def _terms_needed(problem: Problem, claim: Claim) -> int:
    """Roughly how large the claim's plain formulas will be, so that a hopeless one is refused at once."""
    levels, most = sum(len(set(row)) for row in problem.costs), 0
    for demand in claim.demands:
        form, rows = FORMS.get(demand.notion), problem.n
        if demand.notion is TEFX or (form and form.drop and form.family != "prop"):
            rows = rows + levels // SHARING if demand.factor == 1 else levels
        elif demand.notion in DROPPED:
            rows = levels
        if not demand.notion.quantifier:
            most = max(most, 2 * rows * len(problem.upper))
    return most


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator that lies strictly between two of 0 or more."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
