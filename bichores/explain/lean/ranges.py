"""The theorem of a certificate about all costs.

The lemmas that the certificate relies on are not taken over. Each size is refuted afresh by the engine that
writes proofs. Lean follows its split into cases, and closes each case with its own tactic `grind`.
"""

from itertools import count, pairwise, product

from bichores.explain.lean.definitions import conjunction, name_of, unstatable
from bichores.explain.lean.theorem import Theorem
from bichores.model.exact import quoted
from oracle.domains import Domain
from oracle.engines.branching import Branching
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.errors import FalseWitness, TooLarge
from oracle.kernel.costs import RENAMING
from oracle.kernel.formulas import All, Formula, Linear, Not
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Atom, Table
from oracle.kernel.ranges import Always, Shape, meets

MOST_ALLOCATIONS, MOST_COMPARED, MOST_CASES = 1_024, 32, 1_000
_SECONDS_FOR_A_SIZE = 120
_DOMAINS = {
    "any": "(∀ i e, 0 ≤ c i e)",
    "positive": "(∀ i e, 0 < c i e)",
    "ordered": "(∀ i e f, e < f → c i f ≤ c i e)",
    "identical": "(∀ i j e, c i e = c j e)",
    "restricted": "(∀ i j e, c i e = 0 ∨ c j e = 0 ∨ c i e = c j e)",
}
_GRIND = "grind +splitImp (splits := 200)"


def range_theorem(always: Always) -> Theorem:
    """The conjecture for all rational costs of the domain, size by size."""
    assert isinstance(always.domain, Domain)
    domains = dict.fromkeys(["any", *(part.name for part in always.domain.parts or [always.domain])])
    refused = [f"the domain {quoted(name)}" for name in domains if name not in _DOMAINS]
    refused += ["a limit on types"] * always.limits_types
    refused += [str(one) for one in always.demands if name_of(one.notion) == "EFk" or one.strict]
    if refused:
        raise unstatable(f"{refused[0]} for all costs")
    compares = always.conjecture.premise or any(demand.notion.quantifier for demand in always.demands)
    if always.agents[-1] ** always.chores[-1] > (most := MOST_COMPARED if compares else MOST_ALLOCATIONS):
        raise TooLarge(f"for this conjecture, Lean is given sizes of at most {most:,} allocations")
    theorem, domain = Theorem(), " ∧ ".join(_DOMAINS[name] for name in domains)
    if always.conjecture.weighted:
        weights = f"({list(always.weights)}.getD i 0 : Nat)" if always.weights else "1"
        theorem.data.append(f"def w {{n : Nat}} (i : Fin n) : Rat := {weights}")
    theorem.libraries.add("AllCosts")
    for n, m in product(always.agents, always.chores):
        _Size(theorem, always, n, m).state(domain)
    return theorem


