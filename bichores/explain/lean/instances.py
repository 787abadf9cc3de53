"""The theorem of a certificate about one instance."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import permutations

from bichores.errors import InputError
from bichores.explain.lean.cases import Case, Reason, Refutation, Setting
from bichores.explain.lean.definitions import Theorem, conjunction, form_of, name_of, proposition
from bichores.explain.lean.reasons import Objection, over_budget, owners_of
from bichores.model.exact import quoted
from bichores.model.names import listing
from oracle.certificates.reading import Certificate, Statement
from oracle.errors import FalseWitness, Rejected, TooLarge
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Problem
from oracle.notions import NOTIONS, Claim, Demand
from oracle.rules import RULES

MOST_AGENTS, MOST_CHORES = 12, 60  # At 20 x 100, Lean needs over 5 GB for a certificate of `solve`.
_BY_KERNEL = "(by decide +kernel)"


def instance_theorem(certificate: Certificate) -> Theorem:
    """Every statement of the certificate, as one conjunction."""
    problem = certificate.problem
    assert problem is not None
    if binding := [row.rule for row in problem.rows if row.agent is not None or row.least != 1]:
        rules = listing([RULES[rule].title for rule in dict.fromkeys(binding)])
        raise InputError(f"A theorem in Lean cannot state the certificate's {rules}. Use --format python.")
    statements = {_said(part): part for statement in certificate.statements for part in _parts(statement)}
    if problem.n > MOST_AGENTS or problem.m > MOST_CHORES:
        raise TooLarge(f"a theorem in Lean may have {MOST_AGENTS} agents and {MOST_CHORES} chores")
    writer = _Writer(problem, certificate.bundles or [])
    for number, (said, statement) in enumerate(statements.items()):
        try:
            proof = writer.proof(statement)
        except Rejected as reason:
            error = FalseWitness if statement.proved else InputError
            raise error(f"The claim {quoted(statement.name)} is false: {reason}.") from None
        writer.lines.append(f"theorem part{number} : {said} :=\n  {proof}")
    whole = ", ".join(f"part{number}" for number in range(len(statements)))
    writer.lines.append(f"theorem whole : Statement := {f'⟨{whole}⟩' if len(statements) > 1 else whole}")
    is_weighted = any(demand.notion.weighted for one in statements.values() for demand in one.claim.demands)
    said = " ∧\n  ".join(f"({said})" if len(statements) > 1 and "∃" in said else said for said in statements)
    paragraphs = [*_data(certificate, problem, is_weighted), f"def Statement : Prop :=\n  {said}"]
    libraries = ["Search", "Factors", *writer.libraries] if writer.libraries else []
    return Theorem("\n\n".join(paragraphs), libraries, "\n".join(writer.lines))


def _parts(statement: Statement) -> Iterator[Statement]:
    """The statement as ones of the kinds "meets", "fails" and "none"."""
    if statement.kind in ("shares", "conflicts"):
        raise InputError(f"A theorem in Lean cannot state the claim {statement.name}. Use --format python.")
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


def _data(certificate: Certificate, problem: Problem, is_weighted: bool) -> Iterator[str]:
    """Names stand only in line comments, and in ASCII, so none can end a comment or a line."""
    n, m = problem.n, problem.m
    yield (
        f"-- A row for each agent, counted from 0: {list(problem.agents)!a}.\n"
        f"-- A column for each chore: {list(problem.chores)!a}.\n"
        + (f"-- The costs are in multiples of {problem.unit}.\n" if problem.unit != 1 else "")
        + f"def costs : List (List Nat) := {[list(map(int, row)) for row in problem.matrix]}\n"
        f"def c (i : Fin {n}) (e : Fin {m}) : Rat := ((costs.getD i []).getD e 0 : Nat)"
    )
    if is_weighted:
        yield f"def w (i : Fin {n}) : Rat := ({list(problem.weights)}.getD i 0 : Nat)"
    if certificate.bundles:
        owners = owners_of(certificate.bundles)
        yield f"/-- Who gets each chore. -/\ndef X : Allocation {n} {m} := fun e => {owners}.getD e 0"


class _Writer:
    """The proofs of an instance's statements, with the `lines` and `libraries` that they need."""

    def __init__(self, problem: Problem, bundles: list[list[int]]) -> None:
        self._problem, self._bundles = problem, bundles
        self._costs = [list(map(int, row)) for row in problem.matrix]
        self._own = [sum(row[e] for e in bundle) for row, bundle in zip(self._costs, bundles, strict=False)]
        self.libraries: list[str] = []
        self.lines = [
            f"def C (i : Fin {problem.n}) (e : Fin {problem.m}) : Nat := (costs.getD i []).getD e 0"
        ]

    def proof(self, statement: Statement) -> str:
        """A Lean term that proves the statement."""
        if statement.kind == "meets":
            return self._meets(statement.claim.demands[0], statement.evidence)
        demands = statement.claim.demands
        is_weighted = any(demand.notion.weighted for demand in demands)
        setting = Setting(self._costs, self._problem.weights if is_weighted else [1] * self._problem.n)
        name, reasons = self._declared(setting, "C"), list[Reason]()
        allocations = f"Allocation {self._problem.n} {self._problem.m}"
        self.lines.append(f"def {name}Q (Y : {allocations}) : Prop := {conjunction(statement.claim, 'Y')}")
        # The notions that need a second allocation take longest to refute, so they come last.
        for at, demand in sorted(enumerate(demands), key=lambda pair: bool(pair[1].notion.quantifier)):
            if proposition(demand, "Y") != "True":
                objection = Objection(setting, demand, "h" + ".2" * at + ".1" * (at + 1 < len(demands)))
                rule = objection.rule.replace(" ", f" (S := {name}) (Q := {name}Q) ", 1)
                self.libraries.append(objection.library)
                self.lines.append(f"def {name}rule{at} := {rule}")
                reasons.append(partial(_applied, f"{name}rule{at}", objection))
        if statement.kind == "none":
            return self._refuted(Refutation(setting, reasons, name, f"{name}Q"))
        case = Case(tuple(tuple(setting.kind[e] for e in bundle) for bundle in self._bundles), ())
        for found in filter(None, (reason(case) for reason in reasons)):
            return f"({found}).fails X {_BY_KERNEL}"
        raise Rejected("the allocation meets it")

    def _meets(self, demand: Demand, evidence: object) -> str:
        family, _, weighted = form_of(demand.notion)
        if demand.strict:
            # A load over a bound is a fraction whose terms are at most `most`, so this factor is as good.
            most = sum(map(sum, self._costs)) * sum(self._problem.weights) + 1
            bound = Fraction(most) if demand.bound == math.inf else Fraction(demand.bound)
            lower = max(Fraction(1), bound - Fraction(1, bound.denominator * most))
            checks = [_BY_KERNEL] * (1 if demand.bound == math.inf else 2)
            return f"⟨{lower}, {', '.join(checks)}, {self._meets(Demand(demand.notion, lower), evidence)}⟩"
        if demand.bound == math.inf:
            return "trivial"
        if family == "po":
            return self._undominated(evidence)
        if family not in ("mms", "pmms"):
            self.libraries += ["Fairness"] * (name_of(demand.notion) == "EFk")
            return f"by unfold {name_of(demand.notion)}; decide +kernel"
        n, factor = self._problem.n, Fraction(demand.bound)
        if family == "mms":
            w = list(self._problem.weights) if weighted else [1] * n
            budgets = ([math.ceil(self._own[i] * x / factor / w[i]) for x in w] for i in range(n))
            shares = [self._share(self._costs[i], f"C {i} e", own) for i, own in enumerate(budgets)]
            arguments = f"{str(weighted).lower()} ({factor}) C ({w}.getD · 0) X [{', '.join(shares)}]"
            return f"meetsMaximin {arguments} {_BY_KERNEL}"
        owners, shares = owners_of(self._bundles), []
        for i, j in permutations(range(n), 2):
            row = [cost * (owner in (i, j)) for cost, owner in zip(self._costs[i], owners, strict=True)]
            term = f"if X e = {i} ∨ X e = {j} then C {i} e else 0"
            shares.append(self._share(row, term, [math.ceil(self._own[i] / factor)] * 2))
        self.libraries.append("Budgets")
        return f"meetsPairwise ({factor}) C X [{', '.join(shares)}] {_BY_KERNEL}"

    def _share(self, row: list[int], term: str, budgets: list[int]) -> str:
        limit = sum(max(0, budget - 1) for budget in budgets) + 1
        return f"⟨{self._not_within([row] * len(budgets), f'fun _ e => {term}', budgets, limit)}⟩"

    def _undominated(self, evidence: object) -> str:
        """With prices, each chore is with an agent whose scaled cost is the least, so one case is enough."""
        scales = [1] * self._problem.n
        if isinstance(evidence, Equilibrium):
            common = math.lcm(*(rate.numerator for rate in evidence.rates))
            scales = [int(common / rate) for rate in evidence.rates]
        costs = [[scale * cost for cost in row] for scale, row in zip(scales, self._costs, strict=True)]
        spent = [scale * cost for scale, cost in zip(scales, self._own, strict=True)]
        term = f"fun i e => {scales}.getD i 0 * C i e"
        none = self._not_within(costs, term, [cost + 1 for cost in spent], sum(spent))
        return f"undominated {none} C ({scales}.getD · 0) X {_BY_KERNEL}"

    def _not_within(self, costs: Sequence[Sequence[int]], term: str, budgets: list[int], limit: int) -> str:
        self.libraries.append("Budgets")
        name = self._declared(setting := Setting(costs, budgets), term)
        reasons = [partial(over_budget, setting, limit)]
        return self._refuted(Refutation(setting, reasons, name, f"(Within {name} {limit})"))

    def _declared(self, setting: Setting, costs: str) -> str:
        name = f"S{len(self.lines)}"
        self.lines.append(setting.in_lean(name, costs))
        return name

    def _refuted(self, refutation: Refutation) -> str:
        self.lines += refutation.lines
        return refutation.proof


def _applied(rule: str, objection: Objection, case: Case) -> str | None:
    arguments = objection(case)
    return None if arguments is None else f"{rule} {arguments}"
