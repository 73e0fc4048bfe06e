"""The YAML file: its forms, the ways people save it, and the errors for what is wrong with it."""

import json
import unicodedata

import pytest
import yaml

import paramip
from tests.support.models import FREIGHT, FREIGHT_IMAGES
from tests.support.results import images

ACCENTED = FREIGHT.replace("barge", "Fähre")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (ACCENTED, "utf-8-sig"),
        (ACCENTED, "utf-16"),
        (ACCENTED, "utf-16-be"),
        (ACCENTED, "utf-16-le"),
        (ACCENTED, "utf-32"),
        (ACCENTED, "cp1252"),
        (ACCENTED.replace("\n", "\r\n"), "utf-8"),
        (ACCENTED.replace("\n", "\r"), "utf-8"),
        (ACCENTED.replace("\n", "\t\n\t\n"), "utf-8"),
        (ACCENTED.replace(" ", "\u00a0"), "utf-8"),
        (unicodedata.normalize("NFD", ACCENTED), "utf-8"),
        (
            ACCENTED.replace("sense: min", "Sense: MINIMIZE").replace("Binary", "binary").replace("bounds", "BOUNDS"),
            "utf-8",
        ),
        (ACCENTED.replace("[0, 10]", "[0e-3, 010]"), "utf-8"),
        (ACCENTED.replace("+ 2*rail", "− (–2)×rail"), "utf-8"),
        (ACCENTED.replace("- truck + rail", "- 1 ≤ truck + rail").replace("==", "≤"), "utf-8"),
        (ACCENTED.replace("truck", "no").replace("rail", "on").replace("detour", "null"), "utf-8"),
        ("---\n" + ACCENTED + "...\n", "utf-8"),
    ],
)
def test_file_as_people_save_it(text, encoding, solved, write):
    path = write("my models/freight plan.YML", "")
    path.write_bytes(text.encode(encoding))
    result = solved(path)
    assert images(result) == FREIGHT_IMAGES
    assert result["parameters"]["d"] == [0, -10]
    assert result["solutions"][2]["x"] == {"Fähre": 1}


def test_a_legacy_code_page_is_named(run, write):
    assert "m.yaml:7: the file is not UTF-8" in run("solve", write("m.yaml", ACCENTED, "cp1252")).stderr


def test_json_with_tabs_and_escapes(solved, write):
    document = yaml.safe_load(FREIGHT) | {"name": "lorry \U0001f69a"}
    result = solved(write("m.json", json.dumps(document, indent="\t")))
    assert (images(result), result["name"]) == (FREIGHT_IMAGES, "lorry \U0001f69a")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("bounds:", "bonds:", ["m.yaml:5", "unknown key 'bonds'", "did you mean 'bounds'"]),
        ("name: freight", "sense: max", ["m.yaml:2", "repeated from line 1"]),
        ("name: freight", "SENSE: max", ["m.yaml:2", "repeated"]),
        ("sense: min", "sense: least", ["m.yaml:2", "min or max"]),
        ("sense: min", "", ["'sense' is missing"]),
        ("  names", "\tnames", ["m.yaml:4", "tab"]),
        ("[0, 10]", "[0, 1,5]", ["m.yaml:5", "parameters.bounds.fuel", "decimal comma"]),
        ("[0, 10]", "[0, '1,5']", ["decimal comma"]),
        ("[0, 10]", "[0, .nan]", ["NaN"]),
        ("[0, 10]", "[0, 1:30]", ["'1:30' is not a number"]),
        ("[0, 10]", "[0, 1/0]", ["divides by zero"]),
        ("[0, 10]", "[0, 1e999999999]", ["limit of 1e±308"]),
        ("[0, 10]", "[0, 1e-400]", ["limit of 1e±308"]),
        ("[0, 10]", "[0, " + "9" * 5000 + "]", ["limit of 400 characters"]),
        ("[0, 10]", "[3, 1]", ["empty"]),
        ("[0, 10]", "[0, 10", ["invalid syntax", "line 5"]),
        ("{fuel:", "{feul:", ["did you mean 'fuel'"]),
        ("bounds: {fuel: [0, 10]}", "Q: [[1], [1, 2]]\n  d: [0, 0]", ["m.yaml:5", "Q[1]", "ragged"]),
        ("bounds: {fuel: [0, 10]}", "Q: [[1]]", ["'d' is missing"]),
        ("bounds: {fuel: [0, 10]}", "constraints: [fuel >= 2, 2*fuel <= 1]", ["empty"]),
        ("[fuel]", "[fuel, fuel]", ["repeated"]),
        ("[fuel]", "[fuel, toll]", ["m.yaml:10", "needs 3", "write 0"]),
        ("[fuel]", str([f"p{at}" for at in range(65)]), ["limit is 64"]),
        ("== 1", "< 1", ["m.yaml:9", "strict inequality", "write <="]),
        ("== 1", "== 0,5", ["decimal comma"]),
        ("== 1", "", ["not a constraint"]),
        ("== 1", "== truck*rail", ["not linear"]),
        ("== 1", "== 2rail", ["operator is missing"]),
        ("== 1", "== 1e16*rail", ["m.yaml:9", "infinite"]),
        ("== 1", "== 1e25", ["m.yaml:9", "infinite"]),
        ("== 1", "== __import__('os').getcwd()", ["operator is missing"]),
        ("== 1", "== " + "(" * 101 + "1" + ")" * 101, ["limit of 100"]),
        ("== 1", "== " + "*".join(["1e300"] * 20), ["too large"]),
        ("- truck + rail", "- 1e-10*truck + rail", ["m.yaml:9", "HiGHS would drop"]),
        ("5*truck", "5*truk", ["m.yaml:11", "did you mean 'truck'"]),
        ("5*truck", "1e21*truck", ["m.yaml:11", "infinite cost"]),
        ("5*truck", "NaN + truck", ["NaN"]),
        ("truck: Binary", "truck: Bianry", ["did you mean 'Binary'"]),
        ("name: freight", "solver: {esp: 0.1}", ["m.yaml:1", "did you mean 'eps'"]),
        ("name: freight", "solver: {eps: 0,05}", ["decimal comma"]),
        ("name: freight", "solver: {eps: -1}", ["out of range"]),
        ("name: freight", "name: !!python/object/apply:os.getcwd []", ["tag"]),
        ("name: freight", "name: " + "[" * 5000, ["limit of 100 levels"]),
        ("name: freight", "name: a\x07", ["m.yaml:1", "control character"]),
        ("name: freight", "name: a\n---", ["second document"]),
    ],
    ids=lambda value: str(value)[:25],
)
def test_bad_input_names_place_cause_and_fix(old, new, expected, run, write):
    assert old in FREIGHT
    message = run("solve", write("m.yaml", FREIGHT.replace(old, new, 1)), exit=2).stderr
    assert all(part in message for part in ["m.yaml", "fix: ", *expected]), message


