"""This module cuts an LP file into sections and tokens, from which `lp.py` reads the model.

A word such as `2x+y<=3` is cut as CPLEX cuts it, unless the file shows that it is one name. Each kind of token has a
letter, so that a stretch of the file is a string that regular expressions can match.
"""

from __future__ import annotations

import contextlib
import io
import re
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from pathlib import Path

import numpy as np

from paramip.base import limits
from paramip.base.arrays import Array
from paramip.base.numerals import UNSIGNED, infinity
from paramip.errors import InputError, Place, quoted
from paramip.problem.linear_model import Floats, Indices
from paramip.readers.matrix.words import PLAIN_DECIMAL, indent, last_line, read_matrix_text

NAME, LABEL, SIGN, OTHER, COLON, END = "v", "L", "s", "o", ":", "$"
NUMBER, LAST_NUMBER = "n", "N"  # the second ends its line
ODD_NAME, ODD_NUMBER = "w", "x"  # unusual spellings, which are checked one by one
FREE, INFINITE = "f", "i"
AT_MOST, AT_LEAST, EQUAL, STRICT = "l", "g", "e", "t"
NAMES, NUMBERS = NAME + ODD_NAME + FREE + INFINITE, NUMBER + LAST_NUMBER + ODD_NUMBER
RELATIONS = AT_MOST + AT_LEAST + EQUAL + STRICT
GLUED = "?"  # a word of several tokens

_LETTER = r"[^\s\-+:<>=\[\]*^]"
_INDEX = r"\[[^\s\[\]]*\]|(?<=[\w)\]])\((?:[^\s()]|\([^\s()]*\))*\)"  # in which signs are part of the name
_TOKEN = re.compile(
    rf"(?P<x>[0-9]*,[0-9]+|{UNSIGNED})|(?P<l><=|=<)|(?P<g>>=|=>)|(?P<e>==?)|(?P<t>[<>])|(?P<o>->|[:\[\]*^])|(?P<s>[-+])"
    rf"|(?P<w>\w+\((?:(?!\)#)\S)*\)#[0-9]+(?!{_LETTER})|(?:\w+|{_INDEX}|{_LETTER})+)"  # linopy's x(a,b)#3, or other
)
_TEXTS = re.compile(re.sub(r"\?P<.>", "?:", _TOKEN.pattern))
_USUAL = re.compile(r"[A-Za-z_][\w.#]*(?:\[[^\[\]/;()]*\]|\([^()/;]*\))?[\w.#]*(:?)")
_COORDINATES = re.compile(r"\w+\(.*\)#[0-9]+")
_SPECIAL = {"free": FREE, "inf": INFINITE, "infinity": INFINITE, "nan": ODD_NAME, ":": COLON}

