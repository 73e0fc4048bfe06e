"""The options that `solve` and `batch` share. Their values stay text until paramip.problem.options checks them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click
from click.core import ParameterSource

Command = TypeVar("Command", bound=Callable[..., Any])
FILE = click.Path(readable=False)  # for completion; our own readers give the errors

_OPTIONS = (
    click.option("--eps", metavar="E", help="Relative guarantee: 0.05 is within 5%.  [default: 0, exact]"),
    click.option("--abs-eps", metavar="D", help="Additive guarantee, in the objective's units."),
    click.option("--mip-gap", metavar="G", help="Let each MIP stop at this gap; the guarantee widens to match."),
    click.option("--smallest/--no-smallest", help="Look for the fewest solutions that keep the guarantee."),
    click.option("--best-of", metavar="K", help="At most K solutions, with the best factor that can be found."),
    click.option(
        "--decide", metavar="NAMES", multiple=True, help="Variables to choose now, with the least worst-case loss."
    ),
    click.option("--pareto/--no-pareto", help="The whole Pareto front of an integer model, exact or within eps."),
    click.option("--sample", metavar="N", help="Solve at up to N points, for any parameters. Proves nothing between."),
    click.option("--near-optimal", metavar="SLACK", help="Explore the plans within this share of the optimum."),
    click.option(
        "--explore", metavar="NAMES", multiple=True, help="Variables, quantities or NAME=EXPRESSION for that."
    ),
    click.option("--designs", metavar="K", help="Also list the K best choices of the explored integers."),
    click.option("--fix", metavar="NAME=VALUE", multiple=True, help="Hold a parameter there, for --near-optimal."),
    click.option("--break-even", metavar="NAME", multiple=True, help="The exact prices at which it enters or leaves."),
    click.option("--time-limit", metavar="SECONDS", help="Stop then, with the factor proven so far."),
    click.option("--max-solutions", metavar="N", help="Stop rather than store more than N solutions."),
    click.option(
        "--allow-unbounded/--no-allow-unbounded", help="Solve where the optimum is finite.  [default for VLP]"
    ),
    click.option("--keep-redundant/--no-keep-redundant", help="Also keep solutions that later ones made needless."),
    click.option("-j", "--jobs", metavar="N", help="Work side by side on N cores.  [default: all usable ones]"),
    click.option("--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster."),
    click.option("--solver", metavar="NAME", help="Any that Pyomo knows, or `script` for your own.  [default: highs]"),
    click.option("--solver-option", metavar="KEY=VALUE", multiple=True, help="Passed to the solver; repeatable."),
    click.option("--config", metavar="FILE", type=FILE, help="Options from a file; beats `solver:`, loses to flags."),
    click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors."),
    click.option("-v", "--verbose", is_flag=True, help="Log every oracle call, and in `batch` what models print."),
)


def model_options(command: Command) -> Command:
    """Adds the flags for a Python file that is named without a model file."""
    build = click.option("--build", metavar="NAME", help="The function, model or solve number in a Python file.")
    data = click.option("--data", metavar="FILE", type=FILE, help="The data file of a Pyomo AbstractModel.")
    return build(data(command))


def solve_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user typed, since a default must not beat the model file."""
    context = click.get_current_context()
    return {
        name: value for name, value in flags.items() if context.get_parameter_source(name) != ParameterSource.DEFAULT
    }
