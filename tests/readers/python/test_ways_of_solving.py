"""One model, solved in a random mix of ways. paramip's value is that of a plain run of the same file, or it refuses."""

import importlib.util
import json
import random
import subprocess
import sys
import textwrap

import pytest

import paramip

# For each library: its import, code that builds `m` from PRICE and NEED, and ways to solve it that set VALUE.
LIBRARIES = {
    "pyomo": (
        "import pyomo.environ as pyo",
        """\
m = pyo.ConcreteModel()
m.x, m.y = pyo.Var(domain=pyo.Integers, bounds=(0, 4)), pyo.Var(bounds=(0, 20))
m.need = pyo.Constraint(expr=2 * m.x + m.y >= NEED)
m.cost = pyo.Objective(expr=PRICE * m.x + 3 * m.y + 7)""",
        [
            "pyo.SolverFactory('highs').solve(m); VALUE = m.cost()",
            "pyo.SolverFactory('appsi_highs').solve(m, options={'solve_relaxation': True}); VALUE = m.cost()",
            "m.solutions.load_from(pyo.SolverFactory('appsi_highs').solve(m, load_solutions=False)); VALUE = m.cost()",
            "m = pyo.TransformationFactory('core.relax_integer_vars').create_using(m)\n"
            "pyo.SolverFactory('highs').solve(m); VALUE = m.cost()",
            "go = getattr(pyo.SolverFactory('highs'), 'sol' + 've'); go(model=m); VALUE = m.cost()",
        ],
    ),
    "highspy": (
        "import highspy",
        """\
m = highspy.Highs(); m.silent()
x, y = m.addIntegral(ub=4), m.addVariable(ub=20)
m.addConstr(2 * x + y >= NEED)""",
        [
            "m.minimize(PRICE * x + 3 * y); VALUE = m.getObjectiveValue()",
            "m.setOptionValue('solve_relaxation', True); m.minimize(PRICE * x + 3 * y); VALUE = m.getObjectiveValue()",
            "with m:\n    m.maximize(-PRICE * x - 3 * y); VALUE = m.getObjectiveValue()",
            "m.HandleKeyboardInterrupt = True; m.minimize(PRICE * x + 3 * y); VALUE = m.getObjectiveValue()",
        ],
    ),
    "pulp": (
        "import pulp",
        """\
m = pulp.LpProblem("p"); variable = getattr(m, "add_variable", pulp.LpVariable)
x, y = variable("x", 0, 4, "Integer"), variable("y", 0, 20)
m += PRICE * x + 3 * y + 7
m += 2 * x + y >= NEED""",
        [
            "m.solve(pulp.HiGHS(msg=False)); VALUE = m.objective.value()",
            "pulp.HiGHS(msg=False, mip=False).solve(m); VALUE = m.objective.value()",
        ],
    ),
    "gurobipy": (
        "import gurobipy as gp",
        """\
m = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
x, y = m.addVar(ub=4, vtype="I", obj=PRICE), m.addVar(ub=20, obj=3)
m.addConstr(2 * x + y >= NEED); m.update()""",
        [
            "m.optimize(lambda model, where: None); VALUE = m.ObjVal",
            "relaxed = m.relax(); relaxed.optimize(); VALUE = relaxed.ObjVal",
            "with m:\n    m.optimize(); VALUE = m.ObjVal",
        ],
    ),
}
# Where that code stands. Each leaves NEED at 5 for the last solve, and prints its value last.
FRAMES = [
    "NEED = 5\n{body}\nprint(VALUE)",
    "NEED = 3\nif __name__ == '__main__':\n    NEED = 5\n{body1}\n    print(VALUE)",
    "def study(NEED):\n{body1}\n    return VALUE\nif __name__ == '__main__':\n    print(study(5))",
    "def main(NEED=5):\n{body1}\n    print(VALUE)\n    return 0\nraise SystemExit(main())",
    "for NEED in (9, 7, 5):\n{body1}\nprint(VALUE)",
    "def study(NEED):\n{body1}\n    return VALUE\nstudy(1)\nprint(study(5))",
    "NEED = 5\nwhile True:\n{body1}\n    break\nprint(VALUE)",
    "class Study:\n  def __init__(self, NEED):\n{body1}\n    print(VALUE)\nStudy(5)",
    "from concurrent.futures import ThreadPoolExecutor\ndef study(NEED):\n{body1}\n    return VALUE\n"
    "with ThreadPoolExecutor(1) as pool:\n    print(pool.submit(study, 5).result())",
]


@pytest.mark.parametrize("seed", [*range(9), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(9, 54))])
@pytest.mark.slow_but_one_in(5)
def test_same_value_as_a_plain_run(seed, write, solved, run):
    draw = random.Random(seed)
    library = draw.choice(sorted(LIBRARIES))
    if not importlib.util.find_spec(library):
        pytest.skip(f"{library} is not installed")
    head, build, ways = LIBRARIES[library]
    body = f"{build}\n{draw.choice(ways)}"
    rest = FRAMES[seed % len(FRAMES)].format(body=body, body1=textwrap.indent(body, "    "))
    if draw.random() < 0.3:
        cells = [f"%matplotlib inline\n{head}", "PRICE = 4", draw.choice(["", "%%time\n", "%%capture\n"]) + rest]
        file = write("m.ipynb", json.dumps({"cells": [{"cell_type": "code", "source": cell} for cell in cells]}))
    else:
        file = write("m.py", f"{head}\nPRICE = 4\n{rest}")
    assert solved(file, "--vary", "PRICE=1:9", "-j", 1)["own_run"]["compared"]
    for price in (draw.uniform(1, 3), draw.uniform(3, 9)):
        plain = subprocess.run(
            [sys.executable, "-c", f"{head}\nPRICE = {price}\n{rest}"], capture_output=True, check=True
        )
        assert paramip.Result.load("out.json").best_at(price).value == pytest.approx(float(plain.stdout.split()[-1]))
    assert "the whole script agrees" in run("verify", file, "out.json").stdout