PLUS, MINUS = 0, 1  # the codes of the signs
WINDOW = 2**16  # codes at a time, which keeps the temporary arrays small
_BATCH = 2**16  # bytes that are turned into codes at a time, so that few strings are held
_SPACES = bytes(letter < 128 and chr(letter).isspace() for letter in range(256))  # 1 where `split` cuts
_COMMENT = re.compile(rb"\\.*")
_DECIMAL = re.compile(rf"[+-]?{UNSIGNED}")
_SMALLEST, _LARGEST = limits.ORDINARY_NUMBERS
_LONG_NUMBER = 128  # characters, from which a number may be past the limit on its length
_SHORT_NUMBER = re.compile(r"[0-9]{1,20}(?:\.[0-9]{0,30})?")
_WRITERS = {  # by how they start a file
    "Gurobi": rb"(?m)^\\ LP format - for model browsing",
    "SCIP": rb"(?m)^\\ SCIP STATISTICS",
    "Xpress": rb"(?m)^\\FICO Xpress",
    "PuLP": rb"\A\\\* \S+ \*\\\nM(?:in|ax)imize\n\S+:",
}
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (-?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?) \*\\")
_HEADING = re.compile(
    r"\s*(?:(?P<objective>(?P<sense>min|max)(?:imi[sz]e|imum)?(?P<multi>\s+multi-objectives?)?)"
    r"|(?P<rows>subject\s+to:?|such\s+that:?|s\.t\.|st\.?|delayed\s+rows|model\s+cuts"
    r"|(?:lazy\s+constraints|user\s+cuts)(?:\s+[0-9](?=\s*$))?)|(?P<bounds>bounds?)"
    r"|(?P<refused>sos[12]?|pwl(?:obj)?|gen(?:eral)?\s+constr?(?:aint)?s?|g\.c\.|scenario|partial\s+integers?)"
    r"|(?P<general>gen(?:erals?)?|(?P<integer>int(?:egers?)?))|(?P<binary>bin(?:ary|aries)?)"
    r"|(?P<semi>semi[- ]continuous|(?P<whole>semi[- ]integers?)|semis?)|(?P<end>end))(?!\S)(?!\s*(?:[:<>=]|free\s*$))",
    re.IGNORECASE,
)
# The words with which a heading can start. Looking a word up is much faster than trying the pattern on every line.
_KEYWORDS = frozenset(
    """min minimize minimise minimum max maximize maximise maximum subject such s.t. st st. delayed model lazy user
    bound bounds sos sos1 sos2 pwl pwlobj g.c. scenario partial gen general generals int integer integers bin binary
    binaries semi semis semi-continuous semi-integer semi-integers end""".split()  # noqa: SIM905
)

_SETTING = re.compile(r"(?:^|:)(?:priority|weight|abstol|reltol)=|^multi-objectives?$|^semi-", re.IGNORECASE)
_BETWEEN = re.compile(r"([<>=]+|:)")
_FACTOR = re.compile(rf"[-+]?(?:{UNSIGNED}\*?)?")
_RELATION = re.compile("[<>=]")
_HYPHENATED = re.compile("w(?:-(?:w|xw?))+")  # matches the `_shape` of wind-north or coal-2030
_SPACING_WRITERS = ("Gurobi", "SCIP", "PuLP")  # they put spaces around every operator


def _tokens(word: str) -> list[tuple[str, str]]:
    """The kind and the text of each token in the word."""
    return [(match.lastgroup or OTHER, match[0]) for match in _TOKEN.finditer(word)]


def _texts(word: str) -> list[str]:
    return _TEXTS.findall(word)


def kind_of(word: str) -> str:
    if word.isidentifier() or word == ":":
        return _SPECIAL.get(word.lower(), NAME)
    if word[-1] == ":" and word[:-1].isidentifier():
        return LABEL
    if len(word) < 256 and (usual := _USUAL.fullmatch(word)):
        return LABEL if usual[1] else NAME
    if word[-1] == ":" and not re.search("[<>=]", word):
        return LABEL
    match = _TOKEN.match(word)
    if match is None or match.end() < len(word):
        return GLUED
    return NAME if _COORDINATES.fullmatch(word) else match.lastgroup or OTHER


