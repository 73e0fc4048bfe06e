"""SciPy, PySCIPOpt, docplex, optlang, cobra, MathOpt and CP-SAT, against their own solves and brute force."""

import importlib.util
import re
import subprocess
import sys
from types import ModuleType

import pytest

import paramip
from paramip.errors import Place
from paramip.readers import libraries
from paramip.readers.libraries import docplex_model, scip_model
from tests.support.paths import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
OWN_PROCESS = re.compile("ortools|optlang|cobra")  # these clash with other libraries, or import one that does
NEEDS = {"docplex": ["cplex"]}
slow = pytest.mark.slow


@pytest.fixture
def command(run, shell, write):
    """Writes the script, and gives what `solve` says of it."""

    def command(code, *arguments, exit=0):
        for name in re.findall(r"(?m)^(?:import|from) (\w+)", code):
            if not all(map(importlib.util.find_spec, [name, *NEEDS.get(name, ())])):
                pytest.skip(f"{name} is not installed")
        arguments = ("solve", write("m.py", code), "-o", "out.json", *arguments)
        if not OWN_PROCESS.search(code):
            return run(*arguments, exit=exit).output
        done = shell(*arguments)
        assert done.returncode == exit, done.stderr
        return done.stdout + done.stderr

    return command


# Each script buys 100 units: by burning up to 90 at PRICE, or in up to 7 whole lots of 13 at 700.
SCIPY = "import numpy as np, scipy.optimize as so, scipy.sparse as sp\nPRICE = 30\n"
SCIP = """import pyscipopt
PRICE = 30
m = pyscipopt.Model()
m.hideOutput()
burn, lots = m.addVar("burn", ub=90), m.addVar("lots", "I", ub=7)
m.addCons(burn + 13 * lots >= 100)
m.setObjective(PRICE * burn + 700 * lots)
"""
DOCPLEX = """from docplex.mp.model import Model
PRICE = 30
m = Model()
burn, lots = m.continuous_var(ub=90, name="burn"), m.integer_var(ub=7)
m.add(burn + 13 * lots >= 100)
m.minimize(PRICE * burn + 700 * lots)
"""
OPTLANG = """from optlang.{}_interface import Constraint, Model, Objective, Variable
PRICE = 30
m, burn, lots = Model(), Variable("burn", lb=0, ub=90), Variable("lots", lb=0, ub=7, type="integer")
m.add(Constraint(burn + 13 * lots, lb=100, ub=500))
m.objective = Objective(PRICE * burn + 700 * lots + 5, direction="min")
"""
MATHOPT = """from ortools.math_opt.python import mathopt
PRICE = 30
m, SCIP = mathopt.Model(), mathopt.SolverType.GSCIP
burn, lots = m.add_variable(lb=0, ub=90), m.add_integer_variable(lb=0, ub=7)
m.add_linear_constraint(burn + 13 * lots >= 100)
m.minimize(PRICE * burn + 700 * lots)
"""
CP_SAT = """from ortools.sat.python import cp_model
PRICE = 30
m, solver = cp_model.CpModel(), cp_model.CpSolver()
burn, lots = m.new_int_var(0, 90, "burn"), m.new_int_var(0, 7, "lots")
m.add(burn + 13 * lots >= 100)
m.minimize(PRICE * burn + 700 * lots)
"""


def cheapest(price, least_burn=0, most_lots=7, fee=0):
    burns = {lots: max(100 - 13 * lots, least_burn) for lots in range(1, most_lots + 1)}
    return fee + min(price * burn + 700 * lots for lots, burn in burns.items())


def cases(table):
    """A case that needs a process of its own is slow."""
    return [
        pytest.param(*case, id=name, marks=[slow] * bool(OWN_PROCESS.search(case[0]))) for name, case in table.items()
    ]


