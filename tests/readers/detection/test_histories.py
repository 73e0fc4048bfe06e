"""Params that change, share a name, or feed a solve while the model is being built."""

import random
from pathlib import Path

import pyomo.environ as pyo
import pytest

import paramip
from tests.support.plant import PLANT, SWITCH_AT_50, builder, optimum, script
from tests.support.results import images

PRICE, OTHER = "m.price = pyo.Param(initialize=GIVEN)", "m.q = pyo.Param([1], initialize=5, mutable=True)"
SITES = "m.site = pyo.Block([1, 2]); m.site[1].price = pyo.Param(initialize=GIVEN)"
SOLVE = "pyo.SolverFactory('highs').solve(m)"


def cost(gas_price):
    return f"m.cost = pyo.Objective(expr=({gas_price}) * m.gas + 50 * m.wind)"


@pytest.fixture
def check(plant_file, assert_agrees):
    def check(code, given, model=""):
        def direct(price):
            names = {}
            exec(PLANT + code.replace("GIVEN", repr(price)), names)
            return optimum(names["m"])

        problem = paramip.load(plant_file(code.replace("GIVEN", str(given)), model=model))
        assert_agrees(problem, direct, {"price": (10, 80)}, random.Random(1))

    return check


@pytest.mark.parametrize("given", [0, 30])
@pytest.mark.parametrize(
    "lines",
    [
        "m.q[1] += m.price / 4; m.q[1] += m.price / 4",
        "m.q[1] = m.price; m.q[1] *= 0.5",
        "m.q[1] = m.price; m.q[1] = 0",
        "m.q[1] = m.price; m.q[1].value = 0",
        "m.q[1] = m.price; m.a = pyo.Param(initialize=m.q[1] / 2); m.q[1] = 0; m.q[1] += m.a",
        "m.q[1] = 0; m.a = pyo.Param(initialize=m.q[1] + m.price / 8); m.q[1] = m.price / 4; m.q[1] += m.a",
        "m.a = pyo.Param(default=m.price / 2, mutable=True); m.q[1].set_value(m.a)",
    ],
)
@pytest.mark.slow_but_one_in(3)
def test_a_param_is_what_it_was_last_computed_from(lines, given, check):
    check(script(PRICE, OTHER, lines, cost("m.q[1] + m.price / 2")), given)


@pytest.mark.filterwarnings("ignore:.*keeps its value")
def test_reading_a_namesake_in_another_block_is_no_copy(check):
    other = "m.site[2].price = pyo.Param(initialize=3)"
    check(script(SITES, other, cost("m.site[1].price + m.site[2].price()")), 30, 'params: {"site[1].price": price}')


def test_a_param_in_a_deactivated_block_follows(check):
    other = "m.site[2].price = pyo.Param(initialize=GIVEN); m.site[2].deactivate()"
    check(script(SITES, other, cost("(m.site[1].price + m.site[2].price) / 2")), 30)


@pytest.mark.parametrize(
    "lines",
    [
        [PRICE, "d = [plant()]; d[0].price = pyo.Param(initialize=GIVEN)", cost("(m.price + d[0].price) / 2")],
        [PRICE, "d = [plant()]; d[0].price = pyo.Param(initialize=7)", cost("m.price + d[0].price")],
        ["p = pyo.Param(initialize=GIVEN, mutable=True); p.construct(); m.price = p", cost("p + p()")],
        [PRICE, cost("m.price + pyo.value(m.price)")],
        [PRICE, "m.q = pyo.Param(initialize=2 * m.price)", cost("m.price + m.q()")],
    ],
    ids=["same number in another model", "namesake in another model", "built early", "value", "derived value"],
)
def test_copies_follow_as_in_a_plain_build(lines, check):
    check(script(*lines), 30)


@pytest.mark.parametrize(
    ("lines", "keys", "expected"),
    [
        ([PRICE, cost("m.price"), SOLVE, "m.gas.fix()"], "", "a solution that is built on"),
        ([PRICE, cost("m.price"), SOLVE, "m.gas.fixed = True"], "", "a solution that is built on"),
        ([PRICE, cost("m.price"), SOLVE, "m.c = pyo.Constraint(expr=m.gas >= m.gas())"], "", "constraint 'c'"),
        ([PRICE, cost("pyo.Expr_if(m.price > 60, 60, m.price)")], "", "not linear"),
        (
            [
                SITES,
                "m.site[2].price = pyo.Param(initialize=1)",
                cost("1 if m.site[1].price > 60 else m.site[1].price"),
            ],
            'params: {"site[1].price": price, "site[2].price": price/100}',
            "not linear",
        ),
    ],
)
def test_refusals(lines, keys, expected, run, plant_file):
    assert expected in run("solve", plant_file(script(*lines).replace("GIVEN", "30"), model=keys), exit=2).stderr


