"""A stored solution, and the answer to a query."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from paramip.base.numerals import tidy
from paramip.errors import InputError
from paramip.problem.linear_model import LinearModel, Sparse


class Columns(NamedTuple):
    """A solution's variables as arrays. They get their names on demand, since a dict takes ten times the memory."""

    model: LinearModel
    x: Sparse


class Solution:
    """One stored plan, which is a whole solution of the model. `Result.solutions` lists them.

    If a parameter is a cap or a demand, a plan also has ``at``, the parameter values at which it is feasible, and
    ``value``, its objective value there. That value is None if it also depends on prices.

    Attributes
    ----------
    id : int
        The plan's number, as in tables and pictures.
    f : list of float
        The plan's terms of the objective, which `Result.objective` names. With prices, these are the amount that each
        price multiplies, and then the rest of the objective. On a Pareto front, they start with the objectives.

    Examples
    --------
    The examples of the methods and properties go on from this one.

    This goes on from the example of `Problem`.

    >>> report = {"quantities": {"co2": 0.5 * model.gas}}
    >>> problem = paramip.Problem.from_pyomo(model, bounds={"gas_price": (10, 80)}, report=report)
    >>> plan = paramip.solve(problem).solutions[1]
    >>> plan.id, plan.f
    (1, [40.0, 3000.0])
    """

    __slots__ = ("_label", "_quantities", "equations", "f", "id", "source")

    def __init__(
        self,
        id: int,
        f: list[float],
        x: dict[str, float] | Columns,
        label: str | None = None,
        quantities: dict[str, float] | None = None,  # None in a file that was written without them
    ) -> None:
        self.id, self.f, self.source = id, f, x
        self._label: str | Callable[[], str] | None = label
        self._quantities = quantities
        self.equations: Mapping[str, str] = {}  # for each variable that is not in `x`, the constraint that defines it

    def label_later(self, find_label: Callable[[], str]) -> None:
        """Unless it has a label, ask this function for one when it is needed."""
        if not isinstance(self._label, str):
            self._label = find_label

    @property
    def x(self) -> dict[str, float]:
        """The values of the variables, by name. Those that are 0 are left out.

        Examples
        --------
        >>> plan.x
        {'gas': 40, 'wind': 60}
        """
        return self.source.model.named(self.source.x) if isinstance(self.source, Columns) else dict(self.source)

    @property
    def label(self) -> str:
        """A short description that tells this plan from the others, as in tables and pictures.

        Examples
        --------
        >>> plan.label
        'gas 40, wind 60'
        """
        return self._label() if callable(self._label) else self._label or f"plan {self.id}"

    @property
    def quantities(self) -> dict[str, float]:
        """The plan's value of each quantity that the problem's ``report`` asks for, by name.

        Examples
        --------
        >>> plan.quantities
        {'co2': 20}
        """
        return dict(self._quantities or {})

    def load_into(self, model: Any) -> None:
        """Set all variables of a model to this plan's values, so that your own reporting code can read them.

        Params keep their values. A variable that an equation defines from a price, such as a fuel bill, gets the value
        that it has at the model's present prices.

        Parameters
        ----------
        model : object
            The model that was solved, or one with the same variables: of Pyomo, linopy or PuLP, or a PyPSA network.

        Raises
        ------
        InputError
            If this is no such model, or it lacks one of the plan's variables.

        Warns
        -----
        ParamipWarning
            If a variable is fixed at another value, which it then keeps.

        Examples
        --------
        >>> plan.load_into(model)
        >>> model.wind.value
        60
        """
        from paramip.results.into_model import evaluate_definitions, load_into  # which imports some readers

        load_into(model, self.x)
        evaluate_definitions(model, self.equations)

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as it stands in the result's file.

        Returns
        -------
        dict
            Its ``id``, ``label``, ``quantities``, ``f`` and ``x``, and where in the range it belongs.

        Examples
        --------
        >>> plan.to_dict()["x"]
        {'gas': 40, 'wind': 60}
        """
        entry: dict[str, Any] = {"id": self.id}
        if self._quantities is not None:  # a file without them is saved as it was read
            entry |= {"label": self.label, "quantities": self.quantities}
        return entry | {"f": list(map(tidy, self.f)), "x": self.x}

    def __repr__(self) -> str:
        return f"Solution(id={self.id}, label={self.label!r}, f={self.f})"


@dataclass(frozen=True)
class Choice:
    """The best plan at given values of the parameters, as `Result.best_at` returns it.

    If a parameter is a cap or a demand, the plan is a blend: a weighted average of stored plans that is feasible at
    those values. Otherwise it is one stored plan, and `prices`, `blend` and `price_ranges` are empty.

    Attributes
    ----------
    solution : int
        The id of the stored plan, or of the one with the largest share in the blend.
    value : float
        The plan's objective value at these parameter values.
    bound : float or None
        No solution of the model is better than this here. It is None if no bound is proven.
    f : list of float
        The plan's terms of the objective, which `Result.objective` names.
    x : dict
        The values of the variables, by name. Those that are 0 are left out.
    label : str
        A short description of the plan.
    quantities : dict
        The plan's value of each quantity that the problem's ``report`` asks for.
    prices : dict
        The shadow prices: for each parameter, the change in `value` for one unit more. At a kink it is that of one
        side, and it is None where there is no slope. In a result that is not exact, it is only an estimate.
    blend : dict
        The share of each stored plan in the blend, by its id.
    price_ranges : dict
        In a result that is not exact, two proven limits on each cap's true shadow price, with None for no limit.

    Examples
    --------
    Here the demand varies. Gas costs 30 and is used up at 100, so each further unit costs the 50 of wind. The examples
    of the methods go on from this one.

    This goes on from the example of `Problem`.

    >>> problem = paramip.Problem.from_pyomo(model, bounds={"demand": (50, 150)})
    >>> choice = paramip.solve(problem).best_at({"demand": 125})
    >>> choice.value, choice.x
    (4250, {'gas': 100, 'wind': 25})
    >>> choice.prices, choice.blend
    ({'demand': 50}, {1: 0.5, 2: 0.5})
    """

    solution: int
    value: float
    bound: float | None
    f: list[float]
    x: dict[str, float]
    label: str = field(default="", compare=False)  # these two only describe the rest
    quantities: dict[str, float] = field(default_factory=dict, compare=False)
    prices: dict[str, float | None] = field(default_factory=dict)
    blend: dict[int, float] = field(default_factory=dict)
    price_ranges: dict[str, list[float | None]] = field(default_factory=dict)

    @staticmethod
    def of(best: Solution, value: float, bound: float | None) -> Choice:
        return Choice(best.id, value, bound, list(map(tidy, best.f)), best.x, best.label, best.quantities)

    def load_into(self, model: Any) -> None:
        """Set all variables of a model to this plan's values, so that your own reporting code can read them.

        Params keep their values, so set those yourself before you evaluate the objective or a constraint.

        Parameters
        ----------
        model : object
            The model that was solved, or one with the same variables: of Pyomo, linopy or PuLP, or a PyPSA network.

        Raises
        ------
        InputError
            If this is no such model, or it lacks one of the plan's variables.

        Warns
        -----
        ParamipWarning
            If a variable is fixed at another value, which it then keeps.

        Examples
        --------
        >>> choice.load_into(model)
        >>> model.demand = 125
        >>> pyo.value(model.cost)
        4250
        """
        if not self.f:
            raise InputError("this is an estimate, and has no plan\n  fix: ask at a point that was sampled")
        from paramip.results.into_model import load_into  # which imports some readers

        load_into(model, self.x)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as a dict, like the one that ``paramip query --json`` prints.

        Returns
        -------
        dict
            The attributes by name. ``prices``, ``blend`` and ``price_ranges`` are left out where they are empty.

        Examples
        --------
        >>> choice.to_dict()["prices"]
        {'demand': 50}
        """
        only_with_caps = ("prices", "blend", "price_ranges")
        return {key: entry for key, entry in vars(self).items() if entry or key not in only_with_caps}
