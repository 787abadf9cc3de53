import numpy as np
import pytest

import oracle
from fuzz.hunt import hunt
from fuzz.hunt.census.assessment import Assessment
from fuzz.hunt.census.classes import shards
from fuzz.hunt.census.listed import spaces
from tests.fuzz.hunt.questions import listed_range


@pytest.mark.parametrize(
    ("claim", "worst", "side", "options"),
    [
        ("efx & po", "efx", "po", {"values": "0,1,5"}),
        ("po", "prop", "po", {"values": "0,1,2"}),
        ("ef", "ef", None, {"k": 3}),
        ("ef(3) & fpo", "ef", "fpo", {"values": "0,1"}),
        ("ef", "eq", "ef", {"k": 2}),
        ("balanced", "mms", "balanced", {"k": "2..3"}),
        ("wef1", "wprop", "wef1", {"k": 4, "weights": "1,3"}),
        ("egalitarian", "prop", "egalitarian", {"k": 3}),
    ],
)
def test_the_worst_factor_and_the_verdicts_are_those_of_the_oracle_on_every_class(
    claim, worst, side, options
):
    listed = listed_range(claim, 2, 3 if "values" in options else 4, worst=worst, **options)
    patterns = np.concatenate(
        [b.patterns() for shard in shards(spaces(listed.question), 10**4) for b in shard]
    )
    assessment = Assessment(listed, patterns)
    found = {candidate.value_sets[0]: candidate.factor for candidate in assessment.tally(1).worst}
    assert found
    for number, value_set in enumerate(listed.value_sets):
        judges = [
            oracle.Oracle(value_set.costs(pattern), weights=listed.question.weights) for pattern in patterns
        ]
        least = filter(None, (judge.least(worst, side).value for judge in judges))
        assert found.get(number, 1) == max(factor for factor, _ in least)
        assert assessment.verdicts[:, number].tolist() == [
            judge.find(claim).value is None for judge in judges
        ]


def test_a_factor_over_a_range_of_k_is_said_to_be_measured_at_some_values_only():
    result = hunt("ef1", agents=2, chores=3, k="all", worst="ef")
    assert result.holds
    assert "may be larger at others" in str(result)


def test_a_counterexample_past_keep_is_kept_if_it_is_the_first_at_some_k():
    result = hunt("ef", agents=2, chores=4, k="all", keep=1, agent_types=1)
    assert [list(map(str, found.intervals)) for found in result.counterexamples] == [
        ["1 < k < 3", "k > 3"],
        ["k > 1"],
    ]
