"""The Python API documents itself: named keywords, docstrings whose examples run, and types that an editor sees."""

import dataclasses
import doctest
import inspect
import os
import re
import subprocess
import sys

import pytest
from matplotlib import pyplot

import paramip
from paramip.problem.options import NAMES
from tests.support.models import FREIGHT
from tests.support.paths import ROOT

PUBLIC = [name for name in paramip.__all__ if name != "__version__"]
INTERNAL = {"Choice.of", "Solution.label_later"}


def documented(name):
    """The public object, and then its public methods and properties, by their full names."""
    owner = getattr(paramip, name)
    members = {f"{name}.{key}": getattr(owner, key) for key in vars(owner) if not key.startswith("_")}
    return {name: owner} | {
        key: member
        for key, member in members.items()
        if (inspect.isroutine(member) or isinstance(member, property)) and key not in INTERNAL
    }


def entries(docstring, heading):
    """The names that a section describes."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", docstring, re.MULTILINE | re.DOTALL)
    return re.findall(r"^\**(\w+)", section[1], re.MULTILINE) if section else []


def test_solve_has_a_typed_keyword_for_each_option():
    _, *keywords = inspect.signature(paramip.solve).parameters.values()
    assert {keyword.name for keyword in keywords} == {*NAMES, "config"}
    assert {keyword.kind for keyword in keywords} == {inspect.Parameter.KEYWORD_ONLY}
    assert not {keyword.annotation for keyword in keywords} & {inspect.Parameter.empty, "Any"}


@pytest.mark.parametrize(
    ("keywords", "eps", "solver_option"),
    [
        ({}, 0.25, {}),
        ({"jobs": 1}, 0.25, {}),
        ({"eps": 0}, 0, {}),
        ({"eps": None}, 0, {}),
        ({"config": "preset.yaml"}, 0.125, {}),
        ({"EPS": "0.5", "solver-options": ["random_seed=7"]}, 0.5, {"random_seed": "7"}),
    ],
)
def test_only_the_keywords_that_are_passed_override_the_model_file(keywords, eps, solver_option, write):
    write("preset.yaml", "eps: 0.125")
    problem = paramip.load(write("m.yaml", FREIGHT + "solver: {eps: 0.25, keep_redundant: true}\n"))
    options = paramip.solve(problem, **keywords).to_dict()["options"]
    assert (options["eps"], options["solver_option"], options["keep_redundant"]) == (eps, solver_option, True)


def test_a_misspelt_keyword_gets_the_nearest_option(write):
    with pytest.raises(paramip.InputError, match=r"timelimit: unknown option 'timelimit'\s+fix: .*'time_limit'"):
        paramip.solve(paramip.load(write("m.yaml", FREIGHT)), timelimit=1)


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_are_complete(name):
    for key, member in documented(name).items():
        docstring = inspect.cleandoc(member.__doc__ or "")
        assert "\nExamples\n--------\n" in docstring, key
        assert not re.search("[Λλξαε]", docstring), key
        if inspect.isroutine(member):
            signature = inspect.signature(member)
            assert entries(docstring, "Parameters") == [one for one in signature.parameters if one != "self"], key
            assert bool(entries(docstring, "Returns")) == (signature.return_annotation != "None"), key
        elif dataclasses.is_dataclass(member):
            assert entries(docstring, "Attributes") == [field.name for field in dataclasses.fields(member)], key


@pytest.mark.filterwarnings("ignore::paramip.ParamipWarning")
@pytest.mark.parametrize("name", PUBLIC)
def test_examples(name):
    """A member's example goes on from that of its class, and from no other member's. Some go on from Problem's."""
    of_the_class, report = {}, []
    if "example of `Problem`" in getattr(paramip, name).__doc__:
        exec(doctest.script_from_examples(inspect.cleandoc(paramip.Problem.__doc__)), of_the_class)
    for key, member in documented(name).items():
        example = doctest.DocTestParser().get_doctest(inspect.cleandoc(member.__doc__), of_the_class, key, key, 0)
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        assert runner.run(example, out=report.append, clear_globs=False).attempted, key
        of_the_class = example.globs if key == name else of_the_class
    pyplot.close("all")
    assert not report, "".join(report)


def test_importing_loads_no_library():
    code = "import sys, paramip; print(*{'numpy', 'pyomo', 'highspy', 'yaml', 'click'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True).stdout.split() == []


@pytest.mark.slow
def test_a_type_checker_follows_a_users_script(write):
    """Under --strict, mypy also fails on each `type: ignore` that has nothing to ignore."""
    script = """
    from typing import assert_type

    import paramip

    problem = paramip.load("m.yaml")
    result = paramip.solve(problem, eps=0.01, pareto=True, decide=["open"], solver_option={"threads": 1})
    choice = result.best_at({"cap": 3})
    assert_type(choice.prices, dict[str, float | None])
    assert_type(choice.blend, dict[int, float])
    assert_type(result.decision, paramip.Decision | None)
    assert_type(result.solutions[0].f, list[float])
    assert_type(paramip.verify(problem, result).factor, float | None)
    if result.decision:
        assert_type(result.decision.x, dict[str, float])
    paramip.solve(problem, epsilon=0.01)  # type: ignore[call-arg]
    paramip.solve(problem, jobs="two")  # type: ignore[arg-type]
    paramip.slove(problem)  # type: ignore[attr-defined]
    """
    command = [sys.executable, "-m", "mypy", "--strict", write("script.py", script)]
    # On PYTHONPATH, mypy takes the package for an installed one, and reads its types only if it has py.typed.
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_reference_page_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert sorted(re.findall(r"^::: paramip\.(\w+)$", page, re.MULTILINE)) == sorted(PUBLIC)
