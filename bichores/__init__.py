"""Divide chores fairly, and prove it.

>>> import bichores
>>> bichores.solve([[1, 3, 3], [3, 1, 3]]).efx_factor
Fraction(1, 1)
"""

from bichores.certifier import Certification, certify
from bichores.checker import check
from bichores.checks.report import Report
from bichores.errors import ConflictWarning, InputError, InternalError
from bichores.files.reading import read_instance
from bichores.generators import generate
from bichores.model.instance import Instance
from bichores.result import Result
from bichores.solver import solve
from bichores.verification import verify

__all__ = [
    "Certification",
    "ConflictWarning",
    "InputError",
    "Instance",
    "InternalError",
    "Report",
    "Result",
    "certify",
    "check",
    "generate",
    "read_instance",
    "solve",
    "verify",
]
