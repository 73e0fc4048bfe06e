"""What a reader does not know is refused, and no plain linear model is, however odd."""

import math
import random

import highspy
import pytest

import paramip
from paramip.errors import Place
from paramip.readers import libraries
from paramip.readers.libraries import gurobi_model, highs_model

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
INF = math.inf


def read(model):
    source = libraries.source_of(model, "build()", Place(), Place())
    if source.unread:
        raise source.unread
    return source.builder.build([(part.name, part.handle, Place()) for part in source.declared()])


def new_gurobi():
    gp = pytest.importorskip("gurobipy")
    try:
        return gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    except gp.GurobiError as error:
        pytest.skip(str(error))


def odd_model(seed):
    """Columns as (name, lower, upper, kind, cost), and rows as (terms, relation, side)."""
    draw = random.Random(seed)
    bounds = [(0, INF), (-INF, INF), (-INF, -2), (0, -2), (1, 1), (0, 0), (0, 1), (0.5, 7.5), (-1 / 3, 1e25), (2, INF)]
    numbers = [0, 1, -1, 1 / 3, 1e-5 / 7, -1e12 / 7, 2.5]
    names = ["x", "x", "inflow", "e1", "RHS", "a b", "größe", "y", "BND", "obj"]
    columns = [(name, *draw.choice(bounds), draw.choice("CCIB"), draw.choice(numbers)) for name in names]
    rows = [
        ({at: draw.choice(numbers) for at in draw.sample(range(8), draw.randint(0, 4))}, relation, draw.choice(numbers))
        for relation in draw.choices("<>=", k=draw.randint(0, 5))
    ]
    return columns, rows, draw.choice([1, -1]), draw.choice(numbers)


def compared(left, relation, side):
    return left <= side if relation == "<" else left >= side if relation == ">" else left == side


def finite(bound):
    return bound if math.isfinite(bound) else None


def in_gurobi(columns, rows, sense, constant):
    import gurobipy as gp

    model = new_gurobi()
    x = [model.addVar(lower, upper, cost, kind, name) for name, lower, upper, kind, cost in columns]
    model.addVar(2, 9, 1, "S"), model.addVar(2, 9, 1, "N"), model.addVar(0, 9, 1, "S")
    for at, (terms, relation, side) in enumerate(rows):
        model.addLConstr(gp.LinExpr([(c, x[j]) for j, c in terms.items()]), relation, side, "row").Lazy = at % 2
    model.addLConstr(x[0] <= INF)
    model.ModelSense, model.ObjCon = sense, constant
    return model


def in_highs(columns, rows, sense, constant):
    model = highspy.Highs()
    model.silent()
    for at, (name, lower, upper, kind, cost) in enumerate([*columns, ("semi", 2, 9, "S", 1), ("", 2, 9, "N", 0)]):
        model.addCol(cost, lower, upper, 0, [], [])
        model.changeColIntegrality(at, highspy.HighsVarType({"C": 0, "S": 2, "N": 3}.get(kind, 1)))
        model.passColName(at, name)
    for terms, relation, side in [({0: 1}, "<", INF), *rows]:
        lower, upper = -INF if relation == "<" else side, INF if relation == ">" else side
        model.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
    model.addRow(1e-3 / 7, 1e9 / 7, 1, [0], [1])
    model.addRow(-1e9 / 7, 1e-3 / 7, 1, [1], [1])
    model.changeObjectiveSense(highspy.ObjSense(sense))
    model.changeObjectiveOffset(constant)
    return model


def in_pulp(columns, rows, sense, constant):
    pulp = pytest.importorskip("pulp")
    problem, kinds = pulp.LpProblem("odd", sense), {"C": "Continuous", "I": "Integer", "B": "Binary"}
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    x = [variable(name, finite(low), finite(max(low, high)), kinds[kind]) for name, low, high, kind, _ in columns]
    problem += pulp.lpSum(cost * v for v, (*_, cost) in zip(x, columns)) + constant
    for terms, relation, side in rows:
        problem += compared(pulp.lpSum(c * x[j] for j, c in terms.items()), relation, side)
    return problem


def in_linopy(columns, rows, sense, constant):
    model, x = pytest.importorskip("linopy").Model(), []
    for at, (name, lower, upper, kind, _) in enumerate(columns):
        keywords = {"binary": True} if kind == "B" else {"lower": lower, "upper": upper, "integer": kind == "I"}
        x.append(model.add_variables(name=f"{name}{at}", **keywords))
    x[1].scaling = 8
    semi = model.add_variables(2, 9, name="semi", semi_continuous=True)
    for terms, relation, side in [({0: 1}, "<", INF), *rows]:
        if terms:
            model.add_constraints(compared(sum(c * x[j] for j, c in terms.items()), relation, side))
    cost = semi + sum(cost * v for v, (*_, cost) in zip(x, columns))
    model.add_objective(cost, sense="min" if sense == 1 else "max")
    return model


