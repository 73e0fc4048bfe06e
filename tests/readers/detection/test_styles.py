"""Models written in a random mix of styles: each has the value of a plain build at random prices, or is refused."""

import random

import pytest

import paramip
from tests.support.plant import optimum

BOUNDS = {"a": (5, 60), "b": (0.5, 3)}
HEAD = """\
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.F = pyo.Set(initialize=["coal", "gas", "oil"])
m.x = pyo.Var(m.F, bounds=(0, 60), domain=lambda m, f: pyo.Integers if f == "oil" and {is_mip} else pyo.Reals)
m.buy = pyo.Var(bounds=(0, None))
"""
# Each declares the parameter {p} with the number {number}. Then come an expression for it, and its key in `params`.
DECLARATIONS = [
    ("m.{p} = pyo.Param(initialize={number}, mutable={mutable})", "m.{p}", "{p}"),
    ("m.{p} = pyo.Param(default={number}, mutable={mutable})", "m.{p}", "{p}"),
    ("m.{p} = pyo.Param(mutable=True); m.{p} = {number}", "m.{p}", "{p}"),
    ("m.{p} = pyo.Param(m.F, default={number}, mutable={mutable})", "m.{p}['gas']", "{p}"),
    ("m.{p} = pyo.Param(m.F, initialize=dict(gas={number}), default=1, mutable={mutable})", "m.{p}['gas']", "{p}[gas]"),
    ("m.k{p} = pyo.Block(); m.k{p}.{p} = pyo.Param(initialize={number}, mutable={mutable})", "m.k{p}.{p}", "{p}"),
    ("{p} = {number}", "{p}", "{p}"),
    ("{p} = dict(gas=[{number}])", "{p}['gas'][0]", "{p}[gas][0]"),
]
# Each makes a new number {n} from the expression {e}, and gives an expression for that.
LINEAR_STEPS = [
    ("m.{n} = pyo.Param(initialize=2 * pyo.value({e}) + 1, mutable={mutable})", "m.{n}"),
    ("m.{n} = pyo.Param(m.F, initialize=lambda m, f: pyo.value({e}) / 2, mutable={mutable})", "m.{n}['oil']"),
    ("m.{n} = pyo.Param(m.F, default=pyo.value({e}), mutable={mutable})", "m.{n}['coal']"),
    ("m.{n} = pyo.Expression(expr={e} + 3)", "m.{n}"),
    ("{n} = float(pyo.value({e}))", "{n}"),
    ("m = m.clone()", "{e}"),
    ("", "({e} if pyo.value({e}) != 0 else 0)"),
    ("", "min(pyo.value({e}), 1e6)"),
]
OTHER_STEPS = [
    ("", "min(pyo.value({e}), {kink})"),
    ("", "max(pyo.value({e}), {kink})"),
    ("", "({e} if pyo.value({e}) < {kink} else {e} + 5)"),
    ("", "round(pyo.value({e}))"),
    ("", "{e} ** 2"),
]
COSTS = [
    "m.cost = pyo.Objective(expr=COST)",
    "m.bill = pyo.Var(); m.pay = pyo.Constraint(expr=m.bill == COST); m.cost = pyo.Objective(expr=m.bill)",
    "m.cost = pyo.Objective(rule=lambda m: 9000 - (COST), sense=pyo.maximize)",
]


def written(draw):
    """The code with `{a}` and `{b}` for the two numbers, its `params`, and whether it is surely linear."""
    lines, params, expressions, is_linear = [HEAD.format(is_mip=draw.random() < 0.3)], {}, {}, True
    for name, (low, high) in BOUNDS.items():
        declaration, expression, key = draw.choice(DECLARATIONS)
        lines.append(declaration.format(p=name, number=f"{{{name}}}", mutable=draw.random() < 0.5))
        expression, params[key.format(p=name)] = expression.format(p=name), name
        for step in range(draw.randint(0, 3)):
            steps = OTHER_STEPS if draw.random() < 0.1 else LINEAR_STEPS
            is_linear &= steps is LINEAR_STEPS
            words = {"n": f"{name}{step}", "e": expression, "mutable": draw.random() < 0.5}
            line, expression = (text.format(**words, kink=draw.uniform(low, high)) for text in draw.choice(steps))
            lines.append(line)
        expressions[name] = expression
    lines.append(f"m.quota = pyo.Param(m.F, initialize=dict(coal=40), default=0, mutable={draw.random() < 0.5})")
    lines.append("m.limit = pyo.Constraint(list(m.quota.sparse_keys()), rule=lambda m, f: m.x[f] <= m.quota[f])")
    lines.append("m.need = pyo.Constraint(expr=sum(m.x.values()) + m.buy == 100.5)")
    terms = "{a} * m.x['gas'] + 12 * {b} * m.x['coal'] + (20 + {b}) * m.x['oil'] + 70 * m.buy".format(**expressions)
    return "\n".join([*lines, draw.choice(COSTS).replace("COST", terms)]), params, is_linear


@pytest.mark.parametrize("seed", [*range(40), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(40, 400))])
@pytest.mark.slow_but_one_in(4)
def test_same_value_as_a_plain_build_or_a_refusal(seed, write, assert_agrees):
    draw = random.Random(seed)
    code, params, is_linear = written(draw)

    def direct(**numbers):
        names = {}
        exec(code.format(**numbers), names)
        return optimum(names["m"])

    write("m.py", code.format(a=30, b=2))
    bounds = {name: list(ends) for name, ends in BOUNDS.items()}
    path = write(
        "m.yaml", f"parameters: {{bounds: {bounds}}}\nmodel: {{file: m.py, params: {params}}}\nsolver: {{jobs: 1}}"
    )
    try:
        assert_agrees(paramip.load(path), direct, BOUNDS, draw)
    except paramip.InputError as refusal:
        assert not is_linear, refusal
        assert "not linear" in str(refusal) or "no effect" in str(refusal)
