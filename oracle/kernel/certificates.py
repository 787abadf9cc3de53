"""Checking each claim of a certificate. `verify` is the way in."""

from collections import Counter
from functools import cached_property
from typing import Any as Json

from oracle.errors import FalseClaim, TooLarge
from oracle.kernel.documents import Certificate, Envelope, fraction, integers, need, part
from oracle.kernel.formulas import All, Factor, Formula, Linear, is_true, worst
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Rejected, refute, rows
from oracle.kernel.ranges import verify_range
from oracle.kernel.statements import (
    Rival,
    beats,
    candidate,
    feasible,
    first_among_equals,
    is_feasible,
    parts,
    rivals_of,
    withstands,
)
from oracle.notions.claims import NOTIONS, Claim, Demand, Loader, Notion, parse_claim

MOST_CELLS_WITHOUT_ARRAYS: float = 2_000
MOST_VARIABLES = 2_000
MOST_RIVAL_TERMS = 10**7

RELEASED_NAMES = {"ef1": "ef1", "weighted_ef1": "wef1", "pareto_optimal": "po"}
"""The claims that say true or false of one notion."""

Source = Demand | tuple[Demand, Rival] | list[int] | None
"""Where a premise comes from: a demand, a demand against a rival, a renaming, or None for feasibility."""


def verify(document: Json, load: Loader | None = None) -> list[str]:
    """Check every claim of a certificate, as `json.load` gives it.

    Returns:
        The claims that the certificate itself lists as having no proof. They have not been established.

    Raises:
        FalseClaim: A claim is false, or its evidence does not prove it.
        Malformed: The document is not a certificate.
        TooLarge: Checking it would pass a limit.
    """
    envelope = Envelope(document, load)
    if "always" in envelope.claims:
        verify_range(document, envelope.load)
        return []
    checker = Checker(document, load)
    for key in "costs", "weights":  # A hunt's file repeats these, so that it is an instance file too.
        if key in document and document[key] != document["instance"].get(key):
            raise FalseClaim(key, "they differ from those of the certificate's instance")
    unproved = []
    for name in checker.claims:
        try:
            if not checker.is_proved(name):
                unproved.append(name)
        except Rejected as reason:
            raise FalseClaim(name, str(reason)) from None
    return unproved