def test_a_builder_that_extends_a_finished_model():
    base = pyo.ConcreteModel()
    base.price, base.q = pyo.Param(initialize=30, mutable=True), pyo.Param([1], initialize=0, mutable=True)
    base.x = pyo.Var(bounds=(1, 2))
    base.cost = pyo.Objective(expr=(base.price + base.q[1]) * base.x)

    def build():
        m = base.clone()
        m.q[1] = m.price / 2
        return m

    assert paramip.solve(paramip.Problem.from_builder(build, bounds={"price": (10, 80)})).best_at([20]).value == 30


def test_an_argument_in_other_units_than_its_param(run, plant_file):
    code = builder("price=30", "m.price = pyo.Param(initialize=price / 1000)", cost("1000 * m.price"))
    assert "is that of the Param, not of the argument" in run("solve", plant_file(code)).stderr


def test_a_builder_that_changes_its_dict(solved, plant_file):
    lines = "prices['wind'] += 1", "m.cost = pyo.Objective(expr=prices['gas'] * m.gas + prices['wind'] * m.wind)"
    code = builder("prices={'gas': 30, 'wind': 49}", *lines)
    assert images(solved(plant_file(code, model='params: {"prices[gas]": price}'))) == SWITCH_AT_50


def test_the_hint_names_the_active_objective(run, plant_file):
    code = script("m.price = pyo.Param(initialize=30)", cost("m.price"), "m.co2 = pyo.Objective(expr=m.gas)")
    for terms in ("[cost, co2]", "{fuel: gas, rest: cost}"):
        path = plant_file(code + "m.co2.deactivate()", rest=f"objective: {terms}")
        assert "write `objective: cost` alone" in run("solve", path).stderr


def found(problem):
    return sorted(list(solution.f) for solution in paramip.solve(problem).solutions)


PRICED = "m.price = pyo.Param(initialize=30); m.cost = pyo.Objective(expr=m.price*m.gas + (50 + {})*m.wind)"


@pytest.mark.parametrize(
    "draw",
    ["random.random()", "random.Random().random()", "np.random.rand()", "np.random.default_rng().random()", "drawn"],
)
def test_unseeded_builder_is_refused(draw, plant_file):
    code = "import numpy as np\n" + ("drawn = random.random()\n" if draw == "drawn" else "")
    with pytest.raises(paramip.InputError, match=r"two builds with the same arguments.*the cost of 'wind'"):
        paramip.load(plant_file(code + builder("", PRICED.format(draw))))


@pytest.mark.parametrize(
    "draw", ["random.seed(1); random.random()", "np.random.seed(seed=1); np.random.rand()", "random.random()"]
)
def test_chance_that_leaves_the_model_alone_is_no_fault(draw, plant_file):
    problem = paramip.load(plant_file("import numpy as np\n" + builder("", draw, PRICED.format(0))))
    assert found(problem) == SWITCH_AT_50


def test_script_may_end_by_exiting_but_not_exit_early(plant_file):
    problem = paramip.load(plant_file(script("import sys", PRICED.format(0), "sys.exit(0)")))
    assert found(problem) == SWITCH_AT_50
    for ending in (
        ["sys.exit(1)"],
        ["sys.exit(0)", "m.gas.setub(50)"],
        ["if m: sys.exit(0); m.gas.setub(50)"],
        ["def finish(): sys.exit(); m.gas.setub(50)", "finish()"],
    ):
        with pytest.raises(paramip.InputError, match="SystemExit"):
            paramip.load(plant_file(script("import sys", PRICED.format(0), *ending)))


def test_script_whose_own_solver_is_missing(plant_file):
    with pytest.warns(paramip.ParamipWarning, match="m.py:11.*unavailable solver"):
        problem = paramip.load(plant_file(script(PRICED.format(0), "pyo.SolverFactory('absent').solve(m)", "1/0")))
    assert found(problem) == SWITCH_AT_50
    for more in (
        "pyo.SolverFactory('absent').solve(m)\nm.gas.fix(1)\n" + SOLVE,
        "while pyo.SolverFactory('absent').solve(m): 1",
    ):
        with pytest.raises(paramip.InputError, match="absent"):
            paramip.load(plant_file(script(PRICED.format(0), more)))