class LpText:
    """The file is one array of codes, in which equal words share a code, so that each is looked at only once.

    `codes` has one entry for each word: `vocabulary[code]` if the code is 0 or more, and else `numbers[~code]`.
    """

    def __init__(self, path: Path) -> None:
        self.place, data = Place(str(path)), read_matrix_text(path, typographic=True)
        self.last_line = last_line(data)
        marks = (name for name, mark in _WRITERS.items() if re.search(mark, data[:2000]))
        self.writer = next(marks, None)
        remark = _GLPK_CONSTANT.search(data) if data.startswith(b"\\* Problem: ") else None
        self.remarked_constant = float(remark[1]) if remark else 0.0  # GLPK gives the objective's only in a comment
        self.code_of = {"+": PLUS, "-": MINUS}
        self._codes, self._numbers = array("i"), array("d")
        self._starts, self._lines, self._indents = array("i"), array("i"), array("i")
        self.headings: list[tuple[int, re.Match[str]]] = []  # the lines that look like one, each with its first word
        stream, line = io.BytesIO(data), 1
        while block := stream.read(_BATCH) + stream.readline():
            line += self._read_lines(_COMMENT.sub(b"", block) if b"\\" in block else block, line)
        self.vocabulary = list(self.code_of)
        self.codes = np.asarray(self._codes)
        self.line_starts, self.line_numbers = np.asarray(self._starts), np.asarray(self._lines)
        del self._codes  # `replace` makes a new array

    def _read_lines(self, block: bytes, first_line: int) -> int:
        """Returns the number of lines. NumPy finds them and their words, since a loop over them is much slower."""
        block = b"\n" + block + b"\n"
        words, letters = block.decode().split(), np.frombuffer(block, np.uint8)
        is_space = np.frombuffer(block.translate(_SPACES), bool)
        places, ends = np.flatnonzero(is_space[:-1] != is_space[1:]).reshape(-1, 2).T + 1
        breaks = np.flatnonzero(letters == ord("\n"))
        words_before = places.searchsorted(breaks)
        filled = np.flatnonzero(np.diff(words_before))
        starts = words_before[filled]
        self._lines.extend((first_line + filled).tolist())
        self._indents.extend((places[starts] - breaks[filled] - 1).tolist())
        codes_before = self._add(words, starts, letters[places], ends - places)
        unlabelled = np.flatnonzero(letters[ends[starts] - 1] != ord(":"))
        for at, start in zip(unlabelled.tolist(), starts[unlabelled].tolist()):
            if words[start].lower() not in _KEYWORDS:
                continue
            if heading := _HEADING.match(block[breaks[filled[at]] + 1 : breaks[filled[at] + 1]].decode()):
                self.headings.append((codes_before[at], heading))
        self._starts.extend(codes_before)
        return len(breaks) - 2

    def _add(self, texts: list[str], starts: Indices, initials: Array, lengths: Indices) -> list[int]:
        """The words become codes. Returns the place among all codes of each word in `starts`."""
        words = np.fromiter(texts, object, len(texts))
        is_signed = ((initials == ord("+")) | (initials == ord("-"))) & (lengths > 1)
        is_numeric = is_signed | (initials == ord(".")) | ((initials >= ord("0")) & (initials <= ord("9")))
        maybe = np.flatnonzero(is_numeric & (lengths < _LONG_NUMBER))
        sizes = _ordinary_sizes(words[maybe].tolist())
        is_number = np.zeros(len(words), bool)
        is_number[maybe] = ~np.isnan(sizes)

        codes = np.empty(len(words), np.int32)
        codes[~is_number] = numbered(self.code_of, words[~is_number].tolist())
        codes[is_number] = ~(len(self._numbers) + np.arange(is_number.sum()))
        self._numbers.frombytes(sizes[is_number[maybe]].tobytes())

        signed = np.flatnonzero(is_number & is_signed)  # a number's sign becomes a word of its own
        codes = np.insert(codes, signed, np.where(initials[signed] == ord("-"), MINUS, PLUS))
        before = len(self._codes)
        self._codes.frombytes(codes.tobytes())
        return (before + signed.searchsorted(starts) + starts).tolist()

    def word(self, at: int) -> str:
        code = int(self.codes[at])
        return self.vocabulary[code] if code >= 0 else repr(float(self.numbers[~code])).removesuffix(".0")

    def lines(self, at: Indices | int) -> Indices:
        return self.line_numbers[self.line_starts.searchsorted(np.asarray(at, np.int32), "right") - 1]

    def here(self, at: int) -> Place:
        return self.place.at(int(self.lines(at)))

    def stands_out(self, at: int) -> bool:
        """Whether the line that starts here is indented less than one of its neighbours, as a heading would be."""
        line = int(self.line_starts.searchsorted(np.int32(at)))
        return self._indents[line] < max(self._indents[max(line - 1, 0) : line + 2])

    def windows(self, start: int, end: int) -> Iterator[tuple[int, Indices]]:
        for at in range(start, end, WINDOW):
            yield at, self.codes[at : min(at + WINDOW, end)]

    def code(self, word: str) -> int:
        """The code of a piece that was cut from a word. A new piece is added to the vocabulary or the numbers."""
        if word not in self.code_of:
            if _SHORT_NUMBER.fullmatch(word):
                self.code_of[word] = ~len(self._numbers)
                self._numbers.append(float(word))
            else:
                self.code_of[word] = len(self.vocabulary)
                self.vocabulary.append(word)
        return self.code_of[word]

    @property
    def numbers(self) -> Floats:
        return np.asarray(self._numbers)

    def replace(self, pieces: Mapping[int, list[int]], marks: list[int]) -> list[int]:
        """Put several codes in the place of each of some. Returns where the positions in `marks` have moved to."""
        sizes, offsets = np.ones(len(self.vocabulary) + 1, np.int32), np.zeros(len(self.vocabulary) + 1, np.int32)
        sizes[list(pieces)] = lengths = np.array([len(codes) for codes in pieces.values()], np.int32)
        offsets[list(pieces)] = lengths.cumsum() - lengths
        flat = np.array([code for codes in pieces.values() for code in codes], np.int32)
        replaced, found, added = array("i"), [np.zeros(0, int)], [np.zeros(1, np.int32)]
        for start, codes in self.windows(0, len(self.codes)):
            size = sizes.take(np.maximum(codes, -1))
            if len(at := (size > 1).nonzero()[0]):
                found.append(start + at)
                added.append(size[at] - 1)
                within = np.arange(size.sum()) - (size.cumsum() - size).repeat(size)
                codes, is_piece = codes.repeat(size), (size > 1).repeat(size)
                codes[is_piece] = flat[offsets[codes[is_piece]] + within[is_piece]]
            replaced.frombytes(codes.tobytes())
        positions, shifts = np.concatenate(found), np.concatenate(added).cumsum(dtype=np.int32)
        self.codes = np.asarray(replaced)
        self.line_starts += shifts[positions.searchsorted(self.line_starts)]
        return (marks + shifts[positions.searchsorted(marks)]).tolist()


