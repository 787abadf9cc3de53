"""Search for instances on which an algorithm, or a conjecture, fails.

>>> def take_turns(costs):
...     return [chore % len(costs) for chore in range(len(costs[0]))]
>>> try:
...     assert_claims(take_turns, "po", k=3)
... except ClaimFailed as failed:
...     print(failed.finding.size)
2 agents and 2 chores
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from bichores import InputError, Instance
from fuzz.harness.findings import Finding, Reject

__all__ = ["ClaimFailed", "Finding", "Reject", "assert_claims"]


class ClaimFailed(AssertionError):
    """An algorithm failed on an instance.

    Attributes:
        finding: The instance and what went wrong on it. In Jupyter, it shows as a table.
    """

    def __init__(self, message: str, finding: Finding) -> None:
        super().__init__(message, finding)  # With both as arguments, the exception can be pickled.
        self.finding = finding

    def __str__(self) -> str:
        return str(self.args[0])


def assert_claims(
    target: Callable[..., Any] | str,
    claims: str = "",
    *,
    costs: str | Sequence[Sequence[int]] | None = None,
    k: int | Fraction | str | None = None,
    agents: int | range | str = 10,
    chores: int | range | str = 50,
    weights: Sequence[int] | None = None,
    against: Callable[..., Any] | str | None = None,
    time: float = 5,
    seed: int = 0,
    database: str | PathLike[str] | None = None,
    save: str | PathLike[str] | None = None,
) -> None:
    """Search for an instance on which an algorithm misses its claims, as `bichores fuzz --target` does.

    Args:
        target: A function from a list of rows of costs to an allocation. It runs in this process. Given as
            `"MODULE:FUNCTION"`, it runs in another, where it cannot harm the tests. The name of one of our
            algorithms, with no claims, stands for that algorithm with its own domain and promise.
        claims: What it promises, such as `"ef1 & po"`. Crashes, hangs and invalid allocations always fail.
        costs: The domain to search, such as "bivalued" (the default), "any" or "positive,personal". Or
            else one matrix of whole numbers, which is then the only case.
        k: The hard cost over the easy one, for bivalued costs. It varies by default.
        agents: The most agents, or a range such as `range(2, 4)` or `"2..3"`.
        chores: The most chores, or a range.
        weights: The agents' weights, where `costs` is a matrix.
        against: A second algorithm. The target may then miss a claim if this one misses it as far.
        time: How many seconds to search. Shrinking a failure may take a few more.
        seed: It fixes the cases, and the clock decides how many of them run.
        database: A folder for Hypothesis's examples, which are tried first in the next run.
        save: A folder in which to save a failure.

    Raises:
        ClaimFailed: The target failed. The message has the smallest instance found, and a test to paste.
        oracle.Undecided: Too few cases were completed, or most were rejected or left undecided.
        bichores.InputError: An argument is wrong.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line, and not this function.
    from fuzz.campaign import display, saving, search
    from fuzz.campaign.plan import read_plan
    from fuzz.harness.commands import errors_in_python_terms, require_time
    from oracle import Undecided

    if target is None:
        raise InputError("The target is None. Give a function, or its MODULE:FUNCTION.")
    domain = costs if costs is None or isinstance(costs, str) else "any"
    with errors_in_python_terms():
        require_time(time or 0)
        plan = read_plan(target, claims, against, domain, k, agents, chores)
    if domain is not costs:
        campaign = search.replay(plan, saving.cases_of(Instance(costs), weights, seed, plan))
    elif weights is None:
        campaign = search.search(replace(plan, database=Path(database) if database else None), time, seed)
        search.settle(campaign)
    else:
        raise InputError("weights go with one matrix of costs. A search for wef1, say, draws its own.")
    if failure := campaign.seen.failure:
        failure = saving.saved(failure, Path(save)) if save else failure
        raise ClaimFailed(display.failure_text(campaign, failure), failure)
    if campaign.undecided:
        raise Undecided(f"{campaign.undecided}\n{display.summary(campaign)}")
