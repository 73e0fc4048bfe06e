"""paramip plot"""

from __future__ import annotations

from pathlib import Path

import click

from paramip.cli import terminal
from paramip.cli.query import split_assignments
from paramip.cli.solve_options import FILE
from paramip.errors import Place

PICTURE_ENDINGS = (".png", ".svg", ".pdf", ".html")


@click.command("plot", short_help="Draw a result, or write an HTML report.")
@click.argument("result", type=FILE)
@click.option(
    "-o", "--output", metavar="FILE", type=FILE, required=True, help=f"Ending in {', '.join(PICTURE_ENDINGS)}."
)
@click.option("--fix", metavar="NAME=VALUE", multiple=True, help="Hold a parameter still; repeatable.")
@click.option(
    "--range", "ranges", metavar="NAME=LOW:HIGH", multiple=True, help="The window on a parameter; repeatable."
)
@click.option("--color", "--colour", metavar="NAME", help="Colour by a quantity, a term, a variable, or `value`.")
@click.option("--stack", metavar="NAME", multiple=True, help="Stack a component, a pattern, or a list of quantities.")
@click.option("--title", metavar="TEXT", help="In place of the model's name.")
@click.option(
    "--label", "labels", metavar="NAME=TEXT", multiple=True, help="Words for a parameter, a variable or `value`."
)
def command(
    result: str,
    output: str,
    fix: tuple[str, ...],
    ranges: tuple[str, ...],
    color: str | None,
    stack: tuple[str, ...],
    title: str | None,
    labels: tuple[str, ...],
) -> None:
    """Draw the value function over one free parameter, or the map of regions over two or over three weights.

    An .html file is a report that works offline, with the findings and a slider for each parameter.

    \b
    Example:
      paramip plot model.result.json -o map.png --range fuel=1:3 --color co2
      paramip plot model.result.json -o mix.png --stack capacity
      paramip plot model.result.json -o report.html
    """
    from paramip.base.files import check_writable, write_atomically
    from paramip.kinds.registry import picture_of, read_result
    from paramip.report.request import picture_request, require_matplotlib
    from paramip.results.points import parameter_index

    target = Path(output)
    ending = target.suffix.lower()
    if ending not in PICTURE_ENDINGS:
        raise Place(output).error("cannot tell the format from this ending", f"use {', '.join(PICTURE_ENDINGS)}")
    require_matplotlib()
    from paramip.report.figure import draw
    from paramip.report.html import report

    check_writable(target)
    data = read_result(Path(result))
    names, held = data.parameters.names, split_assignments(fix, "--fix")
    fixed = {parameter_index(name, names, Place(key="--fix")) for name in held}
    free = [name for at, name in enumerate(names) if at not in fixed]
    # Without a name, ranges go to the free parameters in order.
    named = [text if "=" in text else f"{name}={text}" for text, name in zip(ranges, [*free, *[""] * len(ranges)])]
    window = split_assignments(named, "--range", "NAME=LOW:HIGH")
    words = {name.strip(): text.strip() for name, _, text in (label.partition("=") for label in labels)}
    if not all(words) or not all(words.values()):
        raise Place(key="--label").error(
            "a name or its text is missing", "write NAME=TEXT, as in 'gas=Gas price (EUR/MWh)'"
        )
    request = picture_request(
        data,
        held,
        window,
        color and color.strip(),
        fix_the_rest=ending == ".html",
        stack=stack,
        title=title,
        labels=words,
    )
    picture = picture_of(data, request)
    if ending == ".html":
        write_atomically(target, [report(picture)])
    else:
        write_atomically(target, draw(picture, ending[1:]).data)
    terminal.say(f"Wrote {target}.")
