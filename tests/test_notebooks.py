"""Runs the notebooks of the manual, and checks their answers against plain solves and brute force."""

import itertools
import json

import pyomo.environ as pyo
import pytest
from pytest import approx

from docs.site.notebook_pages import run_notebook
from tests.support.paths import ROOT

NOTEBOOKS = ROOT / "docs/notebooks"


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.name)
def test_notebooks_are_stored_without_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_text("utf-8"))["cells"])


@pytest.mark.filterwarnings("error::paramip.ParamipWarning")
def test_gas_price():
    page = run_notebook(NOTEBOOKS / "gas-price.ipynb")
    model, by_price, by_cap = (page.variables[name] for name in ("model", "by_price", "by_cap"))

    def optimum(price, cap):
        model.gas_price, model.co2_cap = price, cap
        pyo.assert_optimal_termination(pyo.SolverFactory("appsi_highs").solve(model))
        return pyo.value(model.cost)

    assert len(page.pictures) == 3
    for price in (5, 24, 45, 100):
        assert by_price.best_at(price).value == approx(optimum(price, 1000))
    for cap in (30, 100, 250, 350):
        assert by_cap.best_at(cap).value == approx(optimum(15, cap))
    assert f"would save {1000 * (optimum(15, 100) - optimum(15, 101)):.0f} EUR" in page.markdown


@pytest.mark.filterwarnings("error::paramip.ParamipWarning")
@pytest.mark.slow
def test_what_to_build():
    page = run_notebook(NOTEBOOKS / "what-to-build.ipynb")
    rent, towns, km, decision, front = (
        page.variables[name] for name in ("rent", "towns", "yearly_km", "decision", "front")
    )
    choices = (depots for size in range(1, len(rent) + 1) for depots in itertools.combinations(rent, size))
    terms = {
        depots: (sum(map(rent.get, depots)), sum(min(km(depot, town) for depot in depots) for town in towns))
        for depots in choices
    }
    # A line divided by the concave optimum is largest at an end of the range.
    optima = {price: min(fixed + price * driving for fixed, driving in terms.values()) for price in (0.5, 2)}
    regret = {
        depots: max((fixed + price * driving) / optimum for price, optimum in optima.items())
        for depots, (fixed, driving) in terms.items()
    }
    best = min(regret, key=regret.get)
    assert (set(decision.x), decision.worst) == ({f"open[{depot}]" for depot in best}, approx(regret[best]))

    points = set(terms.values())
    undominated = {p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)}
    assert {tuple(plan.f[:2]) for plan in front.solutions} == undominated
    assert len(page.pictures) == 3
