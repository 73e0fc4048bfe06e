"""What the releases (commits 634952c, 418abc4 and 4af2af9) made public. These lists may grow, and never shrink.

Only the public API and the command line are used here, so that moving the code cannot move these tests with it.
"""

import csv
import inspect
import json
import logging
import shutil
from pathlib import Path

import pandas as pd
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from pytest import approx

import paramip
from tests.support.models import FREIGHT
from tests.support.paths import ROOT

SOLVING = (
    "--eps --abs-eps --mip-gap --smallest --no-smallest --best-of --decide --time-limit --max-solutions "
    "--allow-unbounded --no-allow-unbounded --keep-redundant --no-keep-redundant -j --jobs --scheduler --solver "
    "--solver-option --config -q --quiet -v --verbose --pareto --no-pareto"
)
COMMANDS = {
    "solve": ("model", f"-o --output --resume --vary --build --data {SOLVING}"),
    "inspect": ("model", "--match --build --data"),
    "show": ("result", "--csv"),
    "query": ("result", "--at --points --json"),
    "verify": ("model result", "--solver"),
    "plot": ("result", "-o --output --fix --range --color --colour --stack"),
    "batch": ("paths", f"--check --update -o --out --skip-done --junit {SOLVING}"),
    "init": ("folder", ""),
    "completion": ("shell", ""),
}
EXIT_CODES = {
    "ParamipError": 1,
    "CheckFailed": 1,
    "InputError": 2,
    "InfeasibleError": 3,
    "UnboundedError": 4,
    "NegativeOptimumError": 5,
    "SolverError": 7,
}
POSITIONAL = [
    (paramip.load, "path"),
    (paramip.solve, "problem"),
    (paramip.verify, "problem result"),
    (paramip.Problem.from_pyomo, "model objective"),
    (paramip.Problem.from_builder, "function objective"),
    (paramip.Problem.from_oracle, "oracle objective"),
    (paramip.Result.best_at, "self parameter"),
    (paramip.Result.save, "self path"),
    (paramip.Result.load, "path"),
    (paramip.Result.to_dict, "self"),
    (paramip.Result.to_frame, "self"),
    (paramip.Result.plot, "self ax"),
    (paramip.Choice.load_into, "self model"),
    (paramip.Solution.load_into, "self model"),
]
MODES = {"truck": [5, 1], "rail": [2, 7], "barge": [1, 12]}  # litres and fixed cost, as in FREIGHT
KINDS = ("prices", "caps", "decision")  # the stems of the files in tests/data/released


@pytest.fixture
def released():
    """Copies the models, results and baselines of tests/data/released into the working folder."""
    shutil.copytree(ROOT / "tests/data/released", ".", dirs_exist_ok=True)


@pytest.fixture(params=["stored", "solved today"])
def result_of(request, released):
    """The result of a released model, once from its stored file and once from a new solve."""
    if request.param == "stored":
        return lambda kind: paramip.Result.load(f"{kind}.result.json")
    return lambda kind: paramip.solve(paramip.load(f"{kind}.yaml"))


def read(name):
    return json.loads(Path(name).read_text("utf-8"))


def freight_model(fuel=1.0, closed=()):
    model = pyo.ConcreteModel()
    model.use = pyo.Var(list(MODES), domain=pyo.Binary)
    model.price = pyo.Param(initialize=fuel, mutable=True)
    model.one = pyo.Constraint(expr=sum(model.use[mode] for mode in MODES if mode not in closed) == 1)
    model.litres = pyo.Expression(expr=sum(MODES[mode][0] * model.use[mode] for mode in MODES))
    model.other = pyo.Expression(expr=sum(MODES[mode][1] * model.use[mode] for mode in MODES))
    model.cost = pyo.Objective(expr=model.price * model.litres + model.other)
    return model


def freight_oracle(weights):
    mode = min(MODES, key=lambda mode: weights[0] * MODES[mode][0] + weights[1] * MODES[mode][1])
    return {mode: 1}, MODES[mode]


CONSTRUCTORS = {
    "from_pyomo": lambda **keywords: paramip.Problem.from_pyomo(model=freight_model(), **keywords),
    "from_builder": lambda **keywords: paramip.Problem.from_builder(function=freight_model, **keywords),
    "from_oracle": lambda **keywords: paramip.Problem.from_oracle(oracle=freight_oracle, alpha=1, **keywords),
}


def modes_in(result):
    return [mode for mode, f in MODES.items() if f in [solution.f[:2] for solution in result.solutions]]


