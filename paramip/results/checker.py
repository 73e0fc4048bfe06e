"""Checks a result file's shape, so that nothing later trips over it."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from paramip.base import limits
from paramip.base.numerals import exact
from paramip.errors import InputError, Place
from paramip.problem.guarantee import Sense
from paramip.problem.parameters import ParameterSet
from paramip.results.contents import Contents
from paramip.results.decision import fault_in
from paramip.results.parts import KEYS, Corner, Solution

_OWN_KEYS = ("format", "format_version", "status", "sense", "parameters", "objective", "guarantee", "solutions")
_NAMES = {dict: "a map", list: "a list", str: "text", int: "a whole number"}


class Checker:
    def __init__(self, file: str, fix: str) -> None:
        self._file, self._fix = file, fix

    def contents(self, document: dict[str, Any]) -> Contents:
        status, sense, parameters, guarantee = self._head(document)
        names, domain, p = list(parameters.names), parameters, len(parameters.names)
        if document.get("domain") is not None:
            domain = self._polyhedron(document, "domain", names)
            for at, direction in enumerate(self._get(document["domain"], "directions", list, "domain.")):
                self._image_and_x(direction, p, f"domain.directions[{at}].")
        objective = self._texts(document, "objective")
        if len(objective) != p + 1:
            raise self._error("objective", "one entry more than there are parameter names")
        solutions = [self._solution(s, at, p) for at, s in enumerate(self._get(document, "solutions", list))]
        image = self._get(document, "lower_image", dict)
        vertices, rays, lines = (self._corners(image, kind, p) for kind in KEYS)
        details = self._details(document, ("lower_image",))
        return Contents(
            status, sense, parameters, domain, objective, guarantee, solutions, vertices, rays, lines, details
        )

    def _head(self, document: dict[str, Any]) -> tuple[str, Sense, ParameterSet, dict[str, Any]]:
        status = self._one_of(document, "status", ("optimal", "approximate", "stopped"))
        sense = self._one_of(document, "sense", ("min", "max"))
        names = self._texts(self._get(document, "parameters", dict), "names", "parameters.")
        parameters = self._polyhedron(document, "parameters", names)
        if not 1 <= len(names) <= limits.PARAMETERS or len(set(names)) < len(names):
            raise self._error("parameters.names", f"1 to {limits.PARAMETERS} distinct names")
        guarantee = self._get(document, "guarantee", dict)
        for key in ("eps", "abs_eps", "alpha", "factor", "certified_factor", "certified_abs_eps", "tolerance"):
            if guarantee.get(key) is not None or key in ("eps", "abs_eps", "alpha", "factor"):
                self._numbers([guarantee.get(key)], 1, f"guarantee.{key}")
                if guarantee[key] < 0 or (not guarantee[key] and key.endswith(("factor", "alpha"))):
                    raise self._error(f"guarantee.{key}", "a positive number")
        for key in ("stats", "options", "smallest"):
            if key in document:
                self._get(document, key, dict)
        self._check_descriptions(document)
        if "decision" in document and (fault := fault_in(document["decision"], len(names))):
            raise self._error(f"decision.{fault}", "what --decide writes there")
        return status, sense, parameters, guarantee

    def _details(self, document: dict[str, Any], own: Collection[str]) -> dict[str, Any]:
        return {key: value for key, value in document.items() if key not in (*_OWN_KEYS, *own)}

    def _solution(self, entry: Any, at: int, p: int) -> Solution:
        prefix = f"solutions[{at}]."
        f, x = self._image_and_x(entry, p, prefix)
        region = self._get(entry, "region", dict, prefix)
        vertices, rays = (self._ids(region, key, prefix + "region.") for key in ("vertices", "rays"))
        return Solution(self._get(entry, "id", int, prefix), f, x, vertices, rays, *self._description(entry, prefix))

    def _description(self, entry: Any, prefix: str) -> tuple[str | None, dict[str, float] | None]:
        label = self._get(entry, "label", str, prefix) if "label" in entry else None
        quantities: dict[str, float] | None = None if label is None else {}
        if "quantities" in entry:
            quantities = self._get(entry, "quantities", dict, prefix)
            self._numbers(list(quantities.values()), len(quantities), prefix + "quantities")
        return label, quantities

    def _check_descriptions(self, document: dict[str, Any]) -> None:
        report: dict[str, Any] = self._get(document, "report", dict) if "report" in document else {}
        kinds: dict[str, Any] = self._get(document, "variables", dict) if "variables" in document else {}
        for key in report.keys() & {"units", "quantities"}:
            for name in self._get(report, key, dict, "report."):
                self._get(report[key], name, str, f"report.{key}.")
        if "integer" in kinds:
            self._texts(kinds, "integer", "variables.")
        for name in self._get(kinds, "label", dict, "variables.") if "label" in kinds else ():
            self._texts(kinds["label"], name, "variables.label.")

    def _image_and_x(self, entry: Any, p: int, prefix: str) -> tuple[list[float], dict[str, float]]:
        x = self._x(entry, prefix)
        return self._numbers(entry.get("f"), p + 1, prefix + "f"), x

    def _x(self, entry: Any, prefix: str) -> dict[str, float]:
        x = self._get(entry, "x", dict, prefix)
        self._numbers(list(x.values()), len(x), prefix + "x")
        return x

    def _corners(self, image: dict[str, Any], kind: str, p: int) -> list[Corner]:
        corners, (where, height) = [], KEYS[kind]
        for at, entry in enumerate(self._get(image, kind, list, "lower_image.")):
            prefix = f"lower_image.{kind}[{at}]."
            solutions, bound = self._ids(entry, "solutions", prefix), entry.get("bound")
            value, _ = self._numbers([entry.get(height), bound or 0], 2, f"{prefix}{height} and bound")
            corners.append(Corner(self._numbers(entry.get(where), p, prefix + where), value, bound, solutions))
        return corners

    def _polyhedron(self, document: dict[str, Any], key: str, names: list[str]) -> ParameterSet:
        section, place = self._get(document, key, dict), Place(self._file, key=key)
        matrix, sides = self._get(section, "Q", list, f"{key}."), self._get(section, "d", list, f"{key}.")
        if len(matrix) != len(sides) or not all(isinstance(row, list) and len(row) == len(names) for row in matrix):
            raise self._error(f"{key}.Q", "one row for each entry of d, and one column for each name")
        rows = tuple(tuple(exact(entry, place) for entry in row) for row in matrix)
        return ParameterSet(tuple(names), rows, tuple(exact(side, place) for side in sides))

    def _get(self, parent: Any, key: str, kind: type, prefix: str = "") -> Any:
        if not isinstance(parent, dict) or type(parent.get(key)) is not kind:
            raise self._error(prefix + key, _NAMES[kind])
        return parent[key]

    def _one_of(self, parent: dict[str, Any], key: str, choices: tuple[str, ...]) -> Any:
        if parent.get(key) not in choices:
            raise self._error(key, " or ".join(choices))
        return parent[key]

    def _texts(self, parent: Any, key: str, prefix: str = "") -> list[str]:
        if not all(isinstance(item, str) for item in self._get(parent, key, list, prefix)):
            raise self._error(prefix + key, "a list of texts")
        return parent[key]

    def _ids(self, parent: Any, key: str, prefix: str) -> list[int]:
        if not all(type(item) is int for item in self._get(parent, key, list, prefix)):
            raise self._error(prefix + key, "a list of whole numbers")
        return parent[key]

    def _numbers(self, values: Any, count: int, key: str) -> list[float]:
        is_list = isinstance(values, list) and len(values) == count
        if not is_list or not set(map(type, values)) <= {int, float} or max(map(abs, values), default=0) > 1e300:
            raise self._error(key, f"{count} finite number{'s' * (count != 1)}")
        return values

    def _error(self, key: str, wanted: str) -> InputError:
        return Place(self._file, key=key).error(f"the file is damaged: expected {wanted}", self._fix)
