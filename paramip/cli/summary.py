"""What `solve` prints at the end, and `show` in full."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TextIO

from paramip.cli import terminal
from paramip.kinds.registry import view_of
from paramip.report.text.labels import shortened
from paramip.report.text.wording import count, own_run_remarks, parameter_locations
from paramip.results.data import ResultData

_ROWS, _MEASURES, _FINDINGS, _LABEL = 10, 5, 4, 72
_ALL_FINDINGS, _WHOLE_TABLE = 40, 30  # up to so many plans, the short table hides none


def print_summary(result: ResultData, path: Path | None, stream: TextIO, brief: bool, is_written: bool = True) -> None:
    print_guarantee(result, stream)
    if result.solutions and not brief:
        print_plans(result, stream, in_full=False)
        terminal.say("", stream)
    stats = result.details["stats"]
    effort = f"{count(stats['oracle_calls'], 'oracle call')} in {stats['seconds']:.2f} s."
    advice = f" {view_of(result).next_step()}" if result.status == "stopped" else ""
    terminal.say(f"{effort} Wrote {path}.{advice}" if path and is_written else effort, stream)


def print_guarantee(result: ResultData, stream: TextIO, in_full: bool = False) -> None:
    view = view_of(result)
    for line in (
        *parameter_locations(result),
        *view.sentences(),
        *view.recommendation(in_full),
        *own_run_remarks(result),
    ):
        terminal.say(line, stream)


def print_plans(result: ResultData, stream: TextIO, in_full: bool) -> None:
    view = view_of(result)
    rows = sys.maxsize if in_full or len(result.solutions) <= _WHOLE_TABLE else _ROWS
    table = view.table(most_rows=rows, most_measures=sys.maxsize if in_full else _MEASURES)
    plans = [row for row in table.rows if row[0]]  # the other rows say where there is none
    if not in_full and any(len(row[1]) > _LABEL for row in plans):
        title, labels = shortened([row[1] for row in plans], _LABEL)
        table.headings[1] = title or table.headings[1]
        for row, label in zip(plans, labels):
            row[1] = label
    numbers = range(table.first_number, len(table.headings))
    terminal.say("", stream)
    terminal.table(table.headings, table.rows, stream, numeric=[0, *numbers], optional=0 if in_full else len(numbers))
    if table.footnote:
        terminal.say(table.footnote, stream)
    for heading, lines in view.findings(_ALL_FINDINGS if in_full else _FINDINGS):
        terminal.say("\n  ".join([f"\n{heading}:", *(line.replace("\n", "\\n") for line in lines)]), stream)