def test_names():
    released = {"Choice", "ParamipWarning", "Problem", "Result", "Solution", "__version__", "load", "solve", "verify"}
    released |= {"Decision", "Verification"}
    assert released | set(EXIT_CODES) <= {name for name in paramip.__all__ if getattr(paramip, name)}


def test_errors_keep_their_exit_codes():
    assert {name: getattr(paramip, name).exit_code for name in EXIT_CODES} == EXIT_CODES
    assert all(issubclass(getattr(paramip, name), paramip.ParamipError) for name in EXIT_CODES)


@pytest.mark.parametrize(("function", "names"), POSITIONAL, ids=[call[0].__qualname__ for call in POSITIONAL])
def test_positional_arguments(function, names):
    signature, names = inspect.signature(function), names.split()
    assert list(signature.parameters)[: len(names)] == names
    signature.bind(*names, **{name: None for name in ("sense", "alpha") if name in signature.parameters})


@pytest.mark.parametrize("constructor", CONSTRUCTORS)
@pytest.mark.parametrize(
    ("keywords", "names", "modes"),
    [
        ({"parameters": {"bounds": {"p": [0, 3]}}}, ["p"], ["truck", "rail"]),
        ({"bounds": {"p": (3, None)}}, ["p"], ["rail", "barge"]),
        ({"Q": [[1]], "d": [6]}, ["lambda1"], ["barge"]),
        ({"names": ["p"], "constraints": ["p >= 3", "p <= 4"]}, ["p"], ["rail"]),
        ({"weights": True}, ["lambda1", "lambda2"], ["truck", "rail", "barge"]),
        ({"cone": [[1, 0], [-1, 3]]}, ["lambda1", "lambda2"], ["truck", "rail"]),  # 0 ≤ lambda1 ≤ 3 lambda2
    ],
    ids=lambda value: "-".join(value),
)
def test_each_keyword_for_the_parameters_takes_effect(constructor, keywords, names, modes):
    report = {"quantities": {"co2": "3*litres"}}
    problem = CONSTRUCTORS[constructor](objective=["litres", "other"], sense="min", report=report, **keywords)
    result = paramip.solve(problem)
    assert (result.parameter_names, modes_in(result)) == (names, modes)
    assert [plan.quantities for plan in result.solutions] == [{"co2": 3 * plan.f[0]} for plan in result.solutions]


@pytest.mark.parametrize("constructor", CONSTRUCTORS)
def test_unknown_keyword_of_a_problem_is_refused(constructor):
    with pytest.raises(paramip.InputError, match="nonesuch"):
        CONSTRUCTORS[constructor](objective=["litres", "other"], sense="min", bounds={"p": (0, 3)}, nonesuch=1)


def test_params_and_args():
    diesel = {"bounds": {"diesel": (0, 10)}, "params": {"price": "diesel"}}
    assert modes_in(paramip.solve(paramip.Problem.from_pyomo(freight_model(), **diesel))) == list(MODES)
    problem = paramip.Problem.from_builder(freight_model, args={"closed": ["rail"]}, **diesel)
    assert modes_in(paramip.solve(problem)) == ["truck", "barge"]
    by_argument = paramip.Problem.from_builder(freight_model, bounds={"fuel": (0, 3)})
    assert modes_in(paramip.solve(by_argument)) == ["truck", "rail"]


@pytest.mark.parametrize(
    "option",
    [
        {"eps": 0.25},
        {"abs_eps": 2},
        {"mip_gap": 0.125},
        {"smallest": True},
        {"best_of": 2},
        {"decide": ["rail"]},
        {"time_limit": 600},
        {"max_solutions": 2},
        {"allow_unbounded": True},
        {"keep_redundant": True},
        {"jobs": 2},
        {"solver": "appsi_highs"},
        {"solver_option": {"random_seed": "7"}},
    ],
    ids=lambda option: "-".join(option),
)
def test_each_option_reaches_the_solve(option, write):
    result = paramip.solve(problem=paramip.load(path=write("freight.yaml", FREIGHT)), **option)
    assert option.items() <= result.to_dict()["options"].items()


def test_unknown_option_is_refused(write):
    with pytest.raises(paramip.InputError, match="nonesuch"):
        paramip.solve(paramip.load(write("freight.yaml", FREIGHT)), nonesuch=1)


