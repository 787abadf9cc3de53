"""What `solve` returns."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import Any

from bichores.api.certificates import findings, proved
from bichores.api.mending import Change, Mending
from bichores.checks.report import Report
from bichores.checks.verdicts import factor_text, sentence, verdicts_html
from bichores.model.exact import Factor, printable, shown
from bichores.model.names import Name, listing, person
from bichores.notebook import html_table
from oracle.notions import NOTIONS
from oracle.verdicts import PROOF, Verdict

_MOST_SECONDS_FOR_PROOFS = 60
_IS_BEST = (
    "No Pareto optimal plan is fairer, and none as fair is lighter for whoever bears the most. "
    "Established by ranking every plan."
)
_MAY_BE_BEST = "There are too many plans to rank. This is the best that a bounded search found."


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """An allocation that has passed its own check."""

    algorithm: str
    """The name of the algorithm that ran."""
    guarantee: Fraction | None
    """The EFX factor that the theorem promises here, or None where it promises none."""
    report: Report
    """The check's findings in full."""
    promise: str = "po"
    """The claim that the algorithm promised for this instance, such as "efx(5/3) & fpo"."""
    _least_factor: str | None = None
    _is_best: bool = False
    _mending: Mending | None = None

    @property
    def bundles(self) -> dict[Name, tuple[Name, ...]]:
        """Each agent's chores."""
        return self.report.bundles

    @property
    def costs(self) -> dict[Name, Fraction]:
        """What each agent's own bundle costs that agent."""
        return self.report.costs

    @property
    def efx_factor(self) -> Factor:
        """The least beta >= 1 for which the allocation is beta-EFX."""
        return self.report.efx_factor

    @property
    def pareto_optimal(self) -> bool:
        """Whether the allocation is Pareto optimal, which every result is."""
        return self.report.pareto_optimal is True

    @property
    def prices(self) -> dict[Name, Fraction] | None:
        """The equilibrium prices. None where Pareto optimality rests on the oracle."""
        return self.report.prices

    @property
    def conflicts(self) -> tuple[tuple[Name, Name], ...]:
        """The conflicts of interest that remain, as (agent, chore)."""
        return self.report.conflicts

    @cached_property
    def changes(self) -> dict[Name, Change] | None:
        """Who has `gained` and `lost` which chores since the `previous` plan, or None if none was given."""
        return None if self._mending is None else self._mending.changes(self.bundles)

    def to_frame(self) -> Any:
        """The assignments as a pandas DataFrame: `agent`, `chore`, `cost` and any `hours`."""
        instance = self.report.instance
        cells = [(agent, chore) for agent, bundle in enumerate(self.report.positions) for chore in bundle]
        columns = {
            "agent": [instance.agents[agent] for agent, _ in cells],
            "chore": [instance.chores[chore] for _, chore in cells],
            "cost": [_plain(instance.cost(*cell)) for cell in cells],
        }
        if instance.hours:
            columns["hours"] = [_plain(instance.hours[chore]) for _, chore in cells]
        return import_module("pandas").DataFrame(columns)

    @cached_property
    def certificate(self) -> dict[str, Any]:
        """The instance, the bundles, the claims and their evidence, ready for `json.dump` and `verify`."""
        least = self.report.factor("wefx") if self._least_factor else None
        claims = findings(self.report, True, self.guarantee, least)
        return proved(self.report, claims, min(self.report.time_limit, _MOST_SECONDS_FOR_PROOFS))

    def verdicts(self) -> list[Verdict]:
        """What was promised and what was reached, in words."""
        report = self.report
        if report.weights:
            fairness, stronger = ["wef1", "wefx"] if self._least_factor else ["wef1"], ["wef", "wefx"]
        else:
            fairness, stronger = ["efx"] if self.guarantee else ["ef1", "efx"], ["ef"]
        if self.algorithm == "best":  # It also says which stronger notion was reached.
            fairness += list(filter(report.holds, stronger))[:1]
        verdicts = report.verdicts("constraints") if report.instance.constrained else []
        if report.grader.limited and not report.weighted_ef1:
            verdicts.append(ef1_but_for_limits(report))
        verdicts += report.verdicts(", ".join([*fairness, "po"]))
        if self.algorithm == "best" and self._is_best:
            verdicts.append(Verdict("Best plan", True, _IS_BEST, "best", "exact search"))
        elif self.algorithm == "best":
            verdicts.append(Verdict("Best plan", None, _MAY_BE_BEST, "best"))
        if bound := self.guarantee:
            reason = f"The theorem promises an EFX factor of at most {bound}; this reaches {self.efx_factor}."
            verdicts.append(Verdict("Guarantee met", self.efx_factor <= bound, reason, "guarantee", PROOF))
        if self._least_factor:
            reason = f"No Pareto optimal allocation is below {factor_text(report.factor('wefx'))}."
            verdicts.append(Verdict("Least factor", True, reason, "least_factor", self._least_factor))
        return verdicts if self._mending is None else self._mending.qualified(verdicts)

    def __repr__(self) -> str:
        return f"<Result of {self.algorithm}: efx_factor={self.efx_factor}, guarantee={self.guarantee}>"

    def __str__(self) -> str:
        lines = [f"{agent} (cost {cost}): {chores or 'nothing'}" for agent, cost, chores in self._shares()]
        return "\n".join([*lines, "", *map(str, self.verdicts())])

    def _repr_html_(self) -> str:
        return html_table(("Agent", "Cost", "Chores"), self._shares()) + verdicts_html(self.verdicts())

    def _shares(self) -> list[tuple[str, str, str]]:
        shares = []
        for agent, chores in self.bundles.items():
            names = listing((printable(str(chore)) for chore in chores), 30)
            shares.append((printable(str(agent)), shown(self.costs[agent]), names))
        return shares


def ef1_but_for_limits(report: Report) -> Verdict:
    """The verdict on EF1 when envy towards the limited agents is left out."""
    excess = report.grader.beside_limits.worst(NOTIONS["wef1"])
    names = listing(person(report.instance.agents[agent]) for agent in report.grader.limited)
    finding = sentence(str(excess or "Any other envy ends once the hardest chore is dropped"))
    reason = f"A limit keeps {names} below their part, so envy towards them is left out here. {finding}."
    return Verdict("EF1 but for limits", excess is None, reason, "ef1_but_for_limits", PROOF)


def _plain(number: int | Fraction) -> int | float:
    return int(number) if number.denominator == 1 else float(number)
