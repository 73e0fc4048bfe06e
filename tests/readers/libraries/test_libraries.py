"""Builders that return the models of other libraries, against those libraries' own solves."""

import random
import subprocess
import sys

import pytest

import paramip
from paramip.errors import Place
from paramip.readers import libraries
from tests.support.plant import optimum

BOUNDS = {"gas": (0, 80), "carbon": (0, 200)}
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def pulp_model(gas=30, carbon=50):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("plant", pulp.LpMaximize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    burn, wind = variable("burn", 0, 90), variable("wind", 0, 7, "Integer")
    problem += 9000 - (gas + 0.4 * carbon) * burn - 700 * wind + gas * variable("resold", -3, 2)
    problem += burn + 13 * wind >= 100, "demand"
    return problem


def pulp_optimum(**prices):
    import pulp

    problem = pulp_model(**prices)
    problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    return problem.objective.value()


def gurobi_model(gas=30, carbon=50):
    gp = pytest.importorskip("gurobipy")
    try:
        model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    except gp.GurobiError as error:
        pytest.skip(str(error))
    burn, wind = model.addVar(lb=20, ub=90, vtype="S", name="burn"), model.addVars(2, ub=5, vtype="I", name="wind")
    model.addConstr(burn + 13 * wind.sum() == [100, 120])
    model.setObjective((gas + 0.4 * carbon) * burn + 700 * wind[0] + 900 * wind[1] + carbon)
    return model


def gurobi_optimum(**prices):
    model = gurobi_model(**prices)
    model.optimize()
    return model.ObjVal


def highs_model(gas=30, carbon=50):
    import highspy

    model = highspy.Highs()
    model.silent()
    burn, wind = model.addVariable(0, 90, name="burn"), model.addIntegral(0, 7, name="wind")
    model.addConstr(burn + 13 * wind >= 100)
    model.setObjective(5 - (gas + 0.4 * carbon) * burn - 700 * wind, highspy.ObjSense.kMaximize)
    return model


def highs_optimum(**prices):
    model = highs_model(**prices)
    model.run()
    return model.getObjectiveValue()


def written_model(gas=30, carbon=50):
    highs_model(gas, carbon).writeModel("plant.mps")
    return "plant.mps"


def linopy_model(gas=30, carbon=50):
    linopy, pd = pytest.importorskip("linopy"), pytest.importorskip("pandas")
    model, hours = linopy.Model(), pd.Index([7, 8, 9], name="hour")
    burn = model.add_variables(0, 90, coords=[hours], name="burn", mask=pd.Series([True, False, True], hours))
    wind = model.add_variables(0, 9, name="wind", integer=True)
    model.add_constraints(burn.to_linexpr().fillna(0) + 13 * wind >= pd.Series([100, 20, 60], hours), name="demand")
    model.add_objective((gas + 0.4 * carbon) * burn.sum() + 1500 * wind)
    return model


def linopy_optimum(**prices):
    model = linopy_model(**prices)
    model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0)
    return model.objective.value


def network(gas=30, carbon=50):
    n = pytest.importorskip("pypsa").Network()
    n.set_snapshots(range(3))
    n.add("Bus", "town")
    n.add("Load", "demand", bus="town", p_set=[100, 20, 60])
    n.add("Generator", "gas", bus="town", p_nom=100, marginal_cost=gas + 0.4 * carbon)
    wind = {"p_nom": 10, "p_nom_extendable": True, "p_max_pu": [0.5, 0.9, 0.2]}
    n.add("Generator", "wind", bus="town", capital_cost=40 + 0.1 * carbon, **wind)
    return n


def pypsa_model(gas=30, carbon=50):
    return network(gas, carbon).optimize.create_model()


def pypsa_optimum(**prices):
    n = network(**prices)
    n.optimize(output_flag=False)
    return n.objective


