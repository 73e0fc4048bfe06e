"""paramip show"""

from __future__ import annotations

import sys
from pathlib import Path

import click

from paramip.cli import terminal
from paramip.cli.solve_options import FILE


@click.command("show", short_help="List all plans of a result, and what they show.")
@click.argument("result", type=FILE)
@click.option("--csv", "as_csv", is_flag=True, help="Print the table alone, as CSV with all digits.")
def command(result: str, as_csv: bool) -> None:
    """Print the guarantee of RESULT, every plan with its label, quantities and terms, and where it is best.

    \b
    Example:
      paramip show model.result.json
      paramip show model.result.json --csv > plans.csv
    """
    from paramip.base.text_formats import csv_text, inert
    from paramip.cli.summary import print_guarantee, print_plans
    from paramip.kinds.registry import read_result, view_of

    data = read_result(Path(result))
    if as_csv:
        columns = view_of(data).columns()
        rows = [list(columns), *zip(*columns.values())]
        terminal.emit([csv_text([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)])
        return
    print_guarantee(data, sys.stdout, in_full=True)
    if data.solutions:
        print_plans(data, sys.stdout, in_full=True)
