"""Everything that must hold, as small named predicates. docs/invariants.md lists them."""

from fuzz.invariants import (
    approximate_efx,
    certificates,
    checks,
    claims,
    efx_for_binary,
    efx_for_k2,
    engines,
    equilibria,
    pef1,
    results,
    searches,
)

OUR_RULEBOOKS = (
    equilibria.RULES,
    pef1.RULES,
    approximate_efx.RULES,
    efx_for_k2.RULES,
    efx_for_binary.RULES,
    searches.RULES,
    results.RULES,
    certificates.RULES,
    checks.RULES,
    engines.RULES,
)
ALL_RULEBOOKS = (*OUR_RULEBOOKS, claims.RULES)