def numbered(known: dict[str, int], names: list[str]) -> Indices:
    """Each name gives its number, and one that is not known yet gets the next."""
    return np.fromiter(map(known.setdefault, names, map(len, repeat(known))), np.int32, len(names))


def _ordinary_sizes(words: list[str]) -> Floats:
    """Each word gives its number without the sign, or NaN if it is no number, is spelt oddly, or may be past a limit.

    Such a word is judged where it stands.
    """
    joined, sizes = "".join(words), None
    if joined.isascii() and "_" not in joined:  # NumPy, like `float`, takes 1_000 and the digits of any script
        with contextlib.suppress(ValueError):
            sizes = np.abs(np.array(words, float))
    if sizes is None:
        sizes = np.abs([float(word) if _DECIMAL.fullmatch(word) else np.nan for word in words])
    is_ordinary = (sizes > _SMALLEST) & (sizes < _LARGEST)
    for at in np.flatnonzero(sizes == 0).tolist():  # 1e-999 gives 0 too
        is_ordinary[at] = bool(PLAIN_DECIMAL.fullmatch(words[at]))
    return np.where(is_ordinary, sizes, np.nan)


@dataclass
class Section:
    """A heading, and the tokens from `start` up to `end` that stand under it."""

    heading: re.Match[str]
    start: int
    end: int

    @property
    def lists_names(self) -> bool:
        return bool(self.heading["general"] or self.heading["binary"] or self.heading["semi"])


