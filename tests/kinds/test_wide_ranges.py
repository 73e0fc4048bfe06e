"""Wide ranges, large penalties and mixed units. The true values come from HiGHS alone, or from another solver."""

import json
import time
from pathlib import Path

import pytest

import paramip
from tests.support.wide_ranges import KINDS, outcome

DATA = Path(__file__).parents[1] / "data/wide_ranges"
SLOW = pytest.mark.slow
pytestmark = pytest.mark.filterwarnings("ignore::paramip.ParamipWarning")


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *(("priced_caps", seed) for seed in (80, 114, 125, 150, 257, 365, 383, 938, 981, 1046)),
        *(("integer_cap", seed) for seed in (62, 368, 414, 526, 961, 1122, 100070, 100150, 100458)),
        *(("front", seed) for seed in (4, 21, 66, 108, 722, 822)),
        *(("priced_caps", seed) for seed in (100253, 100352, 300188, 300991, 301264, 301436, 301608, 302306)),
        *(("priced_caps", seed) for seed in (302477, 303201, 303310, 303646)),
        *(("integer_cap", seed) for seed in (878, 100457, 100466, 201370, 202098, 300018, 300153, 300181, 300218)),
        *(pytest.param("integer_cap", seed, marks=SLOW) for seed in (300067, 300260, 301498, 302302, 302438)),
        *(pytest.param("front", seed, marks=SLOW) for seed in (509, 201354, 300134)),
    ],
)
def test_models_that_mislead_highs(kind, seed, tmp_path):
    assert outcome(kind, seed, tmp_path) == "right"


@SLOW
@pytest.mark.parametrize("kind", KINDS)
def test_generated_models(kind, tmp_path):
    assert {outcome(kind, seed, tmp_path) for seed in range(8, 20)} == {"right"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("priced-caps-fail-again", {}),
        ("intcap-verify", {"abs_eps": 27700}),
        pytest.param("priced-caps-fail", {}, marks=SLOW),
        pytest.param("priced-face-missing", {"eps": 0.03, "abs_eps": 0.0616, "time_limit": 30}, marks=SLOW),
        pytest.param("intcap-no-progress", {"eps": 0.01}, marks=SLOW),
        pytest.param("pareto-unknown", {"eps": 0.2, "pareto": True}, marks=SLOW),
    ],
)
def test_solved_and_verified(name, options):
    problem, answers = paramip.load(DATA / f"{name}.json"), DATA / f"{name}.values.json"
    result = paramip.solve(problem, jobs=1, **options)
    paramip.verify(problem, result)
    for answer in json.loads(answers.read_text()) if answers.exists() else ():
        assert result.best_at(answer["at"]).value == pytest.approx(answer["value"], rel=options.get("eps", 1e-7))


@SLOW
def test_a_blend_at_the_low_end_meets_its_equation():
    path, at = DATA / "priced-blend-infeasible.json", {"cap0": 0.00459, "cap1": 5.63, "pr0": 1}
    x = paramip.solve(paramip.load(path), eps=0.03, abs_eps=3880, jobs=1).best_at(at).x
    model = json.loads(path.read_text())["model"]
    values = dict.fromkeys(model["variables"], 0) | x | at
    left, right = (eval(side, values) for side in model["constraints"]["r80"].split("=="))
    assert left == pytest.approx(right, abs=1e-6)


def test_no_plan_is_given_just_past_an_edge(write):
    text = """\
sense: min
parameters: {bounds: {small: [0, 1000], large: [0, 1e9]}}
model:
  variables: {x: {bounds: [0, 5000]}, y: {bounds: [0, 1e9]}}
  constraints: [x == 1e6*small, y >= large]
objective: x + y
"""
    result = paramip.solve(paramip.load(write("m.yaml", text)))
    assert result.best_at([0.005, 1e9]).x["x"] == pytest.approx(5000, abs=1e-6)
    with pytest.raises(paramip.InfeasibleError):
        result.best_at([0.005 + 1e-12 * 3, 1e9])


@pytest.mark.parametrize(("name", "options"), [("caps", {"eps": 0.05}), ("pareto", {"pareto": True})])
@SLOW
def test_a_time_limit_holds_with_many_caps_or_objectives(name, options):
    problem, began = paramip.load(DATA / f"time-limit-{name}.json"), time.process_time()
    assert paramip.solve(problem, time_limit=2, jobs=1, **options).status == "stopped"
    assert time.process_time() - began < 6


def thirds(constraints):
    """Every solution misses the last row by 1e-10, which is within any solver's tolerance."""
    shares = [f"u{at} == 0.3333333333" for at in range(3)]
    domains = {"x": "NonNegativeReals", "u": {"bounds": [0, 1]}, "y": "Binary"}
    variables = {f"{letter}{at}": domain for letter, domain in domains.items() for at in range(3)}
    return {"variables": variables, "constraints": [*constraints, *shares, "u0 + u1 + u2 == 1"]}


def rejection(document, options, falsify, write):
    problem = paramip.load(write("m.json", json.dumps(document)))
    paramip.verify(problem, result := paramip.solve(problem, jobs=1, **options))
    falsify(entries := result.to_dict())
    with pytest.raises(paramip.CheckFailed) as failure:
        paramip.verify(problem, paramip.Result.load(write("false.json", json.dumps(entries))))
    return str(failure.value)


def test_a_row_that_all_plans_miss_by_a_hair_excuses_no_false_bound(write):
    rows = ["x0 + x1 + x2 >= 9.37", "2.13*x0 + 1.27*x1 + 0.31*x2 <= cap", *(f"x{at} <= 11*y{at}" for at in range(3))]
    cost = "3.17*x0 + 4.93*x1 + 7.31*x2 + 11.3*y0 + 23.7*y1 + 41.9*y2"
    document = {"parameters": {"bounds": {"cap": [3, 25]}}, "model": thirds(rows), "objective": cost}

    def drop_the_best_plan(result):
        result["solutions"].pop()
        result["pieces"][-1]["plans"] = [len(result["solutions"]) - 1]
        result["bounds"][-2]["to"] = (jump := result["pieces"][-1]["from"])
        result["bounds"][-1] |= {"from": jump, "value": result["solutions"][-1]["value"]}

    assert "41.0029 is reached" in rejection({"sense": "min", **document}, {}, drop_the_best_plan, write)


def test_a_row_that_all_plans_miss_by_a_hair_excuses_no_missing_point(write):
    model = thirds(["x0 >= 1.13*y0", "x1 >= 1.71*y1", "x2 >= 2.37*y2"])
    objectives = ["0.317*x0 + 0.493*x1 + 0.731*x2 + 5e6*(u0 + u1 + u2)", "7 - y0 - 2*y1 - 4*y2"]
    document = {"sense": "min", "parameters": "weights", "model": model, "objective": objectives}

    def drop_a_plan(result):
        gone = min(set(range(len(result["solutions"]))) - set(result["supported"]))
        kept = [plan for plan in result["solutions"] if plan["id"] != gone]
        result["solutions"] = [plan | {"id": id} for id, plan in enumerate(kept)]
        result["supported"] = [id - (id > gone) for id in result["supported"]]

    assert "no plan matches" in rejection(document, {"pareto": True, "abs_eps": 0.001}, drop_a_plan, write)
