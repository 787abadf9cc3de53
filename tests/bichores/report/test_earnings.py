import numpy as np
import pytest

import bichores
from bichores.report.earnings import MOST_STEPS, earnings_chart
from bichores.steps import ConflictsAvoided


def chart_of(costs, **options):
    steps = []
    report = bichores.solve(costs, observe=steps.append, **options).report
    return earnings_chart(report, steps, report.instance.n), steps


def last_frame(chart):
    bars = [(0, 0, "0")] * len(chart.bars)
    for frame in chart.frames:
        for agent, bar in frame["changes"]:
            bars[agent] = bar
    return bars


@pytest.mark.parametrize("family", ["uniform", "skewed", "private-block"])
@pytest.mark.parametrize("k", ["3/2", 2, 5])
def test_the_last_frame_is_the_result(family, k):
    for seed in range(12):
        chart, steps = chart_of(bichores.generate(family, 4 + seed % 5, k=k, seed=seed))
        assert len(chart.frames) == len(steps)
        assert last_frame(chart) == chart.bars
        assert chart.frames[-1]["top"] == chart.scale["top"]


@pytest.mark.filterwarnings("ignore::bichores.ConflictWarning")
@pytest.mark.parametrize("values", [(0, 1), (1, 3)])
def test_the_last_frame_is_the_result_after_conflicts_are_avoided(values):
    rng, kinds = np.random.default_rng(0), set()
    for _ in range(30):
        costs = rng.choice(values, (4, 9), p=[0.3, 0.7])
        conflicts = (costs == values[1]) & (rng.random(costs.shape) < 0.2)
        chart, steps = chart_of(bichores.Instance(costs, conflicts=conflicts), algorithm="lwz")
        kinds.update(map(type, steps))
        assert chart is None or last_frame(chart) == chart.bars
    assert ConflictsAvoided in kinds


def test_a_long_run_is_thinned_but_keeps_every_kind_of_step_and_its_end():
    chart, steps = chart_of(bichores.generate("private-block", 30, 3000, k=2))
    assert len(steps) > MOST_STEPS
    assert len(chart.frames) < 140
    assert {type(steps[frame["step"] - 1]) for frame in chart.frames} == set(map(type, steps))
    assert chart.frames[-1]["step"] == len(steps)
    assert last_frame(chart) == chart.bars


def test_the_steps_of_another_run_are_refused(case):
    result, steps, _ = case("rota")
    for wrong in steps[:1], case("weights").steps:
        with pytest.raises(bichores.InputError, match="do not lead to this result"):
            earnings_chart(result.report, wrong, 2)


def test_long_earnings_are_written_in_terms_of_k():
    chart, _ = chart_of([[1, 1, 1, 10**20, 10**20]])
    assert chart.bars[0].label == "2·k+3"
