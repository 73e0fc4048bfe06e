"""Pictures and the report, for parameters in constraints."""

import json

import numpy as np
import pytest

import paramip
from paramip.kinds.caps.section import CapSection, PricedSection
from paramip.report.request import PictureRequest
from tests.support.models import CAPPED
from tests.support.random_caps import RandomLp, RandomPricedLp

pytest.importorskip("matplotlib")

# Coal and wind meet the demand, so the model is infeasible where demand > cap + 80: 2/15 of this range.
TWO = CAPPED.replace("cap: [0, 150]", "cap: [0, 100], demand: [60, 120]").replace("== 100", "== demand")


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_the_curve_has_its_kinks_its_prices_and_its_edge(write):
    axes = paramip.solve(paramip.load(write("m.yaml", CAPPED))).plot()
    curve, prices = axes.get_lines()[1], axes.figure.axes[1].get_lines()[-1]
    assert np.interp([20, 60, 100, 150], *curve.get_data()) == pytest.approx([4400, 3200, 2000, 2000])
    assert prices.get_xydata() == pytest.approx(np.array([[20, -30], [100, -30], [100, 0], [150, 0]]), abs=1e-6)
    assert "infeasible" in legend(axes) and axes.get_xlim() == (0, 150)


def test_the_map_shows_what_is_infeasible_and_what_is_not_known(solved, run, write):
    problem = paramip.load(write("m.yaml", TWO))
    result = paramip.solve(problem)
    section = CapSection(result._data, PictureRequest({}, {}, fix_the_rest=False))
    assert 1 - section.share(section.feasible) == pytest.approx(40 * 40 / 2 / (100 * 60))
    assert {"infeasible", "edge of the feasible part"} <= set(legend(result.plot(color="cap")))
    assert "not known yet" in legend(paramip.solve(problem, max_solutions=3).plot())
    assert "blend" in result._repr_html_()
    solved("m.yaml", "--eps", 0.1)
    run("plot", "out.json", "-o", "p.svg", "--fix", "demand=110", "--range", "cap=0:50", "--color", "co2")
    run("plot", "out.json", "-o", "p.png", "--fix", "demand=110", "--range", "cap=0:10")  # all infeasible
    assert "inside it" in run("plot", "out.json", "-o", "p.png", "--fix", "demand=1", exit=2).stderr


def solved_at_random(seeds, kind=RandomLp):
    for seed in seeds:
        lp = kind(seed)
        try:
            yield lp, paramip.solve(lp.load(), jobs=1)
        except paramip.InfeasibleError:
            continue


def test_the_cells_tile_the_feasible_part():
    for lp, result in solved_at_random(range(25)):
        section = CapSection(result._data, PictureRequest({}, {}, fix_the_rest=True))
        shares = [section.share(cell.corners) for cell in section.cells]
        assert sum(shares) == pytest.approx(section.share(section.feasible), abs=1e-4)
        for face, corners in section.cells:
            plane, middle = result._data.faces[face].plane, corners.mean(axis=0)
            assert middle @ plane.prices + plane.constant == pytest.approx(lp.optimum(middle), abs=1e-5)


def test_the_sliders_blend_plans(solved, run, write, in_browser):
    document = solved(write("m.yaml", TWO))
    assert max(len(face["corners"]) for face in document["faces"]) > 3
    run("plot", write("r.json", json.dumps(document)), "-o", "p.html")
    points = [[50, 100], [90, 70], [20, 100], [33.3, 77.7], [100, 120], [10, 100]]
    answers = in_browser(f"""
        return {points}.map(([cap, demand]) => {{
            set("number-0", cap, "input"), set("number-1", demand, "input");
            return [get("best").textContent, get("proof").textContent, Object.fromEntries(cells("details"))];
        }});""")
    for (cap, demand), (headline, proof, cells) in zip(points[:-1], answers):
        coal = min(cap, demand)
        assert float(headline.removeprefix("Value ")) == pytest.approx(20 * coal + 50 * (demand - coal))
        assert [float(cells.get(name, 0)) for name in ("coal", "wind", "co2")] == pytest.approx(
            [coal, demand - coal, 2 * coal]
        )
        assert "optimal" in proof
    assert "cap -30; demand 50" in answers[0][1]
    assert answers[-1] == ["Infeasible", "The model has a solution only where cap >= demand - 80.", {}]


PRICED = CAPPED.replace("20*coal", "fuel*coal").replace("[0, 150]", "[0, 150], fuel: [20, 60]")


def test_the_map_over_a_price_and_a_cap(write):
    result = paramip.solve(paramip.load(write("m.yaml", PRICED)))
    for color in (None, "cap", "fuel", "co2", "value"):
        axes = result.plot(color=color)
        assert {"infeasible", "cap does not bind"} <= set(legend(axes))
    (hatched,) = [collection for collection in axes.collections if collection.get_hatch()]
    area = sum(np.ptp(path.vertices, axis=0).prod() for path in hatched.get_paths())
    assert area == pytest.approx(50 * 30 + 130 * 10)  # above cap = 100, and wherever wind is the cheaper
    curve = result.plot(fix={"fuel": 20}).get_lines()[1]
    assert np.interp([20, 60, 100, 150], *curve.get_data()) == pytest.approx([4400, 3200, 2000, 2000])
    slopes = result.plot(fix={"cap": 70}).figure.axes[1].get_lines()[-1]
    assert slopes.get_xydata() == pytest.approx(np.array([[20, 70], [50, 70], [50, 20], [60, 20]]))


def test_the_cells_tile_the_feasible_part_with_prices():
    for lp, result in solved_at_random(range(10), RandomPricedLp):
        section = PricedSection(result._data, PictureRequest({}, {}, fix_the_rest=True))
        shares = [section.share(cell.corners) for cell in section.cells]
        assert sum(shares) == pytest.approx(section.share(section.feasible), abs=1e-4)
        for cell in section.cells[::40]:
            middle = cell._replace(corners=cell.corners.mean(axis=0)[None])
            assert section.values(middle) == pytest.approx([lp.optimum(middle.corners[0])], abs=1e-4)


@pytest.mark.parametrize("seed", [116, 142])
@pytest.mark.slow
def test_the_sliders_solve_the_lp_over_the_plans(seed, run, in_browser):
    ((lp, result),) = solved_at_random([seed], RandomPricedLp)
    result.save("r.json")
    run("plot", "r.json", "-o", "p.html")
    corners = np.array(list(result._data.breakpoints()))
    points = [(a + lp.draw.random() * (lp.draw.choice(corners) - a)).tolist() for a in corners[:30]]
    answers = in_browser(f"return {points}.map(answerAt);")
    for point, answer in zip(points, answers):
        assert float(answer["headline"].removeprefix("Value ")) == pytest.approx(lp.optimum(point), rel=1e-5)
        assert "It is optimal here" in answer["proof"]
