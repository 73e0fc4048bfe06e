"""Linear expressions and constraints in text. They are parsed, never evaluated."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from paramip.base import limits
from paramip.base.numerals import UNSIGNED, bounded, exact, plain_signs
from paramip.errors import InputError, Place, quoted

_WORD = r"[^\W\d][\w\u0300-\u036f\u0900-\u0dff]*(?:\[[^\[\]]*\])?"  # \w leaves out combining marks
NAME = re.compile(rf"{_WORD}(?:\.{_WORD})*")
_SUM = re.compile(r"(?i:sum)\s*\(((?:[^()]|\((?:[^()]|\([^()]*\))*+\))*+)\)")
_TOKEN = re.compile(
    rf"(?P<number>[0-9]+,[0-9]+|{UNSIGNED})|(?P<name>{_SUM.pattern}|{NAME.pattern})|(?P<sign><=|>=|=<|=>|==|!=|\*\*|\S)"
)
_NAME_END = re.compile(r"[-+*/)\s]|\Z")
_LONGEST_NAME = 560  # characters; the most that CPLEX's LP format allows
_RELATIONS = {"<=": "<=", "=<": "<=", ">=": ">=", "=>": ">=", "==": "==", "=": "=="}


_BY_NUMBERS = "multiply and divide names by numbers only"


class NotLinearText(InputError):
    """It may yet be linear once its parameters have values."""


class Product(NamedTuple):
    """A parameter times a name."""

    parameter: str
    name: str


Term = str | Product


@dataclass
class Affine:
    """Each term times its coefficient, plus a constant."""

    terms: dict[Term, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)


@dataclass(frozen=True)
class Range:
    """lower ≤ terms ≤ upper."""

    terms: dict[Term, Fraction]
    lower: Fraction | None
    upper: Fraction | None


def summed(name: str) -> str | None:
    """What stands inside a name of the form `sum(...)`."""
    match = _SUM.fullmatch(name)
    return match[1].strip() if match else None


def with_values(text: str, values: Mapping[str, float]) -> str:
    """The text with these names replaced by their numbers."""
    return _TOKEN.sub(lambda token: f"({Fraction(values[token[0]])})" if token[0] in values else token[0], text)


def names_in(text: str, is_name: Callable[[str], bool] | None = None) -> set[str]:
    """The names that stand in the text, as `parse_expression` finds them."""
    return {token.text for token in _tokens(plain_signs(text), is_name) if token.kind == "name"}


def parse_expression(
    text: str,
    place: Place,
    parameters: Collection[str] = (),
    fix: str = _BY_NUMBERS,
    is_name: Callable[[str], bool] | None = None,
) -> Affine:
    """One of the `parameters` may multiply any other name. `fix` is the advice for other products.

    With `is_name`, the longest text that it accepts is one name, whatever characters it holds.
    """
    parser = _Parser(text, place, parameters, fix, is_name)
    expression = parser.sum()
    parser.expect_end()
    return expression


def parse_constraint(
    text: str, place: Place, parameters: Collection[str] = (), is_name: Callable[[str], bool] | None = None
) -> list[Range]:
    """`a <= b`, `a == b`, or a chain such as `1 <= a <= 8`."""
    parser = _Parser(text, place, parameters, _BY_NUMBERS, is_name)
    sides, relations = [parser.sum()], []
    while parser.token in _RELATIONS:
        relations.append(_RELATIONS[parser.take()])
        sides.append(parser.sum())
    parser.expect_end()
    if not relations:
        raise place.error(f"{quoted(text)} is not a constraint", "compare two sides with <=, >= or ==")
    if len(relations) > 2 or len(set(relations)) > 1:
        raise place.error(f"{quoted(text)} chains its comparisons unclearly", "write them as separate constraints")
    if relations[0] == ">=":
        sides.reverse()
    if len(sides) == 3 and relations[0] != "==" and not sides[0].terms and not sides[2].terms:
        low, body, high = sides
        return [
            Range(body.terms, parser.small(low.constant - body.constant), parser.small(high.constant - body.constant))
        ]
    ranges = []
    for small, large in pairwise(sides):
        difference = parser.add(Affine(dict(small.terms), small.constant), large, negate=True)
        ranges.append(
            Range(difference.terms, -difference.constant if "==" in relations else None, -difference.constant)
        )
    return ranges


class _Token(NamedTuple):
    text: str
    kind: str | None  # a group of _TOKEN
    position: int


def _tokens(text: str, is_name: Callable[[str], bool] | None) -> Iterator[_Token]:
    position = 0
    while match := _TOKEN.search(text, position):
        start, position, kind = match.start(), match.end(), match.lastgroup
        if is_name:
            ends = _NAME_END.finditer(text, position + 1, start + _LONGEST_NAME) if position < len(text) else ()
            if longer := [end.start() for end in ends if is_name(text[start : end.start()])]:
                position, kind = longer[-1], "name"
        yield _Token(text[start:position], kind, start)


class _Parser:
    """Recursive descent: a sum of products of factors."""

    def __init__(
        self,
        text: str,
        place: Place,
        parameters: Collection[str],
        fix: str,
        is_name: Callable[[str], bool] | None = None,
    ) -> None:
        self._parameters, self._fix = parameters, fix
        self._text, self._place = plain_signs(text), place
        self._tokens = _tokens(self._text, is_name)
        self._depth = 0
        self.token = ""
        self.take()

    def take(self) -> str:
        taken = self.token
        self.token, self._kind, self._position = next(self._tokens, _Token("", None, len(self._text)))
        return taken

    def expect_end(self) -> None:
        if self.token:
            raise self._unexpected()

    def sum(self) -> Affine:
        total = self._product()
        while self.token in ("+", "-"):
            negate = self.take() == "-"
            self.add(total, self._product(), negate)
        return total

    def add(self, total: Affine, other: Affine, negate: bool) -> Affine:
        for name, coefficient in other.terms.items():
            signed = -coefficient if negate else coefficient
            total.terms[name] = self.small(total.terms[name] + signed) if name in total.terms else signed
        if other.constant:
            total.constant = self.small(total.constant + (-other.constant if negate else other.constant))
        return total

    def small(self, number: Fraction) -> Fraction:
        """The number itself, unless it has more digits than the limit."""
        return bounded(number, self._place)

    def _product(self) -> Affine:
        body, scale = self._factor(), Fraction(1)
        while self.token in ("*", "/"):
            divides = self.take() == "/"
            other = self._factor()
            if other.terms and divides:
                raise NotLinearText(self._error("the expression is not linear", self._fix))
            if other.terms and body.terms:
                body = self._multiplied(body, other)
                continue
            if other.terms:
                body, other = other, body
            if divides and not other.constant:
                raise self._error("division by zero", "use a non-zero divisor")
            scale = self.small(scale / other.constant if divides else scale * other.constant)
        return self._scaled(body, scale)

    def _multiplied(self, one: Affine, other: Affine) -> Affine:
        """The product of parameters with other names."""
        if not all(term in self._parameters for term in one.terms):
            one, other = other, one
        are_names = all(isinstance(term, str) and term not in self._parameters for term in other.terms)
        if not are_names or not all(term in self._parameters for term in one.terms):
            raise NotLinearText(self._error("the expression is not linear", self._fix))
        terms: dict[Term, Fraction] = {
            Product(str(parameter), str(name)): self.small(a * b)
            for parameter, a in one.terms.items()
            for name, b in other.terms.items()
        }
        if other.constant:
            terms |= self._scaled(Affine(one.terms), other.constant).terms
        return self.add(Affine(terms), self._scaled(other, one.constant) if one.constant else Affine(), negate=False)

    def _scaled(self, body: Affine, scale: Fraction) -> Affine:
        if scale == 1:
            return body
        terms = {name: self.small(scale * coefficient) for name, coefficient in body.terms.items()}
        return Affine(terms, body.constant and self.small(scale * body.constant))

    def _factor(self) -> Affine:
        sign = 1
        while self.token in ("+", "-"):
            sign = -sign if self.take() == "-" else sign
        base = self._base()
        if self.token in ("**", "^") and not base.terms:
            self.take()
            base = Affine(constant=self._power(base.constant, self._base_with_sign()))
        return self._scaled(base, Fraction(sign))

    def _base_with_sign(self) -> Affine:
        sign = -1 if self.token == "-" and self.take() else 1
        return self._scaled(self._base(), Fraction(sign))

    def _power(self, base: Fraction, exponent: Affine) -> Fraction:
        if exponent.terms:
            raise NotLinearText(self._error("a power is not linear", "multiply names by numbers only"))
        try:
            return self.small(Fraction(math.pow(base, exponent.constant)))
        except (ValueError, OverflowError):
            raise self._error("this power has no value", "change its base or its exponent") from None

    def _base(self) -> Affine:
        if self._kind == "number":
            text = self.take()
            is_short_integer = text.isdigit() and len(text) < 19  # the usual case, for which `exact` is slow
            return Affine(constant=Fraction(int(text)) if is_short_integer else exact(text, self._place))
        if self._kind == "name":
            return Affine({self.take(): Fraction(1)})
        if self.token != "(":
            raise self._unexpected()
        self._depth += 1
        if self._depth > limits.NESTING:
            raise self._error(f"the nesting of parentheses is past the limit of {limits.NESTING}", "multiply them out")
        self.take()
        inner = self.sum()
        if self.token != ")":
            raise self._unexpected()
        self.take()
        self._depth -= 1
        return inner

    def _unexpected(self) -> InputError:
        if not self.token:
            return self._error("the expression ends too early", "complete the last term and close every parenthesis")
        if self.token in ("<", ">"):
            return self._error(f"a strict inequality {self.token} cannot be solved", f"write {self.token}=")
        if self.token in ("**", "^"):
            return NotLinearText(self._error("a power is not linear", "multiply names by numbers only"))
        if self._kind in ("name", "number") or self.token == "(":
            return self._error(f"an operator is missing before {quoted(self.token)}", "write products as 2*x")
        return self._error(f"unexpected {quoted(self.token)}", "use names, numbers, + - * / and parentheses")

    def _error(self, cause: str, fix: str) -> InputError:
        start = max(0, self._position - 30)
        return self._place.error(f"{cause} in {quoted(('...' if start else '') + self._text[start : start + 55])}", fix)