def sections(text: LpText) -> tuple[list[Section], bool]:
    """The file's sections in order, and whether the last is closed by `End`."""
    found, size = list[Section](), len(text.codes)

    @cache
    def is_variable(name: str, before: int) -> bool:
        """Whether this keyword is used as a variable in the first `before` sections."""
        inside = re.compile(rf"(?:^|[-+*:=<>0-9]){re.escape(name)}(?:$|[-+<>=])")
        codes = [code for code, word in enumerate(text.vocabulary) if name in word and inside.search(word)]
        codes = [code for code in codes if any(name == token for _, token in _tokens(text.vocabulary[code]))]
        return any((text.codes[part.start : part.end] == code).any() for part in found[:before] for code in codes)

    for at, match in text.headings:
        if not (found or match["objective"]):
            continue
        current = found[-1] if found else None
        name = match[0].strip()
        start, is_alone = at + len(name.split()), name == match.string.strip()
        is_clear = (match["end"] and start == size) or text.stands_out(at)
        is_listed = False
        if current and current.lists_names and not (is_alone and is_clear and not indent(match[0])):
            is_listed = is_variable(name, len(found) - 1)
        if current and not _opens_section(match, current, text.word(at - 1) if at > current.start else "", is_listed):
            continue
        is_doubtful = is_listed and is_alone and not is_clear
        if is_doubtful and text.writer == "PuLP" and name not in ("Generals", "Binaries"):
            continue  # it does not indent its lists, but has no other headings
        if is_doubtful:
            cause = f"{quoted(name)} may be a variable or a keyword"
            raise text.here(at).error(cause, "indent the variables, or rename it")
        if match["refused"]:
            cause = f"the section {quoted(name)} is not linear"
            raise text.here(at).error(cause, "reformulate it with binary variables")
        if current:
            current.end = at
        elif at:
            break
        if match["end"]:
            if start < size:
                text.here(start).warn("what follows `End` is ignored", "move `End` down, or delete the rest")
            return found, True
        found.append(Section(match, start, size))
    if size and not found:
        _refuse_start(text)
    return found, False


def _refuse_start(text: LpText) -> None:
    first = text.word(0)
    if first.startswith(("/", "*")) or ":" in first or (len(text.codes) > 1 and text.word(1)[0] == ":"):
        raise text.here(0).error(
            "this is not the LP format of CPLEX and Gurobi, which starts with `Minimize` or `Maximize` alone",
            "leave out the colon; for a file of lp_solve, run `lp_solve -parse FILE -wfmps model.mps`",
        )
    raise text.here(0).error(f"expected `Minimize` or `Maximize`, found {quoted(first)}", "correct the line")


def _opens_section(match: re.Match[str], current: Section, previous: str, is_listed: bool) -> bool:
    """Variables may be called `bin`, `st` or `end` too: a keyword inside or ahead of an expression is a name."""
    kind, token = _tokens(previous)[-1] if previous else (END, "")
    if match["objective"] or (kind == SIGN and not current.lists_names):
        return False
    rest, in_objective = match.string[match.end() :].strip(), current.heading["objective"]
    depth = indent(match[0])
    if depth > indent(current.heading[0]):
        awaits_term = token == ":" or (in_objective and not match["end"] and kind not in NAMES)
        if (awaits_term and not match["rows"]) or is_listed:
            return False
    if match["end"] or match["refused"]:
        return not rest or rest.lower().startswith(("s1", "s2"))
    if not rest or (match["rows"] and in_objective and not (depth and rest[0] in "+-" and kind != "w")):
        return True
    return rest[0] not in "+-" and (not depth or (rest[0].isalpha() and not is_listed))


def pieces_of(text: LpText, sections: list[Section], kinds: str) -> tuple[dict[int, list[str]], set[str]]:
    """The pieces of each word that CPLEX would cut, by its code; and the pieces that are names despite an operator.

    `kinds` has the letter for each word of the vocabulary.
    """
    glued = {code: text.vocabulary[code] for code in (match.start() for match in re.finditer(r"\?", kinds))}
    doubtful = {code: word for code, word in glued.items() if not _SETTING.search(word) and infinity(word) is None}
    lists = (text.codes[section.start : section.end] for section in sections if section.lists_names)
    may_hold_names = text.writer in _SPACING_WRITERS or any(np.isin(codes, list(doubtful)).any() for codes in lists)
    may_hold_names = may_hold_names or any("-" in word[1:] for word in doubtful.values())
    names = _Evidence(text, sections, kinds, doubtful).names() if doubtful and may_hold_names else set()
    return {code: _cut(word, names) for code, word in glued.items()}, names


