"""paramip without what macOS and Windows lack. That is simulated: these tests run on Linux."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from paramip.cli import terminal
from paramip.readers.model_file.model_flags import ModelFlags
from tests.support.models import FREIGHT, PYOMO_FREIGHT
from tests.support.paths import INSTANCES, PARAMIP, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the simulation starts from Linux")
ONLY_WINDOWS = pytest.mark.parametrize("system", ["windows"], indirect=True)


@pytest.fixture(params=[pytest.param("macos", marks=pytest.mark.slow), "windows"])
def system(request, monkeypatch, write):
    """Each process that the test starts is on that system."""
    startup = write("startup/sitecustomize.py", (ROOT / "tests/support/other_system.py").read_text("utf-8"))
    monkeypatch.setenv("PYTHONPATH", str(startup.parent.resolve()), prepend=os.pathsep)
    monkeypatch.setenv("SIMULATED_SYSTEM", request.param)


def started(*arguments, until):
    process = subprocess.Popen([*PARAMIP, *arguments], stderr=subprocess.PIPE, text=True, start_new_session=True)
    assert any(until in line for line in process.stderr)
    return process


def press_ctrl_c(process):
    """Which reaches every process of the terminal's group. Returns what is printed from then on."""
    os.killpg(process.pid, signal.SIGINT)
    return process.communicate(timeout=60)[1]


@pytest.mark.slow
def test_a_solve_with_several_jobs_verifies(system, shell):
    model = INSTANCES / "knapsack/model.yaml"
    for command in (["solve", model, "--jobs", 2, "-o", "r.json"], ["verify", model, "r.json"]):
        done = shell(*command)
        assert done.returncode == 0, done.stderr


def test_batch(system, shell, model_file, write):
    write("project/a.yaml", FREIGHT)
    model_file(PYOMO_FREIGHT + "model = make()")
    done = shell("batch", "project")
    assert (done.returncode, done.stderr) == (0, "")
    assert "2 passed" in done.stdout


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_ctrl_c_leaves_a_result_and_says_what_may_still_run(command, system, sleepy_oracle):
    process = started(command, sleepy_oracle(), "-v", until="hanging")
    said = press_ctrl_c(process)
    assert process.returncode == 130
    assert json.loads(Path("m.result.json").read_text("utf-8"))["status"] == "stopped"
    assert "cannot end a program" in said
    assert "Traceback" not in said


@ONLY_WINDOWS
def test_an_instance_does_not_outlive_a_killed_batch(system, model_file):
    model = model_file("import time\nprint('building', flush=True)\ntime.sleep(100)")
    process = started("batch", model, "-v", until="building")
    process.kill()
    assert "Traceback" not in process.communicate(timeout=30)[1]  # the pipe closes with its last process


@pytest.mark.slow
@ONLY_WINDOWS
def test_loading_obeys_the_time_limit(system, shell, model_file):
    done = shell("solve", model_file("import time\ntime.sleep(100)"), "--time-limit", 1)
    assert done.returncode == 6
    assert "time limit while loading" in done.stderr


def test_a_data_file_on_another_drive(monkeypatch):
    monkeypatch.setattr(os.path, "relpath", Mock(side_effect=ValueError("path is on mount 'D:'")))
    assert ModelFlags.of(Path("m.py"), [], None, "m.dat").data == os.path.abspath("m.dat")


def test_a_batch_over_two_drives(monkeypatch, run, write):
    monkeypatch.setattr(os.path, "commonpath", Mock(side_effect=ValueError("Paths don't have the same drive")))
    assert "different drives" in run("batch", write("m.yaml", FREIGHT), "--out", "results", exit=2).stderr


def test_a_closed_pipe_is_not_taken_for_a_full_disk(monkeypatch):
    monkeypatch.setattr(os, "_exit", sys.exit)
    with pytest.raises(SystemExit, match="141"):
        terminal.emit(["text"], Mock(writelines=Mock(side_effect=OSError(errno.EINVAL, "Invalid argument"))))
