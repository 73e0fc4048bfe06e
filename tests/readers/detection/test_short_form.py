"""What the short form says, and what it refuses."""

import json
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import paramip
from tests.support.models import FREIGHT, FREIGHT_IMAGES
from tests.support.plant import SWITCH_AT_50, builder, script
from tests.support.results import images

PRICE = "m.price = pyo.Param(initialize=30)"
TWO = "price: [10, 80], tax: [0, 5]"


def cost(gas_price):
    return f"m.cost = pyo.Objective(expr=({gas_price}) * m.gas + 50 * m.wind)"


def test_bounds_and_a_file_are_enough(run, solved, plant_file):
    model = plant_file(script(PRICE, cost("m.price")).replace("=30", "=30, mutable=True"))
    result = solved(model)
    assert (images(result), result["objective"]) == (SWITCH_AT_50, ["gas", "other_cost"])
    assert run("solve", model).stdout.startswith("price: the Param price, in the cost of gas.\nAt every price")
    assert not result["found"]["price"]["probed"]


@pytest.mark.parametrize(
    ("code", "rest"),
    [
        (script("m.price = pyo.Param(mutable=True)", cost("m.price")), ""),
        (script(PRICE, cost("m.price"), *(f"m.{n} = pyo.Objective(expr=m.gas); m.{n}.deactivate()" for n in "ab")), ""),
        (script(PRICE, cost("m.price"), "m.other = pyo.Objective(expr=m.gas)"), "objective: cost"),
        (script(PRICE, cost("m.price + 3")), "objective: cost - 3*gas"),
        (script(cost("0")), "objective: {total: cost + price*sum(gas)}"),
        (script(PRICE, "m.q = pyo.Param(mutable=True); m.q = 2 * m.price", cost("m.q / 2")), ""),
        (script(PRICE, "m.gas.value = pyo.value(m.price)", cost("m.price")), ""),
        (script(PRICE, "m.q = pyo.Param([1], default=lambda m, _: +m.price, within=pyo.Reals)", cost("m.q[1]")), ""),
        (script(PRICE, "assert m.price > 0 and m.price", cost("m.price")), ""),
        (builder("price=30", "m.price = pyo.Param(initialize=price)", cost("m.price")), ""),
    ],
)
@pytest.mark.slow_but_one_in(3)
def test_models_as_people_write_them(code, rest, solved, run, plant_file):
    assert images(solved(plant_file(code, rest=rest))) == SWITCH_AT_50
    run("verify", "m.yaml", "out.json")


def test_a_report_after_the_solve_holds_numbers(solved, plant_file):
    each = "m.each = pyo.Param([1], initialize=lambda m, _: 2 * m.price)"
    report = "import json; json.dump([m.price * m.gas(), m.each[1], m.each.extract_values()[1]], open('r.json', 'w'))"
    code = script(PRICE, each, cost("m.each[1] / 2"), "pyo.SolverFactory('highs').solve(m)", report)
    assert images(solved(plant_file(code))) == SWITCH_AT_50
    assert json.loads(Path("r.json").read_text()) == [3000, 60, 60]


def test_script_that_ends_by_solving_itself_is_heard_once(shell, plant_file):
    report = "print(f'paid {m.price():.1f}', round(m.price * m.gas(), 2), pyo.value(m.cost))"
    done = shell("solve", plant_file(script(PRICE, cost("m.price"), "pyo.SolverFactory('highs').solve(m)", report)))
    assert (done.returncode, done.stderr) == (0, "paid 30.0 3000.0 3000.0\n")
    assert images(paramip.Result.load("m.result.json")) == SWITCH_AT_50


