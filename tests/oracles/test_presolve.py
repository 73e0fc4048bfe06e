"""The rewritings that shield HiGHS from badly scaled models change no answer."""

import itertools
from random import Random

import numpy as np
import pytest

import paramip
from paramip.oracles.presolve.bounds import with_small_m
from tests.support import truth
from tests.support.models import ORTHANT, expression
from tests.support.results import images


def test_small_m_keeps_exactly_the_integer_points(inline):
    shrunk = 0
    for seed in range(150):
        random = Random(seed)
        box = [range(low, low + random.randint(2, 3)) for low in random.choices([-2, -1, 0, 1], k=4)]
        variables = {f"x{j}": {"domain": "Integers", "bounds": [r[0], r[-1]]} for j, r in enumerate(box)}
        variables["x3"]["bounds"][1] = None
        rows = [f"x3 - x0 <= {box[3][-1] - box[0][-1]}"]
        for _ in range(2):
            j, big, a = random.randrange(3), random.choice([1e5, -1e8]), random.choices(range(-4, 5), k=4)
            a[j], side = big, big * box[j][-(big > 0)] + random.randint(-5, 5)
            rows.append(random.choice([f"{expression(a)} <= {side}", f"-({expression(a)}) >= {-side}"]))
        old = paramip.load(inline(variables, rows, [0, 0], "weights"))._problem.model.feasible
        new = with_small_m(old)
        shrunk += np.abs(new.matrix.value).max() < 1e3
        for x in itertools.product(*box[:3], range(-3, 7)):
            assert new.contains(np.array(x, float)) == old.contains(np.array(x, float))
    assert shrunk > 100


def test_big_m_on_a_variable_that_other_rows_bound(inline):
    variables = {f"x{j}": "Binary" for j in range(1, 5)} | {"x0": {"domain": "Integers", "bounds": [-2, -1]}}
    variables |= {"y": {"bounds": [-3, None]}}
    rows = ["5*x0 - 0.3*x1 + 4*x3 - 0.9*x4 - 4*y <= -2", "8*x1 - 0.3*x2 - x3 + 0.1*x4 + 4*y <= -0.3", "y <= 1e9*x2"]
    random = Random(1)
    for _ in range(40):
        costs, gain = random.choices(range(-20, 21), k=5), random.randint(-20, 20)
        values = []
        for x in itertools.product([-2, -1], *[[0, 1]] * 4):
            low = max(-3, (truth.dot([5, -0.3, 0, 4, -0.9], x) + 2) / 4)
            high = min(1e9 * x[2], (-0.3 - truth.dot([0, 8, -0.3, -1, 0.1], x)) / 4)
            values += [truth.dot(costs, x) + gain * y for y in (low, high) if low <= high + 1e-12]
        model = inline(variables, rows, [f"{expression(costs)} + {gain}*y", 0], {"Q": [[1], [-1]], "d": [1, -1]})
        assert paramip.solve(paramip.load(model)).best_at([1]).value == pytest.approx(min(values))


@pytest.mark.parametrize("seed", range(20))
def test_answer_does_not_depend_on_a_variables_unit(seed, inline):
    random = Random(seed)
    rows = [(random.choices(range(-9, 10), k=4), random.randint(1, 3), random.randint(5, 40)) for _ in range(3)]
    costs = [(random.choices(range(-20, 30), k=4), random.randint(1, 20)) for _ in range(3)]
    everything = []
    for x in itertools.product(range(3), repeat=4):
        most = min((b - truth.dot(a, x)) / own for a, own, b in rows)
        everything += [[truth.dot(c, x) + own * y for c, own in costs] for y in (0, most) if most >= 0]
    variables = {f"x{j}": {"domain": "Integers", "bounds": [0, 2]} for j in range(4)} | {"y": "NonNegativeReals"}
    constraints = [f"{expression(a)} + {own}e-8*y <= {b}" for a, own, b in rows]
    objective = [f"{expression(c)} + {own}e-8*y" for c, own in costs]
    result = paramip.solve(paramip.load(inline(variables, constraints, objective, ORTHANT, "max")))
    for w in truth.corners(*ORTHANT.values(), images(result), -1):
        assert float(truth.best(images(result), w, -1)) == pytest.approx(float(truth.best(everything, w, -1)))
    for solution in result.solutions:
        assert solution.f[0] == pytest.approx(
            truth.dot(costs[0][0], [solution.x.get(f"x{j}", 0) for j in range(4)])
            + costs[0][1] * 1e-8 * solution.x.get("y", 0)
        )


def test_steep_direction_of_small_costs_beside_a_level_one_of_large_costs(inline):
    """y is level where 29·a + 1.8·b = 15, and x falls where a < -22."""
    variables = {"x": "Reals", "y": "NonNegativeReals"}
    parameters = {"names": ["a", "b"], "bounds": {"a": [-100, 0], "b": [0, 1000]}}
    model = inline(variables, ["x >= 1e8"], ["5e-9*x + 29*y", "1.8*y", "1.1e-7*x - 15*y"], parameters)
    vertices = paramip.solve(paramip.load(model), allow_unbounded=True).to_dict()["lower_image"]["vertices"]
    assert min(vertex["lambda"][0] for vertex in vertices) == pytest.approx(-22)
