"""Child processes that answer requests, and end with their parent."""

from __future__ import annotations

import atexit
import contextlib
import functools
import gc
import logging
import multiprocessing
import operator
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
import weakref
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from paramip.base.stopping import Stop, Stopped
from paramip.base.user_code import LOADING_THREAD, NEW_OBJECTS, is_only_thread
from paramip.errors import InputError, ParamipError, ParamipWarning

# Windows cannot fork, and the libraries of macOS may crash in a fork. /proc shows which threads one would lose.
CAN_FORK = sys.platform == "linux" and os.path.isdir("/proc/self/task")
# Windows has no process groups or signal masks, and there `os.kill` ends a process without running its handler.
CAN_SIGNAL = hasattr(os, "killpg")
LOADING_LOG = logging.getLogger("paramip.loading")
_CLEANING_SECONDS = 0.5  # that an interrupted child gets before it is killed
_CLEANING_TRIES = 5
_START = "import sys; sys.path[:] = sys.argv[3:]; from paramip.base.processes import _start; _start(*sys.argv[1:3])"
Serve = Callable[[Any], Any]
Outcome = TypeVar("Outcome")
_folder: Path | None = None
_spare: list[Child] = []
_ending: list[Child] = []


class ChildDied(InputError):
    """A crash, which unlike an error in the input must not pass for a model's expected outcome."""


class Child:
    """Calls `serve` on each request. Its warnings, its progress and its errors come out in the parent.

    A `Child` is a fork where `may_fork` and that is safe, and otherwise a new Python.
    """

    def __init__(self, serve: Serve, may_fork: bool, is_silent: bool = False) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="paramip-", dir=_folder)).resolve()  # removed with the child
        self.is_busy, self._is_silent = False, is_silent
        self.is_fork = may_fork and self._fork(serve)
        if not self.is_fork:
            self._spawn(serve)

    def send(self, request: Any) -> None:
        self.is_busy = True
        with contextlib.suppress(OSError):  # `receive` says how it has died
            self.pipe.send(request)

    def receive(self, seconds: float | None = None) -> Any:
        """The answer to the last request, or None if the child is silent for so long."""
        while True:
            try:
                if not self.pipe.poll(seconds):
                    return None
                sort, content = pickle.loads(self.pipe.recv_bytes())
            except (EOFError, OSError):
                raise ChildDied(
                    f"a process that was building the model {self.ending()}, perhaps for lack of memory"
                    "\n  fix: check that the code runs by itself; --jobs 1 builds one model at a time"
                ) from None
            if sort == "warning":
                warnings.warn(content, ParamipWarning, stacklevel=2)
            elif sort == "progress":
                LOADING_LOG.debug("%s", content)
            else:
                self.is_busy = False
                if sort == "error":
                    raise content
                return content

    def ask(self, request: Any) -> Any:
        self.send(request)
        return self.receive()

    def ending(self) -> str:
        return ending(self._process.wait(None))

    def close(self) -> None:
        """An idle child ends as Python would. A busy one is interrupted, so that the user's code can clean up."""
        self.pipe.close()
        process = self._process
        try:
            if self._is_silent and CAN_SIGNAL:
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)  # with any solver that it has started
            elif not self.is_busy:
                process.wait(None)
            elif CAN_SIGNAL and process.poll() is None:
                os.kill(process.pid, signal.SIGINT)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_CLEANING_SECONDS)
        finally:
            process.kill()
            process.wait(None)
            shutil.rmtree(self.folder, ignore_errors=True)

    def _fork(self, serve: Serve) -> bool:
        if not can_fork():
            return False
        self.pipe, theirs = multiprocessing.Pipe()
        _flush()
        parent, pid = os.getpid(), fork()
        if not pid:
            self.pipe.close()
            _live(serve, theirs, self.folder, parent, self._is_silent)
        theirs.close()
        self._process: Any = _Forked(pid)
        return True

    def _spawn(self, serve: Serve) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        handle = theirs.fileno()
        # The order of a set of names must be the same in each run, since unnamed variables go by their position.
        environment = {"PYTHONHASHSEED": "0", "MPLBACKEND": "Agg", **os.environ}
        handed: dict[str, Any] = {"pass_fds": [handle]}
        if sys.platform == "win32":
            os.set_handle_inheritable(handle, True)
            handed = {"close_fds": False}
        _flush()
        command = [sys.executable, "-c", _START, str(handle), str(os.getpid()), *map(os.path.abspath, sys.path)]
        self._process = subprocess.Popen(command, env=environment, **handed)
        theirs.close()
        self.send((serve, self.folder, self._is_silent))
        self.is_busy = False


