import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from paramip.cli.main import cli

# Seeded by default. PARAMIP_EXAMPLES=2000 searches further, and at random.
_EXAMPLES = os.environ.get("PARAMIP_EXAMPLES")
settings.register_profile(
    "paramip",
    max_examples=int(_EXAMPLES or 30),
    derandomize=not _EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("paramip")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def reference():
    if not os.environ.get("PARAMIP_REFERENCE"):
        pytest.skip("PARAMIP_REFERENCE does not name the folder of published instances")
    return Path(os.environ["PARAMIP_REFERENCE"])


@pytest.fixture
def run():
    """The command line, in this process. Any exception other than an exit fails the test."""

    def invoke(*arguments, exit=0):
        outcome = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
        assert outcome.exit_code == exit, outcome.output
        return outcome

    return invoke


@pytest.fixture
def solved(run):
    """The result file of `paramip solve`, left behind as out.json."""

    def solve(model, *arguments, exit=0):
        run("solve", model, "-o", "out.json", *arguments, exit=exit)
        return json.loads(Path("out.json").read_text("utf-8"))

    return solve
