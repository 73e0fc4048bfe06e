"""Pictures, and the report in a real browser."""

import json
import re
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

from paramip.kinds.prices.section import Section
from paramip.kinds.registry import read_result
from paramip.report.request import PictureRequest
from tests.support.models import FREIGHT
from tests.support.paths import CASES
from tests.support.results import hourly

pytest.importorskip("matplotlib")
BOX = {"names": ["a", "b"], "bounds": {"a": [0, 2], "b": [0, None]}}
CORNERS = [[0, 9, 9, 9], [9, 0, 9, 9], [9, 9, 0, 9], [9, 9, 9, 0]]


def texts(path="p.svg"):
    return " | ".join(
        element.text or "" for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    )


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml"), ("html", b"<!DOC")]
)
def test_formats(ending, start, solved, run, write):
    solved(write("m.yaml", FREIGHT))
    run("plot", "out.json", "-o", f"p.{ending}")
    assert Path(f"p.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    "case", ["one-point", "whole-line", "line-survives", "half-plane", "flat-set", "scales", "all-needed"]
)
def test_every_shape_of_parameter_set(case, solved, run):
    solved(CASES / case / "model.yaml")
    run("plot", "out.json", "-o", "p.html")
    assert "data:image/svg+xml" in Path("p.html").read_text("utf-8")


def test_curve_shows_breakpoints_and_band(solved, run, write):
    solved(write("m.yaml", FREIGHT), "--best-of", 2)
    run("plot", "out.json", "-o", "p.svg")
    assert all(part in texts() for part in ("2.75", "the optimum lies in this band", "within 18%", "fuel"))


def test_map_is_clipped_marked_and_exact(solved, run, choice_model):
    solved(choice_model("m.json", [[1, 1, 0], [0, 0, 1]], BOX))
    run("plot", "out.json", "-o", "p.svg", "--range", "b=0:3")
    assert "continue beyond this edge" in texts()
    regions = Section(read_result(Path("out.json")), PictureRequest({}, {1: (Fraction(0), Fraction(3))}, False)).regions
    assert sorted(sorted(region.corners.tolist()) for region in regions) == [
        [[0, 0], [0, 1], [1, 0]],
        [[0, 1], [0, 3], [1, 0], [2, 0], [2, 3]],
    ]


def test_four_weights_need_a_slice(solved, run, choice_model):
    solved(choice_model("m.json", CORNERS, "weights"))
    assert "--fix lambda4=0.25" in run("plot", "out.json", "-o", "p.svg", exit=2).stderr
    run("plot", "out.json", "-o", "p.svg", "--fix", "lambda4=0.1")
    assert all(part in texts() for part in ("Slice at lambda4=0.1", "= 0.9", "objective space"))


def test_slice_names_its_weights_and_counts_what_it_hides(solved, run, write):
    write("m.yaml", FREIGHT.replace("bounds: {fuel: [0, 10]}", "weights: true").replace("  names: [fuel]\n", ""))
    document = solved("m.yaml") | {"objective": ["litres", "rent", "0"]}
    run("plot", write("named.json", json.dumps(document)), "-o", "p.svg", "--fix", "lambda2=0.5")
    assert all(part in texts().replace(" | ", " ") for part in ("weight of litres", "outside this slice: 2 more"))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["-o", "p.gif"], ".png"),
        (["-o", "p.png", "--fix", "a=5"], "no point"),
        (["-o", "p.png", "--color", "valeu"], "did you mean 'value'"),
        (["-o", "p.png", "--fix", "c=1"], "unknown parameter"),
        (["-o", "p.png", "--range", "a=5:6"], "outside"),
        (["-o", "p.png", "--range", "a=2:1"], "not a range"),
        (["-o", "p.png", "--fix", "a=1", "--range", "a=0:1"], "held still"),
    ],
)
def test_bad_requests(arguments, expected, solved, run, choice_model):
    solved(choice_model("m.json", [[1, 1, 0], [0, 0, 1]], BOX))
    assert expected in run("plot", "out.json", *arguments, exit=2).stderr


