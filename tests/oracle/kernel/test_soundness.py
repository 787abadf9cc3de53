"""No proof, however it is edited, makes the kernel accept a false statement."""

import copy
import inspect
import json
import random
import subprocess
import sys

import pytest

import oracle
from oracle.certificates.checking import verify
from oracle.errors import BadInput, FalseClaim, Malformed, TooLarge
from oracle.kernel import checks, premises, proofs
from tests.known import DATA, PUBLISHED
from tests.oracle.plain import Plain, drawn

REFUSALS = (FalseClaim, BadInput, TooLarge)
NO_EFX_WITH_PO = [[2, 1, 0], [2, 0, 1]]
X_IS_ZERO = ["<=", 0, 0, 1]


def accepts(document):
    try:
        return verify(document) == []
    except REFUSALS:
        return False


def none_of(claim, costs, proof, **instance):
    names = {"agents": list(range(len(costs))), "chores": list(range(len(costs[0])))}
    return {
        "format": "bichores certificate",
        "version": 3,
        "claims": {"none": claim},
        "instance": {**names, "unit": "1", "costs": costs, **instance},
        "evidence": {"proofs": {"none": proof}},
    }


def forged(steps, formulas=(), claim="ef1", costs=((1,), (1,)), instance=None, **assumed):
    """A proof that nobody can hold the one chore, or whatever else is given. Its statement is false."""
    proof = {"formulas": list(formulas), "steps": steps, **assumed}
    return none_of(claim, list(map(list, costs)), proof, **instance or {})


HELD = ["<=", 1, 0, -1, 1, -1]  # x0 + x1 >= 1
Y_IS_ZERO = ["<=", 0, 1, 1]
ONLY_ZEROS = [["sum", 1, 1, 2, 1, 3, 1]], [HELD, X_IS_ZERO, Y_IS_ZERO]
FORGERIES = {
    "a sum of unknown inequalities": forged(*ONLY_ZEROS),
    "a sum that can be satisfied": forged([["sum", 1, 1]], [HELD]),
    "a sum that is just 0 <= 0": forged([["sum", 1, 1, 2, 1]], [HELD, ["<=", -1, 0, 1, 1, 1]]),
    "a negative multiplier": forged(
        [["sum", -2, 1, 3, 1], ["sum", 1, -1, 2, -1]], [HELD, ["<=", -3, 0, 1, 1, 1], ["<=", -1, 0, 1, 1, 1]]
    ),
    "a case that is left open": forged([["suppose", 2], ["suppose", 3], *ONLY_ZEROS[0]], ONLY_ZEROS[1]),
    "a case closed too soon": forged([["suppose", 1], ["close"]], [HELD]),
    "a formula that is only named": forged([["use", 2]], [HELD, ["of", 2, -1, 1]]),
    "a symmetry that is none": forged(
        [["sum", 1, 1, 2, 1, 3, 2]],
        [HELD, ["<=", 0, 0, -1, 1, 1], X_IS_ZERO],
        instance={"conflicts": [[0, 0]]},
        symmetries=[["key", 1, 0], ["swap", 1, 0, 0]],
    ),
    "a rival that is no allocation": forged(
        [["sum", 1, 1, 2, 1]], [HELD, ["<=", 0, 0, 1, 1, 1]], "utilitarian", rivals=[["utilitarian"]]
    ),
    "a trade that destroys a chore": forged(*ONLY_ZEROS, "po", rivals=[["po", 0, -1], ["po", 1, -1]]),
}

PLANTED = [
    (proofs.Knowledge, "sum", "len(unknown) > 1 and not self.contradiction:", "unknown.clear():"),
    (proofs.Knowledge, "sum", " or min(total.values(), default=0) < 0", ""),
    (proofs.Knowledge, "sum", "else constant <= 0", "else constant < 0"),
    (proofs.Knowledge, "sum", " or multiplier <= 0", ""),
    (proofs.Knowledge, "close", " or not self.contradiction", ""),
    (proofs.Knowledge, "use", "self.learn([-formula])", "self.learn([FALSE])"),
    (checks, "refute", "state.cases or ", ""),
    (premises, "first_among_equals", " and keeps_rules", ""),
    (premises, "withstands", ", broken)", ")"),
]


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forged_proof_is_rejected(name):
    with pytest.raises(FalseClaim):
        verify(FORGERIES[name])


@pytest.mark.parametrize(("owner", "name", "right", "wrong"), PLANTED, ids=[fault[2] for fault in PLANTED])
def test_a_planted_fault_lets_one_of_the_forgeries_through(owner, name, right, wrong, monkeypatch):
    function = getattr(owner, name)
    source = inspect.cleandoc("\n" + inspect.getsource(function))
    assert right in source
    scope = vars(proofs) | vars(premises)
    exec(source.replace(right, wrong), scope)
    monkeypatch.setattr(owner, name, scope[name])
    assert any(map(accepts, FORGERIES.values()))


