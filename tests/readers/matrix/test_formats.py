"""VLP, MPS and LP files."""

import gzip
from pathlib import Path
from random import Random

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import paramip
from paramip.base import limits
from tests.support.models import FORMAT_IMAGES, IN_EACH_FORMAT
from tests.support.results import images

MATRIX_FILES = [name for name in IN_EACH_FORMAT if name != "m.yaml"]
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 crlf": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "upper": lambda text: text.upper().encode(),
    "lower": lambda text: text.lower().encode(),
    "blank rows": lambda text: text.replace("\n", " \n\n").encode(),
    "typographic": lambda text: text.replace(" -", " −").replace("<=", "≤").replace(" 12", " 0120e-1").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", MATRIX_FILES)
def test_file_as_people_save_it(name, saving, run):
    path = Path(name + ".gz" * (saving == "gzip"))
    path.write_bytes(SAVINGS[saving](IN_EACH_FORMAT[name]))
    run("solve", path)
    assert images(paramip.Result.load("m.result.json")) == FORMAT_IMAGES


@pytest.mark.parametrize("name", MATRIX_FILES)
def test_truncated_file_is_never_solved(name):
    whole = IN_EACH_FORMAT[name].rstrip().encode()
    for data in [whole[:length] for length in range(len(whole))] + [gzip.compress(whole)[:-9]]:
        Path(name).write_bytes(data)
        with pytest.raises(paramip.InputError, match=name):
            paramip.load(name)


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("m.vlp", "a 1 1 3", "a 1 1 3,5", ":3: .*decimal comma"),
        ("m.vlp", "a 1 1 3", "a 1 1 nan", ":3: NaN"),
        ("m.vlp", "a 1 1 3", "a 1 1 1e-12", ":3: .*would drop"),
        ("m.vlp", "a 1 1 3", "a 1 1 1e999999999", ":3: .*limit"),
        ("m.vlp", "a 1 1 3", "a 4 1 3", ":3: .*out of range"),
        ("m.vlp", "a 1 2 1", "a 1 1 1", ":4: .*repeated from line 3"),
        ("m.vlp", "i 1 u 12", "i 1 d 12", ":11: .*not a bound"),
        ("m.vlp", "max 3 3", "max 3 3000000000", ":2: .*limit"),
        ("m.vlp", "o 2 2 1", "k 1 1 1", ":10: unexpected line"),
        ("m.mop", "a 3", "a 3,5", ":10: .*decimal comma"),
        ("m.mop", "a 3", "a 1e30", ":10: .*infinite"),
        ("m.mop", " x b -1", " x bb -1", ":11: unknown row 'bb'"),
        ("m.mop", " x b -1", " x a -1", ":11: .*repeated"),
        ("m.mop", " G b", " Q b", ":8: .*not a row"),
        ("m.mop", "ENDATA", "BOUNDS\n UP B x\nENDATA", ":17: .*lacks its column or its value"),
        ("m.mop", "ENDATA", " other a 1\nENDATA", ":16: .*second set"),
        ("m.mop", "ENDATA", "QUADOBJ\n x x 1\nENDATA", ":16: .*QUADOBJ"),
        ("m.mop", "ENDATA", "SOS\n S1 SOS s 1\nENDATA", ":16: .*SOS"),
        ("m.lp", "3 x +", "3,5 x +", ":7: .*decimal comma"),
        ("m.lp", "3 x +", "3 x", ":7: expected"),
        ("m.lp", "3 x +", "nan x +", ":7: 'nan'"),
        ("m.lp", "3 x +", "[ x * y ] +", ":7: .*quadratic"),
        ("m.lp", "<= 12", "<= 12 y", ":7: expected a new line"),
        ("m.lp", "<= 12", "= 1 -> x <= 2", ":7: .*indicator"),
        ("m.lp", "3 x + y", "3 (x + y)", r":7: '\(x' would be read as one name"),
        ("m.lp", "  y\n", "  y;\n", ":5: 'y;' would be read as one name"),
        ("m.lp", "Maximize multi-objectives", "max: x;", ":1: .*\n.*lp_solve"),
        ("m.lp", "End", "SOS\n s: S1:: x:1 y:2\nEnd", ":10: .*SOS"),
    ],
)
def test_broken_file_gets_its_line(name, old, new, expected, write):
    assert old in IN_EACH_FORMAT[name]
    with pytest.raises(paramip.InputError, match=expected):
        paramip.load(write(name, IN_EACH_FORMAT[name].replace(old, new, 1)))


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("m.lp", "<=", "<", ":7: the LP format reads a strict < as <="),
        ("m.lp", "End", "Bounds\n x <= 1\n x free\nEnd", ":12: `free` leaves the upper bound"),
        ("m.lp", " b:", " a:", ":8: .*repeated"),
        ("m.mop", "RHS", " *z a 1\nRHS", r":14: '\*z' is read as a column"),
        ("m.mop", "ENDATA", "RANGES\n r first 1\nENDATA", ":17: the range of the N row"),
        ("m.lp", "End", "Bounds\n X <= 1\nEnd", ":11: 'X' is declared here but used nowhere"),
        ("m.lp", "3 x", "x/2", ":7: 'x/2' is read as one name"),
        ("m.lp", "End", "End\n\\ a comment\nGeneral x", ":12: what follows `End` is ignored"),
        ("m.mop", "ENDATA", "ENDATA\n* a comment\nBOUNDS", ":18: what follows ENDATA is ignored"),
        ("m.vlp", "\ne\n", "\ne\nc a comment\nj 3 f\n", ":17: what follows the `e` line is ignored"),
    ],
)
def test_likely_slip_is_pointed_out(name, old, new, expected, write):
    with pytest.warns(paramip.ParamipWarning, match=name + expected):
        paramip.load(write(name, IN_EACH_FORMAT[name].replace(old, new)))


