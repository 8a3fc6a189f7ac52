"""Keeping a native solver away from standard output, and hearing Ctrl-C while it runs."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

_T = TypeVar("_T")
_C_RUNTIME = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


class _Silence:
    """Point file descriptor 1 at the null device while any thread is inside."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._saved: int | None = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                _flush()
                self._saved = None
                # A process may have no standard output, and then there is nothing to protect.
                with suppress(OSError):
                    self._saved = os.dup(1)
                    null = os.open(os.devnull, os.O_WRONLY)
                    os.dup2(null, 1)
                    os.close(null)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside and self._saved is not None:
                # What C has buffered would otherwise appear later, on the real output.
                _C_RUNTIME.fflush(None)
                os.dup2(self._saved, 1)
                os.close(self._saved)


def _flush() -> None:
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()
    _C_RUNTIME.fflush(None)


silence = _Silence()


@contextmanager
def native_run() -> Iterator[threading.Event]:
    """Silence standard output, and turn Ctrl-C into an event that a solver's callback can poll.

    An exception raised inside a callback would be printed and lost. The caller must look at the
    event afterwards. It is never set in a thread, or under a signal handler of the user's own.
    """
    pressed = threading.Event()
    ours = _ctrl_c_is_ours()
    if ours:
        signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        with silence:
            yield pressed
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def run_listening(call: Callable[[threading.Event], _T]) -> tuple[_T, bool]:
    """Call a solver that puts in a signal handler of its own. Also say whether Ctrl-C was pressed.

    Such a handler can drop a press. So the call runs in a thread, with the event of `native_run`,
    and this one waits for the signal: Linux then hands it over without running any handler.
    """
    listen = sys.platform == "linux" and _ctrl_c_is_ours()
    with native_run() as pressed:
        answer = _beside_a_listener(call, pressed) if listen else call(pressed)
    return answer, pressed.is_set()


def _beside_a_listener(call: Callable[[threading.Event], _T], pressed: threading.Event) -> _T:
    with ThreadPoolExecutor(1) as pool:
        listener, solver = threading.get_ident(), pool.submit(threading.get_ident).result()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            running = pool.submit(call, pressed)
            # The same signal ends the wait. If a press ends it first, this one counts as the press.
            running.add_done_callback(lambda _: signal.pthread_kill(listener, signal.SIGINT))
            while signal.sigwait({signal.SIGINT}) and not running.done():
                pressed.set()
                # The solver's own handler may be the only way to stop what it is doing.
                signal.pthread_kill(solver, signal.SIGINT)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return running.result()


def _ctrl_c_is_ours() -> bool:
    return (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
