"""The domains of costs, which `hunt`, `fuzz`, certificates and the algorithms all name.

Every module of this package is imported, so a domain that one of them passes to `add_domain` is known to
every command.
"""

from importlib import import_module
from pkgutil import iter_modules

from oracle.domains.domain import DOMAINS, Domain, parse_domain

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = ["DOMAINS", "Domain", "parse_domain"]
