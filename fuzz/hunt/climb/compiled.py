"""The climb's inner loops, which numba compiles. They use floats, since they only guide.

An allocation's *strain* is its greatest ratio of a load to a bound, and an instance's *height* is the least
strain of any allocation. So for one notion, the height is the least factor without its floor of 1.
Ratios of exactly 1 are left out. Equal chores make them so common that the height would be 1 almost
everywhere, and a walk would have no slope to follow.

Chores of one kind are interchangeable, so a bundle is a number with a digit for each kind: how many it has.
Bundles add and subtract as numbers, 0 is the empty one, and all that is known of them stands in tables.
"""

import math
from typing import Annotated

import numpy as np

from fuzz.hunt.census.compiled.board import CHEAPEST_POSITIVE, DEAREST, NOTHING
from fuzz.hunt.census.compiled.jit import Floats, Integers, Loop, inner, plain
from oracle.kernel.ranges import MOST_AGENTS

ENVY, EQUITY, PAIRWISE, PROPORTION, MAXIMIN = range(5)
FAMILIES = "ef", "eq", "pmms", "prop", "mms"
CURRENT, CHECKED, BEST = range(3)
MOST_DEMANDS, MOST_KINDS, MOST_BUNDLES = 4, 14, 20_000
ROLLS = 5 + MOST_KINDS  # The random numbers that one step uses.
TOP = 2**20  # A step takes no cost above this.
ROUNDING = 1e-12
_GAVE_UP = -1.0
_RECENT, _MOST_UNCHECKED = 32, 64
_WORK_OF_A_STEP = 100


class ClimbBoard:
    """The layout of the one record that the loops work on. Its costs are whole numbers, held as floats."""

    agents: int
    types: int
    kinds: int
    row: Annotated[Integers, MOST_AGENTS]  # Each agent's type.
    twin: Annotated[Integers, MOST_AGENTS]  # The last earlier agent of the same type and weight, or -1.
    everything: int  # The bundle of all chores.
    last_kind: Annotated[Integers, MOST_BUNDLES]  # The kind of a bundle's lowest digit that is not 0.
    last_chore: Annotated[Integers, MOST_BUNDLES]  # The bundle of one chore of that kind.
    has_allowed_size: Annotated[Integers, MOST_BUNDLES]

    demands: int
    family: Annotated[Integers, MOST_DEMANDS]
    drop: Annotated[Integers, MOST_DEMANDS]
    is_side: Annotated[Integers, MOST_DEMANDS]  # It must be met, and adds nothing to the strain.
    weight: Annotated[Floats, MOST_DEMANDS, MOST_AGENTS]
    allowance: Annotated[Floats, MOST_DEMANDS, MOST_AGENTS]  # That, times the factor over the first one.
    weight_after: Annotated[Floats, MOST_DEMANDS, MOST_AGENTS]  # The weight of all later agents.
    wants_po: int
    least_cost: int

    trial: Annotated[Floats, MOST_AGENTS, MOST_KINDS]  # Costs by type and kind, as are the next two.
    tabulated: Annotated[Floats, MOST_AGENTS, MOST_KINDS]
    kept: Annotated[Floats, 3, MOST_AGENTS, MOST_KINDS]  # At CURRENT, CHECKED and BEST.
    height: Annotated[Floats, 3]
    unchecked: int  # The steps accepted since the last full search.

    cost: Annotated[Floats, MOST_AGENTS, MOST_BUNDLES]  # By type and bundle, as are the next two.
    load: Annotated[Floats, MOST_DEMANDS, MOST_AGENTS, MOST_BUNDLES]
    share: Annotated[Floats, MOST_DEMANDS, MOST_AGENTS, MOST_BUNDLES]
    least_total: Annotated[Floats, MOST_BUNDLES]

    held: Annotated[Integers, MOST_AGENTS]  # Each agent's bundle.
    left: Annotated[Integers, MOST_AGENTS]  # What the earlier agents left for it.
    strain: Annotated[Floats, MOST_AGENTS]  # That among the earlier agents.
    recent: Annotated[Integers, _RECENT, MOST_AGENTS]  # Allocations that did well, the latest first.
    remembered: int

    hot: float
    cold: float
    steps: int
    most_steps: int
    work: int  # Roughly the bundles that were tried.
    most_work: int


@inner
def _next_part(board: ClimbBoard, part: int, whole: int) -> int:
    """The parts of a bundle come in falling order, from the whole to 0, and then -1."""
    chore = board.last_chore[part]
    return int(part - chore + whole % chore)


