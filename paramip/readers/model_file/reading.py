"""From a file of any supported kind, or from the API's arguments, to a ParametricProblem."""

from __future__ import annotations

import contextlib
import os
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from paramip.base.files import stem, suffix
from paramip.base.processes import in_child
from paramip.errors import InputError, Place, quoted
from paramip.problem.options import Options
from paramip.problem.parametric import BuiltProblem, ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers import parameter_set
from paramip.readers.matrix.formats import MATRIX_READERS, export_advice
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.model_file.forms import (
    built_problem,
    function_problem,
    inline_problem,
    report_key,
    top_fields,
    written_problem,
)
from paramip.readers.model_file.model_flags import ModelFlags
from paramip.readers.model_file.settings import section_options
from paramip.readers.objectives import Objective, read_objectives
from paramip.readers.python.user_module import build_function_model
from paramip.readers.quantities import definitions_in
from paramip.readers.syntax.document import Node, read_document

if TYPE_CHECKING:
    from paramip.readers.python.builders import Builder

DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")
_PYTHON_SUFFIXES = (".py", ".ipynb")
_NO_FLAGS = ModelFlags()
_FILE_KEYS = ("file", "build", "args", "data", "params", "constraints")


class _OneObjective(InputError):
    """A matrix file that has too few objectives to be weighted."""


def read_problem(
    path: Path, flags: ModelFlags = _NO_FLAGS, jobs: int | None = None, may_be_plain: bool = False
) -> ParametricProblem:
    """`jobs` is the number of builds that may run side by side. If it `may_be_plain`, nothing in it need vary."""
    if suffix(path) in MATRIX_READERS and not flags.vary and not flags.explore:
        with contextlib.suppress(*[_OneObjective] * may_be_plain):
            return _multi_objective_file(path)
    if _is_built(path) and not flags.vary and not may_be_plain:
        raise nothing_varies(str(path))
    root = read_root(path, flags)
    fields = top_fields(root)
    options = section_options(fields["solver"], path.parent) if "solver" in fields else Options()
    name = fields["name"].text() if "name" in fields else stem(path)
    if "parameters" in fields:
        parameter_set.is_multi_objective(fields["parameters"])  # its misspelt keys, before a slow model is built
    elif not may_be_plain and options.near_optimal is None:
        top_fields(root, ("parameters",))
    for quantity, expression in definitions_in(flags.explore or options.explore or ()).items():
        root = root.with_entry(("report", "quantities", quantity), expression)  # where the model's own names are known
    report_key(root)
    if "oracle" in fields:
        oracle = fields["oracle"].fields(("file", "build", "args", "alpha"), required=("file", "alpha"))
        file = _existing_file(oracle["file"], path.parent)
        problem = function_problem(
            root, oracle["alpha"], lambda terms: build_function_model(oracle, file, path.parent, terms)
        )
    else:
        problem = _model_problem(root, path.parent, jobs or options.jobs)
    details = {**problem.details, "model_flags": flags.recorded()} if flags.recorded() else problem.details
    return replace(problem, name=name, options=options, file=str(path), details=details)


def nothing_varies(file: str) -> InputError:
    return Place(file).error(
        "this is not a model file, which says what varies",
        "add --vary KEY=LOW:HIGH, or name it under `model: {file: ...}` in a YAML file; "
        "`paramip inspect` lists what can vary",
    )


def read_root(path: Path, flags: ModelFlags) -> Node:
    """The model file with the flags in it. For a model that is named directly, they stand in for such a file."""
    if suffix(path) in DOCUMENT_SUFFIXES:
        root = read_document(path)
    elif _is_built(path) or suffix(path) in MATRIX_READERS:
        if not os.path.exists(path):
            raise Place(str(path)).error("there is no such file", "check the path")
        root = replace(Node.of({"model": {"file": path.name}}), place=Place(str(path)))
    else:
        endings = ", ".join((*DOCUMENT_SUFFIXES, *_PYTHON_SUFFIXES, ".nc", *MATRIX_READERS))
        fix = "use `paramip batch` for a folder" if path.is_dir() else export_advice(path)
        raise Place(str(path)).error("this is not a model file", fix or f"use one ending in {endings}")
    if isinstance(root.content, dict) and "format_version" in root.content:
        raise root.error("this is a result file, not a model", "give the model that it was solved from")
    fields = top_fields(root, ())
    if ("model" in fields) == ("oracle" in fields):
        raise root.error("exactly one of the keys 'model' and 'oracle' is needed", "add `model: {file: ...}`")
    return flags.added_to(root)


def model_in(node: Node, folder: Path) -> Builder | MatrixSource:
    """What the key `model` names under `file`. No code of the user's runs yet."""
    fields = model_fields(node)
    path = _existing_file(fields["file"], folder)
    if suffix(path) in MATRIX_READERS:
        node.fields(("file", "params", "constraints"))
        return MATRIX_READERS[suffix(path)](path)
    if not _is_built(path):
        raise fields["file"].error(
            f"cannot tell what {quoted(path.name)} is",
            export_advice(path) or "use .py, .ipynb, .nc, .lp, .mps, .mop, .vlp or .mof.json",
        )
    # Importing Pyomo takes longer than most small solves.
    from paramip.readers.python.network_file import NetworkFile
    from paramip.readers.python.python_file import PythonFile

    if suffix(path) in _PYTHON_SUFFIXES:
        return PythonFile(node.fields(_FILE_KEYS), path, folder)
    node.fields(("file", "params", "constraints"))
    return NetworkFile(path)