def test_solving_prints_nothing_and_logs_its_calls(capfd, caplog, write):
    problem = paramip.load(write("freight.yaml", FREIGHT))
    with caplog.at_level(logging.DEBUG, logger="paramip"):
        assert paramip.solve(problem, max_solutions=1).status == "stopped"
    assert logging.DEBUG in [record.levelno for record in caplog.records if record.name.startswith("paramip")]
    assert tuple(capfd.readouterr()) == ("", "")
    assert [path.name for path in Path().iterdir()] == ["freight.yaml"]


@pytest.mark.parametrize(
    ("error", "case", "options"),
    [(paramip.UnboundedError, "unbounded", {}), (paramip.NegativeOptimumError, "negative", {"eps": 0.1})],
)
def test_errors_carry_the_parameter(error, case, options):
    with pytest.raises(error) as caught:
        paramip.solve(paramip.load(ROOT / "tests/data/cases" / case / "model.yaml"), **options)
    assert len(caught.value.parameter) == 1


@pytest.mark.parametrize("name", COMMANDS)
def test_flags(name, run):
    arguments, flags = COMMANDS[name]
    said = run(name, "--help").stdout
    assert said.splitlines()[0].partition("[OPTIONS]")[2].count(" ") == len(arguments.split())
    for flag in flags.split():
        # A flag that the command knows gets as far as the unknown one after it.
        assert "--nonesuch" in run(name, flag, "1", "--nonesuch", exit=2).stderr, flag


def test_options_and_members(write):
    options = dict.fromkeys(("best_of", "time_limit", "max_solutions", "resume", "jobs", "scheduler", "config"))
    options |= dict.fromkeys(("smallest", "allow_unbounded", "keep_redundant", "quiet", "verbose"), False)
    options |= {"eps": 0, "abs_eps": 0, "mip_gap": 0, "solver": "highs", "solver_option": {}}
    result = paramip.solve(paramip.load(write("freight.yaml", FREIGHT)), **options)
    assert (result.status, result.certified_factor, result.parameter_names) == ("optimal", 1, ["fuel"])
    assert len(result.objective) == 2
    choice = result.best_at([3])
    solution = result.solutions[choice.solution]
    assert (solution.id, solution.f, solution.x) == (choice.solution, [2, 7], {"rail": 1})
    assert (choice.value, choice.bound, choice.f, choice.x) == (13, 13, [2, 7], {"rail": 1})
    assert {"solution", "value", "bound", "f", "x"} <= choice.to_dict().keys()


def test_members_of_a_result_for_prices(result_of):
    result = result_of("prices")
    assert (result.status, result.certified_factor, result.objective) == ("optimal", 1, ["litres", "fixed"])
    assert all(isinstance(plan, paramip.Solution) for plan in result.solutions)
    assert [(plan.id, plan.label, plan.quantities, plan.f, plan.x) for plan in result.solutions] == [
        (0, "truck", {"co2": 15}, [5, 1], {"truck": 1}),
        (1, "rail", {"co2": 6}, [2, 7], {"rail": 1}),
        (2, "barge", {"co2": 3}, [1, 12], {"barge": 1}),
    ]
    expected = {"solution": 1, "value": 13, "bound": 13, "f": [2, 7], "x": {"rail": 1}}
    expected |= {"label": "rail", "quantities": {"co2": 6}}
    for point in ([3], {"fuel": 3}, pd.Series({"fuel": 3})):
        choice = result.best_at(parameter=point)
        assert isinstance(choice, paramip.Choice)
        assert {key: getattr(choice, key) for key in expected} == expected
        assert expected.items() <= choice.to_dict().items()
    with pytest.raises(paramip.InputError, match="fuel"):
        result.best_at([11])


def test_members_of_a_result_for_caps(result_of):
    result = result_of("caps")
    assert isinstance(result, paramip.Result)
    assert (result.status, result.certified_factor, result.parameter_names) == ("optimal", 1, ["cap"])
    assert all(isinstance(corner, paramip.Solution) for corner in result.solutions)
    assert [(corner.id, corner.at, corner.value, corner.quantities, corner.x) for corner in result.solutions] == [
        (0, [20], 4200, {"co2": 20}, {"gas": 40, "wind": 60}),
        (1, [50], 3000, {"co2": 50}, {"gas": 100}),
        (2, [100], 2000, {"co2": 100}, {"coal": 100}),
        (3, [120], 2000, {"co2": 100}, {"coal": 100}),
    ]
    assert (result.solutions[1].label, result.solutions[1].f) == ("gas 100", [3000])
    choice = result.best_at({"cap": 26})
    assert isinstance(choice, paramip.Choice)
    expected = {"solution": 0, "value": 3960, "bound": 3960, "f": [3960], "x": {"gas": 52, "wind": 48}}
    expected |= {"quantities": {"co2": 26}, "prices": {"cap": -40}}
    for key, value in expected.items():
        assert getattr(choice, key) == approx(value), key
        assert choice.to_dict()[key] == approx(value), key
    assert choice.blend == approx({0: 0.8, 1: 0.2})
    assert choice.label == "80.0% of plan 0 + 20.0% of plan 1"
    with pytest.raises(paramip.InfeasibleError):
        result.best_at([10])


