"""Turn the arguments of a hunt into a question, or say what is wrong with them."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain, product
from numbers import Integral
from pathlib import Path
from random import Random

from bichores.cli.terminal import warn
from bichores.errors import InputError
from bichores.model.exact import quoted, scaled_to_integers
from bichores.model.names import counted
from fuzz.campaign.plan import Code, require_code
from fuzz.harness.commands import read_domain, read_number, read_sizes
from fuzz.hunt.question import MOST_VALUES, Costs, Question
from fuzz.hunt.ratios import EVERY_K, Interval
from oracle import Oracle
from oracle.domains import Domain
from oracle.errors import BadInput
from oracle.inputs import read_problem
from oracle.kernel.premises import splits_chores
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES
from oracle.notions import Claim, Demand, Notion

Number = int | float | Fraction | str
Sizes = int | range | str
GivenCosts = Interval | tuple[Fraction, ...] | Domain

_TRIALS_OF_SYMMETRY = 60
_QUICKER_AS_A_CENSUS: dict[str, GivenCosts] = {"binary": (Fraction(0), Fraction(1)), "bivalued": EVERY_K}


def read_question(
    conjecture: str | Callable[[Costs], object],
    agents: Sizes,
    chores: Sizes,
    costs: GivenCosts,
    weights: Iterable[Number] | str | None = None,
    agent_types: int | None = None,
    chore_types: int | None = None,
    worst: str | None = None,
    keep: int = Question.keep,
    target: Code | None = None,
) -> Question:
    """The question that these arguments ask. Raises `InputError` or `BadInput` with what is wrong."""
    ns, ms = read_sizes("--agents", agents), read_sizes("--chores", chores)
    if ns[-1] > MOST_AGENTS or ms[-1] > MOST_CHORES:
        raise InputError(
            f"This range is hopeless. The hunter takes at most {MOST_AGENTS} agents and {MOST_CHORES} chores."
        )
    if not (isinstance(conjecture, str) or callable(conjecture)):
        raise InputError(f'The conjecture must be text such as "efx", or a function, not {conjecture!r:.60}.')
    require_code(target)
    name = (
        conjecture.strip() if isinstance(conjecture, str) else getattr(conjecture, "__name__", "the function")
    )
    whole, denominator = scaled_to_integers(costs if isinstance(costs, tuple) else ())
    question = Question(
        name,
        ns,
        ms,
        tuple(whole) if isinstance(costs, tuple) else costs,
        MOST_AGENTS if agent_types is None else require_whole("--agent-types", agent_types),
        MOST_CHORES if chore_types is None else require_whole("--chore-types", chore_types),
        require_whole("--keep", keep),
        None if weights is None else _weights(weights, ns),
        None if worst is None else str(worst).strip(),
        given_function=None if isinstance(conjecture, str) else conjecture,
        target=target,
    )
    question = replace(question, code=question.checksums())
    if question.own_code and not target:  # Scaling the costs changes no verdict of a built-in notion.
        question = replace(question, unit=Fraction(1, denominator))
    for demand, n in product(question.demands, ns):
        demand.for_agents(n)  # A factor in n must be one at every size.
    for objection in chain(_objections_to_a_target(question) if target else (), _objections(question)):
        raise InputError(objection)
    if question.weights and not any(notion.weighted or notion.is_own for notion in question.notions):
        warn(f"No notion in {quoted(question.name)} looks at the weights. Try one such as wefx.")
    for notion in question.notions:
        if notion.is_own and notion.symmetric:
            _test_symmetry(notion)
    return question


def _objections(question: Question) -> Iterator[str]:
    """Why the options do not go together."""
    costs, name, worst = question.costs, quoted(question.name), question.worst_name
    is_parsed = not (question.function or question.bounds_a_factor)  # It is a claim or an implication.
    if question.domain and not is_parsed:
        yield f"--costs needs a claim or an implication. For {question.name}, give --k or --values."
    if question.is_about_lwz and isinstance(costs, tuple) and len(costs) > 2:
        yield "tight runs the paper's algorithm, which needs two costs. Give --k or two --values."
    has_k = isinstance(costs, Interval) or (isinstance(costs, tuple) and len(costs) == 2 and costs[0] > 0)
    if is_parsed and not has_k and any(demand.needs_k for demand in question.demands):
        yield "The factor 2-1/k needs two positive costs. Give --k, or write the factor as a number."
    if worst is not None and not is_parsed:
        yield f"--worst needs a claim or an implication, and {name} is neither."
    if worst is not None and not (question.worst and question.worst.name.lower() == worst.lower()):
        yield f"--worst {quoted(worst)}: name one notion, with no factor, such as efx."
    if question.worst and not question.worst.has_factor:
        yield f"--worst {worst}: that notion has no factor. Name one that has, such as efx."
    if question.weights and question.function:
        yield "--weights cannot be used with a function, which is given only the costs."
    if question.limits_types and not question.is_symmetric:
        yield "--agent-types and --chore-types need notions that are declared with symmetric=True."


def _objections_to_a_target(question: Question) -> Iterator[str]:
    if question.function or question.conjecture.premise or question.bounds_a_factor:
        yield f'--target needs a claim, such as "ef1", and {quoted(question.name)} is not one.'
    if question.limits_types:
        yield "--target cannot be used with --agent-types or --chore-types."
    if question.worst and question.worst.weighted and not question.conjecture.weighted:
        yield f"--worst {question.worst_name}: a target gets weights only for a weighted claim."
    for demand in question.demands if question.domain or question.spans_k else ():
        if demand.needs_k or splits_chores(demand.notion):
            yield f"{demand} is not linear in unknown costs. Give one --k, or --values."


def _test_symmetry(notion: Notion) -> None:
    """A large hunt assumes the promise of symmetry, so a few tiny instances look for a plain breach of it."""
    dice, claim = Random(0), Claim((Demand(notion),))
    for _ in range(_TRIALS_OF_SYMMETRY):
        n, m = dice.randint(2, 3), dice.randint(2, 4)
        costs, owners = [dice.choices(range(4), k=m) for _ in range(n)], dice.choices(range(n), k=m)
        verdicts = set()
        for agents, chores in (range(n), range(m)), (dice.sample(range(n), n), dice.sample(range(m), m)):
            bundles = [[place for place, e in enumerate(chores) if owners[e] == i] for i in agents]
            with suppress(BadInput):  # The notion may not be meant for this size.
                judge = Oracle([[costs[i][e] for e in chores] for i in agents])
                verdicts.add(judge.check(bundles, claim).value is None)
        if len(verdicts) > 1:
            raise InputError(
                f"{notion.name} is declared with symmetric=True, but its verdict on the costs {costs} "
                "changes with the order of the agents or of the chores. Take that argument out."
            )


def read_costs(k: Number | None, values: Iterable[Number] | str | None, costs: str | None) -> GivenCosts:
    """The costs of a `Question`, from the one of these three that is given."""
    if sum(given is not None for given in (k, values, costs)) != 1:
        raise InputError(
            "Give the costs in one way: --k 4, --k 2..3, --k all, --values 1,2,5 or --costs any."
        )
    if k is not None:
        return _ratios(str(k))
    if values is not None:
        return _values(values)
    domain = read_domain(str(costs))
    return _QUICKER_AS_A_CENSUS.get(domain.name, domain)


def read_start(start: object) -> Costs:
    """The costs from which a climb starts, in whole numbers. Any rules and weights of a file are left out."""
    if not isinstance(start, str | os.PathLike):
        return list(map(list, read_problem(start).matrix))
    from bichores.files.reading import read_instance

    return read_start(read_instance(Path(start)).instance.tolist())


def _ratios(text: str) -> Interval:
    """Ends that are given belong to the range, except k = 1, where costs are not two."""
    if text.strip().lower() == "all":
        return EVERY_K
    number = partial(read_number, "--k", like="4, 7/2, 2..3 or all")
    first, is_range, last = (part.strip() for part in text.partition(".."))
    low = Fraction(1) if is_range and not first else number(first)
    high = None if is_range and last in ("", "inf") else number(last or first)
    if high is not None and high < low:
        raise InputError(f"--k {quoted(text)}: put the smaller end first.")
    if low < 1 or high == 1:
        raise InputError(f"--k {quoted(text)}: k is the hard cost over the easy one, so it must exceed 1.")
    if "," in text and not is_range:
        warn(f"--k {quoted(text)} is read as the one number {low}. Write a range as 2..3.")
    return Interval(low, high, includes_low=low > 1, includes_high=high is not None)


def _values(given: Iterable[Number] | str) -> tuple[Fraction, ...]:
    numbers = _numbers("--values", given)
    if len(set(numbers)) != len(numbers) or not 2 <= len(numbers) <= MOST_VALUES:
        raise InputError(f"--values {quoted(given)}: list 2 to {MOST_VALUES} different costs, such as 1,2,5.")
    if min(numbers) < 0:
        raise InputError(f"--values {quoted(given)}: a cost cannot be negative.")
    return tuple(sorted(numbers))


def _weights(given: Iterable[Number] | str, agents: range) -> tuple[int, ...]:
    """Only their proportions matter, so they are brought to the least whole numbers."""
    numbers = _numbers("--weights", given)
    if list(agents) != [len(numbers)]:
        raise InputError(
            f"--weights has {counted(len(numbers), 'number')}. "
            "Give one for each agent, and no range of --agents."
        )
    if min(numbers) <= 0:
        raise InputError(f"--weights {quoted(given)}: a weight must be above 0.")
    whole = scaled_to_integers(numbers)[0]
    return tuple(weight // math.gcd(*whole) for weight in whole)


def _numbers(flag: str, given: Iterable[Number] | str) -> list[Fraction]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    return [read_number(flag, part, like="1,2,5") for part in (given if is_list else str(given).split(","))]


def require_whole(flag: str, number: object, least: int = 1, most: float = math.inf) -> int:
    """The number as an `int`. Anything that is not a whole number within the bounds is refused."""
    if not isinstance(number, Integral) or not least <= int(number) <= most:
        bounds = f"{least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{flag} must be a whole number, {bounds}, not {number!r:.60}.")
    return int(number)
