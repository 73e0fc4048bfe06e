"""What a model's matrix shows of its variables, whatever their names: which are decided once, and which add up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from paramip.problem.linear_model import FeasibleSet, Indices, Mask

_FEW_LIMITERS = 4  # on the loose side of a row, beyond which it is a sum that must be met, and no limit
_LEAST_REACH, _LEAST_SHARE = 3, 0.1  # of the variables that one limits: a number, and a share of the greatest
_FEW_SIZES = 5  # a label lists so many in full
_LOSSLESS = 0.85  # from this ratio of its two coefficients on, a variable moves something and does not convert it


class Structure:
    def __init__(self, feasible: FeasibleSet) -> None:
        self._feasible, self._matrix = feasible, (matrix := feasible.matrix)
        side = np.isfinite(feasible.row_lower).astype(int) - np.isfinite(feasible.row_upper)
        # For each entry: whether more of its variable makes its row easier to meet, or harder.
        self._loosens, self._tightens = (np.sign(matrix.value) * side[matrix.row] == way for way in (1, -1))
        self._is_equation = feasible.row_lower == feasible.row_upper
        self._limits = self._loosens & (matrix.sum_by_row(self._loosens * 1.0) <= _FEW_LIMITERS)[matrix.row]

    def decided_once(self) -> Mask:
        """Sizes and sites: each limits many other variables.

        So does an integer that only switches such a one on, unless the sizes are so few that they say it all.
        """
        matrix, count = self._matrix, self._matrix.shape[1]
        limited, lengths = matrix.sum_by_row(self._tightens * 1.0), np.bincount(matrix.row, minlength=matrix.shape[0])
        reach = np.bincount(
            matrix.column, self._limits * limited.clip(1)[matrix.row] * (lengths[matrix.row] > 1), count
        )
        reach += (np.bincount(matrix.column, self._is_equation[matrix.row], count) - _FEW_LIMITERS).clip(0)
        is_once = reach >= max(_LEAST_REACH, _LEAST_SHARE * reach.max(initial=0))
        if is_once.sum() <= _FEW_SIZES and not self._feasible.integer[is_once].any():
            return is_once
        is_switching = (lengths == 2) & (matrix.sum_by_row(is_once[matrix.column].astype(float)) == 1)
        switches = self._feasible.integer & (np.bincount(matrix.column, is_switching[matrix.row], count) > 0)
        # An integer that is limited by a site, as an assignment is, does not switch it.
        is_limited = np.bincount(matrix.column, is_switching[matrix.row] & self._tightens, count) > 0
        is_loosening = np.bincount(matrix.column, is_switching[matrix.row] & ~self._tightens, count) > 0
        return is_once | (switches & (is_loosening | ~is_limited))

    def addable(self, members: Sequence[Indices]) -> list[int]:
        """The positions of the most members, each a set of columns, that the model itself adds up somewhere.

        A size counts where the variables do that it limits.
        """
        matrix, network, sums = self._matrix, self._networks(), []
        # What covers one demand may have any coefficients. In a balance, only equal ones show one unit.
        sizes = np.where(self._loosens, 0, np.log2(np.abs(matrix.value)).round().clip(-30, 30) + 31).astype(np.int64)
        keys = (network[matrix.row] * 2 + (matrix.value > 0)) * 64 + sizes
        for columns in members:
            is_own = np.isin(matrix.column, columns)
            in_limits = self._tightens & (matrix.sum_by_row((is_own & self._limits) * 1.0) > 0)[matrix.row]
            sums.append(set(keys[is_own | np.isin(matrix.column, matrix.column[in_limits])].tolist()))
        commonest = max(
            sorted(Counter(key for own in sums for key in own).items()), key=lambda pair: pair[1], default=(0, 0)
        )
        added = [at for at, own in enumerate(sums) if commonest[0] in own]
        # What passes on what another has brought, as a line or a stock does, would be counted twice.
        is_added = np.isin(matrix.column, [column for at in added for column in members[at]])
        brings = is_added & (keys == commonest[0]) & self._is_equation[matrix.row]
        takes = (matrix.sum_by_row(brings * 1.0) > 0)[matrix.row] & ((matrix.value > 0) != commonest[0] // 64 % 2)
        return [at for at in added if not np.isin(members[at], matrix.column[takes]).any()]

    def _networks(self) -> Indices:
        """For each row, the first of those balances between which something flows unchanged, as in a grid."""
        matrix, network = self._matrix, np.arange(self._matrix.shape[0])
        entries = np.flatnonzero(self._is_equation[matrix.row])
        pairs = entries[np.bincount(matrix.column[entries], minlength=matrix.shape[1])[matrix.column[entries]] == 2]
        ratios = -matrix.value[pairs[::2]] / matrix.value[pairs[1::2]]
        is_kept = (ratios >= _LOSSLESS) & (ratios <= 1 / _LOSSLESS)
        one, other = matrix.row[pairs[::2][is_kept]], matrix.row[pairs[1::2][is_kept]]
        while (network[one] != network[other]).any():
            np.minimum.at(network, np.maximum(network[one], network[other]), np.minimum(network[one], network[other]))
            while (network[network] != network).any():
                network = network[network]
        return network
