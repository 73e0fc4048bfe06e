"""Only the script's own run touches its owner's files. Each test compares them with those of a plain run."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from paramip.base import scratch
from tests.support.paths import PARAMIP
from tests.support.plant import PLANT, SWITCH_AT_50
from tests.support.results import images

HEAD = (
    "import atexit, logging, os, shutil, sqlite3, subprocess, threading, time\nfrom pathlib import Path\nPRICE = 35\n"
)
MODEL = "m = plant(); m.cost = pyo.Objective(expr=PRICE * m.gas + 50 * m.wind)\n"
SOLVE = "pyo.SolverFactory('appsi_highs').solve(m)"
WRITE = "write(f'{PRICE}')"
# What a script does before its solve, and after it. TOP stands for the absolute path of the folder above the script's.
HABITS = {
    "a name for each price": ("out = open(f'results_{PRICE:g}.csv', 'w')", f"out.{WRITE}"),
    "a folder for each price": ("shutil.rmtree(f'runs/{PRICE:g}', True); os.makedirs(f'runs/{PRICE:g}')", ""),
    "a fresh folder": ("shutil.rmtree('runs'); os.mkdir('runs')", f"open('runs/cost', 'w').{WRITE}"),
    "a log": (f"open('results_10.csv', 'a').{WRITE}", ""),
    "logging": ("logging.basicConfig(filename='log'); logging.critical(PRICE)", "logging.critical(PRICE)"),
    "a link": (f"open('linked/old', 'w').{WRITE}", ""),
    "a folder beside": (f"open('../results/old', 'w').{WRITE}", "os.rename('../results/old', '../results/new')"),
    "its own path": ("(Path(__file__).resolve().parent / 'results_10.csv').write_text(str(PRICE))", ""),
    "an absolute path": (
        "Path('TOP/results/old').write_text(str(PRICE)); PRICE = float(open('TOP/results/old').read())",
        "",
    ),
    "an absolute tree": ("shutil.rmtree(f'TOP/src/runs/{PRICE:g}', ignore_errors=True)", ""),
    "another working folder": (f"os.chdir('TOP/results'); open('old', 'w').{WRITE}", ""),
    "a large file": (f"open('large', 'a').{WRITE}; assert os.path.getsize('large') > 1000", ""),
    "a hidden folder": (f"open('.cache/old', 'w').{WRITE}", ""),
    "another program": (
        "subprocess.run(f'echo {PRICE} | tee results_10.csv > ../results/old', shell=True, check=True)",
        "",
    ),
    "compiled code": ("import highspy; h = highspy.Highs(); h.addVariable(obj=PRICE); h.writeModel('m.lp')", ""),
    "a library's writer": (
        "import highspy; h = highspy.Highs(); h.addVariable(obj=PRICE); done = h.writeModel('TOP/results/m.lp')",
        "if done == highspy.HighsStatus.kError: os._exit(1)",
    ),
    "a cache": ("os.path.exists('c') or Path('c').write_text(str(PRICE)); PRICE = float(Path('c').read_text())", ""),
    "a file in an object": (
        "class Log: pass\nlog = Log(); log.out = open('log', 'w'); log.me = log",
        f"log.out.{WRITE}",
    ),
    "an unclosed archive": ("import gzip; out = gzip.GzipFile('log.gz', 'wb', mtime=0)", "out.write(b'%d' % PRICE)"),
    "an input that it rewrites": (
        "assert Path('results_10.csv').read_text() == 'precious'",
        "Path('results_10.csv').write_text('spent')",
    ),
    "a new folder": ("os.mkdir('new')", ""),
    "a database": ("db = sqlite3.connect('db'); db.execute(f'pragma user_version = {int(PRICE)}'); db.close()", ""),
    "the exit": (f"atexit.register(lambda: open('last', 'w').{WRITE})", "os.sys.exit()"),
    "a thread": ("", f"threading.Thread(target=lambda: (time.sleep(0.1), open('late', 'w').{WRITE})).start()"),
}
ONLY_ONCE = ("a cache", "a new folder", "an input that it rewrites")  # a second plain run differs, or fails


@pytest.fixture
def project(write):
    """Writes a script among earlier results. Gives a function that lists all files, and that list after a plain run."""

    def files():
        found = (path for path in Path("top").rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {str(path): path.read_bytes() for path in found}

    def lay_out(code):
        shutil.rmtree("top", ignore_errors=True)
        for name in ("results_10.csv", "results_80.csv", "runs/80/cost", ".cache/old", "../results/old"):
            write(os.path.normpath(f"top/src/{name}"), "precious")
        write("top/src/large", "precious" * 1000)
        Path("top/src/linked").symlink_to("../results")
        write("top/src/s.py", PLANT + HEAD + code.replace("TOP", str(Path("top").resolve())))

    def project(code, runs=1):
        lay_out(code)
        for _ in range(runs):
            subprocess.run([sys.executable, "s.py"], cwd="top/src", check=True)
        expected = files()
        lay_out(code)
        return files, expected

    return project


def code_for(habit):
    before, after = HABITS[habit]
    return f"{before}\n{MODEL}try:\n    {SOLVE}\nfinally:\n    {after or 'pass'}\n"


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.slow_but_one_in(5)
def test_files_are_as_a_plain_run_leaves_them(habit, project, solved, monkeypatch):
    monkeypatch.setattr(scratch, "_LARGE_FILE", 5000)
    files, expected = project(code_for(habit))
    key = "line11[35]" if habit in ("an absolute path", "a cache") else "PRICE"
    assert images(solved("top/src/s.py", "--vary", f"{key}=10:80", "-j", 2)) == SWITCH_AT_50
    assert files() == expected


@pytest.mark.slow
@pytest.mark.parametrize("has", ["links", "neither"])
@pytest.mark.parametrize("habit", [habit for habit in HABITS if habit not in ONLY_ONCE])
def test_verify_on_a_system_without_landlock(habit, has, project, solved, run, monkeypatch):
    if has == "neither" and habit in ("another program", "compiled code", "a database"):
        pytest.skip("the manual states this limit")
    monkeypatch.setattr(scratch, "_allow_writes_only_in", lambda _: None)
    if has == "neither":
        monkeypatch.setattr(scratch, "_can_link", lambda _: False)
    files, expected = project(code_for(habit), runs=2)
    solved("top/src/s.py", "--vary", f"{'line11[35]' if habit == 'an absolute path' else 'PRICE'}=10:80", "-j", 1)
    assert "the whole script agrees" in run("verify", "top/src/s.py", "out.json").stdout
    assert files() == expected


@pytest.mark.parametrize("build", ["1", "m"])
def test_a_run_that_is_not_whole_touches_nothing(build, project, solved):
    code = f"out = open('results_10.csv', 'w')\n{MODEL}if __name__ == '__main__':\n    {SOLVE}\n    out.{WRITE}"
    files, expected = project(code, runs=0)
    assert images(solved("top/src/s.py", "--vary", "PRICE=10:80", "--build", build)) == SWITCH_AT_50
    assert files() == expected


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_copy_may_lie_beside_the_scripts_folder(jobs, write, solved, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    write("src/s.py", PLANT + HEAD + MODEL + SOLVE)
    assert images(solved("src/s.py", "--vary", "PRICE=10:80", "-j", jobs)) == SWITCH_AT_50


def test_our_call_of_a_function_is_no_part_of_the_own_run(project, solved):
    files, expected = project(
        f"def build_model(PRICE=20):\n    open('log', 'w').{WRITE}; {MODEL}    return m\nbuild_model(7)"
    )
    assert images(solved("top/src/s.py", "--vary", "PRICE=10:80")) == SWITCH_AT_50
    assert files() == expected


def test_another_program_cannot_write_at_an_absolute_path(project, run):
    probe = "from paramip.base.scratch import _allow_writes_only_in as allow; allow([]); open('probe', 'w')"
    if subprocess.run([sys.executable, "-c", probe], capture_output=True).returncode == 0:
        pytest.skip("this system has no Landlock")
    files, expected = project(
        f"subprocess.run(f'echo {{PRICE}} > TOP/results/old', shell=True, check=True)\n{MODEL}{SOLVE}"
    )
    assert "scratch copy" in run("solve", "top/src/s.py", "--vary", "PRICE=10:80", "-o", "out.json", exit=2).stderr
    assert files() == expected


def test_a_kill_leaves_the_files_and_no_copy(project, tmp_path):
    hang = "if PRICE != 35: os.write(2, b'hanging\\n'); time.sleep(1000)"
    files, expected = project(f"out = open('results_10.csv', 'w'); out.{WRITE}\n{hang}\n{MODEL}{SOLVE}")
    (tmp_path / "tmp").mkdir()
    command = [*PARAMIP, "solve", "top/src/s.py", "--vary", "PRICE=10:80", "-j", "2"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, env=os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    ) as process:
        assert b"hanging\n" in iter(process.stderr.readline, b"")
        process.send_signal(signal.SIGKILL)
        process.stderr.read()  # which ends when the child has
    assert files() == expected
    for _ in range(100):
        time.sleep(0.1 * any(Path("tmp").iterdir()))
    assert not any(Path("tmp").iterdir())
