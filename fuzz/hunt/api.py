"""The front door of a hunt: read what is asked, choose a search, run it and save what it finds."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from bichores.cli.terminal import warn
from bichores.errors import InputError
from bichores.files.writing import json_text, write_whole
from fuzz.campaign.plan import Code
from fuzz.harness.commands import MOST_JOBS, errors_in_python_terms, require_folder, require_time
from fuzz.hunt.arguments import Number, Sizes, read_costs, read_question, read_start, require_whole
from fuzz.hunt.census.exhaustive import Census
from fuzz.hunt.census.forecast import Forecast
from fuzz.hunt.census.listed import ListedRange
from fuzz.hunt.census.sampling import Sample
from fuzz.hunt.climb.search import Climb
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import Resources, ShardedSearch, run

_SECONDS_TO_CLIMB = 60


@errors_in_python_terms()
def hunt(
    conjecture: str | Callable[[Costs], object],
    *,
    agents: Sizes,
    chores: Sizes,
    k: Number | None = None,
    values: Iterable[Number] | str | None = None,
    costs: str | None = None,
    weights: Iterable[Number] | str | None = None,
    agent_types: int | None = None,
    chore_types: int | None = None,
    worst: str | None = None,
    target: Code | None = None,
    climb: bool = False,
    start: str | os.PathLike[str] | Iterable[Iterable[Number]] | None = None,
    time: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    keep: int = 100,
    save: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
) -> HuntResult:
    """Test a conjecture on every instance of a range, or on a sample of a range that is too large.

    The arguments are the options of `bichores hunt`. Give exactly one of `k`, `values` and `costs`.

    Args:
        conjecture: A claim such as "efx & po", an implication such as "leximin -> ef1", or a function from
            a list of rows of costs to True or False. A function that is passed as an object runs in this
            process. To use more cores, a checkpoint or a cluster, name it as "MODULE:FUNCTION".
        agents: How many agents: a number, a `range`, or text such as "2..4".
        chores: How many chores, in the same way.
        k: The hard cost over the easy one: a number, a range such as "2..3", or "all".
        values: The 2 to 10 costs that may occur.
        costs: A domain, such as "any" or "positive,personal", for all the real costs in it.
        weights: One for each agent, for the weighted notions.
        agent_types: At most this many different rows.
        chore_types: At most this many different columns.
        worst: A notion. The result then gives the largest, over the range, of its least factor among the
            allocations that meet the conjecture's other notions. For "A -> B", it is the largest factor of
            any allocation that meets A.
        target: An algorithm, as for `fuzz.assert_claims`. The conjecture is then a claim about the allocation
            that it returns, and `worst` measures that allocation.
        climb: Search for the hardest instance by simulated annealing, which never shows that a claim holds.
        start: An instance from which to climb, as a file or as rows of costs. It is the option `--from`.
        time: Seconds to search. A census that would take longer is replaced by a sample. A climb takes 60.
        seed: The seed of a sample or a climb.
        jobs: How many processes to use.
        checkpoint: A file in which progress is kept, and from which the hunt resumes.
        scheduler: The address of a Dask cluster to run on.
        keep: How many counterexamples to confirm and keep. The others are only counted.
        save: A folder in which to save the counterexamples. By default nothing is saved.
        certificate: A file for the proof of the verdict.

    Returns:
        The verdict with its evidence. `print` shows it in words, and Jupyter as tables.

    Raises:
        InputError: An argument cannot be used, the range is hopeless, or the conjecture's own code fails.
        oracle.Undecided: A worker process or the cluster was lost.
    """
    asked = conjecture, agents, chores, read_costs(k, values, costs)
    question = read_question(*asked, weights, agent_types, chore_types, worst, keep, target)
    time = _SECONDS_TO_CLIMB if climb and time is None else time
    resources = Resources(jobs, scheduler, None if checkpoint is None else Path(checkpoint), time)
    require_whole("--seed", seed, least=0)
    require_whole("--jobs", jobs, most=MOST_JOBS)
    require_time(time)
    require_folder("--save", save)
    proof = None if certificate is None else Path(certificate)
    for objection in _objections(question, resources, climb, start, proof):
        raise InputError(objection)
    question = replace(question, prove=bool(proof and question.domain))
    result = _searched(question, resources, seed, climb, None if start is None else read_start(start))
    is_stuck = target and result.undecided_count
    if result.coverage is Coverage.STOPPED and result.holds is None and time and not is_stuck:
        way_on = "run it again to go on" if checkpoint else "with --checkpoint FILE it could go on"
        result = replace(result, notes=(*result.notes, way_on))
    try:
        result = result if save is None else result.saved(Path(save))
    except InputError as error:  # A file that cannot be written must not lose the result.
        warn(f"{error} Choose another folder with --save.")
    if proof:
        _write_certificate(proof, result)
    return result


def _objections(
    question: Question, resources: Resources, climb: bool, start: object, proof: Path | None
) -> Iterator[str]:
    """Why the question cannot be hunted in this way."""
    if start is not None and not (climb and question.domain):
        yield "--from needs --climb and --costs with a domain of real costs, such as any."
    if question.stays_here and (resources.jobs > 1 or resources.scheduler or resources.checkpoint):
        yield (
            "--jobs, --scheduler and --checkpoint need code that other processes can load. "
            'Put the function in a file, and name it as "MODULE:FUNCTION".'
        )
    if climb and question.target:
        yield "--climb cannot be used with --target. `bichores fuzz` climbs towards its factor."
    if climb and resources.checkpoint and not question.domain:
        yield "--climb samples listed costs, and a sample has no --checkpoint. Leave one of them out."
    if proof and question.target:
        yield "--certificate cannot prove what a target returns. Leave it out."
    if proof and question.function:
        yield "--certificate cannot prove what a function returns. Write the conjecture as a claim."
    if proof and (proof.is_dir() or not proof.absolute().parent.is_dir()):
        yield f"--certificate {proof}: name a file in a folder that exists."
    if proof and resources.checkpoint and proof.resolve() == resources.checkpoint.resolve():
        yield "--certificate and --checkpoint name the same file."


def _searched(
    question: Question, resources: Resources, seed: int, climb: bool, start: Costs | None
) -> HuntResult:
    if question.target:
        from fuzz.hunt.paths.search import TargetSearch  # It loads an SMT solver.

        return run(TargetSearch.of(question, resources), resources)
    if not question.domain:
        return run(_listed_search(question, resources, seed, climb), resources)
    if climb:
        return run(Climb.of(question, seed, start), resources)
    return _all_real_costs(question, resources, seed)


def _all_real_costs(question: Question, resources: Resources, seed: int) -> HuntResult:
    """The complete hunt. Before a large one, a brief climb looks for a counterexample."""
    from fuzz.hunt.reals.search import RealCosts  # It loads an SMT solver.

    complete, brief = RealCosts.of(question), Climb.before_a_complete_hunt(question, seed)
    if brief is None or resources.checkpoint:
        return run(complete, resources)
    began, seconds = monotonic(), resources.seconds
    first = run(brief, Resources(seconds=seconds and seconds / 2))  # With one job, only the seed decides it.
    resources = replace(resources, seconds=seconds and max(seconds / 2, seconds - (monotonic() - began)))
    if not (found := first.counterexamples):
        return run(complete, resources)
    if not question.worst and (len(question.sizes) == 1 or question.keep == 1):
        note = "stopped at a counterexample from a brief climb, before the complete hunt"
        sizes = {f"{len(each.costs)}x{len(each.costs[0])}": (1, 1) for each in found}
        return replace(first, coverage=Coverage.STOPPED, notes=(note,), classes=1, sizes=sizes, seed=None)
    warn(f"A brief climb refutes it with the costs {found[0].costs}. The hunt goes on.")
    if (result := run(complete, resources)).counterexamples:
        return result
    return replace(result, holds=False, basis=first.basis, counterexample_count=1, counterexamples=found)


def _listed_search(
    question: Question, resources: Resources, seed: int, climb: bool
) -> ShardedSearch[Any, Any]:
    forecast, on_a_cluster = Forecast.of(question), resources.scheduler is not None
    seconds = None if resources.checkpoint else resources.seconds
    if seconds is None:
        forecast.refuse_if_hopeless(on_a_cluster)  # Even at the fastest pace, before any more work.
    listed = ListedRange.of(question, seconds)
    forecast = replace(forecast, pace=listed.pace)
    if seconds is not None and (climb or forecast.seconds > seconds or not forecast.listable):
        question = replace(question, trusts_symmetry=True)  # A sample settles nothing, so a few orders do.
        return Sample(question, replace(listed, question=question), forecast, seed, seconds)
    forecast.refuse_if_hopeless(on_a_cluster)
    if forecast.is_long:
        advice = "" if resources.checkpoint else " With --checkpoint FILE it could be resumed."
        warn(f"This census has {forecast.size}, {forecast.duration}.{advice}")
    return Census.of(listed, forecast)


def _write_certificate(path: Path, result: HuntResult) -> None:
    proofs = (each.document(result.question) for each in result.counterexamples if each.basis == "proof")
    document = result.certificate if result.holds else next(proofs, result.certificate)
    if document is None:
        is_census = result.holds and not result.question.domain
        cause = "a census that holds is an exact search, with no proof" if is_census else "nothing was proved"
        cause = f"the verdict assumes that {result.assumed[0]}" if result.assumed else cause
        warn(f"{path} was not written: {cause}.")
        return
    try:
        write_whole(path, json_text(document) + "\n")
    except InputError as error:
        warn(error)
