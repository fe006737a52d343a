"""Explaining what went wrong in a student's SimPy processes.

Most mistakes in a process raise no error: the run ends, and its numbers are wrong. So while a check
runs the student's code, `explained` notes which events are made and which of them a process waits
for. The notes never refuse a result. They only name the cause once the check has refused it.

SimPy's own classes are watched, so it does not matter how the student imports them, or who makes
the environment. SimPy is imported on first use, because every notebook imports this module.
"""

import contextlib
import functools
import inspect
import math
from collections.abc import Callable, Iterator
from typing import Any

from qlib.course.exercises import NotYet
from qlib.course.showing import code, shown
from qlib.course.watchdog import is_students

NO_YIELD = (
    "A process function has no `yield` at all, so it is an ordinary function, and `env.process` "
    "got {got} in place of a generator. Write `yield` before each event that the process must wait "
    "for. Also give `env.process` a call with brackets, as in `env.process(customer(...))`."
)
NOT_STARTED = (
    "{name} was called without `env.process`. Calling a process function only makes a generator, "
    "and runs none of its code. Start it with `env.process(...)` around the call. (To run a helper "
    "as a part of the present process, write `yield from` before the call.)"
)
NOT_RUN = "The simulation was never run. Call `env.run()` after you have started the source."
TIMEOUT = (
    "A `yield` is missing before `env.timeout(...)`{where}. The call only makes an event. Without "
    "`yield` the process does not wait for this event, so no simulated time passes."
)
REQUEST = (
    "A `yield` is missing before the request{where}. A request only joins the queue. Without "
    "`yield request` the process continues at once, even if every server is busy."
)
CONDITION = (
    "A `yield` is missing before `request | env.timeout(...)`. The operator `|` only makes an "
    "event. The process must yield this event to wait for it, and to get its result."
)
WAITS = (
    "Your source (the arrival process) waits for its customer, so the next customer cannot arrive "
    "until this one has left, and no queue can form. Start each customer with `env.process(...)`, "
    "with no `yield` and no `yield from` before it."
)
NOT_RELEASED = (
    "A request is never released{where}. Its server stays busy for ever, so later customers cannot "
    "use it. Put the request in a `with` statement, or call `release(request)` on the resource "
    "after the service. Without `with`, a customer who reneges must call `request.cancel()`."
)
TOO_EARLY = (
    "Each request is released at the same moment at which it gets its server, so the server is "
    "never busy. The process must keep the server during the service. Put "
    "`yield env.timeout(...)` *inside* the `with` block, or before the call of `release`."
)
TWO_REQUESTS = (
    "One customer makes two requests for the same resource{where}. Every call of `request()` makes "
    "a new request. Make one request, give it a name, and yield this name: `yield request`."
)
NEW_TIMEOUT = (
    "Your process looks for a *new* timeout in the result{where}. Every call of `env.timeout` "
    "makes a new event, so this one is never in the result. Test `request in result` instead."
)
SINGLE_EVENT = (
    "Your process looks for an event in a result that is `None`. A `yield` gives a result with "
    "events in it only if you have joined these events with `|`, as in "
    "`result = yield request | env.timeout(...)`. The word `or` does not join events."
)
HELPER = (
    " To run the steps of another process function as a part of this process, write `yield from` "
    "before its call."
)
UNTIL = (
    "The run stopped at `until={until:g}`, before every customer had left. If you count only those "
    "who have finished, you leave out customers with long residence times, and the mean is too "
    "small. Let the arrivals end, and call `env.run()` without `until`."
)


