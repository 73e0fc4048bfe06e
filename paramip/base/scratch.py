"""A scratch copy of the user's folders, in which their code can run without touching their files.

The copy lies under a temporary root, at the same path as the original. What is near and small is copied, and the rest
is linked. Three things keep a write from reaching the original:

1. An audit hook turns a link into a copy before Python changes anything through it.
2. Python's file functions take an absolute path into the copy, once something is to be written there.
3. On Linux, Landlock refuses any other write, also of compiled code and of the programs that the code starts.

None of this can be undone, so it is for a child process only.
"""

from __future__ import annotations

import builtins
import contextlib
import functools
import io
import itertools
import os
import shutil
import struct
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from paramip.base.processes import own_folder
from paramip.base.user_code import LOADING_THREAD, replaced

_OWN_ENTRIES, _ENTRIES_BESIDE = 1000, 200  # that are copied from within the user's folder, and from those beside it
_LARGE_FILE, _ALL_FILES = 2**23, 2**26  # bytes
_CLOCK_TICK = 0.05  # seconds by which the time of a file may lag behind
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
_DEVICES = ("/dev/", "/proc/")
# The audit events that change files or lead to them, each with the positions of its paths and of their `dir_fd`.
_EVENTS: dict[str, Sequence[tuple[int, int | None]]] = {
    **dict.fromkeys(("open", "os.truncate", "os.chdir", "sqlite3.connect"), ((0, None),)),
    **dict.fromkeys(("os.remove", "os.rmdir", "shutil.rmtree"), ((0, 1),)),
    **dict.fromkeys(("os.mkdir", "os.chmod"), ((0, 2),)),
    **dict.fromkeys(("os.utime", "os.chown"), ((0, 3),)),
    **dict.fromkeys(("os.rename", "os.link"), ((0, 2), (1, 3))),
    "os.symlink": ((1, 2),),
}
_OS_FUNCTIONS = "open stat listdir scandir chdir mkdir rmdir remove unlink rename replace chmod utime truncate symlink"
_REDIRECTED = [(builtins, "open"), (io, "open"), (shutil, "rmtree"), *((os, name) for name in _OS_FUNCTIONS.split())]
_COPIES: list[Scratch] = []
_THREAD = threading.local()  # it `is_busy` while its file operations are our own


class _Outside(PermissionError):
    """A write would reach the original."""


@contextlib.contextmanager
def noting_changes(earlier: dict[str, bytes | None]) -> Iterator[None]:
    """Notes what was there: None for what Python creates meanwhile, and the bytes of an input that it changes."""
    is_on, known, read = True, set[str](), set[str]()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if is_on and event == "open" and not arguments[2] & (os.O_WRONLY | os.O_TRUNC):
            with contextlib.suppress(OSError):  # the working folder may be gone, as while the copy is removed
                read.update(_paths_in(event, arguments))
        if is_on and _is_users_change(event, arguments):
            for path in set(_paths_in(event, arguments)) - known:
                known.add(path)  # for what is removed and made again was there before
                if not os.path.lexists(path):
                    earlier.setdefault(path, None)
                elif path in read and os.path.isfile(path) and os.path.getsize(path) <= _LARGE_FILE:
                    with contextlib.suppress(OSError):
                        earlier.setdefault(path, Path(path).read_bytes())

    sys.addaudithook(note)
    try:
        yield
    finally:
        is_on = False


def scratch_for(folders: Sequence[Path], since: float, has_evidence: bool) -> Scratch:
    """The copy of this process, which the first call makes."""
    if not _COPIES:
        _COPIES.append(Scratch(folders, since, has_evidence))
    return _COPIES[0]


