"""The readers of matrix files, by their endings."""

from paramip.readers.matrix.lp import read_lp
from paramip.readers.matrix.mps import read_mps
from paramip.readers.matrix.vlp import read_vlp

MATRIX_READERS = {".vlp": read_vlp, ".mop": read_mps, ".mps": read_mps, ".lp": read_lp}
