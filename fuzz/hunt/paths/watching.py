"""Watch a target while it runs: count its steps, notice chance, and stand in for some built-in functions.

`min` compares k costs in 2^(k-1) ways, but has only k results. Its stand-in makes one decision, which says
who wins. The other stand-ins let `Fraction` and `type` treat an unknown cost as they treat a plain one.
"""

import dis
import gc
import pickle
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache, partial
from operator import itemgetter
from types import CodeType, FrameType
from typing import Any

import numpy as np

from fuzz.hunt.paths.unknowns import Cost, Trace, below, current_solver, escape, is_users, place

CHANCE = "draws random numbers", "Give it a generator of its own with a fixed seed, such as random.Random(1)"

_ABOUT_AN_ARRAYS_TYPE = "dtype", "itemsize", "nbytes", "strides", "tobytes", "result_type", "can_cast"
_ONE_AT_A_TIME = threading.RLock()  # The threads of a Dask worker share the generators and the stand-ins.
_NEW_FRACTION = vars(Fraction)["__new__"]
_SHARED_GENERATOR = random.random.__self__  # type: ignore[attr-defined]


@contextmanager
def watching(trace: Trace, closely: bool = True) -> Iterator[None]:
    """Make this the current trace, of which a process has one. Only a close watch sees the target's steps."""
    lent: list[tuple[dict[str, Any], str]] = []
    with _ONE_AT_A_TIME:
        tracer, collects, Trace.current = sys.gettrace(), gc.isenabled(), trace
        try:
            if trace.solver:
                Fraction.__new__ = staticmethod(_fraction)  # type: ignore[method-assign]
            if closely:
                gc.disable()  # Or else the finalisers of other objects would count among the target's steps.
                sys._getframe().f_trace_opcodes = True  # Python 3.12 reports none until a frame has asked.
                sys.settrace(partial(_on_call, trace, lent))
            yield
        finally:
            sys.settrace(tracer)
            if collects:
                gc.enable()
            Fraction.__new__, Trace.current = _NEW_FRACTION, None  # type: ignore[method-assign]
            for names, name in lent:
                if names.get(name) is _STAND_INS[name]:
                    del names[name]


def _on_call(trace: Trace, lent: list[tuple[dict[str, Any], str]], frame: FrameType, *_: object) -> Any:
    names = frame.f_globals
    if names is vars(random) and _is_chance(frame):
        escape(*CHANCE)
    if not is_users(frame):
        return None
    if trace.solver and id(frame.f_code) not in trace.entered:  # Plain integers get no stand-ins.
        trace.entered[id(frame.f_code)] = frame.f_code
        _note_questions_about_types(trace, frame)
        for name in _STAND_INS.keys() - names.keys():
            names[name] = _STAND_INS[name]
            lent.append((names, name))
    frame.f_trace, frame.f_trace_opcodes = partial(_on_step, trace), True
    return frame.f_trace


def _note_questions_about_types(trace: Trace, frame: FrameType) -> None:
    """Their answers may steer a target with no branch, as in `caps[array.dtype.kind]`."""
    used = frame.f_code.co_names
    within_reach = [*map(frame.f_globals.get, used), *frame.f_locals.values()]
    if any(each is type for each in within_reach) or {"builtins", "type"} <= set(used):
        escape("gets `type` by another name", "Call it as type(cost), or use isinstance")
    trace.asked_type = trace.asked_type or _question_about_an_array(frame.f_code)


@lru_cache(maxsize=1024)
def _question_about_an_array(code: CodeType) -> str | None:
    for step in dis.get_instructions(code):
        is_name_or_text = step.opcode in (*dis.hasname, *dis.hasconst)  # Text may go to `getattr`.
        if is_name_or_text and step.argval in _ABOUT_AN_ARRAYS_TYPE:
            return place(code.co_filename, step.positions and step.positions.lineno)
    return None


