"""Runs the examples in the README and the docs.

A block with title="NAME" is saved as that file, another `python` block is run, and in a `console` block each command
must print what follows it. Timings and counts of calls may differ, and so may the last digits of a long number.
A command must exit with 0, unless a line of its output starts with `error:`, `FAILED` or `Stopped`. Then it must not.
"""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from paramip.cli.main import cli
from tests.support.paths import INSTANCES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FAILURE = re.compile(r"^(error:|FAILED |Stopped )", re.MULTILINE)


def comparable(text):
    text = re.sub(r"[\d,]+ oracle calls in [\d.]+ s|(?<=   )\d+\.\d\d$", "#", text, flags=re.MULTILINE)
    return re.sub(r"\d+\.\d{9,}", lambda number: f"{float(number[0]):.9g}", text).split()


def console(command):
    """What the command prints, and the exit code of the last part that failed, be it in a pipe, a list or a loop."""
    script = f"set -o pipefail; trap 'failure=$?' ERR\n{command}\nexit $failure"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    if hasattr(os, "sched_setaffinity"):  # which ε-set is found can depend on the number of jobs
        cores, worker = sorted(os.sched_getaffinity(0)), int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
        merged["preexec_fn"] = lambda: os.sched_setaffinity(0, {cores[worker % len(cores)]})
    done = subprocess.run(["bash", "-c", script], env=os.environ | {"PATH": path}, text=True, **merged)
    return done.stdout, done.returncode


WITH_EXAMPLES = [
    pytest.param(page, marks=pytest.mark.slow) if page.name == "frameworks.md" else page  # PyPSA is slow to import
    for page in PAGES
    if "```console" in page.read_text("utf-8")
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
@pytest.mark.slow_but_one_in(7)
def test_examples(page, write):
    if "| jq" in page.read_text("utf-8") and not shutil.which("jq"):
        pytest.skip("jq is not installed")
    for library in re.findall(r"^(?:import|from) (pulp|pypsa|oemof)\b", page.read_text("utf-8"), re.MULTILINE):
        if not importlib.util.find_spec(library):
            pytest.skip(f"{library} is not installed")
    shutil.copytree(INSTANCES, "instances")
    for language, name, body in BLOCK.findall(page.read_text("utf-8")):
        if name:
            write(name, body)
        elif language == "python":
            exec(body, {})
        elif language == "yaml":
            yaml.safe_load(body)
        elif language == "console":
            check_session(page, body)
    for picture in re.findall(r"!\[.*?\]\((.*?)\)", page.read_text("utf-8")):
        assert Path(Path(picture).name).exists(), f"no example draws {picture}"
        if os.environ.get("PARAMIP_REWRITE_DOCS"):
            shutil.copy(Path(picture).name, page.parent / picture)


def check_session(page, body):
    """With PARAMIP_REWRITE_DOCS=1, the page gets what the commands print now, for you to review in the diff."""
    rewritten = ""
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
        printed, code = console(command)
        is_same = comparable(printed) == comparable(expected)
        assert is_same or os.environ.get("PARAMIP_REWRITE_DOCS"), f"{command}\nprints:\n{printed}"
        if not (code == 141 and "| head" in command):  # the pipe was closed before the command could end
            assert bool(code) == bool(FAILURE.search(printed)), f"{command}\nexits with {code} after:\n{printed}"
        rewritten += f"$ {command}\n{expected if is_same else printed}"
    if rewritten != body:
        page.write_text(page.read_text("utf-8").replace(body, rewritten, 1), "utf-8")


def test_python_examples():
    shutil.copytree(INSTANCES, "instances")
    blocks = BLOCK.findall((ROOT / "docs/python.md").read_text("utf-8"))
    assert blocks
    for _, _, body in blocks:
        exec(body, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_option_is_documented():
    text = "".join((ROOT / "docs" / name).read_text("utf-8") for name in ("commands.md", "batch.md"))
    flags = {flag for command in cli.commands.values() for option in command.params for flag in option.opts}
    assert [flag for flag in flags if flag.startswith("--") and flag not in text] == []
