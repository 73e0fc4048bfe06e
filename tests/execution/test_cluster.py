"""A real Dask scheduler and worker processes on loopback. The workers run in a folder that holds none of our files."""

import json
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import paramip
from paramip.batch.instance import GRACE
from tests.support.models import FREIGHT, FREIGHT_IMAGES
from tests.support.paths import INSTANCES, PARAMIP
from tests.support.random_fronts import random_program
from tests.support.results import images

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
cluster_module = pytest.importorskip("paramip.execution.cluster")
pytestmark = pytest.mark.xdist_group("cluster")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self._start("distributed.cli.dask_scheduler", "--port", "0")
        with distributed.Client(scheduler_file=folder / "scheduler.json", timeout=60) as client:
            self.address = client.scheduler.address

    def add_workers(self, count, threads=1):
        with distributed.Client(self.address, timeout=60) as client:
            before = len(client.nthreads())
            added = [
                self._start("distributed.cli.dask_worker", "--nthreads", str(threads), "--no-nanny")
                for _ in range(count)
            ]
            client.wait_for_workers(before + count, timeout=60)
        return added

    def _start(self, module, *arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", module, "--scheduler-file", "scheduler.json", *loopback, *arguments]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.add_workers(1)
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_solve_survives_a_killed_worker(cluster, solved, knapsack_model):
    model = knapsack_model("m.json", 60)
    local = solved(model)
    (victim,) = cluster.add_workers(1)
    command = [*PARAMIP, "solve", str(model), "--scheduler", cluster.address, "--verbose"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    assert any(line.startswith("call 30 ") for line in process.stderr)
    victim.kill()
    assert "Traceback" not in process.stderr.read()
    assert process.wait(60) == 0
    remote = json.loads(Path("m.result.json").read_text())
    assert (remote["solutions"], remote["lower_image"]) == (local["solutions"], local["lower_image"])
    assert remote["stats"]["jobs"] == 2


def test_a_cap_in_a_mip(cluster):
    problem = paramip.load(INSTANCES / "depot-cap/model.yaml")
    remote, local = paramip.solve(problem, scheduler=cluster.address, jobs=2), paramip.solve(problem, jobs=1)
    assert [plan.value for plan in remote.solutions] == pytest.approx([plan.value for plan in local.solutions])
    assert paramip.verify(problem, remote).factor == 1


@pytest.fixture
def own_oracle(write):
    def own_oracle(folder, body):
        write(f"{folder}/own.py", f"import os\ndef make_oracle():\n    return lambda w: {body}\n")
        return write(f"{folder}/m.yaml", "sense: min\nparameters: {Q: [[1]], d: [0]}\noracle: {file: own.py, alpha: 1}")

    return own_oracle


WHERE = f"([os.getcwd()], min({FREIGHT_IMAGES}, key=lambda f: w[0] * f[0] + w[1] * f[1]))"


def test_calls_run_on_the_workers(cluster, solved, own_oracle):
    result = solved(own_oracle("own", WHERE), "--scheduler", cluster.address)
    assert (images(result), result["solutions"][0]["x"]) == (FREIGHT_IMAGES, {str(cluster.folder): 1})


@pytest.mark.slow
def test_pareto_front_on_the_workers(cluster, solved, write):
    program = random_program(1, 3, "small")
    result = solved(write("m.json", program.text), "--pareto", "--scheduler", cluster.address)
    assert sorted(tuple(solution["f"][:-1]) for solution in result["solutions"]) == sorted(program.front)


@pytest.mark.slow
def test_batch_runs_on_the_workers_in_isolation(cluster, own_oracle, write, shell):
    own_oracle("tree/a-crash", "os.abort()")
    own_oracle("tree/b-own", WHERE)
    write("tree/c.yaml", FREIGHT)
    write("tree/d.yaml", FREIGHT.replace("== 1", "== 9"))
    assert shell("batch", "tree", "--scheduler", cluster.address, "--out", "out").returncode == 1
    assert [row["exit"] for row in json.loads(Path("out/summary.json").read_text())["instances"]] == [0, 3, 7, 0]
    assert images(json.loads(Path("out/c.result.json").read_text())) == FREIGHT_IMAGES
    assert json.loads(Path("out/b-own/m.result.json").read_text())["solutions"][0]["x"] == {str(cluster.folder): 1}


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_unreachable_scheduler(command, monkeypatch, run, write):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        said = run(command, write("m.yaml", FREIGHT), "--scheduler", address, exit=2).stderr
    assert "cannot reach a Dask scheduler" in said


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "batch"])
def test_unreachable_scheduler_prints_no_traceback(command, shell, write):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        done = shell(command, write("m.yaml", FREIGHT), "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert done.returncode == 2
    assert "cannot reach a Dask scheduler" in done.stderr
    assert "Traceback" not in done.stderr


def test_time_limit_holds_while_waiting_for_workers(tmp_path, solved, write):
    empty = Cluster(tmp_path)
    try:
        result = solved(write("m.yaml", FREIGHT), "--scheduler", empty.address, "--time-limit", 0.5, exit=6)
    finally:
        empty.processes[0].kill()
        empty.processes[0].wait()
    assert (result["stopped_by"], result["solutions"]) == ("time_limit", [])


@pytest.fixture
def own_cluster(tmp_path):
    cluster = Cluster(tmp_path)
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_pyomo_solver_on_two_threads_ends_with_its_limit_and_lost_workers_are_reported(
    own_cluster, monkeypatch, write, hard_model
):
    (worker,) = own_cluster.add_workers(1, threads=2)
    remote = {"scheduler": own_cluster.address}
    problem = paramip.load(write("m.yaml", FREIGHT))
    assert images(paramip.solve(problem, solver="appsi_highs", time_limit=60, **remote)) == FREIGHT_IMAGES

    if shutil.which("glpsol"):
        assert paramip.solve(paramip.load(hard_model()), solver="glpk", time_limit=1, **remote).status == "stopped"
        psutil.wait_procs(psutil.Process(worker.pid).children(), timeout=3)
        assert "glpsol" not in [child.name() for child in psutil.Process(worker.pid).children()]

    submit = cluster_module.Cluster.submit
    monkeypatch.setattr(cluster_module.Cluster, "submit", lambda *call: worker.kill() or submit(*call))
    monkeypatch.setattr(cluster_module, "_ROLL_CALL", 0.1)
    monkeypatch.setattr(cluster_module, "_ABSENCE", 0.3)
    with (
        pytest.warns(paramip.ParamipWarning, match="no worker left"),
        pytest.raises(paramip.SolverError, match="resume"),
    ):
        paramip.solve(problem, **remote)


@pytest.mark.slow
def test_instance_that_waits_in_the_queue_is_not_killed(cluster, write):
    write("models/m.yaml", FREIGHT)
    with distributed.Client(cluster.address) as client:
        gate = distributed.Event("gate", client)
        blockers = [client.submit(gate.wait, pure=False) for _ in range(sum(client.nthreads().values()))]
        command = [*PARAMIP, "batch", "models", "--scheduler", cluster.address, "--time-limit", "1"]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(GRACE + 3)
        gate.set()
        client.gather(blockers)
    assert "1 passed" in process.communicate(timeout=60)[0]


def test_a_worker_that_dies_while_the_model_is_sent(cluster, monkeypatch, write):
    """Dask then raises this error, although the other workers have the model."""
    register, failures = distributed.Client.register_plugin, [distributed.comm.CommClosedError("worker lost")]

    def failing_once(*arguments, **keywords):
        register(*arguments, **keywords)
        if failures:
            raise failures.pop()

    monkeypatch.setattr(distributed.Client, "register_plugin", failing_once)
    result = paramip.solve(paramip.load(write("m.yaml", FREIGHT)), scheduler=cluster.address)
    assert result.status == "optimal" and not failures


SCRIPT = """
    import pyomo.environ as pyo
    PRICE, EFFICIENCY = 2.0, 0.5
    m = pyo.ConcreteModel()
    m.gas, m.wind = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.demand = pyo.Constraint(expr=m.gas + m.wind == 10)
    m.cost = pyo.Objective(expr=PRICE / EFFICIENCY * m.gas + 5 * m.wind)
    pyo.SolverFactory("appsi_highs").solve(m)
"""


@pytest.mark.slow
def test_samples_scripts_and_alternatives_run_on_workers(cluster, solved, write):
    script, remote = write("m.py", SCRIPT), ("--scheduler", cluster.address)
    solved(script, "--vary", "EFFICIENCY=0.2:1", "--sample", 5, *remote)
    assert [paramip.Result.load("out.json").best_at(at).value for at in (0.2, 1)] == pytest.approx([50, 20])
    solved(script, "--vary", "PRICE=1:4", "--solver", "script", *remote)
    assert [paramip.Result.load("out.json").best_at(at).value for at in (1, 4)] == pytest.approx([20, 50])
    result = solved(script, "--near-optimal", 0.1, "--explore", "wind", *remote)
    assert max(plan["x"].get("wind", 0) for plan in result["solutions"]) == pytest.approx(4)