def test_members_of_a_decision(result_of):
    result = result_of("decision")
    assert (result.status, result.certified_factor) == ("approximate", approx(2100 / 1990))
    choice = result.best_at([70])
    assert (choice.value, choice.x) == (6100, {"buy_dual": 1, "oil": 100})
    assert choice.bound <= 6000
    decision = result.to_dict()["decision"]
    assert (decision["x"], decision["proven"], decision["loss"]) == ({"buy_dual": 1}, True, "relative")
    assert (decision["worst"], decision["best_possible"]) == approx((2100 / 1990, 2100 / 1990))
    assert decision["worst_at"] == {"lambda": [10]}
    assert {"lambda", "x", "worst", "worst_at"} <= decision["for_centre"].keys()
    assert sorted(decision["hindsight"]) == [[0, 6000], [100, 990]]


TABLES = {
    "prices": {
        "label": ["truck", "rail", "barge"],
        "co2": [15, 6, 3],
        "litres": [5, 2, 1],
        "fixed": [1, 7, 12],
        "share": [0.2, 0.3, 0.5],
        "fuel_from": [0, 2, 5],
        "fuel_to": [2, 5, 10],
    },
    "caps": {
        "cap": [20, 50, 100, 120],
        "value": [4200, 3000, 2000, 2000],
        "co2": [20, 50, 100, 100],
        "cost": [4200, 3000, 2000, 2000],
        "price_cap": [-40, -20, 0, float("nan")],
        "on_edge": [1, 0, 0, 0],
    },
    "decision": {"gas": [100, 0], "rest": [1100, 6100], "gas_price_from": [10, 50], "gas_price_to": [50, 90]},
}


@pytest.mark.parametrize("kind", KINDS)
def test_tables(kind, result_of, run, write):
    result = result_of(kind)
    result.save(path="r.json")
    write("shown.csv", run("show", "r.json", "--csv").stdout)
    for frame in (result.to_frame(), pd.read_csv("shown.csv", index_col=0)):
        assert (frame.index.name, list(frame.index)) == ("solution", [plan.id for plan in result.solutions])
        for column, values in TABLES[kind].items():
            assert list(frame[column]) == approx(values, nan_ok=True), column
    shown = run("show", "r.json").stdout
    assert all(plan.label in shown for plan in result.solutions)


@pytest.mark.parametrize("kind", KINDS)
def test_notebook_view_and_plot(kind, released):
    result = paramip.Result.load(path=f"{kind}.result.json")
    page = result._repr_html_()
    assert "<table" in page
    assert "<img" in page or "<svg" in page
    assert all(plan.label in page for plan in result.solutions)
    ax = Figure().subplots()
    (name,) = result.parameter_names
    window = (3, 4) if kind == "prices" else (30, 40)
    assert result.plot(ax=ax, range={name: window}) is ax
    assert ax.get_xlim() == approx(window, rel=0.05)


def test_slices_and_colours(run, write):
    write("m.yaml", FREIGHT.replace("[fuel]", "[fuel, toll]").replace("10]}", "10], toll: [0, 4]}") + "  - rail\n")
    run("solve", "m.yaml")
    result = paramip.Result.load("m.result.json")
    assert "toll" in result.plot(Figure().subplots(), fix={"fuel": 2}).get_xlabel()
    for name, other in (("barge", "truck"), ("truck", "barge")):
        figure = result.plot(Figure().subplots(), color=name).figure
        texts = " ".join(text.get_text() for text in figure.findobj(Text))
        assert texts.count(name) > texts.count(other)
    for flag in ("--color", "--colour"):
        run("plot", "m.result.json", "-o", "map.svg", flag, "value")
        assert "<svg" in Path("map.svg").read_text("utf-8")
        assert "nonesuch" in run("plot", "m.result.json", "-o", "map.svg", flag, "nonesuch", exit=2).stderr


