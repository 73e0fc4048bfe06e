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

    Exits with 1, naming the parameter values or the solution, if RESULT does not hold what it claims of them.

    \b
    Example:
      paramip verify model.yaml model.result.json
    """
    import signal
    import threading

    from paramip.errors import CheckFailed
    from paramip.kinds.registry import read_result
    from paramip.readers.model_file.model_flags import ModelFlags
    from paramip.readers.model_file.reading import read_problem
    from paramip.verifying import check

    data = read_result(Path(result))
    with terminal.user_code():
        flags = ModelFlags(**data.details.get("model_flags", {}))
        problem = read_problem(Path(model), flags, may_be_plain=not data.is_over_parameters)
        if data.details.get("fingerprint") != problem.fingerprint():
            terminal.note(f"warning: {os.path.basename(result)} was not solved from this model as it is now")
        is_main = threading.current_thread() is threading.main_thread()
        # Python would hold Ctrl-C back until cddlib returns, and there is nothing to save.
        previous = signal.signal(signal.SIGINT, signal.SIG_DFL) if is_main else None
        try:
            verification = check(problem, data, solver)
        except CheckFailed as failure:
            raise CheckFailed(f"{result} is not verified: {failure}") from None
        finally:
            if previous is not None:
                signal.signal(signal.SIGINT, previous)
    terminal.say(verification.text)