def test_gzip_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "DATA_FILE_BYTES", 2**20)
    Path("m.mps.gz").write_bytes(gzip.compress(b" " * 2**25))
    with pytest.raises(paramip.InputError, match="unpacked, the file is past the limit"):
        paramip.load("m.mps.gz")


def test_mps_ranges_bounds_markers_and_constants(compiled, write):
    kinds = ["UP", "LO", "FX", "FR", "MI", "PL", "BV", "LI", "UI"]
    text = "\n".join(
        [
            *("NAME", "ROWS", " N f 2 1 0 0", " N g", " L l", " G h", " E up", " E down", "COLUMNS"),
            *(f" {kind} l 1" for kind in kinds),
            *(" M 'MARKER' 'INTORG'", " flag f 1", " count g 1", " M 'MARKER' 'INTEND'"),
            *(
                "RHS",
                " R f 7 l 10",
                " R h 10 up 10",
                " R down 10",
                "RANGES",
                " S l -3 h 3",
                " S up 3 down -3",
                "BOUNDS",
            ),
            *(f" {kind} B {kind}" + " 4" * (kind not in ("FR", "MI", "PL", "BV")) for kind in kinds),
            *(" LO B count 2", "ENDATA"),
        ]
    )
    model, inf = compiled(write("m.mps", text)), np.inf
    assert model.constants.tolist() == [-7, 0]
    assert list(zip(model.feasible.row_lower, model.feasible.row_upper)) == [(7, 10), (10, 13), (10, 13), (7, 10)]
    assert model.feasible.lower.tolist() == [0, 4, 4, -inf, -inf, 0, 0, 4, 0, 0, 2]
    assert model.feasible.upper.tolist() == [4, inf, 4, inf, inf, inf, 1, inf, 4, 1, inf]
    assert model.feasible.integer.tolist() == [False] * 6 + [True] * 5


