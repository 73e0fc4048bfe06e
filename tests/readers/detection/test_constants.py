"""Plain numbers in scripts and notebooks as parameters."""

import json
import textwrap
from pathlib import Path

import pytest

import paramip
from tests.support.plant import PLANT, SWITCH_AT_50, builder, script
from tests.support.results import images

SOLVE = "pyo.SolverFactory('appsi_highs').solve(m)"
FRAME = "import pandas as pd; fuels = pd.DataFrame({'name': ['gas', 'wind'], 'price': [30, 50]})"


def cost(gas_price, wind_price=50):
    return f"m.cost = pyo.Objective(expr=({gas_price}) * m.gas + ({wind_price}) * m.wind)"


@pytest.mark.parametrize(
    ("data", "gas", "key"),
    [
        ("price = 30", "price", "price"),
        ("price: float = 30", "price", "price"),
        ("other, price = 1, 30", "price", "price"),
        ("price = 15; price *= 2", "price / 2", "price"),
        ("price = 30; double = 2 * price", "double / 2", "price"),
        ("p = {'gas': {'price': 30}}", "p['gas']['price']", "p[gas][price]"),
        ("p = {}; p['gas'] = 30", "p['gas']", "p[gas]"),
        ("p = {}\nfor fuel in ('gas', 'oil'): p[fuel] = 30", "p['gas']", "p[gas]"),
        ("p = {('Lyon', 'Metz'): 30}", "p['Lyon', 'Metz']", "p[Lyon,Metz]"),
        ("p = [(1, 30)]", "p[0][1]", "p[0][1]"),
        ("import numpy as np; p = np.array([[1, 30]])", "p[0, 1]", "p[0,1]"),
        ("import types; p = types.SimpleNamespace(gas=30)", "p.gas", "p.gas"),
        ("import pandas as pd; p = pd.Series({'gas': 30})", "p['gas']", "p[gas]"),
        (FRAME + ".set_index('name')", "fuels.price['gas']", "fuels[gas,price]"),
        (FRAME + ".set_index('name')", "fuels.price['gas']", "fuels[price][gas]"),
        (FRAME, "fuels.price[0]", "fuels[gas,price]"),
        (FRAME, "fuels.price[0]", "fuels[0,price]"),
    ],
)
def test_constants_and_members(data, gas, key, solved, plant_file):
    if "pandas" in data:
        pytest.importorskip("pandas")
    model = plant_file(script(data, cost(gas)), model=f"params: {{'{key}': price}}")
    assert images(solved(model, "-j", 1)) == SWITCH_AT_50


@pytest.mark.parametrize(
    "code",
    [
        builder("", "price = 30", cost("price")),
        "price = 30\n" + builder("", cost("price")),
        f"def main():\n    price = 30\n    m = plant()\n    {cost('price')}\n    {SOLVE}\n"
        "if __name__ == '__main__':\n    main()",
        script("price = 30", cost("price"), SOLVE, "assert m.cost() == 3000"),
    ],
    ids=["in the builder", "above the builder", "in main()", "asserts its own answer"],
)
def test_where_the_constant_stands(code, solved, run, plant_file):
    assert images(solved(plant_file(code))) == SWITCH_AT_50
    run("verify", "m.yaml", "out.json")


def test_constant_inside_a_function_from_python(write):
    names = {}
    path = write("own.py", PLANT + builder("", "price = 30", cost("price")))
    exec(compile(path.read_text(), str(path.resolve()), "exec"), names)
    problem = paramip.Problem.from_builder(names["build_model"], bounds={"price": (10, 80)})
    assert images(paramip.solve(problem)) == SWITCH_AT_50


def test_a_loop_variable_is_no_constant(run, plant_file):
    code = script("for each in (30, 40): price = each", cost("price"))
    assert "is no constant" in run("solve", plant_file(code), exit=2).stderr


def test_one_value_in_place_of_several_is_not_held_against_the_own_solve(solved, plant_file):
    loop = "total = 0\nfor each in (20, 40):\n    rate = each\n    total += rate / 2"
    file = plant_file(script(loop, cost("total"), SOLVE), model="params: {rate: price}")
    assert images(solved(file, "-j", 1)) == SWITCH_AT_50


