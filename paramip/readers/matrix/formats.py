"""Which reader takes which file."""

from __future__ import annotations

from paramip.readers.matrix.lp import read_lp
from paramip.readers.matrix.mof import read_mof
from paramip.readers.matrix.mps import read_mps
from paramip.readers.matrix.vlp import read_vlp

# By `files.suffix`.
MATRIX_READERS = {".vlp": read_vlp, ".mop": read_mps, ".mps": read_mps, ".lp": read_lp, ".mof.json": read_mof}
