"""Stopping a student's endless loop, on any system and without slowing their code."""

import ctypes
import io
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import psutil

CPU_SECONDS = 8  # processor time, so that a busy computer does not fail a right answer
CLOCK_SECONDS = 90
MORE_BYTES = 500_000_000

T = TypeVar("T")


class Stopped(BaseException):
    """The code ran too long or grew too large. `except Exception` does not swallow this."""


class Printout(io.StringIO):
    """Keeps the start of what is printed, so that a loop that prints cannot flood the page."""

    ROOM = 1500

    def write(self, text: str) -> int:
        super().write(text[: max(0, self.ROOM - self.tell())])
        return len(text)


def watched(work: Callable[[], T]) -> T:
    """Return `work()`, or raise `Stopped` inside it once it passes a limit."""
    worker, process = ctypes.c_ulong(threading.get_ident()), psutil.Process()
    done, turn = threading.Event(), threading.Lock()
    cpu_limit, clock_limit = time.process_time() + CPU_SECONDS, time.monotonic() + CLOCK_SECONDS
    memory_limit = process.memory_info().rss + MORE_BYTES

    def watch() -> None:
        while not done.wait(0.1):
            late = time.process_time() > cpu_limit or time.monotonic() > clock_limit
            if late or process.memory_info().rss > memory_limit:
                with turn:
                    if not done.is_set():
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(
                            worker, ctypes.py_object(Stopped)
                        )

    threading.Thread(target=watch, daemon=True).start()
    try:
        return work()
    finally:
        with turn:
            done.set()
