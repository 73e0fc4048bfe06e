"""Which reader takes which file, and how other tools write such a file."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

from paramip.base import limits
from paramip.base.files import read_text, suffix
from paramip.errors import InputError
from paramip.readers.matrix.lp import read_lp
from paramip.readers.matrix.mof import read_mof
from paramip.readers.matrix.mps import read_mps
from paramip.readers.matrix.vlp import read_vlp

# By `files.suffix`.
MATRIX_READERS = {".vlp": read_vlp, ".mop": read_mps, ".mps": read_mps, ".lp": read_lp, ".mof.json": read_mof}

_BY_SCIP = 'scip -c "read {file} write problem model.lp quit"'
_BY_AMPL = "option solver highs; option highs_auxfiles rc; option highs_options 'writeprob=model.lp'; solve;"
_BY_MATHPROG = "glpsol --check -m {file} --wlp model.lp"
_BY_MATHPROG_OR_AMPL = f"for MathProg, run `{_BY_MATHPROG}`, with `-d FILE` for its data; in AMPL, run `{_BY_AMPL}`"
# For the files of other tools: how the tool writes one that can be read.
_EXPORTS = {
    ".mod": f"{_BY_MATHPROG_OR_AMPL}; for OPL, run `oplrun -e model.lp {{file}}`",
    **dict.fromkeys((".gmpl", ".mathprog"), f"run `{_BY_MATHPROG}`, with `-d FILE` for its data"),
    **dict.fromkeys((".ampl", ".run"), f"in AMPL, run `{_BY_AMPL}`"),
    ".gms": "put `CplexLP model.lp` into convert.opt, and run `gams {file} lp=convert mip=convert optfile=1`",
    ".jl": 'in JuMP, call `write_to_file(model, "model.mof.json")`',
    ".zpl": "run `zimpl -t lp -o model {file}`",
    ".mzn": "run `minizinc --solver highs --writeModel model.lp {file}`",
    ".mos": 'in Mosel, call `exportprob(EP_MIN, "model.lp", objective)`, or with EP_MAX',
    ".r": 'with lpSolveAPI, call `write.lp(model, "model.mps", "freemps")`',
    ".sav": 'run `cplex -c "read {file}" "write model.lp"`',
    **dict.fromkeys((".nl", ".osil", ".cip", ".fzn", ".opb", ".pip"), f"run `{_BY_SCIP}`"),
}


def export_advice(path: Path) -> str | None:
    """The fix for a model in another tool's language: that tool's command for writing a matrix file."""
    command = _EXPORTS.get(suffix(path))
    if command is None and suffix(path) == ".txt" and _looks_like_mathprog(path):
        command = _EXPORTS[".mod"]
    return command and f"export it, and give the file that is written: {command.replace('{file}', path.name)}"


def _looks_like_mathprog(path: Path) -> bool:
    with contextlib.suppress(InputError):
        text = read_text(path, limits.DATA_FILE_BYTES)
        return bool(re.search(r"^[ \t]*(?:minimize|maximize)\s+\w+\s*:", text, re.MULTILINE) and "var " in text)
    return False
