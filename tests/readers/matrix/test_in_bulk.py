"""What is read many at a time must mean what it does one by one, wherever the batches are cut."""

import warnings
from random import Random

import pytest

import paramip
from paramip.readers.matrix import lp, lp_text
from tests.support.damage import damaged


@pytest.fixture
def outcome(compiled):
    def outcome(path):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                model = compiled(path)
            except paramip.InputError as error:
                return str(error)
        return list(model.identity()), model.row_names, sorted(str(warning.message) for warning in caught)

    return outcome


@pytest.mark.parametrize(
    "text", ["-", ".", "+.", "1.2.3", "1-2", "--1", "1_0", "1٣", "1,5", "-nan", "+inf", "1e999", "1e-999", "0x1", "1/2"]
)
def test_what_is_no_number_is_not_taken_for_one(text, write):
    read = lp_text.LpText(write("m.lp", f"2.5 {text} 0"))
    assert read.numbers.tolist() == [2.5, 0]
    assert read.word(1) == text


def random_lp(seed):
    random = Random(seed)
    names = [f"{random.choice(['x', 'a_longer_name', 'é'])}{j}" for j in range(30)]

    def number():
        return random.choice(["", "", "-", "+", "- "]) + random.choice(
            ["1", "0", "2.5", "1e3", "0.1234567890123456789"]
        )

    def terms():
        chosen = random.sample(names, random.randint(1, 6)) + names[:2] * (random.random() < 0.05)
        signs = [random.choice(["", "", "- ", "+"]), *random.choices([" + ", " - ", "\n + ", " -"], k=len(chosen))]
        return "".join(s + random.choice(["", "3 ", "0.5 ", "2\n "]) + name for s, name in zip(signs, chosen))

    def row(at):
        label = random.choice([f"c{at}: "] * 20 + [""] * 9 + ["twice: ", f"d{at} : ", f"e{at}: -9 <= "])
        return f" {label}{terms()} {random.choice(['<=', '>=', '=', '=<'])} {number()}"

    def bound():
        forms = ["{n} <= {x} <= {m}", "{x} >= {n}", "{n} <= {x}", "{x} <= {n}", "{x} = {n}", "{n} >= {x}", "{x} free"]
        forms += ["-inf <= {x} <= +inf", "{x} <= 1e30", "{n} >= {x} >= {m}"]
        return " " + random.choice(forms).format(x=random.choice(names), n=number(), m=number())

    lines = ["Maximize", f" {terms()} + 4 + x0 - {terms()}", "Subject To", *map(row, range(25)), "Bounds"]
    lines += [*(bound() for _ in range(15)), "General", " " + " ".join(random.sample(names, 9)), "End"]
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(40))
def test_runs_of_lp_statements(seed, monkeypatch, write, outcome):
    text = random_lp(seed)
    path = write("m.lp", damaged(text, seed) if seed % 4 == 0 else text)
    monkeypatch.setattr(lp, "SHORTEST", 10**9)
    one_by_one = outcome(path)
    assert seed % 4 == 0 or not isinstance(one_by_one, str)
    monkeypatch.setattr(lp, "SHORTEST", 1)
    assert outcome(path) == one_by_one
    monkeypatch.setattr(lp_text, "_BATCH", 40)
    monkeypatch.setattr(lp_text, "WINDOW", 20 + seed)
    assert outcome(path) == one_by_one


@pytest.mark.parametrize(
    ("name", "head", "line", "tail"),
    [
        ("m.lp", "min\n x0\nst\n", " 2 x{} + VALUE y >= 1\n", "end"),
        ("m.mps", "ROWS\n L r\nCOLUMNS\n", " x{} r VALUE\n", "ENDATA"),
        ("m.vlp", "c\nc\np vlp min 1 3000 0 1 0\n", "a 1 {} VALUE\n", "e"),
    ],
)
@pytest.mark.parametrize("value", ["1,5", "1e16"])
def test_error_deep_in_a_file_has_its_line(name, head, line, tail, value, monkeypatch, compiled, write):
    monkeypatch.setattr(lp_text, "_BATCH", 1000)
    body = "".join(line.format(at).replace("VALUE", value if at == 2345 else "1.5") for at in range(1, 3000))
    with pytest.raises(paramip.InputError, match=f"{name}:2348: "):
        compiled(write(name, head + body + tail))


def test_a_bound_that_lacks_its_column_is_refused_before_its_set_is_known(compiled, write):
    text = "ROWS\n N cost\nCOLUMNS\n x cost 1\nBOUNDS\n UP BND 4\n LO BND x 1\nENDATA\n"
    with warnings.catch_warnings(action="error"), pytest.raises(paramip.InputError, match=r"m\.mps:6: .* lacks its"):
        compiled(write("m.mps", text))
