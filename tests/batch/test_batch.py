import csv
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from paramip.batch.baseline import difference, write_baseline
from paramip.batch.discovery import find_instances
from paramip.kinds.registry import read_result
from tests.support.models import FREIGHT, FREIGHT_IMAGES, IN_EACH_FORMAT, PYOMO_FREIGHT
from tests.support.paths import CASES, PARAMIP, ROOT


def test_finds_models_and_nothing_else(run, write):
    for name, text in IN_EACH_FORMAT.items():
        write(f"tree/a/{name}", text)
    write("tree/b/data.lp", IN_EACH_FORMAT["m.lp"])
    write("tree/b/dump.lp", "Minimize\n x\nEnd")
    write("tree/b/dump.mps", IN_EACH_FORMAT["m.mop"].replace(" N second", " L second"))
    write("tree/b/two.mps", IN_EACH_FORMAT["m.mop"])
    write("tree/b/uses.yml", "parameters: weights\nmodel: {file: data.lp}")
    write("tree/b/broken.yaml", FREIGHT + "]]]")
    write("tree/b/misspelt.yaml", FREIGHT.replace("parameters", "paramters"))
    write("tree/b/data.json", '{"parameters": [1], "nested": {"model": 1}}')
    write("tree/.hidden/m.yaml", FREIGHT)
    shutil.copytree(ROOT / "configs", "tree/configs")
    run("solve", "tree/a/m.yaml", "-o", "tree/b/renamed.json")
    found = find_instances([Path("tree"), Path("tree/a/m.lp")], Path("out"), without_results=False)
    assert {str(instance.result) for instance in found} == {
        f"out/{name}.result.json"
        for name in ("a/m", "a/m.lp", "a/m.mop", "a/m.vlp", "b/broken", "b/misspelt", "b/uses", "b/two")
    }


