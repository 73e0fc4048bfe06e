"""The Python interface: load or describe a problem, and solve it."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol

from paramip.errors import Place
from paramip.problem.options import option_name
from paramip.problem.parametric import FunctionModel, ParametricProblem
from paramip.readers.model_file.forms import built_problem, function_problem
from paramip.readers.model_file.model_flags import ModelFlags
from paramip.readers.model_file.reading import read_problem
from paramip.readers.model_file.settings import chosen_options
from paramip.readers.syntax.document import Node
from paramip.result import Result
from paramip.solving import Run

if TYPE_CHECKING:
    from paramip.verifying import Verification

_Arguments = ParamSpec("_Arguments")


class Problem:
    """A model, together with the numbers in it that vary and the range in which they vary.

    Those numbers are the parameters. They can be prices in the objective, or caps and demands in the constraints.
    Do not call this class. Get a problem from `paramip.load` or from one of the ``from_`` methods, and pass it to
    `paramip.solve`.

    Examples
    --------
    Gas and wind meet a demand, and the price of gas may lie anywhere from 10 to 80.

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
    >>> paramip.solve(problem).parameter_names
    ['gas_price']
    """

    def __init__(self, problem: ParametricProblem) -> None:
        if not isinstance(problem, ParametricProblem):
            raise Place(key="Problem").error("it is not built directly", "use Problem.from_pyomo(...) or paramip.load")
        self._problem = problem

    @classmethod
    def from_pyomo(
        cls,
        model: Any,
        objective: Any = None,
        *,
        sense: str | Sequence[str] | None = None,
        parameters: str | Mapping[str, Any] | None = None,
        params: Mapping[str, str] | None = None,
        report: Mapping[str, Any] | None = None,
        **parameter_keys: Any,
    ) -> Problem:
        """Make a problem from a Pyomo model in which some mutable Params vary.

        Parameters
        ----------
        model : pyomo.environ.ConcreteModel
            The model, which is left unchanged. Each Param that varies must have ``mutable=True``. If yours do not,
            use `from_builder`.
        objective : list or dict, optional
            Leave this out to use the model's own objective. Otherwise list one term for each parameter to multiply,
            and then the rest of the objective; with weights, list the objectives. A term is a component, its name, an
            expression or a number. A dict also gives the terms names.
        sense : str or list of str, optional
            Either ``"min"`` or ``"max"``. The default is the sense of the model's objective. For a Pareto front, it
            may be a list with one entry for each objective.
        parameters : dict or str, optional
            The parameters and their range, written as under ``parameters:`` in a model file. With ``"weights"``, they
            are the weights of several objectives. It is usually shorter to pass its keys directly, as in ``bounds=``.
        params : dict, optional
            Maps a name in the model to the parameter or formula that replaces it, as in ``{"cost[gas]": "gas_price"}``
            or ``{"demand": "given * growth"}``. A parameter that has the name of a Param needs no entry.
        report : dict, optional
            Says how plans are described: ``label`` lists the variables that name a plan, ``quantities`` maps names to
            expressions that are evaluated for each plan, and ``units`` maps names to units.
        **parameter_keys
            The keys of `parameters`, given directly. ``bounds={"gas_price": (10, 80)}`` gives each parameter a range,
            with None for an open end. ``constraints=["oil >= gas"]`` ties parameters together, and ``names`` sets their
            order. ``integers`` lists those that take only whole numbers. ``weights=True`` makes them the weights of
            several objectives, which ``cone`` can restrict. ``Q`` and ``d`` give the range as ``Q @ values >= d``.

        Returns
        -------
        Problem
            The problem, ready for `paramip.solve`.

        Raises
        ------
        InputError
            If the model lacks a name that was given, or a parameter enters it in a way that paramip cannot solve.

        Examples
        --------
        With the `model` from the example of `Problem`:

        >>> problem = paramip.Problem.from_pyomo(model, bounds={"gas_price": (10, 80)})
        >>> [plan.x for plan in paramip.solve(problem).solutions]
        [{'gas': 100}, {'gas': 40, 'wind': 60}]
        """
        from paramip.readers.python.builders import Finished

        root = _arguments(objective, sense, parameters, parameter_keys, report)
        return cls(built_problem(root, Finished(model), _params(params)))

    @classmethod
    def from_builder(
        cls,
        function: Callable[..., Any],
        objective: Any = None,
        *,
        sense: str | Sequence[str] | None = None,
        parameters: str | Mapping[str, Any] | None = None,
        params: Mapping[str, str] | None = None,
        args: Mapping[str, Any] | None = None,
        report: Mapping[str, Any] | None = None,
        **parameter_keys: Any,
    ) -> Problem:
        """Make a problem from a function that builds a model.

        paramip calls the function several times with different numbers, and sees what changes in the model. So a
        parameter can be a keyword argument of the function, or a Param that it declares, whether mutable or not.

        Parameters
        ----------
        function : callable
            Returns a model of Pyomo or of another supported library, such as linopy, PuLP or gurobipy. It may also
            return the path of an LP or MPS file.
        objective : list or dict, optional
            Leave this out to use the model's own objective. Otherwise list one term for each parameter to multiply,
            and then the rest of the objective; with weights, list the objectives. A term is a component, its name, an
            expression or a number. A dict also gives the terms names.
        sense : str or list of str, optional
            Either ``"min"`` or ``"max"``. The default is the sense of the model's objective. For a Pareto front, it
            may be a list with one entry for each objective.
        parameters : dict or str, optional
            The parameters and their range, written as under ``parameters:`` in a model file. With ``"weights"``, they
            are the weights of several objectives. It is usually shorter to pass its keys directly, as in ``bounds=``.
        params : dict, optional
            Maps a name in the model to the parameter or formula that replaces it, as in ``{"cost[gas]": "gas_price"}``
            or ``{"demand": "given * growth"}``. A parameter that has the name of a Param needs no entry.
        args : dict, optional
            Keyword arguments that the function gets in every call.
        report : dict, optional
            Says how plans are described: ``label`` lists the variables that name a plan, ``quantities`` maps names to
            expressions that are evaluated for each plan, and ``units`` maps names to units.
        **parameter_keys
            The keys of `parameters`, given directly. ``bounds={"gas_price": (10, 80)}`` gives each parameter a range,
            with None for an open end. ``constraints=["oil >= gas"]`` ties parameters together, and ``names`` sets their
            order. ``integers`` lists those that take only whole numbers. ``weights=True`` makes them the weights of
            several objectives, which ``cone`` can restrict. ``Q`` and ``d`` give the range as ``Q @ values >= d``.

        Returns
        -------
        Problem
            The problem, ready for `paramip.solve`.

        Raises
        ------
        InputError
            If the function fails, or a parameter enters the model in a way that paramip cannot solve.

        Examples
        --------
        >>> import paramip
        >>> import pyomo.environ as pyo
        >>> def build(demand, gas_price=30):
        ...     model = pyo.ConcreteModel()
        ...     model.gas = pyo.Var(bounds=(0, 100))
        ...     model.wind = pyo.Var(bounds=(0, 60))
        ...     model.balance = pyo.Constraint(expr=model.gas + model.wind == demand)
        ...     model.cost = pyo.Objective(expr=gas_price * model.gas + 50 * model.wind)
        ...     return model
        >>> problem = paramip.Problem.from_builder(build, args={"demand": 90}, bounds={"gas_price": (10, 80)})
        >>> paramip.solve(problem).best_at(70).x
        {'gas': 30, 'wind': 60}
        """
        from paramip.readers.python.builders import Function

        if not callable(function) or hasattr(function, "component_objects"):
            raise Place(key="function").error(
                "this is not a function", "pass one that returns the model, or use Problem.from_pyomo"
            )
        root = _arguments(objective, sense, parameters, parameter_keys, report)
        return cls(built_problem(root, Function(function, args or {}), _params(params)))

    @classmethod
    def from_oracle(
        cls,
        oracle: Callable[[list[float]], Any],
        objective: Sequence[str] | None = None,
        *,
        sense: str,
        alpha: float,
        parameters: str | Mapping[str, Any] | None = None,
        report: Mapping[str, Any] | None = None,
        **parameter_keys: Any,
    ) -> Problem:
        """Make a problem from your own algorithm, which takes the place of a model and its solver.

        Such a function is called an oracle. It solves the problem for one set of prices at a time.

        Parameters
        ----------
        oracle : callable
            Gets a list with one weight for each term of the objective, and returns ``(x, f)``. Here ``x`` is the best
            solution at those weights, as a dict of its variables that are not 0, and ``f`` lists its terms. The
            weights are the parameter values followed by 1, all multiplied by some positive number. In an open range,
            the last weight can also be 0.
        objective : list of str, optional
            The names of the terms: one for each parameter to multiply, and then the rest of the objective.
        sense : str
            Either ``"min"`` or ``"max"``.
        alpha : float
            The factor within which the oracle's answers are optimal. It is 1 for an exact algorithm, and otherwise
            above 1 when minimising and below 1 when maximising. paramip cannot check it, and its guarantee rests on it.
        parameters : dict or str, optional
            The parameters and their range, written as under ``parameters:`` in a model file. With ``"weights"``, they
            are the weights of several objectives. It is usually shorter to pass its keys directly, as in ``bounds=``.
        report : dict, optional
            Says how plans are described: ``label`` lists the variables that name a plan, ``quantities`` maps names to
            expressions that are evaluated for each plan, and ``units`` maps names to units.
        **parameter_keys
            The keys of `parameters`, given directly. ``bounds={"gas_price": (10, 80)}`` gives each parameter a range,
            with None for an open end. ``constraints=["oil >= gas"]`` ties parameters together, and ``names`` sets their
            order. ``weights=True`` makes them the weights of several objectives, which ``cone`` can restrict. ``Q`` and
            ``d`` give the range as the inequalities ``Q @ values >= d``.

        Returns
        -------
        Problem
            The problem, ready for `paramip.solve`.

        Raises
        ------
        InputError
            If `oracle` is not a function, or `alpha` does not fit `sense`.

        Examples
        --------
        Each way to ship has its litres of fuel and its other costs.

        >>> import paramip
        >>> modes = {"truck": [5, 1], "rail": [2, 7], "barge": [1, 12]}
        >>> def cheapest(weights):
        ...     best = min(modes, key=lambda mode: weights[0] * modes[mode][0] + weights[1] * modes[mode][1])
        ...     return {best: 1}, modes[best]
        >>> problem = paramip.Problem.from_oracle(cheapest, sense="min", alpha=1, bounds={"fuel": (0, 4)})
        >>> [plan.label for plan in paramip.solve(problem).solutions]
        ['truck', 'rail']
        """
        if not callable(oracle):
            raise Place(key="oracle").error("this is not a function", "pass a function of the weights")
        root, declared = _arguments(objective, sense, parameters, parameter_keys, report), Node.of(alpha, "alpha")
        name = getattr(oracle, "__qualname__", type(oracle).__qualname__)
        return cls(function_problem(root, declared, lambda n: FunctionModel(oracle, float(declared.number()), n, name)))

    def __repr__(self) -> str:
        return f"<Problem {self._problem.name}: {self._problem.sense} over {', '.join(self._problem.parameters.names)}>"


def load(
    path: str | os.PathLike[str],
    *,
    vary: str | Sequence[str] | Mapping[str, Sequence[Any]] = (),
    build: str | int | None = None,
    data: str | os.PathLike[str] | None = None,
) -> Problem:
    """Read a problem from a file.

    Parameters
    ----------
    path : str or os.PathLike
        A model file in YAML or JSON, which names a model and says what varies in it. A VLP, MOP, MPS or LP file
        with several objectives needs no model file. If the model is a Python file, its code is run. With `vary`,
        it may be the model itself: a script, a notebook, a PyPSA network, or an LP or MPS file.
    vary : dict, str or list of str, optional
        The numbers that vary, as ``{"gas_price": (10, 80)}`` or ``"gas_price=10:80"``. For whole numbers, write
        ``(5, 12, int)`` or ``"trucks=5:12:int"``.
    build : str or int, optional
        The function, the model or the number of the solve that is meant in a Python file.
    data : str or os.PathLike, optional
        The data file of a Pyomo AbstractModel.

    Returns
    -------
    Problem
        The problem, ready for `paramip.solve`. It keeps the options that the file has under ``solver:``.

    Raises
    ------
    InputError
        If a file cannot be read or has a mistake. The message names the place, the cause and a fix. What only some
        options can solve, such as a parameter that is not linear, is refused by `paramip.solve`.

    Examples
    --------
    >>> import paramip
    >>> from pathlib import Path
    >>> text = '''
    ... sense: min
    ... parameters: {bounds: {gas_price: [10, 80]}}
    ... model:
    ...   variables: {gas: NonNegativeReals, wind: {bounds: [0, 60]}}
    ...   constraints: [gas + wind == 100]
    ... objective: gas_price*gas + 50*wind
    ... '''
    >>> _ = Path("power.yaml").write_text(text)
    >>> paramip.solve(paramip.load("power.yaml")).best_at(70).value
    5800
    """
    flags = ModelFlags.of(
        Path(path), vary, None if build is None else str(build), None if data is None else os.fspath(data)
    )
    return Problem(read_problem(Path(path), flags, may_be_plain=True))


class _Named(Protocol):
    """A Pyomo component, which stands for its name."""

    @property
    def name(self) -> str: ...


class _Unset:
    """The default of each option. None will not do, since it overrides the model file with paramip's own default."""

    def __repr__(self) -> str:
        return "<unset>"


