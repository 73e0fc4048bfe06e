"""A new kind of answer needs its own modules and one line in KINDS, and no other code.

The toy kind here finds the one plan that is best where all parameters are 1. Run as a script, this file is the command
line with that kind added, which is how the processes of `batch` get to know it.
"""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from paramip.algorithm.method import Progress
from paramip.cli.main import cli
from paramip.errors import CheckFailed
from paramip.kinds.registry import KINDS, Kind
from paramip.oracles.choice import choose_oracle
from paramip.oracles.protocol import Query
from paramip.problem.guarantee import Guarantee, certificate
from paramip.report.picture import Axis, Explorer, Line, Panel, Picture
from paramip.report.text.view import Answers, Explanation, Table, View
from paramip.results.data import ResultData
from paramip.results.reading import description_in
from paramip.results.solution import Choice, Solution
from paramip.verification.claims import Verdict
from tests.support.paths import ROOT


@dataclass(frozen=True, kw_only=True)
class ToyResult(ResultData):
    kind = "toy"
    total: float

    def own_entries(self):
        return {"total": self.total}

    def breakpoints(self):
        yield (1.0,) * len(self.parameters.names)


class ToyMethod:
    def __init__(self, problem, options):
        self.problem, self.options, self.oracle = problem, options, choose_oracle(problem, options)

    def run(self, setting):
        self.found = setting.client.ask(Query((1.0,) * len(self.problem.objective))).answer.found

    def finish(self, setting):
        pass

    def progress(self):
        return Progress(solutions=0, open_points=1, factor=None)

    def result(self, details):
        problem, f = self.problem, list(self.found.f)
        return ToyResult(
            status="optimal",
            sense="min",
            parameters=problem.parameters,
            objective=list(problem.objective),
            guarantee=certificate(Guarantee("min", 0, 0, 1), factor=1, gap=0, is_proven=True, tolerance=0),
            solutions=[Solution(0, f, problem.model.named(self.found.x))],
            details=details,
            total=sum(f),
        )


class ToyView(View):
    def __init__(self, result):
        self.result, self.plan = result, result.solutions[0]

    def sentences(self):
        return [f"The toy's total is {self.result.total:g}."]

    def table(self, most_rows, most_measures):
        return Table(["plan", "label"], [["0", self.plan.label]], footnote="", first_number=2)

    def findings(self, most):
        return []

    def columns(self):
        return {"total": [self.result.total]}

    def choice(self, point):
        return Choice.of(self.plan, float(np.dot(self.plan.f, [*point, 1])), None)

    def explain(self, choice):
        return Explanation("the toy's plan", "terms:", [])

    def first_refusal(self, points):
        return None

    def records(self, points):
        return (self.choice(point).to_dict() for point in points)

    def answers(self, points):
        return Answers(["solution", "value"], [], ([0, self.choice(point).value] for point in points))


def picture(result, view, request):
    script = Path("toy.js")
    script.write_text("function answerAt(point) { return 'toy answer'; }")
    line = Line(np.array([[0, 0], [1, result.total]]), "value", "toy line")
    panels = [Panel(Axis("price"), Axis("total"), [line])]
    return Picture(result, view, panels, np.eye(1), lambda: Explorer(script, [], result.parameters, [(0, {})], ""))


def read(document):
    stored = document.entries["solutions"]
    solutions = [Solution(entry["id"], entry["f"], entry["x"], **description_in(entry)) for entry in stored]
    return ToyResult(**document.shared_fields(["total"]), solutions=solutions, total=document.entries["total"])


def check(problem, result, options):
    if result.total != problem.model.costs.sum(axis=0).min():  # the models here choose one column
        raise CheckFailed("the toy's total is not the least")
    return Verdict(factor=1, gap=0, checked="1 total", where="at the toy's point")


def baseline(result):
    return {"total": result.total}


def difference(stored, result, constants):
    return None if stored.entries["total"] == result.total else "the toy's total has changed"


method, view = ToyMethod, ToyView
TOY = Kind("toy", "toy", fits=lambda problem: True)
# This file stands in for the package and for each of its modules.
for module in ("", ".method", ".result", ".view", ".picture", ".check", ".baseline"):
    sys.modules[f"toy{module}"] = sys.modules[__name__]

RANGE = {"bounds": {"price": [0, 5]}}


@pytest.fixture
def with_toy():
    KINDS.insert(0, TOY)
    yield
    KINDS.pop(0)


def test_a_new_kind_goes_through_every_command(with_toy, choice_model, solved, run, write):
    model = choice_model("m.json", [(1, 9), (3, 4), (8, 1)], RANGE)
    result = solved(model)
    assert (result["kind"], result["format_version"], result["solutions"][0]["x"]) == ("toy", 3, {"x1": 1})
    assert "The toy's total is 7." in run("show", "out.json").stdout
    assert run("show", "out.json", "--csv").stdout.split() == ["total", "7.0"]
    assert "value: 10 " in run("query", "out.json", "--at", "price=2").stdout
    assert "2,0,10" in run("query", "out.json", "--points", write("p.csv", "price\n2\n")).stdout
    assert "1 total" in run("verify", model, "out.json").stdout
    for name, expected in (("p.svg", "toy line"), ("p.html", "toy answer")):
        run("plot", "out.json", "-o", name)
        assert expected in Path(name).read_text("utf-8")
    write("out.json", json.dumps(result | {"total": 9}))
    assert "not the least" in run("verify", model, "out.json", exit=1).stderr


def test_a_kind_that_is_not_registered_is_named(with_toy, choice_model, solved, run, write):
    result = solved(choice_model("m.json", [(1, 9), (3, 4)], RANGE))
    write("out.json", json.dumps(result | {"kind": "later"}))
    assert "does not know the kind 'later'" in run("show", "out.json", exit=2).stderr


@pytest.mark.slow
def test_a_new_kind_has_baselines(choice_model):
    def batch(flag):
        command, environment = [sys.executable, __file__, "batch", "many", flag], os.environ | {"PYTHONPATH": str(ROOT)}
        return subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)

    choice_model("many/changed.json", [(1, 9), (3, 4)], RANGE)
    choice_model("many/same.json", [(1, 9), (3, 4)], RANGE)
    assert batch("--update").returncode == 0
    choice_model("many/changed.json", [(1, 9), (3, 5)], RANGE)
    checked = batch("--check")
    assert checked.returncode == 1
    assert "changed.json: the toy's total has changed" in checked.stderr
    assert "same.json:" not in checked.stderr


if __name__ in ("__main__", "__mp_main__"):
    KINDS.insert(0, TOY)
if __name__ == "__main__":
    cli()
