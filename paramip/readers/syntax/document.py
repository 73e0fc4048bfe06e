"""YAML and JSON as a tree of text that knows its line numbers.

PyYAML's own loader reads 1e-3 as text, 010 as 8 and `no` as false, and lets a repeated key overwrite the first.
So only its parser is used, and each value is interpreted by the code that knows what it should be.
"""

from __future__ import annotations

import functools
import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import yaml

from paramip.base import limits
from paramip.base.files import read_text, same_text, suffix
from paramip.base.numerals import UNSIGNED, exact, infinity, plain_signs
from paramip.errors import InputError, Place, quoted, suggestion

_NULLS = ("", "~", "null", "Null", "NULL")
_ANY_MAP = "`key: value`, with a space after the colon"


@dataclass(slots=True)
class _Value:
    """What the parser found, before anything is known of its meaning."""

    content: Any  # text, None, a list or dict of _Value, or an object given through the Python API
    line: int | None = None
    unquoted: bool = False
    has_unquoted_key: bool = False
    values: int = 1  # these three measure its size with every alias expanded, for the limits
    characters: int = 0
    depth: int = 0


@dataclass(frozen=True)
class Node:
    """A value of the document, with its place. Each method reads it as one type, or raises an error that says where."""

    _value: _Value
    place: Place

    @staticmethod
    def of(content: object, key: str = "") -> Node:
        """Arguments of the Python API, to be checked like a file's values."""
        return Node(_wrap(content), Place(key=key))

    def with_entry(self, keys: Sequence[str], content: object) -> Node:
        """A copy of this map with one entry set, however deep. All keys but the last may be in any letter case."""
        entries = dict(self.entries()) if self.content is not None else {}
        key, *inner = keys
        if inner:
            key = next((own for own in entries if own.lower() == key), key)
            entries[key] = entries.get(key, Node.of(None)).with_entry(inner, content)
        else:
            entries[key] = Node.of(content)
        return Node(replace(self._value, content={key: node._value for key, node in entries.items()}), self.place)

    def with_texts(self, change: Callable[[str], str]) -> Node:
        """A copy in which each text is changed, however deep. Keys stay."""
        content = self.content
        if isinstance(content, dict):
            content = {key: node.with_texts(change)._value for key, node in self.entries().items()}
        elif isinstance(content, list):
            content = [node.with_texts(change)._value for node in self.items()]
        return Node(replace(self._value, content=change(content) if isinstance(content, str) else content), self.place)

    @property
    def content(self) -> Any:
        return self._value.content

    def error(self, cause: str, fix: str = "") -> InputError:
        return self.place.error(cause, fix)

    def items(self) -> list[Node]:
        if not isinstance(self.content, list):
            raise self.error(f"expected a list, found {self._kind()}", "write it as [first, second, ...]")
        return [self._child(item, f"{self.place.key}[{at}]") for at, item in enumerate(self.content)]

    def entries(self, example: str = _ANY_MAP) -> dict[str, Node]:
        """A map whose keys are the user's own names."""
        if not isinstance(self.content, dict):
            raise self.error(f"expected a map, found {self._kind()}", f"write {example}")
        prefix = f"{self.place.key}." if self.place.key else ""
        return {key: self._child(item, prefix + key[:60]) for key, item in self.content.items()}

    def fields(
        self,
        known: Collection[str],
        required: Collection[str] = (),
        example: str = _ANY_MAP,
        misplaced: Mapping[str, str] | None = None,
    ) -> dict[str, Node]:
        """A map whose keys are our keywords, in any letter case. Keys without a value are left out.

        `misplaced` has the fix for each key that belongs elsewhere.
        """
        spelling = {keyword.lower(): keyword for keyword in known}
        found: dict[str, Node] = {}
        for key, node in self.entries(example).items():
            keyword = spelling.get(key.lower().replace("-", "_"))
            if keyword is None and key.isdigit():
                raise node.error("a decimal comma has split a number in two", "write 0.5 for 0,5")
            if keyword is None and key.endswith(")"):
                raise node.error("round brackets do not make a list", "write [0, 4] for (0, 4)")
            if keyword is None:
                raise node.error(f"unknown key {quoted(key)}", (misplaced or {}).get(key) or suggestion(key, known))
            if keyword in found:
                raise node.error(f"the key {quoted(keyword)} is repeated", "remove one of the two")
            found[keyword] = node
        found = {key: node for key, node in found.items() if node.content is not None}
        for keyword in required:
            if keyword not in found:
                raise self.error(f"the key {quoted(keyword)} is missing or empty", f"add `{keyword}:` with a value")
        return found

    def text(self) -> str:
        if not isinstance(self.content, str):
            raise self.error(f"expected text, found {self._kind()}", "write one value, in quotes if need be")
        return self.content.strip()

    def number(self) -> Fraction:
        if self.content is None or isinstance(self.content, list | dict):
            raise self.error(f"expected a number, found {self._kind()}", "write a number such as 2, 0.5 or 1/3")
        return exact(self.content, self.place)

    def interval(self, skipped: Collection[Node] = ()) -> tuple[Fraction | None, Fraction | None]:
        """[lower, upper], with None for a side that is open or skipped."""
        sides = self.items()
        if len(sides) != 2:
            raise self.error(
                f"expected [lower, upper], found {len(sides)} entries",
                "write null for an open side, and a decimal point rather than a decimal comma",
            )

        def end(side: Node, sign: int) -> Fraction | None:
            text = str(side.content)
            is_open = text.lower() in ("none", "null") or (infinity(text) or 0) * sign > 0
            return None if is_open or side in skipped else side.number()

        lower, upper = sides
        return end(lower, sign=-1), end(upper, sign=1)

    def texts(self) -> Any:
        """Plain lists and dicts, with every scalar still text."""
        if isinstance(self.content, list):
            return [item.texts() for item in self.items()]
        if isinstance(self.content, dict):
            return {key: item.texts() for key, item in self.entries().items()}
        return self.content

    def python(self) -> Any:
        """The value as an argument for the user's code, by the rules of YAML 1.2."""
        if isinstance(self.content, list):
            return [item.python() for item in self.items()]
        if isinstance(self.content, dict):
            return {
                int(key) if node._value.has_unquoted_key and re.fullmatch("-?[0-9]{1,18}", key) else key: node.python()
                for key, node in self.entries().items()
            }
        if self.content is None or not self._value.unquoted:
            return self.content
        word = plain_signs(self.content).lower()
        if word in ("yes", "no", "on", "off"):
            raise self.error(f"{quoted(self.content)} may be text or a truth value", "quote it, or write true or false")
        if word in ("true", "false"):
            return word == "true"
        if re.fullmatch(rf"[+-]?{UNSIGNED}|\.nan|[+-]?[0-9]+,[0-9]+", word):
            return int(self.number()) if word.lstrip("+-").isdigit() else float(self.number())
        return infinity(word) if word.lstrip("+-") == ".inf" else self.content

    def _child(self, value: _Value, key: str) -> Node:
        return Node(value, Place(self.place.file, value.line, key))

    def _kind(self) -> str:
        kinds = {list: "a list", dict: "a map", type(None): "nothing"}
        return kinds.get(type(self.content)) or quoted(self.content)