_UNSET: Any = _Unset()


def _checking_keywords(function: Callable[_Arguments, Result]) -> Callable[_Arguments, Result]:
    """Accepts each spelling that a model file may use, and answers an unknown keyword with the nearest option."""

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Result:
        names = (key if key in ("problem", "config") else option_name(key, Place(key=key)) for key in keywords)
        return function(*arguments, **dict(zip(names, keywords.values())))

    return checked


@_checking_keywords
def solve(
    problem: Problem,
    *,
    eps: float = _UNSET,
    abs_eps: float = _UNSET,
    mip_gap: float = _UNSET,
    smallest: bool = _UNSET,
    best_of: int | None = _UNSET,
    decide: str | Sequence[str] | _Named | Sequence[_Named] | None = _UNSET,
    pareto: bool = _UNSET,
    sample: int | None = _UNSET,
    near_optimal: float | None = _UNSET,
    explore: str | Sequence[str] | _Named | Sequence[_Named] | None = _UNSET,
    designs: int | None = _UNSET,
    fix: Mapping[str, float] | Sequence[str] | None = _UNSET,
    break_even: str | Sequence[str] | _Named | Sequence[_Named] | None = _UNSET,
    time_limit: float | None = _UNSET,
    max_solutions: int | None = _UNSET,
    resume: Result | str | os.PathLike[str] | None = _UNSET,
    allow_unbounded: bool = _UNSET,
    keep_redundant: bool = _UNSET,
    jobs: int | None = _UNSET,
    scheduler: str | None = _UNSET,
    solver: str = _UNSET,
    solver_option: Mapping[str, str | float] | Sequence[str] = _UNSET,
    config: str | os.PathLike[str] | None = _UNSET,
    quiet: bool = _UNSET,
    verbose: bool = _UNSET,
) -> Result:
    """Find a set of plans that is optimal, or provably close to it, at every value of the parameters.

    A plan is one whole solution of the model. This function prints nothing and writes no file.

    An option that you do not pass keeps the value that the model file gives it under ``solver:``. The defaults named
    below hold where there is no such value. Passing None restores the default, whatever the file says.

    Parameters
    ----------
    problem : Problem
        What to solve, from `paramip.load` or a ``from_`` method of `Problem`.
    eps : float, optional
        How far from optimal the best plan may be: 0.05 allows 5%. A larger value gives fewer plans, and sooner. It
        needs an optimum that is nowhere negative. The default, 0, is exact.
    abs_eps : float, optional
        The same as an amount, in the objective's units, for an optimum of any sign. Together with `eps`, the two
        allowances add up. The default is 0.
    mip_gap : float, optional
        The relative gap at which each MIP may stop. The guarantee widens to match. The default is 0.
    smallest : bool, optional
        Whether to look for the fewest plans that keep the guarantee. The default is False.
    best_of : int, optional
        Return at most this many plans, with the best guarantee that can be found for them. It overrules `eps`.
    decide : str, Pyomo component or list of them, optional
        The variables that must be chosen before the prices are known, as names, components or patterns such as
        ``"open_*"``. paramip finds the values that lose least in the worst case (minimax regret), and returns them
        as `Result.decision`.
    pareto : bool, optional
        Whether to find the Pareto front of a model with several objectives, including the plans that no weighted sum
        would pick. The default is False.
    sample : int, optional
        Solve at no more than this many points, and estimate the value between them. This takes any parameters, and
        proves nothing between its points. With `eps` or `abs_eps`, it ends once its estimates look that good.
    near_optimal : float, optional
        Explore the plans that are within this share of the optimum, at the model's own numbers. `eps` is then the
        allowed gap, as a share of each quantity's range, and is 0.02 unless given.
    explore : str, Pyomo component or list of them, optional
        The quantities for that: what `decide` takes, a quantity of ``report``, or ``"NAME=EXPRESSION"``.
    designs : int, optional
        With `near_optimal`, also list so many of the best plans that differ in the explored integer variables.
    fix : dict or list of str, optional
        With `near_optimal`, the values at which to hold the parameters.
    break_even : str, Pyomo component or list of them, optional
        Variables or quantities for which to find the exact prices at which they enter or leave the optimal plan.
        It needs one free price.
    time_limit : float, optional
        Stop after this many seconds. The result then has the status ``"stopped"``, and says what is proven so far.
    max_solutions : int, optional
        Stop in the same way rather than store more plans than this.
    resume : Result, str or os.PathLike, optional
        An earlier result of the same model, or its file, to go on from. Its options are not taken over.
    allow_unbounded : bool, optional
        Whether to solve over the part of the range where the optimum is finite, instead of raising `UnboundedError`.
        The default is False, except for VLP files.
    keep_redundant : bool, optional
        Whether to keep the plans that later ones have made needless. The default is False.
    jobs : int, optional
        How many solves may run side by side. The default is the number of usable cores, up to 16. Further jobs are
        threads, or on Linux forked processes, so pass 1 in a program that must not fork.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the solves.
    solver : str, optional
        The name of any solver that Pyomo knows, such as ``"gurobi"`` or ``"cbc"``. The default is ``"highs"``.
        With ``"script"``, the script that was loaded solves for itself, with its own loops, callbacks and solver.
    solver_option : dict or list of str, optional
        Options for that solver, as ``{"presolve": "off"}`` or ``["presolve=off"]``. They are added to those of the
        model file. One that would void the guarantee is refused.
    config : str or os.PathLike, optional
        A YAML file of these options. It overrides the model file, and the other keywords override it.
    quiet : bool, optional
        Has no effect in Python. It is accepted so that the command line's options can be passed on unchanged.
    verbose : bool, optional
        Has no effect in Python either. To see each solve, set the logger ``"paramip"`` to the level ``DEBUG``.

    Returns
    -------
    Result
        The plans, and the guarantee that is proven for them.

    Raises
    ------
    InputError
        If an option is unknown, has a bad value, or does not fit the problem.
    InfeasibleError
        If the model has no feasible solution anywhere in the range.
    UnboundedError
        If the model is unbounded somewhere in the range.
    NegativeOptimumError
        If the guarantee is relative and the optimum is negative somewhere in the range.
    SolverError
        If the solver fails. The error's ``result`` holds what was proven before that.

    Examples
    --------
    This goes on from the example of `Problem`.

    >>> result = paramip.solve(problem)
    >>> result.status, len(result.solutions)
    ('optimal', 2)

    If a loss of 40% is acceptable, then one plan does for the whole range.

    >>> result = paramip.solve(problem, eps=0.4, smallest=True, time_limit=60)
    >>> result.status, [plan.x for plan in result.solutions]
    ('approximate', [{'gas': 100}])
    """
    options = {name: value for name, value in locals().items() if name != "problem" and value is not _UNSET}
    if not isinstance(problem, Problem):
        raise Place(key="solve").error(
            f"expected a Problem, found {type(problem).__name__}", "use paramip.load(path) or Problem.from_pyomo(...)"
        )
    return Result(Run(problem._problem, chosen_options(problem._problem.options, options)).solve())


