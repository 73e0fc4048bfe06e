"""The picture and the report, for one cap in a MIP."""

import numpy as np
import pytest

import paramip
from tests.support.models import TWO_PLANTS, TWO_PLANTS_VALUES

pytest.importorskip("matplotlib")


def drawn_line(axes, name):
    return next(line.get_xydata() for line in axes.get_lines() if line.get_label() == name)


def test_the_curve_has_its_jump_and_its_holes(write):
    problem = paramip.load(write("m.yaml", TWO_PLANTS))
    result = paramip.solve(problem)
    axes = result.plot()
    curve = drawn_line(axes, "best plan")
    hollow, full = (dots.get_offsets() for dots in axes.collections)
    assert {(20, 260), (30, 340), (45, 435), (80, 540), (80, 740), (110, 880)} <= set(map(tuple, curve.tolist()))
    assert hollow.tolist() == [[80, 740]] and [80, 540] in full.tolist() and [0, 0] in full.tolist()
    shaded = [(patch.get_x(), patch.get_x() + patch.get_width()) for patch in axes.patches]
    assert shaded == [(0, 20), (30, 45), (110, 130)]
    assert "blend of two" in result._repr_html_()
    stopped = paramip.solve(problem, max_solutions=2).plot()
    assert "not known yet" in [text.get_text() for text in stopped.get_legend().get_texts()]


def test_the_options_of_plot(solved, run, write):
    solved(write("m.yaml", TWO_PLANTS), "--eps", 0.2)
    for flags in (["--color", "small"], ["--color", "demand"], ["--stack", "p,q"], ["--range", "demand=32:40"]):
        run("plot", "out.json", "-o", "p.svg", *flags)
    assert "nothing to draw" in run("plot", "out.json", "-o", "p.svg", "--fix", "demand=50", exit=2).stderr
    assert "inside it" in run("plot", "out.json", "-o", "p.svg", "--range", "demand=200:300", exit=2).stderr
    axes = paramip.Result.load("out.json").plot(range={"demand": (25, 90)})
    assert axes.get_xlim() == (25, 90) and np.nanmax(drawn_line(axes, "best plan")[:, 0]) == 90


def test_the_sliders_give_the_plan(solved, run, write, in_browser):
    solved(write("m.yaml", TWO_PLANTS))
    run("plot", "out.json", "-o", "p.html")
    answers = in_browser(f"""
        return {list(TWO_PLANTS_VALUES)}.map((demand) => {{
            set("number-0", demand, "input");
            return [get("best").textContent, get("proof").textContent, Object.fromEntries(cells("details"))];
        }});""")
    for (demand, value), (headline, proof, cells) in zip(TWO_PLANTS_VALUES.items(), answers):
        assert headline == ("Infeasible" if value is None else f"Value {value}")
        assert value is None or ("optimal" in proof and float(cells.get("p", 0)) + float(cells.get("q", 0)) == demand)
