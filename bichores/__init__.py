"""Divide chores fairly, and prove it.

>>> import bichores
>>> bichores.solve([[1, 3, 3], [3, 1, 3]]).efx_factor
Fraction(1, 1)
"""

import sys

from bichores.errors import ConflictWarning, InputError, InternalError, ReadingWarning, hidden_package

if _complaint := hidden_package("oracle", "notions"):
    if sys.argv[:1] == ["-m"]:  # `python -m bichores` imports this file before the program can catch errors.
        print(f"Error: {_complaint}", file=sys.stderr)
        sys.exit(2)
    raise ImportError(_complaint)

from bichores.api.certify import Certification, certify
from bichores.api.check import check
from bichores.api.result import Result
from bichores.api.solve import solve
from bichores.api.verify import Verification, verify
from bichores.checks.report import Report
from bichores.files.reading import read_instance
from bichores.generators import generate
from bichores.model.instance import Instance
from oracle.verdicts import Verdict

__all__ = [
    "Certification",
    "ConflictWarning",
    "InputError",
    "Instance",
    "InternalError",
    "ReadingWarning",
    "Report",
    "Result",
    "Verdict",
    "Verification",
    "certify",
    "check",
    "generate",
    "read_instance",
    "solve",
    "verify",
]
