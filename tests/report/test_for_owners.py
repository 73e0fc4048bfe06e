"""What an owner needs to put an answer into a report, and a plan back into their own tools."""

import re
from pathlib import Path

import numpy as np
import pytest

import paramip

HEAT = """
    import pyomo.environ as pyo
    GAS, H, m = 5, range(24), pyo.ConcreteModel()
    m.panels, m.tank = pyo.Var(bounds=(0, 300)), pyo.Var(bounds=(0, 900))
    m.boiler, m.level, m.fill, m.draw = (pyo.Var(H, within=pyo.NonNegativeReals) for _ in range(4))
    m.open, m.c = pyo.Var(H, within=pyo.Binary), pyo.ConstraintList()
    for h in H:
        m.c.add(m.boiler[h] + max(0, 1 - abs(h - 12) / 6) * m.panels + m.draw[h] - m.fill[h] >= 40)
        m.c.add(m.level[h] == (0.97 * m.level[h - 1] if h else 0) + m.fill[h] - m.draw[h])
        m.c.add(m.level[h] <= m.tank)
        m.c.add(m.draw[h] <= 100 * m.open[h])
        m.c.add(m.fill[h] <= 300 * (1 - m.open[h]))
    m.bill = pyo.Objective(expr=GAS * sum(m.boiler.values()) + 10 * m.panels + m.tank)
"""
BUDGET = """\
    sense: max
    parameters: {bounds: {budget: [0, 12000]}}
    model:
      variables: {fund_roof: Binary, fund_pump: Binary, fund_lamps: Binary}
      constraints: [5000*fund_roof + 4000*fund_pump + 1000*fund_lamps <= budget]
    objective: 900*fund_roof + 500*fund_pump + 200*fund_lamps + 10
"""
FLOWS = """\
    sense: min
    parameters: {bounds: {price: [1, 90]}}
    model:
      variables: {flow_gas: NonNegativeReals, flow_wind: {bounds: [0, 60]}, flow_co2: NonNegativeReals}
      constraints: [flow_gas + flow_wind == 100, flow_co2 == 0.2*flow_gas]
    objective: price*flow_gas + 50*flow_wind
    report: {label: flow}
"""


def texts_in(path):
    return re.findall(r">([^<>]+)</text>", Path(path).read_text("utf-8"))


def test_plans_are_named_by_what_limits_many_variables_whatever_its_name(write, solved):
    plans = solved(write("m.py", HEAT), "--vary", "GAS=1:8", "--eps", 0.02)["solutions"]
    assert len(plans) > 1 and all(re.match("panels|tank", plan["label"]) for plan in plans)


def test_choices_get_a_row_each_and_the_users_words(write, solved, run):
    solved(write("m.yaml", BUDGET))
    words = (
        "--title",
        "Plan <b> & $x$",
        "--label",
        "budget=Money (EUR)",
        "--label",
        "value=Savings",
        "--label",
        "fund_roof=New roof",
    )
    run("plot", "out.json", "-o", "out.svg", *words)
    texts = texts_in("out.svg")
    assert {"Plan &lt;b&gt; &amp; $x$", "Money (EUR)", "Savings", "New roof", "fund_pump", "4,000"} <= set(texts)
    assert "budget" not in " ".join(texts) and "factor" not in " ".join(texts)
    axes = paramip.Result.load("out.json").plot(stack="fund_*", title="Ours", label={"budget": "Money"})
    rows = {tick.get_text(): shaded for tick, shaded in zip(axes.get_yticklabels(), axes.collections)}
    (path,) = (path for path in rows["roof"].get_paths())
    assert (path.vertices[:, 0].min(), path.vertices[:, 0].max(), axes.get_xlabel()) == (5000, 12000, "Money")


def test_only_what_the_model_adds_up_is_stacked(write, solved, run):
    solved(write("m.yaml", FLOWS + "    name: flows"))
    run("plot", "out.json", "-o", "out.svg")
    texts = texts_in("out.svg")
    assert {"gas", "wind"} <= set(texts) and "co2" not in texts and "does not add them to these: co2" in " ".join(texts)


def test_lines_in_a_row_are_not_stacked(write, solved):
    lines = FLOWS.replace("flow_co2: NonNegativeReals", "flow_on: NonNegativeReals").replace(
        "flow_gas + flow_wind == 100, flow_co2 == 0.2*flow_gas", "flow_on + flow_wind == 100, flow_gas - flow_on == 0"
    )
    assert not {"flow_gas", "flow_on"} <= set(solved(write("m.yaml", lines))["variables"]["addable"])


