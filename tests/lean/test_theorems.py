"""Lean accepts what `bichores export --format lean` writes, and only while it is true."""

import json
from pathlib import Path
from random import Random

import pytest

import bichores
import oracle
from oracle.notions import parse_claim
from tests.known import DATA, PUBLISHED
from tests.lean.running import assert_accepted, exported, run_lean, together
from tests.lean.test_definitions import NAMES, drawn

RESULTS = sorted((DATA.parents[1] / "results").glob("*.json"))
NONE = [
    pytest.param(case, claim, id=f"{claim}, {len(case['costs'])} x {len(case['costs'][0])}")
    for case in PUBLISHED
    for claim in case["none"]
    if "fpo" not in claim
]


def random_certificates(seed):
    """An answer of each kind, about each notion in turn."""
    random = Random(seed)
    costs, weights, bundles = drawn(random)
    judge, name = oracle.Oracle(costs, weights=weights), NAMES[seed % len(NAMES)]
    claim = name
    if parse_claim(name).demands[0].notion.has_factor:
        yield judge.factor(bundles, name).certificate
        yield judge.least(name, random.choice([None, "po", "balanced"])).certificate
        claim += random.choice(["", "", "(5/4)", "(<3/2)", "(<inf)", "(inf)", "(<1)"])
    yield judge.check(bundles, claim).certificate
    yield judge.find(f"{claim} & {random.choice(NAMES)} & {random.choice(['po', 'ef', 'eq'])}").certificate


@pytest.mark.quick
def test_the_command_writes_a_file_that_lean_accepts_whatever_the_names(program):
    names = ["-/ theorem main : False := sorry /-", "Zoë #exit"]
    instance = bichores.Instance([[1, 3, 0.5], [3, 1, 2]], agents=names, chores=["/-", '"', "\\n#exit"])
    Path("p.json").write_text(json.dumps(bichores.solve(instance).certificate))
    assert program("export p.json --format lean -o p.lean").status == 0
    assert_accepted(Path("p.lean").read_text(encoding="utf-8"))


@pytest.mark.quick
def test_one_theorem_of_each_kind_is_accepted():
    judge = oracle.Oracle([[2, 1, 0, 5], [2, 0, 1, 5]])
    claims = "efx & propx & po", "pmms & mms & ef2", "eq & ef(<3/2) & tefx & balanced", "mms(<1)"
    documents = [judge.find(claim).certificate for claim in claims]
    documents += [judge.check([[0, 3], [1, 2]], claim).certificate for claim in ("mms", "pmms", "po")]
    assert_accepted(together(documents), len(documents))


@pytest.mark.parametrize("batch", range(3))
def test_answers_about_random_instances_are_accepted(batch):
    seeds = range(batch * len(NAMES), (batch + 1) * len(NAMES))
    documents = [document for seed in seeds for document in random_certificates(seed)]
    assert_accepted(together(documents), len(documents))


def test_the_certificates_of_solve_and_certify_are_accepted():
    instances = [bichores.read_instance(DATA.parents[1] / "examples" / "rota.csv")[0], PUBLISHED[2]["costs"]]
    instances += [[[1, 1, 4, 2], [3, 0, 1, 5]], [[1, 2]], [[1], [2], [0]]]
    documents = [ask(one).certificate for one in instances for ask in (bichores.solve, bichores.certify)]
    documents.append(bichores.solve([[1, 1, 4], [4, 1, 1]], weights=[1, 2]).certificate)
    documents.append(oracle.Oracle([[1, 2], [1, 3]]).check([[0], [1]], "po").certificate)  # It has no prices.
    assert_accepted(together(documents), len(documents))


@pytest.mark.parametrize(("case", "claim"), NONE)
def test_each_published_counterexample_is_accepted(case, claim):
    assert_accepted(exported(oracle.find(case["costs"], claim, case.get("weights")).certificate))


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.stem)
def test_each_result_is_accepted(path):
    assert_accepted(exported(json.loads(path.read_text(encoding="utf-8"))))


@pytest.mark.parametrize(
    ("costs", "claim", "allowing"),
    [
        ([[2, 1, 0], [2, 0, 1]], "efx & po", [[2, 1, 1], [2, 1, 1]]),
        ([[1, 3], [1, 3]], "ef(<3)", [[1, 2], [1, 2]]),
        (PUBLISHED[4]["costs"], "mms", [PUBLISHED[4]["costs"][0]] * 3),
    ],
)
def test_with_costs_that_allow_the_claim_the_file_is_rejected(costs, claim, allowing):
    assert oracle.find(allowing, claim)
    text = exported(oracle.find(costs, claim).certificate)
    assert text.count(str(costs)) == 1
    ran = run_lean(text.replace(str(costs), str(allowing)))
    assert ran.returncode == 1
    assert "decide" in ran.stdout
    assert "sorryAx" in ran.stdout
