"""One model in every format, which the tests of several packages share."""

import pytest

from tests.support import images, write

# max (x, y) with 3x + y <= 12 and x + 3y <= 12: the corners (4, 0), (3, 3) and (0, 4).
EXPECTED = [[0, 4, 0], [3, 3, 0], [4, 0, 0]]
FILES = {
    "m.yaml": """\
sense: max
parameters: weights
model:
  variables: {x: NonNegativeReals, y: NonNegativeReals}
  constraints: [3*x + y <= 12, -x - 3*y >= -12]
objective: [x, y]
""",
    "m.vlp": """\
c the counts of entries are wrong, row 3 is free, and column 3 is fixed at 0
p vlp max 3 3 99 2 0
a 1 1 3
a 1 2 1
a 2 1 -1
a 2 2 -3
a 3 1 1
o 1 1 1
o 1 3 5
o 2 2 1
i 1 u 12
i 2 l -12
j 1 l 0
j 2 l 0
e
""",
    "m.mop": """\
NAME two
OBJSENSE
  MAX
ROWS
 N first
 N second
 L a
 G b
COLUMNS
 x first 1 a 3
 x b -1
 y second 1 a 1
 y b -3
RHS
 rhs a 12 b -12
ENDATA
""",
    "m.lp": """\
Maximize multi-objectives
 first: Priority=2 Weight=1 AbsTol=0 RelTol=0
  x
 second:
  y
Subject To
 a: 3 x + y <= 12 \\ a comment
 b: - x - 3y
   >= -12
End
""",
}


@pytest.mark.parametrize("name", FILES)
def test_one_model_in_every_format_gives_one_answer(name, solved):
    result = solved(write(name, FILES[name]))
    assert images(result) == EXPECTED
    assert [v["lambda"] for v in result["lower_image"]["vertices"]] == [[0, 1], [0.25, 0.75], [0.75, 0.25], [1, 0]]
