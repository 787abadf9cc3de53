"""Where the search of `best` found no plan, the oracle has the last word: a plan, or why there is none."""

from contextlib import suppress
from operator import attrgetter

import oracle
from bichores.model.allocation import Bundles
from bichores.model.constraints import Infeasible, row_in_words
from bichores.model.instance import Instance
from bichores.model.names import listing
from oracle.engines.deadline import Deadline
from oracle.inputs import read_problem
from oracle.kernel.problems import Problem, Row
from oracle.notions import Claim
from oracle.rules import RULES, Layout

_SECONDS_FOR_A_SHORT_REASON = 5


def any_plan(instance: Instance, time_limit: float | None) -> Bundles:
    """A plan that keeps the rules.

    Raises:
        Infeasible: There is none. The message names some rules that cannot be kept together.
        oracle.Undecided: The time ran out.
    """
    answer = oracle.Oracle(instance, time_limit=time_limit).find(Claim(()))
    if answer.value is not None:
        return answer.value

    def demand(row: Row) -> str:
        names = ["everybody"] * instance.n if RULES[row.rule].layout is Layout.GROUPS else instance.agents
        return row_in_words(row, names, instance.chores)

    # While time lasts, drop each rule, and then each demand, without which there is still no plan.
    n, rows, deadline = instance.n, read_problem(instance).rows, Deadline(_SECONDS_FOR_A_SHORT_REASON)
    copies = [row for row in rows if row.agent is None]
    rows = [row for row in rows if row.agent is not None and (row.least or row.most is not None)]
    with suppress(oracle.Undecided):
        for name in attrgetter("rule"), demand:
            for dropped in dict.fromkeys(map(name, rows)):
                fewer = [row for row in rows if name(row) != dropped]
                problem = Problem([[0] * instance.m] * n, [1] * n, copies + fewer)
                if not oracle.Oracle(problem, time_limit=deadline.remaining()).find(Claim(())):
                    rows = fewer
    raise Infeasible(
        f"No plan gives out every chore so that {listing(dict.fromkeys(map(demand, rows)), 12)}. "
        f"Relax one of these rules. This was established by {answer.method}."
    )
