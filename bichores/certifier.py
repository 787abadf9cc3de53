"""`certify`: set an allocation, and our own verdicts on it, against the independent oracle."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import oracle
from bichores.algorithms.lwz import guarantee
from bichores.checker import grade
from bichores.checks.report import Report
from bichores.checks.verdicts import Verdict, factor_text, pareto_verdict, verdicts_html
from bichores.model.allocation import Bundles, indexed_bundles
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor
from bichores.model.instance import as_instance, our_bug
from bichores.solver import solve
from bichores.time_limits import require_seconds
from oracle import definitions

Value = TypeVar("Value")
