"""`bichores oracle`: the oracle's questions, one command each."""

import json
import math
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

from bichores.api.questions import least_factor, witness_from_solve
from bichores.checks.assignment import Assignment, without_conflicts
from bichores.checks.claims import read_claim
from bichores.checks.report import Report
from bichores.checks.verdicts import factor_text, in_words
from bichores.cli import options
from bichores.cli.outputs import require_writable
from bichores.cli.showing import CertificateFile, finish, print_allocation, save_certificate
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, warn, working
from bichores.errors import InputError, require_seconds
from bichores.files.results import Document
from bichores.model.allocation import Bundles, named_bundles
from bichores.model.exact import parse_number, quoted
from bichores.model.names import counted, json_bundles
from bichores.model.shares import read_weights
from oracle import ENGINES, Answer, Oracle
from oracle.notions import NOTIONS, Claim, Demand
from oracle.verdicts import PROOF

oracle = typer.Typer(
    no_args_is_help=True,
    help='Ask the independent oracle, for any costs.\n\nExample: `bichores oracle find "efx & po" rota.csv`',
)

Engine = Annotated[str, Option(metavar="E", help=f"One of {', '.join(ENGINES)}.")]
ParetoOptimal = Annotated[
    bool, Option("--po", "--pareto-optimal", help="Only Pareto optimal allocations count.")
]
Count = Annotated[bool, Option("--count", help="Count the allocations.")]
_PARETO_OPTIMAL = (Demand(NOTIONS["po"]),)


