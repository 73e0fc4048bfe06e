"""Model files, and seeded random damage to them."""

import re
from random import Random

from tests.support.models import FREIGHT, IN_EACH_FORMAT
from tests.support.paths import CASES

SAMPLES = IN_EACH_FORMAT | {
    "freight.yaml": FREIGHT + "solver: {eps: 0.1}\n",
    "flat.yaml": (CASES / "flat-set/model.yaml").read_text(),
    "cone.vlp": IN_EACH_FORMAT["m.vlp"].replace("2 0\n", "2 0 dualcone 2 2\nk 1 1 1\nk 2 2 1\n", 1),
    "bounds.mps": IN_EACH_FORMAT["m.mop"].replace(
        "ENDATA", "RANGES\n r a 4\nBOUNDS\n UI B x 3\n MI B y\n SC B x 5\nENDATA"
    ),
    "bounds.lp": IN_EACH_FORMAT["m.lp"].replace("End", "Bounds\n -1 <= x <= 9\n y free\nGenerals\n x\nEnd"),
}

WORDS = """0 -1 1e30 -1e30 1e-30 1e308 inf -inf nan 1/3 0,5 99999999999999999999 ² ٣ null true ~ x é 💥
[ ] { } [] {} : , - + * / ( ) <= = < &a *a << ' " # \\ $ End ROWS RHS N e k bounds"""

NUMBERS = ["0", "1", "2", "3", "7", "10", "0.5", "2.5", "1e-7", "1e6", "1e12"]

PIECES = [*WORDS.split(), "", " ", "\n", "\t", "\0", "\n  ", '"\\ud800"']


def damaged(text, seed):
    """The text with one to three runs of its tokens replaced, or something put between them."""
    random = Random(seed)
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    for _ in range(random.randint(1, 3)):
        at, other = random.randrange(len(tokens)), random.randrange(len(tokens))
        tokens[at : at + random.choice([0, 1, 1, 1, 4])] = [random.choice([random.choice(PIECES), tokens[other]])]
    return "".join(tokens)


def renumbered(text, seed):
    """The text with one number replaced. That mostly keeps its syntax, so the damage gets past the parser."""
    random = Random(seed)
    start, end = random.choice([found.span() for found in re.finditer(r"(?<![\w.])\d[\d.]*(?:e-?\d+)?", text)])
    return text[:start] + random.choice(NUMBERS) + text[end:]
