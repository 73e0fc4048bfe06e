"""The whole solver against brute force and cddlib, on small integer programs over random polyhedra."""

import itertools
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import paramip
from paramip.oracles import speedups
from tests.support.results import images
from tests.support.truth import best, check_certificate, corners, dot, holds, programs, worst_case_oracle

EPS = st.sampled_from([0.01, 0.1, 0.3, 0.7])
SPEEDUPS = st.builds(speedups.Speedups, **{name: st.booleans() for name in vars(speedups.ACTIVE)})


def solve(program, **options):
    """Also checks each x, every claim of the result, and that `verify` agrees."""
    problem = paramip.load(program.write())
    result = paramip.solve(problem, **options)
    points = program.points()
    for solution in result.solutions:
        x = tuple(solution.x.get(f"x{j}", 0) for j in range(len(program.bounds)))
        assert solution.f == pytest.approx([float(value) for value in points[x]], rel=1e-12, abs=0)
    check_certificate(result.to_dict(), program.images())
    paramip.verify(problem, result)
    return result


def assert_inside(program, parameter):
    assert all(
        dot(row, parameter) >= side - 1e-9 * (1 + max(map(abs, parameter))) for row, side in zip(program.Q, program.d)
    )


@given(programs(), SPEEDUPS)
def test_exact_mode_gives_a_smallest_optimal_set(program, active):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speedups, "ACTIVE", active)
        result = solve(program)
    assert (result.status, result.certified_factor) == ("optimal", 1)
    chosen = images(result)
    for at in range(len(chosen) if len(chosen) > 1 else 0):
        assert not holds(program.Q, program.d, chosen[:at] + chosen[at + 1 :], chosen, program.sign, slack=0)
    image = result.to_dict()["lower_image"]
    if not image["lines"]:
        listed = [(*v["lambda"], 1) for v in image["vertices"]] + [(*r["direction"], 0) for r in image["rays"]]
        expected = corners(program.Q, program.d, program.images(), program.sign)
        assert sorted(listed) == sorted(tuple(map(float, w)) for w in expected)


@given(st.one_of(programs(), programs(non_negative=True)), EPS, st.sampled_from([0, 0, 2]), SPEEDUPS)
def test_relative_guarantee_holds_or_the_optimum_is_negative(program, eps, abs_eps, active):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speedups, "ACTIVE", active)
        if not program.is_negative_somewhere():
            assert solve(program, eps=eps, abs_eps=abs_eps).status == "approximate"
            return
        with pytest.raises(paramip.NegativeOptimumError) as caught:
            solve(program, eps=eps, abs_eps=abs_eps)
    assert_inside(program, caught.value.parameter)
    assert program.sign * best(program.images(), (*map(Fraction, caught.value.parameter), 1), program.sign) < 0


@given(programs(), st.sampled_from([0.5, 3, 20]))
def test_additive_guarantee_holds_whatever_the_sign(program, abs_eps):
    assert solve(program, abs_eps=abs_eps).to_dict()["guarantee"]["certified_abs_eps"] <= abs_eps


@given(programs(non_negative=True), st.sampled_from([0, 0.1]), st.sampled_from([0.05, 0.3]))
def test_mip_gap_widens_the_factor(program, eps, gap):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speedups, "ACTIVE", replace(speedups.ACTIVE, enumeration=False))
        claims = solve(program, eps=eps, mip_gap=gap).to_dict()["guarantee"]
    assert claims["factor"] == pytest.approx((1 + eps) / (1 - gap) if program.sense == "min" else (1 - eps) / (1 + gap))


@given(programs(non_negative=True), st.sampled_from([0, 0.1]), st.sampled_from([1, 1.25, 2]), st.booleans())
def test_worst_case_oracle(program, eps, ratio, smallest):
    alpha = ratio**program.sign
    oracle = worst_case_oracle(program, alpha)
    problem = paramip.Problem.from_oracle(oracle, sense=program.sense, alpha=alpha, parameters=program.parameters())
    result = paramip.solve(problem, eps=eps, smallest=smallest)
    assert result.to_dict()["guarantee"]["factor"] == pytest.approx((1 + program.sign * eps) * alpha)
    check_certificate(result.to_dict(), program.images())
    paramip.verify(problem, result)


@given(st.one_of(programs(), programs(non_negative=True)), st.integers(1, 4))
def test_stopped_result_is_true_and_resumes_to_the_exact_one(program, most):
    stopped = solve(program, max_solutions=most)
    assert len(stopped.solutions) <= most
    assert len(solve(program, resume=stopped).solutions) == len(solve(program).solutions)


