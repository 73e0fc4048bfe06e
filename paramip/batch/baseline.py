"""Regression baselines, compared as value functions."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from paramip.base.files import write_atomically
from paramip.base.numerals import assignment, short, tidy
from paramip.batch.graph_baseline import graph_difference, graph_entries
from paramip.errors import InputError, Place
from paramip.problem.guarantee import sign_of
from paramip.results.checker import Checker
from paramip.results.contents import FORMAT_VERSION, Contents, json_lines
from paramip.results.decision import decision_of, is_additive
from paramip.results.graph.contents import GRAPH_VERSION, Graph
from paramip.results.lookup import Array, Lookup, violations
from paramip.results.parts import KEYS
from paramip.results.reading import read_json

FORMAT = "paramip-baseline"
_FIX = "write it again with `paramip batch --update`"


def write_baseline(path: Path, exit_code: int, status: str, contents: Contents | None) -> None:
    """No timings, versions, variables or ids: only a change of the value function shows in a diff."""
    document: dict[str, Any] = {"format": FORMAT, "format_version": FORMAT_VERSION, "exit": exit_code, "status": status}
    if isinstance(contents, Graph):
        document |= graph_entries(contents)
    elif contents is not None:
        factor, gap = _promise(contents)
        document |= {"sense": contents.sense, "parameters": contents.domain.to_dict(), "objective": contents.objective}
        document["guarantee"] = {"factor": factor, "abs_eps": gap, "tolerance": contents.guarantee["tolerance"]}
        if decision := decision_of(contents):
            document["decision"] = {key: decision[key] for key in ("loss", "worst", "best_possible")}
        document["f"] = iter(sorted([tidy(value) for value in solution.f] for solution in contents.solutions))
        for kind in KEYS:
            document[kind] = iter(
                [[*map(tidy, corner.point), tidy(corner.value)] for corner in getattr(contents, kind)]
            )
    write_atomically(path, json_lines(document))


def check_expects_no_answer(path: Path) -> None:
    """A missing import or data file must not turn a baseline into one that any broken model passes."""
    try:
        exit_code = read_json(path, FORMAT, _FIX).get("exit")
    except InputError:
        return
    if exit_code != InputError.exit_code:
        raise Place(str(path)).error("kept, since the model no longer loads", "mend the model, or delete the baseline")


def difference(
    path: Path, exit_code: int, status: str, contents: Contents | None, constants: Sequence[float] = (0,)
) -> str | None:
    """How this outcome contradicts the baseline, if it does. The objectives' `constants` widen no tolerance."""
    if not path.exists():
        return f"there is no baseline {path}\n  fix: make one with `paramip batch --update`"
    document = read_json(path, FORMAT, _FIX)
    if document.get("exit") != exit_code:
        return f"expected exit {document.get('exit')} ({document.get('status')}), but got exit {exit_code} ({status})"
    if contents is None:
        return None
    if isinstance(contents, Graph) != (document["format_version"] == GRAPH_VERSION):
        return "one of the model and the baseline has its parameters in constraints, and the other does not"
    if isinstance(contents, Graph):
        return graph_difference(document, path, _FIX, contents)
    old = _as_contents(document, path)
    if old.sense != contents.sense or len(old.objective) != len(contents.objective):
        return "the sense or the number of parameters differs from the baseline's"
    for one, other, change in ((old, contents, "no longer"), (contents, old, "now also")):
        if (point := _outside(one, other)) is not None:
            return f"the result {change} covers {assignment(contents.parameters.names, point.tolist())}"
    if changed := _changed_decision(document.get("decision"), decision_of(contents), sign_of(contents.sense)):
        return changed
    for one, other in ((old, contents), (contents, old)):
        if (point := _worst_violation(one, other, np.array(constants))) is not None:
            before, now = (short(float(Lookup(side).best(point[None])[1][0]), 12) for side in (old, contents))
            return (
                f"at {assignment(contents.parameters.names, point.tolist())} the value is {now}, "
                f"but the baseline has {before}: more than the two guarantees allow"
            )
    return None


def _changed_decision(old: Any, new: dict[str, Any] | None, sign: int) -> str | None:
    """Each proves that the least worst loss lies between its two figures. A decision's own factor allows much more."""
    if not old and not new:
        return None
    if not isinstance(old, dict) or not new or old.get("loss") != new["loss"]:
        return "the baseline and the result do not ask for the same kind of decision"
    way = 1 if is_additive(new) else sign
    for one, other in ((old, new), (new, old)):
        worst, least = one.get("worst"), other.get("best_possible")
        if not isinstance(worst, int | float) or not isinstance(least, int | float):
            continue
        if way * (least - worst) > 1e-6 * max(1, abs(least)):
            return f"the best decision's worst loss is {new['worst']}, but the baseline has {old.get('worst')}"
    return None


