from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import chain, pairwise, permutations, product
from random import Random

import pytest

from bichores.algorithms import registry
from bichores.api.solve import ALGORITHMS
from fuzz.campaign.cases import round_of, run_batch, tiny_classes
from fuzz.campaign.examiner import crash
from fuzz.campaign.plan import Outcome, Plan, Scope
from fuzz.invariants import INVARIANTS
from fuzz.invariants.runs import BRANCHES
from oracle.domains import DOMAINS
from tests.fuzz.seeded import first_failure, rounds_run


def test_a_short_campaign_is_clean_and_reaches_every_branch_and_invariant():
    missing = {*BRANCHES, *INVARIANTS}
    # The rarest branches are the paper's, and its batches are quick, so they go again before all the others.
    stages = (range(1), None), (range(1, 2), "paper-k2"), (range(1, 3), "ef1"), (range(1, 8), None)
    for number, seen in enumerate(chain(*(rounds_run(Plan(), *stage) for stage in stages)), start=1):
        assert seen.failure is None
        missing -= set(+seen.counts)
        if number >= len(round_of(Plan())) and not missing:
            break
    assert missing == set()


def test_a_newly_registered_algorithm_is_fuzzed_on_its_domain_and_held_to_its_promise(monkeypatch):
    def cheapest(request):
        owners = request.instance.matrix.argmin(axis=0).tolist()
        agents = range(request.instance.n)
        return registry.Solution([[e for e, owner in enumerate(owners) if owner == i] for i in agents])

    algorithm = registry.Algorithm("cheapest", "", "any", "po & ef1", cheapest)
    monkeypatch.setitem(ALGORITHMS, "cheapest", algorithm)
    failure = first_failure(Plan(algorithm="cheapest"), rounds=3)
    assert failure.case.algorithm == "cheapest"
    assert "broke its promise of po & ef1" in failure.evidence


def cases_of(plan, seed="0", fails=lambda _: False, *, reuse=False):
    cases = []

    def examine(case):
        cases.append(case)
        return Outcome(failure=crash(case, "", "") if fails(case) else None)

    run_batch(replace(round_of(plan)[-1], draws=25, neighbours=8), seed, plan, examine, reuse=reuse)
    return cases


def values(case):
    return {cost for row in case.costs for cost in row}


@pytest.mark.parametrize(
    ("scope", "always", "sometimes"),
    [
        (Scope(k=Fraction(5, 2)), lambda t: values(t) == {2, 5}, lambda t: t.m > 20),
        (Scope(), lambda t: len(values(t) - {0}) == 2, lambda t: 2 not in values(t)),
        (Scope(DOMAINS["binary"]), lambda t: values(t) == {0, 1}, lambda t: t.n > 5),
        (
            Scope(DOMAINS["personal"]),
            lambda t: all(min(r) > 0 and len(set(r)) < 3 for r in t.costs),
            lambda t: len(values(t)) > 3,
        ),
        (Scope(DOMAINS["positive"]), lambda t: 0 not in values(t), lambda t: len(set(t.costs[0])) > 3),
        (
            Scope(DOMAINS["any"]),
            lambda t: min(values(t)) >= 0,
            lambda t: 0 in values(t) and len(values(t)) > 3,
        ),
        (Scope(agents=range(2, 3)), lambda t: t.n == 2, lambda t: t.m > 5),
        (
            Scope(DOMAINS["any"], None, range(12, 14), range(1, 2)),
            lambda t: t.n in (12, 13) and t.m == 1,
            lambda t: t.n == 13,
        ),
        (Scope(chores=range(60, 61)), lambda t: t.m == 60, lambda t: t.n > 2),
    ],
)
def test_a_target_gets_the_whole_of_its_domain_and_nothing_else(scope, always, sometimes):
    cases = cases_of(Plan("mine:divide", scope=scope))
    assert all(map(always, cases))
    assert any(map(sometimes, cases))


def test_every_class_of_tiny_instances_is_tried():
    def canonical(costs):
        return min(tuple(sorted(zip(*rows, strict=True))) for rows in permutations(costs))

    plan = Plan("mine:divide", scope=Scope(DOMAINS["binary"], agents=range(3, 4), chores=range(4, 5)))
    tried = {canonical(case.costs) for case in tiny_classes(round_of(plan)[0], plan.scope, Random(0))}
    matrices = product(product((0, 1), repeat=4), repeat=3)
    assert tried == {canonical(costs) for costs in matrices if 0 < sum(map(sum, costs)) < 12}


def test_the_seed_decides_the_cases_whatever_has_been_imported(tmp_path, monkeypatch):
    plan = Plan("mine:divide")
    before = cases_of(plan, "1")
    (tmp_path / "many_numbers.py").write_text(f"NUMBERS = {list(range(101, 1000))}")
    monkeypatch.syspath_prepend(tmp_path)
    import_module("many_numbers")
    assert before == cases_of(plan, "1") != cases_of(plan, "2")


def test_the_database_brings_back_an_earlier_failure_first_even_if_it_was_a_neighbour(tmp_path):
    plan = Plan("mine:divide", database=tmp_path)
    cases = cases_of(plan, "1")
    neighbour = next(t for before, t in pairwise(cases[50:]) if t.seed == before.seed and t != before)
    assert cases_of(plan, "1", lambda case: case == neighbour)[-1] == neighbour
    assert neighbour in cases_of(plan, "2", reuse=True)[:9]


def test_a_target_gets_draws_from_the_domains_inside_its_own():
    plan = Plan(target="lwz", scope=Scope(DOMAINS["positive"]), one_kind=True)
    names = {scope.domain.name for scope in round_of(plan)[0].scopes}
    assert {"positive", "identical,positive", "bivalued,positive"} <= names
    assert "binary,positive" not in names
