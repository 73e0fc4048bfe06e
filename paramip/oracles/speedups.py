"""A switch for each speed-up. Only benchmarks and tests turn one off; docs/performance.md says what each brings."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Speedups:
    """Which speed-ups are on. None of them changes what an answer guarantees."""

    # In the loop
    envelope: bool = True  # bounds that concavity gives from the known ones
    sweep: bool = True  # the cheap rungs at all vertices before an expensive one at any
    # Presolve
    bounds_from_rows: bool = True  # a row with one entry becomes a bound
    substitution: bool = True  # a variable that is a multiple of another is taken out
    # The LP
    primal_simplex: bool = True  # it suits a basis that stays feasible when the costs change
    method_choice: bool = True  # each solve takes the method that has needed the least work
    barrier: bool = True  # the interior point method is among those
    rough_lp: bool = True  # a barrier solve that ends once it is within the gaps
    nearest_basis: bool = True  # start from the stored basis that is best at the new weights
    working_set: bool = True  # sifting: the solver holds only some columns of a wide LP
    # The rungs, which docs/method.md describes
    relaxation: bool = True
    enumeration: bool = True
    rounding: bool = True
    relax_and_fix: bool = True
    dive: bool = True
    lean_search: bool = True
    # Branch and bound
    cutoff: bool = True  # prune at the value that is to be proven
    reduced_cost_fixing: bool = True  # fix the integers that cannot move without passing that value


ACTIVE = Speedups()
NONE = Speedups(**dict.fromkeys(vars(ACTIVE), False))