TAKEN = {
    "linprog": (
        SCIPY + "so.linprog([PRICE, 700], [[-1, -13]], -100, bounds=[(None, 90), (0, 7)], integrality=[0, 1])",
        {},
    ),
    "linprog, sparse and semi-continuous": (
        SCIPY + "A = sp.coo_array(([1, 6, 7, -1], ([0, 0, 0, 0], [0, 1, 1, 2])))\n"
        "so.linprog([PRICE, 700, 0], A_eq=A, b_eq=[100], bounds=[(20, 90), (0, 7), (0, None)], integrality=[2, 1, 0])",
        {"least_burn": 20},
    ),
    "milp, whose arguments change afterwards": (
        SCIPY + "c, A = np.array([PRICE, 700.0]), sp.csc_array([[1.0, 13.0]])\n"
        "so.milp(c, integrality=1, bounds=(0, [90, 7]), constraints=(A, 100, np.inf), options={'mip_rel_gap': 0.2})\n"
        "c[1] = A.data[0] = 0\n"
        "import scipy.stats\nscipy.stats.wasserstein_distance_nd([[0, 1], [2, 2]], [[1, 1], [3, 5]])",
        {},
    ),
    "PySCIPOpt, freed": (SCIP + "m.addObjoffset(5)\nm.optimize()\nm.freeProb()", {"fee": 5}),
    "PySCIPOpt, unsolved": (SCIP + "m.addConsCoeff(m.addCons(lots <= 8), lots, 1)", {"most_lots": 4}),
    "docplex, with a pool": (
        DOCPLEX + "m.add_lazy_constraints([2 * lots + 1 <= lots + 6])\nburn.lb = 40\nm.solve()\nm.end()",
        {"least_burn": 40, "most_lots": 5},
    ),
    "docplex, changed in CPLEX": (
        DOCPLEX + "m.add_range(1, lots + 1, 6)\nm.get_cplex().objective.set_offset(5)\nm.solve()",
        {"most_lots": 5, "fee": 5},
    ),
    "optlang on GLPK": (OPTLANG.format("glpk") + "m.optimize()", {"fee": 5}),
    "optlang on Gurobi": ("import gurobipy\n" + OPTLANG.format("gurobi") + "m.optimize()", {"fee": 5}),
    "optlang on CPLEX": ("import cplex\n" + OPTLANG.format("cplex") + "m.optimize()", {"fee": 5}),
    "MathOpt": (MATHOPT + "mathopt.IncrementalSolver(m, SCIP).solve()", {}),
}


@pytest.mark.parametrize("code, changes", cases(TAKEN))
def test_script_is_taken(code, changes, command):
    said = command(code, "--vary", "PRICE=10:80")
    assert ("agrees with the script's own solve" in said) == bool(re.search(r"(linprog|milp|optimize|solve)\(", code))
    for price in (10, 50, 60, 80):
        assert paramip.Result.load("out.json").best_at([price]).value == pytest.approx(cheapest(price, **changes))


@slow
def test_method_of_linprog_that_ignores_integers(command):
    call = "so.linprog([PRICE, 700], [[-1, -13]], [-100], bounds=(0, 90), integrality=1, method='highs-ds')"
    command(SCIPY + call, "--vary", "PRICE=10:80")
    assert paramip.Result.load("out.json").best_at([80]).value == pytest.approx(700 * 100 / 13)


HANDLER = """
class Few(pyscipopt.Conshdlr):
    def conscheck(self, *_): return {"result": pyscipopt.SCIP_RESULT.FEASIBLE}
    consenfolp = consenfops = conscheck
    def conslock(self, *_): pass
few = Few()
m.includeConshdlr(few, "few", "")
m.addPyCons(m.createCons(few, "own"))
"""
CALLBACK = """
from cplex.callbacks import LazyConstraintCallback
class Few(LazyConstraintCallback):
    def __call__(self): pass
m.register_callback(Few)
"""
LAZY, ROLLING = "a callback adds constraints", "as a rolling horizon does"
REFUSED = {
    "a side too few": (SCIPY + "so.linprog([PRICE, 1], [[-1, 0], [0, -1]], [-1])", "cannot be read"),
    "an option of HiGHS": (SCIPY + "so.milp([PRICE], options={'infinite_bound': 1e15})", "infinite_bound"),
    "a constraint handler": (SCIP + HANDLER + "m.optimize()", "this solve allows lazy constraints"),
    "a handler and no solve": (SCIP + HANDLER, LAZY),
    "an event handler": (SCIP + "m.attachEventHandlerCallback(print, [])\nm.optimize()", LAZY),
    "a callback of CPLEX": (DOCPLEX + CALLBACK + "m.solve()", "this solve allows lazy constraints"),
    "a callback of MathOpt": (
        MATHOPT + "asked = mathopt.CallbackRegistration({mathopt.Event.MIP_SOLUTION}, add_lazy_constraints=True)\n"
        "mathopt.solve(m, SCIP, callback_reg=asked, cb=lambda _: mathopt.CallbackResult())",
        LAZY,
    ),
    "hints that fix": (
        CP_SAT + "m.add_hint(lots, 1)\nsolver.parameters.fix_variables_to_their_hinted_value = True\nsolver.solve(m)",
        "hinted_value",
    ),
}
# The first lines of a script, and a round of it that gives the next one's stock.
ROUNDS = {
    "SciPy": (SCIPY, "so.linprog([PRICE], bounds=(stock + 1, 90)).x[0]"),
    "PySCIPOpt": (SCIP, "(m.freeTransform(), m.chgVarLb(lots, stock + 1), m.optimize(), m.getBestSol()[lots])[-1]"),
    "docplex": (DOCPLEX, "(lots.set_lb(stock + 1), m.solve(), lots.solution_value)[-1]"),
    "optlang": (OPTLANG.format("glpk"), "(lots.set_bounds(round(stock) + 1, 7), m.optimize(), lots.primal)[-1]"),
    "MathOpt": (
        MATHOPT,
        "(setattr(lots, 'lower_bound', stock + 1), mathopt.solve(m, SCIP).variable_values()[lots])[-1]",
    ),
    "CP-SAT": (CP_SAT, "((c := m.clone()).add(lots > stock), solver.Solve(c), solver.Value(lots))[-1]"),
}
for name, (start, step) in ROUNDS.items():
    REFUSED[f"rounds of {name}"] = (f"{start}stock = 0\nfor day in range(3):\n    stock = {step}", ROLLING)


