import math

import numpy as np

import oracle
from fuzz.hunt.arguments import read_search
from fuzz.hunt.breeding import Brood, fingerprints
from fuzz.hunt.guided import breed, sample
from fuzz.hunt.shrinking import shrink
from fuzz.hunt.tally import Finding
from fuzz.hunt.workers import Workers


def test_sampling_finds_and_shrinks_an_instance_without_efx_and_po(hunt):
    ending = hunt("efx-po --agents 4..6 --chores 5..14 --k 5 --time 600 --seed 0 --json")
    assert (ending.status, ending.json["coverage"], ending.json["complete"]) == (1, "sampled", False)
    (found,) = ending.json["counterexamples"]
    assert np.shape(found["costs"]) == (4, 9)
    assert oracle.find_efx(found["costs"], pareto_optimal=True) is None


def test_a_sample_without_a_counterexample_is_undecided(hunt):
    ending = hunt("efx-po --agents 7 --chores 20 --k 2 --time 0.2")
    assert ending.status == 3
    assert "sampled with seed 0" in ending.out
    assert "undecided" in ending.out


def test_the_seed_decides_the_sample():
    search = read_search("efx", "5", "12", "3")
    first, again, other = (breed(search, seed, 3)[1].tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_a_sample_counts_no_class_twice(hunt, conjecture):
    conjecture("calls = []\ndef holds(costs):\n    calls.append(costs)\n    return len(calls) < 500\n")
    tally, classes = sample(read_search("mine:holds", "2", "3", "2"), 0, Workers(), math.inf, lambda _: None)
    assert tally.examined.total() >= 500
    assert classes == 13


def test_bred_instances_keep_to_the_types_and_renaming_keeps_their_fingerprints():
    (space,) = read_search("efx", "6", "15", values="1,2,3", agent_types=2, chore_types=4).spaces
    rng = np.random.default_rng(0)
    for _ in range(10):
        patterns = Brood.random(space, 20, rng).offspring(20, rng).patterns()
        assert all(len(np.unique(p, axis=0)) <= 2 and len(np.unique(p.T, axis=0)) <= 4 for p in patterns)
        renamed = rng.permutation(rng.permutation(patterns, axis=1), axis=2)
        assert (fingerprints(renamed) == fingerprints(patterns)).all()


def test_shrinking_reaches_the_plainest_counterexample_in_the_range(hunt, conjecture):
    conjecture("def holds(costs):\n    return max(row.count(5) for row in costs) < 3\n")
    search = read_search("mine:holds", "2..6", "1..12", "5")
    pattern = np.random.default_rng(0).integers(2, size=(6, 12)).tolist()
    assert np.shape(shrink(search, Finding(pattern, (0,)), math.inf).pattern) == (2, 3)
