"""Numbers that stand for unknown costs, and the record of one run of a target on them.

A `Cost` is a linear form. Each comparison is answered as it stands at one point, and recorded. If nothing
else is ever learned about a cost, then the run is the same wherever those answers hold. So every other use
of a cost is an *escape*. It is noted before it is raised, and a target cannot hide it by catching it.
"""

import math
import operator
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from numbers import Number
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, ClassVar, NoReturn

import numpy as np

from fuzz.hunt.paths.solver import Point, StackSolver
from oracle.kernel.formulas import Linear, linear
from oracle.kernel.proofs import FALSE, TRUE

MOST_DECISIONS = 500
LIST_THE_COSTS = "or list the costs with --k K or --values"
NUMPY = "numpy computes and sorts as it does with dtype=object, where nothing is rounded or overflows"

_STANDARD_LIBRARY = str(Path(operator.__file__).parent)
_FINEST_FLOAT, _GREATEST_FLOAT = 2**10, 2**20
_ROUNDS = "computes with a float that may be rounded", "Divide last, or use fractions.Fraction"
_FLOATS = "its floats compare as exact fractions do, which fails for very large costs"
_STALE = "uses a cost from an earlier call", "Keep nothing from one call to the next"
_NOT_LINEAR = "multiplies or divides by a cost", "Keep to sums and fixed multiples of costs"


class Escape(BaseException):
    """Ends a run that can no longer be followed."""


@dataclass
class Trace:
    """What a target did on one matrix. A run on plain integers has no `solver`, and decides nothing."""

    current: ClassVar["Trace | None"] = None

    solver: StackSolver | None = None
    point: Point = field(default_factory=list)
    decisions: dict[int, None] = field(default_factory=dict)  # Its answers in order, as true formulas.
    caveats: set[str] = field(default_factory=set)  # What must be assumed if its arithmetic is to be exact.
    escape: str | None = None  # The first thing that it did which cannot be followed, with the way out.
    steps: Counter[tuple[str, int, int]] = field(default_factory=Counter)  # By file, line and instruction.
    entered: dict[int, CodeType] = field(default_factory=dict)  # Its functions by `id`, as hashing is slow.
    object_arrays: int = 0  # How many numpy arrays of objects its functions had when they returned.
    has_fractions: bool = False  # Whether it made a number from the costs that need not be whole.
    asked_type: str | None = None  # Where it first asked for a type that numpy may have chosen.
    # If it is kept, this has the last line that began with each state of the shared generators.
    draws: dict[bytes, str] | None = None

    def decide(self, number: int) -> bool:
        """Whether a formula of the solver's table holds at the point. The answer goes on the record."""
        assert self.solver
        holds = self.solver.holds(number, self.point)
        if abs(number) != TRUE:
            self.decisions[number if holds else -number] = None
        if len(self.decisions) > MOST_DECISIONS:
            escape(f"has made over {MOST_DECISIONS} comparisons", "Bound its loops by the numbers of chores")
        return holds


def is_users(frame: FrameType) -> bool:
    """Whether the frame runs the target's own code, or that of a library that it brings."""
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    if package in sys.stdlib_module_names:  # A user's own sched.py hides the standard one.
        return not (frame.f_globals.get("__file__") or _STANDARD_LIBRARY).startswith(_STANDARD_LIBRARY)
    return package not in ("numpy", "oracle", "fuzz") and not package.startswith("namedtuple_")


def escape(deed: str, remedy: str) -> NoReturn:
    """Note what the target is doing and where, and end its run."""
    if (trace := Trace.current) is None:
        raise TypeError("an unknown cost has no value outside its run")
    trace.escape = trace.escape or f"the target {deed}{here()}.\n{remedy}"
    raise Escape


def here() -> str:
    """The `place` at which the target now is, or nothing once it has returned."""
    frame: FrameType | None = sys._getframe()
    while frame and not is_users(frame) and frame.f_globals.get("__name__") != "fuzz.campaign.targets":
        frame = frame.f_back
    return place(frame.f_code.co_filename, frame.f_lineno) if frame and is_users(frame) else ""


def place(file: str, line: int | None) -> str:
    return f" ({Path(file).name}, line {line})"


