"""Seeded MIPs in ordinary units, their optimum from HiGHS alone, and the same models with their units changed."""

import math
from dataclasses import dataclass, field
from random import Random

import highspy

PRICES = (10, 80)


@dataclass
class Mip:
    """Minimise price · priced + other. A name's letters say its kind, and all of one kind share a unit."""

    columns: dict = field(default_factory=dict)  # name: (upper bound, is integer, priced cost, other cost)
    rows: list = field(default_factory=list)  # (kind, coefficients by name, relation, side)
    units: dict = field(default_factory=dict)  # after a change of units, the factor on each column's values

    def add(self, kind, upper=math.inf, integer=False, priced=0, other=0):
        name = f"{kind}{len(self.columns)}"
        self.columns[name] = (upper, integer, priced, other)
        return name

    def optimum(self, price, fixed=None):
        """The least value, perhaps with some columns fixed."""
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        x = {
            name: (highs.addIntegral if integer else highs.addVariable)(lb=0, ub=upper, obj=price * priced + other)
            for name, (upper, integer, priced, other) in self.columns.items()
        }
        for _, terms, relation, side in self.rows:
            body = highs.qsum(value * x[name] for name, value in terms.items())
            highs.addConstr({"<=": body <= side, "==": body == side, ">=": body >= side}[relation])
        for name, value in (fixed or {}).items():
            highs.addConstr(x[name] == value)
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return highs.getObjectiveValue()

    def document(self):
        def text(terms):
            return " + ".join(f"{value!r}*{name}" for name, value in terms.items() if value) or "0"

        variables = {
            name: {"domain": "Integers" if integer else "Reals", "bounds": [0, None if upper == math.inf else upper]}
            for name, (upper, integer, _, _) in self.columns.items()
        }
        constraints = [f"{text(terms)} {relation} {side!r}" for _, terms, relation, side in self.rows]
        return {
            "sense": "min",
            "parameters": {"bounds": {"price": list(PRICES)}},
            "model": {"variables": variables, "constraints": constraints},
            "objective": [text({name: column[at] for name, column in self.columns.items()}) for at in (2, 3)],
        }


