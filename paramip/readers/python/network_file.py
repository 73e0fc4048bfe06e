"""A PyPSA network that is saved as a netCDF file or as a folder of CSV files."""

from __future__ import annotations

import contextlib
import csv
import re
import time
from collections.abc import Callable, Collection
from functools import cached_property
from pathlib import Path
from typing import Any

from paramip.errors import Place, quoted
from paramip.readers.python.builders import Builder, OwnBuild, Reading, Route, silenced
from paramip.readers.python.changes import Changes, attributes_changed
from paramip.readers.python.user_module import user_errors


class NetworkFile(Builder):
    """Its parameters are cells of the network's tables."""

    may_fork = True

    def __init__(self, path: Path) -> None:
        super().__init__(Place(str(path)))
        self._path = path

    def own_build(self, changes: Changes, watched: Collection[str]) -> OwnBuild:
        with silenced():
            began, network = time.monotonic(), self._network
            loaded, source = time.monotonic(), self.source(network)
        return OwnBuild(source, network, import_seconds=loaded - began, build_seconds=time.monotonic() - loaded)

    def build(self, changes: Changes, route: Route, read: Callable[[Any], Reading]) -> Reading:
        with attributes_changed(self._network, changes.attributes):
            return read(self._network)

    @cached_property
    def _network(self) -> Any:
        try:
            import pypsa
        except ImportError:
            raise self.place.error("reading a network needs PyPSA", "pip install pypsa") from None
        with contextlib.ExitStack() as options:
            with contextlib.suppress(AttributeError):  # else it would ask the internet for a newer version
                options.enter_context(pypsa.option_context("general.allow_network_requests", False))
            for table in sorted(self._path.glob("*.csv")) if self._path.is_dir() else ():
                _check_header(table, pypsa.Network)
            with user_errors(self.place, "PyPSA", "correct that value, or export the network again from PyPSA"):
                network = pypsa.Network(str(self._path))
        if not len(network.buses):
            raise self.place.error("PyPSA finds no bus in this file", "give a network that PyPSA has exported")
        for table in sorted(self._path.glob("*.csv")) if self._path.is_dir() else ():
            _check_buses(table, network)
        return network


def _check_header(table: Path, network_class: Any) -> None:
    """PyPSA takes a column that it does not know for the user's own, and gives the one that was meant its default."""
    if not hasattr(network_class, table.stem.partition("-")[0]):
        return  # PyPSA does not read it
    place, fix = Place(str(table), 1), "save it as CSV in UTF-8, with commas between the columns and decimal points"
    try:
        with table.open(encoding="utf-8-sig", newline="") as file:
            header = next(csv.reader(file), [])
            while file.read(2**20):
                pass
    except (OSError, UnicodeError, csv.Error) as error:
        raise Place(str(table)).error(f"PyPSA cannot read this file ({error})", fix) from None
    if header and re.search("[;\t]", header[0]):
        raise place.error("PyPSA reads only columns that commas separate", fix)
    suspects = {name: plain for name in header[1:] if (plain := "_".join(name.lower().split())) != name}
    known = getattr(getattr(network_class(), table.stem, None), "columns", ()) if suspects else ()
    for name, plain in suspects.items():
        if plain in known and plain not in header:
            raise place.error(f"PyPSA would ignore the column {quoted(name)}", f"call it {plain}")


def _check_buses(table: Path, network: Any) -> None:
    """A title, a total or a blank row becomes a component that stands nowhere."""
    components: Any = getattr(network, table.stem, None)
    for column in {"bus", "bus0"}.intersection(getattr(components, "columns", ())):
        if len(lost := components.index[~components[column].isin(network.buses.index)]):
            raise Place(str(table)).error(
                f"the row {quoted(str(lost[0]))} has no {column} that is in buses.csv",
                "keep one header line, with the names in the first column, and one row for each component",
            )