@pytest.mark.parametrize(
    ("code", "bounds", "expected"),
    [
        (script(PRICE, cost("m.price")), "prize: [1, 2]", ["'prize' is found nowhere", '{"price": prize}']),
        (script(PRICE, cost("30")), None, ["'price' has no effect"]),
        (builder("price", cost("30")), None, ["'price' has no effect"]),
        (script(PRICE, cost("m.price ** 2")), None, ["cost of 'gas' is not linear in the parameter 'price'"]),
        (script(PRICE, cost("1 / m.price")), None, ["not linear", "a division"]),
        (script(PRICE, "m.q = pyo.Param(initialize=pyo.log(m.price))", cost("m.q")), None, ["not linear"]),
        (
            script(PRICE, "m.tax = pyo.Param(initialize=1)", cost("m.price * m.tax")),
            TWO,
            ["not linear", "a product of parameters"],
        ),
        (builder("price", cost("price ** 2")), None, ["cost of 'gas' is not linear in the parameter 'price'"]),
        (builder("price", cost("min(price, 79)")), None, ["not linear"]),
        (builder("price", cost("round(price, 2)")), None, ["not linear"]),
        (builder("price, tax", cost("price * tax")), TWO, ["not linear", "'price' or 'tax'"]),
        (builder("tax", PRICE, cost("m.price * tax")), TWO, ["not linear", "'tax'"]),
        (builder("price", cost("1 / (price - 10)")), None, ["ZeroDivisionError", "built at price=10"]),
        (builder("price", cost("price + random.random()")), None, ["same arguments give different models"]),
        (builder("price", cost("price"), "if price > 70: m.x = pyo.Var()"), None, ["shape", "variable 'x'"]),
        (
            builder("price", cost("price"), "m.budget = pyo.Constraint(expr=price * m.gas <= 900)"),
            None,
            ["'price' changes the coefficient of 'gas' in constraint 'budget'"],
        ),
        (
            script(PRICE, cost("m.price"), "m.budget = pyo.Constraint(expr=m.price * m.gas <= 900)"),
            None,
            ["'price' changes the coefficient of 'gas' in constraint 'budget'"],
        ),
        (script(PRICE, cost("m.price + math.sqrt(m.price)")), None, ["not linear"]),
        (script(PRICE, cost("m.price if m.price < 60 else 60")), None, ["not linear"]),
        (script(PRICE, cost("m.price"), "m.wind.fix(m.price)"), None, ["not linear"]),
        (
            script(PRICE, cost("m.price"), "len(m.price + 0.5 if m.price != 30 else [])"),
            None,
            ["TypeError", "built at price="],
        ),
        (script("m.price = pyo.Param([1, 2], initialize={1: 3, 2: 4})", cost("m.price[1]")), None, ["given * price"]),
    ],
)
def test_what_cannot_be_split_is_refused_by_name(code, bounds, expected, run, plant_file):
    message = run("solve", plant_file(code, bounds or "price: [10, 80]"), exit=2).stderr
    assert all(part in message for part in ["fix: ", *expected]), message


@pytest.mark.parametrize(
    ("keys", "rest", "expected"),
    [
        ("params: {prise: price}", "", "did you mean 'price'"),
        ("params: {price: 2*prise}", "", "unknown parameter 'prise'"),
        ("params: {price: price*price}", "", "not linear"),
        ("params: {price: 3}", "", "names no parameter"),
        ("params: [price]", "", "expected a map"),
        ("params: {price: price}", "objective: [gas, cost]", "needs a single objective"),
        ("", "params: {price: price}", "move it under `model:`"),
        ("", "objective: [0, cost]", "write `objective: cost` alone"),
        ("", "objective: sum(coal)", "nothing in the model matches 'coal'"),
    ],
)
def test_slips_in_the_model_file(keys, rest, expected, run, plant_file):
    assert expected in run("solve", plant_file(script(PRICE, cost("m.price")), model=keys, rest=rest), exit=2).stderr


def test_a_finished_model_has_lost_its_immutable_params():
    m = pyo.ConcreteModel()
    m.price, m.tax, m.x = pyo.Param(initialize=3), pyo.Param(initialize=1, mutable=True), pyo.Var(bounds=(0, 1))
    m.total = pyo.Param(initialize=2 * m.tax)
    m.cost = pyo.Objective(expr=(m.price + m.tax + m.total) * m.x)
    with pytest.raises(paramip.InputError, match=r"(?s)'price' is not mutable.*from_builder"):
        paramip.Problem.from_pyomo(m, bounds={"price": (0, 1)})
    with pytest.raises(paramip.InputError, match="'total' was computed from a parameter"):
        paramip.Problem.from_pyomo(m, bounds={"tax": (0, 1)})


def test_verify_builds_again_at_the_vertices(run, solved, plant_file):
    model = plant_file(builder("price", cost("price")))
    assert "only probed" in run("solve", model, "-o", "out.json").stdout
    assert "Built again at 3 corners" in run("verify", model, "out.json").stdout
    model = plant_file(builder("price", cost("price - (49 < price < 51)")))  # between the probes
    assert images(solved(model)) == SWITCH_AT_50
    assert "built at price=50" in run("verify", model, "out.json", exit=1).stderr


def test_nonlinear_model_with_a_param(solved, plant_file):
    pytest.importorskip("pyscipopt")
    code = script(PRICE, "m.cost = pyo.Objective(expr=m.price * m.gas + m.wind ** 2)")
    solved(plant_file(code), "--solver", "scip", "--eps", 0.01)
    best = 40 * 80 + 20**2  # wind = price / 2
    assert best - 1e-3 <= paramip.Result.load("out.json").best_at([40]).value <= 1.01 * best


