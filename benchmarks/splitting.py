"""What it costs to find three prices in a year of hourly dispatch."""

from __future__ import annotations

import functools
import gc
import math
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

import paramip

_BOUNDS = {"gas": (10, 80), "coal": (5, 30), "carbon": (0, 200)}
# For one MWh: MWh of gas, MWh of coal, tonnes of CO2 and other costs. Then the size in MW.
_PLANTS = {
    "ccgt": (1.8, 0, 0.36, 4, 500),
    "peaker": (2.7, 0, 0.54, 6, 400),
    "steam": (0, 2.5, 0.85, 7, 450),
    "biomass": (0, 0, 0.05, 95, 150),
}


def _dispatch(m: Any, gas: Any, coal: Any, carbon: Any) -> Any:
    m.hours, m.plants = pyo.RangeSet(0, 8759), pyo.Set(initialize=list(_PLANTS))
    m.output = pyo.Var(m.plants, m.hours, bounds=lambda _, plant, hour: (0, _PLANTS[plant][4]))
    m.stored, m.charge = pyo.Var(m.hours, bounds=(0, 800)), pyo.Var(m.hours, bounds=(-200, 200))
    m.balance = pyo.Constraint(
        m.hours, rule=lambda m, t: sum(m.output[p, t] for p in m.plants) - m.charge[t] == 800 + 300 * math.sin(t / 3.82)
    )
    m.level = pyo.Constraint(m.hours, rule=lambda m, t: m.stored[t] == 0.99 * m.stored[(t - 1) % 8760] + m.charge[t])
    m.ramp = pyo.Constraint(m.hours, rule=lambda m, t: m.output["steam", t] - m.output["steam", (t - 1) % 8760] <= 90)
    m.cost = pyo.Objective(
        expr=sum(
            (gas * a + coal * b + carbon * co2 + other) * m.output[plant, t]
            for plant, (a, b, co2, other, _) in _PLANTS.items()
            for t in m.hours
        )
    )
    return m


def with_params(mutable: bool = False) -> Any:
    m = pyo.ConcreteModel()
    m.gas, m.coal, m.carbon = (pyo.Param(initialize=price, mutable=mutable) for price in (30, 12, 80))
    return _dispatch(m, m.gas, m.coal, m.carbon)


def with_arguments(gas: float = 30, coal: float = 12, carbon: float = 80) -> Any:
    return _dispatch(pyo.ConcreteModel(), gas, coal, carbon)


def _seconds(work: Callable[[], object]) -> float:
    """The fastest of three."""
    times = []
    for _ in range(3):
        gc.collect()
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def splitting(folder: Path) -> Iterator[Sequence[object]]:
    yield "prices as", "one build s", "builds", "all builds s", "splitting and compiling s", "÷ one build"
    cases = [("mutable Params", with_params, {"mutable": True}), ("immutable Params", with_params, {})]
    for label, function, args in [*cases, ("arguments", with_arguments, {})]:
        one, runs = _seconds(functools.partial(function, **args)), [_split(function, args) for _ in range(3)]
        rest, builds = min(runs)
        yield label, f"{one:.2f}", len(builds), f"{sum(builds):.2f}", f"{rest:.2f}", f"**{rest / one:.1f}×**"


def _split(function: Callable[..., Any], args: dict[str, Any]) -> tuple[float, list[float]]:
    """The seconds outside the user's function, and those of each call to it."""
    builds = []

    @functools.wraps(function)
    def timed(**keywords: Any) -> Any:
        began = time.process_time()
        model = function(**keywords)
        builds.append(time.process_time() - began)
        return model

    gc.collect()
    began = time.process_time()
    paramip.Problem.from_builder(timed, args=args, bounds=_BOUNDS)
    return time.process_time() - began - sum(builds), builds
