"""This module reads the LP format of CPLEX, Gurobi and Xpress, with their several objectives."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from pathlib import Path

import numpy as np

from paramip.base.numerals import quick_real
from paramip.errors import InputError, Place, quoted, suggestion
from paramip.problem.linear_model import Floats, Indices
from paramip.readers.builder import LinearForm, ModelBuilder
from paramip.readers.matrix import lp_text
from paramip.readers.matrix.lp_text import (
    END,
    FREE,
    INFINITE,
    LABEL,
    NAME,
    NAMES,
    NUMBERS,
    RELATIONS,
    SIGN,
    LpText,
    Section,
)
from paramip.readers.matrix_source import INFINITY, MOST_WARNINGS, MatrixSource, with_infinities

_ATTRIBUTES = ("priority", "weight", "abstol", "reltol")
_UNKNOWN = -1  # stands for the column of a word that has not been looked up
SHORTEST = 100  # tokens; below this, NumPy's cost for each call outweighs its speed
# Patterns over the tokens' kinds, in the letters of lp_text: s is a sign, n a number, v a variable, and so on.
_TERMS = re.compile(rb"(?:s[nN]?v(?!:))+")
_ROWS = re.compile(rb"(?:L?+s?+[nN]?+v(?:s[nN]?+v)*[lge]s?+N)+")  # with ?+, no ways back are stored
_BOUNDS = re.compile(rb"(?:s?[nNi]lvls?[nNi]|v[lge]s?[nNi]|s?[nNi][lge]v(?=[vsnNi])|vf)+")
_NAMES = re.compile(rb"v+(?![lget])")
_IS_RELATION = np.array([chr(letter) in RELATIONS for letter in range(128)])


def read_lp(path: Path) -> MatrixSource:
    text = LpText(path)
    found, is_closed = lp_text.sections(text)
    if not is_closed:
        raise text.place.at(text.last_line).error(
            "the file ends without `End`, so it may be truncated", "copy it again, or add `End` if it is whole"
        )
    reader = _Reader(_Tokens(text, found))
    for section in found:
        reader.read_section(section)
    source = reader.finish()
    for form in list(source.objectives.values())[:1]:
        form.constant += text.remarked_constant
    return source


class _Reader:
    """The reader takes one statement at a time, and leaves long runs of plain ones to `_Runs`."""

    def __init__(self, tokens: _Tokens) -> None:
        self.tokens, self.writer = tokens, tokens.source.writer
        self.builder = ModelBuilder(tokens.source.place)
        self.source = MatrixSource(self.builder, writer=self.writer)
        self.integer: list[int] = []
        self.binary: list[int] = []
        self.semi_continuous: dict[str, Place] = {}
        self.row_names: set[str] = set()
        self.runs = _Runs(tokens, self.builder, self.row_names)
        self.is_ranked = False  # an objective has had a priority or a weight, which is how Xpress marks several
        self.warnings = 0

    def read_section(self, section: Section) -> None:
        tokens, heading = self.tokens, section.heading
        tokens.at, tokens.end = section.start, section.end
        if heading["objective"]:
            self.source.sense = "min" if heading["sense"].lower() == "min" else "max"
        while tokens.kind() != END:
            if heading["objective"]:
                self._objective(several=bool(heading["multi"]) or self.is_ranked)
            elif heading["rows"]:
                if not self.runs.rows():
                    self._constraint()
            elif heading["bounds"]:
                if not self.runs.bounds():
                    self._bound()
            elif heading["semi"]:
                self._semi_continuous(heading)
            else:
                self._integers(heading)

    def finish(self) -> MatrixSource:
        builder = self.builder
        for column in (*self.integer, *self.binary):
            builder.integer[column] = True
        for column in self.binary:
            builder.lower[column], builder.upper[column] = max(builder.lower[column], 0), min(builder.upper[column], 1)
        for name, place in self.semi_continuous.items():
            builder.make_semi_continuous(name, place)
        return self.source

    def _objective(self, several: bool) -> None:
        tokens, objectives = self.tokens, self.source.objectives
        if objectives and not (several and tokens.at_label()):
            raise tokens.unexpected("+, - or `Subject To`" if several else "+ or - (or `Minimize multi-objectives`)")
        name = tokens.label() or f"obj{len(objectives) + 1}"
        if name in objectives:
            raise tokens.here().error(f"the objective name {quoted(name)} is repeated", "rename one")
        while tokens.text().lower() in _ATTRIBUTES and tokens.text(1) == "=":
            attribute, here, self.is_ranked = tokens.text().lower(), tokens.here(), True
            tokens.at += 2
            if tokens.side() < 0 and attribute == "weight":
                here.warn(f"the negative weight of {quoted(name)} is ignored", "negate the objective")
        objectives[name] = self._sum()

    def _constraint(self) -> None:
        tokens, line = self.tokens, self.tokens.line()
        name = tokens.label()
        if name in self.row_names:
            self._warn(line, f"the constraint name {quoted(name)} is repeated; both constraints count", "rename one")
        if name:
            self.row_names.add(name)
        sides = [-math.inf, math.inf]
        is_ranged = self._leading_side(sides)
        form = self._sum(allows_constant=self.writer != "Gurobi")
        if not is_ranged or tokens.kind() in RELATIONS:
            _narrow(sides, tokens.relation(), tokens.side())
        # Otherwise `x >= 2 y` would be read as `x >= 2`, and `y` as the start of the next row.
        if tokens.kind() != END and tokens.line() == tokens.line(-1) and not tokens.at_label():
            raise tokens.unexpected("a new line, since a constraint ends with a number")
        if form.constant:
            self.source.left_constants[len(self.builder.row_names)] = form.constant
        lower, upper = (side - form.constant for side in sides)
        self.builder.add_row(name or f"R{len(self.builder.row_names) + 1}", lower, upper, form.coefficients, line)

    def _bound(self) -> None:
        tokens, sides = self.tokens, [math.nan, math.nan]
        has_leading = self._leading_side(sides)
        line, column = tokens.line(), self._known_variable()
        if tokens.kind() == FREE and not has_leading:
            if self.builder.upper[column] < math.inf:  # CBC writes this for "no lower bound"; solvers differ on it
                self._warn(tokens.line(), "`free` leaves the upper bound given earlier", "write -inf <= x <= BOUND")
            tokens.at += 1
            sides[0] = -math.inf
        elif not has_leading or tokens.kind() in RELATIONS:
            _narrow(sides, tokens.relation(), tokens.side())
        for known, side in zip((self.builder.lower, self.builder.upper), sides):
            if not math.isnan(side):
                known[column] = side
        self.builder.column_lines[column] = line

    def _integers(self, heading: re.Match[str]) -> None:
        columns: list[int] = []
        if not self.runs.names(columns):
            columns.append(self._known_variable())
        (self.binary if heading["binary"] else self.integer).extend(columns)
        if heading["integer"] and self.writer == "Xpress":  # there, these are binary unless they have a bound
            self.binary += [column for column in columns if self.builder.upper[column] == math.inf]

    def _semi_continuous(self, heading: re.Match[str]) -> None:
        tokens, name, here = self.tokens, self.tokens.text(), self.tokens.here()
        column = self._known_variable()
        self.semi_continuous[name] = here
        if heading["whole"]:
            self.integer.append(column)
        if tokens.kind() in RELATIONS:  # Xpress gives the least value other than 0 here
            if tokens.relation() != ">" or self.builder.lower[column] != 0:
                cause = f"the threshold of {quoted(name)} needs `>=`, and a lower bound of 0"
                raise here.error(cause, "give the range under `Bounds`, and only the name here")
            self.builder.lower[column] = tokens.side()

    def _leading_side(self, sides: list[float]) -> bool:
        """Read `NUMBER RELATION` if that comes next."""
        tokens, ahead = self.tokens, self.tokens.kind() == SIGN
        if tokens.kind(ahead) not in NUMBERS + INFINITE or tokens.kind(ahead + 1) not in RELATIONS:
            return False
        value = tokens.side()
        _narrow(sides, {"<": ">", ">": "<", "=": "="}[tokens.relation()], value)
        return True

    def _sum(self, allows_constant: bool = True) -> LinearForm:
        tokens, form, first = self.tokens, LinearForm(), True
        while True:
            if self.runs.terms(form):
                first = False
                continue
            factor, signed = 1.0, False
            while tokens.kind() == SIGN:
                factor, signed = -factor if tokens.text() == "-" else factor, True
                tokens.at += 1
            if not signed and not (first and tokens.kind() in NUMBERS + NAMES and not tokens.at_label()):
                return form
            first = False
            if tokens.kind() in NUMBERS:
                factor *= tokens.number()
                tokens.at += tokens.text() == "*"
                if tokens.kind() not in NAMES or tokens.at_label():
                    if not allows_constant:
                        cause = f"{quoted(tokens.text(-1))} may be a constant or, as Gurobi writes none here, a name"
                        raise tokens.here().error(cause, "move a constant to the right; for a name, write an MPS file")
                    form.constant += factor
                    continue
            column = self._variable()
            form.coefficients[column] = form.coefficients.get(column, 0.0) + factor

    def _variable(self) -> int:
        tokens, kind, name = self.tokens, self.tokens.kind(), self.tokens.text()
        if kind not in NAMES:
            raise tokens.unexpected("a variable")
        column = self.builder.columns.get(name)
        if column is None:
            if kind != NAME:
                _check_name(name, tokens.here())
            column = self.builder.add_column(name, 0, math.inf, line=tokens.line())
        tokens.at += 1
        return column

    def _known_variable(self) -> int:
        name, columns = self.tokens.text(), self.builder.columns
        if self.tokens.kind() in NAMES and name not in columns:
            fix = suggestion(name, columns) if self.warnings < MOST_WARNINGS else ""
            self._warn(self.tokens.line(), f"{quoted(name)} is declared here but used nowhere", fix)
        return self._variable()

    def _warn(self, line: int, cause: str, fix: str) -> None:
        self.warnings += 1
        if self.warnings <= MOST_WARNINGS:
            self.builder.place.at(line).warn(cause, fix)


def _narrow(sides: list[float], relation: str, value: float) -> None:
    """Apply `x RELATION value` to [lower, upper]. A side that is NaN has not been given yet."""
    if relation in "=>":
        sides[0] = max(value, sides[0])
    if relation in "=<":
        sides[1] = min(value, sides[1])


def _check_name(name: str, place: Place) -> None:
    """The format allows ( ) / and ; in names, so algebra that it does not know would pass for new variables."""
    if name.lower() in ("nan", "inf", "infinity") or name[0] in "./":
        raise place.error(f"{quoted(name)} is not a finite number or a name", "write a decimal")
    if name.count("(") != name.count(")") or name[-1] == ";":
        raise place.error(
            f"{quoted(name)} would be read as one name: the LP format has no brackets around sums, and no semicolons",
            "write each term as a number and a name, with no + - or space inside the name",
        )
    if re.fullmatch(r"\w+/[0-9.]+", name):
        place.warn(f"{quoted(name)} is read as one name, not as a division", "write a factor before the name")


class _Tokens:
    """A cursor at the token `at`, in a section that runs to `end`.

    `kinds` has the letter for each token, so that a regular expression can find a run of plain statements.
    """

    def __init__(self, text: LpText, sections: list[Section]) -> None:
        self.source, self.at, self.end = text, 0, 0
        self._warned_of_strict = False
        kinds = list(map(lp_text.kind_of, text.vocabulary))
        pieces, names = lp_text.pieces_of(text, sections, "".join(kinds))
        cut = {code: list(map(text.code, words)) for code, words in pieces.items() if len(words) > 1}
        kinds += map(lp_text.kind_of, text.vocabulary[len(kinds) :])
        for name in names:
            kinds[text.code_of[name]] = LABEL if name[-1] == ":" else NAME
        if cut:
            moved = text.replace(cut, [edge for section in sections for edge in (section.start, section.end)])
            for section, start, end in zip(sections, moved[::2], moved[1::2]):
                section.start, section.end = start, end
        letters = np.frombuffer(("".join(kinds) + lp_text.NUMBER).encode(), np.uint8)
        self.kinds = bytearray()
        for _, codes in text.windows(0, len(text.codes)):
            self.kinds += letters.take(np.maximum(codes, -1)).tobytes()
        self.letters = np.frombuffer(self.kinds, np.uint8)
        last = np.append(text.line_starts[1:], [len(text.codes)])[: len(text.codes)] - 1
        self.letters[last[self.letters[last] == ord(lp_text.NUMBER)]] = ord(lp_text.LAST_NUMBER)
        self._codes, self._numbers, self._starts = text.codes.data, text.numbers.data, text.line_starts.data

    def kind(self, ahead: int = 0) -> str:
        return chr(self.kinds[self.at + ahead]) if self.at + ahead < self.end else END

    def text(self, ahead: int = 0) -> str:
        if self.at + ahead >= self.end:
            return ""
        code = self._codes[self.at + ahead]
        return self.source.vocabulary[code] if code >= 0 else self.source.word(self.at + ahead)

    def line(self, ahead: int = 0) -> int:
        return int(self.source.line_numbers[bisect_right(self._starts, min(self.at + ahead, self.end - 1)) - 1])

    def here(self) -> Place:
        return self.source.place.at(self.line())

    def at_label(self) -> bool:
        return self.kind() == LABEL or self.kind(1) == lp_text.COLON

    def label(self) -> str | None:
        if self.kind() == LABEL:
            self.at += 1
            return self.text(-1)[:-1]
        if not self.at_label():
            return None
        self.at += 2
        return self.text(-2)

    def number(self) -> float:
        code = self._codes[self.at]
        self.at += 1
        return self._numbers[~code] if code < 0 else quick_real(self.text(-1), self.source.place, self.line(-1))

    def side(self) -> float:
        """Read a right-hand side or a bound: a number or infinity, with its sign."""
        sign = 1
        if self.kind() == SIGN:
            sign = -1 if self.text() == "-" else 1
            self.at += 1
        if self.kind() not in NUMBERS + INFINITE:
            raise self.unexpected("a number")
        number = self.number()
        return sign * (math.inf if number >= INFINITY else number)

    def relation(self) -> str:
        """Read a relation, and give it as `<`, `>` or `=`."""
        text = self.text()
        if self.kind() not in RELATIONS:
            raise self.unexpected("+, -, <=, >= or =")
        if self.kind() == lp_text.STRICT and not self._warned_of_strict and self.source.writer != "Xpress":
            self._warned_of_strict = True
            self.here().warn(f"the LP format reads a strict {text} as {text}=", f"write {text}=")
        self.at += 1
        return text.strip("=") or "="

    def unexpected(self, wanted: str) -> InputError:
        text = self.text()
        if text in ("[", "^", "*", "->"):
            kind = "an indicator constraint" if text == "->" else "a quadratic term"
            return self.here().error(f"{kind} is not linear", "reformulate it, or use a Pyomo model and --solver")
        if self.kind() == lp_text.ODD_NUMBER:
            quick_real(text, self.source.place, self.line())  # raises the clearer error for a decimal comma
        found = quoted(text) if text else "the end of the section"
        return self.here().error(f"expected {wanted}, found {found}", "correct the line")


class _Runs:
    """Each method reads a long run of plain statements at the cursor with NumPy, and says whether there was one.

    A run that would need a warning or an error is left to the reader of single statements, which defines the meaning.
    """

    def __init__(self, tokens: _Tokens, builder: ModelBuilder, row_names: set[str]) -> None:
        self._tokens, self._text, self._builder, self._row_names = tokens, tokens.source, builder, row_names
        self._column_of = np.full(len(self._text.vocabulary), _UNKNOWN, np.int32)
        self._tried: dict[re.Pattern[bytes], int] = {}  # up to which token each pattern has been matched already

    def terms(self, form: LinearForm) -> bool:
        if not (run := self._run(_TERMS)):
            return False
        at = self._where(run, NAME)
        known = form.coefficients
        for column, factor in zip(self._columns(at).tolist(), self._factors(at, run).tolist()):
            known[column] = known.get(column, 0.0) + factor
        self._tokens.at = run.stop
        return True

    def rows(self) -> bool:
        if not (run := self._run(_ROWS)):
            return False
        letters, text, before = self._tokens.letters, self._text, len(self._builder.row_names)
        at, relations = self._where(run, NAME), self._where(run, "lge")
        ends = relations + 1 + (letters[relations + 1] == ord(SIGN))
        starts = np.append(run.start, ends[:-1] + 1)
        row = relations.searchsorted(at)
        is_named = letters[starts] == ord(LABEL)
        labels = [text.vocabulary[code][:-1] for code in text.codes[starts[is_named]].tolist()]
        pairs = np.sort(row << 32 | text.codes[at])
        if (pairs[1:] == pairs[:-1]).any() or len(set(labels)) < len(labels) or not self._row_names.isdisjoint(labels):
            return False
        self._row_names.update(labels)
        if not is_named.all():
            given = iter(labels)
            labels = [next(given) if named else f"R{n}" for n, named in enumerate(is_named.tolist(), before + 1)]
        side, kinds, lines = self._sides(ends, run), letters[relations], text.lines(starts)
        lower = np.where(kinds == ord(lp_text.AT_MOST), -np.inf, side)
        upper = np.where(kinds == ord(lp_text.AT_LEAST), np.inf, side)
        self._builder.add_rows(labels, lower, upper, lines)
        self._builder.add_entries(before + row, self._columns(at), self._factors(at, run), lines[row])
        self._tokens.at = run.stop
        return True

    def bounds(self) -> bool:
        if not (run := self._run(_BOUNDS)) or not self._are_known(names := self._where(run, NAME)):
            return False
        letters, at = self._tokens.letters, self._where(run, "lgef")
        kinds, follows = letters[at], letters[at - 1] == ord(NAME)
        columns, is_free = self._columns(np.where(follows, at - 1, at + 1)), kinds == ord(FREE)
        sided = at[~is_free]
        after = sided + 1 + (letters[sided + 1] == ord(SIGN))
        values = np.full(len(at), -np.inf)
        values[~is_free] = self._sides(np.where(follows[~is_free], after, sided - 1), run)
        is_equal = kinds == ord(lp_text.EQUAL)
        is_upper = ~is_free & (is_equal | ((kinds == ord(lp_text.AT_MOST)) == follows))
        lower, upper = np.asarray(self._builder.lower), np.asarray(self._builder.upper)
        if (upper[columns[is_free]] < np.inf).any() or np.isin(columns[is_free], columns[is_upper]).any():
            return False
        for side, chosen in ((lower, is_equal | ~is_upper), (upper, is_upper)):
            distinct, last = np.unique(columns[chosen][::-1], return_index=True)
            side[distinct] = values[chosen][::-1][last]
        np.maximum.at(np.asarray(self._builder.column_lines), self._columns(names), self._text.lines(names))
        self._tokens.at = run.stop
        return True

    def names(self, columns: list[int]) -> bool:
        if not (run := self._run(_NAMES)) or not self._are_known(at := np.arange(run.start, run.stop)):
            return False
        columns += self._columns(at).tolist()
        self._tokens.at = run.stop
        return True

    def _run(self, pattern: re.Pattern[bytes]) -> range | None:
        """The tokens from the cursor on that match, if they are enough to be worth it."""
        tokens = self._tokens
        if tokens.at < self._tried.get(pattern, 0):
            return None
        edge = min(tokens.at + lp_text.WINDOW, tokens.end)
        match = pattern.match(tokens.kinds, tokens.at, edge)
        if match is None:
            return None
        stop = match.end()
        if pattern is _TERMS and stop == edge:  # the pattern could not see whether a colon follows
            stop = tokens.kinds.rindex(SIGN.encode(), tokens.at, stop)
        self._tried[pattern] = stop
        return range(tokens.at, stop) if stop - tokens.at >= SHORTEST else None

    def _where(self, run: range, kinds: str) -> Indices:
        letters = self._tokens.letters[run.start : run.stop]
        return np.logical_or.reduce([letters == kind for kind in kinds.encode()]).nonzero()[0] + run.start

    def _signs(self, at: Indices, run: range) -> Floats:
        return np.where((self._text.codes[at - 1] == lp_text.MINUS) & (at > run.start), -1.0, 1.0)

    def _factors(self, at: Indices, run: range) -> Floats:
        """The signed coefficient before each of these variables."""
        codes = self._text.codes[at - 1]
        has_number = (codes < 0) & (at > run.start)
        has_number &= ~self._ends_row(at - 1) | (at - 2 <= run.start)  # a run of terms may follow a range's relation
        factors = self._signs(at - has_number, run)
        factors[has_number] *= self._text.numbers[~codes[has_number]]
        return factors

    def _ends_row(self, at: Indices) -> Indices:
        """Whether a relation comes just before, or before a sign."""
        letters = self._tokens.letters
        return _IS_RELATION.take(letters[at - 1 - (letters[at - 1] == ord(SIGN))])

    def _sides(self, at: Indices, run: range) -> Floats:
        codes, sides = self._text.codes[at], np.full(len(at), np.inf)
        sides[codes < 0] = with_infinities(self._text.numbers[~codes[codes < 0]])
        return sides * self._signs(at, run)

    def _are_known(self, at: Indices) -> bool:
        codes, known = self._text.codes[at], self._builder.columns
        return all(self._text.vocabulary[code] in known for code in codes[self._column_of[codes] == _UNKNOWN].tolist())

    def _columns(self, at: Indices) -> Indices:
        """The columns of the names at these tokens. A name that is new gets the next column."""
        codes = self._text.codes[at]
        unseen = at[self._column_of.take(codes) == _UNKNOWN]
        if len(unseen):
            unseen = unseen[np.sort(np.unique(self._text.codes[unseen], return_index=True)[1])]
            fresh, before = self._text.codes[unseen], len(self._builder.columns)
            numbers = lp_text.numbered(self._builder.columns, [self._text.vocabulary[code] for code in fresh.tolist()])
            self._column_of[fresh], new = numbers, unseen[numbers >= before]
            self._builder.describe_columns(np.zeros(len(new), bool), self._text.lines(new))
        return self._column_of.take(codes)
