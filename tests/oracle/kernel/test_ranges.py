import copy
import random
from fractions import Fraction
from itertools import permutations, product

import pytest

from fuzz.hunt import hunt
from oracle.certificates.checking import checked
from oracle.domains.domain import DOMAINS
from oracle.errors import FalseClaim, Malformed, TooLarge, Undecided
from oracle.kernel.costs import FREE_CHORE, INSERTION, RENAMING
from oracle.kernel.proofs import Atom, Table
from oracle.kernel.ranges import Always, groupings
from oracle.notions import NOTIONS, Notion, parse_conjecture
from oracle.notions.fairness import FORMS


def always(text, n, m, costs="any", weights=None, agent_types=20, chore_types=100, lemmas=(RENAMING,)):
    sizes = range(n, n + 1), range(m, m + 1)
    return Always(
        parse_conjecture(text), *sizes, DOMAINS[costs], weights, agent_types, chore_types, lemmas, FORMS
    )


def verify_range(document, load=None):
    return checked({"format": "bichores certificate", "version": 3} | document, load).statements[0].value


def is_true(table, number, values):
    if isinstance(node := table.nodes[number], Atom):
        return node.constant + sum(a * values[v] for v, a in node.terms) + node.strict <= 0
    return sum(is_true(table, part, values) for part in node.parts) >= node.least


def instances_in(statement, levels):
    """Every instance with these costs that some shape admits, with each agent's weight before its row."""
    for shape in statement.shapes():
        table, width = Table(whole=False), len(shape.supply)
        premises = [table.add(formula) for formula in statement.premises(shape, [])]
        kinds = [kind for kind, count in enumerate(shape.supply) for _ in range(count)]
        for values in product(levels, repeat=(max(shape.rows) + 1) * width):
            if all(is_true(table, premise, values) for premise in premises):
                rows = (
                    [sum(values[v] for v in shape.cost(row, t).terms) for t in kinds] for row in shape.rows
                )
                yield [(weight, *row) for weight, row in zip(shape.weights, rows, strict=True)]


def canonical(agents):
    orders = permutations(range(1, len(agents[0])))
    return min(tuple(sorted((row[0], *(row[e] for e in order)) for row in agents)) for order in orders)


def all_instances(weights, m, levels):
    for rows in product(product(levels, repeat=m), repeat=len(weights)):
        yield [(weight, *row) for weight, row in zip(weights, rows, strict=True)]


def test_groupings_are_the_partitions_of_a_multiset():
    assert [len(groupings([1] * 9, count)) for count in range(1, 10)] == [1, 4, 7, 6, 5, 3, 2, 1, 1]
    assert [len(groupings(range(5), count)) for count in range(1, 6)] == [1, 15, 25, 10, 1]
    assert len(groupings([1, 1, 2], 2)) == 2


@pytest.mark.parametrize(
    ("weights", "rows", "kinds"), [((1, 1, 1), 2, 2), ((1, 1, 2), 2, 3), ((1, 2, 1), 3, 2)]
)
def test_the_shapes_hold_a_renaming_of_exactly_the_instances_of_the_range(weights, rows, kinds):
    statement = always("wef1", 3, 4, "any", weights, rows, kinds)
    wanted = {
        canonical(agents)
        for agents in all_instances(weights, 4, (0, 1))
        if len({row[1:] for row in agents}) <= rows and len(set(list(zip(*agents, strict=True))[1:])) <= kinds
    }
    assert set(map(canonical, instances_in(statement, (0, 1)))) == wanted


@pytest.mark.parametrize("weights", [(1, 1, 1), (2, 1, 1), (1, 1, 2)])
def test_the_shapes_with_free_chores_hold_a_renaming_of_every_instance_with_one_zero_a_row(weights):
    statement = always("wefx", 3, 3, weights=weights, lemmas=(RENAMING, FREE_CHORE))
    rows = [row for row in product((0, 1, 2), repeat=3) if row.count(0) == 1]
    instances = (
        [(w, *row) for w, row in zip(weights, three, strict=True)] for three in product(rows, repeat=3)
    )
    assert set(map(canonical, instances_in(statement, (1, 2)))) == set(map(canonical, instances))


def test_insertion_leaves_out_shared_free_chores_and_brings_in_every_smaller_size():
    shapes = always("efx", 4, 4, lemmas=(RENAMING, FREE_CHORE, INSERTION)).shapes()
    found = [(sum(shape.supply), *map(len, shape.free)) for shape in shapes]
    assert found == [(2, 2, 2), (3, 2, 2), (3, 2, 1, 1), (4, 2, 2), (4, 2, 1, 1), (4, 1, 1, 1, 1)]


def meets_efx(costs, holders, factor):
    bundles = [[e for e, holder in enumerate(holders) if holder == i] for i in range(len(costs))]
    return all(
        sum(row[e] for e in own) - row[dropped] <= factor * sum(row[e] for e in other)
        for row, own in zip(costs, bundles, strict=True)
        for dropped, other in product(own, bundles)
    )


