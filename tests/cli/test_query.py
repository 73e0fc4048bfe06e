import json
from pathlib import Path

import pytest

import paramip
from tests.support.models import FREIGHT
from tests.support.paths import ROOT

BOX = {"names": ["fuel", "toll"], "bounds": {"fuel": [0, 2000], "toll": [0, None]}, "constraints": ["toll <= 2*fuel"]}
ANSWERS = "fuel,toll,solution,value,bound,label\n1.5,0.25,1,2.5,2.5,x0\n3,6,0,15,15,x1\n"


@pytest.fixture(autouse=True)
def result(solved, choice_model):
    solved(choice_model("m.json", [[1, 4, 0], [2, 1, 3]], BOX))
    Path("m.json").unlink()


@pytest.mark.parametrize("at", ["3,6", "3, 6", "toll=6,fuel=3", "Fuel = 9/3, toll=6e0"])
def test_at(at, run):
    answer = json.loads(run("query", "out.json", "--at", at, "--json").stdout)
    described = {"label": "x1", "quantities": {}}
    assert answer == {"solution": 0, "value": 15, "bound": 15, "f": [2, 1, 3], "x": {"x1": 1}} | described
    assert "plan 0.\nlabel: x1" in run("query", "out.json", "--at", at).stdout


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        ("1,3", "violates 2*fuel - toll >= 0"),
        ("2001,0", "violates fuel <= 2000"),
        ("1,5,2", "decimal comma"),
        ("fuel=1,5,toll=2", "decimal point"),
        ("fuel=1", "no value for toll"),
        ("fule=1,toll=1", "did you mean 'fuel'"),
        ("fuel=1,fuel=2", "repeated"),
        ("nan,1", "NaN"),
    ],
)
def test_bad_point(at, expected, run):
    assert expected in run("query", "out.json", "--at", at, exit=2).stderr


def test_best_at():
    result = paramip.Result.load("out.json")
    assert result.best_at([3, 6]) == result.best_at({"fuel": 3, "toll": 6})
    assert (result.best_at([3, 6]).value, result.best_at([3, 6]).x) == (15, {"x1": 1})
    with pytest.raises(paramip.InputError, match="toll >= 0"):
        result.best_at([1, -1])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("fuel,toll\n1.5,0.25\n3,6\n", "utf-8"),
        ("1.5,0.25\n3,6", "utf-8-sig"),
        ("# fuel,toll\n1.5,0.25\n3,6", "utf-8"),
        ("Toll , FUEL\r\n0.25, 1.5\r\n,\r\n\r\n6,3\r\n", "utf-8"),
        ("fuel;toll;\n1,5;0,25;\n3;6;\n", "cp1252"),
        ("fuel\ttoll\r\n1,5\t2,5E-1\r\n3\t6\r\n", "utf-16"),
        ('sep=;\n"fuel";"toll"\n"1.5";"0.25"\n3;6\n', "utf-8"),
        ('Prices; draft\n\nfuel,toll\n"1,5","0,25"\n3,6\n', "utf-8"),
    ],
)
def test_points_as_spreadsheets_save_them(text, encoding, run, write):
    assert run("query", "out.json", "--points", write("p.csv", text, encoding)).stdout == ANSWERS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fuel,toll\n1,1\n1,3\n", "p.csv:3: fuel=1, toll=3 is outside"),
        ("fuel,toll\n1,5,2\n", "p.csv:2: this row has 3 cells"),
        ('fuel,toll\n"1,500",2\n', "thousands separator"),
        ("fuel;toll\n1.500;2,5\n", "thousands separator"),
        ("fuel,toll\n1,\n", "p.csv:2: toll: the cell is empty"),
        ("fuel,toll\n1,#N/A\n", "'#N/A' is not a number"),
        ('fuel,toll,note\n1,2,"base\n3,4,high\n', "p.csv:2: this is not valid CSV"),
        ('name,fuel,toll\n"base,1,2\nhigh,3,4\n"low",5,6\n', "p.csv:2: this is not valid CSV"),
        ("fuel,toll,\n1,5,2,\n", "p.csv:2: this row has 4 cells"),
        ("price,toll\n1,1\n", "no header row"),
    ],
)
def test_bad_points(text, expected, run, write):
    assert expected in run("query", "out.json", "--points", write("p.csv", text), exit=2).stderr


def test_other_columns_come_along_as_text(run, write):
    said = run("query", "out.json", "--points", write("p.csv", "value,fuel,toll\n=1+1,3,6\n")).stdout
    assert said == "input value,fuel,toll,solution,value,bound,label\n'=1+1,3,6,0,15,15,x1\n"


@pytest.mark.slow
def test_100000_points(run, solved, write):
    solved(write("m.yaml", FREIGHT))
    prices = [at / 10_000 for at in range(100_000)]
    rows = run("query", "out.json", "--points", write("p.csv", "\n".join(map(str, prices)))).stdout.splitlines()[1:]
    assert [float(row.split(",")[2]) for row in rows] == pytest.approx(
        [min(5 * p + 1, 2 * p + 7, p + 12) for p in prices]
    )


def test_at_may_be_given_name_by_name(run):
    assert json.loads(run("query", "out.json", "--at", "toll=6", "--at", "fuel=3", "--json").stdout)["value"] == 15
    assert "--points" in run("query", "out.json", "--at", "3,6", "--at", "1,1", exit=2).stderr


def test_note_of_several_lines(run, write):
    said = run("query", "out.json", "--points", write("p.csv", 'note,fuel,toll\n"a,\nb",3,6\n')).stdout
    assert said.endswith('"a,\nb",3,6,0,15,15,x1\n')


def test_point_that_may_separate_thousands_is_pointed_out(run, write):
    said = run("query", "out.json", "--points", write("p.csv", "fuel;toll\n1.500;2\n")).stderr
    assert "p.csv:2: fuel: the point in '1.500' is read as a decimal point" in said


def test_equality_that_bounds_the_domain_is_stated_once(run):
    summary = run("solve", ROOT / "tests/data/dialects/one-weight.lp", "--allow-unbounded", "-o", "out.json").stdout
    assert "only where lambda1 - lambda2 == 0." in " ".join(summary.split())


def test_a_column_called_label_keeps_its_name(run, write):
    said = run("query", "out.json", "--points", write("p.csv", "label,fuel,toll\nlow,3,6\n")).stdout
    assert said == "label,fuel,toll,solution,value,bound,plan label\nlow,3,6,0,15,15,x1\n"


def test_series_is_read_by_its_names():
    pandas, result = pytest.importorskip("pandas"), paramip.Result.load("out.json")
    assert result.best_at(pandas.Series({"toll": 0.25, "fuel": 0.5})).value == 1.5
    assert result.best_at(pandas.Series([0.5, 0.25])).value == 1.5
    with pytest.raises(paramip.InputError, match="unknown parameter 'a'"):
        result.best_at(pandas.Series({"a": 3, "b": 6}))
    with pytest.raises(paramip.InputError, match="twice"):
        result.best_at(pandas.Series([1, 2, 1], ["fuel", "fuel", "toll"]))
