"""paramip query"""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from pathlib import Path

import click

from paramip.cli import terminal
from paramip.cli.solve_options import FILE
from paramip.errors import Place, quoted

_MOST_VARIABLES = 40


@click.command("query", short_help="The best stored solution at a given λ.")
@click.argument("result", type=FILE)
@click.option("--at", metavar="VALUES", multiple=True, help="One λ: 1.5,0.2 or fuel=1.5,toll=0.2.")
@click.option("--points", metavar="FILE.csv", type=FILE, help="One λ a row; answers as CSV.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with all variables; one line for each λ.")
def command(result: str, at: tuple[str, ...], points: str | None, as_json: bool) -> None:
    """Look up the best solution in RESULT, with its value, a proven bound on the optimum, and its variables.

    \b
    Example:
      paramip query model.result.json --at fuel=1.5,toll=0.2
      paramip query model.result.json --points scenarios.csv > answers.csv
    """
    if (not at) == (points is None):
        raise click.UsageError("give either --at or --points")
    if points is not None:
        _answer_many(Path(result), Path(points), as_json)
    elif len(at) > 1 and not all("=" in text for text in at):
        raise click.UsageError("--at takes one λ; use --points for several")
    else:
        _answer_one(Path(result), ",".join(at), as_json)


def split_assignments(texts: Sequence[str], flag: str, form: str = "name=value") -> dict[str, str]:
    """`a=1,b=2`, in one argument or several. A comma inside a name, as in `price[a,b]`, belongs to the name."""
    import re

    pairs: dict[str, str] = {}
    for text in texts:
        if not re.fullmatch(r"[^=]+=[^=,]+(?:,[^=]+=[^=,]+)*", text) or re.search(r"=[^,]*,\s*[0-9]+\s*(,|$)", text):
            raise Place(key=flag).error(f"cannot read {quoted(text)}", f"write {form}, with a decimal point")
        for name, value in re.findall(r"([^=]+)=([^=,]+),?", text):
            if name.strip() in pairs:
                raise Place(key=flag).error(f"{quoted(name.strip())} is repeated", "give each parameter once")
            pairs[name.strip()] = value.strip()
    return pairs


def _answer_one(path: Path, at: str, as_json: bool) -> None:
    from paramip.base.numerals import assignment, short
    from paramip.results.lookup import parameter_vector
    from paramip.results.reading import read_contents
    from paramip.results.result import Result

    contents = read_contents(path)
    names = contents.parameters.names
    point = parameter_vector(split_assignments([at], "--at") if "=" in at else at.split(","), names, Place(key="--at"))
    choice = Result(contents).best_at(point)
    if as_json:
        terminal.emit([json.dumps(choice.to_dict(), ensure_ascii=False), "\n"])
        return
    proof = "no bound on the optimum is proven"
    if choice.bound == choice.value:
        proof = "this is optimal"
    elif choice.bound is not None:
        side = "least" if contents.sense == "min" else "most"
        proof = f"proven bound: the optimum is at {side} {short(choice.bound, 10)}"
    terminal.say(f"At {assignment(names, point)} the best is solution {choice.solution}.")
    terminal.say(f"value: {short(choice.value, 10)} ({proof})")
    terms = [(name, value) for name, value in zip(contents.objective, choice.f) if name != "0"]
    for heading, pairs in (("objective terms:", terms), ("non-zero variables:", list(choice.x.items()))):
        terminal.say(heading if pairs else f"{heading} none")
        for name, value in pairs[:_MOST_VARIABLES]:
            terminal.say(f"  {name} = {short(value, 10)}")
        if len(pairs) > _MOST_VARIABLES:
            terminal.say(f"  ... and {len(pairs) - _MOST_VARIABLES:,} more; --json lists them all")


def _answer_many(path: Path, table: Path, as_json: bool) -> None:
    from paramip.base.numerals import tidy
    from paramip.readers.points import read_points
    from paramip.results.csv_text import csv_text, inert
    from paramip.results.lookup import Lookup
    from paramip.results.parts import Choice
    from paramip.results.reading import read_contents

    contents = read_contents(path)
    lookup, points = Lookup(contents), read_points(table, contents.parameters.names)
    if outside := lookup.first_outside(points.values):
        raise Place(str(table), points.lines[outside[0]]).error(outside[1], "correct or remove the row")
    best, values = lookup.best(points.values)
    bounds = [None if math.isnan(bound) else tidy(bound) for bound in lookup.bounds(best, values).tolist()]
    answers = zip([contents.solutions[at] for at in best.tolist()], map(tidy, values.tolist()), bounds)
    if as_json:
        choices = (Choice(solution.id, value, bound, solution.f, solution.x) for solution, value, bound in answers)
        terminal.emit(json.dumps(choice.to_dict(), ensure_ascii=False) + "\n" for choice in choices)
        return
    own = ("solution", "value", "bound")
    given = (*points.other_headings, *contents.parameters.names)
    headings = [*(inert(f"input {name}" if name in own else name) for name in given), *own]
    rows = (
        [*map(inert, others), *map(tidy, point), solution.id, value, bound]
        for others, point, (solution, value, bound) in zip(points.other_cells, points.values.tolist(), answers)
    )
    terminal.emit([csv_text([headings]), csv_text(rows)])