def test_freeing_each_agents_cheapest_chore_makes_no_allocation_efx():
    generator, became_unfair = random.Random(1), 0
    for _ in range(40):
        costs = [[generator.randint(1, 9) for _ in range(5)] for _ in range(3)]
        freed = [[cost * (e != row.index(min(row))) for e, cost in enumerate(row)] for row in costs]
        for holders, factor in product(product(range(3), repeat=5), (1, Fraction(5, 4))):
            before, after = meets_efx(costs, holders, factor), meets_efx(freed, holders, factor)
            assert before or not after
            became_unfair += before and not after
    assert became_unfair


@pytest.mark.parametrize(
    ("statement", "count"),
    [
        (always("efx(5/4)", 3, 5, "positive"), 3),
        (always("efx & propx", 3, 5), 2),
        (always("wefx", 3, 5), 2),
        (always("efx(<5/4)", 3, 5), 1),
        (always("efx+", 3, 5), 1),
        (always("efx & po", 3, 5), 1),
        (always("efx", 3, 5, "personal"), 1),
        (always("efx", 3, 5, chore_types=4), 1),
    ],
)
def test_a_lemma_applies_only_where_it_is_true(statement, count):
    assert statement.valid_lemmas() == (RENAMING, FREE_CHORE, INSERTION)[:count]


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    file = tmp_path_factory.mktemp("ranges") / "proof.json"
    return hunt("efx & po", agents=2, chores="2..3", costs="positive", certificate=file).certificate


def test_a_certificate_gives_back_its_statement(proved):
    assert verify_range(proved).as_json() == proved["claims"]["always"]


@pytest.mark.parametrize(
    "change",
    [
        {"costs": "any"},
        {"chores": [2, 4]},
        {"agents": [2, 3]},
        {"conjecture": "ef & po"},
        {"conjecture": "efx & fpo"},
        {"conjecture": "efx -> po"},
        {"conjecture": "wefx & po", "weights": [1, 9]},
        {"lemmas": []},
        {"lemmas": ["renaming", "free chore"]},
        {"lemmas": ["wishful thinking"]},
    ],
    ids=str,
)
def test_a_proof_does_not_pass_for_another_statement(proved, change):
    with pytest.raises(FalseClaim):
        verify_range(proved | {"claims": {"always": proved["claims"]["always"] | change}})


@pytest.mark.parametrize(
    "counts", [[0] * 6, [1] * 6, [2, 1, 1, -1, 0, 0], [True] * 3 + [0] * 3, [1, 1, 1], "x"]
)
def test_only_allocations_may_be_listed(proved, counts):
    forged = copy.deepcopy(proved)
    forged["evidence"]["shapes"][1]["allocations"].append(counts)
    with pytest.raises(FalseClaim, match="shape 2 needs a list of its allocations"):
        verify_range(forged)


@pytest.mark.parametrize("part", ["allocations", "steps"])
def test_a_proof_needs_its_allocations_and_its_steps(proved, part):
    forged = copy.deepcopy(proved)
    forged["evidence"]["shapes"][1][part] = []
    with pytest.raises(FalseClaim):
        verify_range(forged)


@pytest.mark.parametrize(
    "change",
    [
        {"chores": [3, 2]},
        {"agents": [0, 2]},
        {"agent_types": 0},
        {"chore_types": True},
        {"weights": [1]},
        {"costs": "nice"},
        {"conjecture": "efz"},
        {"also": "efx exists"},
    ],
    ids=str,
)
def test_an_empty_or_unreadable_range_is_malformed(proved, change):
    with pytest.raises(Malformed):
        verify_range(proved | {"claims": {"always": proved["claims"]["always"] | change}})


def test_no_other_claim_rides_along(proved):
    with pytest.raises(Malformed):
        verify_range(proved | {"claims": proved["claims"] | {"ef1": True}})


def test_too_many_rivals_are_refused_at_once():
    statement = always("po", 9, 30)
    shape = next(statement.shapes())
    with pytest.raises(TooLarge):
        list(statement.premises(shape, [[1] * 30 + [0] * 240]))


@pytest.mark.parametrize("chores", [9, 16])
def test_a_short_file_cannot_ask_for_a_vast_number_of_comparisons(chores):
    stated = always("po -> ef1", 2, chores, lemmas=()).as_json()
    with pytest.raises(TooLarge, match="pairs of allocations"):
        verify_range({"claims": {"always": stated}, "evidence": {"shapes": [{"allocations": []}]}})


def test_a_proof_that_uses_a_users_promise_of_symmetry_is_not_called_one(proved):
    own = Notion("", "", NOTIONS["efx"].define, symmetric=True)
    stated = proved["claims"]["always"] | {"conjecture": "mine:efx & po"}
    with pytest.raises(Undecided, match="assume that mine:efx is symmetric"):
        verify_range(proved | {"claims": {"always": stated}}, lambda _: own)
