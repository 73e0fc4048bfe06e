"""The public face of a result."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from paramip.errors import InputError, Place
from paramip.results.contents import Contents, json_lines
from paramip.results.lookup import parameter_vector
from paramip.results.parts import Choice, Solution
from paramip.results.reading import read_contents
from paramip.results.view import View, view_of
from paramip.results.writing import write_contents


class Result:
    """A solution set with its certificate. Get one from `paramip.solve` or `Result.load`."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Result:
        return cls(read_contents(Path(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Atomically, and compressed if the name ends in `.gz`."""
        write_contents(Path(path), self._contents)

    def to_dict(self) -> dict[str, Any]:
        """The contents of the result file."""
        return json.loads("".join(json_lines(self._contents.document())))

    @property
    def status(self) -> str:
        """`optimal`, `approximate` or `stopped`."""
        return self._contents.status

    @property
    def certified_factor(self) -> float | None:
        return self._contents.guarantee.get("certified_factor")

    @property
    def parameter_names(self) -> list[str]:
        return list(self._contents.parameters.names)

    @property
    def objective(self) -> list[str]:
        """The names of the entries of each `f`."""
        return list(self._contents.objective)

    @property
    def solutions(self) -> list[Solution]:
        return list(self._contents.solutions)

    def best_at(self, parameter: Sequence[float] | Mapping[str, float] | float) -> Choice:
        """The best stored solution at these values, given in order or by name. InputError outside the range.

        With parameters in constraints it is a blend of solutions, with `prices`; InfeasibleError where there is none.
        """
        return self._view.choice(parameter_vector(parameter, self._contents, Place()))

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each solution: its label, quantities and terms, and where it is best."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_frame needs pandas\n  fix: pip install pandas") from None
        frame = pandas.DataFrame(self._view.columns()).set_index("solution")
        return frame.astype(dict.fromkeys(frame.columns[1:], float))

    def plot(
        self,
        ax: Any = None,
        *,
        color: str | None = None,
        fix: Mapping[str, float] | None = None,
        range: Mapping[str, tuple[float, float]] | None = None,
    ) -> Any:
        """Draw as `paramip plot` does, on these matplotlib Axes or on a new figure, and return the Axes."""
        from paramip.report.notebook import plot  # the one import against the layers' order

        return plot(self._contents, ax, color, fix or {}, range or {})

    def _repr_html_(self) -> str:
        from paramip.report.notebook import view

        return view(self._contents)

    @cached_property
    def _view(self) -> View:
        return view_of(self._contents)

    def __repr__(self) -> str:
        return f"<Result: {self.status}, {len(self.solutions)} solutions, certified factor {self.certified_factor}>"
