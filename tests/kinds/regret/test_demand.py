"""A decision under uncertain demand, held against one large master over a fine grid."""

import itertools
import json
import random
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import paramip

PLANTS = 3


class Network:
    """Plants are built, and then serve two towns. The highest demands cannot be served at all."""

    def __init__(self, seed, is_mip=False, sense="min"):
        draw, self.is_mip, self.sign = random.Random(seed), is_mip, 1 if sense == "min" else -1
        self.unit, self.most = ([draw.randint(25, 45) for _ in range(PLANTS)], 1) if is_mip else ([1] * PLANTS, 35)
        self.rents = [draw.randint(2, 9) * unit for unit in self.unit]
        self.fares = [draw.randint(1, 12) for _ in range(2 * PLANTS)]
        self.penalty, self.spare = draw.choice((20, 40)), draw.choice((0, 10))

    def write(self, bounds, fare="0"):
        kind = "Binary" if self.is_mip else {"bounds": [0, self.most]}
        flows = [f"f{plant}{town}" for plant in range(PLANTS) for town in "ab"]
        variables = {f"build_{plant}": kind for plant in range(PLANTS)} | dict.fromkeys(flows, "NonNegativeReals")
        rows = [f"f{plant}a + f{plant}b <= {unit}*build_{plant}" for plant, unit in enumerate(self.unit)]
        rows += ["f0a + f1a + f2a + shed >= a", f"f0b + f1b + f2b >= {'b' if 'b' in bounds else 20}"]
        terms = " + ".join(f"{cost}*{name}" for cost, name in zip((*self.rents, *self.fares), variables))
        cost = f"{terms} + {self.penalty}*shed + {fare}*f0a"
        model = {"variables": variables | {"shed": {"bounds": [0, self.spare]}}, "constraints": rows}
        goal = (
            {"sense": "min", "objective": cost} if self.sign > 0 else {"sense": "max", "objective": f"5000 - ({cost})"}
        )
        Path("m.json").write_text(json.dumps({"parameters": {"bounds": bounds}, "model": model, **goal}))
        return paramip.load("m.json")

    def master(self, points, bests=None, is_additive=False, decision=None):
        """The least worst loss, or without `bests` the least cost at one point. None if it is infeasible."""
        width, rows, sides = PLANTS + 7 * len(points) + 1, [], []
        for at, (a, b, fare) in enumerate(points):
            block, own = np.zeros((PLANTS + 3, width)), PLANTS + 7 * at
            for plant in range(PLANTS):
                block[plant, [plant, own + 2 * plant, own + 2 * plant + 1]] = -self.unit[plant], 1, 1
            block[PLANTS, own : own + 7 : 2] = block[PLANTS + 1, own + 1 : own + 6 : 2] = -1
            block[-1, :PLANTS], block[-1, own : own + 7] = (
                self.rents,
                [self.fares[0] + fare, *self.fares[1:], self.penalty],
            )
            best = bests[at] if bests else 0
            block[-1, -1] = -1 if is_additive or not bests else -(best if self.sign > 0 else 5000 - best)
            rows.append(block)
            sides += [0] * PLANTS + [-a, -b, best]
        lower, upper = (
            np.zeros(width),
            np.array([*[self.most] * PLANTS, *[*[np.inf] * 6, self.spare] * len(points), np.inf]),
        )
        if decision is not None:
            lower[:PLANTS] = upper[:PLANTS] = [decision.get(f"build_{plant}", 0) for plant in range(PLANTS)]
        is_whole = np.arange(width) < PLANTS * self.is_mip
        limits = LinearConstraint(np.vstack(rows), ub=sides)
        return milp(
            np.eye(width)[-1],
            constraints=limits,
            bounds=Bounds(lower, upper),
            integrality=is_whole,
            options={"mip_rel_gap": 0},
        ).fun

    def compare(self, result, points, is_additive=False):
        """The least loss on the grid, after checking the result's claims against it."""
        pairs = [(point, best) for point in points if (best := self.master([point])) is not None]
        points, bests, decision = [point for point, _ in pairs], [best for _, best in pairs], result.decision
        worst, least = (one if is_additive else abs(one - 1) for one in (decision.worst, decision.best_possible))
        own, optimal = (self.master(points, bests, is_additive, x) for x in (decision.x, None))
        assert decision.proven and optimal - 1e-6 <= own <= worst + 1e-6
        return optimal, worst, least