def verify(problem: Problem, result: Result | str | os.PathLike[str], *, solver: str | None = None) -> Verification:
    """Check a result against its model from scratch, as the command ``paramip verify`` does.

    It checks that each plan is feasible, and proves the guarantee again with new solves.

    Parameters
    ----------
    problem : Problem
        The problem that was solved.
    result : Result, str or os.PathLike
        The result, or the path of its file.
    solver : str, optional
        The solver for the new solves. The default is the one that the result names.

    Returns
    -------
    Verification
        What the check itself has proved.

    Raises
    ------
    CheckFailed
        If the result claims something that is not true of this model.
    InputError
        If the result's file cannot be read.

    Warns
    -----
    ParamipWarning
        If the model has changed since the result was solved.

    Examples
    --------
    This goes on from the example of `Problem`.

    >>> result = paramip.solve(problem)
    >>> paramip.verify(problem, result).factor
    1
    """
    from paramip.verifying import check

    if not isinstance(problem, Problem) or not isinstance(result, Result | str | os.PathLike):
        found = f"{type(problem).__name__} and {type(result).__name__}"
        raise Place(key="verify").error(
            f"expected a Problem and a Result, found {found}", "call verify(problem, result)"
        )
    data = (result if isinstance(result, Result) else Result.load(result))._data
    if data.details.get("fingerprint") != problem._problem.fingerprint():
        Place(key="verify").warn("the result was not solved from this model as it is now")
    return check(problem._problem, data, solver)


def _params(params: Any) -> Node | None:
    return Node.of(params, "params") if params else None


def _arguments(objective: Any, sense: Any, parameters: Any, parameter_keys: dict[str, Any], report: Any) -> Node:
    if parameters is not None and parameter_keys:
        key = next(iter(parameter_keys))
        raise Place(key=key).error("this cannot stand beside `parameters`", "move it into that map")
    described = parameters if parameters is not None else parameter_keys or None
    return Node.of({"objective": objective, "sense": sense, "parameters": described, "report": report})