def total_cost(**prices):
    n = network(**prices)
    n.optimize(output_flag=False, include_objective_constant=True)
    assert n.objective_constant > 0
    return n.objective + n.objective_constant


def energy_system(gas=30, carbon=50):
    solph, pd = pytest.importorskip("oemof.solph"), pytest.importorskip("pandas")
    system = solph.EnergySystem(timeindex=pd.date_range("2030", periods=4, freq="h"), infer_last_interval=False)
    bus = solph.Bus(label="power")
    flows = {
        "gas": solph.Flow(variable_costs=gas + 0.4 * carbon),
        "wind": solph.Flow(maximum=[0.5, 0.9, 0.2], nominal_capacity=solph.Investment(ep_costs=40)),
        "sun": solph.Flow(maximum=[0.1, 0.2, 0.9], nominal_capacity=solph.Investment(ep_costs=45)),
    }
    system.add(bus, *(solph.components.Source(label=label, outputs={bus: flow}) for label, flow in flows.items()))
    system.add(solph.components.Sink(label="town", inputs={bus: solph.Flow(fix=[100, 20, 60], nominal_capacity=1)}))
    return system


def oemof_model(gas=30, carbon=50):
    return pytest.importorskip("oemof.solph").Model(energy_system(gas, carbon))


def oemof_optimum(**prices):
    model = oemof_model(**prices)
    del model.dual, model.rc  # they are None, which Pyomo's interface to HiGHS does not expect
    return optimum(model)


def kernel_model(gas=30, carbon=50):
    import pyomo.kernel as pmo

    m = pmo.block()
    m.plant, m.off = pmo.block(), pmo.block()
    m.plant.burn = pmo.variable_dict({("gas", hour): pmo.variable(lb=0, ub=90) for hour in (1, 2)})
    m.wind = pmo.variable_list([pmo.variable(domain=pmo.NonNegativeIntegers, ub=7)])
    m.held, m.demand = pmo.variable(value=3, fixed=True), pmo.parameter(100)
    burn, wind = m.plant.burn, m.wind[0]
    m.need = pmo.constraint_list([pmo.constraint(burn["gas", 1] + 13 * wind + m.held >= m.demand)])
    m.band = pmo.linear_constraint(variables=[burn["gas", 2], wind], coefficients=[1, 5], lb=20, ub=45)
    m.off.never = pmo.constraint(wind <= 0)
    m.off.deactivate()
    m.fuel = pmo.expression(sum(burn.values()))
    m.emitted = pmo.objective(0.4 * m.fuel)
    m.emitted.deactivate()
    m.profit = pmo.objective(9000 - (gas + 0.4 * carbon) * m.fuel - 700 * wind, sense=pmo.maximize)
    return m


def kernel_optimum(gas=30, carbon=50):
    plans = [(max(97 - 13 * wind, 0) + max(20 - 5 * wind, 0), wind) for wind in range(1, 8)]
    return max(9000 - (gas + 0.4 * carbon) * fuel - 700 * wind for fuel, wind in plans)


def cvxpy_model(gas=30, carbon=50):
    cp = pytest.importorskip("cvxpy")
    burn, wind = cp.Variable((2, 3), nonneg=True, name="burn"), cp.Variable(integer=True, bounds=[0, 7])
    demand, switch = cp.Parameter(3, value=[100, 20, 60]), cp.Variable(boolean=True)
    cost = (gas + 0.4 * carbon) * cp.sum(burn[0]) + 90 * cp.sum(burn[1]) + 1500 * wind + 9 * cp.abs(burn[0, 2] - 30)
    rows = [cp.sum(burn, axis=0) + 13 * wind >= demand, burn[1] <= 40 * switch, burn[1, 1] == 0]
    return cp.Problem(cp.Maximize(7 - cost - 300 * switch), rows)


def cvxpy_optimum(**prices):
    return cvxpy_model(**prices).solve(solver="HIGHS", mip_rel_gap=0)


