"""What the commands print, and what they import."""

import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest

import paramip
from paramip.cli.main import cli
from paramip.kinds.prices import shares
from paramip.kinds.registry import read_result
from tests.support.models import FREIGHT, IN_EACH_FORMAT
from tests.support.paths import PARAMIP, ROOT


@pytest.mark.parametrize("command", cli.commands)
def test_help_has_an_example(command, run):
    assert f"paramip {command} " in run(command, "--help").stdout.partition("Example:")[2]


def test_version_and_completion(run, shell):
    assert run("--version").stdout == f"paramip {paramip.__version__}\n"
    assert "_PARAMIP_COMPLETE" in run("completion", "bash").stdout
    asking = {"_PARAMIP_COMPLETE": "bash_complete", "COMP_WORDS": "paramip solve --abs", "COMP_CWORD": "2"}
    assert "--abs-eps" in shell(env=os.environ | asking).stdout


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], ["numpy", "rich", "yaml"]),
        (["solve", "m.vlp"], ["pyomo", "scipy", "matplotlib", "distributed"]),
        (["solve", "m.lp"], ["pyomo"]),
        (["solve", "uses.yaml"], ["pyomo"]),
        (["query", "out.json", "--at", "0.5,0.5"], ["pyomo", "highspy", "cdd"]),
    ],
)
def test_imports_only_what_it_needs(arguments, absent, solved, write):
    for name, text in IN_EACH_FORMAT.items():
        write(name, text)
    solved(write("uses.yaml", "parameters: weights\nmodel: {file: m.mop}"))
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *PARAMIP[1:], *arguments], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "click" in imported, imported.intersection(absent)) == (0, True, set())


def test_init_solves_at_once_and_overwrites_nothing(run, write):
    run("init", "my project")
    assert "is optimal" in run("solve", "my project/model.yaml").stdout
    write("my project/model.py", "mine")
    Path("my project/model.yaml").unlink()
    assert "nothing was written" in run("init", "my project", exit=2).stderr
    assert Path("my project/model.py").read_text() == "mine"


@pytest.mark.parametrize("preset", sorted((ROOT / "configs").iterdir()), ids=lambda path: path.name)
def test_preset(preset, solved, write):
    assert solved(write("m.yaml", FREIGHT), "--config", preset)["status"] != "stopped"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--eps", "5%"], "--eps: '5%' is not a number"),
        (["--eps", "nan"], "NaN"),
        (["--eps", "1"], "guarantees nothing when maximising"),
        (["--jobs", "0"], "whole number"),
        (["--smallest", "--best-of", "2"], "one of them"),
        (["--config", "missing.yaml"], "missing.yaml: cannot read"),
        (["--resume", "m.json"], "not a paramip-result file"),
    ],
)
def test_bad_options(arguments, expected, run, choice_model):
    assert expected in run("solve", choice_model("m.json", [[1, 2]], "weights", "max"), *arguments, exit=2).stderr


def test_summary_for_one_parameter_is_intervals(run, write):
    lines = [" ".join(line.split()) for line in run("solve", write("m.yaml", FREIGHT)).stdout.splitlines()]
    assert lines[4:7] == ["0 truck 0 to 2 5 1", "1 rail 2 to 5 2 7", "2 barge 5 to 10 1 12"]


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize(
    ("points", "parameters", "expected"),
    [
        ([[1, 1, 0], [0, 0, 1]], {"names": ["a", "b"], "bounds": {"a": [0, 2], "b": [0, 1]}}, [0.25, 0.75]),
        ([[1, 1, 1, 0], [0, 0, 0, 1]], {"names": list("abc"), "bounds": {n: [0, 1] for n in "abc"}}, [1 / 6, 5 / 6]),
        ([[0, 1, 1, 1, 1], [1, 0, 0, 0, 0]], "weights", [1 / 16, 15 / 16]),
    ],
)
def test_shares_are_volumes(points, parameters, expected, sampled, solved, monkeypatch, choice_model):
    solved(choice_model("m.json", points, parameters))
    monkeypatch.setattr(shares, "_SIMPLICES", 0 if sampled else 10**6)
    fractions, is_exact = shares.shares(read_result(Path("out.json")))
    assert (sorted(fractions), is_exact) == (pytest.approx(expected, abs=0.02 if sampled else 1e-12), not sampled)


