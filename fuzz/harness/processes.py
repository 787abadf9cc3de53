"""Worker processes that may die or hang without harm, and that never outlive their parent, even on `kill -9`.

A worker reads pickled jobs from its standard input, and answers on its standard output with any messages and
then the job's result. It has a process group and a scratch folder of its own, so that whatever it starts or
writes goes with it.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

_MESSAGE, _RESULT, _ERROR = "message", "result", "error"
_PROGRAM = f"import sys; folder, *sys.path = sys.argv[1:]; from {__name__} import serve; serve(folder)"

_replies: IO[bytes]  # In a worker, `serve` opens these two.
_note: IO[bytes]


class WorkerDied(Exception):
    """A worker ended during a job. `status` is negative for a signal, and `note` is the last that it left."""

    def __init__(self, status: int, note: Any) -> None:
        super().__init__(f"was killed by signal {-status}" if status < 0 else f"ended with status {status}")
        self.status, self.note = status, note


class ProcessPool:
    """Up to `size` workers, each started when a job needs it. If one dies, all jobs raise `WorkerDied`.

    With `loud`, what the jobs print goes to our standard error. Otherwise it is dropped.
    """

    def __init__(self, size: int, *, loud: bool) -> None:
        self.messages: SimpleQueue[Any] = SimpleQueue()
        self._size, self._loud = size, loud
        self._workers: list[_Worker] = []
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._threads = ThreadPoolExecutor(size)  # Each waits for one worker.
        self._deaths: list[WorkerDied] = []

    def submit(self, work: Callable[..., Any], *arguments: object) -> Future[Any]:
        """Call a picklable function in the next idle worker."""
        if len(self._workers) < self._size and not self._deaths:
            self._workers.append(_Worker(loud=self._loud))
            self._idle.put(self._workers[-1])
        return self._threads.submit(self._run, pickle.dumps(partial(work, *arguments)))

    def close(self) -> None:
        """End every worker at once, whatever it is doing."""
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            with suppress(OSError), worker.scratch, worker:
                pass  # Leaving them closes the pipes, waits for the process and deletes its folder.

    def _run(self, job: bytes) -> Any:
        worker = self._idle.get()
        try:
            _send(worker.stdin, job)
            for kind, value in _received(worker.stdout):
                if kind == _RESULT:
                    return value
                if kind == _ERROR:
                    raise value
                self.messages.put(value)
            self._deaths.append(WorkerDied(worker.wait(), worker.note()))
            for other in self._workers:
                other.kill()
            raise self._deaths[0]
        finally:
            self._idle.put(worker)


class _Worker(subprocess.Popen[bytes]):
    stdin: IO[bytes]
    stdout: IO[bytes]

    def __init__(self, *, loud: bool) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="bichores-worker-", ignore_cleanup_errors=True)
        self._is_killed, folder = False, self.scratch.name
        settings = {"TMPDIR": folder, "HYPOTHESIS_STORAGE_DIRECTORY": folder, "PYTHONHASHSEED": "0"}
        super().__init__(
            [sys.executable, "-P", "-u", "-c", _PROGRAM, folder, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if loud else subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **settings},
            start_new_session=True,
        )

    def note(self) -> Any:
        with suppress(Exception):  # The file may be missing, or half written.
            return pickle.loads(Path(self.scratch.name, "note").read_bytes())
        return None

    def kill(self) -> None:
        if not self._is_killed:  # Later, its number may be that of another process.
            self._is_killed = True
            _kill_group(self.pid)
            super().kill()


def tell(message: object) -> None:
    """In a job: add to the pool's `messages`."""
    _send(_replies, (_MESSAGE, message))


def leave_note(note: object) -> None:
    """In a job: replace this worker's note, which the pool reads if the worker dies."""
    _note.seek(0)
    _note.write(pickle.dumps(note))


def serve(folder: str) -> None:
    """The main function of a worker."""
    global _replies, _note
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for all.
    # Standard input and output are kept for the parent. A job reads nothing, and prints to standard error.
    requests, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if hasattr(os, "register_at_fork"):  # A child that kept the pipe open would hide this worker's death.
        os.register_at_fork(after_in_child=_replies.close)
    del sys.argv[1:]
    _note = Path(folder, "note").open("wb", buffering=0)  # noqa: SIM115
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_queue_jobs_until_orphaned, args=(requests, jobs, folder), daemon=True).start()
    while True:
        try:
            _send(_replies, (_RESULT, pickle.loads(jobs.get())()))
        except BaseException as error:
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            _send(_replies, (_ERROR, error))


def _queue_jobs_until_orphaned(requests: IO[bytes], jobs: SimpleQueue[bytes], folder: str) -> None:
    """The requests end only if the parent was killed, and then nobody else can clean up."""
    for job in _received(requests):
        jobs.put(job)
    shutil.rmtree(folder, ignore_errors=True)
    _kill_group(os.getpid())
    os._exit(1)


def _kill_group(leader: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def _send(pipe: IO[bytes], message: object) -> None:
    """Whether the other side has gone shows when its messages end, so it is no error here."""
    with suppress(OSError):
        pipe.write(pickle.dumps(message))
        pipe.flush()


def _received(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            yield pickle.load(pipe)