@pytest.mark.filterwarnings("ignore::paramip.ParamipWarning", "ignore::UserWarning")
@pytest.mark.parametrize(("written", "seeds"), [(in_gurobi, 40), (in_highs, 40), (in_pulp, 40), (in_linopy, 4)])
@pytest.mark.slow_but_one_in(4)
def test_odd_models_pass_the_cross_check_and_are_left_as_they_were(written, seeds):
    for seed in range(seeds):
        model = written(*odd_model(seed))
        first, second = read(model), read(model)
        assert list(first.identity()) == list(second.identity())
        assert first.row_names == second.row_names


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("m.addConstr(gp.nlfunc.sqrt(x) <= 3)", "nonlinear constraints"),
        ("m.setObjective(x + gp.nlfunc.sqrt(x))", "a nonlinear objective"),
        ("m.setObjective(x * y)", "quadratic terms"),
        ("m.addConstr(x * y <= 1)", "quadratic terms"),
        ("m.addSOS(1, [x, y])", "SOS constraints"),
        ("m.addConstr((y == 1) >> (x <= 1))", "indicator constraints"),
        ("m.setPWLObj(x, [0, 1, 2], [0, 2, 1])", "piecewise-linear"),
        ("m.NumScenarios = 2", "scenario"),
        ("m.Params.LazyConstraints = 1", "callback"),
    ],
)
def test_gurobi_features_are_refused(change, expected):
    m = new_gurobi()
    exec(change, {"gp": __import__("gurobipy"), "m": m, "x": m.addVar(ub=5), "y": m.addVar(vtype="B")})
    with pytest.raises(paramip.InputError, match=expected):
        read(m)


def test_features_of_other_libraries_are_refused():
    def with_hessian():
        model = in_highs(*odd_model(0))
        model.passHessian(12, 1, 1, [0] + [1] * 11, [0], [1.0])
        return model

    def with_linopy_sos():
        model = pytest.importorskip("linopy").Model()
        x = model.add_variables(0, 1, coords=[pytest.importorskip("pandas").Index([1, 2], name="i")], name="x")
        model.add_sos_constraints(x, sos_type=1, sos_dim="i")
        model.add_objective(x.sum())
        return model

    def with_cone():
        cp = pytest.importorskip("cvxpy")
        return cp.Problem(cp.Minimize(cp.norm(cp.Variable(2) - 1)))

    def with_kernel_sos():
        import pyomo.kernel as pmo

        model = pmo.block()
        model.x = pmo.variable_list(pmo.variable() for _ in range(2))
        model.one = pmo.sos1(model.x)
        return model

    for build, expected in (
        (with_hessian, "quadratic terms"),
        (with_kernel_sos, "the sos 'one'"),
        (with_linopy_sos, "SOS constraints"),
        (with_cone, "cannot make a linear program"),
    ):
        with pytest.raises(paramip.InputError, match=expected):
            read(build())


def test_a_section_of_a_later_release_is_refused(monkeypatch):
    def write(model, folder, objective, today=highs_model.write):
        file = today(model, folder, objective)
        file.path.write_text(file.path.read_text().replace("ENDATA", "COMPLEMENTS\n    c0 c1\nENDATA"))
        return file

    monkeypatch.setattr(highs_model, "write", write)
    with pytest.raises(paramip.InputError, match="a section 'COMPLEMENTS'"):
        read(in_highs(*odd_model(0)))


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ("arrays.entries.value[0] *= 1 + 1e-9", "coefficient of 'x' in 'need'"),
        ("arrays.entries.value[:] = 0", "number of constraints"),
        ("arrays.rows.lower[0] += 1", "right-hand side of 'need'"),
        ("arrays.columns.upper[1] = 8", "bounds or type of 'y'"),
        ("arrays.columns.integer[1] = False", "bounds or type of 'y'"),
        ("arrays.objectives['objective'].coefficients.pop(1)", "cost of 'y'"),
        ("arrays.objectives['objective'].constant = 0", "constant"),
        ("arrays.sense = 'max'", "sense"),
    ],
)
def test_a_fault_of_the_reader_is_found(fault, expected, monkeypatch):
    def faulty(model, place, today=gurobi_model.read):
        arrays = today(model, place)
        exec(fault, {"arrays": arrays})
        return arrays

    model = new_gurobi()
    x, y = model.addVar(name="x"), model.addVar(ub=7, vtype="I", name="y")
    model.addConstr(x + 13 * y >= 100, "need")
    model.setObjective(30 * x + 700 * y + 5)
    read(model)
    monkeypatch.setattr(gurobi_model, "read", faulty)
    with pytest.raises(paramip.InputError, match=expected):
        read(model)
