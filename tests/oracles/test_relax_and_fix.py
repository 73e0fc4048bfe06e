"""The rung that keeps only the depots integer, against dynamic programming over every choice of depots."""

import itertools
import json
from dataclasses import replace
from random import Random

import pytest

import paramip
from paramip.oracles import speedups
from paramip.oracles.ladder import rungs

DEPOTS, TOWNS = range(4), range(16)


class Network:
    """Each town is served by one open depot. The cost is minimised, and the distance is capped."""

    def __init__(self, seed):
        draw = Random(seed)
        self.rent = [draw.randint(20, 120) for _ in DEPOTS]
        self.cost = [[draw.randint(1, 40) for _ in DEPOTS] for _ in TOWNS]
        self.distance = [[draw.randint(1, 12) for _ in DEPOTS] for _ in TOWNS]

    def model(self):
        links = list(itertools.product(TOWNS, DEPOTS))
        rows = [" + ".join(f"x{t}_{d}" for d in DEPOTS) + " == 1" for t in TOWNS]
        rows += [f"x{t}_{d} - y{d} <= 0" for t, d in links]
        rows.append(" + ".join(f"{self.distance[t][d]}*x{t}_{d}" for t, d in links) + " <= cap")
        terms = [f"{self.rent[d]}*y{d}" for d in DEPOTS] + [f"{self.cost[t][d]}*x{t}_{d}" for t, d in links]
        names = [f"y{d}" for d in DEPOTS] + [f"x{t}_{d}" for t, d in links]
        return {
            "sense": "min",
            "parameters": {"bounds": {"cap": [30, 120]}},
            "model": {"variables": dict.fromkeys(names, "binary"), "constraints": rows},
            "objective": " + ".join(terms),
        }

    def least_costs(self):
        """By total distance."""
        least = {}
        for depots in itertools.chain(*(itertools.combinations(DEPOTS, size + 1) for size in DEPOTS)):
            reached = {0: sum(self.rent[d] for d in depots)}
            for t in TOWNS:
                steps = [
                    (far + self.distance[t][d], cost + self.cost[t][d]) for far, cost in reached.items() for d in depots
                ]
                reached = dict(sorted(steps, reverse=True))
            least |= {far: min(cost, least.get(far, cost)) for far, cost in reached.items()}
        return least


@pytest.mark.parametrize(
    ("seed", "eps", "solver"),
    [*itertools.product(range(3), [0, 0.01, 0.05], ["highs"]), (0, 0.01, "gurobi")],
)
@pytest.mark.slow_but_one_in(3)
def test_bounds_and_plans_are_true(seed, eps, solver, monkeypatch, needs, write):
    gains = []

    def watched(rung):
        def step(attempt):
            bound, value = attempt.bound, attempt.value
            rung.step(attempt)
            gains.append((attempt.bound > bound, attempt.value < value))

        return rung._replace(step=step) if rung.name == "relax_and_fix" else rung

    monkeypatch.setattr(rungs, "LADDER", tuple(map(watched, rungs.LADDER)))
    monkeypatch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, enumeration=False, rounding=False))
    network = Network(seed)
    problem = paramip.load(write("m.json", json.dumps(network.model())))
    result = paramip.solve(problem, eps=eps, jobs=1, solver=solver if solver == "highs" else needs(solver))
    assert all(map(any, zip(*gains))) and gains
    least = network.least_costs()
    for cap in range(30, 121):
        optimum = min((cost for far, cost in least.items() if far <= cap), default=None)
        if optimum is None:
            with pytest.raises(paramip.InfeasibleError):
                result.best_at(cap)
            continue
        choice = result.best_at(cap)
        assert choice.bound - 1e-6 <= optimum <= choice.value + 1e-6
        assert choice.value <= (1 + eps) * optimum + 1e-6