@given(programs(non_negative=True), st.data())
def test_query_gives_the_best_stored_value_and_a_true_bound(program, data):
    result = solve(program, **data.draw(st.sampled_from([{}, {"eps": 0.3}, {"abs_eps": 4}, {"max_solutions": 2}])))
    spanning = corners(program.Q, program.d, program.images(), program.sign)
    shares = data.draw(st.lists(st.integers(1, 50), min_size=len(spanning), max_size=len(spanning)))
    w = [dot(shares, column) for column in zip(*spanning)]
    w = [entry / w[-1] for entry in w]
    choice = result.best_at(w[:-1])
    assert program.sign * choice.value == pytest.approx(float(best(images(result), w, program.sign)))
    assert choice.bound is None or program.sign * choice.bound <= best(program.images(), w, program.sign) + 1e-9


def optimal_sizes(program, factor, gap, most):
    """The sizes up to `most` of which some set of feasible solutions has the guarantee."""
    everything = program.images()
    spanning = corners(program.Q, program.d, everything, program.sign)
    allowed = [Fraction(factor) * best(everything, w, program.sign) + Fraction(gap) * w[-1] for w in spanning]
    serves = {f: {at for at, w in enumerate(spanning) if program.sign * dot(w, f) <= allowed[at]} for f in everything}
    for size in range(1, most + 1):
        covers = (
            c
            for c in itertools.combinations(everything, size)
            if len(set().union(*map(serves.get, c))) == len(spanning)
        )
        if any(holds(program.Q, program.d, chosen, everything, program.sign, factor, gap, 0) for chosen in covers):
            yield size


@pytest.mark.slow
@given(st.data(), st.booleans())
def test_smallest_keeps_the_guarantee_and_its_lower_bound_is_true(data, additive):
    program = data.draw(programs(non_negative=not additive, most_variables=4))
    assume(len(program.images()) <= 30)
    options = {"abs_eps": data.draw(st.sampled_from([1, 5]))} if additive else {"eps": data.draw(EPS) / 2}
    result = solve(program, smallest=True, **options).to_dict()
    size, bound, claims = len(result["solutions"]), result["smallest"]["lower_bound"], result["guarantee"]
    assert bound <= size <= len(solve(program, **options).solutions)
    assert result["smallest"]["proven"] == (bound == size)
    assert not any(optimal_sizes(program, claims["factor"], claims["abs_eps"], min(bound - 1, 3)))


@pytest.mark.slow
@given(st.data(), st.booleans(), st.integers(1, 3))
def test_best_of_proves_its_factor(data, additive, size):
    program = data.draw(programs(non_negative=not additive))
    result = solve(program, best_of=size, abs_eps=int(additive))
    assert len(result.solutions) <= size
    if len(solve(program).solutions) <= size:
        assert result.certified_factor == 1


@given(programs(), st.sampled_from([-6, -3, 3, 6, 9]), st.data())
@pytest.mark.slow
def test_answer_survives_scaling_one_objective(program, exponent, data):
    scale, at = Fraction(10) ** exponent, data.draw(st.integers(0, len(program.costs) - 1))
    costs = list(program.costs)
    costs[at] = ([scale * c for c in costs[at][0]], scale * costs[at][1])
    if at == len(costs) - 1:
        scaled = replace(program, costs=costs, d=[scale * side for side in program.d])
    else:
        scaled = replace(program, costs=costs, Q=[[*row[:at], row[at] * scale, *row[at + 1 :]] for row in program.Q])
    assert len(solve(scaled).solutions) == len(solve(program).solutions)


@given(programs(), st.randoms(use_true_random=False))
@pytest.mark.slow
def test_answer_survives_reordering_and_negating(program, random):
    order = random.sample(range(len(program.bounds)), len(program.bounds))
    shuffled = replace(
        program,
        bounds=[program.bounds[j] for j in order],
        rows=[
            ([a[j] for j in order], relation, b) for a, relation, b in random.sample(program.rows, len(program.rows))
        ],
        costs=[([c[j] for j in order], constant) for c, constant in program.costs],
        Q=program.Q[::-1],
        d=program.d[::-1],
    )
    size = len(solve(program).solutions)
    assert len(solve(shuffled).solutions) == len(solve(program.negated()).solutions) == size
