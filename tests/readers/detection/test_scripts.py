"""Scripts as people write them: where the price stands, and which of their models is meant."""

import functools

import pytest

import paramip
from tests.support.plant import PLANT, SWITCH_AT_50, builder, script
from tests.support.results import images

SOLVE = "pyo.SolverFactory('appsi_highs').solve(m)"
COST = "m.cost = pyo.Objective(expr=({}) * m.gas + ({}) * m.wind)"
STUDY = f"def study({{}}):\n    m = plant()\n    {COST}\n    {SOLVE}\n    return m.cost()\n"
PARSER = "import argparse\nparser = argparse.ArgumentParser()\n"


@pytest.fixture
def varied(solved, run, write):
    """The images of a script's plans for a key in 10 to 80, once the result is verified."""

    def varied(code, key, *flags):
        write("m.py", PLANT + code)
        result = solved("m.py", "--vary", f"{key}=10:80", "-j", 1, *flags)
        run("verify", "m.py", "out.json")
        return images(result)

    return varied


@pytest.mark.parametrize(
    ("code", "key"),
    [
        (STUDY.format("price=30", "price", 50) + "study()", "price"),
        (STUDY.format("price", "price", 50) + "study(price=30)", "price"),
        (STUDY.format("price=1", "price", 50) + "for each in (20, 30): study(each)", "price"),
        (STUDY.format("p", "p['gas']", 50) + "study(p={'gas': 30})", "p[gas]"),
        (script("class Data:\n    price = 15\n    double = 2 * price", COST.format("Data.double / 2", 50)), "price"),
        (script("class D:\n    def __init__(self): self.price = 30", COST.format("D().price", 50)), "price"),
        (
            script("import dataclasses\n@dataclasses.dataclass\nclass D:\n    p: float = 30", COST.format("D().p", 50)),
            "p",
        ),
        (
            script(PARSER + "parser.add_argument('--p', default=30)\na = parser.parse_args()", COST.format("a.p", 50)),
            "a.p",
        ),
        (script("import enum\nclass Fuel(enum.Enum):\n    GAS = 1", "price = 30", COST.format("price", 50)), "price"),
        (script("class D:\n    def __init__(self, p=15):\n        self.p = 2 * p", COST.format("D().p / 2", 50)), "p"),
        (script(COST.format(50, 50)), "line10[50]"),
        (script("import numpy\np = numpy.array([30], 'float32')", COST.format("float(p[0])", 50)), "p[0]"),
        (script("m.cost = pyo.Objective(expr=50 * m.wind + 50 * m.gas)"), "line10[50#2]"),
        (script(COST.format(-2.5, 50)), "line10[-2.5]"),
    ],
)
@pytest.mark.slow_but_one_in(4)
def test_where_the_price_stands(code, key, varied, run):
    assert varied(code, key) == SWITCH_AT_50
    assert key in run("inspect", "m.py", "--match", key).stdout.split()


def test_a_member_of_a_labelled_array(varied):
    pytest.importorskip("xarray")
    data = "import xarray\np = xarray.DataArray([[30, 50]], coords={'year': [2030], 'fuel': ['gas', 'wind']})"
    assert varied(script(data, COST.format("float(p[0, 0])", "float(p[0, 1])")), "p[2030,gas]") == SWITCH_AT_50


@pytest.mark.parametrize(
    ("file", "statement", "gas"),
    [
        ("settings.py", "import settings", "settings.DOUBLE / 2"),
        ("settings.py", "from settings import *", "(DOUBLE + PRICE) / 3"),
        ("data/settings.py", "from data.settings import DOUBLE", "DOUBLE / 2"),
        ("data/settings.py", "import sys; sys.path.append('data'); from settings import DOUBLE", "DOUBLE / 2"),
    ],
)
def test_a_constant_in_an_imported_module(file, statement, gas, varied, write, run):
    write(file, "PRICE = 30\nDOUBLE = 2 * PRICE\n")
    assert varied(script(statement, COST.format(gas, 50)), "PRICE") == SWITCH_AT_50
    assert "PRICE" in run("inspect", "m.py").stdout


def test_a_model_that_an_imported_module_builds_and_solves(varied, write):
    write("studies.py", PLANT + STUDY.format("price=30", "price", 50))
    assert varied("import studies\nstudies.study()", "price") == SWITCH_AT_50


def test_a_command_line(solved, run, plant_file):
    options = "parser.add_argument('wind', type=float)\nargs = parser.parse_args()"
    code = script(PARSER + options, "price = 30", COST.format("price", "args.wind"))
    assert "args: [" in run("solve", plant_file(code), exit=2).stderr
    assert images(solved(plant_file(code, model="args: [50]"))) == SWITCH_AT_50


@pytest.mark.parametrize(
    "code",
    [
        script("price = 50", "wind = price", "price = 30", COST.format("price", "wind"), SOLVE, "price = 1"),
        "def wind():\n    price = 50\n    return price\ndef gas():\n    price = 30\n    return price\n"
        + script("w = wind()", COST.format("gas()", "w")),
    ],
    ids=["at the top", "in two functions"],
)
def test_a_name_that_is_used_for_two_numbers_moves_only_one(code, varied):
    assert varied(code, "price") == SWITCH_AT_50


