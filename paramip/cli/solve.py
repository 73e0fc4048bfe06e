"""paramip solve"""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path
from typing import Any

import click

from paramip.cli import terminal
from paramip.cli.plot import PICTURE_ENDINGS
from paramip.cli.signals import EXIT_CODES, on_signal
from paramip.cli.solve_options import FILE, given, model_options, solve_options

_SLOW_OWN_SOLVE = 2.0, 0.5  # from these seconds and this share of the whole time on
_LEAST_SECONDS = 1.0  # of a time limit, that are left for solving however long the loading took


@click.command("solve", short_help="Solve a model for all parameter values at once.")
@click.argument("model", type=FILE)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=FILE,
    help="*.gz is compressed; - is stdout.  [default: <stem>.result.json by MODEL]",
)
@click.option("--vary", metavar="KEY=LOW:HIGH", multiple=True, help="A number of the model and its range; repeatable.")
@model_options
@click.option("--resume", metavar="RESULT", type=FILE, help="Continue a stopped result, or tighten a finished one.")
@solve_options
def command(
    model: str, output: str | None, vary: tuple[str, ...], build: str | None, data: str | None, **flags: Any
) -> None:
    """Find solutions of which one is within the guarantee at all parameter values in the range.

    MODEL is a .yaml, .yml or .json file, or a multi-objective .vlp, .mop, .mps, .lp or .mof.json file.
    With --vary it may be the model itself: a script, a notebook, a PyPSA network, or an LP or MPS file.

    \b
    Example:
      paramip solve model.yaml --eps 0.05
      paramip solve plan.ipynb --vary gas_price=10:80
    """
    from paramip.cli.loading import head_start, watched_loading

    click.get_current_context().with_resource(head_start(Path(model)))
    from paramip.base.files import check_output, stem
    from paramip.base.stopping import Stop
    from paramip.base.text_formats import json_lines
    from paramip.checkpoints import Checkpoints
    from paramip.cli.progress import watching
    from paramip.cli.summary import print_summary
    from paramip.errors import Place, SolverError
    from paramip.kinds.preparing import prepared
    from paramip.problem.options import Options
    from paramip.readers.model_file.model_flags import ModelFlags
    from paramip.readers.model_file.reading import declared_options, input_files, read_problem
    from paramip.readers.model_file.settings import chosen_options
    from paramip.solving import Run

    source, flags = Path(model), given(flags)
    target = None if output == "-" else Path(output) if output else source.parent / f"{stem(source)}.result.json"
    chosen_options(Options(), flags, as_flags=True)  # mistakes come out before a slow model is built
    if target and os.path.exists(source):
        if target.resolve() in input_files(source):
            raise Place(str(target)).error("the result would overwrite the model", "choose another -o")
        if target.suffix.lower() in PICTURE_ENDINGS:
            raise Place(str(target)).error("`solve` writes JSON", "draw that result with `paramip plot`")
        check_output(output or str(target))
    data_stream = None if target else terminal.claim_stdout()
    options, began = chosen_options(declared_options(source), flags, as_flags=True), time.monotonic()
    with watched_loading(options.time_limit, options.quiet), terminal.user_code():
        model_flags = ModelFlags.of(source, vary, build, data).for_options(source, options)
        problem = read_problem(source, model_flags, options.jobs, may_be_plain=options.near_optimal is not None)
        options, limit = chosen_options(problem.options, flags, as_flags=True), options.time_limit
        problem = prepared(problem, options, Stop())  # which may build it further
    stop = Stop(None if limit is None else max(limit - (time.monotonic() - began), _LEAST_SECONDS))
    checkpoints, failure = Checkpoints(target), None
    with on_signal(stop.request) as signals:
        run = Run(problem, options, stop)
        with terminal.user_code(), watching(options, problem.own_run) as show:

            def observe() -> None:
                show(run)
                checkpoints.save_if_due(lambda: run.result("checkpoint"))

            try:
                result = run.solve(observe)
            except SolverError as error:
                result, failure = run.result("solver_failure"), error
        is_written = checkpoints.save(result)
        if not target:
            terminal.emit(json_lines(result.document()), data_stream)
        elif not is_written:
            Place(str(target)).warn("this run found no solution, so the earlier result is kept as it was")
        if not options.quiet:
            print_summary(result, target, sys.stdout if target else sys.stderr, bool(signals), is_written)
            own, (least, share) = problem.own_run, _SLOW_OWN_SOLVE
            if own and own.skippable and own.seconds > max(least, share * (time.monotonic() - began)):
                terminal.note(
                    f"The script's own solve took {own.seconds:.0f} s, which is most of the time. "
                    f"`--build {own.skippable}` skips it, and with it the comparison."
                )
    if failure:
        raise failure
    sys.exit(EXIT_CODES[signals[0]] if signals else 6 if result.status == "stopped" else 0)
