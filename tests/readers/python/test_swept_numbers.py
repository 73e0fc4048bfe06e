"""The numbers that users already sweep, added constraints, and ways to name the model. Values are worked by hand."""

import pytest

import paramip
from tests.support.plant import PLANT, builder, script

COST = "m.cost = pyo.Objective(expr=price * m.gas + 50 * m.wind)"
SOLVE = "pyo.SolverFactory('highs').solve(m)"


def values(problem, *points, **options):
    result = paramip.solve(paramip.load(problem) if not isinstance(problem, paramip.Problem) else problem, **options)
    return [result.best_at(point).value for point in points]


@pytest.mark.parametrize(
    "code",
    [
        f"for price in (20, 30):\n    m = plant()\n    {COST}\n    {SOLVE}",
        f"for at, price in enumerate([20, 30]):\n    m = plant()\n    {COST}\n    {SOLVE}",
        f"def case(p):\n    m, price = plant(), p\n    {COST}\n    {SOLVE}\nfor price in (20, 30):\n    case(price)",
        f"price = 5\nfor price in (20, 30):\n    m = plant()\n    {COST}\n    {SOLVE}",
    ],
)
@pytest.mark.slow_but_one_in(4)
def test_the_variable_of_a_loop(code, plant_file):
    assert values(plant_file(code), 25, 70) == [2500, 5000]


def test_a_loop_that_solves_nothing_is_left_alone(plant_file):
    code = script("total = 0", "for price in (20, 30):", "    total += price", "price = 30")
    assert values(plant_file(code + COST.replace("50", "total") + "\n" + SOLVE), 25, 70) == [2500, 5000]


def test_a_member_of_a_fixed_var_is_no_part_of_the_plan(plant_file):
    code = script("m.p = pyo.Var(['gas', 'wind'])", "m.p['gas'].fix(30)", "m.p['wind'].fix(50)")
    code += "m.cost = pyo.Objective(expr=m.p['gas'] * m.gas + m.p['wind'] * m.wind)"
    result = paramip.solve(paramip.load(plant_file(code, model="params: {'p[gas]': price}")))
    assert result.to_dict()["kind"] == "prices"
    assert result.best_at(70).x == {"wind": 100, "p[wind]": 50}


def test_whole_numbers(write, run):
    write("m.py", PLANT + script("units = 3", "m.gas.setub(sum(10 for _ in range(units)))", "price = 30", COST))
    result = paramip.solve(problem := paramip.load("m.py", vary={"units": (0.5, 9, int)}))
    assert [result.best_at(units).value for units in (1, 4, 9)] == [4800, 4200, 3200]
    assert result.to_dict()["parameters"]["integers"] == ["units"]
    paramip.verify(problem, result)
    with pytest.raises(paramip.InputError, match="only whole numbers"):
        result.best_at(2.5)
    assert "no whole number" in run("solve", "m.py", "--vary", "units=1.2:1.8:int", exit=2).output


def test_rounding_hidden_by_even_numbers_is_found(write, run):
    write("m.py", PLANT + script("units = 4", "m.gas.setub(10 * (units // 2))", "price = 30", COST))
    assert "is not linear" in run("solve", "m.py", "--vary", "units=0:10:int", exit=2).output


LP = "min\n cost: 30 gas + 50 wind\nst\n demand: gas + wind = 100\n fumes: 0.5 gas <= 1000\nend\n"
FUMES = script("price = 30", COST, "m.fumes = pyo.Constraint(expr=0.5 * m.gas <= 1000)", SOLVE)


@pytest.mark.parametrize("file", ["m.lp", "m.py"])
@pytest.mark.parametrize("constraint", ["0.5*gas <= co2", "co2 >= fumes"])
@pytest.mark.slow_but_one_in(3)
def test_an_added_cap(file, constraint, write, run):
    write(file, LP if file == "m.lp" else PLANT + FUMES)
    write("m.yaml", f"parameters: {{bounds: {{co2: [0, 60]}}}}\nmodel: {{file: {file}, constraints: ['{constraint}']}}")
    run("solve", "m.yaml")
    run("verify", "m.yaml", "m.result.json")
    assert [paramip.Result.load("m.result.json").best_at(co2).value for co2 in (0, 20, 60)] == [5000, 4200, 3000]


def test_an_added_constraint_beside_a_price_and_in_the_long_form(plant_file, write):
    assert values(plant_file(FUMES, model="constraints: {most: gas <= 60}"), 20, 70) == [3200, 5000]
    write("m.lp", LP)
    model = "model: {file: m.lp, constraints: [gas <= 60]}\nobjective: [fumes, cost]"
    assert values(write("w.yaml", f"parameters: weights\n{model}"), [0, 1], [1, 0]) == [3800, 0]


@pytest.mark.parametrize(
    ("constraint", "message"),
    [("gaz <= co2", "did you mean 'gas'"), ("co2 <= 5", "has no variable"), ("co2*gas <= 9", "--sample N")],
)
def test_a_bad_added_constraint(constraint, message, write, run):
    write("m.lp", LP)
    write("m.yaml", f"parameters: {{bounds: {{co2: [1, 60]}}}}\nmodel: {{file: m.lp, constraints: ['{constraint}']}}")
    assert message in run("solve", "m.yaml", exit=2).output


@pytest.mark.parametrize(
    ("code", "build"),
    [
        (builder("price=30", COST).replace("return m", "return 'name', m, 5"), None),
        (builder("price=30", COST) + "class Study:\n    make = staticmethod(build_model)", "Study.make"),
        (script("price = 30", COST, "class Study:\n    inner = m", "other = plant()"), "Study.inner"),
    ],
)
def test_ways_to_name_the_model(code, build, write):
    problem = paramip.load(write("m.py", PLANT + code), vary="price=10:80", build=build)
    assert values(problem, 25, 70) == [2500, 5000]


def test_an_unknown_library_is_named(write, run):
    write("gekko.py", "")
    said = run("solve", write("m.py", "import gekko\nprice = 3"), "--vary", "price=1:5", exit=2).output
    assert "does not read the models of gekko" in said
