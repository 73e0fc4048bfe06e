"""Asking a solve to stop, from a clock or from a signal handler."""

from __future__ import annotations

import math
import time

CLOSED = "closed"  # the reason with which a finished solve ends its oracles


class Stopped(Exception):
    """Unwinds a search that was told to stop; its state stays valid."""


class Stop:
    """Call it to learn whether to stop: true once a time limit has passed or a stop was requested, with a `reason`."""

    def __init__(self, seconds: float | None = None) -> None:
        self.reason: str | None = None
        self._deadline = math.inf
        self.after(seconds)

    def after(self, seconds: float | None) -> None:
        """Adds a time limit, counted from now. The earliest one holds."""
        if seconds is not None:
            self._deadline = min(self._deadline, time.monotonic() + seconds)

    def request(self, reason: str) -> None:
        if self.reason in (None, CLOSED):
            self.reason = reason

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def is_from_outside(self) -> bool:
        """Whether the clock or a signal has asked for it. That still matters once the oracles are closed."""
        return self.reason not in (None, CLOSED) or not self.seconds_left()

    def __call__(self) -> bool:
        if self.reason is None and time.monotonic() >= self._deadline:
            self.reason = "time_limit"
        return self.reason is not None


class PartStop(Stop):
    """For a part of a solve: it stops with the whole, and can be stopped alone."""

    def __init__(self, whole: Stop) -> None:
        super().__init__(whole.seconds_left())
        self._whole = whole

    def __call__(self) -> bool:
        if self._whole():
            self.request(self._whole.reason or "")
        return super().__call__()


class Monitor(Stop):
    """What a running oracle call shares with its caller: its work so far, what it is doing, and a stop of its own."""

    def __init__(self, whole: Stop) -> None:
        super().__init__()
        self._whole = whole
        self.work = 0.0  # roughly the microseconds spent outside Python; counted, so that it is reproducible
        # Work that shows only once a step has ended. It is kept apart, since `work` orders the calls while they run.
        self.late_work = 0.0
        self.doing = ""

    @property
    def all_work(self) -> float:
        return self.work + self.late_work

    def request(self, reason: str) -> None:
        self._whole.request(reason)

    def abandon(self) -> None:
        """Stops this call alone, where `request` stops the whole solve."""
        self.reason = "abandoned"

    def seconds_left(self) -> float:
        return self._whole.seconds_left()

    def __call__(self) -> bool:
        return self.reason is not None or self._whole()
