"""The code cells of a Jupyter notebook as plain Python, and the magics that matter to a model."""

from __future__ import annotations

import ast
import json
import os
import re
import runpy
import shlex
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from paramip.base import limits
from paramip.base.files import read_text
from paramip.errors import Place, quoted

_AUTOMAGIC = re.compile(r"^(?=(?:pip|conda|cd|ls)\s+[^\s=])", re.MULTILINE)  # a magic may lack its %
_TIMERS = ("time", "timeit", "capture", "prun")  # magics that run the user's own Python
_TIMER_OPTIONS = re.compile(r"\s*(?:-[nrplsTD]\s*\S+\s+|--?[a-z-]+\s+)*")
# What only installs, shows or configures the notebook. Any other line that is not run is named.
_HARMLESS = re.compile(
    r"(?:\S*(?:python3?|executable})\s+-m\s+)?(?:pip3?|conda|mamba|uv|apt|apt-get|ls|cat|head|pwd|echo|which|matplotlib"
    r"|load_ext|reload_ext|autoreload|config|pinfo2?|whos?|precision|xmode|html|HTML|markdown|latex|javascript|svg)\b"
)


def cells(path: Path) -> Iterator[tuple[str, str]]:
    """The name by which messages call each code cell, and its text."""
    place = Place(str(path))
    try:
        notebook = json.loads(read_text(path, limits.DATA_FILE_BYTES))
        texts = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
        language = notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise place.error(f"this is not a Jupyter notebook ({error})", "save it again from Jupyter") from None
    if not str(language).lower().startswith("python"):
        raise place.error(f"the notebook's language is {quoted(language)}", "export its model as an LP or MPS file")
    for number, text in enumerate(texts, 1):
        yield f"{path}, code cell {number}", text.replace("\r\n", "\n")


def parsed(text: str, name: str, lines_before: int = 0) -> ast.Module:
    """Magics become calls of the `Shell`, except that code which is only timed stands in place of its magic."""
    try:
        return ast.parse("\n" * lines_before + textwrap.dedent(text), name)
    except SyntaxError:
        from IPython.core.inputtransformer2 import TransformerManager  # many notebooks do without

    lines_before += text[: len(text) - len(text.lstrip())].count("\n")
    plain = TransformerManager().transform_cell(text)
    try:
        tree = ast.parse("\n" * lines_before + plain, name)
    except SyntaxError:
        tree = ast.parse("\n" * lines_before + TransformerManager().transform_cell(_AUTOMAGIC.sub("%", text)), name)
    return ast.fix_missing_locations(_Untimed(name).visit(tree))


class _Untimed(ast.NodeTransformer):
    def __init__(self, name: str) -> None:
        self._name = name

    def visit_Expr(self, node: ast.Expr | ast.Assign) -> Any:
        call = node.value
        if not isinstance(call, ast.Call) or not re.match(r"get_ipython\(\)\.run_\w+_magic\(", ast.unparse(call)):
            return node
        magic, line, *cell = (str(getattr(argument, "value", "")) for argument in call.args)
        if magic not in _TIMERS:
            return node
        code = _TIMER_OPTIONS.sub("", f"{line} ", count=1) if magic == "timeit" or not cell else ""
        body = parsed(code, self._name, node.lineno - 1).body + parsed("".join(cell), self._name, node.lineno).body
        if magic == "timeit":  # whose assignments are local
            function: Any = parsed("def _timed(): pass", self._name, node.lineno - 1).body[0]
            function.body += body
            body = [function, *parsed("_timed()", self._name, node.lineno - 1).body]
        if isinstance(node, ast.Assign):
            last = body.pop() if magic == "time" and body and isinstance(body[-1], ast.Expr) else None
            node.value = getattr(last, "value", ast.Constant(None))
            body.append(node)
        return body or ast.copy_location(ast.Pass(), node)

    visit_Assign = visit_Expr


class Shell:
    """Stands in for IPython's. It never runs a program."""

    def __init__(self, names: dict[str, Any]) -> None:
        self._names = names
        self.skipped: list[str] = []  # what was not run, and could matter
        names |= {"display": lambda *_, **__: None, "get_ipython": lambda: self}

    def run_line_magic(self, magic: str, line: str) -> None:
        if magic == "cd":
            os.chdir(os.path.expanduser(" ".join(self._words(line)) or "~"))
        elif magic in ("env", "set_env") and (setting := re.match(r"(\w+)[=\s]\s*(.*)", self._expanded(line))):
            os.environ[setting[1]] = setting[2]
        elif magic == "run" and len(words := self._words(line)) == 1 and words[0].endswith(".py"):
            found = runpy.run_path(words[0], self._names if "-i" in line.split() else None, "__main__")
            self._names |= {name: value for name, value in found.items() if not name.startswith("__")}
        elif not _HARMLESS.match(magic):
            self.skipped.append(f"%{magic} {line}".strip())

    def run_cell_magic(self, magic: str, line: str, cell: str) -> None:
        if magic in ("writefile", "file"):
            with open(" ".join(self._words(line)), "a" if "-a" in line.split() else "w", encoding="utf-8") as file:
                file.write(cell)
        elif not _HARMLESS.match(magic):
            self.skipped.append(f"%%{magic}")

    def system(self, command: str) -> list[str]:
        if not _HARMLESS.match(command.strip()) or re.search(r">(?![=\d]|\s*(/dev/null|&))", command):
            self.skipped.append(f"!{command}")
        return []

    getoutput = system

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *_, **__: None

    def _expanded(self, line: str) -> str:
        from IPython.utils.text import DollarFormatter

        try:
            return DollarFormatter().vformat(line, (), self._names)
        except Exception:  # IPython leaves the text as it is, too
            return line

    def _words(self, line: str) -> list[str]:
        return [word for word in shlex.split(self._expanded(line).replace("\\", "/")) if not word.startswith("-")]
