"""The report of a Pareto front."""

from tests.support.paths import INSTANCES


def test_the_slider_steps_through_all_plans_of_the_front(solved, run, in_browser):
    plans = solved(INSTANCES / "retrofit/model.yaml")["solutions"]
    run("plot", "out.json", "-o", "p.html")
    steps = in_browser("""
        return Array.from({length: get("slider-0").max}, (_, step) => {
            set("slider-0", step + 1, "input");
            const marker = get("marker");
            return [get("best").textContent, get("proof").textContent, marker.hidden, parseFloat(marker.style.left)];
        });""")
    assert [(step[0], step[2]) for step in steps] == [(f"Plan {plan['id']}", False) for plan in plans]
    cheapest, greenest = steps[0], steps[-1]
    assert f"cost (EUR) +{plans[1]['f'][0] - plans[0]['f'][0]}," in cheapest[1] and "last plan" in greenest[1]
    assert cheapest[3] < 20 and greenest[3] > 65  # the legend is to the right of it