def _promise(contents: Contents) -> tuple[float | None, float]:
    claims = contents.guarantee
    if contents.status != "stopped":
        return claims["factor"], claims["abs_eps"]
    if claims.get("certified_factor") is None and claims.get("certified_abs_eps") is not None:
        return 1, claims["certified_abs_eps"]
    return claims.get("certified_factor"), 0


def _as_contents(document: dict[str, Any], path: Path) -> Contents:
    """The baseline in a result's shape, so that the same checks and lookups serve both."""
    try:
        factor, gap = document["guarantee"]["factor"], document["guarantee"]["abs_eps"]
        claims = {**document["guarantee"], "eps": 0, "alpha": 1, "factor": factor or 1, "abs_eps": gap}
        region: dict[str, Any] = {"vertices": [], "rays": []}
        shaped = {key: document[key] for key in ("sense", "parameters", "objective")} | {
            "status": "approximate" if factor else "stopped",
            "guarantee": claims,
            "solutions": [{"id": at, "f": f, "x": {}, "region": region} for at, f in enumerate(document["f"])],
            "lower_image": {
                kind: [{where: row[:-1], height: row[-1], "solutions": []} for row in document[kind]]
                for kind, (where, height) in KEYS.items()
            },
        }
        if not document["f"] or not document["vertices"]:
            raise KeyError("f")
    except (LookupError, TypeError) as error:
        raise Place(str(path)).error(f"the baseline is damaged at {error}", _FIX) from None
    return Checker(str(path), _FIX).contents(shaped)


def _generators(contents: Contents) -> Array:
    """(λ, 1) for the vertices, which come first, and (direction, 0) for rays and both ways along lines."""
    directions = [ray.point for ray in (*contents.rays, *contents.lines)]
    directions += [[-entry for entry in line.point] for line in contents.lines]
    return np.array([[*vertex.point, 1] for vertex in contents.vertices] + [[*d, 0] for d in directions], float)


def _outside(one: Contents, other: Contents) -> Array | None:
    """A λ that the first covers and the second does not."""
    if one.domain == other.domain:
        return None
    generators = _generators(one)
    for steps in (1, 1e3, 1e6, 1e12, 1e24, 1e48):
        points = np.where(generators[:, -1:], generators[:, :-1], generators[0, :-1] + steps * generators[:, :-1])
        for at in np.flatnonzero(violations(other.domain, points).any(axis=1)):
            return points[at]
    return None


def _worst_violation(one: Contents, other: Contents, constants: Array) -> Array | None:
    """A λ where `other` has a solution better than the guarantee of `one` allows any to be.

    The value function of `one` is linear between its corners and that of `other` is concave, so the corners decide.
    """
    factor, gap = _promise(one)
    if factor is None:
        return None
    tolerance = 10 * max(side.guarantee.get("tolerance") or 0 for side in (one, other))
    images = [sign_of(one.sense) * Lookup(side).images for side in (one, other)]

    def excess(weights: Array) -> Array:
        best = [
            f[
                np.concatenate(
                    [(part @ f.T).argmin(axis=1) for part in np.array_split(weights, 1 + len(weights) // 200)]
                )
            ]
            for f in images
        ]
        errors = [tolerance * np.abs(f - sign_of(one.sense) * constants) + 1e-14 * np.abs(f) for f in best]
        noise = max(1, factor) * (np.abs(weights) * np.maximum(*errors)).sum(axis=1)
        size = (np.abs(weights) * np.maximum(*map(np.abs, best))).sum(axis=1)
        over = (weights * (best[0] - factor * best[1])).sum(axis=1) - gap * weights[:, -1]
        return (over - noise) / np.where(size > 0, size, 1)

    generators = _generators(one)
    failing = excess(generators)
    if failing.max() <= 0:
        return None
    at_vertices = failing[: len(one.vertices)]
    if at_vertices.max() > 0:
        return generators[at_vertices.argmax(), :-1]
    far = generators[0] + np.logspace(0, 80, 81)[:, None] * generators[failing.argmax()]
    return far[(excess(far) > 0).argmax(), :-1]