def test_fixed_mps_with_spaces_in_names(solved, write):
    def card(kind, *fields):
        widths = (10, 10, 15, 10, 12)
        return f" {kind:2} " + "".join(f"{field:{width}}" for field, width in zip(fields, widths))

    cards = ["NAME          TWO", "OBJSENSE", "    MAX", "ROWS", *map(card, "NNLL", ["MY X", "MY Y", "ROW 1", "ROW 2"])]
    cards += ["COLUMNS", card("", "VAR X", "MY X", "1", "ROW 1", "3"), card("", "VAR X", "ROW 2", "1")]
    cards += [card("", "VAR Y", "MY Y", "1", "ROW 1", "1"), card("", "VAR Y", "ROW 2", "3")]
    result = solved(write("m.mps", "\n".join([*cards, "RHS", card("", "", "ROW 1", "12", "ROW 2", "12"), "ENDATA"])))
    assert (images(result), result["solutions"][0]["x"]) == (FORMAT_IMAGES, {"VAR Y": 4})


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("m.mop", "ENDATA", "BOUNDS\n LO B x 3.5\n SC B x 9\nENDATA"),
        ("m.lp", "End", "Bounds\n 3.5 <= x <= 9\nSemi-continuous\n x\nEnd"),
    ],
)
def test_semi_continuous_variable(name, old, new, solved, write):
    assert images(solved(write(name, IN_EACH_FORMAT[name].replace(old, new)))) == [[0, 4, 0], [3.5, 1.5, 0], [4, 0, 0]]


def test_lp_variables_named_like_keywords(solved, write):
    text = IN_EACH_FORMAT["m.lp"].replace(" x", " bin").replace("y", "st").replace("Prioritst", "Priority")
    assert images(solved(write("m.lp", text.replace("  st\n", "  1 st\n")))) == FORMAT_IMAGES


@pytest.mark.parametrize("name", ["gen", "bin", "semi", "end", "bound", "st", "sos", "max"])
def test_integer_variable_named_like_a_keyword_as_pyomo_writes_it(name, compiled):
    m = pyo.ConcreteModel()
    m.add_component(name, pyo.Var(domain=pyo.Integers, bounds=(0, 9)))
    m.y = pyo.Var(domain=pyo.Integers, bounds=(0, 8))
    m.gain = pyo.Objective(expr=m.component(name) + m.y)
    m.room = pyo.Constraint(expr=m.component(name) + m.y <= 7)
    m.write("m.lp", io_options={"symbolic_solver_labels": True})
    feasible = compiled(Path("m.lp")).feasible
    assert (feasible.integer.tolist(), feasible.upper.tolist()) == ([True, True], [9, 8])


@pytest.mark.filterwarnings("ignore::paramip.ParamipWarning")
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("m.lp", "End", "Bounds\n x <= 3\n x Free\n y <= 4\nEnd"),
        ("m.lp", "End", "Bounds\n x <= 3.5\n General x\nEnd"),
        ("m.lp", "End", "Bounds\n x <= 3.5\nint\n x\nEnd"),
        ("m.lp", "Subject To", "Subject To:\n a: x <= 3"),
        ("m.mop", "ENDATA", "BOUNDS\n UP B x 3 $ a note\nSOS\nENDATA"),
    ],
)
def test_dialects_that_hold_x_to_3(name, old, new, write):
    assert (
        images(paramip.solve(paramip.load(write(name, IN_EACH_FORMAT[name].replace(old, new))), allow_unbounded=True))[
            -1
        ]
        == FORMAT_IMAGES[1]
    )


def test_keyword_or_variable_in_a_file_without_indentation(compiled, write):
    with pytest.raises(paramip.InputError, match=":4: 'bin' may be a variable or a keyword"):
        compiled(write("m.lp", "min\nobj: bin + y\ngeneral\nbin\ny\nend"))


def test_indented_heading_straight_after_the_objective(compiled, write):
    assert compiled(write("m.lp", "Minimize\n x\n Bounds\n x <= 1\nEnd")).feasible.upper.tolist() == [1]


def test_mps_names_that_start_like_comments(solved, write):
    text = (
        IN_EACH_FORMAT["m.mop"]
        .replace("second", "$cost")
        .replace(" y $cost 1 a 1", " y a 1 $cost 1")
        .replace(" x ", " *x ")
    )
    assert images(solved(write("m.mop", text.replace("RHS", " * a note\nRHS")))) == FORMAT_IMAGES


