"""What release 1.0 made public. These lists may grow, and never shrink."""

import inspect

import pytest

import paramip
from paramip.cli.main import cli
from tests.support import FREIGHT, write

SOLVING = (
    "--eps --abs-eps --mip-gap --smallest --no-smallest --best-of --time-limit --max-solutions --allow-unbounded "
    "--no-allow-unbounded --keep-redundant --no-keep-redundant -j --jobs --scheduler --solver --solver-option "
    "--config -q --quiet -v --verbose"
)
COMMANDS = {
    "solve": ("model", f"-o --output --resume {SOLVING}"),
    "query": ("result", "--at --points --json"),
    "verify": ("model result", "--solver"),
    "plot": ("result", "-o --output --fix --range"),
    "batch": ("paths", f"--check --update -o --out --skip-done --junit {SOLVING}"),
    "init": ("folder", ""),
    "completion": ("shell", ""),
}
EXIT_CODES = {
    "ParamipError": 1,
    "InputError": 2,
    "InfeasibleError": 3,
    "UnboundedError": 4,
    "NegativeOptimumError": 5,
    "SolverError": 7,
}
CALLS = [  # each with its positional arguments in order, and its further keywords
    (paramip.load, "path", ""),
    (paramip.solve, "problem", "eps"),
    (paramip.Problem.from_pyomo, "model objective", "sense parameters Q d names bounds constraints weights cone"),
    (paramip.Problem.from_oracle, "oracle objective", "sense alpha parameters Q d names bounds"),
    (paramip.Result.best_at, "self parameter", ""),
    (paramip.Result.save, "self path", ""),
    (paramip.Result.load, "path", ""),
    (paramip.Result.to_dict, "self", ""),
]


def test_names():
    released = {"Choice", "ParamipWarning", "Problem", "Result", "Solution", "__version__", "load", "solve"}
    assert released | set(EXIT_CODES) <= {name for name in paramip.__all__ if getattr(paramip, name)}


def test_errors_keep_their_exit_codes():
    assert {name: getattr(paramip, name).exit_code for name in EXIT_CODES} == EXIT_CODES
    assert all(issubclass(getattr(paramip, name), paramip.ParamipError) for name in EXIT_CODES)


@pytest.mark.parametrize(("function", "positional", "keywords"), CALLS, ids=[call[0].__qualname__ for call in CALLS])
def test_arguments(function, positional, keywords):
    signature, names = inspect.signature(function), positional.split()
    assert list(signature.parameters)[: len(names)] == names
    signature.bind(*names, **dict.fromkeys(keywords.split()))
    signature.bind(**dict.fromkeys(names + keywords.split()))


@pytest.mark.parametrize("name", COMMANDS)
def test_flags(name):
    arguments, flags = COMMANDS[name]
    spellings = [flag for option in cli.commands[name].params for flag in (*option.opts, *option.secondary_opts)]
    assert [word for word in spellings if not word.startswith("-")] == arguments.split()
    assert set(flags.split()) <= set(spellings)


def test_options_and_members():
    options = dict.fromkeys(("best_of", "time_limit", "max_solutions", "resume", "jobs", "scheduler", "config"))
    options |= dict.fromkeys(("smallest", "allow_unbounded", "keep_redundant", "quiet", "verbose"), False)
    options |= {"eps": 0, "abs_eps": 0, "mip_gap": 0, "solver": "highs", "solver_option": {}}
    result = paramip.solve(paramip.load(write("freight.yaml", FREIGHT)), **options)
    assert (result.status, result.certified_factor, result.parameter_names) == ("optimal", 1, ["fuel"])
    assert len(result.objective) == 2
    choice = result.best_at([3])
    solution = result.solutions[choice.solution]
    assert (solution.id, solution.f, solution.x) == (choice.solution, [2, 7], {"rail": 1})
    assert (choice.value, choice.bound, choice.f, choice.x) == (13, 13, [2, 7], {"rail": 1})
    assert {"solution", "value", "bound", "f", "x"} <= choice.to_dict().keys()
