"""A batch's outcomes as CSV, JSON and JUnit XML."""

from __future__ import annotations

from pathlib import Path
from xml.etree import ElementTree

from paramip.base.files import write_atomically
from paramip.base.text_formats import csv_text, inert, json_lines
from paramip.batch.instance import Outcome
from paramip.errors import printable

_COLUMNS = (
    "verdict",
    "status",
    "exit",
    "solutions",
    "certified_factor",
    "oracle_calls",
    "seconds",
    "result",
    "message",
    "earlier_result",
)


def write_summary(stem: Path, outcomes: list[Outcome]) -> None:
    rows = [{"model": outcome.name} | {key: getattr(outcome, key) for key in _COLUMNS} for outcome in outcomes]
    cells = ([inert(printable(cell)) if isinstance(cell, str) else cell for cell in row.values()] for row in rows)
    write_atomically(stem.with_suffix(".csv"), [csv_text([("model", *_COLUMNS), *cells])])
    passed = sum(outcome.passed for outcome in outcomes)
    document = {"format": "paramip-summary", "format_version": 1, "passed": passed}
    document |= {"failed": len(outcomes) - passed, "instances": iter(rows)}
    write_atomically(stem.with_suffix(".json"), json_lines(document))


def write_junit(path: Path, outcomes: list[Outcome]) -> None:
    totals = {
        "name": "paramip",
        "tests": str(len(outcomes)),
        "failures": str(sum(outcome.verdict == "failed" for outcome in outcomes)),
        "errors": "0",
        "skipped": str(sum(outcome.verdict == "not run" for outcome in outcomes)),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals)
    for outcome in outcomes:
        attributes = {"classname": "paramip", "name": printable(outcome.name), "time": f"{outcome.seconds:.3f}"}
        case, message = ElementTree.SubElement(suite, "testcase", attributes), printable(outcome.message)
        if outcome.verdict == "failed":
            ElementTree.SubElement(case, "failure", message=message.split("\n")[0], type=outcome.status).text = message
        elif outcome.verdict == "not run":
            ElementTree.SubElement(case, "skipped", message="the batch was interrupted")
    ElementTree.indent(root)
    write_atomically(path, ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")
