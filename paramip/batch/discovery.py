"""Which files below some paths are models, and where their results and baselines belong."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from paramip.base import limits
from paramip.base.files import read_text, stem, suffix
from paramip.batch.instance import Instance
from paramip.errors import InputError, Place
from paramip.readers.matrix.formats import MATRIX_READERS
from paramip.readers.model_file.reading import DOCUMENT_SUFFIXES, input_files
from paramip.readers.syntax.document import read_document

_NEVER_MODELS = ("node_modules", "__pycache__", "site-packages")
_SEVERAL_OBJECTIVES = {
    ".lp": r"(?is)multi-objective|:\s*priority\s*=.*?:\s*priority\s*=",  # the second is how Xpress writes them
    ".mps": r"(?ims)^[ \t]*N[ \t].*?^[ \t]*N[ \t]",
}


def find_instances(paths: Sequence[Path], out: Path | None, without_results: bool) -> list[Instance]:
    """The models below the paths. With `without_results`, no result is to be written beside a model."""
    for path in paths:
        if not os.path.exists(path):
            raise Place(str(path)).error("there is no such file or folder", "check the path")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # each instance gives its own when it runs
        below = (filter(_is_model, _walk(path)) if path.is_dir() else [path] for path in paths)
        found = {file.resolve(): file for files in below for file in files}
        parts = {part for file in found.values() for part in input_files(file)[1:]}
    named = {path.resolve() for path in paths}
    models = [file for real, file in found.items() if real in named or real not in parts]
    if not models:
        raise Place(", ".join(map(str, paths))).error(
            "found no model", "a YAML or JSON model has the keys `parameters` and `model`"
        )
    root = Path() if out is None else _common_folder(paths)
    instances = []
    for model in models:
        name = _unique_stem(model)
        folder = model.parent if out is None else out / model.parent.resolve().relative_to(root)
        result = None if without_results and out is None else folder / f"{name}.result.json"
        instances.append(Instance(model, result, model.parent / f"{name}.expected.json"))
    return instances


def _common_folder(paths: Sequence[Path]) -> Path:
    folders = [(path if path.is_dir() else path.parent).absolute().resolve() for path in paths]
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:
        raise Place(key="--out").error("the models are on different drives", "run one batch for each drive") from None


def baselines_without_model(paths: Sequence[Path], instances: Sequence[Instance]) -> list[Path]:
    used = {instance.baseline.resolve() for instance in instances}
    files = (file for path in paths if path.is_dir() for file in _walk(path))
    return [file for file in files if file.name.endswith(".expected.json") and file.resolve() not in used]


def _walk(folder: Path) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        raise Place(str(error.filename)).error(f"cannot list the folder: {error.strerror}", "check its permissions")

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        kept = (name for name in folders if not name.startswith(".") and name not in _NEVER_MODELS)
        folders[:] = sorted(name for name in kept if not os.path.exists(Path(parent, name, "pyvenv.cfg")))
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith("."))


def _is_model(path: Path) -> bool:
    if not path.is_file() or path.name.lower().endswith((".result.json", ".expected.json")):
        return False
    if suffix(path) in _SEVERAL_OBJECTIVES:  # with one objective, such a file is data or a solver's dump
        try:
            text = read_text(path, limits.DATA_FILE_BYTES)
        except InputError:
            return True
        return bool(re.search(_SEVERAL_OBJECTIVES[suffix(path)], text))
    if suffix(path) == ".mof.json":
        try:
            return len(MATRIX_READERS[suffix(path)](path).objectives) > 1
        except InputError:
            return True
    if suffix(path) not in DOCUMENT_SUFFIXES:
        return suffix(path) in MATRIX_READERS
    try:
        text = read_text(path, limits.MODEL_FILE_BYTES)
    except InputError:
        return suffix(path) != ".json" and path.stat().st_size <= limits.MODEL_FILE_BYTES
    if not re.search("parameters|objective|near.optimal", text, re.IGNORECASE):
        return False
    try:
        content = read_document(path).content
        keys = {key.lower() for key in content} if isinstance(content, dict) else set()
    except InputError:  # a broken model must fail, not vanish
        keys = {key.lower() for key in re.findall(r"""(?m)(?:^\s*|[{,]\s*)["']?(\w+)["']?\s*:""", text)}
    # Two of a model's three keys are enough, so that one misspelt key still leaves a model.
    has_question = "parameters" in keys or ("solver" in keys and bool(re.search("(?i)near.optimal", text)))
    signs = has_question + ("objective" in keys) + ("model" in keys or "oracle" in keys)
    return signs >= 2 and "format_version" not in keys


def _unique_stem(model: Path) -> str:
    """m.yaml has the stem `m`; an m.vlp beside it goes by its whole name."""
    order = (*DOCUMENT_SUFFIXES, *MATRIX_READERS)
    rivals = [model.parent / f"{stem(model)}{ending}{packed}" for ending in order for packed in ("", ".gz")]
    first = next((rival for rival in rivals if rival == model or _is_model(rival)), model)
    return stem(model) if first == model else model.name