class Notes:
    """What the processes did."""

    def __init__(self) -> None:
        self.generators: list[Any] = []  # those that a tracked function has made
        self.started: dict[Any, Any] = {}  # each generator that became a process, and the process
        self.timeouts: dict[Any, str] = {}  # each event, and the place that made it
        self.requests: dict[Any, str] = {}
        self.held: list[float] = []  # for how long each released request had its server
        self.looked_for: set[Any] = set()  # the events in a test such as `event in result`
        self.yielded: dict[Any, list[Any]] = {}  # each process's generator, and its events
        self.runs: list[tuple[Any, Any]] = []  # the environment and `until` of each finished run
        self.running = False

    def tracked(self, function: Any) -> Any:
        """Return a process function that notes every generator that it makes."""

        @functools.wraps(function)
        def make(*args: Any, **options: Any) -> Any:
            self.generators.append(function(*args, **options))
            return self.generators[-1]

        return make

    def cause(self) -> str:
        """Name the first mistake for which there is evidence, or return an empty string."""
        for generator in self.generators:
            if generator not in self.started and _is_new(generator):
                return NOT_STARTED.format(name=code(generator.__name__))
        if not self.runs and any(map(_is_new, self.started)):
            return NOT_RUN
        waited = {part for events in self.yielded.values() for e in events for part in _parts(e)}
        served = {(event.proc, event.resource) for event in self.requests if event in waited}
        for event, place in (self.requests | self.timeouts).items():
            if event in waited:
                continue
            if event in self.requests and (event.proc, event.resource) in served:
                return TWO_REQUESTS.format(where=place)
            if event in self.timeouts and event in self.looked_for:
                return NEW_TIMEOUT.format(where=place)
        timeout, request = (
            next((place for event, place in made.items() if event not in waited), None)
            for made in (self.timeouts, self.requests)
        )
        missing = [(REQUEST, request), (TIMEOUT, timeout)]
        if found := [why.format(where=place) for why, place in missing if place is not None]:
            return " ".join(found)
        if self.source_waits():
            return WAITS
        if self.held and not any(self.held):
            return TOO_EARLY
        for request, place in self.requests.items():
            abandoned = request.proc is not None and not request.proc.is_alive
            if request in request.resource.users and (abandoned or request.env.peek() == math.inf):
                return NOT_RELEASED.format(where=place)
        for env, until in self.runs[-1:]:
            stopped_early = env.peek() < math.inf and until is not None
            if stopped_early and any(process.is_alive for process in self.started.values()):
                return UNTIL.format(until=env.now)
        if self.runs and not self.requests and len(self.started) <= 1:
            return "No process asked for a server. Perhaps " + NOT_STARTED.format(name="a process")
        return ""

    def unless_explained(self, traps: Any) -> Any:
        """Return the traps, or none if the cause is known: they only guess from the result."""
        return {} if self.cause() else traps

    def source_waits(self) -> bool:
        """Say whether one process waits for an arrival, and then for every request of the run."""
        generators = {process: generator for generator, process in self.started.items()}

        def awaited(generator: Any) -> Iterator[Any]:
            for event in self.yielded[generator]:
                yield from awaited(generators[event]) if event in generators else _parts(event)

        return bool(self.requests) and any(
            events and events[0] in self.timeouts and set(self.requests) <= set(awaited(generator))
            for generator, events in self.yielded.items()
        )

    def cause_of(self, error: BaseException) -> str:
        """Name the mistake behind an error. An error can also just interrupt a correct process."""
        if "Negative delay" in str(error):
            return WAITS * self.source_waits()
        if self.running:
            signs = {"'Condition'": CONDITION, "argument of type 'NoneType'": SINGLE_EVENT}
            found = [why for words, why in signs.items() if words in str(error)]
            return found[0] if found and isinstance(error, TypeError) else ""
        return self.cause() if self.runs or "NoneType" in str(error) else ""


@contextlib.contextmanager
def explained(*functions: Any) -> Iterator[Notes]:
    """Run SimPy code and judge it in this block. A refusal then starts with its cause."""
    notes = Notes()
    try:
        with contextlib.ExitStack() as undo:
            _watch_simpy(notes, undo)
            for function in functions:
                _track_neighbours(function, notes, undo)
            yield notes
    except NotYet as fault:
        why = "" if notes.running or isinstance(fault, _Explained) else notes.cause()
        raise NotYet(f"{why}\n\n{fault}" if why else str(fault)) from None
    except BaseException as error:
        first = error
        while type(first.__cause__) is type(first):  # SimPy raises copies, without the traceback
            first = first.__cause__
        if isinstance(first, Exception) and not isinstance(first, NotImplementedError):  # noqa: SIM102
            if why := notes.cause_of(first):
                raise NotYet(why) from None
        raise first from None


