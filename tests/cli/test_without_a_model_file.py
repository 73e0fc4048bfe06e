"""`inspect`, `--vary`, and loading as a part of the run."""

import signal
import subprocess
from pathlib import Path

import pytest

from tests.support.paths import PARAMIP
from tests.support.plant import PLANT, SWITCH_AT_50, builder, script
from tests.support.results import images

COST = "m.cost = pyo.Objective(expr=prices['gas'] * m.gas + m.wind_price * m.wind)"
LINES = "prices = {'gas': 30, 'oil': 40}", "m.wind_price = pyo.Param(initialize=50)", COST


def test_inspect_lists_keys_that_vary_takes(run, solved, write):
    write("m.py", PLANT + builder("size=7", *LINES))
    listed = run("inspect", "m.py").stdout
    assert "2 variables and 1 constraint" in listed
    assert "objectives: cost (min)" in listed
    rows = [line.split() for line in listed.splitlines()]
    assert ["wind_price", "Param", "50"] in rows
    assert ["size", "argument", "7"] in rows
    assert run("inspect", "m.py", "--match", "OIL").stdout.splitlines()[3].split() == ["prices[oil]", "constant", "40"]
    assert images(solved("m.py", "--vary", "prices[gas]=10:80")) == SWITCH_AT_50
    assert "at every prices[gas]" in run("verify", "m.py", "out.json").stdout
    assert "value: 2000" in run("query", "out.json", "--at", "prices[gas]=20").stdout


def test_inspect_leaves_out_what_only_reports(run, write):
    write("m.py", PLANT + script(*LINES, "pyo.SolverFactory('appsi_highs').solve(m)", "paid = m.cost()"))
    listed = run("inspect", "m.py").stdout
    assert "prices" in listed
    assert "paid" not in listed


def test_a_matrix_file(run, solved, write):
    write("m.lp", "min\n cost: 20 coal + 50 wind\nst\n need: coal + wind = 100\n co2: coal <= 30\nend\n")
    assert ["co2", "right-hand", "side", "30"] in [line.split() for line in run("inspect", "m.lp").stdout.splitlines()]
    solved("m.lp", "--vary", "co2=0:100")
    assert "value: 3500" in run("query", "out.json", "--at", 50).stdout
    run("verify", "m.lp", "out.json")


def test_build_and_data(run, solved, write):
    code = """
    import pyomo.environ as pyo
    one, other = pyo.AbstractModel(), pyo.AbstractModel()
    other.price, other.x = pyo.Param(), pyo.Var(bounds=(2, 3))
    other.cost = pyo.Objective(rule=lambda m: m.price * m.x)
    """
    write("code/m.py", code)
    write("m.dat", "param price := 3;")
    assert images(solved("code/m.py", "--vary", "price=1:", "--build", "other", "--data", "m.dat")) == [[2, 0]]
    run("verify", "code/m.py", "out.json")


def test_vary_changes_or_adds_a_range_of_a_model_file(solved, run, plant_file):
    model = plant_file(script(*LINES), model="params: {'prices[gas]': price}")
    assert images(solved(model, "--vary", "price=10:20")) == [[100, 0]]
    assert solved(model, "--vary", "wind_price=40:60")["parameters"]["names"] == ["price", "wind_price"]
    run("verify", model, "out.json")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "add --vary KEY=LOW:HIGH"),
        (["--vary", "wind_price"], "write KEY=LOW:HIGH"),
        (["--vary", "wind_price=1-2"], "write KEY=LOW:HIGH"),
        (["--vary", "wind_price=a:2"], "--vary"),
        (["--vary", "wind_price=3:2"], "swap"),
        (["--vary", "wind_price=1:2", "--vary", "wind_price=1:3"], "is repeated"),
        (["--vary", "prices[gaz]=1:2"], "did you mean 'prices[gas]'"),
    ],
)
def test_slips(arguments, expected, run, write):
    write("m.py", PLANT + script(*LINES))
    assert expected in run("solve", "m.py", *arguments, exit=2).stderr


def test_a_script_that_ends_its_own_processes_does_not_end_ours(shell, write):
    helper = "helper = multiprocessing.get_context('fork').Process(target=time.sleep, args=(60,))"
    lines = "import multiprocessing, time", helper, "helper.start(); helper.terminate(); helper.join()"
    write("m.py", PLANT + script(*lines, *LINES))
    assert shell("solve", "m.py", "--vary", "prices[gas]=10:80", "-j", 1).returncode == 0


HANGS = """\
import sys, time
price = 30
print("hanging", file=sys.stderr, flush=True)
while True:
    try:
        time.sleep(1000)
    except BaseException:
        pass
"""


@pytest.mark.slow
def test_loading_obeys_the_time_limit_though_the_code_swallows_everything(shell, write):
    done = shell("solve", write("m.py", HANGS), "--vary", "price=1:2", "--time-limit", 1)
    assert done.returncode == 6
    assert "time limit while loading" in done.stderr
    assert not Path("m.result.json").exists()


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_during_a_further_build_leaves_the_scripts_own_file(number, code, write):
    hang = "if prices['gas'] != 30: import os, time; os.write(2, b'hanging\\n'); time.sleep(1000)"
    write("m.py", PLANT + script(*LINES, "with open('log.txt', 'w') as log: log.write(str(prices['gas']))", hang))
    with subprocess.Popen([*PARAMIP, "solve", "m.py", "--vary", "prices[gas]=1:2"], stderr=subprocess.PIPE) as process:
        assert b"hanging\n" in iter(process.stderr.readline, b"")
        process.send_signal(number)
        assert process.wait(60) == code
    assert Path("log.txt").read_text() == "30"


@pytest.mark.slow
def test_a_long_load_says_what_it_is_doing(write):
    command = [*PARAMIP, "solve", write("m.py", HANGS), "--vary", "price=1:2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        lines = [process.stderr.readline() for _ in range(2)]
        process.kill()
    assert lines[1].endswith("running the model's code as it is\n")