def test_load_into(result_of):
    model = pyo.ConcreteModel()
    model.truck, model.rail, model.barge = (pyo.Var(initialize=9) for _ in MODES)
    result = result_of("prices")
    result.best_at([3]).load_into(model=model)
    assert (model.truck.value, model.rail.value, model.barge.value) == (0, 1, 0)
    result.solutions[2].load_into(model=model)
    assert (model.truck.value, model.rail.value, model.barge.value) == (0, 0, 1)

    model = pyo.ConcreteModel()
    model.coal, model.gas, model.wind = (pyo.Var(initialize=9) for _ in range(3))
    result = result_of("caps")
    result.best_at([35]).load_into(model)
    assert (model.coal.value, model.gas.value, model.wind.value) == approx((0, 70, 30))
    result.solutions[1].load_into(model)
    assert (model.coal.value, model.gas.value, model.wind.value) == (0, 100, 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["copy.json", "copy.json.gz"])
def test_stored_result_opens_whole(kind, name, released):
    paramip.Result.load(f"{kind}.result.json").save(name)
    assert paramip.Result.load(name).to_dict() == read(f"{kind}.result.json")


@pytest.mark.parametrize(
    ("kind", "point", "value", "x"),
    [
        ("prices", 6, 18, {"barge": 1}),
        ("caps", 35, 3600, {"gas": 70, "wind": 30}),
        ("decision", 20, 3100, {"buy_dual": 1, "gas": 100}),
    ],
)
def test_stored_result_answers_queries(kind, point, value, x, released, run, write):
    answer = json.loads(run("query", f"{kind}.result.json", "--at", point, "--json").stdout)
    assert (answer["value"], answer["x"]) == (approx(value), approx(x))
    assert {"solution", "bound", "f", "label", "quantities"} <= answer.keys()
    (row,) = csv.DictReader(
        run("query", f"{kind}.result.json", "--points", write("p.csv", str(point))).stdout.splitlines()
    )
    assert (float(row["value"]), row["label"]) == (approx(value), answer["label"])
    run("query", f"{kind}.result.json", "--at", 1000, exit=2)


def test_query_where_the_caps_are_infeasible(released, run):
    run("query", "caps.result.json", "--at", "cap=10", exit=3)


@pytest.mark.parametrize(("kind", "factor", "gap"), [("prices", 1, 0), ("caps", 1, 0), ("decision", 2100 / 1990, 110)])
def test_stored_result_verifies(kind, factor, gap, released, run, recwarn):
    problem, path = paramip.load(f"{kind}.yaml"), f"{kind}.result.json"
    said = run("verify", f"{kind}.yaml", path).stdout
    for result in (path, paramip.Result.load(path)):
        proof = paramip.verify(problem=problem, result=result, solver="highs")
        assert (proof.factor, proof.gap) == approx((factor, gap), abs=1e-6)
        assert str(proof).split() == proof.text.split() == said.split()
    assert not [warning for warning in recwarn if warning.category is paramip.ParamipWarning]


@pytest.mark.parametrize("kind", KINDS)
def test_false_result_fails_the_check(kind, released, run, write):
    document = read(f"{kind}.result.json")
    document["solutions"][0]["x"] = {}
    write("false.json", json.dumps(document))
    with pytest.raises(paramip.CheckFailed):
        paramip.verify(paramip.load(f"{kind}.yaml"), "false.json")
    run("verify", f"{kind}.yaml", "false.json", exit=1)


@pytest.mark.parametrize("kind", KINDS)
def test_stored_result_resumes(kind, released, solved):
    problem, path = paramip.load(f"{kind}.yaml"), f"{kind}.result.json"
    stored = read(path)
    resumed = [paramip.solve(problem, resume=earlier).to_dict() for earlier in (path, paramip.Result.load(path))]
    for document in (*resumed, solved(f"{kind}.yaml", "--resume", path)):
        assert document["status"] == stored["status"]
        assert [plan["x"] for plan in document["solutions"]] == [plan["x"] for plan in stored["solutions"]]
        assert document["stats"]["oracle_calls"] < stored["stats"]["oracle_calls"]


def test_decide_as_a_flag(released, solved, write):
    write("m.yaml", Path("decision.yaml").read_text().partition("solver:")[0])
    for flags in (["--decide", "buy_*"], ["--decide", "buy_gas,buy_oil", "--decide", "buy_dual"]):
        assert solved("m.yaml", *flags)["decision"]["x"] == {"buy_dual": 1}


