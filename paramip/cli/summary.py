"""What `solve` prints at the end, and `show` in full."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TextIO

from paramip.cli import terminal
from paramip.results.contents import Contents
from paramip.results.decision import decision_lines, decision_of
from paramip.results.numbers import clipped
from paramip.results.view import view_of
from paramip.results.wording import count, findings

_ROWS, _MEASURES, _LESSONS, _LABEL = 10, 5, 4, 72
_ALL_LESSONS = 40
_ADVICE = {
    "best_of": " Allow more solutions, or bound the parameters; where the optimum is 0 or negative, add --abs-eps 1.",
    "decide": " Bound the parameters, allow a larger --eps, or measure the loss with --abs-eps.",
}


def print_summary(contents: Contents, path: Path | None, stream: TextIO, brief: bool, is_written: bool = True) -> None:
    print_guarantee(contents, stream)
    if contents.solutions and not brief:
        print_plans(contents, stream, in_full=False)
        terminal.say("", stream)
    stats = contents.details["stats"]
    effort = f"{count(stats['oracle_calls'], 'oracle call')} in {stats['seconds']:.2f} s."
    going_on = " Go on with the same --decide and --resume." if decision_of(contents) else " Go on with --resume."
    advice = _ADVICE.get(contents.details["stopped_by"], going_on) if contents.status == "stopped" else ""
    terminal.say(f"{effort} Wrote {path}.{advice}" if path and is_written else effort, stream)


def print_guarantee(contents: Contents, stream: TextIO, in_full: bool = False) -> None:
    for line in (*findings(contents), *view_of(contents).sentences(), *decision_lines(contents, in_full)):
        terminal.say(line, stream)


def print_plans(contents: Contents, stream: TextIO, in_full: bool) -> None:
    view = view_of(contents)
    table = view.table(*((sys.maxsize, sys.maxsize) if in_full else (_ROWS, _MEASURES)))
    rows = table.rows if in_full else [[id, clipped(label, _LABEL), *cells] for id, label, *cells in table.rows]
    numbers = range(table.first_number, len(table.headings))
    terminal.say("", stream)
    terminal.table(table.headings, rows, stream, numeric=[0, *numbers], optional=0 if in_full else len(numbers))
    if table.footnote:
        terminal.say(table.footnote, stream)
    for heading, lines in view.lessons(_ALL_LESSONS if in_full else _LESSONS):
        terminal.say("\n  ".join([f"\n{heading}:", *(line.replace("\n", "\\n") for line in lines)]), stream)
