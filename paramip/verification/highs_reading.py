"""An LP or MPS file as HiGHS reads it, in arrays that can be held against ours."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from paramip.oracles.highs import highs_api
from paramip.problem.linear_model import FeasibleSet, Floats, Mask, Matrix
from paramip.tolerances import HIGHS_SMALL_ENTRY, READER_AGREEMENT, SMALL_ROW
from paramip.verification.highs_dialect import ONE, LpCopy, MpsCopy


class HighsReading(NamedTuple):
    """Its rows have the sides that the user wrote. A constant on the left of a row is kept apart."""

    feasible: FeasibleSet
    names: list[str]
    is_semi: Mask  # semi-continuous or semi-integer
    left_constants: Floats  # by row
    side_errors: Floats  # by row, what moving its constant may do to a side; infinite for a row with no variable

    def sides(self) -> Floats:
        """The lower and the upper ones, with the constants moved to the right."""
        return np.array([self.feasible.row_lower, self.feasible.row_upper]) - self.left_constants

    def are_other_sides(self, one: Floats, other: Floats) -> Mask:
        """Compares two tables of lower and upper sides."""
        is_known = np.isfinite(self.side_errors)
        return is_known & ~np.isclose(one, other, rtol=READER_AGREEMENT, atol=np.where(is_known, self.side_errors, 0))

    def scale_of(self, ours: FeasibleSet) -> Floats:
        """For each row, the power of 2 by which we have enlarged it, as we do with a row of small numbers."""
        theirs, count = self.feasible.matrix, len(self.left_constants)
        our_largest, their_largest = np.zeros(max(count, ours.matrix.shape[0])), np.zeros(count)
        np.maximum.at(our_largest, ours.matrix.row, np.abs(ours.matrix.value))
        np.maximum.at(their_largest, theirs.row, np.abs(theirs.value))
        our_largest, scale = our_largest[:count], np.ones(count)
        is_scaled = (their_largest > 0) & (their_largest < SMALL_ROW) & (our_largest > 0)
        scale[is_scaled] = 2 ** np.log2(our_largest[is_scaled] / their_largest[is_scaled]).round()
        return scale


def read_by_highs(copy: LpCopy | MpsCopy) -> HighsReading | None:
    """None if HiGHS cannot read it."""
    lp = _loaded(copy)
    if lp is None:
        return None
    names, matrix = copy.names(lp.col_names_), matrix_of(lp)
    is_one = np.array([name == ONE for name in names], bool)
    kept = np.flatnonzero(~is_one)
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * len(names), int)[kept]
    feasible = FeasibleSet(
        matrix.columns(kept),
        row_lower=np.array(lp.row_lower_, float),
        row_upper=np.array(lp.row_upper_, float),
        lower=np.array(lp.col_lower_, float)[kept],
        upper=np.array(lp.col_upper_, float)[kept],
        integer=kinds % 2 == 1,  # HiGHS's integer types are odd
    )
    is_semi = kinds >= int(highspy.HighsVarType.kSemiContinuous)
    constants = matrix.times(is_one.astype(float))
    errors = READER_AGREEMENT * np.abs(constants)
    if is_one.any():
        errors += HIGHS_SMALL_ENTRY  # HiGHS drops smaller coefficients
        # In `0 <= 5`, either number may be taken for the side.
        errors[np.bincount(feasible.matrix.row, minlength=len(errors)) == 0] = np.inf
    return HighsReading(feasible, [names[at] for at in kept], is_semi, constants, errors)


def matrix_of(lp: Any) -> Matrix:
    """The matrix of a HighsLp that is stored by columns."""
    starts = np.array(lp.a_matrix_.start_, int)
    rows, values = np.array(lp.a_matrix_.index_, int)[: starts[-1]], np.array(lp.a_matrix_.value_)[: starts[-1]]
    return Matrix.summed((lp.num_row_, lp.num_col_), rows, np.repeat(np.arange(lp.num_col_), np.diff(starts)), values)


def _loaded(copy: LpCopy | MpsCopy) -> Any:
    if not copy.text:
        return None
    highs = highs_api.new_highs({})
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "model" + copy.ending)
        file.write_bytes(copy.text.encode())
        if highs.readModel(str(file)) == highspy.HighsStatus.kError:
            return None
    highs_api.check(highs.ensureColwise(), "handing out the model")
    lp = highs.getLp()
    try:
        return lp if len(lp.col_names_) == lp.num_col_ else None
    except UnicodeDecodeError:  # its reader of fixed MPS cuts names at a byte
        return None