def _terms(word: str) -> list[tuple[str, str]]:
    """The word cut at relations and colons, each part as its factor and the rest: `2a-b` gives ("2", "a-b")."""
    if word[0].isalpha() and not _BETWEEN.search(word):
        return [("", word)]
    factors = [(_FACTOR.match(part), part) for part in _BETWEEN.split(word)]
    return [(part[: match.end()], part[match.end() :]) for match, part in factors if match]


def _cut(word: str, names: set[str]) -> list[str]:
    if word in names:
        return [word]
    terms = _terms(word) if names else []
    if not any(rest in names for _, rest in terms):
        return _texts(word)
    return [piece for factor, rest in terms for piece in (*_texts(factor), *_whole_or_cut(rest, names))]


def _whole_or_cut(text: str, names: set[str]) -> list[str]:
    return [text] if text in names else _texts(text)


def _shape(word: str) -> str:
    """The letters for its tokens, with each sign as itself: `coal-2030` gives `w-x`."""
    return "".join(token if kind == SIGN else kind for kind, token in _tokens(word))


def _parts(word: str) -> list[str]:
    """The variables that the word holds if it is a sum."""
    return [token for kind, token in _tokens(word) if kind in NAMES]


class _Evidence:
    """The file's uses of each doubtful word show whether `wind-north` is a name or a difference.

    Gurobi, SCIP and PuLP end a name only at a space. CPLEX, and people, end it at any operator.

    A word is a name if its signs are inside brackets, as in `x[t-1]`, or if a list of integers has it. Under the
    opening comment of Gurobi or SCIP every word is a name, even `a+b`. Under PuLP's, such a word needs a coefficient or
    a bound, and parts that never stand alone.

    In other files, all hyphenated words are names if one is under Bounds. They are so too if one recurs or has a
    coefficient or a number (`coal-2030`), its parts never stand alone, and all other operators have spaces. A `+` or a
    relation in a word shows sums instead, and `x-y` is a difference if both are variables. With no evidence, or with
    evidence for both, the file is refused.
    """

    def __init__(self, text: LpText, sections: list[Section], kinds: str, words: dict[int, str]) -> None:
        self._text = text
        size = len(kinds) + 1  # numbers are counted in the last place
        self._uses = np.zeros(size, int)
        # By code, whether the word is in a list of integers, is under Bounds, follows a coefficient, or is followed
        # by more of its expression.
        self._listed, self._bounded, self._weighted, self._continued = np.zeros((4, size), bool)
        is_operator = np.isin(np.frombuffer(kinds.encode() + b"n", np.uint8), list(b"slge"))
        is_line_start = np.zeros(len(text.codes), bool)
        is_line_start[text.line_starts] = True
        for section in sections:
            for start, codes in text.windows(section.start, section.end):
                codes, before = np.maximum(codes, -1), text.codes[start - 1 : start - 1 + len(codes)]
                np.add.at(self._uses, codes, 1)
                self._weighted[codes[(before < 0) & ~is_line_start[start : start + len(codes)]]] = True
                self._continued[np.maximum(before[is_operator.take(codes)], -1)] = True
                self._listed[codes] |= section.lists_names and not section.heading["semi"]
                self._bounded[codes] |= bool(section.heading["bounds"] or section.heading["semi"])
                self._continued[codes] |= bool(section.heading["objective"])
        self._words = {code: word for code, word in words.items() if self._uses[code]}

    def names(self) -> set[str]:
        """The doubtful words that are one name each. Raises an error at one that may be either."""
        is_spaced = all(
            self._listed[code] or self._continued[code] or not _RELATION.search(word)
            for code, word in self._words.items()
        )
        if self._text.writer == "PuLP" and not self._has_odd_name():  # then a sign in a word shows an edit by hand
            is_spaced &= not any("+" in word or "-" in word for word in self._words.values())
        return self._as_written() if self._text.writer in _SPACING_WRITERS and is_spaced else self._hyphenated()

    def _has_odd_name(self) -> bool:
        """PuLP 4 writes any name as it is. Such a name holds no variable, in a file that spaces its coefficients."""
        strange = (not any(self._is_variable(part, set()) for part in _parts(word)) for word in self._words.values())
        return bool(self._weighted.any()) and any(strange)

    def _as_written(self) -> set[str]:
        """Every word is a name, unless it looks as if someone has since added a sum of the file's variables."""
        for code, word in self._words.items():
            is_declared = self._listed[code] or (self._bounded[code] and not _RELATION.search(word))
            is_unproven = self._text.writer == "PuLP" and not self._weighted[code]  # people start files as it does
            if not is_declared and (is_unproven or self._is_sum(word, set())):
                raise self._either(code, word)
        return set(self._words.values())

    def _hyphenated(self) -> set[str]:
        """In a file from an unknown writer, a name holds no operator but hyphens, unless a list of integers has it."""
        names = {word for code, word in self._words.items() if self._listed[code] and word[0] not in "+-"}
        stands_in: dict[str, list[int]] = {}  # for each hyphenated text, the codes of the words that hold it
        elsewhere: set[str] = set()  # the variables inside other doubtful words
        is_tight = False  # some + or relation has no spaces around it
        for code, word in self._words.items():
            for _, rest in _terms(word) if word not in names else ():
                if "-" in rest and _HYPHENATED.fullmatch(_shape(rest)):
                    stands_in.setdefault(rest, []).append(code)
                else:
                    elsewhere.update(_parts(rest))
                    is_tight |= "+" in rest or bool(_RELATION.search(rest))
        # Hyphenated texts none of whose parts is a variable of its own.
        strangers = {word for word in stands_in if not any(self._is_variable(p, elsewhere) for p in _parts(word))}
        sums = {word for word in stands_in.keys() - strangers - names if self._is_sum(word, elsewhere)}
        bounded = set(self._bounded.nonzero()[0].tolist())
        names |= {word for word, codes in stands_in.items() if word not in sums and not bounded.isdisjoint(codes)}
        is_spaced = bool(names) or (not is_tight and any(self._is_used_as_name(w, stands_in[w]) for w in strangers))
        has_sums = is_tight or bool(sums)
        for word, codes in stands_in.items():
            if word in names:
                continue
            if is_spaced and (word in strangers or not has_sums):
                names.add(word)
            elif is_spaced or not has_sums or (word in strangers and self._uses[codes].sum() > 1):
                raise self._either(codes[0], word)
        if sums and not is_tight and len(self._words) == len(stands_in):
            word = next(word for word in stands_in if word in sums)
            self._text.here(self._first_use(stands_in[word][0])).warn(
                f"{quoted(word)} is read as {quoted(_spaced(word))}, though Gurobi would take it for one name",
                "put spaces around the sign",
            )
        return names

    def _is_used_as_name(self, word: str, codes: list[int]) -> bool:
        """Whether it recurs, as in `5 a-b` or `a-2030`, which nobody writes for a difference."""
        return bool(self._uses[codes].sum() > 1 and (self._weighted[codes].any() or "x" in _shape(word)))

    def _is_sum(self, word: str, elsewhere: set[str]) -> bool:
        has_constant = re.search("x(?![wo])", _shape(word))
        return not has_constant and all(self._is_variable(part, elsewhere) for part in _parts(word))

    def _is_variable(self, name: str, elsewhere: set[str]) -> bool:
        code = self._text.code_of.get(name)
        return name in elsewhere or (code is not None and bool(self._uses[code]))

    def _first_use(self, code: int) -> int:
        return int((self._text.codes == code).argmax())

    def _either(self, code: int, word: str) -> InputError:
        return self._text.here(self._first_use(code)).error(
            f"{quoted(word)} may be one name, as Gurobi reads it, or {quoted(_spaced(word))}, as CPLEX does",
            "put spaces around the operators; for a name, list it under `Bounds`, or write an MPS file",
        )


def _spaced(word: str) -> str:
    return " ".join(_texts(word))
