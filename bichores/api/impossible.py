"""Where the search of `best` found no plan, the oracle has the last word: a plan, or why there is none."""

from contextlib import suppress
from typing import Any

import oracle
from bichores.model.allocation import Bundles
from bichores.model.constraints import Infeasible, row_in_words
from bichores.model.instance import Instance
from bichores.model.names import listing
from oracle.engines.deadline import Deadline
from oracle.notions import Claim
from oracle.rules import RULES, Layout, read_constraints, rows_of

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
    demands = []
    for row in rows_of(read_constraints(_clashing_rules(instance), instance.n, instance.m), instance.n):
        names = ["everybody"] * instance.n if RULES[row.rule].layout is Layout.GROUPS else instance.agents
        if row.agent is not None and (row.least or row.most is not None):
            demands.append(row_in_words(row, names, instance.chores))
    raise Infeasible(
        f"No plan gives out every chore so that {listing(list(dict.fromkeys(demands)), 12)}. "
        f"Relax one of these rules. This was established by {answer.method}."
    )


def _clashing_rules(instance: Instance) -> dict[str, Any]:
    """The rules that are left after dropping, while time lasts, each without which there is still no plan."""
    rules, deadline = instance.constraints(), Deadline(_SECONDS_FOR_A_SHORT_REASON)
    no_costs = [[0] * instance.m] * instance.n

    def drop_if_needless(key: str, smaller: list[Any] | None) -> None:
        fewer = {name: setting for name, setting in (rules | {key: smaller}).items() if setting}
        deadline.check()
        if not oracle.Oracle(no_costs, time_limit=deadline.remaining(), constraints=fewer).find(Claim(())):
            rules.clear()
            rules.update(fewer)

    with suppress(oracle.Undecided):
        for key in [key for key in rules if RULES[key].layout is not Layout.PER_CHORE]:
            drop_if_needless(key, None)
        for key in [key for key in rules if RULES[key].layout is not Layout.PER_CHORE]:
            for index in reversed(range(len(rules[key]))):
                gap = [None] if RULES[key].layout is Layout.PER_AGENT else []
                drop_if_needless(key, [*rules[key][:index], *gap, *rules[key][index + 1 :]])
    return rules
