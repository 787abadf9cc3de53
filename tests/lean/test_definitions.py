"""Lean's definitions were written apart from ours, so they check each other."""

from fractions import Fraction
from random import Random

import pytest

import bichores
import oracle
from bichores.explain.lean.definitions import name_of, proposition
from oracle.notions import NOTIONS, Demand, fairness
from tests.lean.running import all_definitions, run_lean

NAMES = [notion.name for notion in fairness.FORMS] + ["ef2", "ef3", "tefx", "pmms", "balanced", "po"]

# To evaluate a definition, Lean has to be told how to go through all allocations.
DECIDING = """
def allocations (n : Nat) : (m : Nat) → List (Allocation n m)
  | 0 => [Fin.elim0]
  | m + 1 => (allocations n m).flatMap fun Y => (List.finRange n).map fun i => Fin.cases i Y
theorem mem_allocations {n m : Nat} (X : Allocation n m) : X ∈ allocations n m := by
  induction m with
  | zero => exact List.mem_singleton.2 (funext (·.elim0))
  | succ m ih =>
    simp only [allocations, List.mem_flatMap, List.mem_map]
    exact ⟨_, ih (X ·.succ), X 0, List.mem_finRange _, funext (Fin.cases rfl fun _ => rfl)⟩
instance {n m : Nat} (p : Allocation n m → Prop) [DecidablePred p] : Decidable (∀ X, p X) :=
  decidable_of_iff (∀ X ∈ allocations n m, p X) (by simp [mem_allocations])
instance {n m : Nat} (p : Allocation n m → Prop) [DecidablePred p] : Decidable (∃ X, p X) :=
  decidable_of_iff (∃ X ∈ allocations n m, p X) (by simp [mem_allocations])
instance upTo {m : Nat} {ok : List (Fin m) → Prop} [DecidablePred ok] : ∀ k B, Decidable (UpTo ok k B)
  | 0, B => inferInstanceAs (Decidable (ok B))
  | k + 1, B =>
    have := upTo (ok := ok) k
    inferInstanceAs (Decidable (B = [] ∨ ∃ e ∈ B, UpTo ok k (B.erase e)))
"""
DEMANDS = [Demand(NOTIONS[name]) for name in NAMES]
DEMANDS += [Demand(demand.notion, Fraction(3, 2)) for demand in DEMANDS if demand.notion.has_factor]


def drawn(random):
    """A tiny instance with zeros, ties, twins and weights, and an allocation that may leave bundles empty."""
    n = random.choice([1, 2, 2, 2, 3, 3, 3, 3])
    m = random.randint(1, 8 - n)
    values = random.choice([[0, 1], [1, 3], [0, 1, 2], [0, 2, 3, 5, 8], [1, 2, 10**9], range(1, 20)])
    costs = [random.choices(values, k=m) for _ in range(n)]
    if random.random() < 0.3:
        costs[-1] = list(costs[0])
    owners = random.choices(range(n), k=m)
    bundles = [[e for e in range(m) if owners[e] == i] for i in range(n)]
    return costs, random.choices([1, 1, 2, 3], k=n), bundles


CASES = [drawn(Random(seed)) for seed in range(300)]


@pytest.fixture(scope="module")
def by_lean():
    """For each case, whether it meets each demand."""
    tests = (
        f"@decide ({proposition(demand, 'X')}) (by unfold {name_of(demand.notion)}; infer_instance)"
        for demand in DEMANDS
    )
    lines = [
        all_definitions(),
        DECIDING,
        "def judged (n m : Nat) [NeZero n] (costs : List (List Nat)) (weights owners : List Nat) : String :=",
        "  let c (i : Fin n) (e : Fin m) : Rat := ((costs.getD i []).getD e 0 : Nat)",
        "  let w (i : Fin n) : Rat := (weights.getD i 0 : Nat)",
        "  let X : Allocation n m := fun e => Fin.ofNat n (owners.getD e 0)",
        f"  String.join ([{', '.join(tests)}].map (toString ·.toNat))",
    ]
    for costs, weights, bundles in CASES:
        owners = [next(i for i, bundle in enumerate(bundles) if e in bundle) for e in range(len(costs[0]))]
        lines.append(f"#eval judged {len(costs)} {len(owners)} {costs} {weights} {owners}")
    ran = run_lean("\n".join(lines))
    assert ran.returncode == 0, ran.stdout[:3000]
    return [[digit == "1" for digit in line.strip('"')] for line in ran.stdout.splitlines()]


def test_every_definition_agrees_with_check(by_lean):
    for (costs, weights, bundles), verdicts in zip(CASES, by_lean, strict=True):
        report = bichores.check(costs, bundles, weights)
        for demand, verdict in zip(DEMANDS, verdicts, strict=True):
            assert report.holds(str(demand)) is verdict, (str(demand), costs, weights, bundles)


def test_the_cases_tell_all_the_demands_apart(by_lean):
    columns = set(zip(*by_lean, strict=True))
    assert len(columns) == len(DEMANDS)
    assert all(set(column) == {True, False} for column in columns)
    assert any([] in bundles for _, _, bundles in CASES)


@pytest.mark.parametrize(
    ("name", "table", "key", "fault"),
    [
        ("efx", fairness.DROPS, "x", fairness.without_any_that_costs),
        ("prop1", fairness.DROPS, "1", fairness.without_any),
        ("eq1", fairness.FAMILIES, "eq", fairness.envy),
        ("wef", fairness.FAMILIES, "ef", lambda p, i, w: fairness.envy(p, i, w[::-1])),
    ],
)
def test_a_fault_planted_in_our_definition_shows_up(by_lean, monkeypatch, name, table, key, fault):
    def ours():
        return [not oracle.Oracle(costs, weights=w).check(bundles, name) for costs, w, bundles in CASES]

    theirs = [verdicts[NAMES.index(name)] for verdicts in by_lean]
    assert ours() == theirs
    monkeypatch.setitem(table, key, fault)
    assert ours() != theirs
