"""Seeded small models with wide ranges, large penalties or mixed units, and what paramip makes of them.

`python -m tests.support.wide_ranges KIND FIRST LAST` counts the outcomes on those seeds.
"""

import json
import math
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random

import paramip
from tests.support.mixed_units import FAMILIES, in_other_units

KINDS = ("priced_caps", "integer_cap", "front")


class WideModel:
    """One of the families of `mixed_units`. A cap is a column of `mip`, which is in ordinary units."""

    def __init__(self, kind, seed):
        draw = self.draw = Random(f"{kind} {seed}")
        self.kind, self.mip = kind, FAMILIES[seed % len(FAMILIES)](draw, shrink=3 if kind == "integer_cap" else 2)
        columns, rows = self.mip.columns, self.mip.rows
        if kind == "priced_caps" or (kind == "front" and draw.random() < 0.3):
            columns.update({name: (upper, False, *costs) for name, (upper, _, *costs) in columns.items()})
        elif not any(column[1] for column in columns.values()):
            columns[next(iter(columns))] = (9, True, *next(iter(columns.values()))[2:])
        for name, (upper, integer, *costs) in columns.items():  # few designs, so that a solve is quick
            columns[name] = (min(upper, 2) if integer else upper, integer, *costs)
        last = list(columns)[-1]
        columns[last] = (*columns[last][:2], columns[last][2] or 1, columns[last][3])  # so that the price counts
        own, demands = list(columns), [row for row in rows if row[3] > 0]
        dearest = max(column[3] for column in columns.values())
        penalty = min(dearest * draw.choice([1, 1e2, 1e4, 1e6]), 1e10)
        for _, terms, *_ in demands:  # so that every cap is feasible
            terms[self.mip.add("missing", other=penalty)] = 1
        self.caps = {}  # by column: the ends of its range, and where the user's 0 lies
        for _ in range({"priced_caps": draw.choice([1, 1, 2]), "integer_cap": 1, "front": 0}[kind]):
            cap, (_, terms, _, size) = self.mip.add(f"cap{'ab'[len(self.caps)]}"), draw.choice(demands)
            if draw.random() < 0.5:  # more demand
                terms[cap] = -1
            else:
                emitted = {name: draw.randint(1, 20) / 10 for name in draw.sample(own, len(own) // 2)}
                rows.append(("limit", emitted | {cap: -1}, "<=", 0))
            width = draw.choice([2, 1e2, 1e4, 1e6] if kind == "priced_caps" else [2, 2, 10, 1e3])
            self.caps[cap] = size * draw.choice([0, 0.01, 0.3]), size * width, size * draw.choice([0, 0, 1])
        self.prices = {"price": (1, draw.choice([3, 300, 30000]))} if kind == "priced_caps" else {}
        self.sign = draw.choice([1, 1, -1]) if self.caps else 1
        self.further = [{name: draw.randint(1, 99) / 7 for name in draw.sample(own, 3)} for _ in range(2)]
        self.changed, self.money = replace(self.mip, units=dict.fromkeys(columns, 1)), 1
        if draw.random() < 0.6:
            self.changed, self.money = in_other_units(self.mip, draw)
        scale = self.money * dearest
        self.options = draw.choice([{}, {"abs_eps": scale / 100}, {"eps": 0.03} if self.sign > 0 else {}])
        if kind == "front":
            self.options = {"pareto": True, "eps": draw.choice([0.2, 0.5, 1])}

    def parameter(self, cap, value):
        return (value - self.caps[cap][2]) * self.changed.units[cap]

    def document(self):
        def text(terms):
            return " + ".join(f"({value!r})*{name}" for name, value in terms.items() if value) or "0"

        changed, document = self.changed, self.changed.document()
        zeros = {cap: -self.parameter(cap, 0) for cap in self.caps}
        document["model"]["constraints"] = [
            f"{text(terms)} {relation} {side - sum(terms.get(cap, 0) * zero for cap, zero in zeros.items())!r}"
            for _, terms, relation, side in changed.rows
        ]
        for cap in self.caps:
            del document["model"]["variables"][cap]
        priced, other = (text({name: self.sign * c[at] for name, c in changed.columns.items()}) for at in (2, 3))
        if self.kind == "front":
            further = [text({name: a / changed.units[name] for name, a in terms.items()}) for terms in self.further]
            objectives = [other, priced if priced != "0" else further[1], further[0]][: self.draw.choice([2, 2, 2, 3])]
            return document | {"parameters": "weights", "objective": [f"{own} + 1" for own in objectives]}
        bounds = {cap: [self.parameter(cap, end) for end in ends[:2]] for cap, ends in self.caps.items()}
        return document | {
            "sense": "min" if self.sign > 0 else "max",
            "parameters": {"bounds": bounds | self.prices},
            "objective": f"{'price*' * len(self.prices)}({priced}) + {other}",
        }

    def points(self):
        """Both ends of the ranges, and points that are spread evenly over their orders of magnitude."""
        for fixed in (0, 1, None, None):
            ends = {name: ends[:2] for name, ends in (self.caps | self.prices).items()}
            shares = {name: 10 ** self.draw.uniform(-7, 0) if fixed is None else fixed for name in ends}
            yield {name: low + shares[name] * (high - low) for name, (low, high) in ends.items()}

    def fault_at(self, result, point):
        """How the answer there differs from that of HiGHS alone in ordinary units, if it does."""
        at = point | {cap: self.parameter(cap, point[cap]) for cap in self.caps}
        choice, units = result.best_at(at), self.changed.units
        x = choice.x | {cap: point[cap] * units[cap] for cap in self.caps}
        is_exact = min(x.values()) >= 0
        for _, terms, relation, side in self.changed.rows:
            parts = [a * x.get(name, 0) for name, a in terms.items()]
            excess = {"<=": max, ">=": min, "==": lambda a, _: a}[relation](math.fsum(parts) - side, 0)
            if abs(excess) > 2e-6 + 1e-9 * (sum(map(abs, parts)) + abs(side)):
                return f"infeasible: a row with the side {side} is missed by {excess} at {at}"
            is_exact &= abs(excess) <= 1e-14 * (sum(map(abs, parts)) + abs(side))
        try:
            true = self.money * self.mip.optimum(point.get("price", 1), {cap: point[cap] for cap in self.caps})
        except AssertionError:  # HiGHS alone fails here
            return None
        value, allowed = self.sign * choice.value, true * self.options.get("eps", 0) + self.options.get("abs_eps", 0)
        least = -math.inf if is_exact else -1e-5 * true  # HiGHS alone overlooks some plans; `verify` checks the values
        if not least <= value - true <= allowed + 1e-5 * true:
            return f"wrong value: {value} for {true} at {at}"
        return None

    def load(self, folder):
        path = Path(folder, "m.json")
        path.write_text(json.dumps(self.document()))
        with warnings.catch_warnings(action="ignore"):
            return paramip.load(path)


def outcome(kind, seed, folder="."):
    """`right`, or what went wrong, with the details after a colon."""
    model, stage = WideModel(kind, seed), "load"
    limit = 10 if seed % 8 < 4 else None  # with a limit, the corners are taken in another order
    try:
        with warnings.catch_warnings(action="ignore"):
            problem, stage = model.load(folder), "solve"
            result = paramip.solve(problem, jobs=1, time_limit=limit, **model.options)
            if result.status == "stopped":
                return "stopped"
            stage = "query"
            faults = [model.fault_at(result, point) for point in model.points()] if model.caps else []
            stage = "verify"
            paramip.verify(problem, result)
    except paramip.ParamipError as error:
        return f"{stage} exits {error.exit_code}: {str(error).splitlines()[0]}"
    return next(filter(None, faults), "right")


if __name__ == "__main__":
    counts = Counter()
    with tempfile.TemporaryDirectory() as top:
        for seed in range(int(sys.argv[2]), int(sys.argv[3])):
            text = outcome(sys.argv[1], seed, top)
            counts[text.partition(":")[0]] += 1
            if text != "right":
                print(seed, text, flush=True)
    print(dict(counts))
