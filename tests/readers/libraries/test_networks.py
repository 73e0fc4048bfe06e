"""PyPSA networks as files, from a builder and in scripts. 100 MW come from gas, or from wind at 50."""

import importlib.util

import pytest

import paramip

# PyPSA is not imported here, since that would make every fork in the other tests slower.
needs_pypsa = pytest.mark.skipif(not importlib.util.find_spec("pypsa"), reason="PyPSA is not installed")
pytestmark = [needs_pypsa, pytest.mark.slow, pytest.mark.filterwarnings("ignore")]

NETWORK = """\
import pypsa
def network():
    n = pypsa.Network()
    n.add("Bus", "town")
    n.add("Load", "homes", bus="town", p_set=100)
    n.add("Generator", "Old Gas", bus="town", p_nom=100, marginal_cost=30)
    n.add("Generator", "Wind", bus="town", p_nom=20, p_nom_extendable=True, capital_cost=50)
    return n
def limit(n, snapshots):
    n.model.add_constraints(n.model["Generator-p"].sel(name="Old Gas").sum() <= 40, name="limit")
"""
GAS = "generators.marginal_cost[*Gas]=10:80"


def values():
    result = paramip.Result.load("out.json")
    return pytest.approx([result.best_at([price]).value for price in (20, 70)])


@pytest.mark.parametrize(("name", "export"), [("n.nc", "export_to_netcdf"), ("tables", "export_to_csv_folder")])
def test_files(name, export, run, solved):
    names = {}
    exec(NETWORK, names)
    getattr(names["network"](), export)(name)
    assert "generators.marginal_cost[Old Gas]" in run("inspect", name, "--match", "gas").stdout
    solved(name, "--vary", GAS)
    assert values() == [2000, 5000]  # with the cost of the 20 MW that stand already
    run("verify", name, "out.json")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("build_model = network", [2000, 5000]),
        ("n = network()", [2000, 5000]),
        ("n = network(); n.optimize(); print(n.objective)", [2000, 5000]),
        ("n = network(); n.optimize(extra_functionality=limit)", [3800, 5000]),
        ("n = network(); m = n.optimize.create_model(); limit(n, None); n.optimize.solve_model()", [3800, 5000]),
    ],
)
def test_code(code, expected, run, solved, write):
    solved(write("m.py", NETWORK + code), "--vary", GAS)
    assert values() == expected
    run("verify", "m.py", "out.json")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"marginal_cost", b"Marginal Cost", "call it marginal_cost"),
        (b",", b";", "commas"),
        (b"Old Gas", b"Old G\xe1s", "UTF-8"),
        (b"Old Gas", b"Total\nOld Gas", "the row 'Total' has no bus"),
    ],
)
def test_a_table_that_pypsa_would_misread(old, new, expected, run, tmp_path):
    names = {}
    exec(NETWORK, names)
    names["network"]().export_to_csv_folder(tmp_path / "tables")
    table = tmp_path / "tables/generators.csv"
    table.write_bytes(table.read_bytes().replace(old, new))
    message = run("inspect", tmp_path / "tables", exit=2).stderr
    assert "generators.csv" in message
    assert expected in message


def test_a_cell_that_a_time_series_overrules_is_pointed_out(run, write):
    write("m.py", NETWORK + "n = network()\nn.generators_t.marginal_cost['Old Gas'] = 30.0")
    assert "marginal_cost[Old Gas]' has no effect" in run("solve", "m.py", "--vary", GAS, exit=2).stderr
