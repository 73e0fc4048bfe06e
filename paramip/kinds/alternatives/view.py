"""Near-optimal plans in words, and the cheapest known one for given quantities."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from paramip import tolerances
from paramip.base.arrays import Array
from paramip.base.numerals import assignment, short, tidy
from paramip.errors import InfeasibleError, InputError
from paramip.kinds.alternatives.hulls import MOST_JOINT, varying
from paramip.kinds.alternatives.result import Alternatives
from paramip.problem.guarantee import sign_of
from paramip.problem.linear_model import FeasibleSet, Matrix
from paramip.report.text.numbers import compact
from paramip.report.text.view import (
    ChoiceView,
    Explanation,
    Finding,
    Table,
    data_columns,
    measure_columns,
    plan_columns,
)
from paramip.report.text.wording import NO_SOLUTION, count, rounded_up, some_of, stop_phrase
from paramip.results.blends import blended, cleaned
from paramip.results.measures import measures
from paramip.results.solution import Choice

_NOTABLE = 0.05  # of a quantity's range: a smaller change replaces nothing


class AlternativesView(ChoiceView):
    result: Alternatives

    def __init__(self, result: Alternatives) -> None:
        self.result, self._names, self._plans = result, result.parameters.names, result.images[:, :-1]
        self._integers = set(result.details.get("variables", {}).get("integer", ()))
        self._is_switch = (
            np.array([name in self._integers for name in self._names])
            & (result.ranges >= 0).all(axis=1)
            & (result.ranges <= 1).all(axis=1)
        )

    def sentences(self) -> list[str]:
        result, optimum, gap = self.result, self.result.optimum, self.result.gap
        stop = [f"{stop_phrase(result)}."] * (result.status == "stopped")
        if optimum is None:
            return [f"{stop_phrase(result)}, before the optimum was found."]
        at = f" at {assignment(list(optimum['at']), list(optimum['at'].values()))}" if optimum["at"] else ""
        value = short(optimum["value"], 10)
        value = value if optimum["bound"] == optimum["value"] else f"between {short(optimum['bound'], 10)} and {value}"
        plans = "This one plan is" if len(result.solutions) == 1 else f"These {len(result.solutions):,} plans are"
        lines = [*stop, f"{plans} within {short(100 * result.slack)}% of the optimum{at}, which is {value}."]
        if gap is None:
            lines.append(f"Only the ranges were explored, since more than {MOST_JOINT} quantities vary.")
        elif gap == 0:
            lines.append("In what was explored, every such plan is proven to be a blend of these.")
        elif gap < 1:
            lines.append(
                "In what was explored, every such plan is proven to differ from a blend of these by at most "
                f"{rounded_up(100 * gap)}% of each range."
            )
        if self._integers and gap is not None and gap < 1 and len(result.solutions) > 1:
            lines.append("Since the model has integers, a blend need not be a plan.")
        return lines

    def next_step(self) -> str:
        is_stuck = self.result.details.get("stopped_by") == "gap"
        return (
            "Allow a larger --eps, or a smaller --mip-gap." if is_stuck else "Go on with the same flags and --resume."
        )

    def table(self, most_rows: int, most_measures: int) -> Table:
        result = self.result
        shown = list(
            dict.fromkeys([*(result.designs["plans"] if result.designs else ()), *range(len(result.solutions))])
        )
        shown = shown[:most_rows]
        columns = plan_columns([result.solutions[at] for at in shown])
        columns.append(("beyond the optimum", [self._excess(at) for at in shown]))
        others = [one for one in measures(result) if one.name != result.objective[-1]]
        return Table.of(
            columns + measure_columns(others, shown, most_measures), len(result.solutions) - len(shown), 2, ""
        )

    def _excess(self, plan: int) -> str:
        share = abs(self.result.images[plan, -1] / self.result.images[0, -1] - 1)
        return f"{share:.2%}" if plan else "optimum"

    def findings(self, most: int) -> list[Finding]:
        found = [
            ("Ranges, proven for all plans within the slack", list(self._ranges()), 3 * most),
            ("Choices of yes or no", list(self._switches(4 * most)), most),
            ("What replaces what, in the known plans", list(self._replacements()), most),
            (self._designs_heading(), list(self._designs()), 10 * most),
        ]
        return [Finding.of(heading, lines, room) for heading, lines, room in found if lines]

    def _ranges(self) -> Iterator[str]:
        for at in np.flatnonzero(~self._is_switch).tolist():
            (least, most), own = self.result.ranges[at].tolist(), self._plans[:, at]
            text = f"{_end(least, own.min())} to {_end(most, own.max())}"
            if at not in varying(self.result.ranges):
                text = f"always {short(own[0])}"
            elif least > tolerances.SHOWN_AS_ZERO:
                text += f"; {short(own[0])} in the optimum, and always needed"
            else:
                text += f"; {short(own[0])} in the optimum" + ", and can be left out" * bool(
                    own[0] and (own == 0).any()
                )
            yield f"{self._names[at]}: {text}"

    def _switches(self, most: int) -> Iterator[str]:
        (least, highest), reached = self.result.ranges.T, np.ptp(self._plans, axis=0) > 0.5
        groups = {"always chosen": least == 1, "sometimes": reached, "never": highest == 0}
        for word, is_in in (groups | {"not known yet": (least < highest) & ~reached}).items():
            if names := [self._names[at] for at in np.flatnonzero(is_in & self._is_switch)]:
                yield f"{word}: {some_of(names, most)}"

    def _replacements(self) -> Iterator[str]:
        """For each quantity, the cheapest plan that has the least of it, against the optimum."""
        widths, costs = (
            np.ptp(self._plans, axis=0).clip(tolerances.TINY),
            sign_of(self.result.sense) * self.result.images[:, -1],
        )
        for at in varying(self.result.ranges).tolist():
            is_least = self._plans[:, at] <= self._plans[:, at].min() + tolerances.SAME_QUANTITY * widths[at]
            plan = int(np.where(is_least, costs, np.inf).argmin())
            changes = self._plans[plan] - self._plans[0]
            rising = [
                other
                for other in np.argsort(-changes / widths, kind="stable")[:3]
                if changes[other] > _NOTABLE * widths[other]
            ]
            if rising and changes[at] < -_NOTABLE * widths[at]:
                more = [
                    self._names[one] + ("" if self._is_switch[one] else f" +{compact(changes[one])}") for one in rising
                ]
                least = (
                    f"with {self._names[at]} at {compact(self._plans[plan, at])}"
                    if self._plans[plan, at]
                    else f"without {self._names[at]}"
                )
                yield f"{least}: {', '.join(more)} (plan {plan})"

    def _designs_heading(self) -> str:
        designs = self.result.designs or {"plans": [], "all": False}
        listed = count(len(designs["plans"]), "design")
        return (
            f"All {listed} within the slack, the best first"
            if designs["all"]
            else f"The best {listed}, proven to be so"
        )

    def _designs(self) -> Iterator[str]:
        integers = [at for at, name in enumerate(self._names) if name in self._integers]
        for plan in self.result.designs["plans"] if self.result.designs else ():
            used = [(at, self._plans[plan, at]) for at in integers if self._plans[plan, at]]
            texts = [self._names[at] + ("" if self._is_switch[at] else f" = {short(value)}") for at, value in used]
            yield f"plan {plan}, {short(self.result.images[plan, -1], 10)}: {some_of(texts, 12) or 'none'}"

    def columns(self) -> dict[str, list[Any]]:
        return data_columns(
            self.result.solutions, [(measure.name, measure.values) for measure in measures(self.result)]
        )

    def choice(self, point: list[float]) -> Choice:
        result, wanted = self.result, np.array(point)
        if result.optimum is None:
            raise InputError(NO_SOLUTION)
        errors = tolerances.SAME_QUANTITY * (np.abs(self._plans).max(axis=0) + 1)
        is_outside = (wanted < result.ranges[:, 0] - errors).any() or (wanted > result.ranges[:, 1] + errors).any()
        is_outside |= any(wanted @ way < least - errors @ np.abs(way) for way, least in result.bounds)
        if is_outside or any(value % 1 for name, value in zip(self._names, point) if name in self._integers):
            raise InfeasibleError(f"no plan within the slack has {assignment(self._names, point)}")
        designs: dict[frozenset[Any], list[int]] = {}
        for plan in result.solutions:  # only plans that share their integers can be blended
            key = (
                frozenset(item for item in plan.x.items() if item[0] in self._integers)
                if self._integers
                else frozenset()
            )
            designs.setdefault(key, []).append(plan.id)
        blends = [blend for ids in designs.values() if (blend := self._blend(ids, wanted, errors))]
        if not blends:
            raise InputError(
                f"{assignment(self._names, point)} lies in the gap: no known plan has it, and no bound rules it out"
                "\n  fix: choose values nearer to those of a plan, or solve with a smaller --eps"
            )
        return min(blends, key=lambda choice: sign_of(result.sense) * choice.value)

    def _blend(self, ids: list[int], wanted: Array, errors: Array) -> Choice | None:
        from paramip.oracles.highs.plain_lp import solve_lp  # reading a result loads no solver

        images, result = self.result.images[ids], self.result
        rows = Matrix.of(
            np.vstack((((images[:, :-1] - wanted) / errors).T * tolerances.SAME_QUANTITY, np.ones(len(ids))))
        )
        costs, shares = sign_of(result.sense) * images[:, -1] / abs(images[0, -1]), None
        for room in (0, tolerances.SAME_QUANTITY):
            sides = np.append(np.full(len(wanted), room), 0) * [[-1], [1]] + (np.arange(len(wanted) + 1) == len(wanted))
            feasible = FeasibleSet(
                rows, sides[0], sides[1], np.zeros(len(ids)), np.ones(len(ids)), np.zeros(len(ids), bool)
            )
            shares = solve_lp(feasible, costs) if shares is None else shares
        if shares is None or result.optimum is None:
            return None
        shares = shares.clip(0) / shares.clip(0).sum()
        blend = {at: share for at, share in zip(ids, shares.tolist()) if share > tolerances.ZERO_SHARE}
        plans, main = [result.solutions[at] for at in blend], result.solutions[max(blend, key=blend.__getitem__)]
        f = list(map(cleaned, (shares @ images).tolist()))
        x, quantities = (blended((getattr(plan, key) for plan in plans), blend.values()) for key in ("x", "quantities"))
        label = main.label if len(blend) == 1 else f"a blend of {len(blend)} plans"
        return Choice(
            main.id,
            f[-1],
            result.optimum["bound"],
            f,
            x,
            label,
            quantities,
            blend={at: tidy(s) for at, s in blend.items()},
        )

    def explain(self, choice: Choice) -> Explanation:
        shares = [(f"plan {plan}", share, "") for plan, share in choice.blend.items()]
        subject = f"plan {choice.solution}" if len(shares) == 1 else "a blend"
        return Explanation(f"{subject}, of the known plans within the slack", "shares:" * (len(shares) > 1), shares)


def _end(proven: float, reached: float) -> str:
    if np.isinf(proven):
        return f"unknown (a plan has {short(reached)})"
    is_reached = abs(proven - reached) <= tolerances.SAME_QUANTITY * (abs(proven) + 1)
    return short(proven) if is_reached else f"{short(proven)} (a plan has {short(reached)})"


view = AlternativesView
