import json
import random
from itertools import combinations, product

import pandas as pd
import pytest

from bichores import InputError, Instance, solve, verify
from bichores.model.allocation import broken_constraints

COSTS = {
    "Ana": {"Bins": 1, "Oven": 5, "Lawn": 2, "Dog": 4},
    "Bo": {"Bins": 3, "Oven": 1, "Lawn": 4, "Dog": 2},
}


def kept(bundles, earlier):
    return sum(len({*new} & {*old}) for new, old in zip(bundles, earlier, strict=True))


def test_as_many_assignments_stay_as_the_rules_allow():
    dice, bases = random.Random(0), set()
    for _ in range(40):
        rules = dice.choice([{"max_load": 3}, {"apart": [[0, 1]]}, {"hours": [1, 2, 3, 4], "max_hours": 7}])
        costs = [dice.choices([0, 1, 7, 2**70], k=4) for _ in range(3)]
        instance = Instance(costs, copies=[2, 1, 1, 2], conflicts=[(0, dice.randrange(4))], **rules)
        earlier = [dice.sample(range(4), dice.randint(1, 4)) for _ in range(3)]
        holders = product(*(combinations(range(3), count) for count in instance.copies))
        plans = [[[e for e in range(4) if i in chosen[e]] for i in range(3)] for chosen in holders]
        result = solve(instance, previous=earlier)
        most = max(kept(plan, earlier) for plan in plans if not broken_constraints(instance, plan))
        assert kept(result.report.positions, earlier) == most
        (verdict,) = (verdict for verdict in result.verdicts() if verdict.id == "most_kept")
        assert verdict.holds
        bases.add(verdict.basis)
    assert bases == {"proof", "exact search"}


def test_people_and_chores_may_leave_and_join():
    result = solve(COSTS, previous={"Ana": ["Oven", "Car"], "Cy": ["Bins"], "Bo": ["Lawn"]})
    assert result.changes == {"Ana": (("Bins",), ("Car",)), "Bo": (("Dog",), ()), "Cy": ((), ("Bins",))}
    assert "keep the same earlier assignments" in str(result)
    assert verify(json.loads(json.dumps(result.certificate)))


def test_a_result_its_bundles_and_its_frame_are_all_plans():
    first = solve(COSTS)
    assert first.changes is None
    assert first.to_frame().to_numpy().tolist()[:2] == [["Ana", "Bins", 1], ["Ana", "Lawn", 2]]
    assert str(first).startswith("Ana (cost 3): Bins and Lawn\nBo (cost 3): Oven and Dog\n\nEF1: yes")
    for plan in first, first.bundles, first.to_frame():
        assert solve(COSTS, previous=plan).changes == {}


def test_a_vacancy_in_a_frame_is_no_earlier_assignment():
    result = solve(COSTS, previous=pd.DataFrame({"agent": ["Ana", None], "chore": ["Bins", "Oven"]}))
    assert set(result.changes) == {"Ana", "Bo"}
    assert "It keeps 1 of 1 earlier" in result.verdicts()[-1].reason


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"Ida": ["Bins"]}, "the right plan"),
        ({"Ana": "Bins"}, "must be"),
        ([["Bins"]], "1 bundles for 2"),
        (pd.Series([["Oven"], ["Dog"]], index=["Ana", "Ana"]), "Ana.* twice"),
    ],
)
def test_a_plan_that_cannot_be_meant_is_refused(plan, message):
    with pytest.raises(InputError, match=message):
        solve(COSTS, previous=plan)