def test_a_change_after_the_solve_is_part_of_the_model(solved, plant_file):
    code = script("price = 30", cost("price"), SOLVE, "m.gas.setub(40)")
    assert images(solved(plant_file(code))) == [[0, 5000], [40, 3000]]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_files_stay_as_the_scripts_own_run_leaves_them(jobs, shell, plant_file):
    before, after = (f"open('{name}.txt', 'w').write(str(price))" for name in ("before", "after"))
    model = plant_file(script("price = 30", before, cost("price"), SOLVE, after, "print('heard')"))
    done = shell("solve", model, "-j", jobs)
    assert (done.returncode, done.stderr) == (0, "heard\n")
    assert shell("verify", model, "m.result.json").returncode == 0
    assert [Path(f"{name}.txt").read_text() for name in ("before", "after")] == ["30", "30"]


def test_magics_and_shell_lines_are_never_run(solved, write):
    cells = [
        "%pip install nothing\n!touch ran\nif True:\n    !touch ran\nfiles = !touch ran",
        "%%bash\ntouch ran",
        "get_ipython().system('touch ran')",
        PLANT,
        "%%time\nm = plant()\nprice = (61\n% 31)",
        cost("price") + "\ndisplay(m)",
    ]
    code = [{"cell_type": "code", "source": cell.splitlines(keepends=True)} for cell in cells]
    write("plan.ipynb", json.dumps({"cells": [{"cell_type": "markdown", "source": "price = 1"}, *code]}))
    assert images(solved("plan.ipynb", "--vary", "price=10:80")) == SWITCH_AT_50
    assert not Path("ran").exists()


def test_a_name_that_is_found_nowhere_lists_the_nearest_of_every_sort(run, plant_file):
    lines = "gas_prize = 1", "m.gas_cost = pyo.Param(initialize=2)", "data = {'gas': {'price': 3}}", cost(1)
    message = run("solve", plant_file(builder("gas_prices=1", *lines), "gas_price: [1, 2]"), exit=2).stderr
    assert all(name in message for name in ("gas_prices", "data[gas][price]", "gas_cost", "paramip inspect"))


def test_a_param_that_the_script_builds_in_a_thread_of_its_own(shell, plant_file):
    declare = "threading.Thread(target=lambda: m.add_component('price', pyo.Param(initialize=30)))"
    code = script("import threading", f"thread = {declare}", "thread.start(); thread.join()", cost("m.price"))
    assert shell("solve", plant_file(code)).returncode == 0
    assert images(paramip.Result.load("m.result.json")) == SWITCH_AT_50


@pytest.mark.parametrize(
    ("first", "second", "total"),
    [
        ("pass", "load()", 300),
        ("pass", "dict(load())", 300),
        ("pass", "{key: value / 10 for key, value in\n load().items()}", 30),
        ("held = load()", "held", 300),
        ("held = load()", "dict(held)", 300),
        ("load()", '{"town": 1, "port": 2}', 3),
    ],
)
def test_data_that_two_functions_have_under_one_name_is_scaled_once(first, second, total, write, solved):
    script = """
        import pyomo.environ as pyo
        def load():
            demand = {"town": 100, "port": 200}
            return demand
        def main():
            FIRST
            demand = SECOND
            m = pyo.ConcreteModel()
            m.x = pyo.Var(bounds=(sum(demand.values()), None))
            m.cost = pyo.Objective(expr=3 * m.x)
            pyo.SolverFactory("appsi_highs").solve(m)
        main()
    """
    write("m.py", textwrap.dedent(script).replace("FIRST", first).replace("SECOND", second))
    model = "parameters: {bounds: {growth: [1, 2]}}\nmodel: {file: m.py, params: {demand: given*growth}}"
    assert [plan["x"]["x"] for plan in solved(write("m.yaml", model))["solutions"]] == pytest.approx([total, 2 * total])
