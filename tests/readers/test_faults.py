"""Small inputs that were once misread or refused. Each `answer.json` has values that were derived without paramip.

With `or_refused`, a refusal is right too. With `or_warned`, so is another reading if the output has those words.
"""

import importlib.util
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import paramip
from tests.support.paths import ROOT

FAULTS = ROOT / "tests/data/faults"
SLOW = {"cvxpy", "oemof", "pypsa", "linopy", "ortools"}  # these take long to import
CLASHING = {"mip", "ortools"}  # these cannot share a process with every other library
# What is refused, though its answer.json would allow a solve.
REFUSALS = {
    "pulp-lazy-callback": "a callback adds constraints",
    "pyomo-persistent-remove": "violates 'limit'",
    "tsp-subtour-loop": "as a loop that adds cuts does",
    "rolling-horizon": "as a rolling horizon does",
}


def libraries_of(folder):
    code = "".join(file.read_text("utf-8") for pattern in ("*.py", "*.ipynb") for file in folder.glob(pattern))
    imported = set(re.findall(r'(?:^|")(?:import|from) (\w+)', code, re.MULTILINE))
    return {name for name in imported if not any(folder.rglob(f"{name}*"))}


@pytest.mark.parametrize(
    "folder",
    [
        pytest.param(folder, id=folder.name, marks=[pytest.mark.slow] * bool(SLOW & libraries_of(folder)))
        for folder in sorted(FAULTS.glob("once_*/*"))
    ],
)
@pytest.mark.slow_but_one_in(12)
def test_fault(folder, run, shell):
    def command(*arguments, exit):
        if not libraries & CLASHING and folder.name != "gurobi-set-order":  # whose point is a second process
            return run(*arguments, exit=exit).output
        done = shell(*arguments)
        assert done.returncode == exit, done.stderr
        return done.stdout + done.stderr

    shutil.copytree(folder, ".", dirs_exist_ok=True)
    libraries = libraries_of(folder)
    if not all(map(importlib.util.find_spec, libraries)):
        pytest.skip("a library is not installed")
    if Path("run.py").exists():
        subprocess.run([sys.executable, "run.py"], check=True)
        return
    if "pulp" in libraries and not hasattr(importlib.import_module("pulp"), "PULP_CBC_CMD") and folder.name != "pulp-4":
        pytest.skip("the script is written for PuLP 3")
    answer = json.loads(Path("answer.json").read_text())
    code = 2 if folder.name in REFUSALS else answer.get("exit", 0)
    said = command("solve", "model.yaml", *answer.get("options", ()), exit=code)
    if folder.name in REFUSALS:
        assert REFUSALS[folder.name] in said
        assert "--build" not in said
    if code:
        return
    command("verify", "model.yaml", "model.result.json", exit=0)
    if "or_warned" in answer:
        assert all(word in said for word in answer["or_warned"].split())
        if "values" not in answer:
            return
        command("solve", "model.yaml", "--build", "__main__", exit=0)
    for entry in answer.get("values", ()):
        choice = paramip.Result.load("model.result.json").best_at(entry["at"])
        assert choice.value == pytest.approx(entry["value"], rel=1e-6)
        assert choice.quantities.items() >= entry.get("quantities", {}).items()
