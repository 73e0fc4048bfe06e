"""The report of a Pareto front."""

from tests.support.paths import INSTANCES


def test_the_sliders_move_along_the_front(solved, run, in_browser):
    last = solved(INSTANCES / "retrofit/model.yaml")["solutions"][-1]["id"]
    run("plot", "out.json", "-o", "p.html")
    cheapest, greenest = in_browser("""
        return [1, 0].map((importance) => {
            set("slider-0", importance, "input");
            const marker = get("marker");
            return [get("best").textContent, get("proof").textContent, marker.hidden, parseFloat(marker.style.left)];
        });""")
    assert cheapest[:3] == ["Plan 0", "At the weights 1, 0 its value is 79000. It is optimal here.", False]
    assert greenest[:3] == [f"Plan {last}", "At the weights 0, 1 its value is -120.5. It is optimal here.", False]
    assert cheapest[3] < 20 and greenest[3] > 65  # the legend is to the right of it