WITHOUT_OWN_FILE = [
    pytest.param(written_model, highs_optimum, "burn", id="file"),
    pytest.param(cvxpy_model, cvxpy_optimum, "burn[0,2]", id="CVXPY"),
]
OBJECTS = [
    pytest.param(kernel_model, kernel_optimum, "plant.burn[('gas', 1)]", id="kernel"),
    pytest.param(pulp_model, pulp_optimum, "burn", id="PuLP"),
    pytest.param(gurobi_model, gurobi_optimum, "wind[1]", id="gurobipy"),
    pytest.param(highs_model, highs_optimum, "burn", id="highspy"),
    pytest.param(linopy_model, linopy_optimum, "burn[9]", id="linopy"),
    pytest.param(pypsa_model, pypsa_optimum, "Generator-p[0,gas]", id="PyPSA", marks=pytest.mark.slow),
    pytest.param(network, total_cost, "Generator-p[0,gas]", id="Network", marks=pytest.mark.slow),
    pytest.param(oemof_model, oemof_optimum, "flow[gas,power,0]", id="oemof"),
    pytest.param(energy_system, oemof_optimum, "flow[gas,power,0]", id="EnergySystem"),
]


@pytest.mark.parametrize(("build", "direct", "variable"), OBJECTS)
def test_own_file_has_the_optimum_and_our_names(build, direct, variable, tmp_path):
    model = build()
    file = libraries.write_own_file(model, tmp_path)
    highs = file.read()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(direct())
    names = set(file.our_names(highs)) - {None}
    assert variable in names
    assert names <= set(libraries.source_of(model, "", Place(), Place()).compile([])[0].column_names)


@pytest.mark.parametrize(("build", "direct", "variable"), [*OBJECTS, *WITHOUT_OWN_FILE])
@pytest.mark.slow_but_one_in(3)
def test_library(build, direct, variable, assert_agrees):
    build()  # skips if the library is absent
    result = assert_agrees(paramip.Problem.from_builder(build, bounds=BOUNDS), direct, BOUNDS, random.Random(1))
    assert any(variable in solution.x for solution in result.solutions)


def test_what_is_not_linear_is_refused():
    def with_a_maximum(gas, carbon):
        model = gurobi_model(gas, carbon)
        model.addGenConstrMax(model.addVar(), [model.addVar()], 3)
        return model

    def quadratic(gas, carbon):
        model = linopy_model(gas, carbon)
        model.add_objective(model.variables["wind"] ** 2, overwrite=True)
        return model

    gurobi_model(), linopy_model()
    for build, expected in ((with_a_maximum, "general constraints"), (quadratic, "quadratic terms")):
        with pytest.raises(paramip.InputError, match=expected):
            paramip.Problem.from_builder(build, bounds=BOUNDS)


def test_no_library_is_imported_unasked(write):
    code = """
    import sys, paramip, highspy
    def build(price):
        model = highspy.Highs()
        model.addVariable(0, 1, price)
        return model
    paramip.Problem.from_builder(build, bounds={"price": (-1, 1)})
    assert not {"pulp", "linopy", "gurobipy", "pypsa", "xarray", "oemof", "mip", "cvxpy", "ortools"} & set(sys.modules)
    """
    subprocess.run([sys.executable, write("use.py", code)], check=True)


def test_objectives_that_would_be_misread_are_pointed_out():
    import highspy

    def with_highs(price):
        model, objective = highspy.Highs(), highspy.HighsLinearObjective()
        model.addVariable(0, 1, price)
        objective.weight, objective.coefficients = 1, [-price]
        model.addLinearObjective(objective)
        return model

    with pytest.raises(paramip.InputError, match="addLinearObjective"):
        paramip.Problem.from_builder(with_highs, bounds={"price": (1, 2)})