class Checker(Certificate):
    """The checks. Each raises `Rejected` for what is false, and returns False for what has no proof."""

    def is_proved(self, name: str) -> bool:
        """Check one claim."""
        claimed, excused = self.claims[name], name in self.unproved
        if name in ("efx_factor", "guarantee"):
            found, stated = self.factor(NOTIONS["efx"]), fraction(claimed, name)
            _insist(name != "guarantee" or found <= stated, f"the EFX factor is {found}, above {stated}")
            _insist(
                name == "guarantee" or found == stated, f"the certificate says {stated}, but it is {found}"
            )
            return True
        if name == "conflict_free":
            free = not any(chore in self.held[agent] for agent, chore in self.conflicts)
            _insist(
                part(self.claims, name, bool) == free, f"the certificate says {claimed}, but it is {free}"
            )
            return True
        if name == "shares":
            return self.has_shares(excused)
        meaning, claim = self.statement(name)
        if meaning == "meets":
            return False not in [self.meets(demand, excused) for demand in claim.demands]
        return self.fails(claim, excused) if meaning == "fails" else self.has_none(claim, name, excused)

    def statement(self, name: str) -> tuple[str, Claim]:
        """What the certificate says of which claim: that the allocation "meets" or "fails" it, or "none"."""
        if name in ("meets", "fails", "none"):
            return name, parse_claim(part(self.claims, name, str), load=self.load)
        if name in RELEASED_NAMES:
            return "meets" if part(self.claims, name, bool) else "fails", parse_claim(RELEASED_NAMES[name])
        _insist(name == "least_factor", "this verifier knows no such claim")
        need(part(self.claims, name, bool), "least_factor to be true, or else left out")
        return "none", Claim(
            (Demand(NOTIONS["efx"], self.factor(NOTIONS["efx"]), True), Demand(NOTIONS["po"]))
        )

    @cached_property
    def allocation(self) -> list[list[int]]:
        """The bundles, which must be feasible."""
        bundles, given = self.bundles(), self.constraints
        times = Counter(chore for bundle in bundles or () for chore in set(bundle))
        copies = given.get("copies", [1] * self.m)
        if (
            bundles is None
            or [times[e] for e in range(self.m)] != copies
            or sum(map(len, bundles)) != sum(copies)
        ):
            to_whom = (
                "as many different agents as it has copies"
                if "copies" in given
                else "exactly one of the agents"
            )
            raise FalseClaim("bundles", f"they do not give each chore to {to_whom}")
        held = list(map(set, bundles)) if given else []
        loads = zip(
            given.get("min_load", [0] * self.n),
            bundles,
            given.get("max_load", [self.m] * self.n),
            strict=True,
        )
        if (
            any(chore not in held[agent] for agent, chore in given.get("pinned", ()))
            or any(chore in held[agent] for agent, chore in given.get("conflicts", ()))
            or not all(least <= len(bundle) <= most for least, bundle, most in loads)
        ):
            raise FalseClaim("bundles", "they break a pin, a conflict or a limit on loads")
        return bundles

    @cached_property
    def held(self) -> list[set[int]]:
        return list(map(set, self.allocation))

    def factor(self, notion: Notion) -> Factor:
        """The allocation's factor for a notion that has no rivals."""
        if self._arrays and (factor := self._arrays.factor(notion)):
            return factor  # type: ignore[no-any-return]
        problem = self.problem(notion.symmetric)
        return worst(notion.formula(problem.view(problem.counts(self.allocation)))).factor

    def meets(self, demand: Demand, excused: bool) -> bool:
        """The allocation meets the demand: by its formula, by prices, or since no rival can beat it."""
        if not demand.notion.rivals:
            found = self.factor(demand.notion)
            _insist(_allows(demand, found), f"the allocation is not {demand}; its factor is {found}")
            return True
        allocation = self.allocation
        if excused and str(demand) not in self.proofs:
            return False
        if demand.notion.name in ("po", "fpo") and str(demand) not in self.proofs:
            agent = self.mispriced_agent()
            _insist(agent is None, f"the prices are no equilibrium for agent {self.agents[agent or 0]!r}")
            return True
        problem = _small(self.problem(demand.notion.symmetric))
        premises = beats(problem, demand, problem.counts(allocation))
        refute(premises, self._proof(str(demand)), whole=demand.notion.rivals != "fractional trades")
        return True

    def fails(self, claim: Claim, excused: bool) -> bool:
        """The allocation fails one of the demands: by its formula, or against a rival."""
        allocation = self.allocation
        for demand in claim.demands:
            if not demand.notion.rivals:
                if not _allows(demand, self.factor(demand.notion)):
                    return True
            elif rivals := listed_rivals(self.evidence, demand):
                problem = self.problem(demand.notion.symmetric)
                counts = problem.counts(allocation)
                if not is_true(withstands(problem, demand, counts, rivals[0])):
                    return True
        open_to_doubt = any(demand.notion.rivals for demand in claim.demands)
        _insist(open_to_doubt, f"the allocation is {claim}")
        _insist(excused or self.version == 1, f"no rival shows that the allocation is not {claim}")
        return False

    def has_none(self, claim: Claim, name: str, excused: bool) -> bool:
        """No feasible allocation meets the claim."""
        if name not in self.proofs and (excused or self.version == 1):
            return False
        proof = self._proof(name)
        premises = none_premises(_small(self.problem(claim.symmetric)), claim, proof)
        refute((formula for _, formula in premises), proof, whole=True)
        return True

    def has_shares(self, excused: bool) -> bool:
        """Each maximin share is the hardest bundle of some partition, and no partition does better."""
        shares = [fraction(share, "each share") for share in part(self.claims, "shares", list)]
        partitions = part(self.evidence, "partitions", list)
        need(len(shares) == len(partitions) == self.n, "a share and a partition for each agent")
        problem, proved = rivals_of(self.problem(True), Demand(NOTIONS["wmms"])), True
        for agent, share in enumerate(shares):
            counts = integers(partitions[agent], len(problem.upper), "each partition")
            hardest = max(cost.constant for cost in parts(problem, agent, counts))
            is_reached = is_feasible(problem, counts) and hardest == share
            _insist(
                is_reached, f"the partition of agent {self.agents[agent]!r} does not have the share {share}"
            )
            if excused and f"share {agent}" not in self.proofs:
                proved = False
                continue
            better = All(cost < hardest for cost in parts(_small(problem), agent, problem.unknowns))
            refute([feasible(problem), better], self._proof(f"share {agent}"), whole=True)
        return proved

    def mispriced_agent(self) -> int | None:
        """An agent for whom the prices are no equilibrium. If there is none, the allocation is fPO.

        Call cost / rate - price + load price the agent's *surcharge* on a chore. It must be at least 0 on
        the chores that the agent could take, and at most 0 on those that it could give up. A load price may
        be positive only at the greatest load, and negative only at the least. Then no feasible change lowers
        the sum of the agents' costs per rate, and a Pareto improvement would.
        """
        rates, prices, load_prices = self.prices()
        given, exempt = self.constraints, [set[int]() for _ in rates]
        for agent, chore in [*given.get("pinned", ()), *given.get("conflicts", ())]:
            exempt[agent].add(chore)
        for agent, (rate, extra) in enumerate(zip(rates, load_prices, strict=True)):
            limit = (
                given.get("max_load", [self.m] * self.n) if extra > 0 else given.get("min_load", [0] * self.n)
            )
            if rate <= 0 or (extra and len(self.allocation[agent]) != limit[agent]):
                return agent
        if self._arrays:
            return self._arrays.mispriced_agent(rates, prices, load_prices, exempt)  # type: ignore[no-any-return]
        for agent, row in enumerate(self.problem(True).matrix):
            top, bottom = rates[agent].as_integer_ratio()
            for chore in set(range(self.m)) - exempt[agent]:
                surcharge = row[chore] * bottom - (prices[chore] - load_prices[agent]) * top
                if surcharge > 0 if chore in self.held[agent] else surcharge < 0:
                    return agent
        return None

    @cached_property
    def _arrays(self) -> Json:
        if self.n * max(self.n, self.m) <= MOST_CELLS_WITHOUT_ARRAYS:
            return None
        from oracle.kernel.arrays import Arrays

        return Arrays(self, self.allocation)

    def _proof(self, key: str) -> Json:
        _insist(key in self.proofs, f"the evidence has no proof for {key}")
        return self.proofs[key]


