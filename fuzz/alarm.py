"""Interrupt Python code that takes too long."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

SLACK = 1.0
"""The seconds by which the clock may exceed the limit, so that a busy machine trips no short alarm."""


class OutOfPatience(BaseException):
    """No `Exception`, so that the code under test is unlikely to swallow it."""


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """Raise after this much CPU time, or `SLACK` more on the clock. Where this fails, the pool kills."""
    if not hasattr(signal, "setitimer"):
        yield
        return
    timers = (
        (signal.ITIMER_PROF, signal.SIGPROF, seconds),
        (signal.ITIMER_REAL, signal.SIGALRM, seconds + SLACK),
    )
    try:
        for timer, number, delay in timers:
            signal.signal(number, _ring)
            signal.setitimer(timer, delay)
        yield
    finally:
        for timer, _, _ in timers:
            signal.setitimer(timer, 0)


def _ring(_number: int, _frame: object) -> None:
    raise OutOfPatience
