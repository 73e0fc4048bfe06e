"""Labels, findings and pictures for names and numbers as real models have them."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import paramip
from paramip.report.text.labels import shortened
from paramip.report.text.numbers import clipped, largest
from tests.support.paths import UNREADABLE

YEARS, HOURS = range(1990, 2005), range(24)


def labels(path):
    return [solution.label for solution in paramip.Result.load(path).solutions]


def pypsa(k):
    flows = {f"Generator-p[2015-01-01 {hour:02}:00:00,Bremen Gas]": 9 * k + hour for hour in HOURS}
    sizes = {"Generator-p_nom[Bremen Gas]": 500 - 400 * k, "Generator-p_nom[Oslo Wind]": 900 * k}
    return flows | sizes | {"Generator-p_nom[York Wind]": 100, "Line-s_nom[0]": 5000 * k, "Link-p_nom[DC]": 7 + k}


def osemosys(k, form="{}[{}]"):
    x = {"ModelPeriodEmissions": {"R,CO2": 90 - k, "R,NOX": 9 + k}, "TotalDiscountedCost": {}}
    x["NewCapacity"] = {f"R,{plant},{year}": 1 + k * size for plant, size in (("E01", 1), ("E21", 2)) for year in YEARS}
    x["TotalCapacityAnnual"] = {f"R,{plant},{year}": 50 * k + 1 for plant in ("E01", "E21", "E31") for year in YEARS}
    x["TotalDiscountedCost"] = {f"R,{year}": 999 * k + year for year in YEARS}
    return {form.format(name, index): value for name, own in x.items() for index, value in own.items()}


def urbs(k):
    sizes = {"cap_pro_new[2020,Mid,Gas plant]": 8 - k, "cap_pro_new[2020,Mid,Wind park]": 3 + 2 * k}
    sizes["cap_sto_c_new[2020,Mid,Pump storage,Elec]"] = 1e6 * k
    return sizes | {"costs[Invest]": 5e9 * (1 + k), "costs[Fuel]": 2e9 * (3 - k)}


def switch(k):
    sizes = {f"BuildGen[{plant},2030]": 1 + k * size for plant, size in (("C-NG_CC", 2), ("N-Wind-1", 3))}
    return sizes | {"BuildTx[N-C,2030]": 2000 * k, "ConsumeFuelTier[All_NG,2030,0]": 6e5 * k}


def oemof(k):
    sizes = {"InvestmentFlowBlock.invest[wind,el,0]": 40 * k + 5, "InvestmentFlowBlock.invest[pv,el,0]": 9 + k}
    return sizes | {f"flow[{source},el,{hour}]": 500 * k + hour for source in ("wind", "gas") for hour in HOURS}


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (pypsa, "Generator-p_nom: Bremen Gas 100, Oslo Wind 900"),
        (osemosys, "total NewCapacity: E01 30, E21 45"),
        (lambda k: osemosys(k, "{}({})"), "total NewCapacity: E01 30, E21 45"),
        (urbs, "cap_pro_new: Gas plant 7, Wind park 5"),
        (switch, "BuildGen: C-NG_CC 3, N-Wind-1 4"),
        (oemof, "invest: pv 10, wind 45"),
    ],
)
def test_what_is_built_names_a_plan(plan, expected, with_variables):
    assert labels(with_variables([plan(0), plan(1)], []))[1] == expected


def test_sites_rather_than_routes(solved):
    pytest.importorskip("pulp")
    solved(UNREADABLE / "routes-for-sites/model.yaml")
    assert labels("out.json") == ["Build: Northern_Harbour", "Build: Southern_Uplands"]


def test_capacity_that_costs_nothing_names_no_plan(solved, write):
    write(
        "m.lp",
        """
        Minimize
         cost: spent + fuel
        Subject To
         spending: spent - 5 NewCapacity(wind) - NewCapacity(gas) = 0
         burning: fuel - NewCapacity(gas) = 0
         demand: NewCapacity(wind) + NewCapacity(gas) >= 10
         supply: NewCapacity(imports) - 1000 fuel >= 1
        End
        """,
    )
    model = "{sense: min, parameters: {bounds: {p: [0, 9]}}, model: {file: m.lp}, objective: spent + p*fuel}"
    assert solved(write("m.yaml", model))["variables"]["costless"] == ["NewCapacity(imports)"]
    assert labels("out.json") == ["NewCapacity: gas 10", "NewCapacity: wind 10"]


def test_long_names_stay_whole_and_apart(run):
    said = run("solve", UNREADABLE / "long-names/model.yaml", "-o", "out.json").stdout
    assert all(
        f"{plants}   " in said for plants in ("gas_turbine 60, wind_onshore 40", "gas_turbine 40, wind_onshore 60")
    )
    assert clipped("Bremen Gas 4230, Oslo Wind 100, York Wind 100", 36) == "Bremen Gas 4230, Oslo Wind 100, ..."
    alike = ["size: gas 1, oil 2, wind 3", "size: gas 1, oil 2, wind 4", "size: gas 2, oil 2, wind 4"]
    assert shortened(alike, 14) == ("size", ["gas 1, oil 2, wind 3", "gas 1, oil 2, wind 4", "gas 2, ..."])


def test_only_plans_that_need_them_get_more_digits(with_variables):
    xs = [{"size[gas]": size, "size[wind]": 100 - size} for size in (12.341, 12.349, 50.123)]
    expected = ["size: gas 12.34, wind 87.66", "size: gas 12.35, wind 87.65", "size: gas 50.1, wind 49.9"]
    assert labels(with_variables(xs)) == expected


def test_equal_variables_give_one_finding(run, with_variables):
    xs = [{"size[in]": 5 + k, "size[out]": 5 + k, "size[pv]": 9 - k} for k in range(3)]
    said = run("show", with_variables(xs)).stdout
    assert "size[in] = size[out]: rises from 5 to 7" in said
    assert said.count("size[out]") == 1


def test_a_small_step_vetoes_a_trend(run, with_variables):
    said = run("solve", UNREADABLE / "false-trend/model.yaml", "-o", "out.json").stdout
    assert "heat: between 2" in said and "rises" not in said
    said = run("show", with_variables([{"heat": 1e9 + step} for step in (0, 900, 899, 2000)])).stdout
    assert "heat: between" in said and "rises" not in said


def test_switches_are_rates_and_penalties_are_off_the_scale(run, write):
    """Gas for coal costs 100 and saves 0.6; wind for coal costs 300 and saves 1."""
    model = (UNREADABLE / "trade-off/model.yaml").read_text() + "report: {units: {cost: EUR, co2: t}}"
    said = run("solve", write("m.yaml", model), "-o", "out.json").stdout
    assert all(part in said for part in ("0 to 166.7", "166.7 to 300", "at 300 EUR per t"))
    assert "weight of" not in said
    pytest.importorskip("matplotlib")
    axes = paramip.Result.load("out.json").plot()
    assert axes.get_xlabel() == "co2 (t)"
    assert 35_000 < axes.get_ylim()[1] < 40_000
    assert {"167", "300"} <= {text.get_text() for text in axes.texts}
    assert "2 plans lie off the scale" in axes.figure.get_supxlabel()


def test_the_report_of_a_trade_off_has_a_slider_for_the_rate(run, solved, in_browser):
    solved(UNREADABLE / "trade-off/model.yaml")
    run("plot", "out.json", "-o", "p.html")
    seen = in_browser("""
        const at = (rate) => (set("number-0", rate, "input"), [get("label").textContent, get("marker").hidden]);
        return [160, 170, -1].map(at);
    """)
    assert [label for label, _ in seen] == ["coal 100", "coal 40, gas 60", ""]
    assert not seen[0][1]


def test_slivers_are_those_in_the_last_percent():
    assert largest(np.array([0.1] * 8 + [30, 69.2]), 5) == [9, 8]
    assert largest(np.array([0.1, 30, 69.9]), 5) == [2, 1, 0]


@pytest.fixture
def with_slivers(write):
    """Plans 0 to 11 are best up to a price of 0.012 in all, and plans 12 to 14 share the rest of 0 to 10."""
    breaks = np.array([*np.arange(1, 13) / 1000, 1, 6])
    names = [f"TotalInstalledCapacityOverHorizon_{'x' * 30}_{at}" for at in range(15)]
    rests = np.append(0, breaks.cumsum())
    model = {
        "sense": "min",
        "parameters": {"bounds": {"a_price_with_a_rather_long_name": [0, 10]}},
        "model": {"variables": dict.fromkeys(names, "Binary"), "constraints": [" + ".join(names) + " == 1"]},
        "objective": [
            " + ".join(f"{size:.6f}*{name}" for size, name in zip(sizes, names)) for sizes in (range(15, 0, -1), rests)
        ],
    }
    return write("m.json", json.dumps(model))


def test_large_regions_lead_the_legend(run, with_slivers):
    said = run("solve", with_slivers, "-o", "out.json").stdout
    assert re.findall(r"^ +(\d+)   ", said, re.MULTILINE) == list(map(str, range(15)))
    assert "cost per unit of" in said
    assert "per_a_price" in run("show", "out.json", "--csv").stdout
    pytest.importorskip("matplotlib")
    axes = paramip.Result.load("out.json").plot()
    legend = [text.get_text() for text in axes.get_legend().get_texts()]
    assert [text[:2] for text in legend[:3]] == ["12", "13", "14"]
    assert legend[3] == "12 more, in 0.1% of the picture"
    figure = axes.figure
    figure.draw_without_rendering()
    boxes = [axes.get_legend().get_window_extent(), figure.axes[1].get_tightbbox()]
    assert not boxes[0].overlaps(boxes[1])
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert figure.get_suptitle() == "m"


def test_the_report_opens_with_the_picture_and_compares_the_largest_plans(run, with_slivers, in_browser):
    run("solve", with_slivers, "-o", "out.json")
    run("plot", "out.json", "-o", "p.html")
    order = re.findall(r'id="(guarantee|picture|plans|findings)"', Path("p.html").read_text("utf-8"))
    assert order == ["guarantee", "picture", "plans", "findings"]
    assert in_browser('return [get("first").value, get("second").value];') == ["13", "14"]
