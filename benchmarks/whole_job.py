"""The whole command on an ordinary script, imports included, against the for-loop that its owner would write."""

from __future__ import annotations

import contextlib
import io
import json
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.tables import Table, in_turn, ratio, reference, seconds

_TOLERANCE = ("--eps", "0.005")
_QUESTIONS = (  # the number, its range, paramip's flags, and the loop's number of values
    ("GAS_PRICE", (15, 90), _TOLERANCE, 11),
    ("CO2_CAP", (0, 300_000), _TOLERANCE, 11),
    ("DEMAND_GROWTH", (0.8, 1.5), _TOLERANCE, 11),
    ("DISCOUNT_RATE", (0.02, 0.12), _TOLERANCE, 11),
    ("BATTERY_EFFICIENCY", (0.6, 0.95), ("--sample", "11"), 11),
    ("TURBINE_EFFICIENCY", (0.35, 0.65), ("--sample", "11"), 11),
    ("BATTERY_EFFICIENCY", (0.6, 0.95), ("--sample", "41"), 41),
    ("TURBINE_EFFICIENCY", (0.35, 0.65), ("--sample", "41"), 41),
)


def whole_job(folder: Path) -> Table:
    """The errors are at the middles of the loop's intervals, against further runs of the script."""
    import paramip

    yield "number", "flags", "values in the loop", "paramip s", "loop s", "ratio", "worst error, ours / loop's"
    for script in reference("study/planning.py"):
        copy, result = folder / script.name, folder / "whole_job.json"
        copy.write_bytes(script.read_bytes())
        for name, (low, high), flags, count in _QUESTIONS:
            grid = np.linspace(low, high, count)
            command = ["-m", "paramip", "solve", str(copy), "--vary", f"{name}={low}:{high}", "-q", "-o", str(result)]
            ours, loop = in_turn(lambda: _timed([*command, *flags]), lambda: _loop(copy, name, grid))  # noqa: B023
            middles, answer = (grid[:-1] + grid[1:]) / 2, paramip.Result.load(result)
            truth = np.array(_loop(copy, name, middles)["values"])
            estimates = [answer.best_at(at).value for at in middles], np.interp(middles, grid, loop["values"])
            errors = " / ".join(f"{np.abs(own / truth - 1).max():.4%}" for own in estimates)
            gain = ratio(loop["seconds"] / ours["seconds"])
            yield f"`{name}`", f"`{' '.join(flags)}`", count, seconds(ours), seconds(loop), gain, errors


def _timed(arguments: list[str]) -> dict[str, Any]:
    began = time.perf_counter()
    printed = subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout
    return {"seconds": time.perf_counter() - began, "printed": printed}


def _loop(script: Path, name: str, values: Any) -> dict[str, Any]:
    run = _timed(["-m", __name__, str(script), name, json.dumps(values.tolist())])
    return run | {"values": json.loads(run["printed"].splitlines()[-1])}


def _run(script: Path, name: str, number: float) -> float:
    """The script with another number on the line `NAME = ...`. Its imports are paid once for all runs."""
    source = re.sub(rf"(?m)^{name} *=.*", f"{name} = {number}", script.read_text(), count=1)
    names: dict[str, Any] = {"__name__": "__main__"}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compile(source, str(script), "exec"), names)
    return names["m"].cost()


if __name__ == "__main__":
    print(json.dumps([_run(Path(sys.argv[1]), sys.argv[2], number) for number in json.loads(sys.argv[3])]))