def read_document(path: Path) -> Node:
    text, place = read_text(path, limits.MODEL_FILE_BYTES), Place(str(path))
    if suffix(path) == ".json":  # the two things that JSON allows and YAML does not
        pair = r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
        text = re.sub(pair, lambda m: json.loads(f'"{m[0]}"') if len(m[0]) > 2 else m[0], text.replace("\t", " "))
    # Invisible, and never meant: blanks pasted from a web page, and tabs on an otherwise empty line.
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text.replace("\u00a0", " "))
    try:
        root = _parsed(text, place)
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, place) from None
    return Node(root, replace(place, line=root.line))


@functools.lru_cache(maxsize=1)  # a command asks a model file for its options and its inputs before it reads it
def _parsed(text: str, place: Place) -> _Value:
    return _compose(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), place)


def _wrap(content: Any) -> _Value:
    if type(content).__module__.startswith(("numpy", "pandas")):
        content = getattr(content, "values", content).tolist()
    if isinstance(content, list | tuple):
        return _Value([_wrap(item) for item in content])
    if isinstance(content, dict) or (isinstance(content, Mapping) and not hasattr(content, "ctype")):
        return _Value({str(key): _wrap(item) for key, item in content.items()})
    return _Value(content)


@dataclass
class _Open:
    """A collection whose end has not been read yet."""

    value: _Value
    anchor: str | None = None
    key: _Value | None = None
    merged: dict[str, _Value] = field(default_factory=dict)


