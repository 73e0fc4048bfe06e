"""Options from a `solver:` section, a preset file, or flags and keyword arguments; later ones win in that order."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from paramip.errors import Place
from paramip.problem.options import Options, checked_setting
from paramip.readers.syntax.document import Node, read_document


def section_options(node: Node, folder: Path) -> Options:
    entries = node.entries("`solver: {solver: highs, eps: 0.05}`")
    preset = next((entries.pop(key) for key in list(entries) if key.lower() == "config"), None)
    options = Options().updated(_settings(entries, folder))
    return options if preset is None else options.updated(_preset(folder / preset.text()))


def chosen_options(base: Options, given: Mapping[str, Any], as_flags: bool = False) -> Options:
    if given.get("config") is not None:
        base = base.updated(_preset(Path(given["config"])))
    spelt = {name: "--" + name.replace("_", "-") if as_flags else name for name in given if name != "config"}
    return base.updated(dict(checked_setting(name, given[name], Place(key=key)) for name, key in spelt.items()))


def _preset(path: Path) -> dict[str, Any]:
    """A file with the keys of `solver:`, bare or under that key."""
    entries = read_document(path).entries()
    if list(entries) == ["solver"] and isinstance(entries["solver"].content, dict):
        entries = entries["solver"].entries()
    return _settings(entries, path.parent)


def _settings(entries: dict[str, Node], folder: Path) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for key, item in entries.items():
        if key.isdigit():
            raise item.error("a decimal comma has split a number in two", "write 0.05 for 0,05")
        name, value = checked_setting(key, item.texts(), item.place)
        if name in settings:
            raise item.error(f"the option {name!r} is repeated", "remove one of the two")
        settings[name] = str(folder / item.text()) if name == "resume" and value else value
    return settings
