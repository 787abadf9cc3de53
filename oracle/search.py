"""Searching for allocations that meet a claim, on any engine.

An engine proposes a candidate that meets the claim's plain formulas. If a rival beats the candidate, the
rival becomes one more formula, a *cut*, which rules out every allocation that it beats. Every candidate and
every rival is re-checked against the definitions.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Literal, NamedTuple

from oracle.engines import branching, enumerator, symmetry
from oracle.engines.deadline import Deadline
from oracle.engines.model import MAX_TERMS, SHARING, Model
from oracle.engines.trades import Market
from oracle.errors import FalseWitness, TooLarge
from oracle.kernel import statements
from oracle.kernel.formulas import All, Factor, Formula, Worst, is_true, worst
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.statements import Rival
from oracle.notions import NOTIONS, Claim, Demand, Fairness, Notion

Basis = Literal["proof", "exact search", "solver"]
BASES: tuple[Basis, ...] = ("proof", "exact search", "solver")

QUICK_TO_ENUMERATE = 2_000_000
_CUTS_FOR_A_CANDIDATE = 8
_EFFORT_OF_A_TRIAL, _MOST_VARIABLES_FOR_A_TRIAL = 10**8, 130


class Grounds(NamedTuple):
    """What an answer rests on, the engine that ran, and its method in words that can follow "by"."""

    basis: Basis
    engine: str
    method: str


_DEFINITIONS = Grounds("proof", "enumerate", "the definitions, in exact arithmetic")
_ENUMERATION = Grounds("exact search", "enumerate", "exhaustive search in exact arithmetic")
_CASES = Grounds("exact search", "enumerate", "a split into cases in exact arithmetic")


class Search:
    """The searches for one question. `grounds` says what their answers so far rest on."""

    def __init__(self, problem: Problem, engine: str, deadline: Deadline) -> None:
        deadline.check()
        self.problem, self.engine, self.deadline = problem, engine, deadline
        self.grounds = _DEFINITIONS
        self.rivals: list[tuple[Notion, Rival]] = []
        self._trials_left = 2
        self._partitions: dict[tuple[object, ...], Counts] = {}

    def model(self, claim: Claim, also: Iterable[Formula] = ()) -> Model:
        """The claim's plain formulas, and a cut for each rival found so far."""
        problem = self.problem
        if (terms := _terms_needed(problem, claim)) > MAX_TERMS:
            raise TooLarge(
                f"{problem.n:,} agents and {problem.m:,} chores need formulas of {terms:,} terms; "
                f"the limit is {MAX_TERMS:,}"
            )
        efficient = any(demand.notion in (NOTIONS["po"], NOTIONS["fpo"]) for demand in claim.demands)
        model = Model(
            problem, [*statements.candidate(problem, claim), *also], self.deadline, efficient=efficient
        )
        for demand in claim.demands:
            for rival in (rival for notion, rival in self.rivals if notion is demand.notion):
                model.require(statements.withstands(problem, demand, problem.unknowns, rival))
        return model

    def patterns(self, claim: Claim, also: Iterable[Formula] = (), *, once: bool = False) -> Iterator[Counts]:
        """Allocations that meet the claim: one or more of each pattern, or with `once` exactly one."""
        model = self.model(claim, [*also, *_twins_in_order(self.problem, once)])
        return (counts for counts in self._solutions(model, once) if self.survives(model, claim, counts))

    def find(self, claim: Claim, hint: Counts | None = None) -> Counts | None:
        """An allocation that meets the claim. On a large instance, `auto` tries a greedy one first."""
        problem, guesses = self.problem, [] if hint is None else [hint]
        if self.engine == "auto" and not problem.constraints and len(problem.upper) > 60:
            guesses.append(_greedy(problem))
        demands = sorted(claim.demands, key=lambda demand: bool(demand.notion.rivals))
        for guess in guesses:
            if statements.is_feasible(problem, guess) and not any(self.violation(d, guess) for d in demands):
                self._rest_on(_DEFINITIONS._replace(method="checking a first guess in exact arithmetic"))
                return guess
            self.grounds = _DEFINITIONS
        return next(self.patterns(claim), None)

    def survives(self, model: Model, claim: Claim, counts: Counts) -> bool:
        """Whether an engine's candidate meets the claim. If rivals beat it, the model gets their cuts."""
        problem, view = self.problem, self.problem.view(counts)
        if not statements.is_feasible(problem, counts):
            raise FalseWitness(f"{self.grounds.engine} returned a solution that is not an allocation")
        for demand in sorted(claim.demands, key=lambda demand: bool(demand.notion.rivals)):
            if not demand.notion.rivals:
                self._confirm(is_true(demand.formula(view)), f"an allocation that meets {demand}")
            elif rivals := self.beating(demand, counts, _CUTS_FOR_A_CANDIDATE):
                for rival in rivals:
                    self.rivals.append((demand.notion, rival))
                    model.require(statements.withstands(problem, demand, problem.unknowns, rival))
                return False
        return True

    def violation(self, demand: Demand, counts: Counts) -> tuple[Worst, Rival | None] | None:
        """Why the allocation fails the demand, with the rival that shows it. None if it does not fail."""
        views, rival = [self.problem.view(counts)], None
        if not demand.notion.rivals:
            if is_true(demand.formula(*views)):
                return None
        elif not (rivals := self.beating(demand, counts)):
            return None
        else:
            rival = rivals[0]
            views.append(self.problem.view(statements.rival_counts(demand, counts, rival)))
        return worst(demand.notion.formula(*views)), rival

    def factor(self, notion: Notion, counts: Counts) -> Factor:
        """The least factor under which the allocation meets the notion."""
        factor: Factor = Fraction(1)
        while found := self.violation(Demand(notion, factor), counts):
            factor = found[0].factor
            if not notion.rivals:
                break
        return factor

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
                middle = _simple_fraction_between(out_of_reach, factor)
                if (better := within(middle)) is None:
                    out_of_reach = middle
            if better is None and (better := within(factor, strict=True)) is None:
                return factor, best
            best = better
        return None

    def beating(self, demand: Demand, counts: Counts, most: int = 1) -> list[Rival]:
        """Up to `most` rivals that beat the allocation, and none just when it meets the demand."""
        problem, notion = self.problem, demand.notion
        quick: Iterable[Rival] = ()
        if notion in (NOTIONS["po"], NOTIONS["fpo"]) and (self.engine == "auto" or most > 1):
            quick = Market(problem, counts, self.deadline).simple_trades()
        elif notion.rivals == "allocations" and self.engine == "auto" and len(problem.upper) > 60:
            quick = [_sparse(_greedy(problem))]
        found: list[Rival] = []
        for rival in quick:
            if rival not in found and self._beats(demand, counts, rival):
                found.append(rival)
                if len(found) == most:
                    break
        if not found and (better := self._rival(demand, counts)) is not None:
            self._confirm(self._beats(demand, counts, better), f"a rival that disproves {demand}")
            found = [better]
        return found

    def share(
        self, agent: int, weighted: bool, stop_below: Fraction | None = None
    ) -> tuple[Fraction, Counts]:
        """The agent's maximin share, and a partition that has it.

        With `stop_below`, it is enough to find a partition whose hardest bundle is below that, or that there
        is none. The search is on the agent's own row, in which more chores are alike.
        """
        problem = self.problem
        weights = problem.weights if weighted else [1] * problem.n
        own = Problem([problem.matrix[agent]] * problem.n, weights, {}, grouped=True)
        key = (weights[agent], weighted, *problem.matrix[agent])
        partition = self._partitions.get(key) or _greedy(own)
        floor = Fraction(sum(own.matrix[0]) * weights[agent], sum(weights))
        while True:
            hardest = Fraction(max(part.constant for part in statements.parts(own, agent, partition)))
            bound = hardest if stop_below is None else stop_below
            if hardest < bound or bound <= floor:
                break
            even = All(part < bound for part in statements.parts(own, agent, own.unknowns))
            model = Model(own, [statements.feasible(own), even, *_twins_in_order(own, True)], self.deadline)
            if (better := next(self._solutions(model), None)) is None:
                break
            holds = is_true(All(part < bound for part in statements.parts(own, agent, better)))
            self._confirm(holds and statements.is_feasible(own, better), "a more even partition")
            self._partitions[key] = partition = better
        self._rest_on(_ENUMERATION._replace(engine=self.grounds.engine))
        return hardest, problem.counts(symmetry.bundles_of(own, partition))

    def _rival(self, demand: Demand, counts: Counts) -> Rival | None:
        problem, notion = self.problem, demand.notion
        arena = statements.rivals_of(problem, demand)
        if isinstance(notion, Fairness) and isinstance(demand.factor, Fraction) and not demand.strict:
            view = problem.view(counts)
            loads = [(agent, view.own_cost(agent).constant / demand.factor) for agent in view.agents]
            shares = ((load, *self.share(agent, notion.weighted, load)) for agent, load in loads)
            return next((_sparse(partition) for load, share, partition in shares if share < load), None)
        fractional = notion.rivals == "fractional trades"
        if notion is NOTIONS["fpo"] or (notion is NOTIONS["po"] and self.engine == "auto"):
            outcome = Market(problem, counts, self.deadline).rates_or_cycle()
            if isinstance(outcome, list):
                self._confirm(statements.rates_hold(problem, counts, outcome), "rates")
                self._rest_on(self.grounds._replace(basis="proof", method="prices, in exact arithmetic"))
                return None
            if self._beats(demand, counts, outcome):
                return outcome
        model = Model(arena, statements.beats(problem, demand, counts), self.deadline, whole=not fractional)
        if (better := next(self._solutions(model), None)) is None:
            return None
        if notion.rivals in ("allocations", "partitions"):
            return _sparse(better)
        scale = math.lcm(*(amount.denominator for amount in better))
        return _sparse(int((new - old) * scale) for new, old in zip(better, counts, strict=True))

    def _beats(self, demand: Demand, counts: Counts, rival: Rival) -> bool:
        return not is_true(statements.withstands(self.problem, demand, counts, rival))

    def _solutions(self, model: Model, listing: bool = False) -> Iterator[Counts]:
        """The model's solutions, by the engine that suits it. Unless `listing`, some may come twice."""
        problem = model.problem
        if not model.table.whole:
            return self._by(_CASES, _by_cases(model))
        if self.engine == "enumerate" or not problem.m:
            return self._by(_ENUMERATION, enumerator.solutions(model))
        if self.engine != "auto":
            return self._by_solvers(model)
        is_wide = max(max(row) for row in problem.costs) > 10**6
        if symmetry.search_size(problem) <= (symmetry.MAX_SIZE if listing or is_wide else QUICK_TO_ENUMERATE):
            return self._by(_ENUMERATION, enumerator.solutions(model))
        return self._by_a_trial_first(model)

    def _by_a_trial_first(self, model: Model) -> Iterator[Counts]:
        """Pruning often settles a problem that is far too large to list, and sooner than a solver starts."""
        if self._trials_left and len(model.problem.upper) <= _MOST_VARIABLES_FOR_A_TRIAL:
            before = self.grounds
            try:
                yield from self._by(_ENUMERATION, enumerator.solutions(model, _EFFORT_OF_A_TRIAL))
                return
            except enumerator.OutOfEffort:
                self._trials_left -= 1
                self.grounds = before if self.grounds.basis == "proof" else self.grounds
        yield from self._by_solvers(model)

    def _by_solvers(self, model: Model) -> Iterator[Counts]:
        """A floating-point solver's word that no solution is left must be confirmed by another engine."""
        from oracle.engines import ilp, solvers  # Loading the solvers takes longer than most searches.

        name, words = solvers.usable_solver("highs" if self.engine == "auto" else self.engine)
        first = Grounds("proof", name, f"integer programming with {words}")
        yield from self._by(first, ilp.solutions(model, name))
        if solvers.cbc_starts():
            other = "highs" if name == "cbc" else "cbc"
            second, by_whom = ilp.solutions(model, other), solvers.SOLVER_NAMES[other]
        else:
            second, by_whom = _by_cases(model), _CASES.method
        yield from self._by(Grounds("solver", name, f"{first.method}, confirmed by {by_whom}"), second)

    def _by(self, grounds: Grounds, solutions: Iterator[Counts]) -> Iterator[Counts]:
        """A solution proves itself. Only the end of the solutions rests on the engine's word."""
        self._rest_on(grounds._replace(basis="proof"))
        yield from solutions
        self._rest_on(grounds)

    def _rest_on(self, grounds: Grounds) -> None:
        """An answer is as strong as its weakest part."""
        if BASES.index(grounds.basis) > BASES.index(self.grounds.basis) or self.grounds is _DEFINITIONS:
            self.grounds = grounds

    def _confirm(self, holds: bool, what: str) -> None:
        if not holds:
            raise FalseWitness(f"{self.grounds.engine} returned {what}, but it fails the exact check")


