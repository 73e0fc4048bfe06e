"""The errors that users see, each with its exit code."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any


class ParamipError(Exception):
    """The base class of every error that paramip raises on purpose.

    Attributes
    ----------
    exit_code : int
        The code with which the command line exits after this error.

    Examples
    --------
    >>> import paramip
    >>> try:
    ...     paramip.load("missing.yaml")
    ... except paramip.ParamipError as error:
    ...     print(error.exit_code)
    2
    """

    exit_code = 1


class CheckFailed(ParamipError):
    """`paramip.verify` has found that a result claims something false. The exit code is 1.

    Examples
    --------
    A result for one range of prices proves nothing about a wider one.

    >>> import paramip
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price = pyo.Param(initialize=1, mutable=True)
    >>> model.amount = pyo.Var(bounds=(1, 5))
    >>> model.cost = pyo.Objective(expr=model.price * model.amount)
    >>> result = paramip.solve(paramip.Problem.from_pyomo(model, bounds={"price": (1, 2)}))
    >>> paramip.verify(paramip.Problem.from_pyomo(model, bounds={"price": (1, 9)}), result)
    Traceback (most recent call last):
    paramip.errors.CheckFailed: the result's parameter set is not the model's
    """


class InputError(ParamipError):
    """A file, a model or an argument cannot be used as it is. The exit code is 2.

    The message names the place and the cause, and usually a fix.

    Examples
    --------
    >>> import paramip
    >>> paramip.load("missing.yaml")
    Traceback (most recent call last):
    paramip.errors.InputError: missing.yaml: cannot read the file: no such file or directory
      fix: check the path and its permissions
    """

    exit_code = 2


class InfeasibleError(ParamipError):
    """The model has no feasible solution. The exit code is 3.

    `paramip.solve` raises it if that is so in the whole range, and `Result.best_at` if it is so at the given caps.

    Examples
    --------
    >>> import paramip
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price = pyo.Param(initialize=1, mutable=True)
    >>> model.amount = pyo.Var(bounds=(0, 5))
    >>> model.cost = pyo.Objective(expr=model.price * model.amount)
    >>> model.demand = pyo.Constraint(expr=model.amount >= 8)
    >>> paramip.solve(paramip.Problem.from_pyomo(model, bounds={"price": (1, 2)}))
    Traceback (most recent call last):
    paramip.errors.InfeasibleError: the model is infeasible...
    """

    exit_code = 3

    def __init__(
        self, message: str = "the model is infeasible: no solution meets all constraints, whatever the parameters"
    ) -> None:
        super().__init__(message)


class _ErrorAtParameter(ParamipError):
    def __init__(self, message: str, parameter: Sequence[float] = ()) -> None:
        super().__init__(message)
        self.parameter = list(parameter)


class UnboundedError(_ErrorAtParameter):
    """The model is unbounded at some values of the parameters. The exit code is 4.

    Add the missing bound, narrow the range, or pass ``allow_unbounded=True`` to solve the rest of the range.

    Attributes
    ----------
    parameter : list of float
        Parameter values at which it is unbounded.

    Examples
    --------
    >>> import paramip
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price = pyo.Param(initialize=1, mutable=True)
    >>> model.amount = pyo.Var(bounds=(0, None))
    >>> model.cost = pyo.Objective(expr=model.price * model.amount)
    >>> try:
    ...     paramip.solve(paramip.Problem.from_pyomo(model, bounds={"price": (-1, 2)}))
    ... except paramip.UnboundedError as error:
    ...     print(error.parameter[0] < 0)
    True
    """

    exit_code = 4


class NegativeOptimumError(_ErrorAtParameter):
    """The optimum is negative somewhere, so that a guarantee in percent means nothing. The exit code is 5.

    Use ``abs_eps`` in place of ``eps``, or solve exactly.

    Attributes
    ----------
    parameter : list of float
        Parameter values at which the optimum is negative.

    Examples
    --------
    >>> import paramip
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price = pyo.Param(initialize=1, mutable=True)
    >>> model.amount = pyo.Var(bounds=(1, 5))
    >>> model.cost = pyo.Objective(expr=model.price * model.amount - 3)
    >>> try:
    ...     paramip.solve(paramip.Problem.from_pyomo(model, bounds={"price": (1, 9)}), eps=0.05)
    ... except paramip.NegativeOptimumError as error:
    ...     print(error.parameter[0] < 3)
    True
    """

    exit_code = 5


class SolverError(ParamipError):
    """The solver, or your own oracle, has failed. The exit code is 7.

    Attributes
    ----------
    result : Result or None
        What was proven before the failure, with the status ``"stopped"``. It is None if the solve had not begun.

    Examples
    --------
    >>> import paramip
    >>> def broken(weights):
    ...     raise RuntimeError("no licence")
    >>> try:
    ...     paramip.solve(paramip.Problem.from_oracle(broken, sense="min", alpha=1, bounds={"price": (1, 2)}))
    ... except paramip.SolverError as error:
    ...     print(error.result.status)
    stopped
    """

    exit_code = 7
    result: Any = None


class ParamipWarning(UserWarning):
    """paramip has gone on, but perhaps not in the way that you meant.

    Examples
    --------
    A fixed variable keeps its value when a plan is loaded. This turns the warning about that into an error.

    >>> import paramip
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.price = pyo.Param(initialize=1, mutable=True)
    >>> model.amount = pyo.Var(bounds=(1, 5))
    >>> model.cost = pyo.Objective(expr=model.price * model.amount)
    >>> result = paramip.solve(paramip.Problem.from_pyomo(model, bounds={"price": (1, 2)}))
    >>> model.amount.fix(4)
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=paramip.ParamipWarning):
    ...     result.best_at(1).load_into(model)
    Traceback (most recent call last):
    paramip.errors.ParamipWarning: load_into: 'amount' is fixed at another value, which it keeps
      fix: unfix it first
    """


@dataclass(frozen=True)
class Place:
    """Where in the input something stands. It makes errors and warnings that name the place, the cause and a fix."""

    file: str = ""
    line: int | None = None
    key: str = ""

    def at(self, line: int) -> Place:
        return replace(self, line=line)

    def error(self, cause: str, fix: str = "") -> InputError:
        return InputError(self._message(cause, fix))

    def warn(self, cause: str, fix: str = "") -> None:
        warnings.warn(self._message(cause, fix), ParamipWarning, stacklevel=2)

    def _message(self, cause: str, fix: str) -> str:
        location = f"{self.file}:{self.line}" if self.file and self.line else self.file
        text = ": ".join(part for part in (location, self.key, cause) if part)
        return f"{text}\n  fix: {fix}" if fix else text


def with_way_out(refusal: object, way: str) -> str:
    """The refusal's text, with one more way forward at the end of its fix."""
    cause, _, rest = str(refusal).partition("\n  fix: ")
    fix, note, notes = rest.partition("\n  note: ")
    return f"{cause}\n  fix: {fix}{'; or ' if fix else ''}{way}{note}{notes}"


def quoted(text: object) -> str:
    """The user's text for a message: quoted, short, and with control characters made visible."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """The user's text with control characters spelt out, so that it cannot steer a terminal or break XML."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A fix for a misspelt word: the nearest choice, or else the first few."""
    known = [choice for choice, _ in zip(choices, range(5000))]
    folded = {choice.lower(): choice for choice in known}
    close = difflib.get_close_matches(word[:100].lower(), folded, n=1)
    if close:
        return f"did you mean {quoted(folded[close[0]])}?"
    if not known:
        return "there is none to choose from"
    return "use one of " + ", ".join(known[:20]) + (", ..." if len(known) > 20 else "")
