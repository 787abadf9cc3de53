"""Plot how the time of `solve` grows: `python -m benchmarks.scaling docs/scaling.svg`."""

import os
import sys
import time
from functools import partial

import matplotlib.pyplot as plt
from matplotlib.ticker import EngFormatter, FormatStrFormatter

import bichores
from benchmarks.assignments import bids, least_cost_assignment, with_equal_loads
from benchmarks.measure import seconds

Times = dict[str, float]


def two_costs(agents: int) -> tuple[int, Times]:
    costs = bichores.generate("uniform", agents, 100 * agents, 5).matrix
    solving, reading = partial(bichores.solve, costs), partial(costs.min, axis=0)
    return costs.size, {"solve": seconds(solving, 3), "reading the matrix once": seconds(reading, 3)}


def reviews(agents: int) -> tuple[int, Times]:
    instance = with_equal_loads(bids, agents, 5 * agents)
    start = time.process_time()
    bichores.solve(instance)
    ours = time.process_time() - start
    theirs, _ = least_cost_assignment(os.environ["ORTOOLS_PYTHON"], instance)
    return instance.matrix.size, {"solve": ours, "least total cost by OR-Tools": theirs}


def plot(path: str) -> None:
    plt.rcParams |= {"svg.fonttype": "none", "axes.spines.top": False, "axes.spines.right": False}
    figure, panels = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    titles = "Two costs, 100 chores a person", "Reviewers' bids, 3 reviews a paper, equal loads"
    for panel, title, measure in zip(panels, titles, (two_costs, reviews), strict=True):
        cells, times = zip(*map(measure, (32, 100, 316, 1000)), strict=True)
        for name, colour in zip(times[0], ("#1d63b5", "#8a8a8a"), strict=True):
            panel.loglog(cells, [each[name] for each in times], "o-", color=colour, label=name)
        panel.set(title=title, xlabel="agents times chores")
        panel.xaxis.set_major_formatter(EngFormatter())
        panel.legend(frameon=False, loc="upper left")
    panels[0].set(ylabel="seconds")
    panels[0].yaxis.set_major_formatter(FormatStrFormatter("%g"))
    figure.savefig(path)


if __name__ == "__main__":
    plot(sys.argv[1])