def _compose(events: Iterator[Any], place: Place) -> _Value:
    """The tree that the parser's events describe. It is built without recursion, however deep the file is."""
    documents = _Value([])
    stack, anchors = [_Open(documents)], dict[str, _Value]()
    for event in events:
        line = event.start_mark.line + 1
        tag = getattr(event, "tag", None)
        if tag and tag.removeprefix("tag:yaml.org,2002:") not in ("str", "int", "float", "bool", "map", "seq"):
            raise place.at(line).error(f"the tag {quoted(tag)} is not supported", "write a plain value")
        if isinstance(event, yaml.CollectionStartEvent):
            stack.append(_Open(_Value({} if isinstance(event, yaml.MappingStartEvent) else [], line), event.anchor))
            _check_size(stack, place.at(line))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            closed = stack.pop()
            value, anchor = closed.value, closed.anchor
            if closed.merged:
                value.content = closed.merged | value.content
        elif isinstance(event, yaml.ScalarEvent):
            unquoted = not event.style and tag != "tag:yaml.org,2002:str"
            is_null = unquoted and event.value in _NULLS and not _awaits_key(stack[-1])
            value = _Value(None if is_null else same_text(event.value), line, unquoted, characters=len(event.value))
            anchor = event.anchor
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise place.at(line).error(
                    f"*{event.anchor} refers to no finished anchor", "put quotes around text that has a * in it"
                )
            value, anchor = replace(anchors[event.anchor or ""]), None
        else:
            continue
        if anchor:
            anchors[anchor] = value
        _attach(value, stack[-1], place)
        _check_size(stack, place, line)
    filled = [document for document in documents.content if document.content is not None]
    if len(filled) > 1:
        raise place.at(filled[1].line).error("the file holds a second document", "keep one model a file")
    if not filled:
        raise place.error("the file is empty", "`paramip init` writes an example to start from")
    return filled[0]


def _awaits_key(parent: _Open) -> bool:
    return isinstance(parent.value.content, dict) and parent.key is None


def _attach(value: _Value, parent: _Open, place: Place) -> None:
    parent.value.values += value.values
    parent.value.characters += value.characters
    parent.value.depth = max(parent.value.depth, value.depth + 1)
    content = parent.value.content
    if isinstance(content, list):
        content.append(value)
    elif parent.key is None:
        here = Place(place.file, value.line)
        if not isinstance(value.content, str):
            raise here.error("a key must be text", "put it in quotes")
        if value.content in content:
            first = content[value.content].line
            raise here.error(f"the key {quoted(value.content)} is repeated from line {first}", "remove or rename one")
        parent.key = value
    else:
        key, parent.key = parent.key, None
        if key.content != "<<":
            value.line, value.has_unquoted_key = key.line, key.unquoted
            content[key.content] = value
            return
        for source in value.content if isinstance(value.content, list) else [value]:
            if not isinstance(source.content, dict):
                raise Place(place.file, key.line).error("<< merges maps only", "point it at a map's anchor")
            parent.merged = source.content | parent.merged


def _check_size(stack: list[_Open], place: Place, line: int | None = None) -> None:
    top = stack[-1].value
    if len(stack) + top.depth > limits.NESTING + 2:
        cause = f"the nesting is past the limit of {limits.NESTING} levels"
    elif top.values > limits.YAML_VALUES or top.characters > limits.YAML_CHARACTERS:
        cause = f"with aliases expanded, the file is past the limit of {limits.YAML_VALUES} values or 64 MiB"
    else:
        return
    raise Place(place.file, line or place.line).error(cause, "keep bulk data in a file that a Python model reads")


def _syntax_error(error: yaml.YAMLError, text: str, place: Place) -> InputError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return place.at(line).error("the file holds a control character", "remove it")
    lines = text.split("\n")
    here = place.at(min(mark.line + 1, len(lines)))
    if "nesting" in str(getattr(error, "problem", "")):  # libyaml's own limit, met while it reads ahead
        return here.error(f"the nesting is past the limit of {limits.NESTING} levels", "flatten it")
    if re.match(r"[ -]*\t", lines[min(mark.line, len(lines) - 1)]):
        return here.error("a tab is used for indentation, which YAML forbids", "indent with spaces")
    start = getattr(error, "context_mark", None)
    context = f" ({getattr(error, 'context', '')} from line {start.line + 1})" if start else ""
    return here.error(
        f"invalid syntax: {getattr(error, 'problem', '')}{context}",
        "check brackets and indentation, and put quotes around text with [ ] * : or # in it",
    )
