"""python -m benchmarks [--quick] [PART ...] prints each part as a Markdown table.

--quick repeats a measurement less often, and stops the slow baselines and the longest runs sooner.
"""

from __future__ import annotations

import os
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks import alternatives, caps, field, fronts, integer_cap, large, loading, parts, reading, tables, whole_job
from paramip.problem.options import usable_cores

TABLES = (
    *(whole_job.whole_job, alternatives.alternatives, alternatives.demand),
    *(field.field, large.large, field.anytime, field.year, field.gurobi, field.cluster, field.deciding),
    *(caps.caps, integer_cap.integer_cap, field.speedups),
    *(fronts.fronts, parts.mips, parts.lps, parts.jobs, parts.growth, parts.commands, parts.smallest),
    *(reading.reading, loading.loading),
)
PARTS = {table.__name__: table for table in TABLES}


def main() -> None:
    names = [word for word in sys.argv[1:] if word != "--quick"]
    tables.is_quick = "--quick" in sys.argv
    if unknown := set(names) - PARTS.keys():
        sys.exit(f"unknown part {unknown.pop()}; choose from {', '.join(PARTS)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    packages = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyomo", "pycddlib"))
    print(f"{platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}, {packages}")
    with tempfile.TemporaryDirectory() as folder:
        for name in names or PARTS:
            print(f"\n## {name}\n")
            for at, row in enumerate(PARTS[name](Path(folder))):
                print(
                    "| " + " | ".join(map(str, row)) + " |" + ("" if at else "\n" + "|---" * len(row) + "|"), flush=True
                )


if __name__ == "__main__":  # a cluster's workers import this module too
    main()
