"""The public face of a result."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paramip.base.text_formats import json_lines
from paramip.errors import InputError, Place
from paramip.kinds.registry import picture_of, read_result, view_of
from paramip.report import fragments
from paramip.report.picture import Picture
from paramip.report.request import picture_request, require_matplotlib
from paramip.report.text.view import View
from paramip.results import defined_variables
from paramip.results.data import ResultData
from paramip.results.points import parameter_vector
from paramip.results.solution import Choice, Solution
from paramip.results.writing import write_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from paramip.kinds.regret.result import Decision


class Result:
    """The plans that a solve has found, and the guarantee that is proven for them.

    Do not call this class. Get a result from `paramip.solve` or `Result.load`. In a notebook, it shows itself as its
    guarantee, a table of its plans and a picture.

    Examples
    --------
    Gas and wind meet a demand. Wind costs 50, so it is used once gas costs more. The examples of the methods and
    properties go on from this one.

    >>> import paramip
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.gas_price = pyo.Param(initialize=30, mutable=True)
    >>> model.demand = pyo.Param(initialize=100, mutable=True)
    >>> model.gas = pyo.Var(bounds=(0, 100))
    >>> model.wind = pyo.Var(bounds=(0, 60))
    >>> model.balance = pyo.Constraint(expr=model.gas + model.wind == model.demand)
    >>> model.cost = pyo.Objective(expr=model.gas_price * model.gas + 50 * model.wind)
    >>> problem = paramip.Problem.from_pyomo(model, bounds={"gas_price": (10, 80)})
    >>> result = paramip.solve(problem)
    >>> [plan.x for plan in result.solutions]
    [{'gas': 100}, {'gas': 40, 'wind': 60}]
    """

    def __init__(self, data: ResultData) -> None:
        self._data = data
        for solution in data.solutions if defined_variables.KEY in data.details else ():
            solution.equations = data.details[defined_variables.KEY]["equations"]

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Result:
        """Read a result from its file. This needs neither the model nor a solver.

        Parameters
        ----------
        path : str or os.PathLike
            A file that `save` or the command ``paramip solve`` has written, in this release or an earlier one.

        Returns
        -------
        Result
            The stored result.

        Raises
        ------
        InputError
            If the file cannot be read, is damaged, or is not a result.

        Examples
        --------
        >>> result.save("power.result.json")
        >>> paramip.Result.load("power.result.json").status
        'optimal'
        """
        return cls(read_result(Path(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result to a JSON file, which every command of paramip can read.

        An existing file is replaced in one step, so that a crash or a full disk leaves it whole.

        Parameters
        ----------
        path : str or os.PathLike
            Where to write. The file is compressed if its name ends in ``.gz``.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> result.save("power.result.json.gz")
        >>> paramip.Result.load("power.result.json.gz").to_dict() == result.to_dict()
        True
        """
        write_result(Path(path), self._data)

    def to_dict(self) -> dict[str, Any]:
        """Return everything that the result's file would hold.

        Returns
        -------
        dict
            A copy, made of plain dicts, lists, strings and numbers.

        Examples
        --------
        >>> result.to_dict()["sense"]
        'min'
        """
        return json.loads("".join(json_lines(self._data.document())))

    @property
    def status(self) -> str:
        """How the solve ended.

        It is ``"optimal"`` if the result is exact, and ``"approximate"`` if it is within the guarantee that was asked
        for. It is ``"stopped"`` if the solve ended before that, for example at a limit. With ``sample``, a finished
        result is ``"sampled"``, and has no guarantee.

        Examples
        --------
        >>> result.status
        'optimal'
        >>> paramip.solve(problem, max_solutions=1).status
        'stopped'
        """
        return self._data.status

    @property
    def certified_factor(self) -> float | None:
        """The factor within which the best plan is proven to be optimal, at every value of the parameters.

        It is 1 for an exact result. A loss of at most 5% is 1.05 when minimising, and 0.95 when maximising. It is None
        if no factor is proven, as can happen where the optimum is 0 or negative.

        Examples
        --------
        >>> result.certified_factor
        1
        """
        return self._data.guarantee.get("certified_factor")

    @property
    def parameter_names(self) -> list[str]:
        """The names of the parameters, in the order in which `best_at` takes their values.

        Examples
        --------
        >>> result.parameter_names
        ['gas_price']
        """
        return list(self._data.parameters.names)

    @property
    def objective(self) -> list[str]:
        """The names of the terms of the objective, in the order in which each plan's ``f`` lists them.

        Examples
        --------
        The first term is what the price multiplies, and the last is the rest of the cost.

        >>> dict(zip(result.objective, result.solutions[1].f))
        {'gas': 40.0, 'other_cost': 3000.0}
        """
        return list(self._data.objective)

    @property
    def solutions(self) -> list[Solution]:
        """The plans, each of which is a whole solution of the model.

        Examples
        --------
        >>> [(plan.id, plan.x) for plan in result.solutions]
        [(0, {'gas': 100}), (1, {'gas': 40, 'wind': 60})]
        """
        return list(self._data.solutions)

    @property
    def decision(self) -> Decision | None:
        """The decision with the least worst-case loss, or None if the solve had no ``decide`` option.

        Examples
        --------
        >>> result.decision is None
        True
        >>> round(paramip.solve(problem, decide="wind").decision.x["wind"], 1)
        6.5
        """
        return getattr(self._data, "decision", None)

    def best_at(self, parameter: Sequence[float] | Mapping[str, float] | float) -> Choice:
        """Return the best plan at the given values of the parameters. This is a look-up, and solves no model.

        If a parameter is a cap or a demand, the answer is a blend of stored plans that is feasible at these values.

        Parameters
        ----------
        parameter : dict, list or float
            A value for every parameter: by name in a dict or a pandas Series, or as a list in the order of
            `parameter_names`. One number will do if there is one parameter.

        Returns
        -------
        Choice
            The plan, its objective value there, and a proven bound on the optimum.

        Raises
        ------
        InputError
            If a value is missing or lies outside the range that was solved.
        InfeasibleError
            If the model has no feasible solution at these values.

        Examples
        --------
        >>> choice = result.best_at({"gas_price": 70})
        >>> choice.value, choice.x
        (5800, {'gas': 40, 'wind': 60})
        """
        point = parameter_vector(parameter, self._data, Place())
        return defined_variables.completed(self._view.choice(point), self._data, point)

    def to_frame(self) -> DataFrame:
        """Return the table of plans as a pandas DataFrame.

        Returns
        -------
        pandas.DataFrame
            A row for each plan, indexed by its id. The columns are its label, its quantities, its terms of the
            objective, and where it is best. With one price, that is ``NAME_from`` and ``NAME_to``.

        Raises
        ------
        InputError
            If pandas is not installed.

        Examples
        --------
        >>> result.to_frame()[["gas_price_from", "gas_price_to"]].values.tolist()
        [[10.0, 50.0], [50.0, 80.0]]
        """
        try:
            import pandas
        except ImportError:
            raise InputError("to_frame needs pandas\n  fix: pip install pandas") from None
        frame = pandas.DataFrame(self._view.columns()).set_index("solution")
        return frame.astype(dict.fromkeys(frame.select_dtypes(exclude=bool).columns[1:], float))

    def plot(
        self,
        ax: Axes | None = None,
        *,
        color: str | None = None,
        fix: Mapping[str, float] | None = None,
        range: Mapping[str, tuple[float, float]] | None = None,
        stack: str | Sequence[str] | None = None,
        title: str | None = None,
        label: Mapping[str, str] | None = None,
    ) -> Axes:
        """Draw the result with matplotlib, as the command ``paramip plot`` does.

        One parameter gives the curve of the optimal value, and two give a map. With more, a slice is drawn, which
        `fix` can choose. A Pareto front is drawn as its points.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.
        color : str, optional
            The quantity or variable whose value colours the plans.
        fix : dict, optional
            Values at which to hold some of the parameters, such as ``{"carbon": 90}``.
        range : dict, optional
            The part of a parameter's range to show, such as ``{"gas_price": (20, 60)}``.
        stack : str or list of str, optional
            An indexed variable, a pattern or some quantities. Their values are drawn on top of each other, against
            the one parameter that is not fixed.
        title : str, optional
            The title, in place of the model's name.
        label : dict, optional
            Words for a parameter, a variable or ``"value"``, such as ``{"gas_price": "Gas price (EUR/MWh)"}``.

        Returns
        -------
        matplotlib.axes.Axes
            The Axes that were drawn on.

        Raises
        ------
        InputError
            If matplotlib is not installed, a name is unknown, or a value lies outside the range.

        Examples
        --------
        >>> ax = result.plot(stack=["gas", "wind"], range={"gas_price": (20, 60)})
        >>> ax.figure.savefig("power.png")
        """
        names = [] if stack is None else list(map(str, stack if isinstance(stack, list | tuple) else [stack]))
        words = {str(name): str(text) for name, text in (label or {}).items()}
        picture = self._picture(
            fix or {}, range or {}, None if color is None else str(color), stack=names, title=title, labels=words
        )
        return fragments.plot(picture, ax)

    def _repr_html_(self) -> str:
        return fragments.as_html(self._data, self._view, lambda: self._picture({}, {}, None))

    def _picture(self, fix: Mapping[str, Any], ranges: Mapping[str, Any], color: str | None, **further: Any) -> Picture:
        require_matplotlib()
        request = picture_request(self._data, fix, ranges, color, fix_the_rest=True, prefix="", **further)
        return picture_of(self._data, request)

    @cached_property
    def _view(self) -> View:
        return view_of(self._data)

    def __repr__(self) -> str:
        return f"<Result: {self.status}, {len(self.solutions)} solutions, certified factor {self.certified_factor}>"