def test_an_argument_that_differs_within_one_model_is_refused(run, plant_file):
    code = script("def rate(price): return price", COST.format("rate(30)", "rate(50)"))
    assert "is no constant" in run("solve", plant_file(code), exit=2).stderr


def test_the_model_that_is_taken_is_named_and_can_be_chosen(varied, run):
    code = "price = 30\n" + STUDY.format("wind", "price", "wind") + "study(50)\nstudy(60)\n"
    assert varied(code, "price") == [[0, 6000], [100, 0]]
    for command in (["inspect", "m.py"], ["solve", "m.py", "--vary", "price=10:80"]):
        assert "The model is that of solve 2, in line 16 of m.py" in run(*command).stdout
    assert varied(code + "import absent", "price", "--build", 1) == SWITCH_AT_50
    assert "--build 2" in run("solve", "m.py", "--vary", "price=1:2", "--build", 3, exit=2).stderr


def test_a_main_block_that_builds_another_model_is_pointed_out(varied, run):
    code = builder("price=30, wind=60", COST.format("price", "wind"))
    code += f"if __name__ == '__main__':\n    m = build_model(wind=50)\n    {SOLVE}"
    assert varied(code, "price", "--build", 1) == SWITCH_AT_50
    assert "main block was not run" in run("solve", "m.py", "--vary", "price=10:80").stdout


def test_an_assert_between_two_models_does_not_leave_us_with_the_first(varied, write):
    write("studies.py", PLANT + STUDY.format("price, wind", "price", "wind"))
    code = "import studies\nprice = 30\nassert studies.study(price, 60) == 3000\nstudies.study(price, 50)"
    assert varied(code, "price") == SWITCH_AT_50


def test_an_assert_that_is_meant_to_fail_still_does(varied):
    check = "def check(wind): assert wind < 55\nwind = 60\ntry: check(wind)\nexcept AssertionError: wind = 50\n"
    code = "price = 30\n" + STUDY.format("wind", "price", "wind") + "study(70)\n" + check + "study(wind)"
    assert varied(code, "price") == SWITCH_AT_50


def test_a_loop_that_would_fill_what_is_not_there(varied):
    unused = "if False: extra = {}\nfor key in (): extra[key] = 1"
    assert varied(script(unused, "price = 30", COST.format("price", 50)), "price") == SWITCH_AT_50


def test_a_failure_between_two_models_does_not_leave_us_with_the_first(run, write):
    write("studies.py", PLANT + STUDY.format("price, wind", "price", "wind"))
    write("m.py", "import studies\nprice = 30\n{3000: 1}[studies.study(price, 60)]\nstudies.study(price, 50)")
    assert "KeyError" in run("solve", "m.py", "--vary", "price=10:80", exit=2).stderr


def test_inspect_reads_a_model_that_its_script_disposes_of(run, write):
    pytest.importorskip("gurobipy")
    write("m.py", "import gurobipy\nprice = 3\nm = gurobipy.Model()\nm.addVar(obj=price)\nm.optimize()\nm.dispose()")
    assert "1 variable" in run("inspect", "m.py").stdout


def test_an_attribute_of_one_class_of_several(varied):
    classes = "class Gas:\n    price = 30\nclass Wind:\n    price = 50"
    assert varied(script(classes, COST.format("Gas.price", "Wind.price")), "Gas.price") == SWITCH_AT_50


@pytest.mark.parametrize("again", ["m.wind.setub(20)", f"m = plant(); {COST.format('price', 70)}"])
def test_a_second_solve_that_only_other_prices_reach_is_seen(again, run, plant_file):
    code = script("price = 30", COST.format("price", 50), SOLVE, f"if m.gas() < 50:\n    {again}\n    {SOLVE}")
    assert "solves more or less often" in run("solve", plant_file(code), exit=2).stderr


@pytest.mark.parametrize("wind", ["50", "20 + base"])
@pytest.mark.parametrize(
    "code",
    [
        script("m.price = pyo.Param(initialize=price)", COST.format("m.price", "{}")),
        builder("price=price", COST.format("price", "{}")),
    ],
    ids=["Param", "argument"],
)
def test_a_constant_behind_its_namesake_is_pointed_out_where_it_matters(code, wind, run, plant_file):
    warnings = run("solve", plant_file("price = 30\nbase = price\n" + code.format(wind))).stderr
    assert ("the constant 'price' keeps its value" in warnings) == (wind != "50")


@pytest.mark.parametrize("how", ["cached", "older", "set by its argument"])
def test_a_function_that_hands_out_one_model(how):
    names = {}
    exec(PLANT + builder("", "m.price = pyo.Param(initialize=30, mutable=True)", COST.format("m.price", 50)), names)
    model = names["build_model"]()

    def with_price(price=30):
        model.price = price
        return model

    functions = {"cached": functools.cache(names["build_model"]), "older": lambda: model}
    problem = paramip.Problem.from_builder(functions.get(how, with_price), bounds={"price": (10, 80)})
    assert images(paramip.solve(problem)) == SWITCH_AT_50
    assert model.price.value == 30
