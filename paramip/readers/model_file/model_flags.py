"""The flags that say what a model file would: `--vary`, `--build` and `--data`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from paramip.base.files import suffix
from paramip.errors import Place, quoted
from paramip.problem.options import Options
from paramip.readers import parameter_set
from paramip.readers.model_file.forms import top_fields
from paramip.readers.syntax.document import Node

_WHOLE = ":int"
_BESIDE_RANGES = {"bounds", "constraints", "integers"}


@dataclass(frozen=True)
class ModelFlags:
    vary: Sequence[str] = ()  # each as KEY=LOW:HIGH, with `:int` after it for whole numbers
    build: str | None = None
    data: str | None = None  # from the model's folder
    explore: Sequence[str] = ()  # those of the form NAME=EXPRESSION become quantities of `report`

    @staticmethod
    def of(model: Path, vary: Any, build: str | None, data: str | None) -> ModelFlags:
        """The flags as they were typed, with `data` relative to the working folder. `vary` may be a map of ranges."""
        if isinstance(vary, Mapping):
            vary = [f"{key}={_range_text(ends)}" for key, ends in vary.items()]
        vary = [vary] if isinstance(vary, str) else list(map(str, vary or ()))
        try:
            return ModelFlags(vary, build, data and os.path.relpath(data, model.parent))
        except ValueError:  # on Windows, no relative path leads to another drive
            return ModelFlags(vary, build, data and os.path.abspath(data))

    def for_options(self, model: Path, options: Options) -> ModelFlags:
        """With what --near-optimal needs of the reader. Without a model file, --fix names a number of the model."""
        if options.near_optimal is None:
            return self
        keys, vary = {text.rpartition("=")[0].strip() for text in self.vary}, list(self.vary)
        if suffix(model) not in (".yaml", ".yml", ".json"):
            vary += [f"{key}={value}:{value}" for key, value in (options.fix or {}).items() if key not in keys]
        return replace(self, vary=vary, explore=options.explore or ())

    def recorded(self) -> dict[str, Any]:
        """The entry for the result's key `model_flags`, from which `verify` takes them."""
        return {
            name: value
            for name, value in vars(replace(self, vary=list(self.vary), explore=list(self.explore))).items()
            if value
        }

    def added_to(self, root: Node) -> Node:
        """A range for a parameter that the model file has replaces the one there."""
        known = _names_with_bounds(root) if self.vary else ()
        keys: list[str] = []
        for text in self.vary:
            key, ends = _range(text.removesuffix(_WHOLE))
            if key in keys:
                raise Place(key="--vary").error(f"{quoted(key)} is repeated", "give each once")
            keys.append(key)
            root = root.with_entry(("parameters", "bounds", key), ends)
            if text.endswith(_WHOLE):
                listed = top_fields(root)["parameters"].entries().get("integers", Node.of([])).texts()
                root = root.with_entry(
                    ("parameters", "integers"), [*(listed if isinstance(listed, list) else [listed]), key]
                )
            if key not in known and not key.isidentifier():
                root = root.with_entry(("model", "params", key), key)
        for key, value in (("build", self.build), ("data", self.data)):
            root = root.with_entry(("model", key), value) if value else root
        return root


def _range_text(ends: Any) -> str:
    if isinstance(ends, str) or not isinstance(ends, Iterable):
        return str(ends)
    return ":".join("" if end is None else "int" if end is int else str(end) for end in ends)


def _range(text: str) -> tuple[str, list[str | None]]:
    place = Place(key="--vary")
    key, _, ends = text.rpartition("=")
    if not key.strip() or ends.count(":") != 1:
        raise place.error(
            f"cannot read {quoted(text)}", "write KEY=LOW:HIGH, as in gas_price=10:80, or trucks=5:12:int"
        )
    sides = [end.strip() or None for end in ends.split(":")]
    low, high = Node.of(sides, "--vary").interval()
    if low is not None and high is not None and low > high:
        raise place.error(f"the range of {quoted(key.strip())} starts above its end", "swap the two numbers")
    return key.strip(), sides


def _names_with_bounds(root: Node) -> tuple[str, ...]:
    node = top_fields(root, ()).get("parameters")
    if node is None:
        return ()
    if not isinstance(node.content, dict) or not set(map(str.lower, node.content)) <= _BESIDE_RANGES:
        raise node.error("--vary can only change or add a range under `bounds`", "edit the model file instead")
    return parameter_set.given_names(node)
