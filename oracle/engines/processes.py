"""Run a solver in a scratch folder so that neither outlives the deadline, Ctrl-C or a request to end."""

import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from oracle.engines.deadline import POLL_SECONDS, Deadline
from oracle.errors import Undecided

ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Workspace:
    """A scratch folder, and the signals that wait until it is gone."""

    def __init__(self, folder: Path, signals: list[int]) -> None:
        self.folder = folder
        self._signals = signals

    def run(self, command: list[str], deadline: Deadline) -> subprocess.CompletedProcess[bytes]:
        """Run the command inside the folder, and capture what it prints."""
        output = b""
        with subprocess.Popen(
            command,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            try:
                while process.returncode is None:
                    deadline.check()
                    if self._signals:
                        raise Undecided("the solver was interrupted")
                    with suppress(subprocess.TimeoutExpired):
                        output, _ = process.communicate(timeout=POLL_SECONDS)
            finally:
                process.kill()
        return subprocess.CompletedProcess(command, process.returncode, output)


@contextmanager
def workspace() -> Iterator[Workspace]:
    """A workspace that is removed on the way out, before any signal takes its usual effect."""
    with _signals_postponed() as signals, tempfile.TemporaryDirectory(prefix="oracle-") as folder:
        yield Workspace(Path(folder), signals)


@contextmanager
def _signals_postponed() -> Iterator[list[int]]:
    """Note the signals that would end the program, and deliver them afterwards.

    A handler that the program set for itself stays, and only the main thread can set any.
    """
    received: list[int] = []
    replaced = {}
    if threading.current_thread() is threading.main_thread():
        for number in ENDING_SIGNALS:
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                replaced[number] = signal.signal(number, lambda caught, _frame: received.append(caught))
    try:
        yield received
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)
        for number in received:
            signal.raise_signal(number)
