"""Each lane works in its own part of Λ, so each keeps an oracle with its own warm start."""

from __future__ import annotations

from collections.abc import Callable

from paramip.base.stopping import Meter, Stop
from paramip.oracles.protocol import Answer, Oracle, Query


class Lane:
    def __init__(self, create: Callable[[Meter], Oracle], stop: Stop) -> None:
        self.meter, self._create = Meter(stop), create
        self.oracle: Oracle | None = None

    def outcome(self, query: Query) -> Answer | Exception:
        if self.meter():
            return Answer(complete=False)
        try:
            self.oracle = self.oracle or self._create(self.meter)
            return self.oracle.ask(query)
        except Exception as error:
            return error


class LaneOracles:
    def __init__(self, create: Callable[[Meter], Oracle], stop: Stop) -> None:
        self._create, self._stop = create, stop
        self._lanes: dict[int, Lane] = {}

    def keep_template(self) -> None:
        """From now on each lane starts from lane 0's present state, whenever and wherever its first call runs."""
        first, self._lanes = self._lanes.get(0), {}
        if first and first.oracle and not first.meter.reason:
            self._create = first.oracle.twin

    def ready(self, number: int) -> Lane:
        """The lane, set for a new call. One whose call was abandoned starts afresh, since its state depends on when."""
        lane = self._lanes.get(number)
        if lane is None or lane.meter.reason:
            lane = self._lanes[number] = Lane(self._create, self._stop)
        lane.meter.work = 0
        return lane
