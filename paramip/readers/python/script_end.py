"""Runs a script, and forgives the two ways in which one with a finished model may end in an exception."""

from __future__ import annotations

import ast
import traceback
from pathlib import Path
from typing import Any

from paramip.errors import Place

SOLVER_MODULES = ("pyomo.opt.", "pyomo.solvers.", "pyomo.contrib.appsi.", "pyomo.contrib.solver.")
_ABSENCE = ("unavailable solver", "no executable found", "not available", "could not locate", "no python bindings")
_CHANGES = (
    *("add", "add_component", "del_component", "activate", "deactivate", "apply_to"),
    *("fix", "unfix", "setlb", "setub", "set_value", "store_values"),
)


def run_script(source: str | bytes, path: Path, names: dict[str, Any]) -> None:
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), names)
    except SystemExit as end:  # any earlier than the last statement, and the model may be half built
        last, (first, *inner) = ast.parse(source).body[-1], _frames(end)
        is_last = isinstance(last, ast.Expr | ast.Raise) and first[1] >= last.lineno
        if end.code or not is_last or any(module != "_sitebuiltins" for module, _ in inner):
            raise
    except Exception as error:
        if not _lacks_solver(error) or _may_change_model(ast.parse(source), _frames(error)[0][1]):
            raise
        Place(path.name, _frames(error)[0][1]).warn(
            "the script's own solver is not installed, so the model is taken as it stands at this line",
            'move the solve under `if __name__ == "__main__":`, with every change to the model before it',
        )


def _lacks_solver(error: Exception) -> bool:
    modules = [module for module, _ in _frames(error)]
    is_called_by_script = len(modules) > 1 and modules[1].startswith(SOLVER_MODULES)
    return is_called_by_script and any(words in str(error).lower() for words in _ABSENCE)


def _may_change_model(script: ast.Module, after: int) -> bool:
    """Whether the statement that holds this line, or a later one, sets an attribute or calls what changes a model."""
    own = {node.name for node in ast.walk(script) if isinstance(node, ast.FunctionDef)}
    later = [statement for statement in script.body if (statement.end_lineno or 0) >= after]
    for node in (node for statement in later for node in ast.walk(statement)):
        if isinstance(node, ast.Attribute) and (isinstance(node.ctx, ast.Store) or node.attr in _CHANGES):
            return True
        if isinstance(node, ast.Name) and node.id in own:
            return True
    return False


def _frames(error: BaseException) -> list[tuple[str, int]]:
    """The module and line of each, from the script's top level inwards."""
    return [(frame.f_globals.get("__name__", ""), line) for frame, line in traceback.walk_tb(error.__traceback__)][1:]