@pytest.mark.parametrize("hangs", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_instances_are_isolated(hangs, model_file, write, shell, summary):
    endings = {
        "crash": "import os; os.abort()",
        "exit": "import ctypes; ctypes.CDLL(None)._exit(0)",
        "hang": "import signal, time; signal.signal(15, signal.SIG_IGN); time.sleep(1000)",
        "one": "import helper; print('noise'); model = make(helper.SCALE)",
        "two": "import helper; model = make(helper.SCALE)",
    }
    for scale, (folder, ending) in enumerate(endings.items(), -2):
        model_file(PYOMO_FREIGHT + ending, rest="solver: {time_limit: 1}" * (folder == "hang"), folder=f"tree/{folder}")
        write(f"tree/{folder}/code/helper.py", f"SCALE = {scale}")
    statuses = ["crashed", "crashed", "killed", "optimal", "optimal"]
    if not hangs:  # it is killed only seconds after its limit
        shutil.rmtree("tree/hang")
        statuses.remove("killed")
    done = shell("batch", "tree", "--out", "out", "--jobs", 2)
    assert done.returncode == 1
    assert "noise" not in done.stdout
    assert [row["status"] for row in summary("out/summary.json").values()] == statuses
    for folder, scale in (("one", 1), ("two", 2)):
        assert read_result(Path(f"out/{folder}/m.result.json")).solutions[0].f == [5 * scale, 1]


def test_update_then_check_reports_only_the_changed_model(shell, summary):
    shutil.copytree(CASES, "cases")
    assert "--update" in shell("batch", "cases/ties", "--check").stderr
    assert shell("batch", "cases", "--update").returncode == 0
    baseline = Path("cases/interval/model.expected.json").read_text()
    assert "seconds" not in baseline
    assert json.loads(Path("cases/infeasible/model.expected.json").read_text())["exit"] == 3
    model = Path("cases/interval/model.yaml")
    model.write_text(model.read_text().replace("5*x2", "4.5*x2"))
    done = shell("batch", "cases", "--check", "--junit", "reports/junit.xml")
    assert done.returncode == 1
    assert [name for name, row in summary().items() if row["verdict"] != "passed"] == [str(model)]
    assert "the value is 4.5, but the baseline has 5" in done.stderr
    suite = ElementTree.parse("reports/junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("19", "1")
    assert [case.get("name") for case in suite if case.find("failure") is not None] == [str(model)]
    assert Path("cases/interval/model.expected.json").read_text() == baseline
    assert not list(Path("cases").rglob("*.result.json"))


HALF_LINE = {"Q": [[1]], "d": [0]}


@pytest.mark.parametrize(
    ("points", "parameters", "eps", "expected"),
    [
        (FREIGHT_IMAGES[::-1], HALF_LINE, (0, 0), None),
        (FREIGHT_IMAGES, {"Q": [[2], [1]], "d": [0, -1]}, (0, 0), None),
        (FREIGHT_IMAGES, HALF_LINE, (0, 0.5), None),
        ([[1, 12], [2, 6.5], [5, 1]], HALF_LINE, (0.1, 0.1), None),
        ([[1, 12], [2, 5], [5, 1]], HALF_LINE, (0.01, 0.01), "lambda1=2 the value is 9, but the baseline has 11"),
        ([[1, 12], [2, 7.00001], [5, 1]], HALF_LINE, (0, 0), "more than the two guarantees allow"),
        ([*FREIGHT_IMAGES, [0.5, 1e6]], HALF_LINE, (0, 0), "lambda1=10000000 the value is 6000000"),
        (FREIGHT_IMAGES, {"Q": [[1], [-1]], "d": [0, -9]}, (0, 0), "no longer covers"),
    ],
)
def test_check_compares_value_functions(points, parameters, eps, expected, solved, choice_model):
    solved(choice_model("m.json", FREIGHT_IMAGES, HALF_LINE), "--eps", eps[0])
    write_baseline(Path("m.expected.json"), 0, "optimal", read_result(Path("out.json")))
    solved(choice_model("m.json", points, parameters), "--eps", eps[1])
    found = difference(Path("m.expected.json"), 0, "optimal", read_result(Path("out.json")))
    assert found is None if expected is None else expected in found


@pytest.mark.slow
def test_interrupted_batch_goes_on_with_skip_done(write, model_file, summary, shell):
    write("tree/a.yaml", FREIGHT)
    waits = "import os, sys, time\nwhile not os.path.exists('go'): print('waiting', flush=True); time.sleep(0.1)\n"
    model_file(PYOMO_FREIGHT + waits + "model = make()", folder="tree/b")
    write("tree/c/c.yaml", FREIGHT)
    process = subprocess.Popen([*PARAMIP, "batch", "tree", "--jobs", "1", "-v"], stderr=subprocess.PIPE, text=True)
    assert any("waiting" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert [row["verdict"] for row in summary().values()] == ["passed", "failed", "not run"]
    write("tree/b/go", "")
    assert shell("batch", "tree", "--skip-done").returncode == 0
    assert [row["verdict"] for row in summary().values()] == ["skipped", "passed", "passed"]
    write("tree/a.yaml", FREIGHT.replace("12*", "13*"))
    shell("batch", "tree", "--skip-done")
    assert [row["verdict"] for row in summary().values()] == ["passed", "skipped", "skipped"]


def test_names_stay_text_in_every_report(write, shell):
    name = "=SUM(1)[red]<a&b>\x1b.yaml"
    write(name, FREIGHT.replace("== 1", "== 9"))
    done = shell("batch", os.curdir, "--junit", "junit.xml")
    assert "=SUM(1)[red]<a&b>\\x1b.yaml" in done.stdout
    with open("paramip-summary.csv") as file:
        (row,) = csv.DictReader(file)
    assert (row["model"], row["exit"]) == ("'=SUM(1)[red]<a&b>\\x1b.yaml", "3")
    assert ElementTree.parse("junit.xml").find(".//testcase").get("name") == "=SUM(1)[red]<a&b>\\x1b.yaml"


@pytest.mark.slow
def test_update_keeps_the_baseline_of_a_model_that_no_longer_loads(model_file, run, write):
    model_file(PYOMO_FREIGHT + "model = make()")
    run("batch", "project", "--update")
    baseline = Path("project/m.expected.json").read_text()
    model_file("import missing_package")
    done = run("batch", "project", "--update", exit=1)
    assert Path("project/m.expected.json").read_text() == baseline
    assert "missing_package" in done.stderr
    write("project/other.yaml", FREIGHT)
    Path("project/m.yaml").unlink()
    assert "m.expected.json: this baseline has no model" in run("batch", "project", "--check", exit=1).stderr


def test_skip_done_resumes_a_stopped_instance(run, knapsack_model, write, summary):
    model = knapsack_model("m.json", 40)
    run("solve", model)
    finished = json.loads(Path("m.result.json").read_text())
    for status in ("stopped", "optimal"):  # a search for fewer solutions that is cut short keeps its status
        write("m.result.json", json.dumps(finished | {"status": status, "stopped_by": "time_limit"}))
        run("batch", model, "--skip-done")
        assert [summary()["m.json"][key] for key in ("verdict", "status", "oracle_calls")] == ["passed", "optimal", 0]


def test_large_constant_hides_no_change(write, run):
    text = "sense: min\nparameters: {Q: [[1]], d: [0]}\nmodel: {variables: {x: UnitInterval}}\n"
    write("m.yaml", text + "objective: [5 - 3*x, 6*x + 1e10]")
    run("batch", "m.yaml", "--update")
    run("batch", "m.yaml", "--check")
    write("m.yaml", text + "objective: [5 - 3*x, 12*x + 1e10]")
    said = run("batch", "m.yaml", "--check", exit=1).stderr
    assert "the value is 10000000020, but the baseline has 10000000014" in said


def test_signal_to_the_whole_group_leaves_a_result_to_resume(sleepy_oracle, summary):
    model = sleepy_oracle()
    process = subprocess.Popen(
        [*PARAMIP, "batch", model, "-v"], stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    assert any("hanging" in line for line in process.stderr)
    os.killpg(process.pid, signal.SIGTERM)
    assert process.wait(60) == 143
    assert (summary()["m.yaml"]["status"], read_result(Path("m.result.json")).status) == ("stopped", "stopped")


def test_instance_does_not_outlive_a_killed_batch(model_file):
    model = model_file("import time\nprint('building', flush=True)\ntime.sleep(100)")
    process = subprocess.Popen([*PARAMIP, "batch", model, "-v"], stderr=subprocess.PIPE, text=True)
    assert any("building" in line for line in process.stderr)
    process.kill()
    assert "Traceback" not in process.communicate(timeout=60)[1]  # the pipe closes with its last process