def _on_step(trace: Trace, frame: FrameType, event: str, _value: object) -> Any:
    if event == "opcode":
        trace.steps[frame.f_code.co_filename, frame.f_lineno, frame.f_lasti] += 1
    elif trace.draws is not None:
        state = pickle.dumps((random.getstate(), np.random.get_state()))
        trace.draws[state] = place(frame.f_code.co_filename, frame.f_lineno)
        if len(trace.draws) > 1:
            trace.escape = f"the target {CHANCE[0]}{next(iter(trace.draws.values()))}.\n{CHANCE[1]}"
    if event == "return":
        arrays = (value for value in frame.f_locals.values() if type(value) is np.ndarray)
        trace.object_arrays += sum(array.dtype == object for array in arrays)
    return frame.f_trace


def _is_chance(frame: FrameType) -> bool:
    generator = frame.f_locals.get("self")
    if frame.f_code.co_name == "seed":
        return frame.f_locals.get("a") is None
    return generator is _SHARED_GENERATOR or isinstance(generator, random.SystemRandom)


def _fraction(cls: type, numerator: Any = 0, denominator: Any = None, **options: Any) -> Any:
    if Cost not in (type(numerator), type(denominator)):
        return _NEW_FRACTION(cls, numerator, denominator, **options)
    if type(numerator) is Cost and numerator.kind is float:
        escape("makes a Fraction of a float", "Write Fraction(total, n), not Fraction(total / n)")
    return Fraction(1) * numerator / (1 if denominator is None else denominator)


class _Type:
    """`type`, which gives the type that a cost would have on plain integers."""

    def __call__(self, *values: Any, **options: Any) -> Any:
        return values[0].__class__ if type(values[0]) is Cost else type(*values, **options)

    def __instancecheck__(self, value: object) -> bool:
        return isinstance(value, type)


def _id(value: object) -> int:
    return escape("takes the id of a cost", "Compare costs with ==") if type(value) is Cost else id(value)


def _extreme(choose: Callable[..., Any], *values: Any, key: Any = None, **options: Any) -> Any:
    keyed = [
        (item if key is None else key(item), item) for item in (values[0] if len(values) == 1 else values)
    ]
    if not keyed:
        return choose((), **options)
    keys = _as_tuples([key for key, _ in keyed])
    return keyed[_winner(keys, choose is max)][1] if keys else choose(keyed, key=itemgetter(0))[1]


def _sorted(items: Any, /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    keyed = [(item if key is None else key(item), item) for item in list(items)]
    if not (keys := _as_tuples([key for key, _ in keyed])):
        return [item for _, item in sorted(keyed, key=itemgetter(0), reverse=reverse)]
    ordered = []
    while keys:
        del keys[(first := _winner(keys, reverse))]
        ordered.append(keyed.pop(first)[1])
    return ordered


def _as_tuples(keys: list[Any]) -> list[tuple[Any, ...]]:
    """The keys as tuples, if they are numbers or equally long tuples of numbers, and some are unknown."""
    tuples = [key if type(key) is tuple else (key,) for key in keys]
    kinds = {type(part) for key in tuples for part in key}
    are_alike = len({(type(key) is tuple, len(parts)) for key, parts in zip(keys, tuples, strict=True)}) == 1
    return tuples if are_alike and Cost in kinds and kinds <= {Cost, int, bool, Fraction, float} else []


def _winner(keys: list[tuple[Any, ...]], greatest: bool) -> int:
    """The place of the first key that is least, or greatest."""

    solver, trace, winner = current_solver(), Trace.current, 0
    assert trace

    def beats(i: int, j: int) -> int:
        low, high = (keys[j], keys[i]) if greatest else (keys[i], keys[j])
        formula = below(low[-1], high[-1], strict=j < i)
        for ours, theirs in zip(low[-2::-1], high[-2::-1], strict=True):
            later = solver.every(below(ours, theirs, strict=False), formula)
            formula = solver.table.at_least(1, [below(ours, theirs), later])
        return formula

    for rival in range(1, len(keys)):
        if solver.holds(beats(rival, winner), trace.point):
            winner = rival
    trace.decide(solver.every(*[beats(winner, rival) for rival in range(len(keys)) if rival != winner]))
    return winner


_STAND_INS = {
    "min": partial(_extreme, min),
    "max": partial(_extreme, max),
    "sorted": _sorted,
    "type": _Type(),
    "id": _id,
}