def edit(rng, value):
    """Change, drop, repeat or move something, anywhere in a JSON value."""
    keys = list(value) if isinstance(value, dict) else range(len(value))
    if not keys:
        return
    key, chance = rng.choice(keys), rng.random()
    if isinstance(value[key], dict | list) and chance < 0.8:
        edit(rng, value[key])
    elif type(value[key]) is int and chance < 0.8:
        value[key] = rng.choice([value[key] + 1, value[key] - 1, -value[key], 0, 2 * value[key]])
    elif chance < 0.9:
        del value[key]
    elif isinstance(value, list) and chance < 0.97:
        value.insert(rng.choice(keys), copy.deepcopy(value[key]))
    else:
        value[key] = rng.choice([None, True, 0.5, "sum", "close", [], {}, [[]], -(10**30)])


def test_no_edit_of_a_proof_carries_it_over_to_an_instance_that_allows_the_claim():
    rng, tried = random.Random(0), 0
    for seed in range(220):
        truth, names = (
            drawn(seed, seed % 2),
            rng.choice([["ef"], ["eq", "po"], ["eqx", "efx", "fpo"], ["prop", "leximin"]]),
        )
        answer = oracle.Oracle(truth.costs, constraints=truth.constraints).find(" & ".join(names))
        for _ in range(6 * (answer.value is None)):
            costs = copy.deepcopy(answer.certificate["instance"]["costs"])
            rng.choice(costs)[rng.randrange(truth.m)] = rng.choice([0, 1, 2, 3, 6])
            near = Plain(costs, None, truth.constraints)
            if any(all(near.holds(x, name) for name in names) for x in near.allocations):
                for edits in [0, 1, 1, 1, 2, 2, 3, 5]:
                    document = copy.deepcopy(answer.certificate)
                    document["instance"]["costs"] = costs
                    for _ in range(edits):
                        edit(rng, document["evidence"])
                    assert not accepts(document), document
                    tried += 1
    assert tried > 500


def test_damage_anywhere_ends_in_a_verdict_or_a_refusal():
    judge = oracle.Oracle(
        [[2, 1, 0, 4], [2, 0, 1, 3]], weights=[1, 2], constraints={"max_load": 3, "pinned": [[0, 0]]}
    )
    answers = (
        judge.least("ef", "po"),
        judge.shares(),
        judge.factor([[0, 1, 3], [2]], "mms"),
        judge.find("fpo"),
    )
    rng, outcomes = random.Random(0), set()
    for _ in range(1500):
        document = json.loads(json.dumps(rng.choice(answers).certificate))
        edit(rng, document)
        outcomes.add(accepts(document))
    assert outcomes == {True, False}


@pytest.mark.parametrize("case", PUBLISHED[:10], ids=lambda case: case["none"][0])
def test_a_published_proof_fails_on_costs_that_allow_the_claim(case):
    for claim in case["none"]:
        document = oracle.find(case["costs"], claim, case.get("weights")).certificate
        document["instance"]["costs"] = costs = [[int(cost > 0) for cost in case["costs"][0]]] * len(
            case["costs"]
        )
        assert oracle.find(costs, claim, case.get("weights")).value is not None
        assert not accepts(document)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"steps": [["suppose", 1]] * 100_000}, "ends before every case"),
        ({"steps": [["sum", 1, 10**5000]]}, "13,000 bits at most"),
        ({"steps": [["use", 99]]}, "step 1 of the proof fails: it refers to a formula"),
        ({"steps": [["use", [[[1]]]]]}, "a word, then integers"),
        ({"steps": [["sum", 1, 1.0]]}, "a word, then integers"),
        ({"formulas": [["of", 1, 1]]}, "refers to a formula"),
        (
            {
                "formulas": [X_IS_ZERO, *(["of", 2, k + 1, k + 1, 1] for k in range(20_000))],
                "steps": [["suppose", 20_001]],
            },
            "ends before",
        ),
    ],
    ids=["deep cases", "huge number", "no such formula", "nesting", "float", "cycle", "deep formula"],
)
def test_a_hostile_proof_is_rejected_with_the_reason(damage, message):
    document = oracle.find(NO_EFX_WITH_PO, "efx & po").certificate
    document["evidence"]["proofs"]["none"].update(damage)
    with pytest.raises(FalseClaim, match=message):
        verify(document)


def test_a_short_proof_cannot_ask_for_much_work(monkeypatch):
    monkeypatch.setattr(proofs, "WORK", 1000)
    atoms = [["<=", -k, 0, 1] for k in range(3000)]
    document = forged([["use", *[3001] * 3000]], [*atoms, ["of", 1, *range(1, 3001)]])
    with pytest.raises(TooLarge, match="more work"):
        verify(document)


def test_a_certificate_never_makes_a_module_load(tmp_path, monkeypatch):
    (tmp_path / "stranger.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(Malformed, match="has not been allowed"):
        verify(forged([], claim="stranger:notion"))


def test_the_stored_samples_verify_with_no_solver():
    script = (
        "import json, sys\n"
        "sys.modules.update(dict.fromkeys(['pulp', 'highspy', 'z3', 'numba']))\n"
        "import bichores\n"
        "print(*(bichores.verify(json.load(open(name))).valid for name in sys.argv[1:]))"
    )
    samples = sorted(DATA.glob("certificate-v*.json"))
    ran = subprocess.run([sys.executable, "-c", script, *samples], capture_output=True, text=True)
    assert ran.stdout.split() == ["True"] * len(samples), ran.stderr