def _arithmetic(operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Cost", other: object) -> Any:
        if _is_infinite(other) and operation in (operator.add, operator.sub):
            return operation(other, 0) if reflected else operation(0, other)
        if not isinstance(other, Cost | Number):
            return NotImplemented
        left, right = map(_as_cost, (other, self) if reflected else (self, other))
        is_division, is_product = operation is operator.truediv, operation is operator.mul
        if right.form.terms and (is_division or (is_product and left.form.terms)):
            escape(_NOT_LINEAR[0], f"{_NOT_LINEAR[1]}, {LIST_THE_COSTS}")
        kinds = {left.kind, right.kind}
        kind: type = Fraction if Fraction in kinds else int
        if float in kinds or (is_division and kind is int):
            kind = float
            known, unknown = (left, right) if right.form.terms else (right, left)
            doubles = (is_division or is_product) and known.form.constant == 2 and unknown.kind is float
            if not (doubles or (left.fits_a_float and right.fits_a_float)):
                escape(*_ROUNDS)
            self.trace.caveats.add(_FLOATS)
        self.trace.has_fractions |= kind is not int
        form = operation(left.form, right.form.constant if is_division else right.form)
        return Cost(form, kind) if any(form.terms.values()) else kind(form.constant)

    return method


def _comparison(formula: Callable[[Any, Any], int], *, expected: bool = True) -> Callable[..., Any]:
    def method(self: "Cost", other: object = 0) -> Any:
        if not isinstance(other, Cost | Number):
            return NotImplemented
        return self.trace.decide(formula(self, other)) == expected

    return method


def below(left: Any, right: Any, strict: bool = True) -> int:
    """The formula that one number is less than another, or at most that. Either may be a `Cost`."""
    if _is_infinite(left) or _is_infinite(right):
        left, right = (side if _is_infinite(side) else 0 for side in (left, right))
        return TRUE if left < right or (left == right and not strict) else FALSE
    sides = _as_cost(left), _as_cost(right)
    # Equal quotients round alike, but a rounded one need not equal the same number from elsewhere.
    is_rounded = sides[0].is_rounded or sides[1].is_rounded
    if is_rounded and not all(side.is_rounded or side.fits_a_float for side in sides):
        escape(*_ROUNDS)
    return current_solver().below(sides[0].form, sides[1].form, strict)


def _equal(left: Any, right: Any) -> int:
    return current_solver().every(below(left, right, strict=False), below(right, left, strict=False))


def current_solver() -> StackSolver:
    if Trace.current is None or Trace.current.solver is None:
        escape(*_STALE)
    return Trace.current.solver


class Cost:
    """A linear `form` in the unknown costs. On plain integers, this number would be of the type `kind`."""

    __slots__ = ("form", "kind", "trace")

    def __init__(self, form: Linear, kind: type = int) -> None:
        assert Trace.current
        self.form, self.kind, self.trace = form, kind, Trace.current

    @property
    def fits_a_float(self) -> bool:
        """Whether a float holds it exactly, unless the costs are very large."""
        numbers = self.form.constant, *self.form.terms.values()
        return all(_FINEST_FLOAT % a.denominator == 0 and max(a, -a) <= _GREATEST_FLOAT for a in numbers)

    @property
    def is_rounded(self) -> bool:
        return self.kind is float and bool(self.form.terms) and not self.fits_a_float

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, reflected=True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, reflected=True)
    __lt__, __ge__ = _comparison(below), _comparison(below, expected=False)
    __gt__ = _comparison(lambda ours, theirs: below(theirs, ours))
    __le__ = _comparison(lambda ours, theirs: below(theirs, ours), expected=False)
    __eq__, __ne__ = _comparison(_equal), _comparison(_equal, expected=False)
    __bool__ = __ne__

    def __neg__(self) -> "Cost":
        return Cost(_as_cost(self).form * -1, self.kind)

    def __abs__(self) -> "Cost":
        return -self if self.trace.decide(below(self, 0)) else self

    def __pos__(self, _memo: object = None) -> "Cost":
        return self

    __copy__ = __deepcopy__ = __pos__

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` answers as for the plain number. Only `Fraction` must leave its operators to us."""
        frame = sys._getframe(1)
        if frame.f_back and frame.f_globals.get("__name__") == "abc":
            frame = frame.f_back
        if frame.f_globals.get("__name__") == "fractions":
            return Cost
        if NUMPY in self.trace.caveats:  # Until then, no cost can have come out of an array.
            self.trace.asked_type = self.trace.asked_type or here()
        return self.kind

    @property
    def __array_struct__(self) -> NoReturn:
        """Numpy asks for this when it builds an array, which of plain integers might not hold objects."""
        self.trace.caveats.add(NUMPY)
        raise AttributeError("__array_struct__")


def _is_infinite(number: object) -> bool:
    return type(number) is not Cost and isinstance(number, float) and math.isinf(number)


def _as_cost(number: Any) -> Cost:
    if type(number) is Cost:
        if number.trace is not Trace.current:
            escape(*_STALE)
        return number
    if type(number) in (int, bool):
        return Cost(linear(int(number)))
    if isinstance(number, np.integer):
        (cost := Cost(linear(int(number)))).trace.caveats.add(NUMPY)
        return cost
    if type(number) in (Fraction, float, np.float64) and abs(number) < math.inf:
        return Cost(linear(Fraction(number)), Fraction if type(number) is Fraction else float)
    return escape(f"combines a cost with {number!r}", "Use integers and fractions.Fraction")


def _forbid(deed: str, remedy: str, *names: str) -> None:
    """A property serves for a method too, since Python must look that up before it can call it."""

    def trap(name: str, _cost: Cost) -> NoReturn:
        escape(deed.format(name), f"{remedy}, {LIST_THE_COSTS}")

    for name in names:
        if vars(Cost).get(name) is None:
            setattr(Cost, name, property(partial(trap, name)))


_forbid("turns a cost into a float", "Use fractions.Fraction, and dtype=object in numpy", "__float__")
_forbid("turns a cost into an int or an index", "Leave out the conversion", "__int__", "__index__")
_forbid("hashes a cost, as sets, dicts and caches do", "Keep costs in lists", "__hash__")
_forbid("turns a cost into text", "Leave out the printing", "__repr__", "__str__", "__format__")
_forbid("pickles a cost", "Keep to one process", "__reduce__", "__reduce_ex__", "__getstate__")
# Whatever else a plain number can do is forbidden too, so that no failure to do it goes unseen.
_forbid(
    "uses {} of a cost",
    _NOT_LINEAR[1],
    *sorted({*dir(int), *dir(float), "limit_denominator"} - {*dir(object)} | {"__sizeof__"}),
)
