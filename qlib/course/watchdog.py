"""Stopping a student's endless loop, on any system and without slowing their code.

A second thread watches the time and the memory, and raises an exception in the first. Python acts
on that between two steps, so one long step inside a library runs to its end.
"""

import contextlib
import ctypes
import io
import os
import site
import sys
import sysconfig
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any, TypeVar

import psutil

CPU_SECONDS = 8  # processor time, so that a busy computer does not fail a right answer
CLOCK_SECONDS = 90
MORE_BYTES = 500_000_000
SPARE_BYTES = 200_000_000
"""What the system's own limit allows beyond that, so that the kernel's threads never run short."""

_FOLDERS = (
    str(Path(__file__).parents[1]),
    sysconfig.get_path("stdlib"),
    str(Path(threading.__file__).parent),  # the same, but Homebrew reaches it by another path
    *site.getsitepackages(),
    site.getusersitepackages(),
)
_LIBRARIES = (*(os.path.normcase(folder + os.sep) for folder in _FOLDERS), "<frozen")
T = TypeVar("T")


class Stopped(BaseException):
    """The code ran too long. `except Exception` does not swallow this."""


class TooLarge(Stopped):
    """The code took too much memory."""


class Printout(io.StringIO):
    """Keeps the start of what is printed, so that a loop that prints cannot flood the page."""

    ROOM = 1500

    def write(self, text: str) -> int:
        super().write(text[: max(0, self.ROOM - self.tell())])
        return len(text)

    def close(self) -> None:
        """Stay open, whatever the student's code does."""


def is_students(filename: str) -> bool:
    """Say whether code from this file is the student's own."""
    filename = os.path.normcase(filename)  # on Windows, c:\ and C:\ are one drive
    return not filename.startswith(_LIBRARIES) and not filename.endswith(".pyx")


def watched(work: Callable[[], T]) -> T:
    """Return `work()`, or raise `Stopped` inside it once it passes a limit."""
    worker, process = ctypes.c_ulong(threading.get_ident()), psutil.Process()
    done, turn, base, tracer = threading.Event(), threading.Lock(), sys._getframe(), sys.gettrace()
    cpu_limit, clock_limit = time.process_time() + CPU_SECONDS, time.monotonic() + CLOCK_SECONDS
    memory_limit = process.memory_info().rss + MORE_BYTES
    raise_in_worker = ctypes.pythonapi.PyThreadState_SetAsyncExc

    def watch() -> None:
        reason = None
        while not done.wait(0.5 if reason else 0.02):
            if process.memory_info().rss > memory_limit:
                reason = reason or _insistent(TooLarge, base, done)
            if time.process_time() > cpu_limit or time.monotonic() > clock_limit:
                reason = reason or _insistent(Stopped, base, done)
            with turn:
                if reason and not done.is_set():
                    raise_in_worker(worker, ctypes.py_object(reason))

    threading.Thread(target=watch, daemon=True).start()
    with _memory_capped(process):
        try:
            return work()
        finally:
            with turn:
                done.set()
                raise_in_worker(worker, None)  # withdraw one that has not yet arrived
            sys.settrace(tracer)


def _insistent(kind: type[Stopped], base: FrameType, done: threading.Event) -> type[Stopped]:
    """Return an exception that a bare `except:` cannot swallow.

    Once it is raised, every further line of the student's code raises it again, through the hook
    that debuggers use. Python drops a hook that raises, so each one sets the next as it goes.
    """

    def set_hook() -> None:
        frame: FrameType | None = sys._getframe()
        own = []
        while frame is not None and frame is not base:
            own += [frame] * is_students(frame.f_code.co_filename)
            frame = frame.f_back
        if frame is base and not done.is_set():
            sys.settrace(lambda *_: None)
            for frame in own:
                frame.f_trace = frame.f_trace or Hook()

    class Hook:
        def __call__(self, frame: FrameType, event: str, _: Any) -> Any:
            if event != "line" or done.is_set():
                return self
            del self  # or the traceback would keep this hook from being dropped
            raise kind

        def __del__(self) -> None:
            set_hook()

    class Insistent(kind):  # type: ignore[valid-type, misc]
        def __init__(self) -> None:
            set_hook()

    return Insistent


@contextlib.contextmanager
def _memory_capped(process: psutil.Process) -> Iterator[None]:
    """On Linux, make one large request for memory fail at once, with a MemoryError."""
    if sys.platform != "linux":
        yield
        return
    before = process.rlimit(psutil.RLIMIT_DATA)
    cap = process.memory_info().data + MORE_BYTES + SPARE_BYTES
    if before[0] == psutil.RLIM_INFINITY or cap < before[0]:
        process.rlimit(psutil.RLIMIT_DATA, (cap, before[1]))
    try:
        yield
    finally:
        process.rlimit(psutil.RLIMIT_DATA, before)