def test_gurobi_models_that_are_freed_or_weighted():
    gurobipy = pytest.importorskip("gurobipy")
    try:
        model = gurobipy.Model()
    except gurobipy.GurobiError as error:
        pytest.skip(str(error))
    model.setObjectiveN(model.addVar(ub=1) + 0, 0, weight=-1)
    model.setObjectiveN(model.addVar(ub=1) + 0, 1)
    with pytest.warns(paramip.ParamipWarning, match="'objective1' is negative"):
        paramip.Problem.from_builder(lambda: model, weights=True)
    model.dispose()
    with pytest.raises(paramip.InputError, match="outside `with`"):
        paramip.Problem.from_builder(lambda: model, weights=True)


def test_kernel_parts_are_found_by_name_and_take_a_plan():
    model = kernel_model()
    terms = {"fuel": "sum(plant.burn[gas,*])", "rest": "emitted - 0.4*fuel + 700*wind[0]"}
    problem = paramip.Problem.from_pyomo(model, terms, sense="min", bounds={"price": (0, 100)})
    result = paramip.solve(problem, jobs=1)
    assert result.best_at({"price": 100}).value == pytest.approx(9000 - kernel_optimum(100, 0))
    result.best_at({"price": 100}).load_into(model)
    assert (model.wind[0].value, model.plant.burn["gas", 1].value) == (7, pytest.approx(6))


def test_kernel_parameters_are_read_at_their_present_values():
    from paramip.readers.libraries.kernel_model import parameters

    model = kernel_model()
    parameters(model)["demand"].value = 70
    assert libraries.source_of(model, "", Place(), Place()).builder.row_lower[0] == 70 - 3


def test_cvxpy_members_have_their_own_values():
    model = cvxpy_model(10, 0)
    model.solve(solver="HIGHS", mip_rel_gap=0)
    result = paramip.solve(paramip.Problem.from_builder(cvxpy_model, bounds=BOUNDS), jobs=1)
    x, burn = result.best_at({"gas": 10, "carbon": 0}).x, model.var_dict["burn"].value
    assert [x.get(f"burn[{i},{j}]", 0) for i in range(2) for j in range(3)] == pytest.approx(burn.ravel().tolist())


@pytest.mark.slow
def test_a_network_keeps_constraints_that_were_added_to_its_model():
    solved, changed = network(), network()
    solved.optimize(output_flag=False, include_objective_constant=True)
    assert libraries.source_of(solved, "", Place(), Place()).declared()[0].handle.constant == 0
    model = changed.optimize.create_model()
    model.add_constraints(model["Generator-p"].sum() <= 500)
    with pytest.raises(paramip.InputError, match=r"return network\.model"):
        libraries.source_of(changed, "", Place(), Place())
    assert changed.model is model


def test_pyomo_writes_the_objective_that_is_asked_for(tmp_path):
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x, m.held, m.off = pyo.Var([1, 2], bounds=(0, 4)), pyo.Var(initialize=3), pyo.Block()
    m.held.fix()
    m.band = pyo.Constraint(expr=(4, m.x[1] + m.x[2] + m.held, 9))
    m.off.cost = pyo.Objective(expr=m.x[1])
    m.off.deactivate()
    m.other = pyo.Objective(expr=m.x[1] + 2 * m.x[2] + 10, sense=pyo.maximize)
    m.other.deactivate()
    m.cost = pyo.Objective(expr=m.x[1] + 2 * m.x[2] + m.held)
    for name, value in ((None, 4), ("other", 20), ("cost", 4)):
        file = libraries.write_own_file(m, tmp_path, name)
        highs = file.read()
        highs.run()
        assert highs.getObjectiveValue() == value
        assert set(file.our_names(highs)) - {None} == {"x[1]", "x[2]"}
        assert (m.cost.active, m.other.active) == (True, False)
    m.square = pyo.Constraint(expr=m.x[1] ** 2 <= 3)
    assert libraries.write_own_file(m, tmp_path) is None
    m.square.deactivate()
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    assert libraries.write_own_file(m, tmp_path) is None
