"""No chore is free."""

from functools import partial

from oracle.domains.domain import ANY, Domain, add_domain, draw_costs
from oracle.kernel.formulas import All

add_domain(
    Domain(
        "positive",
        "above 0",
        test=lambda costs: all(0 not in row for row in costs),
        formula=lambda costs, spare: All(cost > 0 for row in costs for cost in row),
        draw=partial(draw_costs, least=1),
        tiny_values=((1, 2, 3),),
        lemmas=ANY.lemmas,
    )
)
