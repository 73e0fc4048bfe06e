"""Running the user's Python file: a Pyomo model, or an oracle."""

from __future__ import annotations

import contextlib
import inspect
import io
import json
import os
import sys
import tempfile
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from paramip.base import limits
from paramip.base.files import read_text
from paramip.base.user_code import describe_exception
from paramip.errors import Place, quoted, suggestion
from paramip.problem.function_model import FunctionModel
from paramip.readers.syntax.document import Node

_MODEL_BUILDERS = ("build_model", "create_model", "pyomo_create_model", "model")


def build_pyomo_model(fields: dict[str, Node], path: Path, folder: Path) -> Any:
    import pyomo.environ  # noqa: F401  (first, so that its bytecode is cached as usual)
    from pyomo.core.base.block import BlockData

    data = _data_file(fields, folder)
    with _imported(path, folder, fields["file"].place) as module:
        names = vars(module)
        if "build" in fields:
            name = _named(fields["build"], names)
        else:
            usable = (n for n in _MODEL_BUILDERS if callable(names.get(n)) or isinstance(names.get(n), BlockData))
            name = next(usable, None) or _only_model(names, fields["file"])
        model = names[name]
        if not isinstance(model, BlockData) and callable(model):
            model = _call(model, name, fields, pyomo_script=name == "pyomo_create_model")
        elif "args" in fields:
            raise fields["args"].error(f"{quoted(name)} is not a function, so it takes no arguments", "remove `args`")
        if not isinstance(model, BlockData):
            raise fields.get("build", fields["file"]).error(
                f"{quoted(name)} gives {type(model).__name__}, not a Pyomo model",
                "return a ConcreteModel or AbstractModel",
            )
        if not model.parent_component().is_constructed():
            if not data and "build" not in fields:
                _point_out_instance(name, names, fields["file"])
            return _instance(model, data, fields.get("data", fields["file"]).place)
        if data:
            raise fields["data"].error("the model is concrete, so it takes no data file", "pass the path in `args`")
        return model


def build_function_model(fields: dict[str, Node], path: Path, folder: Path, terms: int) -> FunctionModel:
    arguments = fields["args"].texts() if "args" in fields else None
    with _imported(path, folder, fields["file"].place) as module:
        node = fields.get("build") or Node.of("make_oracle")
        name = _named(node, vars(module), fields["file"].place)
        if not callable(vars(module)[name]):
            raise fields["file"].error(f"{quoted(name)} is not a function", "name one that returns the oracle")
        function = _call(vars(module)[name], name, fields)
    if not callable(function):
        raise fields["file"].error(
            f"{quoted(name)} gives {type(function).__name__}, not a function", "return a function of the weights"
        )
    source = json.dumps([read_text(path, limits.MODEL_FILE_BYTES), name, arguments], sort_keys=True)
    return FunctionModel(function, float(fields["alpha"].number()), terms, source)


def _instance(abstract: Any, data: str | None, place: Place) -> Any:
    from pyomo.core import Set
    from pyomo.dataportal import DataPortal

    hint, portal = "" if data else "an AbstractModel usually needs `data: FILE.dat`", None
    if data:
        fix = "correct the file; in a .dat file, each statement ends with ;"
        with _plain_copy(data) as plain, _user_errors(place, f"reading {Path(data).name}", fix):
            portal = DataPortal(filename=plain, model=abstract)
    with _user_errors(place, "building the AbstractModel", hint):
        model = abstract.create_instance(portal)
    given = portal.data() if portal is not None and None in portal.namespaces() else ()
    for name in (name for name in given if model.component(name) is None):
        place.warn(f"the model has no {quoted(name)}, so its data is not used", suggestion(name, model.component_map()))
    if not data and (empty := [s.name for s in model.component_data_objects(Set) if s.isfinite() and not len(s)]):
        place.warn(f"the set {quoted(empty[0])} is empty, and so is all that it indexes", hint)
    return model


def _point_out_instance(name: str, names: dict[str, Any], node: Node) -> None:
    from pyomo.core import Model

    for other, value in names.items():
        if isinstance(value, Model) and value.is_constructed():
            return node.place.warn(
                f"the AbstractModel {quoted(name)} is built without data, and the instance {quoted(other)} is not used",
                f"write `build: {other}`, or give `data`",
            )