@inner
def _tabulate(board: ClimbBoard, row: int) -> None:
    """Work out each bundle's cost, loads and shares for one type of agent, if its costs have changed."""
    is_stale = False
    for kind in range(board.kinds):
        is_stale |= board.tabulated[row, kind] != board.trial[row, kind]
        board.tabulated[row, kind] = board.trial[row, kind]
    if not is_stale:
        return
    board.work += board.everything // 2
    for bundle in range(1, board.everything + 1):
        cost, others = board.trial[row, board.last_kind[bundle]], bundle - board.last_chore[bundle]
        board.cost[row, bundle] = board.cost[row, others] + cost
        for d in range(board.demands):
            dropped = board.cost[row, others] - board.load[d, row, others]
            if board.drop[d] == DEAREST or (board.drop[d] == CHEAPEST_POSITIVE and min(cost, dropped) == 0):
                dropped = max(cost, dropped)
            elif board.drop[d] != NOTHING:
                dropped = min(cost, dropped) if others else cost
            board.load[d, row, bundle] = board.cost[row, bundle] - dropped
    for d in range(board.demands):
        if board.family[d] == PROPORTION:
            total_weight = board.weight[d, 0] + board.weight_after[d, 0]
            board.share[d, row, board.everything] = board.cost[row, board.everything] / total_weight
        elif board.family[d] in (PAIRWISE, MAXIMIN):
            _tabulate_shares(board, d, row)


@inner
def _tabulate_shares(board: ClimbBoard, d: int, row: int) -> None:
    """Each bundle's maximin share in one part, then in two, and so on. Larger bundles are updated first."""
    for bundle in range(board.everything + 1):
        board.share[d, row, bundle] = board.cost[row, bundle] / board.weight[d, 0]
    for agent in range(1, board.agents):
        is_last = board.family[d] == MAXIMIN and agent == board.agents - 1
        for whole in range(board.everything, board.everything - 1 if is_last else 0, -1):
            part, least = whole, board.share[d, row, whole]
            while part > 0:
                taken = board.cost[row, part] / board.weight[d, agent]
                least = min(least, max(taken, board.share[d, row, whole - part]))
                part = _next_part(board, part, whole)
                board.work += 1
            board.share[d, row, whole] = least
        if board.family[d] == PAIRWISE:
            return


@inner
def _is_dominated(board: ClimbBoard) -> bool:
    """Whether the total cost can fall while nobody's rises. The agents join the table one by one."""
    for bundle in range(board.everything + 1):
        board.least_total[bundle] = math.inf if bundle else 0.0
    total = 0.0
    for agent in range(board.agents):
        row = board.row[agent]
        own = board.cost[row, board.held[agent]]
        total += own
        for dealt in range(board.everything, -1, -1):
            part = rest = board.everything - dealt
            while part > 0 and board.least_total[dealt] < math.inf:
                if board.cost[row, part] <= own:
                    offer = board.least_total[dealt] + board.cost[row, part]
                    board.least_total[dealt + part] = min(board.least_total[dealt + part], offer)
                part = _next_part(board, part, rest) if agent < board.agents - 1 else 0
                board.work += 1
    return bool(board.least_total[board.everything] < total)


@inner
def _ratio(board: ClimbBoard, d: int, i: int, bound: float) -> float:
    """What one bound on agent i's load adds to the strain."""
    load = board.load[d, board.row[i], board.held[i]]
    ratio = float(load / (bound * board.allowance[d, i])) if load else 0.0
    if ratio > 1 + ROUNDING:
        return math.inf if board.is_side[d] else ratio
    return ratio if ratio < 1 - ROUNDING and not board.is_side[d] else 0.0


@inner
def _bound(board: ClimbBoard, d: int, i: int, j: int) -> float:
    """The bound that agent j's bundle puts on agent i's load."""
    if board.family[d] == PAIRWISE:
        return float(board.share[d, board.row[i], board.held[i] + board.held[j]])
    judge = i if board.family[d] == ENVY else j
    return float(board.cost[board.row[judge], board.held[j]] / board.weight[d, j])


@inner
def _strain(board: ClimbBoard, i: int, limit: float) -> float:
    """The least strain that agent i's bundle forces, after the earlier ones. It may stop at the limit."""
    strain, rest = float(board.strain[i]), board.left[i] - board.held[i]
    for d in range(board.demands):
        if board.family[d] >= PROPORTION:
            strain = max(strain, _ratio(board, d, i, board.share[d, board.row[i], board.everything]))
            continue
        for j in range(i + 1):
            if j < i:
                strain = max(strain, _ratio(board, d, i, _bound(board, d, i, j)))
                strain = max(strain, _ratio(board, d, j, _bound(board, d, j, i)))
            if board.family[d] == ENVY and i < board.agents - 1:  # Some later bundle is at most the mean.
                mean = board.cost[board.row[j], rest] / board.weight_after[d, i]
                strain = max(strain, _ratio(board, d, j, mean))
            if strain >= limit:
                return strain
    return strain


@inner
def _remember(board: ClimbBoard, place: int) -> None:
    """Put the present allocation first among the recent ones, and forget the one at this place."""
    for agent in range(board.agents):
        for later in range(place, 0, -1):
            board.recent[later, agent] = board.recent[later - 1, agent]
        board.recent[0, agent] = board.held[agent]


