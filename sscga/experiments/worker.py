"""A process that does one run at a time, so that a crash costs that run and no other.

It is a fresh interpreter on every platform. Unlike ``multiprocessing`` it does not import the
caller's script again, and it can be started from inside a Dask worker.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any, cast

from sscga.core.clock import CLOCK
from sscga.core.errors import InputError, SolverError
from sscga.experiments.task import Finished, Task, failure, perform, unpack

# A solver's ``threads`` says how many cores it takes; the libraries under it must not add more.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_COMPILING = "compiling"


class Worker:
    """The runner's handle on such a process, which starts when needed and again after it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._holds: object = None
        self._closed = False
        self._lock = threading.Lock()

    def perform(self, task: Task, packed: bytes) -> Finished:
        try:
            try:
                answers = self._send(task, packed)
            except OSError:
                # It died between two runs, which is no fault of this one.
                self._bury()
                answers = self._send(task, packed)
            while (answer := pickle.load(answers)) == _COMPILING:
                CLOCK.on_compile()
            return cast(Finished, answer)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            return failure(task, self._bury() or f"no worker could be started: {error}")

    def close(self) -> None:
        """End the process for good, from any thread, even in the middle of a run."""
        with self._lock:
            self._closed = True
        self._bury()

    def _send(self, task: Task, packed: bytes) -> IO[bytes]:
        with self._lock:
            if self._closed:
                raise EOFError("the batch has ended")
            process = self._process = self._process or _start()
        instance = (task.digest, task.options)
        _write(cast(IO[bytes], process.stdin), (task, None if instance == self._holds else packed))
        self._holds = instance
        return cast(IO[bytes], process.stdout)

    def _bury(self) -> str | None:
        """Make sure that the process is gone, and say how it went."""
        with self._lock:
            process, self._process, self._holds = self._process, None, None
        if process is None:
            return None
        process.kill()
        with suppress(OSError), process:
            pass
        code = process.wait()
        cause = f"exit code {code}" if code >= 0 else signal.strsignal(-code)
        return f"the worker died ({cause})"


def _start() -> "subprocess.Popen[bytes]":
    path = os.pathsep.join(folder or os.curdir for folder in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
        # Ctrl-C is for the runner alone, which then ends its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def serve() -> None:
    """The life of a worker process: tasks arrive on standard input, and answers leave on output."""
    tasks, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # The pipes are ours alone: native solvers may print, and libraries may probe standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # Numba imports this on the first call of any kernel, which would count in the first run's time.
    import_module("numpy.ma")
    CLOCK.on_compile = cache(lambda: _write(answers, _COMPILING))
    inbox: SimpleQueue[tuple[Task, bytes | None]] = SimpleQueue()
    threading.Thread(target=_listen, args=(tasks, inbox), daemon=True).start()
    data, instance = b"", None
    while True:
        task, packed = inbox.get()
        if packed is not None:
            data, instance = packed, None
        try:
            if instance is None:
                instance, data = unpack(data), b""
            finished = perform(task, instance)
        except (InputError, SolverError) as error:
            finished = failure(task, str(error))
        except Exception as error:
            finished = failure(task, f"{type(error).__name__}: {error}")
        _write(answers, finished)


def _listen(tasks: IO[bytes], inbox: "SimpleQueue[tuple[Task, bytes | None]]") -> None:
    """The pipe closes when the runner ends, however it ends. No worker outlives it."""
    try:
        while True:
            inbox.put(pickle.load(tasks))
    finally:
        os._exit(1)


def _write(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()
