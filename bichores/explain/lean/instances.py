"""The theorem of a certificate about one instance."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import permutations

from bichores.errors import InputError
from bichores.explain.lean.cases import OpenCase, Refutation, Setting
from bichores.explain.lean.definitions import conjunction, form_of, name_of, proposition, unstatable
from bichores.explain.lean.reasons import Objection, over_budget, owners_of
from bichores.explain.lean.theorem import BY_KERNEL, Theorem
from bichores.model.exact import quoted
from bichores.model.names import listing
from oracle.certificates.reading import Statement
from oracle.errors import FalseWitness, Rejected, TooLarge
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Allocation, Problem
from oracle.notions import NOTIONS, Claim, Demand
from oracle.rules import RULES

MOST_AGENTS, MOST_CHORES = 12, 60  # At 20 x 100, Lean needs over 5 GB for a certificate of `solve`.


class InstanceTheorem(Theorem):
    """Every statement about an instance and its allocation, as one conjunction."""

    def __init__(self, problem: Problem, bundles: Allocation, statements: Iterable[Statement]) -> None:
        super().__init__()
        if binding := [row.rule for row in problem.rows if row.agent is not None or row.least != 1]:
            rules = listing(RULES[rule].title for rule in dict.fromkeys(binding))
            raise unstatable(f"the certificate's {rules}")
        parts = {_said(part): part for statement in statements for part in _parts(statement)}
        if problem.n > MOST_AGENTS or problem.m > MOST_CHORES:
            raise TooLarge(f"a theorem in Lean may have {MOST_AGENTS} agents and {MOST_CHORES} chores")
        self._problem, self._bundles = problem, bundles
        self._costs = [list(map(int, row)) for row in problem.matrix]
        self._own = [sum(row[e] for e in bundle) for row, bundle in zip(self._costs, bundles, strict=False)]
        self._define(any(demand.notion.weighted for part in parts.values() for demand in part.claim.demands))
        for said, statement in parts.items():
            try:
                proof = self._proof(statement)
            except Rejected as reason:
                error = FalseWitness if statement.proved else InputError
                raise error(f"The claim {quoted(statement.name)} is false: {reason}.") from None
            self.state(said, f"\n  {proof}", is_open="∃" in said and len(parts) > 1)

    def _define(self, is_weighted: bool) -> None:
        """Names stand only in line comments, and in ASCII, so none can end a comment or a line."""
        problem, n, m = self._problem, self._problem.n, self._problem.m
        self.data.append(
            f"-- A row for each agent, counted from 0: {list(problem.agents)!a}.\n"
            f"-- A column for each chore: {list(problem.chores)!a}.\n"
            + (f"-- The costs are in multiples of {problem.unit}.\n" if problem.unit != 1 else "")
            + f"def costs : List (List Nat) := {self._costs}\n"
            f"def c (i : Fin {n}) (e : Fin {m}) : Rat := ((costs.getD i []).getD e 0 : Nat)"
        )
        if is_weighted:
            self.data.append(f"def w (i : Fin {n}) : Rat := ({list(problem.weights)}.getD i 0 : Nat)")
        if self._bundles:
            owner = f"fun e => {owners_of(self._bundles)}.getD e 0"
            self.data.append(f"/-- Who gets each chore. -/\ndef X : Allocation {n} {m} := {owner}")
        self.lines.append(f"def C (i : Fin {n}) (e : Fin {m}) : Nat := (costs.getD i []).getD e 0")

    def _proof(self, statement: Statement) -> str:
        problem, demands, reasons = self._problem, statement.claim.demands, []
        if statement.kind == "meets":
            return self._meets(demands[0], statement.evidence)
        is_weighted = any(demand.notion.weighted for demand in demands)
        setting = Setting(self, self._costs, problem.weights if is_weighted else [1] * problem.n, "C")
        meets = conjunction(statement.claim, "Y")
        quality = self.declare("def", f"(Y : Allocation {problem.n} {problem.m}) : Prop := {meets}")
        # The notions that need a second allocation take longest to refute, so they come last.
        for at, demand in sorted(enumerate(demands), key=lambda pair: bool(pair[1].notion.quantifier)):
            if proposition(demand, "Y") != "True":
                hypothesis = "h" + ".2" * at + ".1" * (at + 1 < len(demands))
                reasons.append(Objection(setting, demand, quality, hypothesis))
        if statement.kind == "none":
            return Refutation(setting, reasons, quality).proof
        case = OpenCase(tuple(tuple(setting.kind[e] for e in bundle) for bundle in self._bundles), ())
        for found in filter(None, (reason(case) for reason in reasons)):
            return f"({found}).fails X {BY_KERNEL}"
        raise Rejected("the allocation meets it")

    def _meets(self, demand: Demand, evidence: object) -> str:
        family, _, weighted = form_of(demand.notion)
        if demand.strict:
            # A load over a bound is a fraction whose terms are at most `most`, so this factor is as good.
            most = sum(map(sum, self._costs)) * sum(self._problem.weights) + 1
            bound = Fraction(most) if demand.bound == math.inf else Fraction(demand.bound)
            lower = max(Fraction(1), bound - Fraction(1, bound.denominator * most))
            checks = [BY_KERNEL] * (1 if demand.bound == math.inf else 2)
            return f"⟨{lower}, {', '.join(checks)}, {self._meets(Demand(demand.notion, lower), evidence)}⟩"
        if demand.bound == math.inf:
            return "trivial"
        if family not in ("po", "mms", "pmms"):
            if name_of(demand.notion) == "EFk":
                self.libraries.add("Fairness")
            return f"by unfold {name_of(demand.notion)}; decide +kernel"
        self.libraries.add("Budgets")
        n, factor = self._problem.n, Fraction(demand.bound)
        if family == "po":
            return self._undominated(evidence)
        if family == "mms":
            w = list(self._problem.weights) if weighted else [1] * n
            budgets = ([math.ceil(self._own[i] * x / factor / w[i]) for x in w] for i in range(n))
            shares = [self._share(self._costs[i], f"C {i} e", own) for i, own in enumerate(budgets)]
            arguments = f"{str(weighted).lower()} ({factor}) C ({w}.getD · 0) X [{', '.join(shares)}]"
            return f"meetsMaximin {arguments} {BY_KERNEL}"
        owners, shares = owners_of(self._bundles), []
        for i, j in permutations(range(n), 2):
            row = [cost * (owner in (i, j)) for cost, owner in zip(self._costs[i], owners, strict=True)]
            term = f"if X e = {i} ∨ X e = {j} then C {i} e else 0"
            shares.append(self._share(row, term, [math.ceil(self._own[i] / factor)] * 2))
        return f"meetsPairwise ({factor}) C X [{', '.join(shares)}] {BY_KERNEL}"

    def _share(self, row: list[int], term: str, budgets: list[int]) -> str:
        setting = Setting(self, [row] * len(budgets), budgets, f"fun _ e => {term}")
        return f"⟨{_not_within(setting, sum(max(0, budget - 1) for budget in budgets) + 1)}⟩"

    def _undominated(self, evidence: object) -> str:
        """With prices, each chore is with an agent whose scaled cost is the least, so one case is enough."""
        scales = [1] * self._problem.n
        if isinstance(evidence, Equilibrium):
            common = math.lcm(*(rate.numerator for rate in evidence.rates))
            scales = [int(common / rate) for rate in evidence.rates]
        costs = [[scale * cost for cost in row] for scale, row in zip(scales, self._costs, strict=True)]
        spent = [scale * cost for scale, cost in zip(scales, self._own, strict=True)]
        setting = Setting(self, costs, [cost + 1 for cost in spent], f"fun i e => {scales}.getD i 0 * C i e")
        return f"undominated {_not_within(setting, sum(spent))} C ({scales}.getD · 0) X {BY_KERNEL}"


def _not_within(setting: Setting, limit: int) -> str:
    """That no allocation keeps below the setting's weights as budgets, and below the limit in all."""
    reasons = [partial(over_budget, setting, limit)]
    return Refutation(setting, reasons, f"(Within {setting.name} {limit})").proof


def _parts(statement: Statement) -> Iterator[Statement]:
    """The statement as ones of the kinds "meets", "fails" and "none"."""
    if statement.kind in ("shares", "conflicts"):
        raise unstatable(f"the claim {statement.name}")
    if statement.kind == "factor" or statement.name == "least_factor":
        exact = Demand(NOTIONS["efx"], statement.claim.demands[0].bound)
        if exact.bound != math.inf:
            yield replace(statement, kind="meets", claim=Claim.of(exact))
        if exact.bound != 1:
            yield replace(statement, kind="fails", claim=Claim.of(replace(exact, strict=True)))
    if statement.kind != "factor":
        yield statement


def _said(statement: Statement) -> str:
    if statement.kind == "none":
        return f"¬ ∃ Y, {conjunction(statement.claim, 'Y')}"
    said = conjunction(statement.claim, "X")
    return said if statement.kind == "meets" else f"¬ ({said})"