def none_premises(problem: Problem, claim: Claim, proof: Json) -> list[tuple[Source, Formula]]:
    """What an allocation that meets the claim would satisfy, given the rivals and symmetries of a proof."""
    symmetries = rows(proof, "symmetries") if claim.symmetric else []
    if (len(rows(proof, "rivals")) + len(symmetries)) * len(problem.upper) * problem.n > MOST_RIVAL_TERMS:
        raise TooLarge("the proof has more rivals and symmetries than the limit allows")
    plain = [demand for demand in claim.demands if not demand.notion.rivals]
    premises: list[tuple[Source, Formula]] = [*zip([None, *plain], candidate(problem, claim), strict=True)]
    for demand in claim.demands:
        for rival in listed_rivals(proof, demand) if demand.notion.rivals else ():
            premises.append(((demand, rival), withstands(problem, demand, problem.unknowns, rival)))
    if symmetries:  # The first row is the key, and each other one renames the agents and then the kinds.
        key = Linear(dict(zip(range(len(problem.upper)), symmetries[0][1:], strict=False)))
        for _, *names in symmetries[1:]:
            premises.append((names, first_among_equals(problem, key, names[: problem.n], names[problem.n :])))
    return premises


def listed_rivals(parent: Json, demand: Demand) -> list[Rival]:
    """The rivals that a proof, or the evidence, offers against the demand."""
    listed = (numbers for name, *numbers in rows(parent, "rivals") if name == demand.notion.name)
    return [dict(zip(numbers[::2], numbers[1::2], strict=False)) for numbers in listed]


def _allows(demand: Demand, factor: Factor) -> bool:
    _insist(demand.factor is not None, "a certificate must give each factor as a number")
    return factor < (demand.factor or 1) if demand.strict else factor <= (demand.factor or 1)


def _small(problem: Problem) -> Problem:
    if len(problem.upper) > MOST_VARIABLES:
        raise TooLarge(f"a proof may have at most {MOST_VARIABLES:,} variables")
    return problem


def _insist(condition: bool, reason: str) -> None:
    if not condition:
        raise Rejected(reason)
