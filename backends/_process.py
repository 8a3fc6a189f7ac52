"""Keeping a native solver away from standard output, and hearing Ctrl-C while it runs."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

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
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        with silence:
            yield pressed
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
