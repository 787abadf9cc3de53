"""Everything that is known about one allocation. Each answer is worked out when it is first asked for."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bichores.checks.assignment import Assignment
from bichores.checks.claims import Grader, measured, parts_of_claim, read_claim
from bichores.checks.fairness import AgentView, Excess, has_fast_path
from bichores.checks.prices import PriceReport, Prices
from bichores.checks.trades import FractionalTrade
from bichores.checks.verdicts import PRICE_NOTIONS, constraints_verdict, price_verdict, verdicts_html, worded
from bichores.errors import InputError, require_seconds
from bichores.model.allocation import Bundles, named_bundles
from bichores.model.exact import Factor, quoted
from bichores.model.instance import Instance
from bichores.model.names import Name
from oracle.engines.deadline import Deadline
from oracle.notions import NOTIONS, Claim, Demand
from oracle.verdicts import Verdict, all_hold


class Pareto:
    """A view of the verdict on Pareto optimality. Where that is undecided, `method` gives the reason."""

    def __init__(self, verdict: Verdict) -> None:
        self.optimal, self.method, self.basis = verdict.holds, verdict.method, verdict.basis
        self.prices = verdict.evidence if isinstance(verdict.evidence, Prices) else None
        self.trade = verdict.evidence if isinstance(verdict.evidence, FractionalTrade) else None
        self.improvement = self.trade.transfers if self.trade else None


class Handover(NamedTuple):
    """One chore of an improving trade, by name."""

    chore: Name
    giver: Name
    taker: Name


class Report:
    """The grades of one allocation, as `check` returns them.

    `holds`, `factor` and `verdicts` take any notion, and the properties are short forms of the usual
    questions. A violation is the one of largest factor, with `agent`, `rival`, `without`, `own`, `theirs`
    and `factor`, or None where the notion holds.
    """

    def __init__(
        self,
        instance: Instance,
        positions: Bundles,
        weights: Sequence[Fraction] | None = None,
        time_limit: float | None = None,
    ) -> None:
        self.instance, self.weights = instance, weights
        self.positions = positions
        """The bundles by position, in the order of the rows."""
        self.price_report: PriceReport | None = None
        """The paper's notions for the prices that were given to `check`, or None if none were."""
        self.time_limit = require_seconds(time_limit)
        """The seconds that each call may spend on questions that need a search."""
        self.assignment = Assignment(instance, positions, weights)
        self.grader = Grader(self.assignment)

    def holds(self, claim: str | Claim) -> bool | None:
        """Decide a claim such as `"propx & fpo"` or `"efx(5/4)"`.

        Args:
            claim: Notions joined by `&`. Only those whose names begin with `w` look at the weights. The
                word `constraints` asks whether the allocation keeps them, which no notion of fairness does.

        Returns:
            True or False, or None if the time limit that was given to `check` ran out first.

        Raises:
            InputError: The claim cannot be read, or has no meaning for this instance.
        """
        deadline, verdicts = Deadline(self.time_limit), []
        for part in sorted(self._parts(claim), key=_may_take_long):
            verdicts.append(part if isinstance(part, Verdict) else self.grader.decide(part, deadline))
            if verdicts[-1].holds is False:
                break
        return all_hold(verdicts)

    def factor(self, notion: str) -> Factor:
        """Find the least factor of 1 or more within which the allocation meets a notion.

        Args:
            notion: One notion of fairness, such as `"mms"`.

        Returns:
            A `Fraction`, or `math.inf` if no factor is enough.

        Raises:
            InputError: There is no such notion, or it has no factor.
            oracle.Undecided: The time limit that was given to `check` ran out first.
        """
        return self.grader.factor(measured(read_claim(notion, self.instance)), Deadline(self.time_limit))

    def verdicts(self, claim: str | Claim | None = None) -> list[Verdict]:
        """Give one verdict, with its reason in words, for each notion of a claim.

        Args:
            claim: The default is EF, EF1, EFX and PO, or weighted EF1 and PO where there are weights, with
                verdicts on any constraints and on any prices that were given.

        Returns:
            The verdicts, in the order of the claim.

        Raises:
            InputError: The claim cannot be read, or has no meaning for this instance.
        """
        deadline, verdicts = Deadline(self.time_limit), []
        for part in self._parts(self.usual_claim if claim is None else claim):
            if isinstance(part, Demand):
                part = worded(self.grader.decide(part, deadline), part, self.assignment)
            verdicts.append(part)
        return verdicts

    def verdict(self, notion: str) -> Verdict:
        """Give the verdict on one notion, with its reason in words.

        Args:
            notion: For example `"po"` or `"efx(5/4)"`.

        Raises:
            InputError: There is no such notion, or several were named.
        """
        if len(self._parts(notion)) > 1:
            raise InputError(f"{quoted(notion)} names several notions. Ask verdicts() or holds() instead.")
        return self.verdicts(notion)[0]

    @property
    def usual_claim(self) -> str:
        """What a report shows unasked."""
        constraints = "constraints, " if self.instance.constrained else ""
        prices = ", equilibrium, pef1, pefx" if self.price_report else ""
        return f"{constraints}{'wef1' if self.weights else 'ef, ef1, efx'}, po{prices}"

    @cached_property
    def bundles(self) -> dict[Name, tuple[Name, ...]]:
        """Each agent's chores, by name."""
        return named_bundles(self.instance, self.positions)

    @cached_property
    def costs(self) -> dict[Name, Fraction]:
        """What each agent's own bundle costs that agent."""
        costs = (own * self.instance.unit for own in self.grader.loads.own)
        return dict(zip(self.instance.agents, costs, strict=True))

    @cached_property
    def views(self) -> list[AgentView]:
        """Each agent's bundle beside the one that they would like most, in proportion to any weights."""
        return self.grader.weighted_loads.views()

    @property
    def ef_violation(self) -> Excess | None:
        """The worst envy."""
        return self._excess("ef")

    @property
    def ef1_violation(self) -> Excess | None:
        """The worst envy that outlasts dropping the hardest chore."""
        return self._excess("ef1")

    @property
    def efx_violation(self) -> Excess | None:
        """The worst envy that outlasts dropping some one chore."""
        return self._excess("efx")

    @property
    def weighted_ef1_violation(self) -> Excess | None:
        """The worst violation of weighted EF1."""
        return self._excess("wef1")

    @property
    def ef(self) -> bool:
        """Whether nobody would rather have another's chores."""
        return self._decide("ef").holds is True

    @property
    def ef1(self) -> bool:
        """Whether any envy ends once the envious agent drops their hardest chore."""
        return self._decide("ef1").holds is True

    @property
    def efx(self) -> bool:
        """Whether any envy ends once the envious agent drops any one chore."""
        return self._decide("efx").holds is True

    @property
    def weighted_ef1(self) -> bool:
        """EF1 with each bundle's cost divided by its holder's weight. Without weights, it is EF1."""
        return self._decide("wef1").holds is True

    @property
    def efx_factor(self) -> Factor:
        """The least beta >= 1 for which the allocation is beta-EFX, or `math.inf`."""
        return self.grader.factor(NOTIONS["efx"], Deadline())

    @property
    def pareto(self) -> Pareto:
        """The verdict on Pareto optimality with its evidence, by position."""
        return Pareto(self._decide("po"))

    @property
    def pareto_optimal(self) -> bool | None:
        """Whether no feasible allocation costs somebody less and nobody more. None is undecided."""
        return self.pareto.optimal

    @cached_property
    def prices(self) -> dict[Name, Fraction] | None:
        """Equilibrium prices, where they are the proof of Pareto optimality."""
        if (prices := self.pareto.prices) is None:
            return None
        price_of = {amount: amount * prices.unit for amount in set(prices.amounts)}
        return dict(zip(self.instance.chores, map(price_of.__getitem__, prices.amounts), strict=True))

    @property
    def improvement(self) -> tuple[Handover, ...] | None:
        """A trade that helps somebody and hurts nobody, where there is one."""
        agents, chores, trade = self.instance.agents, self.instance.chores, self.pareto.improvement
        if trade is None:
            return None
        return tuple(Handover(chores[chore], agents[giver], agents[taker]) for chore, giver, taker in trade)

    @property
    def conflicts(self) -> tuple[tuple[Name, Name], ...]:
        """Each (agent, chore) of the allocation that is a conflict of interest."""
        agents, chores, held = self.instance.agents, self.instance.chores, self.assignment
        return tuple((agents[held.holder[entry]], chores[held.chore[entry]]) for entry in held.in_conflict)

    @property
    def broken_constraints(self) -> list[str]:
        """One sentence for each constraint that the allocation breaks."""
        return self.assignment.broken

    def __repr__(self) -> str:
        return (
            f"<Report: ef={self.ef}, ef1={self.ef1}, efx={self.efx}, efx_factor={self.efx_factor}, "
            f"pareto_optimal={self.pareto_optimal}>"
        )

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts()))

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts())

    def _decide(self, notion: str) -> Verdict:
        return self.grader.decide(Demand(NOTIONS[notion]), Deadline(self.time_limit))

    def _excess(self, notion: str) -> Excess | None:
        return self._decide(notion).evidence  # type: ignore[no-any-return]

    def _parts(self, claim: str | Claim) -> list[Demand | Verdict]:
        """The claim's demands. Words about the constraints or the given prices become verdicts at once."""
        if not isinstance(claim, str):
            return list(read_claim(claim, self.instance).demands)
        parts: list[Demand | Verdict] = []
        for word in parts_of_claim(claim):
            name = word.lower()
            if name == "constraints":
                parts.append(constraints_verdict(self.broken_constraints))
            elif name not in PRICE_NOTIONS:
                parts += read_claim(word, self.instance).demands
            elif self.price_report:
                parts.append(price_verdict(self.price_report, name))
            else:
                raise InputError(f"{name} is a property of prices, and none were given.")
        return list(dict.fromkeys(parts))


def _may_take_long(part: Demand | Verdict) -> bool:
    return isinstance(part, Demand) and not has_fast_path(part.notion)