@pytest.mark.parametrize("ending", [".lp", ".mps"])
@pytest.mark.parametrize("seed", range(10))
def test_reads_what_highs_writes(seed, ending, compiled):
    random, highs, inf = Random(seed), highspy.Highs(), np.inf
    highs.silent()
    sides = [(0, inf), (-inf, inf), (-2.5, 4), (-inf, -1), (3, 3), (0, 1), (1e-3, inf)]
    for j in range(8):
        highs.addCol(random.choice([-1.5, 2, 1e-3]), *random.choice(sides), 0, [], [])
        highs.changeColIntegrality(j, highspy.HighsVarType(random.randint(0, 1)))
    for _ in range(5):
        highs.addRow(*random.choice([(-inf, 3), (-2, inf), (1, 1)]), 3, random.sample(range(8), 3), [1, -0.25, 3e4])
    highs.changeObjectiveOffset(2.5)
    highs.writeModel(f"m{ending}")
    highs.readModel(f"m{ending}")
    theirs, ours = highs.getLp(), compiled(Path(f"m{ending}"))
    assert ours.column_names == theirs.col_names_
    assert (ours.costs[0].tolist(), ours.constants[0]) == (list(theirs.col_cost_), theirs.offset_)
    feasible = ours.feasible
    assert (feasible.lower.tolist(), feasible.upper.tolist()) == (theirs.col_lower_, theirs.col_upper_)
    assert (feasible.row_lower.tolist(), feasible.row_upper.tolist()) == (theirs.row_lower_, theirs.row_upper_)
    assert (feasible.matrix.row.tolist(), feasible.matrix.value.tolist()) == (
        theirs.a_matrix_.index_,
        theirs.a_matrix_.value_,
    )
    assert feasible.integer.tolist() == [kind == highspy.HighsVarType.kInteger for kind in theirs.integrality_]


@pytest.mark.parametrize("name", ["m.mop", "m.lp"])
def test_file_as_the_model_under_any_parameter_set(name, solved, run, write):
    write(name, IN_EACH_FORMAT[name])
    head = f"parameters: {{Q: [[1], [-1]], d: [0, -1]}}\nmodel: {{file: {name}}}\n"
    assert images(solved(write("a.yaml", head))) == [[0, 4], [3, 3]]
    assert images(solved(write("b.yaml", head + "sense: max\nobjective: [y, 2*first - 1]"))) == [[0, 7], [3, 5]]
    assert "opposite sense" in run("solve", write("c.yaml", head + "sense: min"), exit=2).stderr


@pytest.mark.parametrize(
    "cone", ["cone 2 4\nk 1 1 2\nk 2 1 -1\nk 2 2 1\nk 1 0 9", "dualcone 2 4\nk 1 1 1\nk 1 2 1\nk 2 2 2\nk 1 0 9"]
)
def test_vlp_cones(cone, solved, write):
    # Either way the weights lie between (1, 0) and (1, 2), where (0, 4) is never best.
    assert (
        images(solved(write("m.vlp", IN_EACH_FORMAT["m.vlp"].replace("2 0\n", f"2 0 {cone}\n", 1))))
        == FORMAT_IMAGES[1:]
    )


def test_one_objective_and_no_parameter_is_no_question(write, run):
    model = write("m.lp", IN_EACH_FORMAT["m.lp"].replace(" second:\n  y\n", ""))
    assert "at least two" in run("solve", model, exit=2).stderr
    with pytest.raises(paramip.InputError, match="nothing varies"):
        paramip.solve(paramip.load(model))


def test_a_small_gzip_file_cannot_fill_the_memory(run, tmp_path):
    (path := tmp_path / "z.json.gz").write_bytes(gzip.compress(b" " * 2**22) * 800)
    assert "more than 200 times its size" in run("show", path, exit=2).stderr