def test_alias_bomb_is_refused(run, write):
    levels = ["a0: &a0 [x, x]", *(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]" for n in range(1, 60))]
    assert "aliases expanded" in run("solve", write("m.yaml", "\n".join(levels)), exit=2).stderr


def test_oversized_file_is_refused(run):
    with open("m.yaml", "wb") as file:
        file.truncate(17 * 2**20)
    assert "limit of 16 MiB" in run("solve", "m.yaml", exit=2).stderr


def test_box_with_too_many_corners_is_refused(run, choice_model):
    names = [f"p{at}" for at in range(40)]
    model = choice_model("m.json", [[1] * 41], {"names": names, "bounds": {name: [0, 1] for name in names}})
    assert "limit of 10000 corners" in run("solve", model, exit=2).stderr


def test_anchors_and_merges(solved, write):
    variables = "{truck: &b {domain: Integers, bounds: [0, 1]}, rail: *b, barge: {<<: *b, bounds: [0, 0]}, detour: *b}"
    text = FREIGHT.replace("{truck: Binary, rail: Binary, barge: Binary, detour: Binary}", variables)
    assert images(solved(write("m.yaml", text))) == [[2, 7], [5, 1]]


@pytest.mark.slow
def test_sum_of_100000_terms(solved, write):
    text = FREIGHT.replace("5*truck", " + ".join(["0.00005*truck"] * 100_000))
    assert images(solved(write("m.yaml", text))) == FREIGHT_IMAGES


def test_numbers_of_the_parameter_set_are_exact(solved, write):
    result = solved(write("m.yaml", FREIGHT.replace("bounds: {fuel: [0, 10]}", "Q: [[0.1], [-1/3]]\n  d: [1e-3, -2]")))
    assert result["parameters"] == {"names": ["fuel"], "Q": [[0.1], ["-1/3"]], "d": [0.001, -2]}
    assert [vertex["lambda"] for vertex in result["lower_image"]["vertices"]] == [[0.01], [2], [5], [6]]


def test_row_of_small_numbers_still_binds(solved, write):
    text = FREIGHT.replace("detour == 1", "detour == 1\n    - 1e-7*rail <= 0")
    assert images(solved(write("m.yaml", text))) == [[1, 12], [5, 1]]


POINTS = [[0, 10], [1, 4], [4, 1], [10, 0], [3, 3]]


def test_weights(solved, choice_model):
    result = solved(choice_model("m.json", POINTS, "weights"))
    assert images(result) == [[0, 10, 0], [1, 4, 0], [4, 1, 0], [10, 0, 0]]
    assert [v["lambda"][0] for v in result["lower_image"]["vertices"]] == [0, 1 / 7, 1 / 2, 6 / 7, 1]


def test_cone(solved, choice_model):
    # The dual cone is spanned by (2, 1) and (1, 2), where the two middle points are best.
    result = solved(choice_model("m.json", POINTS, {"cone": [[2, -1], [-1, 2]]}))
    assert images(result) == [[1, 4, 0], [4, 1, 0]]
    assert [ray["direction"] for ray in result["lower_image"]["rays"]] == [[0.5, 1], [1, 0.5], [1, 1]]


def test_flag_beats_config_beats_solver_section(solved, write):
    model = write("m.yaml", FREIGHT + "solver: {eps: 0.3, abs_eps: 1e-3, smallest: true}\n")
    preset = write("preset.yaml", "eps: 0.2\nmip_gap: 0.01\n")
    assert solved(model)["options"]["eps"] == 0.3
    assert solved(model, "--config", preset)["options"]["eps"] == 0.2
    options = solved(model, "--config", preset, "--eps", 0, "--no-smallest")["options"]
    assert [options[key] for key in ("eps", "mip_gap", "abs_eps", "smallest")] == [0, 0.01, 0.001, False]
    assert paramip.solve(paramip.load(model), eps=0.1).to_dict()["options"]["abs_eps"] == 0.001