def is_script(node: Node, folder: Path) -> bool:
    """Whether the key `model` names code of the user's, which must run in a child process."""
    return suffix(_existing_file(model_fields(node)["file"], folder)) in _PYTHON_SUFFIXES


def model_fields(node: Node) -> dict[str, Node]:
    fields = node.fields((*_FILE_KEYS, "variables"), example="`model: {file: model.py}`")
    if "file" not in fields and "variables" not in fields:
        raise node.error("the model has neither `file` nor `variables`", "add one of them")
    return fields


def input_files(path: Path) -> list[Path]:
    """The model file and then the files that it names, resolved; found without running any code."""
    files = [path]
    if suffix(path) in DOCUMENT_SUFFIXES:
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            for key, section in read_document(path).entries().items():
                if key.lower() in ("model", "oracle"):
                    named = [node for field, node in section.entries().items() if field.lower() in ("file", "data")]
                    files += [path.parent / node.text().replace("\0", "") for node in named]
    return [file.resolve() for file in files]


def declared_options(path: Path) -> Options:
    """The file's `solver:` section, read without running any code."""
    with warnings.catch_warnings(action="ignore"):
        fields = top_fields(read_document(path), ()) if suffix(path) in DOCUMENT_SUFFIXES else {}
        return section_options(fields["solver"], path.parent) if "solver" in fields else Options()


def _model_problem(root: Node, folder: Path, jobs: int | None) -> ParametricProblem:
    node = top_fields(root)["model"]
    fields = model_fields(node)
    if "file" not in fields:
        return inline_problem(root, node)
    if not is_script(node, folder):
        return _file_problem(root, folder, jobs)
    problem, has_original = in_child(
        partial(_script_problem, root, folder, jobs), lambda read: isinstance(read[0], BuiltProblem)
    )
    return replace(problem, original=partial(_original, root, folder.resolve())) if has_original else problem


def _file_problem(root: Node, folder: Path, jobs: int | None) -> ParametricProblem:
    node = top_fields(root)["model"]
    model, params = model_in(node, folder), model_fields(node).get("params")
    if isinstance(model, MatrixSource):
        return written_problem(root, model, params)
    return built_problem(root, model, params, jobs)


def _script_problem(root: Node, folder: Path, jobs: int | None) -> tuple[ParametricProblem, bool]:
    """The Pyomo model stays in the child. The flag says whether `verify` needs it, having no further builds."""
    problem = _file_problem(root, folder, jobs)
    return replace(problem, original=None), problem.original is not None and problem.built_at is None


def _original(root: Node, folder: Path) -> PyomoModel | None:
    """None if it cannot be had. Then `verify` takes the matrix that was read of it."""
    with contextlib.suppress(InputError):
        return in_child(partial(_original_in_child, root, folder))
    return None


def _original_in_child(root: Node, folder: Path) -> PyomoModel | None:
    from paramip.readers.python.builders import silenced
    from paramip.readers.python.python_file import PythonFile

    node = top_fields(root)["model"]
    script = model_in(node, folder)
    assert isinstance(script, PythonFile)
    script.has_had_own_run = True
    with silenced():
        problem = built_problem(root, script, None, jobs=1)
    return problem.original and problem.original()


def _is_built(path: Path) -> bool:
    """Whether Python builds a model from it: it is code, or a PyPSA network as netCDF or as a folder of CSV files."""
    return suffix(path) in (*_PYTHON_SUFFIXES, ".nc") or _is_network_folder(path)


def _is_network_folder(path: Path) -> bool:
    return os.path.isfile(path / "buses.csv")


def _existing_file(node: Node, folder: Path) -> Path:
    for spelling in (node.text(), node.text().replace("\\", "/")):
        if os.path.isfile(folder / spelling) or _is_network_folder(folder / spelling):
            return folder / spelling
    raise node.error(f"there is no file {quoted(node.text())} in {folder}", "give the path from the YAML file's folder")


def _multi_objective_file(path: Path) -> ParametricProblem:
    place, is_vlp = Place(str(path)), suffix(path) == ".vlp"
    source: MatrixSource = MATRIX_READERS[suffix(path)](path)
    if len(source.objectives) < 2 - is_vlp:
        cause = f"the file has {len(source.objectives)} objective, and solving it directly needs at least two"
        fix = "add objectives, or name it under `model: {file: ...}` in a YAML file that lists `objective`"
        raise _OneObjective(place.error(cause, fix))
    parameters = source.parameters or parameter_set.weights(len(source.objectives), place)
    objectives = [*read_objectives(None, source, place), Objective("0", [], 0.0, place)]
    labels = tuple(objective.label for objective in objectives)
    model, options = source.compile(objectives)[0], Options(allow_unbounded=is_vlp)
    return ParametricProblem(stem(path), source.sense or "min", parameters, labels, model, options, True, str(path))