def _data_file(fields: dict[str, Node], folder: Path) -> str | None:
    if "data" not in fields:
        return None
    path = folder / fields["data"].text()
    if not os.path.isfile(path):
        raise fields["data"].error(f"there is no file {quoted(path)}", "paths are relative to the YAML file")
    return str(path.resolve())


@contextlib.contextmanager
def _plain_copy(data: str) -> Iterator[str]:
    """Pyomo's readers know no byte-order mark, UTF-16 or code page."""
    ending = Path(data).suffix.lower()
    if ending not in (".dat", ".json", ".yaml", ".yml"):
        yield data
        return
    text = read_text(Path(data), limits.DATA_FILE_BYTES)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, Path(data).stem + ending)
        copy.write_text(text, "utf-8")
        yield str(copy)


def _named(node: Node, names: dict[str, Any], fallback: Place | None = None) -> str:
    if node.text() not in names:
        place = node.place if node.place.file or fallback is None else fallback
        public = [name for name in names if not name.startswith("_")]
        raise place.error(f"the Python file defines no {quoted(node.text())}", suggestion(node.text(), public))
    return node.text()


def _only_model(names: dict[str, Any], node: Node) -> str:
    from pyomo.core import Model

    models = list({id(value): name for name, value in names.items() if isinstance(value, Model)}.values())
    if len(models) != 1:
        found = f"several Pyomo models ({', '.join(models)})" if models else "no Pyomo model and no build_model()"
        if not models and any(type(value).__module__.startswith("pyomo.core.kernel") for value in names.values()):
            raise node.error("models of pyomo.kernel are not supported", "write the model with pyomo.environ")
        raise node.error(f"the Python file has {found}", "name the function or model under `build:`")
    return models[0]


def _call(builder: Any, name: str, fields: dict[str, Node], pyomo_script: bool = False) -> Any:
    node = fields.get("args")
    arguments = {key: item.python() for key, item in node.entries().items()} if node else {}
    place = (node or fields["file"]).place
    try:
        signature = inspect.signature(builder)
        if pyomo_script and not arguments:  # the `pyomo` command passes these two
            arguments = {key: None for key in ("options", "model_options") if key in signature.parameters}
        signature.bind(**arguments)
    except TypeError as error:
        raise place.error(f"cannot call {name}(): {error}", "give its keyword arguments under `args:`") from None
    except ValueError:
        pass  # it has no signature to check
    with _user_errors(fields["file"].place, f"{name}()"):
        return builder(**arguments)


@contextlib.contextmanager
def _user_errors(place: Place, doing: str, fix: str = "") -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise place.error(f"{doing} raised {describe_exception(error)}", fix or "correct your code or data") from error


@contextlib.contextmanager
def _imported(path: Path, folder: Path, place: Place) -> Iterator[types.ModuleType]:
    """The file as a module, run in `folder`. Nothing of it stays behind to be mistaken for another model's."""
    path = path.resolve()
    module = types.ModuleType(f"_paramip_user_{path.stem}")
    module.__file__ = str(path)
    search_path, known, arguments, bytecode = sys.path[:], set(sys.modules), sys.argv, sys.dont_write_bytecode
    sys.path.insert(0, str(path.parent))
    sys.modules[module.__name__] = module
    # Cached bytecode is keyed by size and second, so it can miss a quick edit of one digit.
    sys.argv, sys.dont_write_bytecode = [str(path)], True
    try:
        source = _source(path)
        with contextlib.chdir(folder):
            with _user_errors(place, f"running {path.name}"):
                exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
            yield module
    finally:
        sys.path[:], sys.argv, sys.dont_write_bytecode = search_path, arguments, bytecode
        new = set(sys.modules) - known
        local = {name for name in new if _lies_in(sys.modules[name], name, path.parent)} | {module.__name__}
        for name in new:
            if name in local or name.partition(".")[0] in local:
                del sys.modules[name]


def _source(path: Path) -> str | bytes:
    with contextlib.suppress(OSError), path.open("rb") as file:
        if b"coding" in b"".join(io.BytesIO(file.read(400)).readlines()[:2]) and path.stat().st_size < 2**24:
            return path.read_bytes()  # it may declare its own encoding
    return read_text(path, limits.MODEL_FILE_BYTES)


def _lies_in(module: Any, name: str, folder: Path) -> bool:
    spec = getattr(module, "__dict__", {}).get("__spec__")
    if "." in name or spec is None:
        return False
    return any(Path(location).parent == folder for location in spec.submodule_search_locations or [spec.origin or ""])
