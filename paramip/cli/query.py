"""paramip query"""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

import click

from paramip.cli import terminal
from paramip.cli.solve_options import FILE
from paramip.errors import InfeasibleError, Place, quoted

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
    from paramip.kinds.registry import read_result, view_of
    from paramip.readers.names import as_in_script, script_names_in
    from paramip.results.defined_variables import completed
    from paramip.results.measures import parameter_headings, unit_of
    from paramip.results.points import parameter_vector

    result = read_result(path)
    given = split_assignments([at], "--at") if "=" in at else at.split(",")
    point, view = parameter_vector(given, result, Place(key="--at")), view_of(result)
    choice = completed(view.choice(point), result, point)
    if as_json:
        terminal.emit([json.dumps(choice.to_dict(), ensure_ascii=False), "\n"])
        return
    proof = "no bound on the optimum is proven"
    if choice.bound == choice.value:
        proof = "this is optimal"
    elif choice.bound is not None:
        side = "least" if result.sense == "min" else "most"
        proof = f"proven bound: the optimum is at {side} {short(choice.bound, 10)}"
    explanation, where = view.explain(choice), assignment(parameter_headings(result, units=False), point)
    if explanation.estimate:
        terminal.say(f"At {where} {explanation.estimate}")
        return
    terminal.say(
        f"At {where} the best {'that takes the decision ' * bool(view.recommendation())}is {explanation.subject}."
    )
    for line in view.recommendation()[:1]:
        terminal.say(line)
    terminal.say(f"label: {choice.label}")
    terminal.say(f"value: {short(choice.value, 10)} {unit_of(result, 'value')}".rstrip() + f" ({proof})")
    if choice.quantities:
        _print_numbers(
            "quantities:", [(name, value, unit_of(result, name)) for name, value in choice.quantities.items()]
        )
    script_names = script_names_in(result.details)
    if explanation.heading:
        terms = as_in_script([name for name, _, _ in explanation.numbers], script_names)
        _print_numbers(
            explanation.heading, [(own, value, unit) for own, (_, value, unit) in zip(terms, explanation.numbers)]
        )
    labelled = {name for names in result.details.get("variables", {}).get("label", {}).values() for name in names}
    names = sorted(choice.x, key=lambda name: name not in labelled)
    shown = as_in_script(names, script_names)
    _print_numbers("non-zero variables:", [(own, choice.x[name], "") for name, own in zip(names, shown)])


def _print_numbers(heading: str, numbers: list[tuple[str, float, str]]) -> None:
    from paramip.base.numerals import short

    terminal.say(heading if numbers else f"{heading} none")
    for name, value, unit in numbers[:_MOST_VARIABLES]:
        terminal.say(f"  {name} = {short(value, 10)} {unit}".rstrip())
    if len(numbers) > _MOST_VARIABLES:
        terminal.say(f"  ... and {len(numbers) - _MOST_VARIABLES:,} more; --json lists them all")


def _answer_many(path: Path, table: Path, as_json: bool) -> None:
    """An infeasible row is an answer too, so all rows are printed before the exit code says that there was one."""
    from paramip.base.numerals import tidy
    from paramip.base.text_formats import csv_text, inert
    from paramip.kinds.registry import read_result, view_of
    from paramip.readers.points import read_points
    from paramip.report.text.wording import count
    from paramip.results.defined_variables import values_in

    result = read_result(path)
    view, points = view_of(result), read_points(table, result.parameters.names)
    for line, point in zip(points.lines, points.values.tolist()) if result.parameters.integers else ():
        if fraction := result.parameters.not_whole(point):
            raise Place(str(table), line).error(fraction, "round it")
    if refusal := view.first_refusal(points.values):
        raise Place(str(table), points.lines[refusal[0]]).error(refusal[1])
    infeasible = []
    if as_json:
        for line, point, record in zip(points.lines, points.values.tolist(), view.records(points.values)):
            if record["solution"] is None:
                infeasible.append(line)
            else:
                record["x"] |= values_in(record, result, point)
            terminal.emit([json.dumps(record, ensure_ascii=False), "\n"])
    else:
        answers, rows = view.answers(points.values), []
        given = [*points.other_headings, *result.parameters.names]
        headings = [f"input {name}" if name in answers.fixed_headings else name for name in given]
        headings += answers.fixed_headings
        for name in answers.further_headings:
            while name in headings:
                name = f"plan {name}"
            headings.append(name)
        for line, others, point, answer in zip(points.lines, points.other_cells, points.values.tolist(), answers.rows):
            rows.append([*map(inert, others), *map(tidy, point), *answer])
            if answer[0] is None:
                infeasible.append(line)
        terminal.emit([csv_text([list(map(inert, headings))]), csv_text(rows)])
    if infeasible:
        rows_text = count(len(infeasible), "row")
        raise InfeasibleError(f"{table}: the model is infeasible in {rows_text}, first in line {infeasible[0]}")
