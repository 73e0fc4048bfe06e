"""Regression baselines for prices, compared as value functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import assignment, tidy
from paramip.errors import Place
from paramip.kinds.prices.lookup import Lookup, violations
from paramip.kinds.prices.result import CORNER_KEYS, PriceResult, read
from paramip.problem.guarantee import sign_of
from paramip.results.data import FORMAT
from paramip.results.reading import Document, disagreement


def baseline(result: PriceResult) -> dict[str, Any]:
    """What a baseline keeps: the guarantee, the solutions' objective values, and the value function's corners."""
    factor, gap = _promise(result)
    entries: dict[str, Any] = {
        "sense": result.sense,
        "parameters": result.domain.to_dict(),
        "objective": result.objective,
        "guarantee": {"factor": factor, "abs_eps": gap, "tolerance": result.guarantee["tolerance"]},
        "f": iter(sorted([tidy(value) for value in solution.f] for solution in result.solutions)),
    }
    for key in CORNER_KEYS:
        entries[key] = iter([[*map(tidy, corner.point), tidy(corner.value)] for corner in getattr(result, key)])
    return entries


def difference(stored: Document, result: PriceResult, constants: Sequence[float]) -> str | None:
    """Where the two value functions differ by more than their guarantees allow, in words; None if nowhere."""
    old, names = _as_result(stored), result.parameters.names
    if old.sense != result.sense or len(old.objective) != len(result.objective):
        return "the sense or the number of parameters differs from the baseline's"
    for one, other, change in ((old, result, "no longer"), (result, old, "now also")):
        if (point := _outside(one, other)) is not None:
            return f"the result {change} covers {assignment(names, point.tolist())}"
    for one, other in ((old, result), (result, old)):
        if (point := _worst_violation(one, other, np.array(constants))) is not None:
            before, now = (float(Lookup(side).best(point[None])[1][0]) for side in (old, result))
            return disagreement(assignment(names, point.tolist()), before, now)
    return None


def _as_result(baseline: Document) -> PriceResult:
    """The baseline in a result's shape, so that the same checks and lookups serve both."""
    entries = baseline.entries
    try:
        factor, gap = entries["guarantee"]["factor"], entries["guarantee"]["abs_eps"]
        claims = {"eps": 0, "alpha": 1, "factor": factor or 1, "abs_eps": gap, "certified_factor": None}
        region: dict[str, Any] = {"vertices": [], "rays": []}
        shaped = {
            **{key: entries[key] for key in ("format_version", "sense", "parameters", "objective")},
            "format": FORMAT,
            "status": "approximate" if factor else "stopped",
            "guarantee": entries["guarantee"] | claims,
            "solutions": [{"id": at, "f": f, "x": {}, "region": region} for at, f in enumerate(entries["f"])],
            "lower_image": {
                key: [{point: row[:-1], value: row[-1], "bound": None, "solutions": []} for row in entries[key]]
                for key, (point, value) in CORNER_KEYS.items()
            },
        }
        if not entries["f"] or not entries["vertices"]:
            raise KeyError("f")
    except (LookupError, TypeError) as error:
        raise Place(baseline.file).error(f"the baseline is damaged at {error}", baseline.fix) from None
    return read(replace(baseline, entries=shaped).validated())


def _promise(result: PriceResult) -> tuple[float | None, float]:
    """The factor and the additive gap that the result stands for. The factor is None if it proves nothing."""
    claims = result.guarantee
    if result.status != "stopped":
        return claims["factor"], claims["abs_eps"]
    if claims.get("certified_factor") is None and claims.get("certified_abs_eps") is not None:
        return 1, claims["certified_abs_eps"]
    return claims.get("certified_factor"), 0


def _generators(result: PriceResult) -> Array:
    """(λ, 1) for the vertices, which come first, and (direction, 0) for rays and both ways along lines."""
    vertices = [[*vertex.point, 1] for vertex in result.vertices]
    return np.array(vertices + [[*direction, 0] for direction in result.directions], float)


def _outside(one: PriceResult, other: PriceResult) -> Array | None:
    """A λ that the first covers and the second does not."""
    if one.domain == other.domain:
        return None
    generators = _generators(one)
    for steps in (1, 1e3, 1e6, 1e12, 1e24, 1e48):
        points = np.where(generators[:, -1:], generators[:, :-1], generators[0, :-1] + steps * generators[:, :-1])
        is_outside = violations(other.domain, points).any(axis=1)
        if is_outside.any():
            return points[is_outside.argmax()]
    return None


def _best_images(images: Array, weights: Array) -> Array:
    """The row of `images` with the least value at each row of `weights`. It works in blocks to save memory."""
    blocks = np.array_split(weights, 1 + len(weights) // 200)
    return images[np.concatenate([(block @ images.T).argmin(axis=1) for block in blocks])]


def _worst_violation(one: PriceResult, other: PriceResult, constants: Array) -> Array | None:
    """A λ where `other` has a solution better than the guarantee of `one` allows any to be.

    The value function of `one` is linear between its corners and that of `other` is concave, so the corners decide.
    """
    factor, gap = _promise(one)
    if factor is None:
        return None
    tolerance = 10 * max(side.guarantee.get("tolerance") or 0 for side in (one, other))
    images = [sign_of(one.sense) * Lookup(side).images for side in (one, other)]

    def excess(weights: Array) -> Array:
        best = [_best_images(f, weights) for f in images]
        errors = [
            tolerance * np.abs(f - sign_of(one.sense) * constants) + tolerances.CANCELLATION * np.abs(f) for f in best
        ]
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
