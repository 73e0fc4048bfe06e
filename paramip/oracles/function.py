"""The user's own Python function as an oracle, held to the α that it declares."""

from __future__ import annotations

import math
import numbers
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.numerals import short, tidy
from paramip.base.stopping import Monitor
from paramip.base.user_code import describe_exception
from paramip.errors import InputError, ParamipError, SolverError, quoted
from paramip.oracles.protocol import Answer, Found, InvalidBoundError, Query
from paramip.problem.parametric import FunctionModel

_FORM = "return (x, f): a dict of the solution's non-zero variables, and the list of its {} objective values"


class FunctionOracle:
    """Calls the user's function, checks the form of its reply, and checks each reply against all earlier ones."""

    def __init__(self, model: FunctionModel, sign: int, length: int) -> None:
        self._model, self._sign, self._length = model, sign, length
        self._claims, self._images = _Vectors(length + 1), _Vectors(length + 1)
        self._lock = threading.Lock()

    def ask(self, query: Query) -> Answer:
        try:
            reply = self._model.function(list(query.weights[: self._model.terms]))
        except ParamipError:
            raise
        except BaseException as error:
            raise SolverError(f"the oracle raised {describe_exception(error)}") from error
        found = self._checked(reply)
        value = found.value(query.weights)
        if self._sign * value < 0 and self._model.alpha != 1:
            # α says nothing of a negative value. When maximising, it shows that the optimum is negative too.
            return Answer(-math.inf if self._sign > 0 else value / self._model.alpha, found)
        with self._lock:
            self._check_alpha(query.weights, value / self._model.alpha, found)
        return Answer(value / self._model.alpha, found)

    def clone(self, monitor: Monitor) -> FunctionOracle:
        return self

    def _checked(self, reply: Any) -> Found:
        try:
            x, f = reply
            x = x if isinstance(x, Mapping) else dict.fromkeys(x, 1)
            if isinstance(f, Mapping | str) or not all(isinstance(v, numbers.Real | np.bool_) for v in x.values()):
                raise TypeError
            image = [self._sign * float(value) for value in f]
            named = {str(name): tidy(float(value)) for name, value in x.items() if value}
            usable = len(image) == self._model.terms and all(abs(v) < 1e100 for v in (*image, *named.values()))
        except (TypeError, ValueError, OverflowError):
            usable = False
        if not usable:
            raise InputError(f"the oracle returned {quoted(reply)}\n  fix: {_FORM.format(self._model.terms)}")
        image += [0.0] * (self._length - len(image))
        return Found(image, list(map(abs, image)), named)

    def _check_alpha(self, weights: tuple[float, ...], bound: float, found: Found) -> None:
        """Raises if an earlier solution beats this bound, or this solution beats an earlier bound."""
        claim, image = (*weights, -bound), (*found.f, 1.0)  # their product is below 0 where the bound is beaten
        if clash := self._images.refuting(claim):
            raise self._broken(claim, clash)
        if self._images.add(image) and (clash := self._claims.refuting(image)):
            raise self._broken(clash, image)
        self._claims.add(claim)

    def _broken(self, claim: Sequence[float], image: Sequence[float]) -> InvalidBoundError:
        weights, alpha = claim[: self._model.terms], self._model.alpha
        returned, better = -alpha * claim[-1], sum(weight * term for weight, term in zip(weights, image))
        return InvalidBoundError(
            f"the oracle broke its declared alpha = {short(alpha)}: at the weights ({', '.join(map(short, weights))}) "
            f"it returned the value {short(self._sign * returned, 12)}, "
            f"but another of its solutions has {short(self._sign * better, 12)} there"
            "\n  fix: correct the oracle, or declare the alpha that it really keeps"
        )


class _Vectors:
    """A growing set of vectors, held as columns so that one product checks them all."""

    def __init__(self, length: int) -> None:
        self._known: set[tuple[float, ...]] = set()
        self._columns = np.empty((length, 64))

    def add(self, vector: tuple[float, ...]) -> bool:
        if vector in self._known:
            return False
        if len(self._known) == self._columns.shape[1]:
            self._columns = np.hstack((self._columns, self._columns))
        self._columns[:, len(self._known)] = vector
        self._known.add(vector)
        return True

    def refuting(self, other: tuple[float, ...]) -> list[float] | None:
        """A stored vector whose product with `other` is below 0 by more than rounding."""
        products = other @ self._columns[:, : len(self._known)]
        for at in (products < 0).nonzero()[0]:
            if products[at] < -tolerances.DECLARED_ALPHA * (np.abs(other) @ np.abs(self._columns[:, at])):
                return self._columns[:, at].tolist()
        return None