@inner
def _least_recent(board: ClimbBoard, floor: float) -> float:
    """The least strain of a recent allocation, or any that is below the floor."""
    least = math.inf
    for place in range(board.remembered):
        strain = 0.0
        for agent in range(board.agents):
            board.held[agent], board.strain[agent] = board.recent[place, agent], strain
            board.left[agent] = board.left[agent - 1] - board.held[agent - 1] if agent else board.everything
            strain = _strain(board, agent, least)
            if strain >= least:
                break
        if strain < least and not (board.wants_po and _is_dominated(board)):
            least = strain
            _remember(board, place)
            if least < floor:
                break
    return least


@inner
def _least(board: ClimbBoard, least: float, floor: float) -> float:
    """The trial's height, or any strain below the floor, given that some allocation has the strain `least`.

    This is branch and bound, in which one agent after another takes a bundle.
    """
    agent, last = plain(0), board.agents - 1
    board.held[0] = board.left[0] = board.everything
    while least >= floor:
        bundle, twin = board.held[agent], board.twin[agent]
        board.work += 1
        if bundle < (board.held[twin] if twin >= 0 else 0):  # Twins take their bundles in rising order.
            if agent == 0:
                break
            if board.work > board.most_work:
                return _GAVE_UP
            agent -= 1
        elif board.has_allowed_size[bundle]:
            strain = _strain(board, agent, least)
            if strain < least and agent < last:
                agent += 1
                board.held[agent] = board.left[agent] = board.left[agent - 1] - bundle
                board.strain[agent] = strain
                continue
            if strain < least and not (board.wants_po and _is_dominated(board)):
                least, board.remembered = strain, min(board.remembered + 1, _RECENT)
                _remember(board, board.remembered - 1)
        board.held[agent] = _next_part(board, board.held[agent], board.left[agent]) if agent < last else -1
    return least


@inner
def _propose(board: ClimbBoard, rolls: Floats, heat: float) -> None:
    """Move one cost, a row, or all costs equal to one, by an amount of any scale. Or else copy a cost."""
    move, scale, cells = rolls[0], 1.5 * (5 * heat) ** rolls[1], board.types * board.kinds
    row, kind = divmod(int(rolls[2] * cells), board.kinds)
    for r in range(board.types):
        for k in range(board.kinds):
            cost, roll = board.kept[CURRENT, r, k], 0.5
            if (r == row and k == kind) or (move > 0.9 and cost == board.kept[CURRENT, row, kind]):
                roll = rolls[3]
            elif r == row and move < 0.3:
                roll = rolls[5 + k]
            moved = np.rint(cost + scale * (2 * roll - 1) * (cost + TOP / 50))
            board.trial[r, k] = cost if roll == 0.5 else max(board.least_cost, min(TOP, moved))
    if 0.3 <= move < 0.35:
        other_row, other_kind = divmod(int(rolls[3] * cells), board.kinds)
        board.trial[row, kind] = board.kept[CURRENT, other_row, other_kind]


@inner
def _keep(board: ClimbBoard, place: int, costs: Floats, height: float) -> None:
    board.height[place] = height
    for row in range(board.types):
        for kind in range(board.kinds):
            board.kept[place, row, kind] = costs[row, kind]


@inner
def _judge(board: ClimbBoard, floor: float, heat: float) -> None:
    """Step to the trial unless some allocation's strain is below the floor.

    The recent allocations usually hold the best one. So the full search runs only now and then, and for
    a clear record. If it rejects the step, the walk goes back to the last costs that it checked.
    """
    for row in range(board.types):
        _tabulate(board, row)
    height = _least_recent(board, floor)
    if height < floor:
        return
    board.unchecked += 1
    if board.unchecked > _MOST_UNCHECKED or height > board.height[BEST] * (1 + heat):
        height, board.unchecked = _least(board, height, floor), 0
        if height < floor:
            _keep(board, plain(CURRENT), board.kept[CHECKED], board.height[CHECKED])
            return
        _keep(board, plain(CHECKED), board.trial, height)
        if height > board.height[BEST] + ROUNDING:
            _keep(board, plain(BEST), board.trial, height)
    _keep(board, plain(CURRENT), board.trial, height)


@Loop
def anneal(board: ClimbBoard, dice: Floats, proposes: bool, judges: bool) -> int:
    """Take a step for each row of dice while the heat falls, and return whether the walk may go on.

    A caller that must see each trial asks for the two halves of a step in turn.
    """
    for step in range(len(dice)):
        progress = max(board.steps / board.most_steps, board.work / board.most_work)
        if progress >= 1 or board.height[BEST] == math.inf:
            return 0
        heat = board.hot * (board.cold / board.hot) ** progress
        if proposes:
            _propose(board, dice[step], heat)
            board.steps += 1
            board.work += _WORK_OF_A_STEP
        if judges:  # Metropolis's threshold is drawn first, so that one allocation can reject the step.
            floor = board.height[CURRENT] * (1 + heat * math.log(1 - dice[step, 4]))
            _judge(board, max(0.0, floor), heat)
    return 1
