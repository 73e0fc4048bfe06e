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


@click.command("query", short_help="The best plan at given parameter values.")
@click.argument("result", type=FILE)
@click.option("--at", metavar="VALUES", multiple=True, help="One point: 1.5,0.2 or fuel=1.5,toll=0.2.")
@click.option("--points", metavar="FILE.csv", type=FILE, help="One point a row; answers as CSV.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with all variables; one line for each point.")
def command(result: str, at: tuple[str, ...], points: str | None, as_json: bool) -> None:
    """Look up the best solution in RESULT, with its value, a proven bound on the optimum, and its variables.

    With parameters in constraints, it exits with 3 where the model is infeasible.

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
        raise click.UsageError("--at takes one point; use --points for several")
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
    from paramip.results.decision import decision_lines
    from paramip.results.graph.view import BlendedChoice
    from paramip.results.graph.wording import price_unit
    from paramip.results.lookup import parameter_vector
    from paramip.results.measures import measures, parameter_headings, unit_of
    from paramip.results.reading import read_contents
    from paramip.results.result import Result

    contents = read_contents(path)
    given = split_assignments([at], "--at") if "=" in at else at.split(",")
    point = parameter_vector(given, contents, Place(key="--at"))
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
    is_blend = isinstance(choice, BlendedChoice) and len(choice.blend) > 1
    where = assignment(parameter_headings(contents, units=False), point)
    terminal.say(f"At {where} the best is {'a blend' if is_blend else f'plan {choice.solution}'}.")
    for line in decision_lines(contents)[:1]:
        terminal.say(line)
    terminal.say(f"label: {choice.label}")
    terminal.say(f"value: {short(choice.value, 10)} {unit_of(contents, 'value')}".rstrip() + f" ({proof})")
    quantities = [(name, value, unit_of(contents, name)) for name, value in choice.quantities.items()]
    if isinstance(choice, BlendedChoice):
        prices = [
            (name, price, price_unit(contents, name)) for name, price in choice.prices.items() if price is not None
        ]
        slopes = "shadow prices" if contents.status == "optimal" else "slopes between the stored plans (no guarantee)"
        terms = f"{slopes}, for one unit more:", prices
    else:
        position = [solution.id for solution in contents.solutions].index(choice.solution)
        terms = "objective terms:", [(m.name, m.values[position], m.unit) for m in measures(contents) if m.is_term]
    first = {name for names in contents.details.get("variables", {}).get("label", {}).values() for name in names}
    variables = sorted(((name, value, "") for name, value in choice.x.items()), key=lambda row: row[0] not in first)
    sections = [("quantities:", quantities)] * bool(quantities)
    for heading, pairs in (*sections, terms, ("non-zero variables:", variables)):
        terminal.say(heading if pairs else f"{heading} none")
        for name, value, unit in pairs[:_MOST_VARIABLES]:
            terminal.say(f"  {name} = {short(value, 10)} {unit}".rstrip())
        if len(pairs) > _MOST_VARIABLES:
            terminal.say(f"  ... and {len(pairs) - _MOST_VARIABLES:,} more; --json lists them all")


def _answer_many(path: Path, table: Path, as_json: bool) -> None:
    from paramip.base.numerals import tidy
    from paramip.cli import query_graph
    from paramip.readers.points import read_points
    from paramip.results.csv_text import csv_text, inert
    from paramip.results.graph.contents import Graph
    from paramip.results.lookup import Lookup
    from paramip.results.parts import Choice
    from paramip.results.reading import read_contents

    contents = read_contents(path)
    if isinstance(contents, Graph):
        return query_graph.answer_many(contents, table, as_json)
    lookup, points = Lookup(contents), read_points(table, contents.parameters.names)
    if outside := lookup.first_outside(points.values):
        raise Place(str(table), points.lines[outside[0]]).error(outside[1], "correct or remove the row")
    best, values = lookup.best(points.values)
    bounds = [None if math.isnan(bound) else tidy(bound) for bound in lookup.bounds(best, values).tolist()]
    answers = zip([contents.solutions[at] for at in best.tolist()], map(tidy, values.tolist()), bounds)
    if as_json:
        choices = (Choice.of(*answer) for answer in answers)
        terminal.emit(json.dumps(choice.to_dict(), ensure_ascii=False) + "\n" for choice in choices)
        return
    own = ("solution", "value", "bound")
    given = (*points.other_headings, *contents.parameters.names)
    headings = [*(inert(f"input {name}" if name in own else name) for name in given), *own]
    quantities = list(dict.fromkeys(name for solution in contents.solutions for name in solution.quantities))
    for name in ("label", *quantities):
        while inert(name) in headings:  # the user's own columns keep their names
            name = f"plan {name}"
        headings.append(inert(name))
    described = {s.id: [inert(s.label), *map(s.quantities.get, quantities)] for s in contents.solutions}
    rows = (
        [*map(inert, others), *map(tidy, point), solution.id, value, bound, *described[solution.id]]
        for others, point, (solution, value, bound) in zip(points.other_cells, points.values.tolist(), answers)
    )
    terminal.emit([csv_text([headings]), csv_text(rows)])