def test_stored_baselines_pass_until_the_models_change(released, run, write):
    assert [read(f"{kind}.expected.json")["format_version"] for kind in KINDS] == [1, 2, 1]
    run("batch", ".", "--check")
    assert Path("paramip-summary.csv").read_text().count("passed") == 3
    changes = {"prices": ("7*rail", "6*rail"), "caps": ("30*gas", "29*gas"), "decision": ("1100*", "1050*")}
    for kind, (old, new) in changes.items():
        write(f"{kind}.yaml", Path(f"{kind}.yaml").read_text().replace(old, new))
    said = run("batch", ".", "--check", exit=1).output
    assert all(f"FAILED {kind}.yaml" in said for kind in KINDS)


# For each model of tests/data/released-3: a point, and the value and the plan there.
THIRD_RELEASE = {
    "front": ([0.5, 0.5], -2.5, {"roof": 1, "pump": 1}),
    "integer_cap": ([8], 11, {"pump": 1}),
    "priced_caps": ([20, 30], 3200, {"gas": 60, "wind": 40}),
    "plant": ([70], 5800, {"size[gas]": 40, "size[wind]": 60}),
}


@pytest.fixture
def third_release():
    shutil.copytree(ROOT / "tests/data/released-3", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("name", THIRD_RELEASE)
@pytest.mark.slow_but_one_in(2)
def test_a_result_of_the_third_release_opens_verifies_and_resumes(name, third_release, run, solved):
    path, (point, value, x) = f"{name}.result.json", THIRD_RELEASE[name]
    model, *flags = ["plant.py", "--vary", "PRICE[gas]=10:80"] if name == "plant" else [f"{name}.yaml"]
    stored = paramip.Result.load(path)
    assert stored.to_dict() == read(path)
    assert not run("verify", model, path).stderr
    resumed = solved(model, *flags, "--resume", path)
    assert read(path).keys() - {"builds"} <= resumed.keys()
    for key in ("format_version", "kind", "status", "objective", "fingerprint"):
        assert resumed[key] == read(path)[key], key
    for result in (stored, paramip.Result.load("out.json")):
        assert (result.best_at(point).value, result.best_at(point).x) == (approx(value), approx(x))
        assert list(result.to_frame().index) == [plan.id for plan in result.solutions]
    for picture in ("picture.png", "report.html"):
        run("plot", path, "-o", picture)
        assert Path(picture).stat().st_size


def test_baselines_of_the_third_release_pass_until_the_models_change(third_release, run, write):
    run("batch", ".", "--check")
    assert Path("paramip-summary.csv").read_text().count("passed") == 3
    for model in Path().glob("*.yaml"):
        write(model, model.read_text().replace("11*pump", "12*pump").replace("50*wind", "49*wind"))
    assert run("batch", ".", "--check", exit=1).output.count("FAILED") == 3


def test_pareto_as_a_flag_and_a_keyword(third_release, solved, write):
    model = write("m.yaml", Path("front.yaml").read_text().partition("solver:")[0])
    for result in (solved(model, "--pareto"), paramip.solve(paramip.load(model), pareto=True).to_dict()):
        front = sorted(plan["f"][:2] for plan in result["solutions"])
        assert front == [[0, 0], [3, 2], [4, 5], [7, 11], [10, 13], [11, 16]]


def test_inspect_lists_the_keys_of_vary(third_release, run):
    for flags in ([], ["--build", "m"], ["--build", "1"]):
        rows = [line.split() for line in run("inspect", "plant.py", "--match", "gas", *flags).stdout.splitlines()]
        assert ["PRICE[gas]", "constant", "30"] in rows


def test_stack(third_release, run):
    run("plot", "plant.result.json", "-o", "mix.svg", "--stack", "size")
    assert "wind" in Path("mix.svg").read_text("utf-8")
    assert "nonesuch" in run("plot", "plant.result.json", "-o", "mix.svg", "--stack", "nonesuch", exit=2).stderr
    figure = paramip.Result.load("plant.result.json").plot(stack="size").figure
    assert any("wind" in text.get_text() for text in figure.findobj(Text))


def test_the_decision_of_a_result(result_of):
    decision = result_of("decision").decision
    assert isinstance(decision, paramip.Decision)
    assert (decision.x, decision.proven, decision.loss) == ({"buy_dual": 1}, True, "relative")
    assert (decision.worst, decision.best_possible) == approx((2100 / 1990, 2100 / 1990))
    assert (decision.worst_at, decision.centre) == ({"lambda": [10]}, [50])
    assert decision.for_centre.worst >= decision.worst
    assert sorted(decision.hindsight) == [[0, 6000], [100, 990]]
