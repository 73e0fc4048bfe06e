"""Random MIPs with one parameter in their constraints, against brute force at and beside every kind of threshold."""

import os
import shutil
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

import paramip
from tests.support.random_integer_cap import RandomMip

SEEDS = int(os.environ.get("PARAMIP_EXAMPLES") or 24)


def check_at(mip, result, cap, optimum):
    data, sign = result._data, 1 if mip.sense == "min" else -1
    ends = [end for piece in data.pieces for end in (piece.low, piece.high)]
    is_excused = any(1e-11 * abs(end) < abs(cap - end) <= data.resolution for end in ends)
    try:
        choice = result.best_at(float(cap))
    except paramip.InfeasibleError as error:
        assert optimum is None or (is_excused and "up to the resolution" in str(error))
        return
    except paramip.InputError as error:
        assert result.status == "stopped" and ("not known yet" in str(error) or "too early" in str(error))
        return
    noise = max(1e-8, 100 * data.guarantee["tolerance"]) * (1 + float(max(mip.costs)))
    assert mip.value_of(choice.x, cap) == pytest.approx(choice.value, abs=noise)
    if optimum is None:  # it is feasible within the solver's tolerance
        return
    assert choice.bound is None or sign * choice.bound <= sign * optimum + noise
    claims = data.guarantee
    if is_excused:
        return
    if result.status != "stopped":
        assert sign * choice.value <= claims["factor"] * sign * choice.bound + claims["abs_eps"] + noise
    if claims["certified_factor"] is not None:
        assert sign * choice.value <= claims["certified_factor"] * sign * optimum + noise
    if claims["certified_abs_eps"] is not None:
        assert sign * choice.value <= sign * optimum + claims["certified_abs_eps"] + noise


SOLVERS = [solver for solver, command in (("glpk", "glpsol"), ("cbc", "cbc")) if shutil.which(command)]


@pytest.mark.parametrize(
    ("seed", "solver"), [*product([*range(SEEDS), 32, 115], ["highs"]), *product(range(SEEDS // 12), SOLVERS)]
)
@pytest.mark.slow_but_one_in(5)
def test_agrees_with_brute_force(seed, solver):
    mip = RandomMip(seed)
    problem, optimum, draw, width = mip.load(), cache(mip.optimum), mip.draw, mip.high - mip.low
    thresholds = mip.thresholds()
    caps = [mip.low, mip.high, *(mip.low + width * Fraction(draw.random()) for _ in range(4))]
    for cap in draw.sample(thresholds, min(len(thresholds), 3 if mip.mixed else 12)):
        caps += [cap + width * Fraction(step, 10**7) for step in (0, -1, 1)]

    def check(result):
        result.save("r.json")
        result = paramip.Result.load("r.json")
        own = [Fraction(end) + width * Fraction(step, 10**5) for end in piece_ends(result) for step in (-1, 1)]
        for cap in (*caps, *draw.sample(own, min(len(own), 6))):
            if mip.low <= cap <= mip.high:
                check_at(mip, result, cap, optimum(cap))
        paramip.verify(problem, result)

    try:
        exact = paramip.solve(problem, jobs=1, solver=solver)
    except paramip.InfeasibleError:
        assert all(optimum(cap) is None for cap in caps if mip.low <= cap <= mip.high)
        return
    assert exact.status == "optimal" and exact.certified_factor == 1
    check(exact)
    stopped = paramip.solve(problem, jobs=1, solver=solver, max_solutions=2)
    assert len(stopped.solutions) <= 2
    check(stopped)
    options = draw.choice(
        [{"eps": 0.3}, {"eps": 0.05}, {"abs_eps": float(max(mip.costs)) / 2}, {"eps": 0.1, "abs_eps": 1}]
    )
    if draw.random() < 0.3:
        options["resume"] = stopped
    try:
        loose = paramip.solve(problem, jobs=1, solver=solver, **options)
    except paramip.NegativeOptimumError as error:
        nearby = [optimum(Fraction(error.parameter[0]) + width * Fraction(step, 10**11)) for step in (-1, 0, 1)]
        assert "eps" in options and any(value is not None and value < 0 for value in nearby + at_threshold(mip, error))
        return
    assert loose.status == "approximate" or not max(mip.costs)
    check(loose)


def piece_ends(result):
    return sorted({end for piece in result._data.pieces for end in (piece.low, piece.high)})


def at_threshold(mip, error):
    """A plan may be feasible at one cap alone, which a float only comes near."""
    return [mip.optimum(cap) for cap in mip.thresholds() if float(cap) == pytest.approx(error.parameter[0], rel=1e-11)]


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_with_bases_from_other_windows(seed, monkeypatch):
    """Only a costly LP keeps its basis, so these small ones are made to."""
    monkeypatch.setattr("paramip.oracles.highs.relaxation.EXPENSIVE_LP", 0)
    test_agrees_with_brute_force(seed, "highs")
