"""Each step of a run as one plain sentence."""

from collections import defaultdict
from collections.abc import Iterable

from bichores import steps
from bichores.model.allocation import Transfer
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task

_DEALS: dict[type[steps.Step], str] = {
    steps.EasyChoresDealt: "Each chore that somebody finds easy goes to such a person",
    steps.HardChoresDealt: "Each chore that everybody finds hard goes to a least earner",
    steps.MarketCleared: "Each chore goes to those who mind it least, within the limits",
    steps.BestChosen: "The best plan that was seen is chosen",
}
_TRADES: dict[type[steps.Step], str] = {
    steps.PathResolved: "To even out the easy chores",
    steps.DirectMove: "From the big earner to the least earner",
    steps.ThreeWayMove: "From the big earner to the least earner, through a third",
    steps.BundleSwapped: "To end strong envy",
    steps.ChoresSwapped: "To end envy",
    steps.HighChoreMoved: "To end envy",
    steps.FreeChoresTaken: "To end envy",
    steps.ConflictsAvoided: "To avoid conflicts of interest",
    steps.FactorLowered: "To lower the EFX factor",
    steps.BestReached: "To reach the best plan that was seen",
    steps.OracleConsulted: "To reach the oracle's least factor",
    steps.OracleImproved: "To reach the fairer allocation that the oracle found",
}


def narrate(step: steps.Step, instance: Instance) -> str:
    match step:
        case steps.Deal(bundles) | steps.MarketCleared(bundles) | steps.BestChosen(bundles):
            return _deal(_DEALS[type(step)], bundles, instance)
        case steps.GroupsFormed(groups):
            named = [f"({_people(group, instance)})" for group in groups]
            return f"The agents form {counted(len(groups), 'group')}, highest first: {listing(named)}."
        case steps.GroupRaised(agents):
            return f"The chores of {_people(agents, instance)} rise to the high price."
        case steps.EnvyReduced(transfers, goal, envious):
            left = f"{counted(envious, 'agent')} still short of it" if envious else "which is reached"
            return f"Towards {goal} ({left}): {_handovers(transfers, instance)}."
        case steps.Searching(goal, done):
            return f"Searching for {goal}, with {done:.0%} of the allowed work done."
        case steps.Trade(transfers):
            return f"{_TRADES[type(step)]}: {_handovers(transfers, instance)}."
        case steps.EquilibriumReached():
            return "The equilibrium is pEF1: without their dearest chore, nobody earns more than anybody."
    raise TypeError(f"{step!r} is not a known step")


def _deal(rule: str, bundles: tuple[tuple[int, ...], ...], instance: Instance) -> str:
    shares = [
        f"{person(agent)} gets {_chores(bundle, instance)}"
        for agent, bundle in zip(instance.agents, bundles, strict=True)
        if bundle
    ]
    return f"{rule}: {_clauses(shares) or 'there is none'}."


def _handovers(transfers: Iterable[Transfer], instance: Instance) -> str:
    lots = defaultdict(list)
    for chore, giver, taker in transfers:
        lots[instance.agents[giver], instance.agents[taker]].append(chore)
    return _clauses(
        [
            f"{person(giver)} gives {_chores(lot, instance)} to {person(taker)}"
            for (giver, taker), lot in lots.items()
        ]
    )


def _clauses(clauses: list[str], most: int = 6) -> str:
    rest = [f"and {len(clauses) - most:,} more"] if len(clauses) > most else []
    return "; ".join(clauses[:most] + rest)


def _people(agents: Iterable[int], instance: Instance) -> str:
    return listing([person(instance.agents[agent]) for agent in agents])


def _chores(chores: Iterable[int], instance: Instance) -> str:
    return listing([task(instance.chores[chore]) for chore in chores], 5)
