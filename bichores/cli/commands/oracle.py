"""`bichores oracle`: the oracle's questions, one command each."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from bichores.api.questions import least_factor, witness_from_solve
from bichores.checks.assignment import Assignment
from bichores.checks.claims import read_claim
from bichores.checks.report import Report
from bichores.checks.verdicts import factor_text, in_words
from bichores.cli.options import Allocation, Certificate, TimeLimit
from bichores.cli.showing import finish, print_allocation, save_certificate
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, warn, working
from bichores.errors import InputError, require_seconds
from bichores.files.pairs import read_allocation
from bichores.model.allocation import Bundles, named_bundles
from bichores.model.exact import parse_number
from bichores.model.names import counted, json_bundles
from oracle import ENGINES, Answer, Oracle
from oracle.notions import NOTIONS, Claim, Demand
from oracle.verdicts import PROOF

oracle = Typer(
    no_args_is_help=True,
    help='Ask the independent oracle, for any costs.\n\nExample: `bichores oracle find "efx & po" rota.csv`',
)

Engine = Annotated[str, Option(metavar="E", help=f"One of {', '.join(ENGINES)}.")]
OnlyPO = Annotated[bool, Option("--po", "--pareto-optimal", help="Only Pareto optimal allocations count.")]
Count = Annotated[bool, Option("--count", help="Count the allocations.")]
_CLAIM = "Notions joined by `&`, such as `efx(5/4) & fpo` or `mine:my_notion`."
_LEAST = "Find this notion's least factor under the rest of the claim."
_EFX, _PO = Demand(NOTIONS["efx"]), Demand(NOTIONS["po"])


@oracle.command()
@reads_costs
def find(
    claim: Annotated[str, Argument(metavar="CLAIM", help=_CLAIM)],
    source: CostsFile,
    least: Annotated[str | None, Option(metavar="NOTION", help=_LEAST)] = None,
    count: Count = False,
    certificate: Certificate = None,
    engine: Engine = "auto",
    time_limit: TimeLimit = 60,
) -> None:
    """Is there an allocation that meets the claim? If so, show one. If not, exit with 1.

    Example: `bichores oracle find "mms & po" rota.csv --certificate proof.json`
    """
    if count and (least or certificate):
        raise InputError("--count cannot be combined with --least or --certificate.")
    wanted = read_claim(claim, source.instance)
    measure = read_claim(least, source.instance) if least else Claim(())
    inquiry = _Inquiry(source, measure.demands + wanted.demands, engine, time_limit)
    inquiry.certificate = certificate
    if least:
        finish(inquiry.least(measure))
    finish(inquiry.count() if count else inquiry.find())


@oracle.command()
@reads_costs
def pareto(
    source: CostsFile, allocation: Allocation, engine: Engine = "auto", time_limit: TimeLimit = 60
) -> None:
    """Is there a Pareto improvement on this allocation? If so, show it and exit with 1.

    Example: `bichores oracle pareto rota.csv last-week.csv --engine cbc`
    """
    assignment = Assignment(source.instance, read_allocation(allocation, source.instance, source.origin))
    if assignment.broken:
        raise InputError(f"{allocation} breaks a constraint: {assignment.broken[0]}")
    if not assignment.constrained:
        source.instance = source.instance.without_conflicts()
    inquiry = _Inquiry(source, [_PO], engine, time_limit)
    with working("Searching"):
        answer = inquiry.judge.pareto_improvement(assignment.bundles)
    optimal = answer.value is None
    finding = "The allocation is Pareto optimal." if optimal else "This costs nobody more, and somebody less."
    inquiry.show(answer, answer.value, finding, {"pareto_optimal": optimal})
    finish(optimal)


@oracle.command()
@reads_costs
def efx(
    source: CostsFile,
    pareto_optimal: OnlyPO = False,
    beta: Annotated[str, Option(metavar="B", help="Allow an EFX factor up to this.")] = "1",
    count: Count = False,
    every: Annotated[bool, Option("--all", help="Print each one as a line of JSON, as it is found.")] = False,
    engine: Engine = "auto",
    time_limit: TimeLimit = 60,
) -> None:
    """Is there an EFX allocation? If not, exit with 1.

    Example: `bichores oracle efx rota.csv --po --count`
    """
    if (bound := parse_number(beta)) < 1:
        raise InputError(f"--beta must be 1 or more, not {bound}.")
    if count and every:
        raise InputError("Choose one of --count and --all.")
    _lift_lone_conflicts(source)
    efx = Demand(_EFX.notion, bound)
    inquiry = _Inquiry(source, [efx, _PO] if pareto_optimal else [efx], engine, time_limit)
    if every:
        finish(inquiry.print_each())
    finish(inquiry.count() if count else inquiry.find())


@oracle.command()
@reads_costs
def best(
    source: CostsFile, pareto_optimal: OnlyPO = False, engine: Engine = "auto", time_limit: TimeLimit = 60
) -> None:
    """Find the least EFX factor, as an exact fraction.

    Example: `bichores generate he-tao | bichores oracle best - --po`
    """
    _lift_lone_conflicts(source)
    inquiry = _Inquiry(source, [_EFX, _PO] if pareto_optimal else [_EFX], engine, time_limit)
    finish(inquiry.least(Claim.of(_EFX), "efx_factor"))


def _lift_lone_conflicts(source: CostsFile) -> None:
    """`efx` and `best` do not keep conflicts of interest if those are the only constraints."""
    if source.instance.conflicts is not None and not source.instance.constrained:
        warn("This command lets conflicts of interest be assigned. `oracle find` rules them out.")
        source.instance = source.instance.without_conflicts()


class _Inquiry:
    """The questions about one claim. Each shows its answer, and returns whether it found an allocation."""

    certificate: Path | None = None
    """Where to write the proof of the answer."""

    def __init__(self, source: CostsFile, demands: Sequence[Demand], engine: str, time_limit: float) -> None:
        self.judge = Oracle(source.instance, engine, require_seconds(time_limit), weights=source.weights)
        self._source = source
        self._claim, self._engine, self._time_limit = Claim.of(*demands), engine, time_limit
        if not any(demand.notion.weighted or demand.notion.is_own for demand in demands):
            source.warn_of_idle_weights(str(self._claim))
        self._words = in_words(*self._claim.demands)
        self._none = f"No allocation{' that keeps the constraints' if source.instance.settings() else ''}"

    def find(self) -> bool:
        with working("Searching"):
            hint = self._hint()
            answer = self.judge.find(self._claim, hint and hint.positions)
        exists = answer.value is not None
        finding = f"{'This allocation' if exists else self._none} is {self._words}."
        self.show(answer, answer.value, finding, {"claim": str(self._claim), "exists": exists})
        return exists

    def least(self, measure: Claim, key: str = "factor") -> bool:
        rest = Claim(tuple(demand for demand in self._claim.demands if str(demand) != str(measure)))
        with working("Searching"):
            answer = least_factor(self.judge, measure, rest, self._hint())
        factor, bundles = answer.value or (None, None)
        finding = f"{self._none} is {in_words(*rest.demands) or 'possible'}."
        if factor is not None:
            among = f" among allocations that are {in_words(*rest.demands)}" if rest.demands else ""
            finding = f"The least {in_words(*measure.demands)} factor{among} is {factor_text(factor)}."
        found = {"exists": factor is not None, "notion": str(measure), key: factor and str(factor)}
        met = rest if rest.demands else Demand(measure.demands[0].notion, factor or math.inf)
        self.show(answer, bundles, finding, {"claim": str(met), **found})
        return factor is not None

    def count(self) -> bool:
        with working("Counting"):
            answer = self.judge.count(self._claim)
        total = answer.value
        finding = f"{counted(total, 'allocation')} {'is' if total == 1 else 'are'} {self._words}."
        self.show(answer, None, finding, {"claim": str(self._claim), "exists": total > 0, "count": total})
        return total > 0

    def print_each(self) -> bool:
        any_found = False
        for bundles in self.judge.allocations(self._claim):
            print(json.dumps(json_bundles(named_bundles(self._source.instance, bundles))), flush=True)
            any_found = True
        return any_found

    def show(self, answer: Answer[Any], bundles: Bundles | None, finding: str, found: dict[str, Any]) -> None:
        """Print the answer with its basis, and write its certificate if one was asked for."""
        source = self._source
        if self.certificate:
            with working("Proving"):
                answer = answer.proved()
        if source.as_json:
            named = None if bundles is None else json_bundles(named_bundles(source.instance, bundles))
            how = {"engine": answer.engine, "method": answer.method, "basis": answer.basis}
            print_json(source.document({**found, "bundles": named, **how}))
        else:
            source.introduce()
            if bundles is not None:
                print_allocation(source.instance, bundles)
            print(f"{finding}\n{self._how_established(answer, bundles)} (basis: {answer.basis}).")
        if self.certificate:
            save_certificate(self.certificate, answer.certificate, source.as_json)

    def _how_established(self, answer: Answer[Any], bundles: Bundles | None) -> str:
        """The words for the basis. An allocation is proved by checking it, whichever search found it."""
        if answer.basis != PROOF:
            return f"Established by {answer.method}"
        if self.certificate:
            return "The certificate holds a proof"
        if bundles is None:
            return f"Proved by {answer.method}"
        found = "" if self._engine == "auto" else f"Found by {answer.method}. "
        return f"{found}Proved by an exact check of this allocation"

    def _hint(self) -> Report | None:
        """A named engine gets no hint, since whoever names one wants that engine's own answer."""
        if self._engine != "auto" or not self._time_limit:
            return None
        is_weighted = any(demand.notion.weighted for demand in self._claim.demands)
        return witness_from_solve(self._source.instance, self._source.weights if is_weighted else None)