class _Explained(NotYet):
    """A refusal that already names its cause."""


class _Watched:
    """Stands between SimPy and a generator, and notes what the generator yields."""

    def __init__(self, generator: Any, events: list[Any]) -> None:
        self.generator, self.events = generator, events

    def __getattr__(self, name: str) -> Any:
        return getattr(self.generator, name)

    def send(self, value: Any) -> Any:
        return self._noted(self.generator.send(value))

    def throw(self, error: BaseException) -> Any:
        return self._noted(self.generator.throw(error))

    def _noted(self, event: Any) -> Any:
        if inspect.isgenerator(event):
            raise _Explained(NOT_STARTED.format(name=code(event.__name__)))
        if not hasattr(event, "callbacks"):
            raise _Explained(
                f"{code(self.generator.__name__)} yields {shown(event)}, which is not an event. A "
                "process yields a request, as in `yield request`, or a timeout, as in "
                "`yield env.timeout(5)`."
            )
        self.events.append(event)
        return event


def _watch_simpy(notes: Notes, undo: contextlib.ExitStack) -> None:
    from simpy import Environment, Process, Timeout
    from simpy.events import ConditionValue
    from simpy.resources.base import Put
    from simpy.resources.resource import Release, Request

    def around(owner: type, name: str, step: Callable[..., Any]) -> None:
        original = getattr(owner, name)
        undo.callback(setattr, owner, name, original)
        setattr(owner, name, lambda *args, **options: step(original, *args, **options))

    def timeout(original: Any, event: Any, *args: Any, **options: Any) -> None:
        original(event, *args, **options)
        notes.timeouts[event] = _place()

    def put(original: Any, event: Any, *args: Any, **options: Any) -> None:
        original(event, *args, **options)
        if isinstance(event, Request):
            notes.requests[event] = _place()

    def release(original: Any, event: Any, resource: Any, request: Any) -> None:
        if request in resource.users:
            notes.held.append(request.env.now - request.usage_since)
        original(event, resource, request)

    def contains(original: Any, result: Any, event: Any) -> Any:
        if isinstance(event, Timeout):
            notes.looked_for.add(event)
        return original(result, event)

    def process(original: Any, event: Any, env: Any, generator: Any) -> None:
        if not hasattr(generator, "throw"):
            unused = any(made not in notes.started and _is_new(made) for made in notes.generators)
            raise _Explained(NO_YIELD.format(got=shown(generator)) + HELPER * unused)
        original(event, env, _Watched(generator, notes.yielded.setdefault(generator, [])))
        notes.started[generator] = event

    def run(original: Any, env: Any, until: Any = None) -> Any:
        notes.running = True  # and it stays so if a process raises an error
        result = original(env, until)
        notes.running = False
        notes.runs.append((env, until))
        return result

    around(Timeout, "__init__", timeout)
    around(Put, "__init__", put)
    around(Release, "__init__", release)
    around(ConditionValue, "__contains__", contains)
    around(Process, "__init__", process)
    around(Environment, "run", run)


def _track_neighbours(function: Any, notes: Notes, undo: contextlib.ExitStack) -> None:
    """Track the process functions that this one can call. Python keeps no trace of such a call."""
    names = getattr(inspect.unwrap(function), "__globals__", {})
    for name, value in list(names.items()):
        own = inspect.isfunction(value) and is_students(value.__code__.co_filename)
        if own and inspect.isgeneratorfunction(value):
            undo.callback(names.__setitem__, name, value)
            names[name] = notes.tracked(value)


def _place() -> str:
    """Return the line of the student's code that is running, as words to add to a sentence."""
    frame = inspect.currentframe()
    while frame and not is_students(frame.f_code.co_filename):
        frame = frame.f_back
    return f" (line {frame.f_lineno}, in {code(frame.f_code.co_name)})" if frame else ""


def _is_new(generator: Any) -> bool:
    return inspect.getgeneratorstate(generator) == inspect.GEN_CREATED


def _parts(event: Any) -> Iterator[Any]:
    """Yield an event, and the events that `|` or `&` has joined in it."""
    yield event
    for part in getattr(event, "_events", ()):
        yield from _parts(part)
