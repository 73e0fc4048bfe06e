"""The kinds of answer, and which of them a problem, a result or a file belongs to."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from paramip.errors import InputError, Place, quoted
from paramip.problem.capped import CappedProblem
from paramip.problem.options import Options
from paramip.problem.parametric import BuiltProblem, ParametricProblem
from paramip.reductions.curve_hull import CurvedProblem
from paramip.report.picture import Picture
from paramip.report.request import PictureRequest
from paramip.report.style import own_words
from paramip.report.text.labels import label_when_needed
from paramip.report.text.view import View
from paramip.report.text.wording import NO_SOLUTION
from paramip.results.data import FORMAT, ResultData
from paramip.results.reading import Document, read_json


class Kind(NamedTuple):
    """A question that paramip answers. Its package has six modules with these functions, each imported on use.

    - `method.method(problem, options)` gives a `Method` that has not begun, or refuses what does not apply.
    - `result.read(document)` gives the `ResultData` in a file that has passed the schema.
    - `view.view(result)` gives the `View` that `show` and `query` use.
    - `picture.picture(result, view, request)` gives the `Picture` that `plot` and the report draw.
    - `check.check(problem, result, options)` proves the claims again and gives a `Verdict`, or raises CheckFailed.
    - `baseline.baseline(result)` gives what a regression test keeps: no timings, versions or variables.
      `baseline.difference(document, result, constants)` says how the result contradicts that, if it does.
    """

    name: str  # as the result file has it
    package: str
    fits: Callable[[ParametricProblem], bool]  # whether the question can be asked of a problem
    option: str | None = None  # that asks for it, unless the model alone does
    needs: str | None = None  # a second option that it takes
    has_break_even: bool = False

    def function(self, module: str, name: str = "") -> Any:
        """Reading a result must load neither a solver nor matplotlib."""
        return pkgutil.resolve_name(f"{self.package}.{module}:{name or module}")


def _has_only_prices(problem: ParametricProblem) -> bool:
    return not isinstance(problem, CappedProblem | BuiltProblem | CurvedProblem) and not problem.mixed


# A problem goes to the first that fits it and whose option, if it has one, is set.
KINDS = [
    # These methods say what they cannot take, where another kind would silently ignore their option.
    Kind("alternatives", "paramip.kinds.alternatives", lambda problem: not problem.mixed, option="near_optimal"),
    Kind("scenarios", "paramip.kinds.scenarios", lambda problem: not problem.mixed, option="decide", needs="sample"),
    Kind("sample", "paramip.kinds.sample", lambda problem: not problem.mixed, option="sample"),
    Kind("curved", "paramip.kinds.curved", lambda problem: isinstance(problem, CurvedProblem)),
    Kind("pareto", "paramip.kinds.pareto", lambda problem: True, option="pareto"),
    Kind("regret", "paramip.kinds.regret", _has_only_prices, option="decide"),
    Kind("scenarios", "paramip.kinds.scenarios", lambda problem: isinstance(problem, CappedProblem), option="decide"),
    Kind("caps", "paramip.kinds.caps", lambda problem: isinstance(problem, CappedProblem) and not problem.is_mip),
    Kind(
        "integer_cap",
        "paramip.kinds.integer_cap",
        lambda problem: isinstance(problem, CappedProblem) and problem.is_mip,
    ),
    Kind("prices", "paramip.kinds.prices", _has_only_prices, has_break_even=True),
]


def kind_for(problem: ParametricProblem, options: Options) -> Kind:
    asked = (
        kind for kind in KINDS if all(_is_set(getattr(options, name)) for name in (kind.option, kind.needs) if name)
    )
    if (kind := next((kind for kind in asked if kind.fits(problem)), None)) is None:
        assert problem.mixed is not None
        raise InputError(problem.mixed.refusal)
    return kind


def _is_set(option: Any) -> bool:
    """A slack of 0 is one too."""
    return option is not None and option is not False


def kind_of(result: ResultData) -> Kind:
    return next(kind for kind in KINDS if kind.name == result.kind)


def kind_in(document: Document) -> Kind:
    """The kind of a result file or a baseline."""
    entries = document.entries
    older = {1: "regret" if "decision" in entries else "prices", 2: "caps"}  # than the key `kind`
    reductions = [name for key, name in (("curve", "curved"), ("hindsight", "scenarios")) if key in entries]
    name = next(iter(reductions), older.get(entries["format_version"], entries.get("kind")))
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise Place(document.file).error(f"this paramip does not know the kind {quoted(entries.get('kind'))}", "upgrade it")


def view_of(result: ResultData) -> View:
    return kind_of(result).function("view")(result)


def picture_of(result: ResultData, request: PictureRequest) -> Picture:
    if not result.solutions:
        raise InputError(
            NO_SOLUTION if result.status == "stopped" else "no point has a plan, so there is nothing to draw"
        )
    with own_words(request.words):
        picture: Picture = kind_of(result).function("picture")(result, view_of(result), request)
    return replace(picture, title=request.title, words=request.words)


def read_result(path: Path) -> ResultData:
    document = read_json(path, FORMAT, "give a file that `paramip solve` wrote")
    result = kind_in(document).function("result", "read")(document.validated())
    label_when_needed(result)
    return result