class _Size:
    """The part of the theorem that is about n agents and m chores."""

    def __init__(self, theorem: Theorem, always: Always, n: int, m: int) -> None:
        self._theorem, self._always, self._n, self._m = theorem, always, n, m
        self._shape = Shape(tuple(range(n)), (1,) * m, always.weights or (1,) * n)
        self._costs = f"c : Fin {n} → Fin {m} → Rat"

    def state(self, domain: str) -> None:
        n, m, shape = self._n, self._m, self._shape
        premise, claim = self._always.conjecture
        premise, claim = premise and premise.for_agents(n), claim.for_agents(n)
        costs = [[shape.cost(i, e) for e in range(m)] for i in range(n)]
        known = [self._always.domain.formula(costs, (Linear({v: 1}) for v in count(n * m)))]
        order, ordering = f"Order.given {m}", "∀ k, r.π k = k"
        if RENAMING in self._always.domain.lemmas:
            order, ordering = "Order.sorted (c 0)", "∀ k l, k < l → c 0 (r.π k) ≤ c 0 (r.π l)"
            known += [cheaper <= dearer for cheaper, dearer in pairwise(costs[0])]
        setting = (f"({domain}) ∧ {ordering}", "⟨domain, order⟩", All(known))
        failures, cases = [], []
        for owners in product(range(n), repeat=m):
            counts = [int(owner == i) for i in range(n) for owner in owners]
            allocation = f"(r.allocation (n := {n}) {list(owners)})"
            failure, fails = f"¬ ({conjunction(claim, allocation)})", Not(meets(shape, claim, counts))
            failures.append((failure, "(no _)", fails))
            if premise:
                given = conjunction(premise, allocation), "given", meets(shape, premise, counts)
                refuted = self._refuted([setting, given, (failure, "no", fails)])
                cases.append(f"fun given => Classical.byContradiction fun no => {refuted}")
        if premise:
            subject, ending = f"∀ X, {conjunction(premise, 'X')} →", f"r.all.2 ⟨{', '.join(cases)}, trivial⟩"
        else:
            subject, ending = "∃ X,", "Classical.byContradiction fun no =>\n  have no := not_exists.1 no\n  "
            ending += self._refuted([setting, *failures])
        said = f"∀ {self._costs}, {domain} → {subject} {conjunction(claim, 'X')}"
        self._theorem.state(said, f" fun c domain =>\n  have ⟨r, order⟩ := {order}\n  {ending}", is_open=True)

    def _refuted(self, facts: list[tuple[str, str, Formula]]) -> str:
        """A proof of False. Each fact is a proposition, its proof, and the formula that it comes to."""
        problem = Problem([[1] * self._m] * self._n, self._shape.weights)
        model = Model(problem, [formula for *_, formula in facts], Deadline(_SECONDS_FOR_A_SIZE), whole=False)
        engine = Branching(model)
        for costs in engine.solutions():
            raise FalseWitness(f"the conjecture fails for the costs {costs}")
        steps = [step for step in engine.steps if step[0] in ("suppose", "close")]
        if len(steps) >= 2 * MOST_CASES:
            raise TooLarge(f"a proof in Lean for all costs may have {MOST_CASES:,} cases")
        bound = f"({self._costs}) (r : Order {self._m}) (nonnegative : {_DOMAINS['any']})"
        hypotheses, proofs = "", []
        for root, (said, proof, _) in dict(zip(model.roots, facts, strict=True)).items():
            if root in engine.premises:
                text = self._text(model.table, root)
                unfolding = self._unfolding() if "allocation" in said else ""
                lemma = f"{bound} (h : {said}) :\n    {text} := by\n  {unfolding}{_GRIND}"
                proofs.append(f"({self._theorem.declare('theorem', lemma)} c r (by grind only) {proof})")
                hypotheses += f"\n    (_ : {text})"
        lines = [f"{bound}{hypotheses} : False := by"]
        for rule, *formulas in [*steps, ("close",)]:
            lines.append(f"by_cases {self._text(model.table, formulas[0])}" if rule == "suppose" else _GRIND)
        name = self._theorem.declare("theorem", "\n  ".join(lines))
        return f"{name} c r (by grind only) {' '.join(proofs)}"

    def _unfolding(self) -> str:
        """The tactics that write the definitions in `h` out."""
        names = dict.fromkeys(name_of(demand.notion) for demand in self._always.demands)
        lists = [f"show List.finRange {k} = {list(range(k))} from rfl" for k in sorted({2, self._n, self._m})]
        weights = ["w"] * self._always.conjecture.weighted
        return (
            f"try simp only [{', '.join(names)}, not_exists,\n"
            "    r.all, r.written, r.total, r.size, r.empty, r.every, r.some] at h\n"
            "  simp +decide [List.filter_cons, allAgents, someAgent, Each, owners, Order.held, r.owner,\n"
            f"    cost, {', '.join(lists + weights)}] at h <;>\n  "
        )

    def _text(self, table: Table, formula: int) -> str:
        """A formula and its negation share their inequalities, so that Lean sees how they are related."""
        node = table.nodes[formula]
        if not isinstance(node, Atom):
            parts = [self._text(table, part) for part in node.parts]
            return f"({(' ∨ ' if node.least == 1 else ' ∧ ').join(parts)})" if parts else str(not node.least)
        if node.strict:
            return f"¬ {self._text(table, -formula)}"
        terms = [(a, f"{abs(a)} * c {v // self._m} (r.π {v % self._m})") for v, a in node.terms]
        left, right = (" + ".join(term for a, term in terms if a * sign > 0) or "0" for sign in (1, -1))
        return f"{left} ≤ {right}"
