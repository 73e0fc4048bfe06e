"""From a file of any supported kind, or from the API's arguments, to a ParametricProblem."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from paramip.base.files import stem, suffix
from paramip.errors import InputError, Place, quoted
from paramip.problem.function_model import FunctionModel
from paramip.problem.options import Options
from paramip.problem.parametric import ParametricProblem
from paramip.problem.pyomo_model import PyomoModel
from paramip.readers.matrix.formats import MATRIX_READERS
from paramip.readers.matrix_source import MatrixSource
from paramip.readers.model_file import parameter_set
from paramip.readers.model_file.inline import read_inline
from paramip.readers.model_file.settings import section_options
from paramip.readers.objectives import ModelSource, Objective, agreed_sense, read_objectives, read_sense
from paramip.readers.python import python_file
from paramip.readers.syntax.document import Node, read_document

DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")
KEYS = ("name", "sense", "parameters", "model", "oracle", "objective", "solver", "$schema")
_FILE_KEYS = ("file", "build", "args", "data")


def read_problem(path: Path) -> ParametricProblem:
    if suffix(path) in MATRIX_READERS:
        return _multi_objective_file(path)
    if suffix(path) not in DOCUMENT_SUFFIXES:
        fixes = {
            path.is_dir(): "use `paramip batch` for a folder",
            suffix(path) == ".py": "name it under `model: {file: ...}` in a YAML file; `paramip init` writes one",
        }
        endings = ", ".join((*DOCUMENT_SUFFIXES, *MATRIX_READERS))
        raise Place(str(path)).error("this is not a model file", fixes.get(True, f"use one ending in {endings}"))
    root = read_document(path)
    if isinstance(root.content, dict) and "format_version" in root.content:
        raise root.error("this is a result file, not a model", "give the model that it was solved from")
    fields = root.fields(KEYS, required=("parameters",))
    if ("model" in fields) == ("oracle" in fields):
        raise root.error("exactly one of the keys 'model' and 'oracle' is needed", "add `model: {file: ...}`")
    options = section_options(fields["solver"], path.parent) if "solver" in fields else Options()
    name = fields["name"].text() if "name" in fields else stem(path)
    parameter_set.is_multi_objective(fields["parameters"])  # its misspelt keys, before a slow model is built
    if "oracle" in fields:
        oracle = fields["oracle"].fields(("file", "build", "args", "alpha"), required=("file", "alpha"))
        file = _existing_file(oracle["file"], path.parent)
        problem = function_problem(
            root, oracle["alpha"], lambda terms: python_file.build_function_model(oracle, file, path.parent, terms)
        )
    else:
        problem = model_problem(root, _source(fields["model"], path.parent))
    return replace(problem, name=name, options=options, file=str(path))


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
        fields = read_document(path).fields(KEYS) if suffix(path) in DOCUMENT_SUFFIXES else {}
        return section_options(fields["solver"], path.parent) if "solver" in fields else Options()


def model_problem(root: Node, source: ModelSource) -> ParametricProblem:
    fields = root.fields(KEYS, required=("parameters",))
    objectives = read_objectives(fields.get("objective"), source, root.place)
    sense = agreed_sense(fields.get("sense"), objectives, root.place)
    place = fields.get("objective", root).place
    parameters = parameter_set.read_parameters(fields["parameters"], len(objectives), place)
    multi_objective = len(objectives) == len(parameters.names)
    if multi_objective:
        objectives.append(Objective("0", [], 0.0, place))
    model, original = source.compile(objectives)
    pyomo_model = model if isinstance(model, PyomoModel) else original
    for name in pyomo_model.params_named(parameters.names) if pyomo_model else ():
        fields["parameters"].place.warn(
            f"the model's Param {quoted(name)} keeps its one value: it is not the parameter of that name",
            "list what it multiplies in `objective`, without the Param; constraints cannot depend on a parameter",
        )
    labels = tuple(objective.label for objective in objectives)
    return ParametricProblem("model", sense, parameters, labels, model, Options(), multi_objective, original=original)


def function_problem(root: Node, alpha: Node, build: Callable[[int], FunctionModel]) -> ParametricProblem:
    """`build` gets the number of objective terms."""
    fields = root.fields(KEYS, required=("parameters", "sense"))
    sense = read_sense(fields["sense"])
    if not (1 <= alpha.number() <= 1e100 if sense == "min" else 1e-100 <= alpha.number() <= 1):
        raise alpha.error(
            f"alpha {quoted(alpha.content)} does not fit `sense: {sense}`",
            "use 1 or more when minimising, and a number above 0 and up to 1 when maximising",
        )
    if "objective" in fields:
        labels = [str(entry.content) for entry in fields["objective"].items()]
    else:
        labels = [f"f{at + 1}" for at in range(parameter_set.implied_terms(fields["parameters"]))]
    place = fields.get("objective", root).place
    parameters = parameter_set.read_parameters(fields["parameters"], len(labels), place)
    multi_objective = len(labels) == len(parameters.names)
    model = build(len(labels))
    return ParametricProblem(
        "model", sense, parameters, (*labels, *["0"] * multi_objective), model, Options(), multi_objective
    )


def _source(node: Node, folder: Path) -> ModelSource:
    fields = node.fields((*_FILE_KEYS, "variables", "constraints"))
    if "file" not in fields and "variables" not in fields:
        raise node.error("the model has neither `file` nor `variables`", "add one of them")
    if "file" not in fields:
        return read_inline(node)
    path = _existing_file(fields["file"], folder)
    if suffix(path) in MATRIX_READERS:
        node.fields(("file",))
        return MATRIX_READERS[suffix(path)](path)
    if suffix(path) != ".py":
        raise fields["file"].error(
            f"cannot tell what {quoted(path.name)} is", "use .py, .lp, .mps, .mop, .vlp or .mof.json"
        )
    from paramip.readers.python.pyomo_source import PyomoSource  # importing Pyomo takes longer than most small solves

    return PyomoSource(python_file.build_pyomo_model(node.fields(_FILE_KEYS), path, folder), Place(str(path)))


def _existing_file(node: Node, folder: Path) -> Path:
    for spelling in (node.text(), node.text().replace("\\", "/")):
        if os.path.isfile(folder / spelling):
            return folder / spelling
    raise node.error(f"there is no file {quoted(node.text())} in {folder}", "give the path from the YAML file's folder")


def _multi_objective_file(path: Path) -> ParametricProblem:
    place, is_vlp = Place(str(path)), suffix(path) == ".vlp"
    source: MatrixSource = MATRIX_READERS[suffix(path)](path)
    if len(source.objectives) < 2 - is_vlp:
        raise place.error(
            f"the file has {len(source.objectives)} objective, and solving it directly needs at least two",
            "add objectives, or name it under `model: {file: ...}` in a YAML file that lists `objective`",
        )
    parameters = source.parameters or parameter_set.weights(len(source.objectives), place)
    objectives = [*read_objectives(None, source, place), Objective("0", [], 0.0, place)]
    labels = tuple(objective.label for objective in objectives)
    model, options = source.compile(objectives)[0], Options(allow_unbounded=is_vlp)
    return ParametricProblem(stem(path), source.sense or "min", parameters, labels, model, options, True, str(path))