class _Forked:
    """A fork, with as much of `subprocess.Popen` as `Child` uses."""

    def __init__(self, pid: int) -> None:
        self.pid = pid
        self._code: int | None = None

    def poll(self, flags: int = getattr(os, "WNOHANG", 0)) -> int | None:
        if self._code is None:
            pid, status = os.waitpid(self.pid, flags)
            self._code = os.waitstatus_to_exitcode(status) if pid else None
        return self._code

    def wait(self, seconds: float | None) -> int | None:
        end = time.monotonic() + (seconds or 0)
        while seconds is not None and self.poll() is None and time.monotonic() < end:
            time.sleep(0.01)
        return self.poll(0) if seconds is None else self._code

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


class Remote:
    """A function that only a child calls. It travels as bytes, so the parent imports nothing that it needs."""

    def __init__(self, function: Serve, prepare: Callable[[], object] = bool) -> None:
        """A new child calls `prepare` first, while its callers may still be served by others."""
        self._pickled = pickled((function, prepare))

    def __call__(self, request: Any) -> Any:
        return pickle.loads(self._pickled)[0](request)

    def prepare(self) -> bool:
        pickle.loads(self._pickled)[1]()
        return True


class Children:
    """Calls the user's code for any number of threads. A `Remote` runs in a child, which stays for the next call."""

    def __init__(self, takes_spare: bool = False) -> None:
        """With `takes_spare`, it begins with the child that has loaded the model, and has its imports done."""
        self._all: list[Child] = [_spare.pop()] if takes_spare and _spare and not _spare[-1].is_busy else []
        self._idle, self._preparing, self._waiting = list(self._all), list[Child](), 0
        self._turn = threading.Condition()
        self.close = weakref.finalize(self, close_all, self._all)

    def __reduce__(self) -> tuple[Any, ...]:
        return Children, ()  # on another machine, it starts its own

    def call(self, function: Serve, request: Any, stop: Stop) -> Any:
        """Raises Stopped at a stop, and leaves the child to `close`."""
        with self._turn:
            if not isinstance(function, Remote):
                return function(request)
            child = self._free_child(function, stop)
        try:
            child.send(functools.partial(function, request))
            while (answer := child.receive(seconds=0.1)) is None:
                if stop():
                    raise Stopped
        finally:
            with self._turn:
                self._idle += [] if child.is_busy else [child]
                self._turn.notify()
        return answer

    def _free_child(self, function: Remote, stop: Stop) -> Child:
        """Whichever is ready first: one that ends its call, or a new one, of which each waiting thread may have one."""
        self._waiting += 1
        try:
            while not stop():
                for child in [child for child in self._preparing if child.pipe.poll()]:
                    self._preparing.remove(child)
                    (self._idle if child.receive(seconds=0) else self._preparing).append(child)
                if self._idle:
                    return self._idle.pop()
                if len(self._preparing) < self._waiting:
                    self._all.append(Child(operator.call, may_fork="pyomo.environ" in sys.modules, is_silent=True))
                    self._preparing.append(self._all[-1])
                    self._all[-1].send(function.prepare)
                self._turn.wait(0.01)
            raise Stopped
        finally:
            self._waiting -= 1


def close_all(children: list[Child]) -> None:
    while children:
        children.pop().close()


@contextlib.contextmanager
def child_for_user_code(serve: Serve) -> Iterator[Child]:
    """A fork keeps the parent's order of sets. That is harmless with Pyomo, and saves importing it again."""
    with contextlib.closing(Child(serve, may_fork="pyomo.environ" in sys.modules)) as child:
        yield child


def in_child(function: Callable[[], Outcome], is_needed_again: Callable[[Outcome], bool] = lambda _: False) -> Outcome:
    """What the function returns in a process of its own. Within `spare_child`, that may stay for `Children`."""
    with contextlib.ExitStack() as ending:
        has_spare = bool(_spare)
        child = ending.enter_context(contextlib.closing(_spare.pop()) if _spare else child_for_user_code(operator.call))
        if child.is_busy:
            child.receive()
        outcome = child.ask(function)
        if has_spare and is_needed_again(outcome):
            ending.pop_all()
            _spare.append(child)
        elif has_spare:  # it ends while this process goes on
            ending.pop_all()
            child.pipe.close()
            _ending.append(child)
        return outcome