@pytest.mark.parametrize("code, words", cases(REFUSED))
@pytest.mark.slow_but_one_in(2)
def test_script_is_refused(code, words, command):
    assert words in command(code, "--vary", "PRICE=10:80", exit=2)


NOT_UNDERSTOOD = [
    (scip_model, "m.addCons(burn * lots <= 9)", "nonlinear"),
    (scip_model, "m.addConsSOS1([burn, lots])", "SOS1"),
    (scip_model, "m.addCons(burn <= 50, check=False)", "unchecked"),
    (scip_model, "m.addCons(burn <= 50, modifiable=True)", "modifiable"),
    (scip_model, "m.setObjlimit(4000)", "limit on its objective"),
    (scip_model, "m.includePricer(pyscipopt.Pricer(), 'more', '')", LAZY),
    (docplex_model, "m.add(burn * burn <= 900)", "quadratic"),
    (docplex_model, "m.add(m.abs(burn - 5) <= 50)", "SOS|indicator"),
    (docplex_model, "m.add(lots != 3)", "indicator|logical"),
    (docplex_model, "m.add((lots >= 3) + (lots <= 1) >= 1)", "indicator|logical"),
    (docplex_model, "m.add(m.piecewise(0, [(0, 0)], 2)(burn) <= 100)", "piecewise"),
    (docplex_model, "m.add_user_cut_constraint(lots <= 3)", "user cuts"),
    (docplex_model, "m.get_cplex().set_callback(type('F', (), {'invoke': print})(), 32)", LAZY),
]


@pytest.mark.parametrize("module, line, words", NOT_UNDERSTOOD, ids=[case[1] for case in NOT_UNDERSTOOD])
def test_outline_of_what_is_not_understood(module, line, words):
    for package in ["pyscipopt"] if module is scip_model else ["docplex", "cplex"]:
        pytest.importorskip(package)
    exec((SCIP if module is scip_model else DOCPLEX) + line, names := {})
    with pytest.raises(paramip.InputError, match=words):
        module.read(names["m"], Place())
    outline = module.outline(names["m"], Place())
    costs = outline.objectives["objective"].coefficients
    assert (costs[0], costs[1], outline.columns.upper[:2].tolist(), outline.rows.names) == (30, 700, [90, 7], [])


def test_solve_of_scip_does_not_change_what_is_read():
    pytest.importorskip("pyscipopt")
    more = "a, b = m.addVar(vtype='B'), m.addVar(vtype='B')\nm.addConsKnapsack([a, b], [2, 3], 4)\n"
    exec(SCIP + more + "m.setObjective(9 + a + b - burn - 20 * lots, 'maximize')", names := {})
    model = names["m"]
    before = scip_model.read(model, Place())
    model.optimize()
    assert repr(scip_model.read(model, Place())) == repr(before)
    assert (model.getStatus(), before.sense, before.columns.names[:2]) == ("optimal", "max", ["burn", "lots"])


@pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="OR-Tools is not installed")
def test_cp_sat_and_mathopt():
    subprocess.run([sys.executable, ROOT / "tests/data/with_ortools.py"], check=True)


COBRA = """import importlib.resources
import cobra
GLUCOSE = 10
OXYGEN = 15
model = cobra.io.read_sbml_model(str(importlib.resources.files("cobra") / "data/textbook.xml.gz"))
model.solver = "glpk"
model.reactions.EX_glc__D_e.lower_bound = -GLUCOSE
with model:
    model.reactions.EX_o2_e.lower_bound = -OXYGEN
    model.reactions.PGI.knock_out()
    growth = model.optimize().objective_value
model.summary()
"""


@slow
def test_cobra(command):
    command(COBRA, "--vary", "GLUCOSE=5:20", "--vary", "OXYGEN=5:30")
    for glucose, oxygen in ((6, 28), (19, 7)):
        code = COBRA.replace("= 10", f"= {glucose}").replace("= 15", f"= {oxygen}") + "print(growth)"
        growth = float(subprocess.check_output([sys.executable, "-c", code], text=True).split()[-1])
        choice = paramip.Result.load("out.json").best_at({"GLUCOSE": glucose, "OXYGEN": oxygen})
        assert choice.value == pytest.approx(growth)


@pytest.mark.parametrize(
    "imported, named",
    [("", ""), ("xpress", "xpress"), ("cvxopt picos", "picos"), ("pulp xpress", ""), ("pulp gekko", "gekko")],
)
def test_unknown_library_is_named(imported, named, monkeypatch):
    modules = {name: ModuleType(name) for name in imported.split()}
    monkeypatch.setattr(libraries, "sys", type("Sys", (), {"modules": modules}))
    advice = libraries.unknown_library_advice()
    assert f"models of {named};" in advice if named else not advice