def _terms_needed(problem: Problem, claim: Claim) -> int:
    """Roughly how large the claim's plain formulas will be, so that a hopeless one is refused at once."""
    levels, most = sum(len(set(row)) for row in problem.costs), 0
    for demand in claim.demands:
        notion, rows = demand.notion, problem.n
        if isinstance(notion, Fairness) and notion.drop and notion.family != "prop":
            rows = rows + levels // SHARING if demand.factor == 1 else levels
        most = max(most, 0 if notion.rivals else 2 * rows * len(problem.upper))
    return most


def _by_cases(model: Model) -> Iterator[Counts]:
    return branching.Branching(model).solutions()


def _twins_in_order(problem: Problem, strict: bool) -> list[Formula]:
    return symmetry.in_order(problem, symmetry.twin_order(problem, strict=strict))


def _sparse(amounts: Iterable[int]) -> Rival:
    return {variable: amount for variable, amount in enumerate(amounts) if amount}


def _greedy(problem: Problem) -> Counts:
    """Each chore, from the dearest, goes to the agent whom it leaves with the least cost per weight."""
    width, counts, loads = len(problem.kinds), [0] * len(problem.upper), [0] * problem.n
    common = math.lcm(*problem.weights)
    scales = [common // weight for weight in problem.weights]
    for kind in symmetry.dearest_first(problem):
        column = [row[kind] * scale for row, scale in zip(problem.costs, scales, strict=True)]
        for _ in problem.kinds[kind]:
            load, lightest = min((load + column[j], j) for j, load in enumerate(loads))
            loads[lightest] = load
            counts[lightest * width + kind] += 1
    return counts


def _simple_fraction_between(low: Fraction, high: Fraction) -> Fraction:
    """A fraction in the middle half of the interval whose terms are small, which suits the solvers."""
    middle = (low + high) / 2
    return middle.limit_denominator(math.ceil(2 / (high - low)))
