"""Runs the core on a thread of its own, so that the caller's can show progress and take Ctrl-C."""
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from pathlib import Path
from typing import TypeVar

from . import _core
from ._arguments import whole_number

T = TypeVar("T")

_POLL_SECONDS = 0.1
_turn = threading.Lock()
_threads_in_estimators: set[int] = set()
_simulating_process: int | None = None


@contextlib.contextmanager
def inside_estimator() -> Iterator[None]:
    _threads_in_estimators.add(threading.get_ident())
    try:
        yield
    finally:
        _threads_in_estimators.discard(threading.get_ident())


def turn() -> contextlib.AbstractContextManager[bool]:
    """The core serves one call at a time."""
    if threading.get_ident() in _threads_in_estimators:
        raise RuntimeError("an estimator cannot call anamo, which is waiting for it")
    return _turn


def simulate(work: Callable[[_core.Call], T], jobs: int) -> T:
    _refuse_forked_process()
    terminal = sys.stderr is not None and sys.stderr.isatty()
    call = _core.Call(os.fsencode(_program_folder()), whole_number("jobs", jobs, bits=32), terminal)
    outcome: futures.Future[T] = futures.Future()

    def serve() -> None:
        # The core's threads and gnuplot inherit this, so that Ctrl-C cannot pass for a fault of theirs.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        if not outcome.set_running_or_notify_cancel():
            return
        try:
            outcome.set_result(work(call))
        except BaseException as error:
            outcome.set_exception(error)

    with turn():
        try:
            threading.Thread(target=serve, name="anamo").start()
            while not futures.wait([outcome], _POLL_SECONDS).done:
                _show_log(call)
        except BaseException:
            call.stop()
            if not outcome.cancel():
                futures.wait([outcome])
            raise
        finally:
            _show_log(call)
    return outcome.result()


def _show_log(call: _core.Call) -> None:
    text = call.take_log().decode(errors="replace")
    if text and sys.stderr is not None:
        print(text, end="", file=sys.stderr, flush=True)


def _program_folder() -> Path:
    package = Path(_core.__file__).resolve().parent
    build_tree = package.parent.parent
    if (build_tree / "anamo-spice").exists():
        return build_tree
    return (package / _core.INSTALLED_PROGRAM_FOLDER).resolve()


def _refuse_forked_process() -> None:
    """A fork would lack the core's threads, and share its ngspice workers with the parent."""
    global _simulating_process
    if _simulating_process not in (None, os.getpid()):
        raise RuntimeError("anamo cannot simulate in a fork of a process in which it has simulated; "
                           'use multiprocessing.get_context("spawn")')
    _simulating_process = os.getpid()