@contextlib.contextmanager
def spare_child(prepare: Callable[[], None]) -> Iterator[None]:
    """Starts the child for the next `in_child` now, so that it prepares itself while this process does."""
    if "pyomo.environ" not in sys.modules:
        _spare.append(Child(operator.call, may_fork=False))
        _spare[0].send(prepare)
    try:
        yield
    finally:
        close_all(_spare)
        close_all(_ending)


def ending(code: int) -> str:
    """Says how a process with this exit code has ended."""
    return f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"


def own_folder() -> Path:
    """In a child: a temporary folder that goes when the child does."""
    assert _folder is not None
    return _folder


def pickled(content: Any) -> bytes:
    import cloudpickle  # unlike pickle, it takes the functions of a script, to which a Pyomo model refers

    return cloudpickle.dumps(content)


def can_fork() -> bool:
    """A fork would inherit the locks of other threads, such as a solver's, and could hang on them."""
    if not CAN_FORK or not is_only_thread():
        return False
    if _has_foreign_threads():  # OpenBLAS ends its own for a fork, so only a fork shows whose they are
        if not (pid := fork()):
            os._exit(0)
        os.waitpid(pid, 0)
    return not _has_foreign_threads()


def _has_foreign_threads() -> bool:
    return len(os.listdir("/proc/self/task")) > threading.active_count()


def fork() -> int:
    """Forks without Python's warning about threads, for a caller who knows that they are idle."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            stream.flush()


def _start(handle: str, parent: str) -> None:
    pipe = getattr(multiprocessing.connection, "PipeConnection", Connection)(int(handle))
    if sys.platform != "win32":
        os.set_inheritable(int(handle), False)
    with contextlib.suppress(KeyboardInterrupt, EOFError):
        serve, folder, is_silent = pipe.recv()
        _live(serve, pipe, folder, int(parent), is_silent)


def _live(serve: Serve, pipe: Connection, folder: Path, parent: int, is_silent: bool) -> NoReturn:
    """The life of a child."""
    global _folder
    _folder, leave = folder, os._exit
    try:
        atexit._clear()  # these three are the parent's
        logging.root.handlers = []
        multiprocessing.set_start_method(None, force=True)
        gc.freeze()  # visiting the objects of a parent would copy their pages
        gc.set_threshold(NEW_OBJECTS)  # imports and builds make many objects and few cycles
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if is_silent:
            silence()
        if has_own_group := is_silent and CAN_SIGNAL:
            os.setpgid(0, 0)  # Ctrl-C goes to the parent alone
        ender = threading.Thread(
            target=_end_with, args=(parent, folder, has_own_group), name=LOADING_THREAD, daemon=True
        )
        ender.start()
        _report_to(pipe)
        with contextlib.suppress(EOFError, OSError):
            while True:
                pipe.send_bytes(_outcome(serve, pipe.recv()))
        silence()
        atexit._run_exitfuncs()
        gc.collect()  # which closes the files that the user's objects hold
        if os.getppid() != parent:
            ender.join()
    finally:
        leave(0)


def _outcome(serve: Serve, request: Any) -> bytes:
    try:
        answer = serve(request)
    except Exception as error:
        if not isinstance(error, ParamipError):
            error.add_note(traceback.format_exc())
        return pickled(("error", error))
    finally:
        _flush()
    try:
        return pickled(("answer", answer))
    except Exception as error:  # whatever the objects in a user's model raise
        cause = f"the model cannot leave the process that built it ({type(error).__name__}: {error})"
        return pickled(("error", InputError(f"{cause}\n  fix: keep open files and solvers out of it and of its rules")))


def _report_to(pipe: Connection) -> None:
    show = warnings.showwarning

    def forward(message: Any, category: type[Warning], *place: Any) -> None:
        if category is ParamipWarning:
            pipe.send(("warning", str(message)))
        else:
            show(message, category, *place)

    class Progress(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            pipe.send(("progress", record.getMessage()))

    warnings.showwarning = forward  # type: ignore[assignment]
    warnings.simplefilter("always", ParamipWarning)
    LOADING_LOG.handlers, LOADING_LOG.propagate = [Progress()], False
    LOADING_LOG.setLevel(logging.DEBUG)


def silence() -> None:
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)


def _end_with(parent: int, folder: Path, has_own_group: bool) -> None:
    leave = os._exit
    while os.getppid() == parent or sys.platform == "win32":  # where a parent's id outlives it
        time.sleep(0.2)
    for _ in range(_CLEANING_TRIES):  # the user's code may still be writing there
        shutil.rmtree(folder, ignore_errors=True)
        time.sleep(0.2 * folder.exists())
    if has_own_group:
        os.killpg(0, signal.SIGKILL)
    leave(1)