def test_a_line_whose_limit_varies_still_joins_two_zones(write, solved):
    zones = """
        sense: min
        parameters: {bounds: {line: [0, 100]}}
        model:
          variables: {g_coal: NonNegativeReals, g_gas: NonNegativeReals, g_hydro: NonNegativeReals, f: Reals}
          constraints: [g_coal + g_gas + f == 200, g_hydro - f == 10, f <= line, f >= -line, g_coal <= 150]
        objective: 30*g_coal + 60*g_gas + g_hydro
    """
    assert set(solved(write("m.yaml", zones))["variables"]["addable"]) == {"g_coal", "g_gas", "g_hydro"}


def test_among_many_choices_those_always_made_share_a_row(write, solved, run):
    names = [f"p_{k}" for k in range(18)]
    model = f"""\
        sense: max
        parameters: {{bounds: {{budget: [16, 18]}}}}
        model:
          variables: {{{", ".join(f"{name}: Binary" for name in names)}}}
          constraints: [{" + ".join(names)} <= budget]
        objective: {" + ".join(f"{20 - k}*{name}" for k, name in enumerate(names))}
    """
    solved(write("m.yaml", model))
    run("plot", "out.json", "-o", "out.svg", "--label", "p_17=Roof")
    texts = texts_in("out.svg")
    assert {"16 always chosen", "p_16", "Roof"} <= set(texts) and "Always chosen: p_0, p_1," in " ".join(texts)


def test_a_short_table_hides_none_of_twenty_plans(choice_model, run):
    output = run(
        "solve", choice_model("m.json", [(k, (20 - k) ** 2) for k in range(20)], {"bounds": {"p": [0, 50]}})
    ).stdout
    assert len(re.findall(r"(?m)^ +\d+  ", output)) == 20


def test_batch_keeps_a_scripts_output_out_of_its_summary(write, shell):
    write("m.py", HEAT + "    import sys; print('chatter'); print('chatter', file=sys.stderr)")
    outcome = shell(
        "batch", write("m.yaml", "parameters: {bounds: {GAS: [1, 2]}}\nmodel: {file: m.py}"), "--out", "out"
    )
    assert outcome.returncode == 0 and "chatter" not in outcome.stdout + outcome.stderr


@pytest.mark.slow
def test_the_report_shows_no_stale_or_silently_changed_answer(write, solved, run, in_browser):
    tied = FLOWS.replace("[1, 90]}", "[1, 90], tax: [0, 200]}, constraints: [tax <= 5*price]")
    solved(write("m.yaml", tied.replace("50*flow_wind", "50*flow_wind + tax*flow_co2")))
    run("plot", "out.json", "-o", "p.html")
    script = """
        const seen = [], shown = (id) => get(id).textContent;
        const note = () => seen.push([get("number-0").value, shown("best"), shown("proof")]);
        set("number-1", 0, "input"); set("number-0", 20, "input"); set("number-1", 101, "input"); note();
        set("number-1", "", "input"); note();
        get("number-1").value = 10; get("number-0").value = 80;
        window.setTimeout = (act) => act(); window.dispatchEvent(new Event("pageshow")); note();
        return seen;
    """
    outside, empty, restored = in_browser(script)
    assert outside[:2] == ["20", "Outside the range"] and "tax" in outside[2] and empty[1] == "No value"
    assert restored[1].endswith(f"value {40 * 82 + 3000}")


@pytest.mark.slow
def test_the_report_gives_the_true_step_the_next_jump_and_a_decisions_loss(write, solved, run, in_browser):
    probe = 'return {}.map((at) => (set("number-0", at, "input"), get("proof").textContent));'
    solved(write("m.yaml", BUDGET.replace("[0, 12000]", "[-500, 12000]")))
    run("plot", "out.json", "-o", "p.html")
    beside, infeasible = in_browser(probe.format([4999.5, -100]))
    assert "one unit more: 400" in beside and "next jump is at 5000, by 400" in beside
    assert "nearest value with a plan is 0" in infeasible
    wind = solved(write("m.yaml", FLOWS), "--decide", "flow_wind")["decision"]["x"]["flow_wind"]
    run("plot", "out.json", "-o", "p.html")
    (loss,) = in_browser(probe.format([90]))
    assert f"loses {100 * ((9000 - 40 * wind) / 6600 - 1):.3g}%" in loss


def test_a_plan_goes_back_into_pulp():
    pulp = pytest.importorskip("pulp")

    def build(price=30):
        problem = pulp.LpProblem("p")
        gas, wind = (
            getattr(problem, "add_variable", pulp.LpVariable)(name, 0, top)
            for name, top in (("gas", 100), ("wind", 60))
        )
        problem += price * gas + 50 * wind
        problem += gas + wind == 100
        return problem

    problem = build(70)
    paramip.solve(paramip.Problem.from_builder(build, bounds={"price": (10, 80)})).best_at(70).load_into(problem)
    assert pulp.value(problem.objective) == 5800