def expansion(random, shrink=1):
    """Whole plants to build, their fuel and output in each hour, a store, and demand that may go unserved."""
    mip, hours = Mip(), range(max(2, random.randint(3, 6) // shrink))
    supply = [{} for _ in hours]
    for plant in "abcde"[: max(2, random.randint(3, 5) // shrink)]:
        size, efficiency = random.choice([50, 100, 200, 400]), random.randint(30, 95) / 100
        built = mip.add("built", random.choice([4, 8]), integer=True, other=size * random.randint(30, 150) * 1000)
        burns, running = random.choice([0, 400, 1200]), random.randint(0, 30) * 1000
        for hour in hours:
            fuel, output = mip.add(f"fuel{plant}", priced=burns, other=running), mip.add(f"output{plant}")
            mip.rows.append(("power", {fuel: efficiency, output: -1}, "==", 0))
            mip.rows.append(("power", {output: 1, built: -size * random.randint(5, 100) / 100}, "<=", 0))
            supply[hour][output] = 1
    store, levels = mip.add("energy", other=9000), [mip.add("energy") for _ in hours]
    for hour in hours:
        into, out, unserved = mip.add("power"), mip.add("power"), mip.add("power", other=2e7)
        mip.rows.append(("energy", {levels[hour]: 1, levels[hour - 1]: -0.999, into: -0.9, out: 1 / 0.9}, "==", 0))
        mip.rows.append(("energy", {levels[hour]: 1, store: -1}, "<=", 0))
        mip.rows.append(
            ("power", supply[hour] | {into: -1, out: 1, unserved: 1}, "==", random.randint(3000, 9000) / 10)
        )
    return mip


def depots(random, shrink=1):
    """Capacitated facility location."""
    mip, demands = Mip(), [random.randint(5, 60) for _ in range(max(2, random.randint(4, 8) // shrink))]
    served = [{} for _ in demands]
    for _ in range(max(2, random.randint(4, 7) // shrink)):
        is_open = mip.add("open", 1, integer=True, other=random.randint(20, 90) * 100)
        flows = [mip.add("flow", priced=random.randint(1, 40) / 10, other=random.randint(0, 30)) for _ in demands]
        capacity = round(sum(demands) * random.uniform(0.3, 0.7))
        mip.rows.append(("capacity", dict.fromkeys(flows, 1) | {is_open: -capacity}, "<=", 0))
        for terms, flow in zip(served, flows):
            terms[flow] = 1
    mip.rows += [("demand", terms, ">=", demand) for terms, demand in zip(served, demands)]
    return mip


def lots(random, shrink=1):
    """Lot sizing, with a big M that may be far larger than it need be."""
    mip, stock, big = Mip(), None, random.choice([1e3, 1e4, 1e5])
    for _ in range(random.randint(6, 12) // shrink):
        setup = mip.add("setup", 1, integer=True, other=random.randint(10, 60) * 100)
        made = mip.add("made", other=random.randint(5, 20))
        before, stock = stock, mip.add("stock", priced=random.randint(1, 10) / 10)
        mip.rows.append(("setup", {made: 1, setup: -big}, "<=", 0))
        mip.rows.append(
            ("balance", {made: 1, stock: -1} | ({before: 1} if before else {}), "==", random.randint(1, 80))
        )
    return mip


def covering(random, shrink=1):
    """Rows of no structure, over bounded columns, with a costly way to meet each."""
    mip = Mip()
    for kind in random.choices(["whole", "u", "v", "w"], [3, 1, 1, 1], k=max(5, random.randint(8, 16) // shrink)):
        costs = {"priced": random.randint(0, 9), "other": random.randint(1, 300)}
        mip.add(kind, random.randint(1, 9), integer=kind == "whole", **costs)
    names = list(mip.columns)
    for _ in range(max(2, random.randint(4, 8) // shrink)):
        terms = {name: random.randint(-30, 90) / 10 or 1 for name in random.sample(names, 5)}
        terms[mip.add("short", other=5000)] = 1
        mip.rows.append((random.choice("pqr"), terms, ">=", random.randint(50, 400) / 10))
    return mip


FAMILIES = (expansion, depots, lots, covering)


def in_other_units(mip, random):
    """The same model in units of up to 1e9 times smaller or 1e3 times larger, and the factor on its values."""
    while True:
        is_by_kind, base, factors = random.random() < 0.7, random.choice([0, 3, 6]), {}

        def factor(kind, name, is_by_kind=is_by_kind, base=base, factors=factors):
            return factors.setdefault(kind if is_by_kind else name, 10.0 ** (base + random.choice([-3, 0, 0, 3])))

        money, changed = 10.0 ** random.choice([-3, 0, base]), Mip()
        units = {name: 1 if c[1] else factor(name.rstrip("0123456789"), name) for name, c in mip.columns.items()}
        changed.units = units
        for name, (upper, integer, priced, other) in mip.columns.items():
            unit = units[name]
            changed.columns[name] = (upper * unit, integer, priced * money / unit, other * money / unit)
        for at, (kind, terms, relation, side) in enumerate(mip.rows):
            unit = factor(kind, at)
            changed.rows.append(
                (kind, {name: a * unit / units[name] for name, a in terms.items()}, relation, side * unit)
            )
        if all(1e-8 < abs(a) < 1e14 for _, terms, _, _ in changed.rows for a in terms.values()):
            return changed, money


def add_stray_numbers(mip, random):
    """Huge bounds, loose rows and tiny lower bounds. They change no optimum, but say nothing true about units."""
    names = [name for name, (_, integer, _, _) in mip.columns.items() if not integer]
    for name in random.sample(names, len(names) // 2):
        upper, *rest = mip.columns[name]
        mip.columns[name] = (min(upper, 1e18), *rest)
        mip.rows.append(("loose", {name: 1, random.choice(names): 1}, "<=", 1e19))
        mip.rows.append(("tiny", {name: 1}, ">=", 1e-15))


def mixed_units(seed):
    """A model in ordinary units, the same in mixed units, and the factor between their values."""
    random = Random(seed)
    mip = FAMILIES[seed % len(FAMILIES)](random)
    return mip, *in_other_units(mip, random)
