import numpy as np

import oracle
from fuzz.hunt.census.forecast import Forecast
from fuzz.hunt.census.listed import spaces
from fuzz.hunt.census.sampling import Population, Sample, fingerprints, shrunk
from fuzz.hunt.census.tallies import Candidate
from fuzz.hunt.runner import Resources, run
from tests.fuzz.hunt.questions import asked, listed_range


def sample(listed, seed):
    return Sample(listed.question, listed, Forecast.of(listed.question), seed, seconds=60)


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
    first, again, other = (
        sample(listed_range("efx", 5, 12, 3), seed).run(3)[1].tolist() for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_sample_counts_no_class_twice():
    calls = []
    listed = listed_range(lambda costs: calls.append(costs) or len(calls) < 500, 2, 3, 2)
    assert run(sample(listed, 0), Resources()).classes == 13


def test_bred_instances_keep_to_the_types_and_renaming_keeps_their_fingerprints():
    (space,) = spaces(asked("efx", 6, 15, values="1,2,3", agent_types=2, chore_types=4))
    rng = np.random.default_rng(0)
    for _ in range(10):
        patterns = Population.random(space, 20, rng).offspring(20, rng).patterns()
        assert all(len(np.unique(p, axis=0)) <= 2 and len(np.unique(p.T, axis=0)) <= 4 for p in patterns)
        renamed = rng.permutation(rng.permutation(patterns, axis=1), axis=2)
        assert (fingerprints(renamed, space) == fingerprints(patterns, space)).all()


def test_fingerprints_tell_agents_of_different_weights_apart():
    (space,) = spaces(asked("wefx", 2, 1, 2, weights="1,2"))
    assert len(set(fingerprints(np.array([[[0], [1]], [[1], [0]]], np.uint8), space))) == 2


def test_shrinking_reaches_the_plainest_counterexample_in_the_range():
    listed = listed_range(lambda costs: max(row.count(5) for row in costs) < 3, "2..6", "1..12", 5)
    pattern = np.random.default_rng(0).integers(2, size=(6, 12)).tolist()
    assert np.shape(shrunk(listed, 600, Candidate(pattern, (0,))).pattern) == (2, 3)
