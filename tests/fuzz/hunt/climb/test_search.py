import json
import math
import shutil
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

import bichores
from fuzz.hunt import hunt as hunt_in_python
from fuzz.hunt.climb import by_oracle, search
from fuzz.hunt.climb.by_oracle import OracleClimber
from fuzz.hunt.climb.search import Climb
from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.pools import Workers
from fuzz.hunt.runner import Resources, run
from tests.fuzz.hunt.climb.test_ascents import asked

ROOT = Path(__file__).parents[4]


def climbed(question, shards, start=None, seed=0, checkpoint=None):
    climb = Climb(question, seed, Climb.of(question, seed, start).start, shards)
    return run(climb, Resources(checkpoint=checkpoint))


def is_proved(certificate):
    return bichores.verify(certificate, time_limit=0).valid  # With no time, nothing can be searched again.


def test_a_climb_stops_at_a_small_proved_counterexample(hunt):
    ending = hunt("wmms --agents 2..2 --chores 4..5 --weights 1,2 --costs positive --climb --time 600 --json")
    assert (ending.status, ending.json["coverage"], ending.json["complete"]) == (1, "sampled", False)
    (found,) = ending.json["counterexamples"]
    assert 0 < min(map(min, found["costs"])) <= max(map(max, found["costs"])) < 100
    assert is_proved(json.loads(Path(found["file"]).read_text()))


def test_rounding_keeps_a_tiny_cost_that_matters():
    (found,) = climbed(asked("efx & po", 2, 3), shards=5).counterexamples
    assert max(map(max, found.costs)) < 10


def test_a_climb_never_says_that_a_claim_holds():
    result = climbed(asked("ef1", 2, 4, worst="ef1"), shards=1)
    assert (result.holds, result.worst.factor, result.worst.at_most) == (None, 1, None)


def test_a_find_grows_into_the_range_and_a_start_is_never_lost():
    start = bichores.read_instance(ROOT / "results" / "no-efx-4x10.json").instance.tolist()
    result = climbed(asked("efx", 4, 10, worst="efx"), shards=1, start=start)
    assert result.worst.factor > Fraction(108, 100)
    assert is_proved(result.worst.example.certificate)
    assert is_proved(result.counterexamples[0].certificate)
    (grown,) = climbed(asked("efx(1.02)", 5, 12), shards=50, start=start).counterexamples
    assert (len(grown.costs), len(grown.costs[0]), grown.basis) == (5, 12, "proof")


@pytest.mark.parametrize(
    ("conjecture", "n", "m", "costs"), [("efx -> mms", 2, 4, "any"), ("mefs", 2, 3, "positive,ordered")]
)
def test_the_oracle_measures_a_conjecture_with_no_compiled_form(conjecture, n, m, costs):
    question = asked(conjecture, n, m, costs)
    (found,) = climbed(question, shards=1000).counterexamples
    assert found.costs in question.domain
    assert is_proved(found.certificate)


OWN_NOTIONS = """
from oracle.notions import All, Any, Notion
placed = Notion("placed", "", lambda p: Any(p.cost(0, 0) <= 900 * p.cost(0, 1), p.cost(0, 2) <= p.cost(1, 2)))
light = Notion("light", "", lambda p: All(p.own_cost(i) <= 5000 for i in p.agents))
half = Notion("half", "", lambda p: All(2 * p.own_cost(i) <= p.cost(i, p.chores) for i in p.agents))
"""


@pytest.mark.parametrize(
    ("claim", "start", "worst"),
    [
        ("mine:placed", [[1000, 1, 1000], [1, 1, 1]], None),
        ("mine:light", [[3000] * 3] * 2, None),
        ("mine:half", [[1] * 3] * 2, "mine:half"),
    ],
    ids=["order", "scale", "factor"],
)
def test_a_start_that_refutes_an_own_notion_is_not_lost(claim, start, worst, hunt, conjecture, monkeypatch):
    conjecture(OWN_NOTIONS)
    monkeypatch.setattr(search, "_STEPS", 0)
    monkeypatch.setattr(by_oracle, "_MOST_WORK_TO_ROUND", 0)
    climb = Climb.of(asked(claim, 2, 3, "positive", worst=worst), 0, start)
    result = climb.conclude(climb.run(search.Outing(0, [])), False, Workers())
    assert (result.holds, result.basis) == (False, "proof")