def test_names_are_text_in_pictures(solved, run, choice_model):
    name = r"$\frac$ <b>&"
    solved(choice_model("m.json", [[1, 2], [2, 1]], {"names": [name + "\x01"], "Q": [[1]], "d": [0]}))
    run("plot", "out.json", "-o", "p.svg")
    assert name + "\\x01" in texts()


def test_report_in_a_browser(solved, run, write, in_browser):
    hostile = "</script><script>window.broken=1</script><img src=x onerror='window.broken=1'><!--{{script}}"
    document = solved(write("m.yaml", FREIGHT))
    document["solutions"][2] |= {"x": {hostile: 1}, "label": hostile, "quantities": {hostile: 3}}
    document["name"] = document["parameters"]["names"][0] = hostile
    run("plot", write("r.json", json.dumps(document)), "-o", "p.html")
    assert not re.search(r"(src|href)=\"(?!data:)|https?://", Path("p.html").read_text("utf-8"))
    answer = in_browser("""
        const at = (id, value) => (set(id, value, "input"), [get("best").textContent, get("proof").textContent]);
        const seen = [at("slider-0", 1), at("number-0", 11), at("slider-0", 8)];
        set("first", 0, "change"), set("second", 2, "change");
        return [seen, cells("details").at(-1), cells("difference").slice(-2), document.querySelector("h1").textContent,
                window.broken ?? null, get("marker").hidden];
    """)
    assert answer[0] == [
        ["Plan 0, with value 6", "It is optimal here."],
        ["Outside the range", f"This point violates {hostile} <= 10."],
        ["Plan 2, with value 20", "It is optimal here."],
    ]
    assert answer[1:] == [[hostile, "1"], [[hostile, "0", "1", "+1"], ["truck", "1", "0", "-1"]], hostile, None, False]


def test_weight_sliders_keep_their_sum(solved, run, choice_model, in_browser):
    solved(choice_model("m.json", CORNERS, "weights"))
    run("plot", "out.json", "-o", "p.html")
    weights, best = in_browser("""
        set("slider-1", 0.7, "input");
        return [[0, 1, 2, 3].map((i) => get(`number-${i}`).valueAsNumber), get("best").textContent];
    """)
    assert (weights[1], sum(weights)) == (0.7, pytest.approx(1, abs=1e-5))
    assert best.endswith("with value 2.7")


def test_map_has_units_a_legend_and_a_colour_bar(solved, run, choice_model, write):
    document = solved(choice_model("m.json", [[1, 1, 0], [0, 0, 1]], BOX))
    write("r.json", json.dumps(document | {"report": {"units": {"a": "EUR/t", "value": "EUR"}}}))
    for name, title in (
        ("value", "objective value (EUR)"),
        ("x1", "x1"),
        ("x*", "sum(x*)"),
        ("per_a", "cost per unit of a"),
    ):
        run("plot", "r.json", "-o", "p.svg", "--color", name)
        assert all(part in texts() for part in ("a (EUR/t)", "0 · x0", "1 · x1", f"colour: {title}"))
        assert "λ" not in texts()


def test_report_groups_a_large_model_by_component(run, with_variables, in_browser):
    xs = [{"size[gas]": 10 + k} | hourly(**{f"unit{u}": k + u + 1 for u in range(30)}) for k in range(3)]
    run("plot", with_variables(xs), "-o", "p.html")
    rows, findings, omissions = in_browser("""
        set("first", 0, "change"), set("second", 2, "change");
        return [cells("difference"), get("findings").textContent, get("omissions").textContent];
    """)
    assert ["size[gas]", "10", "12", "+2"] in rows
    assert ["sum(flow[unit4,*])", "500", "700", "+200"] in rows
    assert "size[gas]: rises from 10 to 12 as price rises, between 1 and 2" in findings
    assert "2,980 variables" in omissions


@pytest.mark.slow
def test_report_stays_small_with_very_many_plans_and_long_names(run, with_variables, in_browser):
    xs = [{f"{'é<' * 200}[{(k + j) % 300}]": k / 7 + j for j in range(3)} for k in range(9000)]
    run("plot", with_variables(xs), "-o", "p.html")
    assert Path("p.html").stat().st_size < 3_000_000
    omissions, proof = in_browser('return [get("omissions").textContent, get("proof").textContent];')
    assert "so the sliders give the best of the others" in omissions
    assert "proves no bound" in proof
