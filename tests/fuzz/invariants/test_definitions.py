from random import Random

from fuzz.harness.findings import Case
from fuzz.invariants.definitions import plain_mms_factor
from oracle import Oracle


def test_the_plain_mms_factor_is_the_oracles():
    dice = Random(0)
    for _ in range(60):
        n, m = dice.randint(1, 4), dice.randint(1, 7)
        costs, owners = [dice.choices(range(9), k=m) for _ in range(n)], dice.choices(range(n), k=m)
        bundles = [[e for e in range(m) if owners[e] == i] for i in range(n)]
        assert plain_mms_factor(Case(costs), bundles) == Oracle(costs).factor(bundles, "mms").value
