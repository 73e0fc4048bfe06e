"""Limits, signals, checkpoints and resuming."""

import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import paramip
from paramip import checkpoints
from tests.support import truth
from tests.support.models import FREIGHT
from tests.support.paths import PARAMIP, ROOT
from tests.support.results import images


@pytest.fixture
def endless_mip(write):
    """One solve of this takes far longer than any test."""

    def endless_mip():
        arguments = {"items": 250, "rows": 30}
        model = {"file": str(ROOT / "benchmarks/pyomo_models.py"), "build": "many_budgets", "args": arguments}
        document = {"sense": "max", "parameters": {"Q": [[1]], "d": [0]}, "model": model, "objective": ["term"]}
        return write("hard.json", json.dumps(document))

    return endless_mip


PARABOLA = [[k * k, (50 - k) ** 2 + 9] for k in range(1, 51)]


def started(command, until):
    process = subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert any(until in line for line in process.stderr)
    return process


@pytest.mark.slow
def test_time_limit_inside_one_long_mip(solved, endless_mip):
    result = solved(endless_mip(), "--time-limit", 3, exit=6)
    assert (result["status"], result["stopped_by"]) == ("stopped", "time_limit")
    assert 0 < result["guarantee"]["certified_factor"] < 1


def test_stop_before_any_solution(solved, run, write):
    result = solved(write("m.yaml", FREIGHT), "--time-limit", 0, exit=6)
    assert (result["solutions"], result["guarantee"]["certified_factor"]) == ([], None)
    assert "no solution" in run("query", "out.json", "--at", 1, exit=2).stderr
    run("verify", "m.yaml", "out.json")
    assert solved("m.yaml", "--resume", "out.json")["status"] == "optimal"


def test_ten_solutions_certify_better_than_nine_tenths(reference, solved):
    result = solved(reference / "knapsack/conflicting-100.yaml", "--max-solutions", 10, exit=6)
    assert len(result["solutions"]) == 10
    assert result["guarantee"]["certified_factor"] > 0.9
    points = (reference / "knapsack/conflicting-100.points").read_text().splitlines()
    truth.check_certificate(result, [list(map(int, line.split())) for line in points])


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_signal_during_a_call_that_never_returns(number, code, sleepy_oracle):
    process = started([*PARAMIP, "solve", sleepy_oracle()], "hanging")
    process.send_signal(number)
    assert process.wait(60) == code
    result = json.loads(Path("m.result.json").read_text())
    assert result["stopped_by"] == number.name
    assert result["guarantee"]["certified_factor"] > 1
    truth.check_certificate(result, PARABOLA)


@pytest.mark.slow
def test_signal_during_parallel_mips(run, endless_mip):
    command = [*PARAMIP, "solve", endless_mip(), "--eps", 0.009, "--jobs", 2, "--verbose"]
    process = started(command, "call 2 ")
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert "Traceback" not in process.stderr.read()  # its end also shows that no child is left
    assert paramip.Result.load("hard.result.json").status == "stopped"


def test_second_ctrl_c_ends_the_run_without_a_result(sleepy_oracle):
    patient = "from paramip.execution import calls; calls._GRACE = 999; from paramip.cli.main import main; main()"
    process = started([sys.executable, "-c", patient, "solve", sleepy_oracle()], "hanging")
    while process.poll() is None:
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert not Path("m.result.json").exists()


def test_checkpoint_survives_a_kill(sleepy_oracle):
    eager = "from paramip import checkpoints as c; c.INTERVAL = 0; from paramip.cli.main import main; main()"
    process = started([sys.executable, "-c", eager, "solve", sleepy_oracle()], "hanging")
    while not Path("m.result.json").exists():
        assert process.poll() is None
    process.kill()
    result = json.loads(Path("m.result.json").read_text())
    assert result["stopped_by"] == "checkpoint"
    truth.check_certificate(result, PARABOLA)
    assert checkpoints.INTERVAL < 60


def test_resume_repeats_no_settled_call(solved, knapsack_model):
    model = knapsack_model("m.json", 60)
    fresh = solved(model, "--eps", 0.002)
    assert solved(model, "--eps", 0.002, "--resume", "out.json")["stats"]["oracle_calls"] == 0
    exact = solved(model)
    solved(model, "--eps", 0.05)
    tightened = solved(model, "--eps", 0.002, "--resume", "out.json")
    assert tightened["stats"]["oracle_calls"] < fresh["stats"]["oracle_calls"] + 5
    truth.check_certificate(tightened, images(exact))
    solved(model, "--max-solutions", len(exact["solutions"]) - 3, exit=6)
    finished = solved(model, "--resume", "out.json")
    assert images(finished) == images(exact)
    assert finished["stats"]["oracle_calls"] < exact["stats"]["oracle_calls"] * 0.8


def test_result_of_another_model_is_refused(solved, run, write):
    solved(write("m.yaml", FREIGHT))
    other = write("other.yaml", FREIGHT.replace("12*barge", "11*barge"))
    assert "different model" in run("solve", other, "--resume", "out.json", exit=2).stderr
    run("solve", write("same.yaml", "# a comment\n" + FREIGHT), "--resume", "out.json")


def test_unwritable_output_is_reported_before_the_model_runs(run, write):
    write("m.py", "open('ran', 'w')")
    model = write("m.yaml", "parameters: weights\nmodel: {file: m.py}")
    assert "cannot write" in run("solve", model, "-o", "missing/out.json", exit=2).stderr
    for own in ("m.yaml", "m.py"):
        assert "overwrite the model" in run("solve", model, "-o", own, exit=2).stderr
    assert not Path("ran").exists()


def test_full_disk_leaves_the_old_file_whole(write, shell):
    write("m.yaml", FREIGHT)
    write("m.result.json", "old")
    done = shell("solve", "m.yaml", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)))
    assert (done.returncode, Path("m.result.json").read_text()) == (2, "old")
    assert "cannot write the file" in done.stderr
    assert sorted(os.listdir()) == ["m.result.json", "m.yaml"]


def test_resume_never_throws_solutions_away(solved, run, write):
    before = solved(write("m.yaml", FREIGHT))
    said = run("solve", "m.yaml", "--resume", "out.json", "--max-solutions", 2, "-o", "out.json", exit=2).stderr
    assert "already holds 3 solutions" in said
    assert json.loads(Path("out.json").read_text()) == before


def test_stop_while_resuming_keeps_the_whole_old_result(solved, run, knapsack_model):
    model = knapsack_model("m.json", 60)
    old = solved(model, "--eps", 0.01)
    new = solved(model, "--eps", 0, "--resume", "out.json", "--time-limit", 0, exit=6)
    assert (new["solutions"], new["lower_image"]) == (old["solutions"], old["lower_image"])
    assert new["guarantee"] == old["guarantee"] | {"eps": 0, "factor": 1}
    run("verify", model, "out.json")


@pytest.mark.skipif(not os.path.exists("/proc/thread-self/children"), reason="needs Linux's list of children")
def test_signal_ends_a_solver_that_the_oracle_started(write):
    child = "import os, time; print('child', os.getpid(), flush=True); time.sleep(100)"
    write(
        "own.py",
        f"import subprocess, sys\nmake_oracle = lambda: lambda w: subprocess.run([sys.executable, '-c', {child!r}])",
    )
    write("m.yaml", "sense: min\nparameters: {Q: [[1]], d: [0]}\noracle: {file: own.py, alpha: 1}")
    process = started([*PARAMIP, "solve", "m.yaml"], "child")
    process.terminate()
    process.communicate(timeout=60)  # the child holds the same pipe open
    assert process.returncode == 143