@pytest.mark.slow
def test_a_plan_goes_back_into_a_pypsa_network_and_its_linopy_model():
    pypsa = pytest.importorskip("pypsa")
    pypsa.options.general.allow_network_requests = False

    def build(price=30):
        n = pypsa.Network()
        n.set_snapshots(range(3))
        n.add("Bus", "town")
        n.add("Load", "homes", bus="town", p_set=[90, 40, 60])
        n.add(
            "Generator",
            "gas",
            bus="town",
            carrier="gas",
            p_nom=10,
            p_nom_extendable=True,
            capital_cost=45,
            marginal_cost=price,
        )
        n.add(
            "Generator",
            "wind",
            bus="town",
            carrier="wind",
            p_nom_extendable=True,
            p_max_pu=[0.2, 0.6, 0.35],
            capital_cost=60,
        )
        return n

    choice = paramip.solve(paramip.Problem.from_builder(build, bounds={"price": (10, 90)})).best_at(70)
    own, fresh, stale = build(70), build(70), build(10)
    own.optimize()
    stale.optimize()
    for network in (fresh, stale):
        choice.load_into(network)
        assert (
            np.allclose(network.generators.p_nom_opt, own.generators.p_nom_opt) and network.buses_t.marginal_price.empty
        )
        assert np.allclose(network.statistics.supply(), own.statistics.supply())
    assert fresh.objective + fresh.objective_constant == pytest.approx(choice.value)
    assert np.allclose(fresh.statistics()["Capital Expenditure"].sum(), own.statistics()["Capital Expenditure"].sum())


UNNAMED = {
    "cvxpy": """
        import cvxpy as cp
        def build_model(PRICE=30):
            battery, grid = cp.Variable(nonneg=True), cp.Variable(2, nonneg=True)
            cost = PRICE * battery + 40 * grid[0] + 50 * grid[1]
            return cp.Problem(cp.Minimize(cost), [battery + cp.sum(grid) >= 10, battery <= 8])
    """,
    "gurobipy": """
        import gurobipy
        PRICE, other, m = 30, gurobipy.Model(), gurobipy.Model()
        stale, battery, grid = other.addVar(), m.addVar(ub=8), m.addVars(2)
        everything = [battery, *grid.values()]
        m.addConstr(sum(everything) >= 10)
        m.setObjective(PRICE * battery + 40 * grid[0] + 50 * grid[1])
        m.optimize()
    """,
    "highspy": """
        import highspy
        def main(PRICE):
            m = highspy.Highs()
            battery, grid = m.addVariable(ub=8), m.addVariables(2)
            m.addConstr(battery + grid[0] + grid[1] >= 10)
            m.minimize(PRICE * battery + 40 * grid[0] + 50 * grid[1])
        PRICE = 30
        main(PRICE)
    """,
}


@pytest.mark.parametrize(
    ("library", "key"), [pytest.param("cvxpy", "var1", marks=pytest.mark.slow), ("gurobipy", "C0"), ("highspy", "c0")]
)
def test_unnamed_variables_are_shown_as_the_script_calls_them_and_keep_their_keys(write, solved, run, library, key):
    pytest.importorskip(library)
    result = solved(write("m.py", UNNAMED[library]), "--vary", "PRICE=10:80", "--break-even", "battery")
    assert result["solutions"][0]["x"][key] == 8 and result["break_even"] == {"battery": [40]}
    assert all(re.match("battery|grid", plan["label"]) for plan in result["solutions"])
    assert "  battery = 8\n  grid[0] = 2" in run("query", "out.json", "--at", 20).stdout
    if library == "highspy":
        run("plot", "out.json", "-o", "out.svg", "--stack", "battery,sum(grid)", "--color", key)
        decided = solved("m.py", "--vary", "PRICE=10:80", "--decide", "battery", "--decide", "c2")
        assert set(decided["decision"]["x"]) == {"c0"}


@pytest.mark.slow
def test_the_report_prints_every_row_and_is_legible_on_a_phone(choice_model, solved, run, in_browser):
    solved(choice_model("m.json", [[k * k, (60 - k) ** 2] for k in range(1, 60)], {"bounds": {"p": [0.01, 100]}}))
    run("plot", "out.json", "-o", "p.html")
    script = """
    const box = get("plans").closest(".scroll"), hidden = () => box.scrollHeight - box.clientHeight;
    const onScreen = hidden(), pixelsPerInch = get("picture").getBoundingClientRect().width / 10;
    for (const rule of document.styleSheets[0].cssRules)
        if (rule.media?.mediaText === "print") rule.media.mediaText = "all";
    return [onScreen, hidden(), 9 / 72 * pixelsPerInch, document.documentElement.clientWidth];
    """
    hidden_on_screen, hidden_in_print, text_pixels, width = in_browser(script, width=400)
    assert hidden_on_screen > 500 and hidden_in_print <= 1
    assert width <= 500 and text_pixels >= 10
