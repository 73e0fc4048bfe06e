"""What `solve` prints at the end."""

from __future__ import annotations

from pathlib import Path
from typing import TextIO

from paramip.cli import terminal
from paramip.results.contents import Contents
from paramip.results.overview import overview
from paramip.results.wording import count, findings, guarantee_sentence, remarks

_ROWS, _TERMS = 12, 5
_ADVICE = {"best_of": " Allow more solutions, or bound Λ; where the optimum is 0 or negative, add --abs-eps 1."}


def print_summary(contents: Contents, path: Path | None, stream: TextIO, brief: bool) -> None:
    for line in findings(contents):
        terminal.say(line, stream)
    terminal.say(" ".join([guarantee_sentence(contents), *remarks(contents)]), stream)
    if contents.solutions and not brief:
        headings, rows, footnote = overview(contents, _ROWS, _TERMS)
        terminal.say("", stream)
        terminal.table(headings, rows, stream, numeric=range(headings.index("best") + 1, len(headings)))
        terminal.say(f"{footnote}\n" if footnote else "", stream)
    stats = contents.details["stats"]
    effort = f"{count(stats['oracle_calls'], 'oracle call')} in {stats['seconds']:.2f} s."
    advice = (
        _ADVICE.get(contents.details["stopped_by"], " Go on with --resume.") if contents.status == "stopped" else ""
    )
    terminal.say(f"{effort} Wrote {path}.{advice}" if path else effort, stream)