def test_probing_leaves_the_scripts_own_results_in_its_files(plant_file):
    report = "Path('out.txt').write_text(f'{m.gas():g}')"
    path = plant_file(script("from pathlib import Path", PRICED.format(0), "print(pyo.value(m.price))", SOLVE, report))
    problem = paramip.load(path)
    assert Path("out.txt").read_text() == "100"
    paramip.verify(problem, paramip.solve(problem))
    assert Path("out.txt").read_text() == "100"


SPARE = "m.co2 = pyo.Objective(expr=m.gas); m.co2.deactivate()"


@pytest.mark.parametrize(
    "code",
    [
        script(PRICED.format(0), SPARE),
        builder("price=30", "m.cost = pyo.Objective(expr=price*m.gas + 50*m.wind)", SPARE),
    ],
)
def test_deactivated_objective_does_not_make_the_long_form(code, plant_file):
    with pytest.warns(paramip.ParamipWarning, match="only the active objective 'cost'"):
        problem = paramip.load(plant_file(code))
    assert found(problem) == SWITCH_AT_50


def test_declared_objectives_stay_the_terms_where_the_parameter_is_not_in_the_model(plant_file):
    code = script("m.fuel = pyo.Objective(expr=m.gas); m.rest = pyo.Objective(expr=50*m.wind); m.rest.deactivate()")
    with pytest.warns(paramip.ParamipWarning, match=r"taken to be price\*fuel \+ rest"):
        problem = paramip.load(plant_file(code))
    assert found(problem) == SWITCH_AT_50


def doubled(m):
    return 2 * m.price


def finished(derive, cost=lambda m: m.twice[1] / 2 * m.gas + 50 * m.wind):
    m = pyo.ConcreteModel()
    m.gas, m.wind = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 100))
    m.demand = pyo.Constraint(expr=m.gas + m.wind == 100)
    m.price = pyo.Param(initialize=30, mutable=True)
    m.twice = pyo.Param([1], initialize=derive, mutable=True)
    m.cost = pyo.Objective(rule=cost)
    return paramip.Problem.from_pyomo(m, bounds={"price": (10, 80)})


def test_rules_of_a_finished_model_are_followed_or_refused():
    problem = finished(lambda m, _: doubled(m))
    assert found(problem) == SWITCH_AT_50
    with pytest.raises(paramip.InputError, match="the rule of 'twice' copies the value of the Param 'price'"):
        finished(lambda m, _: 2 * pyo.value(m.price))
    assert found(finished(lambda m, _: pyo.value(m.price), lambda m: m.price * m.gas + 50 * m.wind)) == SWITCH_AT_50
    with pytest.warns(paramip.ParamipWarning, match="the rule of 'cost' calls value"):
        finished(lambda m, _: 1, lambda m: m.price * m.gas + pyo.value(doubled(m)) * m.wind)


def test_price_in_a_nested_dict(plant_file):
    code = builder(
        "config={'extra': Counter(), 'prices': {'gas': 30, 'wind': 50}}",
        "m.gas.setlb(config['extra']['absent'])",
        "m.cost = pyo.Objective(expr=config['prices']['gas']*m.gas + config['prices']['wind']*m.wind)",
    )
    problem = paramip.load(
        plant_file("from collections import Counter\n" + code, model="params: {'config[prices][gas]': price}")
    )
    assert found(problem) == SWITCH_AT_50


def test_rounding_residue_beside_an_unbounded_variable_is_dropped(plant_file):
    night = "m.size = pyo.Var(within=pyo.NonNegativeReals); m.sun = pyo.Var(within=pyo.NonNegativeReals)"
    code = script(PRICED.format(0), night, "m.c = pyo.Constraint(expr=m.sun <= math.sin(math.pi)*m.size)")
    with pytest.warns(paramip.ParamipWarning, match="dropped"):
        problem = paramip.load(plant_file(code))
    assert found(problem) == SWITCH_AT_50
    code = script(PRICED.format(0), "m.w = pyo.Var(bounds=(0, 1e10)); m.c = pyo.Constraint(expr=1e-9*m.w <= 2e5*m.gas)")
    with pytest.raises(paramip.InputError, match="HiGHS would drop it"):
        paramip.load(plant_file(code))