def test_released_long_forms_are_not_taken_for_the_short_one(solved, plant_file):
    code = builder("price=None", "assert price is None", "m.f = pyo.Objective([1, 2], rule={1: m.gas, 2: 50 * m.wind})")
    for rest in ("", "objective: f", "objective: [f]"):
        result = solved(plant_file(code, rest=rest))
        assert (images(result), "found" in result) == (SWITCH_AT_50, False)


INLINE = """\
sense: min
parameters: {bounds: {cap: [0, 100]}}
model:
  variables: {coal: {domain: NonNegativeReals, bounds: [0, BOUND]}, wind: NonNegativeReals}
  constraints: {demand: coal + wind == 100, limit: LIMIT}
objective: OBJECTIVE
"""


@pytest.fixture
def inline(write):
    def inline(limit="coal >= 0", bound="100", objective="20*coal + 50*wind"):
        return write("m.yaml", INLINE.replace("LIMIT", limit).replace("BOUND", bound).replace("OBJECTIVE", objective))

    return inline


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"limit": "coal <= cap", "objective": "[0, 20*coal]"}, "'cap' stands in constraint 'limit'"),
        ({"limit": "cap*coal <= 9"}, "'cap' changes the coefficient of 'coal' in constraint 'limit'"),
        ({}, "'cap' is found nowhere"),
        ({"objective": "cap*cap*coal"}, "not linear"),
        ({"objective": "coal/cap"}, "not linear"),
        ({"objective": "0*cap*coal + wind"}, "no effect"),
    ],
)
def test_inline_refusals(keys, expected, run, inline):
    assert expected in run("solve", inline(**keys), exit=2).stderr


LIMITS = ("m.limit = pyo.Constraint(expr=(3 - {0}, 2**-12 * m.gas + 2 * {0}, 7 + {0}))", "m.wind.setlb(5 - {0} / 4)")


@pytest.mark.parametrize(
    "code",
    [
        script("m.cap = pyo.Param(initialize=1)", cost("20"), *(line.format("m.cap") for line in LIMITS)),
        script(
            "m.cap = pyo.Param(initialize=1)",
            "m.half = pyo.Param(initialize=m.cap / 2)",
            cost("20"),
            *(line.format("(2 * m.half)") for line in LIMITS),
        ),
        builder("cap", cost("20"), *(line.format("cap") for line in LIMITS)),
        None,
    ],
    ids=["Param", "derived", "argument", "inline"],
)
def test_every_way_gives_the_shifts_of_the_sides(code, plant_file, inline):
    problem = paramip.load(
        plant_file(code, "cap: [0, 9]") if code else inline("3 - cap <= coal/4096 + 2*cap <= 7 + cap")
    )
    capped = problem._problem
    feasible, at = capped.model.feasible, np.array([2.0])
    scale = 4096 * abs(feasible.matrix.value[feasible.matrix.row == 1][0])
    sides = [getattr(feasible, side) + getattr(capped.shifts, side).times(at) for side in capped.shifts._fields]
    if code:
        assert (sides[0][1] / scale, sides[1][1] / scale, sides[2][1]) == (-3, 5, 4.5)
    else:  # two rows, each `<=`
        assert list(sides[1][1:] / scale) == [3, 5]


def test_sums_and_named_terms(solved, write):
    m = pyo.ConcreteModel()
    m.flow = pyo.Var({"gas", "wind"}, [1, 2], bounds=(0, 50))
    m.demand = pyo.Constraint([1, 2], rule=lambda m, t: m.flow["gas", t] + m.flow["wind", t] == 50)
    m.cost = pyo.Objective(expr=51 * m.flow["wind", 1] + 51 * m.flow["wind", 2] + m.flow["gas", 1] + m.flow["gas", 2])
    terms = {"gas_mwh": "sum(flow['gas', *])", "other": "cost - sum(flow)"}
    result = paramip.solve(paramip.Problem.from_pyomo(m, terms, bounds={"price": (10, 80)}))
    assert (images(result), result.objective) == (SWITCH_AT_50, ["gas_mwh", "other"])
    with pytest.raises(paramip.InputError, match=r"is indexed"):
        paramip.Problem.from_pyomo(m.clone(), ["2*flow[gas,*]", "cost"], bounds={"price": (10, 80)})

    write("m.lp", "min\n cost: 50 wind\nst\n d: flow_gas_1 + flow_gas_2 + wind = 100\nend\n")
    for objective in ("['sum(flow_gas_*)', cost]", "cost + price*sum(flow_gas_*)"):
        text = f"parameters: {{bounds: {{price: [10, 80]}}}}\nmodel: {{file: m.lp}}\nobjective: {objective}"
        assert images(solved(write("m.yaml", text))) == SWITCH_AT_50
    assert images(solved(write("m.yaml", FREIGHT.replace("truck + rail + barge + detour", "sum(*)")))) == FREIGHT_IMAGES