class Scratch:
    """A copy of some folders and of what is around them."""

    def __init__(self, folders: Sequence[Path], since: float, has_evidence: bool) -> None:
        """What was written `since` that time is copied at any size, for the code will write it again.

        If it `has_evidence` from a whole run in that time, the folders in which nothing was written stay links.
        """
        self._root, self._folders = str(own_folder() / "copy"), list(map(str, folders))
        self._since, self._has_evidence = since - _CLOCK_TICK, has_evidence
        self._moved: set[str] = set()  # the absolute paths that now stand for their copies
        self._copied: set[str] = set()  # where there are no links; what a run removes from these stays removed
        self._is_entered = self._is_sealed = False
        self._bytes_left = _ALL_FILES
        (own_folder() / "tmp").mkdir()
        os.mkdir(self._root)
        self._has_links = _can_link(own_folder())
        if self._has_links:
            self._fill(self._root, folders[0].anchor)
            for folder in self._folders:
                self._detach(self._copy_of(folder))
            self._copy_trees(list(dict.fromkeys(self._folders)), _OWN_ENTRIES)
            self._copy_trees(list({str(folder.parent) for folder in folders}), _ENTRIES_BESIDE)
        sys.addaudithook(self._audit)

    def _copy_of(self, path: str | Path) -> str:
        return self._root + os.path.splitdrive(path)[1]

    def place_for(self, path: Path) -> Path:
        """Where code should run that belongs at this path. Without links it stays, and only its writes are moved."""
        return Path(self._copy_of(path)) if self._has_links else path

    def place_to_write(self, path: str) -> str:
        """The path to give to compiled code, which the audit hook does not see."""
        for _ in range(2):  # the first may only note the path
            with contextlib.suppress(_Outside):
                sys.audit("os.truncate", self._place_of(path), 0)
        return str(self._place_of(path))

    def original(self, text: str) -> str:
        """The text with the user's own paths in it."""
        return text.replace(self._root, "")

    @contextlib.contextmanager
    def entered(self, seals: bool) -> Iterator[None]:
        """Once it `seals`, this thread can never write outside the copy again."""
        if seals and not self._is_sealed:
            self._is_sealed = True
            _allow_writes_only_in([str(own_folder()), "/dev"])
        temporary, before = str(own_folder() / "tmp"), self._is_entered
        with contextlib.ExitStack() as undo:
            undo.enter_context(replaced(tempfile, "tempdir", temporary))
            os.environ["TMPDIR"] = temporary
            for module, name in _REDIRECTED:
                undo.enter_context(replaced(module, name, self._redirected(getattr(module, name))))
            undo.callback(setattr, self, "_is_entered", before)
            self._is_entered = True
            os.chdir(self.original(os.getcwd()))  # which leads into the copy, as does each path within that folder
            yield

    def restore(self, earlier: Mapping[str, bytes | None]) -> None:
        """Undoes in the copy what runs have done in the user's folders, lest it serve as a cache or as other data."""
        within = tuple(folder + os.sep for folder in self._folders)
        for path, content in sorted(earlier.items(), key=lambda entry: self.original(entry[0])):
            copy = self._copy_of(path := self.original(path))
            if not path.startswith(within) or "__pycache__" in path or (content is None and not os.path.lexists(copy)):
                continue
            self._detach(os.path.dirname(copy))
            if self._holds(os.path.realpath(os.path.dirname(copy))):
                if os.path.lexists(copy):
                    is_folder = os.path.isdir(copy) and not os.path.islink(copy)
                    (shutil.rmtree if is_folder else os.unlink)(copy)
                if content is not None:
                    Path(copy).parent.mkdir(parents=True, exist_ok=True)
                    Path(copy).write_bytes(content)

    def _copy_trees(self, folders: list[str], entries_left: int) -> None:
        """The nearest folders come first, and of those the latest. Any that would take too long stays a link."""
        for folder in folders:
            with contextlib.suppress(OSError), os.scandir(folder) as found:
                entries = list(itertools.islice(found, entries_left))
                files = [entry for entry in entries if entry.is_file()]
                latest = max([os.path.getmtime(folder), *(entry.stat().st_mtime for entry in files)])
                if folder in self._folders or not self._has_evidence or latest >= self._since:
                    self._detach(self._copy_of(folder))
                    for entry in filter(self._is_worth_copying, files):
                        self._detach(self._copy_of(entry.path))
                inner = {os.path.realpath(entry) for entry in entries if self._may_hold_results(entry)}
                folders += sorted(inner.difference(folders, self._folders), key=os.path.getmtime, reverse=True)
                entries_left -= len(entries)
            if entries_left <= 0:
                return

    def _may_hold_results(self, entry: os.DirEntry[str]) -> bool:
        is_hidden = entry.name.startswith((".", "__")) or own_folder().is_relative_to(entry.path)
        return entry.is_dir() and not is_hidden and not os.path.exists(os.path.join(entry, "pyvenv.cfg"))

    def _is_worth_copying(self, entry: os.DirEntry[str]) -> bool:
        facts = entry.stat()
        is_worth_it = facts.st_size <= min(_LARGE_FILE, self._bytes_left) or facts.st_mtime >= self._since
        self._bytes_left -= facts.st_size * is_worth_it
        return is_worth_it

    def _detach(self, copy: str) -> None:
        """Replaces each link to an original, on the way to this path, by a copy of one file or of one level."""
        if copy == self._root:
            return
        self._detach(os.path.dirname(copy))
        if not self._has_links and copy not in self._copied:
            self._copied.add(copy)
            _copy_one(self.original(copy), copy)
        if not os.path.islink(copy):
            return
        target = os.path.join(os.path.dirname(copy), os.readlink(copy))
        if os.path.normpath(target).startswith(self._root + os.sep):
            self._detach(os.path.normpath(target))
        elif os.path.isdir(target):
            os.unlink(copy)
            os.mkdir(copy)
            self._fill(copy, target)
        elif os.path.isfile(target):
            shutil.copy2(target, f"{copy}~copy")
            os.replace(f"{copy}~copy", copy)

    def _fill(self, copy: str, folder: str) -> None:
        """A link of the user's own leads to the copy of its target."""
        with contextlib.suppress(PermissionError), os.scandir(folder) as entries:
            for entry in entries:
                target = self._copy_of(os.path.realpath(entry)) if entry.is_symlink() else entry.path
                link = os.path.join(copy, entry.name)
                os.symlink(entry.path if target == link else target, link, entry.is_dir())

    def _holds(self, path: str) -> bool:
        return (path + os.sep).startswith(str(own_folder()) + os.sep)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self._is_entered or not _is_users_change(event, arguments):
            return
        if threading.current_thread().name == LOADING_THREAD:  # which removes the copy if the parent dies
            return
        if event == "os.chdir" and not self._has_links:
            return
        _THREAD.is_busy = True
        try:
            paths = _paths_in(event, arguments)
            if event == "os.mkdir" and os.path.exists(paths[0]):
                return
            is_removal = event == "os.remove"  # of a link itself, and not of what it leads to
            outside = [path for path in paths if not self._is_made_safe(os.path.dirname(path) if is_removal else path)]
        finally:
            _THREAD.is_busy = False
        if outside and event != "sqlite3.connect":  # which may only want to read
            self._moved.update(outside)
            raise _Outside(f"only the script's own run may change {outside[0]}")

    def _is_made_safe(self, path: str) -> bool:
        if path.startswith(self._root + os.sep):
            self._detach(path)
        real = os.path.realpath(path)
        is_device = any(f"{one}/".startswith(_DEVICES) for one in (path, real))
        return is_device or (self._holds(path) and self._holds(real))

    def _redirected(self, function: Callable[..., Any]) -> Callable[..., Any]:
        count = 2 if function.__name__ in ("rename", "replace", "symlink") else 1  # of its paths

        def attempt(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            named = {name: self._place_of(keywords[name]) for name in keywords.keys() & {"file", "path", "src", "dst"}}
            return function(*map(self._place_of, arguments[:count]), *arguments[count:], **(keywords | named))

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            if any(value is not None for name, value in keywords.items() if name.endswith("dir_fd")):
                return function(*arguments, **keywords)
            with contextlib.suppress(_Outside):
                return attempt(arguments, keywords)
            return attempt(arguments, keywords)  # now that the audit hook has noted the path

        return call

    def _place_of(self, argument: Any) -> Any:
        if not self._moved or not isinstance(argument, str | Path) or vars(_THREAD).get("is_busy"):
            return argument
        path = Path(os.path.abspath(argument))
        is_moved = not self._moved.isdisjoint(map(str, (path, *path.parents)))
        return self._copy_of(path) if is_moved and not self._holds(str(path)) else argument


def _is_users_change(event: str, arguments: tuple[Any, ...]) -> bool:
    """Whether this audit event may change a file, and does not come from our own copying."""
    if event not in _EVENTS or vars(_THREAD).get("is_busy"):
        return False
    return event != "open" or bool(arguments[2] & _WRITING)


def _paths_in(event: str, arguments: tuple[Any, ...]) -> list[str]:
    return [_absolute(arguments[at], at_folder and arguments[at_folder]) for at, at_folder in _EVENTS[event]]


def _absolute(path: Any, folder: int | None) -> str:
    """What only a descriptor names has been checked when it was opened, and so passes for a device."""
    if isinstance(path, int):
        return _DEVICES[0]
    if folder is None or folder < 0:
        return os.path.abspath(os.fsdecode(path))
    place = os.path.realpath(f"/proc/self/fd/{folder}")
    return os.path.normpath(os.path.join(place, os.fsdecode(path)))


def _can_link(folder: Path) -> bool:
    """Windows lets few users make links."""
    try:
        os.symlink(folder, folder / "link")
    except OSError:
        return False
    os.unlink(folder / "link")
    return True


def _copy_one(original: str, copy: str) -> None:
    if os.path.isdir(original):
        os.makedirs(copy, exist_ok=True)
    elif os.path.isfile(original):
        shutil.copy2(original, copy)


def _allow_writes_only_in(folders: Sequence[str]) -> None:
    """Has Landlock refuse all other writes, where the kernel has it.

    Its system calls have the same numbers on all usual processors.
    """
    if sys.platform != "linux":
        return
    import ctypes

    create_ruleset, add_rule, restrict_self, no_new_privileges = 444, 445, 446, 38
    libc = ctypes.CDLL(None)
    version = libc.syscall(create_ruleset, None, ctypes.c_size_t(0), 1)
    if version < 2:  # the first would forbid moving a file from one folder to another
        return
    write_file, remove_and_make, move, truncate = 1 << 1, 0b111111111 << 4, 1 << 13, 1 << 14
    rights = write_file | remove_and_make | move | (truncate if version > 2 else 0)
    ruleset = libc.syscall(create_ruleset, struct.pack("=Q", rights), ctypes.c_size_t(8), 0)
    for folder in folders:
        descriptor = os.open(folder, os.O_PATH)
        libc.syscall(add_rule, ruleset, 1, struct.pack("=Qi", rights, descriptor), 0)
        os.close(descriptor)
    libc.prctl(no_new_privileges, 1, 0, 0, 0)
    libc.syscall(restrict_self, ruleset, 0)
    os.close(ruleset)
