"""The renderer, on marks that are made by hand."""

import numpy as np
import pytest

import paramip
from paramip.report.picture import Axis, Band, Dots, Gap, Hatch, Panel, ParallelAxes
from tests.support.models import CAPPED

pytest.importorskip("matplotlib")
PLACES = np.arange(100.0)


def new_axes():
    from matplotlib.figure import Figure

    return Figure().subplots()


def drawn(*marks):
    from paramip.report.drawing import draw_panel

    draw_panel(axes := new_axes(), Panel(Axis(), Axis(), list(marks)))
    return axes


def legend(axes):
    return [" ".join(text.get_text().split()) for text in axes.get_legend().get_texts()] if axes.get_legend() else []


@pytest.mark.parametrize("count", [50, 100])
def test_many_hollow_dots_keep_their_outline(count):
    points = np.column_stack((PLACES, PLACES))[:count]
    assert drawn(Dots(points, "hollow"), Dots(points + 1, "plan")).collections[0].get_linewidths()[0] > 0


def test_a_name_with_an_underscore_stays_in_the_legend():
    assert legend(drawn(Hatch([np.eye(3)[:, :2]], 0, "_cap does not bind"))) == ["_cap does not bind"]


@pytest.mark.parametrize(("width", "is_shown"), [(np.nan, False), (0, False), (1, True)])
def test_the_legend_promises_no_band_where_there_is_none(width, is_shown):
    assert bool(legend(drawn(Band(PLACES, PLACES, PLACES - width)))) == is_shown


@pytest.mark.parametrize("has_edge", [False, True])
def test_a_gap_has_red_lines_only_if_it_asks_for_them(has_edge):
    assert len(drawn(Gap(np.array([1, 2]), "infeasible", has_edge)).get_lines()) == 2 * has_edge


def test_parallel_axes_explain_what_is_supported():
    axes = drawn(ParallelAxes(np.eye(4), np.ones(4), list("abcd"), [0, 1, 2, 3], np.arange(4) < 2))
    assert legend(axes) == ["supported: the best of these at some weights", "not supported"]


def test_a_gap_is_explained_once_even_beside_a_stack_alone(write):
    result = paramip.solve(paramip.load(write("m.yaml", CAPPED)))
    assert "infeasible" in legend(result.plot(stack="coal", ax=new_axes()))
    assert sum("infeasible" in legend(axes) for axes in result.plot().figure.axes) == 1


def test_an_objective_with_dollars_is_no_formula_on_the_users_axes(write):
    model = """\
sense: min
parameters: weights
model: {variables: {x: Binary}}
objective: {'$a^$': x, b: 1 - x, c: 2*x, d: 3*x}
"""
    axes = paramip.solve(paramip.load(write("m.yaml", model)), pareto=True).plot(ax=new_axes())
    axes.figure.savefig("p.svg")
    assert axes.get_xticklabels()[0].get_text().startswith("$a^$")
