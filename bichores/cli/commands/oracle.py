"""`bichores oracle`: the oracle's questions, one command each."""

import json
from typing import Annotated

import typer
from typer import Option

from bichores.checks.second_opinion import oracle_costs
from bichores.checks.verdicts import factor_text
from bichores.cli import options
from bichores.cli.showing import finish, print_allocation
from bichores.cli.source import Source, reads_costs
from bichores.cli.terminal import print_json, working
from bichores.errors import InputError, require_seconds
from bichores.files.results import ALLOCATION_VERSION, Document
from bichores.model.allocation import Bundles, named_bundles
from bichores.model.exact import parse_number, quoted
from bichores.model.names import counted, json_bundles
from oracle import ENGINES, Answer, Oracle

oracle = typer.Typer(
    no_args_is_help=True,
    help="Ask the independent oracle, for any costs.\n\nExample: `bichores oracle efx rota.csv --po`",
)

Engine = Annotated[str, Option(metavar="E", help=f"One of {', '.join(ENGINES)}.")]
ParetoOptimal = Annotated[
    bool, Option("--po", "--pareto-optimal", help="Only Pareto optimal allocations count.")
]


@oracle.command()
@reads_costs
def pareto(
    source: Source,
    allocation: options.Allocation,
    engine: Engine = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Is there a Pareto improvement on this allocation? If so, show it and exit with 1.

    Example: `bichores oracle pareto rota.csv last-week.csv --engine cbc`
    """
    bundles = source.allocation(allocation)
    with working("Searching"):
        answer = _oracle(source, engine, time_limit).pareto_improvement(bundles)
    optimal = answer.value is None
    finding = "The allocation is Pareto optimal." if optimal else "This costs nobody more, and somebody less."
    _show(source, answer, answer.value, finding, {"pareto_optimal": optimal} if as_json else None)
    finish(optimal)


@oracle.command()
@reads_costs
def efx(
    source: Source,
    pareto_optimal: ParetoOptimal = False,
    beta: Annotated[str, Option(metavar="B", help="Allow an EFX factor up to this.")] = "1",
    count: Annotated[bool, Option("--count", help="Count the EFX allocations.")] = False,
    every: Annotated[bool, Option("--all", help="Print each one as a line of JSON, as it is found.")] = False,
    engine: Engine = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Is there an EFX allocation? If not, exit with 1.

    Example: `bichores oracle efx rota.csv --po --count`
    """
    if (bound := parse_number(beta)) < 1:
        raise InputError(f"--beta must be 1 or more, not {bound}.")
    if count + every + (bound != 1) > 1:
        raise InputError("Choose one of --beta, --count and --all.")
    judge = _oracle(source, engine, time_limit)
    kind = f"{bound}-" * (bound != 1) + "EFX" + " and Pareto optimal" * pareto_optimal
    if every:
        finish(_print_each(source, judge, pareto_optimal))
    if count:
        with working("Counting"):
            total = judge.count_efx(pareto_optimal)
        finding = f"{counted(total.value, 'allocation')} {'is' if total.value == 1 else 'are'} {kind}."
        _show(source, total, None, finding, {"count": total.value} if as_json else None)
        finish(total.value > 0)
    with working("Searching"):
        answer = judge.find_efx(pareto_optimal, beta=bound)
    exists = answer.value is not None
    finding = f"{'This' if exists else 'No'} allocation is {kind}."
    _show(source, answer, answer.value, finding, {"exists": exists} if as_json else None)
    finish(exists)


@oracle.command()
@reads_costs
def best(
    source: Source,
    pareto_optimal: ParetoOptimal = False,
    engine: Engine = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Find the least EFX factor, as an exact fraction.

    Example: `bichores generate he-tao | bichores oracle best - --po`
    """
    with working("Searching"):
        answer = _oracle(source, engine, time_limit).best_factor(pareto_optimal)
    factor, bundles = answer.value
    finding = f"The least EFX factor{' under Pareto optimality' * pareto_optimal} is {factor_text(factor)}."
    _show(source, answer, bundles, finding, {"efx_factor": str(factor)} if as_json else None)


def _oracle(source: Source, engine: str, time_limit: float) -> Oracle:
    if engine not in ENGINES:
        raise InputError(f"There is no engine {quoted(engine)}. Choose from {', '.join(ENGINES)}.")
    require_seconds(time_limit)
    return Oracle(oracle_costs(source.instance), engine, time_limit)


def _print_each(source: Source, judge: Oracle, pareto_optimal: bool) -> bool:
    any_found = False
    for bundles in judge.efx_allocations(pareto_optimal):
        print(json.dumps(json_bundles(named_bundles(source.instance, bundles))), flush=True)
        any_found = True
    return any_found


def _show(
    source: Source,
    answer: Answer[object],
    bundles: Bundles | None,
    finding: str,
    as_json: Document | None,
) -> None:
    if as_json:
        named = None if bundles is None else json_bundles(named_bundles(source.instance, bundles))
        how = {"engine": answer.engine, "method": answer.method}
        print_json({"version": ALLOCATION_VERSION, **source.document(), **as_json, "bundles": named, **how})
        return
    source.introduce()
    if bundles is not None:
        print_allocation(source.instance, bundles)
        print()
    print(f"{finding}\nEstablished by {answer.method}.")
