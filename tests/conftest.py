"""Fixtures for tests in more than one folder. Each test runs in an empty folder of its own."""

import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
import textwrap
from collections import Counter
from pathlib import Path
from random import Random

import highspy
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from paramip.base import processes
from paramip.cli.main import cli
from tests.support.models import expression
from tests.support.paths import INSTANCES, PARAMIP
from tests.support.plant import PLANT

# Seeded by default. PARAMIP_EXAMPLES=2000 searches further, and at random.
_EXAMPLES = os.environ.get("PARAMIP_EXAMPLES")
settings.register_profile(
    "paramip",
    max_examples=int(_EXAMPLES or 30),
    derandomize=not _EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("paramip")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        if (mark := item.get_closest_marker("slow_but_one_in")) and not item.get_closest_marker("slow"):
            if cases[item.function] % mark.args[0]:
                item.add_marker("slow")
            cases[item.function] += 1


@pytest.fixture
def tmp_path(tmp_path_factory):
    """It goes after each test, since a script's scratch copy has a link for every folder beside its own."""
    with tempfile.TemporaryDirectory(dir=tmp_path_factory.getbasetemp(), ignore_cleanup_errors=True) as folder:
        yield Path(folder).resolve()


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def forking(monkeypatch):
    """Scripts run in a fork, which is quick and has the faults that a test puts in. `shell` starts a new Python.

    Left to itself, paramip would not fork beside the threads of pytest-xdist and Dask. Only the pools of HiGHS and
    polars would hang a fork, and the first can be ended. Builds run side by side only where a test gives `--jobs`.
    """
    monkeypatch.setattr("paramip.readers.detection.detecting.usable_cores", lambda: 1)
    importlib.import_module("paramip.readers.python.python_file")
    importlib.import_module("pyomo.environ")
    monkeypatch.setattr(processes, "can_fork", lambda: processes.CAN_FORK and not _script_could_hang())


def _script_could_hang():
    highspy.Highs.resetGlobalScheduler(True)
    scripts = [*Path().glob("*.py"), *Path().glob("*.ipynb")]
    return "polars" in sys.modules and any(re.search(b"linopy|pypsa|polars", file.read_bytes()) for file in scripts)


@pytest.fixture
def reference():
    """The folder of published instances."""
    if not os.environ.get("PARAMIP_REFERENCE"):
        pytest.skip("PARAMIP_REFERENCE does not name the folder of published instances")
    return Path(os.environ["PARAMIP_REFERENCE"])


@pytest.fixture
def run():
    """The command line, in this process. Any exception other than an exit fails the test."""

    def invoke(*arguments, exit=0):
        outcome = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
        assert outcome.exit_code == exit, outcome.output
        return outcome

    return invoke


@pytest.fixture
def solved(run):
    """The result file of `paramip solve`, left behind as out.json."""

    def solve(model, *arguments, exit=0):
        run("solve", model, "-o", "out.json", *arguments, exit=exit)
        return json.loads(Path("out.json").read_text("utf-8"))

    return solve


@pytest.fixture
def write():
    """Writes dedented text to a file, making its folders, and returns the path."""

    def write(name, text, encoding="utf-8"):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(textwrap.dedent(text).encode(encoding))
        return path

    return write


@pytest.fixture
def shell():
    """Runs the command line in a process of its own, which is much slower than `run`."""

    def shell(*arguments, **keywords):
        return subprocess.run([*PARAMIP, *map(str, arguments)], capture_output=True, text=True, timeout=120, **keywords)

    return shell


@pytest.fixture
def choice_model(write):
    """Writes a model that picks exactly one of the given images."""

    def choice_model(name, points, parameters, sense="min"):
        model = {
            "variables": {f"x{j}": "Binary" for j in range(len(points))},
            "constraints": [expression([1] * len(points)) + " == 1"],
        }
        objective = [expression(column) for column in zip(*points)]
        return write(
            name, json.dumps({"sense": sense, "parameters": parameters, "model": model, "objective": objective})
        )

    return choice_model


@pytest.fixture
def knapsack_model(write):
    """Writes a knapsack model with three objectives and `count` random items."""

    def knapsack_model(name, count, seed=1):
        model = {"file": str(INSTANCES / "knapsack/projects.py"), "args": {"count": count, "seed": seed}}
        return write(name, json.dumps({"parameters": "weights", "model": model}))

    return knapsack_model


@pytest.fixture
def plant_file(write):
    """Writes m.py with PLANT and the code, and a model file for it with further keys in `model` and `rest`."""

    def plant_file(code, bounds="price: [10, 80]", model="", rest=""):
        write("m.py", PLANT + code)
        return write("m.yaml", f"parameters: {{bounds: {{{bounds}}}}}\nmodel: {{file: m.py, {model}}}\n{rest}")

    return plant_file


@pytest.fixture
def model_file(write):
    """Writes a Python model, and one folder above it a model file with one parameter λ ≥ 0."""

    def model_file(code, model="", rest="", folder="project"):
        write(f"{folder}/code/m.py", code)
        return write(
            f"{folder}/m.yaml", f"parameters: {{Q: [[1]], d: [0]}}\nmodel: {{file: code/m.py, {model}}}\n{rest}"
        )

    return model_file


@pytest.fixture
def sleepy_oracle(write):
    """Writes a model whose oracle answers five times, and then prints 'hanging' and hangs."""

    def sleepy_oracle():
        code = """
        import math, sys, time
        def make_oracle():
            calls = []
            def oracle(w):
                calls.append(w)
                if len(calls) > 5:
                    print("hanging", file=sys.stderr, flush=True)
                    time.sleep(1000)
                images = [[k * k, (50 - k) ** 2 + 9] for k in range(1, 51)]
                return {}, min(images, key=lambda f: w[0] * f[0] + w[1] * f[1])
            return oracle
        """
        write("own.py", code)
        return write("m.yaml", "sense: min\nparameters: {Q: [[1]], d: [0]}\noracle: {file: own.py, alpha: 1}")

    return sleepy_oracle


@pytest.fixture
def hard_model(write):
    """Writes equations with large coefficients over 50 binaries, on which no solver gets far in a minute."""

    def hard_model():
        random = Random(1)
        rows = [[random.randint(0, 99) for _ in range(50)] for _ in range(6)]
        variables = {f"x{j}": "Binary" for j in range(50)} | {
            f"{s}{i}": "NonNegativeReals" for s in "uv" for i in range(6)
        }
        constraints = [f"{expression(row)} + u{i} - v{i} == {sum(row) // 2}" for i, row in enumerate(rows)]
        objective = ["x0", " + ".join(f"u{i} + v{i}" for i in range(6))]
        model = {"variables": variables, "constraints": constraints}
        document = {"sense": "min", "parameters": {"bounds": {"a": [0, 0.5]}}, "model": model, "objective": objective}
        return write("hard.json", json.dumps(document))

    return hard_model


@pytest.fixture
def with_variables(write):
    """Writes a result without labels, in which plan k has xs[k] and is best for k <= price <= k + 1."""

    def with_variables(xs, integer=None):
        size = len(xs)
        images = [[size - k, k * (k + 1) / 2] for k in range(size)]
        solutions = [
            {"id": k, "f": images[k], "x": x, "region": {"vertices": [k, k + 1], "rays": []}} for k, x in enumerate(xs)
        ]
        values = [k * images[min(k, size - 1)][0] + images[min(k, size - 1)][1] for k in range(size + 1)]
        vertices = [
            {"lambda": [k], "value": value, "bound": value, "solutions": [j for j in (k - 1, k) if 0 <= j < size]}
            for k, value in enumerate(values)
        ]
        document = {
            **{"format": "paramip-result", "format_version": 1, "status": "optimal", "sense": "min"},
            "parameters": {"names": ["price"], "Q": [[1], [-1]], "d": [0, -size]},
            "objective": ["fuel", "rest"],
            "guarantee": {"eps": 0, "abs_eps": 0, "alpha": 1, "factor": 1, "certified_factor": 1},
            "solutions": solutions,
            "lower_image": {"vertices": vertices, "rays": [], "lines": []},
        }
        return write("r.json", json.dumps(document | ({} if integer is None else {"variables": {"integer": integer}})))

    return with_variables
