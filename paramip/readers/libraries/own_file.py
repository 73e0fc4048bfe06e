"""An LP or MPS file that a library has written itself, and HiGHS's reading of it. None of our readers has a part."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from paramip.problem.guarantee import Sense
from paramip.problem.linear_model import LinearModel


class OwnFile(NamedTuple):
    """The file, with what some writers leave out of it."""

    path: Path
    sense: Sense  # holds whatever the file says
    constant: float  # to be added to the file's objective
    # Our name for each column of the file, by its name there, or in the file's order. A writer's own fixed columns
    # have none, and a variable that is fixed or stands nowhere may have no column.
    names: dict[str, str] | Sequence[str | None]
    lacks: str = ""  # a part of the model that the writer has left out, in words

    def read(self) -> Any:
        """A silent `Highs` that holds the model, with its true sense and constant. None if HiGHS cannot read it."""
        import highspy

        highs = silent_highs()
        if highs.readModel(str(self.path)) == highspy.HighsStatus.kError:
            return None
        highs.changeObjectiveSense(highspy.ObjSense.kMinimize if self.sense == "min" else highspy.ObjSense.kMaximize)
        highs.changeObjectiveOffset(highs.getObjectiveOffset()[1] + self.constant)
        return highs

    def our_names(self, highs: Any) -> list[str | None]:
        """Our name for each column of what `read` gave, in its order."""
        if isinstance(self.names, dict):
            return [self.names.get(name) for name in highs.getLp().col_names_]
        return [*self.names, *[None] * highs.getNumCol()][: highs.getNumCol()]


def written_after(heading: bytes, name: str, write: Callable[[str], Any]) -> bytes:
    """What follows the heading in the file that a library writes under that name."""
    with tempfile.TemporaryDirectory() as folder:
        write(str(Path(folder, name)))
        return Path(folder, name).read_bytes().partition(heading)[2]


def silent_highs() -> Any:
    import highspy

    highs = highspy._core._Highs()  # in 1.16.0, highspy.Highs prints a banner before it can be silenced
    highs.setOptionValue("output_flag", False)
    return highs


class PlainBuild(NamedTuple):
    """For `verify`: the model as the library's own writer has it, or else as we read it."""

    file: OwnFile | None
    model: LinearModel | None
    is_rounded: bool  # whether the user's code has written it to a file