@pytest.mark.slow_but_one_in(3)
@pytest.mark.parametrize("seed", range(12))
def test_the_loss_is_that_of_a_master_over_a_fine_grid(seed):
    network, has_two = Network(seed, is_mip=seed % 3 == 1, sense="max" if seed % 4 == 2 else "min"), seed % 3 == 2
    problem = network.write({"a": [10, 130]} | ({"b": [5, 45]} if has_two else {}))
    tolerance = [{}, {"eps": 0.01}, {"abs_eps": 1}][seed // 4]
    result = paramip.solve(problem, decide="build_*", **tolerance)
    corners = [(*plan["at"], 20)[:2] for plan in result.to_dict()["hindsight"]["solutions"]]
    grid = itertools.product(np.linspace(10, 130, 13 if has_two else 61), np.linspace(5, 45, 5) if has_two else [20])
    optimal, worst, least = network.compare(result, [(*at, 0) for at in (*grid, *corners)], "abs_eps" in tolerance)
    assert least <= optimal + 1e-6 and worst <= optimal + 1e-5 + tolerance.get("abs_eps", 0) + tolerance.get(
        "eps", 0
    ) * (1 + optimal)
    point = [37.5, 20][: 1 + has_two]
    choice, best = result.best_at(point), network.master([(37.5, 20, 0)])
    value, bound = (number if network.sign > 0 else 5000 - number for number in (choice.value, choice.bound))
    assert bound <= best + 1e-6 and value == pytest.approx(
        network.master([(37.5, 20, 0)], decision=result.decision.x), rel=0.03
    )
    result.save("r.json")
    paramip.verify(problem, "r.json")


@pytest.mark.parametrize("is_mip", [False, True])
def test_a_sample_takes_prices_with_demands_and_claims_its_scenarios_only(is_mip, run):
    network = Network(5, is_mip)
    problem = network.write({"a": [10, 110], "b": [5, 45], "fare": [0, 9]}, fare="fare")
    with pytest.raises(paramip.InputError, match="--sample"):
        paramip.solve(problem, decide="build_*")
    result = paramip.solve(problem, decide="build_*", sample=12)
    document = result.to_dict()
    assert (document["kind"], document["status"], result.certified_factor) == ("sample", "sampled", None)
    optimal, worst, _ = network.compare(result, [point["at"] for point in document["hindsight"]["points"]])
    assert worst == pytest.approx(optimal, abs=1e-5)
    result.save("r.json")
    assert "sampled scenarios only" in run("show", "r.json").stdout
    assert "Nothing is claimed between" in run("verify", "m.json", "r.json").stdout
    run("plot", "r.json", "-o", "r.html")


def test_every_command_works_and_the_centre_is_infeasible_somewhere(run, solved, write):
    network = Network(1)
    network.spare = 0
    network.write({"a": [10, 70]})
    document = solved("m.json", "--decide", "build_*")
    assert document["decision"]["for_centre"]["infeasible"] == "unless a <= 40"
    assert solved("m.json", "--decide", "build_*", "--resume", "out.json")["decision"]["worst"] == pytest.approx(
        document["decision"]["worst"]
    )
    run("plot", "out.json", "-o", "out.html")
    run("batch", "m.json", "--decide", "build_*", "--update", "--out", "out")
    network.rents[0] += 1
    network.write({"a": [10, 70]})
    run("batch", "m.json", "--decide", "build_*", "--check", "--out", "out", exit=1)
    network.rents[0] -= 1
    network.write({"a": [10, 70]})
    for damage in (
        {"worst": document["decision"]["worst"] - 0.01},
        {"x": {"build_0": 35, "build_1": 35, "build_2": 35}},
    ):
        bad = write("bad.json", json.dumps(document | {"decision": document["decision"] | damage}))
        run("verify", "m.json", bad, exit=1)


def test_values_that_no_decision_serves_are_named(write, run):
    model = """
        sense: min
        parameters: {bounds: {demand: [10, 90]}}
        model:
          variables: {size: NonNegativeReals, output: NonNegativeReals}
          constraints: [output == demand, output <= size, output >= 0.5*size]
        objective: size + output
    """
    output = run("solve", write("m.yaml", model), "--decide", "size", exit=3).output
    assert "demand=10; demand=90" in output and "penalty" in output
