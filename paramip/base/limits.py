"""Input past these limits is refused. docs/limits.md lists those that a user may meet."""

MODEL_FILE_BYTES = 16 * 2**20  # YAML and JSON
DATA_FILE_BYTES = 512 * 2**20  # VLP, MPS, LP, MathOptFormat and CSV, after decompression
RESULT_FILE_BYTES = 2 * 2**30
PACKING = 200  # times its packed size, to which a gzip file may unpack ...
FREELY_UNPACKED_BYTES = 64 * 2**20  # ... once it is past this
NESTING = 100  # of YAML collections, and of parentheses
YAML_VALUES = 2_000_000  # with every alias expanded
YAML_CHARACTERS = 4 * MODEL_FILE_BYTES  # with every alias expanded
NUMBER_CHARACTERS = 400
EXPONENT = 308
ORDINARY_NUMBERS = (1e-300, 1e300)  # between these, a number needs no closer look at its exponent
FRACTION_BITS = 4096  # of a number computed inside an expression
ROWS_OR_COLUMNS = 10_000_000  # in a VLP header
PARAMETERS = 64
PARAMETER_ROWS = 2000
PARAMETER_MAGNITUDE = 10**40  # and its reciprocal, for non-zero entries of Q and d
PARAMETER_CORNERS = 10_000
JOBS = 1024
SAMPLES = 100_000
EXPLORED_ENTRIES = 50_000_000  # the explored quantities times the model's variables
