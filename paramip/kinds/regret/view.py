"""A decision in words."""

from __future__ import annotations

from collections.abc import Mapping

from paramip import tolerances
from paramip.base.numerals import assignment, short
from paramip.kinds.prices.view import PriceView, domain_remarks
from paramip.kinds.regret.result import Decision, RegretResult, WorstCase, decided_in
from paramip.readers.names import as_in_script, script_names_in
from paramip.report.text.wording import rounded_down, rounded_up
from paramip.results.data import ResultData
from paramip.results.measures import parameter_headings, unit_of

_SHOWN = 12  # the most variables of a decision that are listed
_DIGITS = (3, 4, 5)  # significant digits for a loss, tried in turn


class RegretView(PriceView):
    """The plans that go with the decision are shown as those for prices are."""

    def __init__(self, result: RegretResult) -> None:
        super().__init__(result)
        self._advice = Advice(result, result.decision)

    def remarks(self) -> list[str]:
        return domain_remarks(self.result)

    def next_step(self) -> str:
        return self._advice.next_step()

    def recommendation(self, in_full: bool = False) -> list[str]:
        return self._advice.recommendation(in_full)


class Advice:
    """A decision in words, for a result of any kind."""

    def __init__(self, result: ResultData, decision: Decision) -> None:
        self.result, self._decision, self._decided = result, decision, decided_in(result)
        self._names = parameter_headings(result, units=False)
        self._scope = "in these scenarios" if result.stated_kind == "sample" else ""

    def next_step(self) -> str:
        if self.result.details.get("stopped_by") == "decide":
            return "Bound the parameters, allow a larger --eps, or measure the loss with --abs-eps."
        return "Go on with the same --decide and --resume."

    def recommendation(self, in_full: bool = False) -> list[str]:
        decision = self._decision
        values = self._values(decision.x, in_full)
        if obstacle := self._obstacle():
            return [
                f"No decision can be advised: {obstacle}.",
                f"  The plans below, with {values}, are only an example.",
            ]
        lines = [f"Decide now: {values}.", f"  {self._worst_case(decision)}", *self._on_other_decisions()]
        if decision.for_centre is None or decision.centre is None:
            return lines
        for_centre = f"Deciding for the centre of the range ({assignment(self._names, decision.centre, 4)})"
        if decision.for_centre.x == decision.x:
            return [*lines, f"{for_centre} gives the same."]
        other = self._values(decision.for_centre.x, in_full)
        return [*lines, f"{for_centre} would give: {other}.", f"  {self._worst_case(decision.for_centre)}"]

    def _obstacle(self) -> str:
        """Why a solve that ran to its end cannot tell the decisions apart, if it cannot."""
        decision = self._decision
        if not self._is_total(decision.worst) or self.result.details.get("stopped_by") not in (None, "decide"):
            return ""
        if decision.is_additive or "direction" in decision.worst_at:
            return "none was found whose loss is bounded over this range. Bound the parameters"
        return (
            "the optimum comes to 0 in this range, where a loss in percent has no limit. "
            "Measure it in the objective's own units, as with --abs-eps 1"
        )

    def _on_other_decisions(self) -> list[str]:
        least, is_proven = self._decision.best_possible, self._decision.proven
        if least is None or self._is_total(least):
            return ["  No decision has a worst loss that can be bounded."]
        if self._size(least) > 0:
            so_far = "" if is_proven else " A better one than this may exist."
            loss = self._with_unit(rounded_down(self._size(least)))
            return [f"  Every decision loses at least {loss} somewhere.{so_far}"]
        return [] if is_proven else ["  Nothing is proven yet about other decisions: a much better one may exist."]

    def _values(self, x: Mapping[str, float], in_full: bool) -> str:
        x = x or dict.fromkeys(self._decided, 0)
        if not x:
            return "every decided variable at 0"
        most = len(x) if in_full else _SHOWN
        names = as_in_script(list(x)[:most], script_names_in(self.result.details))
        shown = ", ".join(f"{name} = {short(value)}" for name, value in zip(names, x.values()))
        return shown + (f" and {len(x) - most:,} more" if len(x) > most else "")

    def _worst_case(self, case: WorstCase) -> str:
        place = _place(self._names, case.worst_at)
        if case.infeasible:
            return f"It is infeasible {case.infeasible}."
        if case.worst is None:
            return f"No limit is proven on what it loses {place}."
        if self._size(case.worst) == 0:
            return f"It loses nothing {self._scope or 'anywhere'}."
        loss = self._with_unit(rounded_up(self._size(case.worst), self._telling_digits()))
        return f"It loses at most {loss} against hindsight{self._scope and ' '}{self._scope}, and does worst {place}."

    def _telling_digits(self) -> int:
        """How many digits show that the decision for the centre loses more than the chosen one."""
        own, usual = self._decision.worst, (self._decision.for_centre or self._decision).worst
        if own is not None and usual is not None:
            for digits in _DIGITS:
                if rounded_up(self._size(own), digits) != rounded_up(self._size(usual), digits):
                    return digits
        return _DIGITS[0]

    def _is_total(self, stated: float | None) -> bool:
        """Whether this loss has no limit, or takes all of a maximum."""
        return stated is None or (stated < tolerances.SHOWN_AS_ZERO and not self._decision.is_additive)

    def _size(self, stated: float) -> float:
        """A loss in words: in percent, unless it is additive."""
        return stated if self._decision.is_additive else 100 * abs(stated - 1)

    def _with_unit(self, number: str) -> str:
        return f"{number} {unit_of(self.result, 'value')}".rstrip() if self._decision.is_additive else f"{number}%"


def _place(names: list[str], where: Mapping[str, list[float]]) -> str:
    if "lambda" in where:
        return f"at {assignment(names, where['lambda'], 6)}"
    moving = [(name, step) for name, step in zip(names, where["direction"]) if step]
    if len(moving) != 1:
        return f"far out in the direction {assignment(names, where['direction'], 6)}"
    ((name, step),) = moving
    return f"as {name} {'rises' if step > 0 else 'falls'} without end"


view = RegretView