@pytest.mark.parametrize("claim", ["ef", "ef1 -> ef"])
def test_a_start_may_have_costs_that_no_float_holds(claim, monkeypatch):
    monkeypatch.setattr(search, "_STEPS", 0)
    monkeypatch.setattr(by_oracle, "_MOST_WORK_TO_ROUND", 0)
    question = asked(claim, 2, 3, "positive", worst="ef")
    assert climbed(question, shards=1, start=[[10**400, 1, 1]] * 2).holds is False


def test_costs_that_do_not_matter_stay_small():
    climber, start = OracleClimber(asked("eefx", 1, 1)), Sketch([[199]], [0], [0])
    ends = [climber.ascend(start, 1, 1, Random(seed), work=math.inf).table[0][0] for seed in range(20)]
    assert max(ends) == 200


def test_the_oracle_climbs_the_slope_of_an_implication():
    climber, dice = OracleClimber(asked("ef1 -> mms", 2, 3, worst="mms")), Random(0)
    start = Sketch([[9, 8, 1]], [0, 0], [0, 1, 2])  # The hardest chore and the easiest are EF1 together.
    assert climber.ascend(start, 1, 0, dice).height == 10 / 9
    top = climber.ascend(start, 1, 40, dice, work=math.inf)
    assert 1.3 < top.height <= 3 / 2  # Sun, Chen and Doan show that 3/2 is the most.


def test_a_stored_climb_resumes_with_its_finds_and_refuses_another_seed(tmp_path):
    question, path = asked("wmms", 2, 4, weights="1,2", worst="wmms"), tmp_path / "climb.json"
    shutil.copy(ROOT / "tests" / "data" / "climb-checkpoint-v1.json", path)
    steps = json.loads(path.read_text())["tally"][1]
    assert climbed(question, shards=1, checkpoint=path).worst.factor > 1  # No shard is left to run.
    climbed(question, shards=2, checkpoint=path)
    assert json.loads(path.read_text())["tally"][1] > steps
    with pytest.raises(bichores.InputError, match="another --climb, --seed or --from"):
        climbed(question, shards=2, seed=1, checkpoint=path)


def test_only_a_large_complete_hunt_begins_with_a_climb(monkeypatch):
    options = {"agents": 2, "costs": "any", "weights": "1,2"}
    assert hunt_in_python("wmms", chores=4, **options).coverage == "exhausted"
    monkeypatch.setattr(search, "_CELLS_WORTH_A_CLIMB", 8)
    at_once = hunt_in_python("wmms", chores=4, **options)
    assert (at_once.holds, at_once.basis, at_once.to_dict()["coverage"]) == (False, "proof", "stopped")
    assert at_once.sizes == {"2x4": (1, 1)}
    assert hunt_in_python("wmms", chores="3..4", **options).coverage == "exhausted"


def test_listed_costs_are_sampled_even_where_a_census_would_fit(hunt):
    assert "sampled with seed 0" in hunt("efx --agents 2 --chores 3 --k 2 --climb --time 0.1").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("efx --costs any --from start.json", "--from needs --climb"),
        ("efx --k 2 --climb --from start.json", "--from needs --climb and --costs"),
        ("efx --k 2 --climb --checkpoint c.json", "a sample has no --checkpoint"),
        ("efx --costs any --climb --from missing.json", "missing.json"),
        ("efx --costs positive --climb --from start.json", "are not positive costs"),
        ("efx --costs any --climb --from start.json --chore-types 2", "2 types of agent and 3 of chore"),
    ],
)
def test_what_cannot_be_climbed_is_refused_by_name(hunt, tmp_path, arguments, words):
    (tmp_path / "start.json").write_text('{"costs": [[0, 1, 2], [3, 4, 5]]}')
    ending = hunt(f"{arguments} --agents 2 --chores 3")
    assert ending.status == 2
    assert words in " ".join(ending.err.split())
