"""Run a solver in a scratch folder so that neither outlives the deadline, Ctrl-C or a request to end."""

import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT
from typing import NamedTuple

from oracle.engines.deadline import Deadline
from oracle.errors import Undecided

_POLL_SECONDS = 0.02
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Workspace(NamedTuple):
    """A scratch folder, and the signals that wait until it is gone."""

    folder: Path
    signals: list[int]

    def run(self, command: list[str], deadline: Deadline) -> tuple[int, str]:
        """Run the command inside the folder. Return its exit status and what it printed."""
        with subprocess.Popen(command, cwd=self.folder, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT) as process:
            try:
                while not self.signals:
                    deadline.check()
                    with suppress(subprocess.TimeoutExpired):
                        output, _ = process.communicate(timeout=_POLL_SECONDS)
                        return process.returncode, output.decode(errors="replace")
            finally:
                process.kill()
        raise Undecided("the solver was interrupted")


@contextmanager
def workspace() -> Iterator[Workspace]:
    """A workspace that is removed on the way out. A signal that would end the program is delivered then.

    A handler that the program set for itself stays, and only the main thread can set any.
    """
    received: list[int] = []
    try:
        with ExitStack() as stack:
            for number in _ENDING_SIGNALS if threading.current_thread() is threading.main_thread() else ():
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    usual = signal.signal(number, lambda caught, _frame: received.append(caught))
                    stack.callback(signal.signal, number, usual)
            yield Workspace(
                Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="oracle-"))), received
            )
    finally:
        for number in received:
            signal.raise_signal(number)
