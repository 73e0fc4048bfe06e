"""paramip verify"""

from __future__ import annotations

import os
from pathlib import Path

import click

from paramip.cli import terminal
from paramip.cli.solve_options import FILE


@click.command("verify", short_help="Re-check a result from scratch.")
@click.argument("model", type=FILE)
@click.argument("result", type=FILE)
@click.option("--solver", metavar="NAME", help="For a model that HiGHS cannot take.  [default: the one in RESULT]")
def command(model: str, result: str, solver: str | None) -> None:
    """Check every solution against MODEL, enumerate the value function again, and solve at each of its corners.

    Exits with 1, naming the λ or the solution, if RESULT does not hold what it claims of them.

    \b
    Example:
      paramip verify model.yaml model.result.json
    """
    import signal
    import threading

    from paramip.errors import CheckFailed
    from paramip.problem.function_model import FunctionModel
    from paramip.problem.options import Options
    from paramip.readers.model_file.reading import read_problem
    from paramip.results.reading import read_contents
    from paramip.results.wording import closeness, count
    from paramip.verification.rebuilding import check_by_rebuilding
    from paramip.verification.verify import verify

    contents = read_contents(Path(result))
    with terminal.user_code():
        problem = read_problem(Path(model))
        is_function = isinstance(problem.model, FunctionModel)
        solver = solver or str(contents.details.get("options", {}).get("solver", problem.options.solver))
        if contents.details.get("fingerprint") != problem.fingerprint():
            terminal.note(f"warning: {os.path.basename(result)} was not solved from this model as it is now")
        is_main = threading.current_thread() is threading.main_thread()
        # Python would hold Ctrl-C back until cddlib returns, and there is nothing to save.
        previous = signal.signal(signal.SIGINT, signal.SIG_DFL) if is_main else None
        try:
            builds = check_by_rebuilding(problem, contents)
            verdict = verify(problem, contents, Options() if is_function else Options(solver=solver.lower()))
        except CheckFailed as failure:
            raise CheckFailed(f"{result} is not verified: {failure}") from None
        finally:
            if previous is not None:
                signal.signal(signal.SIGINT, previous)
    proven = closeness(
        contents.sense, None if contents.guarantee["abs_eps"] and verdict.gap else verdict.factor, verdict.gap
    )
    checked = f"{count(len(contents.solutions), 'solution')} and {count(verdict.generators, 'generator')}"
    where = "at every λ" if contents.domain == contents.parameters else "wherever the optimum is finite"
    if not contents.solutions:
        terminal.say("Nothing to verify: the run was stopped before its first solution, and claims no guarantee.")
    elif proven:
        factor = " (factor 1)" if proven == "optimal" else ""
        terminal.say(f"Verified {checked}: the best solution is {proven}{factor} {where}.")
    else:
        terminal.say(f"Verified {checked}: the result's claims hold, but they amount to no single factor.")
    if builds:
        terminal.say(
            f"Built again at {count(builds, 'corner')}, the model is the one that was solved. "
            "Between them, its linearity is probed, not proven."
        )
    if verdict.second_opinion:
        terminal.say(verdict.second_opinion)
    if contents.details.get("smallest"):
        terminal.say("What the result says of the size of other sets is not checked.")
    if is_function:
        terminal.say("This rests on your oracle and its alpha: without a model, x and f cannot be checked.")