def test_summary_stays_short_and_quiet_is_silent(run, knapsack_model):
    said = run("solve", knapsack_model("m.json", 120)).stdout
    assert len(paramip.Result.load("m.result.json").solutions) > 100
    assert len(said.splitlines()) <= 30
    assert run("solve", "m.json", "--quiet").output == ""


@pytest.mark.parametrize("arguments", [[], ["-o", "-"]])
def test_a_reader_that_has_gone_causes_no_traceback(arguments, write):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*PARAMIP, "solve", str(write("m.yaml", FREIGHT)), *arguments]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_names_are_not_markup(run, choice_model):
    said = run(
        "solve", choice_model("m.json", [[1, 2], [2, 1]], {"names": ["[/b]:x:\x1b[2J"], "Q": [[1]], "d": [0]})
    ).stdout
    assert "[/b]:x:\\x1b[2J 0 to 1" in said


@pytest.mark.slow
def test_live_display_on_a_terminal_only(sleepy_oracle):
    command = [*PARAMIP, "solve", str(sleepy_oracle()), "--time-limit", "1"]
    piped = subprocess.Popen([*command, "-o", "piped.json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    ours, theirs = pty.openpty()
    subprocess.run(command, stderr=theirs, stdout=subprocess.DEVNULL, env={"TERM": "xterm", "COLUMNS": "120"})
    assert piped.communicate(timeout=60)[1] == "hanging\n"
    shown = os.read(ours, 4000).decode(errors="ignore")
    assert all(part in shown for part in ("plans", "corners left", "calls", "proven factor"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "m.yaml", "-o", "other.yaml"],
        ["solve", "m.yaml", "-o", "other.json"],
        ["solve", "m.yaml", "-o", "report.html"],
        ["solve", "m.yaml", "-o", "results/"],
        ["batch", "m.yaml", "--junit", "other.yaml"],
    ],
)
def test_slip_in_an_output_path_costs_no_file(arguments, run, write, choice_model):
    write("m.yaml", FREIGHT), write("other.yaml", FREIGHT), write("report.html", "<p>")
    choice_model("other.json", [[1, 2]], "weights")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert arguments[-1] in run(*arguments, exit=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_eps_that_looks_like_a_percentage_is_pointed_out(run, write):
    assert "a loss of 500%" in run("solve", write("m.yaml", FREIGHT), "--eps", 5).stderr


def test_verbose_gives_values_in_the_users_units(run, write):
    assert "at fuel=10: bound 22, solution 22" in run("solve", write("m.yaml", FREIGHT), "--verbose").stderr


def test_typical_point_can_be_pasted_into_query(run, knapsack_model):
    lines = run("solve", knapsack_model("m.json", 25)).stdout.splitlines()
    cells = [re.split(r" {3,}", line.strip()) for line in lines if re.match(r" *\d+ {3}", line)]
    assert len(cells) >= 5
    for best, _, _, point, *_ in cells:
        assert f"the best is plan {best}." in run("query", "m.result.json", "--at", point).stdout


@pytest.mark.parametrize(
    ("section", "flags", "size"),
    [("best_of: 1", ["--eps", 0], 3), ("best_of: 1", ["--smallest"], 3), ("smallest: true", ["--best-of", 1], 1)],
)
def test_flag_beats_the_opposite_question_in_the_file(section, flags, size, solved, write):
    assert len(solved(write("m.yaml", FREIGHT + f"solver: {{{section}}}"), *flags)["solutions"]) == size
