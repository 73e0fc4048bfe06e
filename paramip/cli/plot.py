"""paramip plot"""

from __future__ import annotations

from pathlib import Path

import click

from paramip.cli import terminal
from paramip.cli.query import split_assignments
from paramip.cli.solve_options import FILE
from paramip.errors import InputError, Place, quoted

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
def command(result: str, output: str, fix: tuple[str, ...], ranges: tuple[str, ...]) -> None:
    """Draw the value function over one free parameter, or the map of regions over two or over three weights.

    An .html file is a report that works offline, with sliders for λ.

    \b
    Example:
      paramip plot model.result.json -o map.png --range fuel=1:3
      paramip plot model.result.json -o report.html
    """
    from paramip.base.files import check_writable, write_atomically
    from paramip.base.numerals import exact
    from paramip.results.lookup import parameter_index
    from paramip.results.reading import read_contents

    target = Path(output)
    kind = target.suffix.lower()
    if kind not in PICTURE_ENDINGS:
        raise Place(output).error("cannot tell the format from this ending", f"use {', '.join(PICTURE_ENDINGS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            'plots need matplotlib\n  fix: install paramip with its extra: pip install ".[plot]"'
        ) from None
    from paramip.report.figure import draw
    from paramip.report.html import report
    from paramip.report.section import Section

    check_writable(target)
    contents = read_contents(Path(result))
    names, fix_place, place = contents.parameters.names, Place(key="--fix"), Place(key="--range")
    pairs = split_assignments(fix, "--fix").items()
    fixed = {parameter_index(name, names, fix_place): exact(value, fix_place) for name, value in pairs}
    free = [name for at, name in enumerate(names) if at not in fixed]
    window = {}
    # Without a name, ranges go to the free parameters in order.
    named = [text if "=" in text else f"{name}={text}" for text, name in zip(ranges, [*free, *[""] * len(ranges)])]
    for name, text in split_assignments(named, "--range", "NAME=LOW:HIGH").items():
        ends = text.split(":") if ":" in text else text.split("..")
        if len(ends) != 2 or not -1e100 < exact(ends[0], place) < exact(ends[1], place) < 1e100:
            raise place.error(f"{quoted(text)} is not a range", "write NAME=LOW:HIGH, with LOW below HIGH")
        if (at := parameter_index(name, names, place)) in fixed:
            raise place.error(f"{quoted(name)} is held still by --fix", "give it either a value or a range")
        window[at] = (exact(ends[0], place), exact(ends[1], place))
    section = Section(contents, fixed, window, fix_the_rest=kind == ".html")
    write_atomically(target, [report(section)] if kind == ".html" else draw(section, kind[1:]).data)
    terminal.say(f"Wrote {target}.")