@oracle.command()
@reads_costs
def find(
    claim: Annotated[
        str,
        Argument(
            metavar="CLAIM", help="Notions joined by `&`, such as `efx(5/4) & fpo` or `mine:my_notion`."
        ),
    ],
    source: CostsFile,
    weights: options.Weights = None,
    least: Annotated[
        str | None,
        Option(metavar="NOTION", help="Find this notion's least factor under the rest of the claim."),
    ] = None,
    count: Count = False,
    certificate: CertificateFile = None,
    engine: Engine = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Is there an allocation that meets the claim? If so, show one. If not, exit with 1.

    Example: `bichores oracle find "mms & po" rota.csv --certificate proof.json`
    """
    if count and (least or certificate):
        raise InputError("--count cannot be combined with --least or --certificate.")
    require_writable([certificate], [*source.inputs, weights])
    wanted = read_claim(claim, source.instance)
    asked = wanted.demands + (read_claim(least, source.instance).demands if least else ())
    if weights and not any(demand.notion.weighted or demand.notion.is_own for demand in asked):
        warn(f"No notion in {quoted(claim)} looks at the weights. Try one such as wef1.")
    inquiry = _Inquiry(source, engine, time_limit, as_json, weights=weights, certificate=certificate)
    if least:
        inquiry.least(least, wanted)
    elif count:
        inquiry.count(wanted)
    else:
        inquiry.find(wanted)


@oracle.command()
@reads_costs
def pareto(
    source: CostsFile,
    allocation: options.Allocation,
    engine: Engine = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Is there a Pareto improvement on this allocation? If so, show it and exit with 1.

    Example: `bichores oracle pareto rota.csv last-week.csv --engine cbc`
    """
    assignment = Assignment(source.instance, source.allocation(allocation))
    if assignment.broken:
        raise InputError(f"{allocation} breaks a constraint: {assignment.broken[0]}")
    inquiry = _Inquiry(source, engine, time_limit, as_json, constrained=assignment.constrained)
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
    pareto_optimal: ParetoOptimal = False,
    beta: Annotated[str, Option(metavar="B", help="Allow an EFX factor up to this.")] = "1",
    count: Count = False,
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
    if count and every:
        raise InputError("Choose one of --count and --all.")
    claim = Claim((Demand(NOTIONS["efx"], bound), *(_PARETO_OPTIMAL if pareto_optimal else ())))
    inquiry = _Inquiry(source, engine, time_limit, as_json, constrained=_more_than_conflicts(source))
    if every:
        inquiry.print_each(claim)
    elif count:
        inquiry.count(claim)
    else:
        inquiry.find(claim)


@oracle.command()
@reads_costs
def best(
    source: CostsFile,
    pareto_optimal: ParetoOptimal = False,
    engine: Engine = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Find the least EFX factor, as an exact fraction.

    Example: `bichores generate he-tao | bichores oracle best - --po`
    """
    inquiry = _Inquiry(source, engine, time_limit, as_json, constrained=_more_than_conflicts(source))
    inquiry.least("efx", Claim(_PARETO_OPTIMAL if pareto_optimal else ()), "efx_factor")


def _more_than_conflicts(source: CostsFile) -> bool:
    """Whether `efx` and `best` keep the constraints. They do not if conflicts are the only ones."""
    if source.instance.conflicts is not None and not source.instance.constrained:
        warn("This command lets conflicts of interest be assigned. `oracle find` rules them out.")
    return source.instance.constrained


class _Inquiry:
    """One question to the oracle about a source, and the showing of its answer."""

    def __init__(
        self,
        source: CostsFile,
        engine: str,
        time_limit: float,
        as_json: bool,
        *,
        weights: str | None = None,
        certificate: Path | None = None,
        constrained: bool = True,
    ) -> None:
        if engine not in ENGINES:
            raise InputError(f"There is no engine {quoted(engine)}. Choose from {', '.join(ENGINES)}.")
        require_seconds(time_limit)
        self._source, self._as_json, self._certificate = source, as_json, certificate
        self._engine, self._takes_hints = engine, engine == "auto" and time_limit > 0
        given = source.weights(weights)
        self._weights = given and read_weights(source.instance, given)
        self._instance = source.instance if constrained else without_conflicts(source.instance)
        self._scope = " that keeps the constraints" if self._instance.constraints() else ""
        self.judge = Oracle(self._instance, engine, time_limit, weights=self._weights)

    def find(self, claim: Claim) -> NoReturn:
        with working("Searching"):
            hint = self._hint(claim)
            answer = self.judge.find(claim, hint and hint.positions)
        exists = answer.value is not None
        finding = f"{'This allocation' if exists else f'No allocation{self._scope}'} is {in_words(claim)}."
        self.show(answer, answer.value, finding, {"claim": str(claim), "exists": exists})
        finish(exists)

    def least(self, notion: str, claim: Claim, key: str = "factor") -> NoReturn:
        measure = read_claim(notion, self._source.instance)
        claim = Claim(tuple(demand for demand in claim.demands if str(demand) != str(measure)))
        with working("Searching"):
            hint = self._hint(Claim(measure.demands + claim.demands))
            answer = least_factor(self.judge, measure, claim, hint)
        factor, bundles = answer.value or (None, None)
        finding = f"No allocation{self._scope} is {in_words(claim) or 'possible'}."
        if factor is not None:
            among = f" among allocations that are {in_words(claim)}" if claim.demands else ""
            finding = f"The least {in_words(measure)} factor{among} is {factor_text(factor)}."
        found = {"exists": factor is not None, "notion": str(measure), key: factor and str(factor)}
        met = claim if claim.demands else Demand(measure.demands[0].notion, factor or math.inf)
        self.show(answer, bundles, finding, {"claim": str(met), **found})
        finish(factor is not None)

    def count(self, claim: Claim) -> NoReturn:
        with working("Counting"):
            answer = self.judge.count(claim)
        total = answer.value
        finding = f"{counted(total, 'allocation')} {'is' if total == 1 else 'are'} {in_words(claim)}."
        self.show(answer, None, finding, {"claim": str(claim), "exists": total > 0, "count": total})
        finish(total > 0)

    def print_each(self, claim: Claim) -> NoReturn:
        any_found = False
        for bundles in self.judge.allocations(claim):
            print(json.dumps(json_bundles(named_bundles(self._source.instance, bundles))), flush=True)
            any_found = True
        finish(any_found)

    def show(self, answer: Answer[Any], bundles: Bundles | None, finding: str, found: Document) -> None:
        """Print the answer with its basis, and write its certificate if one was asked for."""
        source = self._source
        if self._certificate:
            with working("Proving"):
                answer = answer.proved()
        if self._as_json:
            named = None if bundles is None else json_bundles(named_bundles(source.instance, bundles))
            how = {"engine": answer.engine, "method": answer.method, "basis": answer.basis}
            print_json(source.document({**found, "bundles": named, **how}))
        else:
            source.introduce()
            if bundles is not None:
                print_allocation(source.instance, bundles)
                print()
            print(f"{finding}\n{self._how_established(answer, bundles)} (basis: {answer.basis}).")
        if self._certificate:
            save_certificate(self._certificate, answer.certificate, self._as_json)

    def _how_established(self, answer: Answer[Any], bundles: Bundles | None) -> str:
        """The words for the basis. An allocation is proved by checking it, whichever search found it."""
        if answer.basis != PROOF:
            return f"Established by {answer.method}"
        if self._certificate:
            return "The certificate holds a proof"
        if bundles is None:
            return f"Proved by {answer.method}"
        found = "" if self._engine == "auto" else f"Found by {answer.method}. "
        return f"{found}Proved by an exact check of this allocation"

    def _hint(self, claim: Claim) -> Report | None:
        """A named engine gets no hint, since whoever names one wants that engine's own answer."""
        weights = self._weights if any(demand.notion.weighted for demand in claim.demands) else None
        return witness_from_solve(self._instance, weights) if self._takes_hints else None
