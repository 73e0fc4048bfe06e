from __future__ import annotations

from typing import TYPE_CHECKING

import pulp

PRICE = 3
if TYPE_CHECKING:
    from numbers import Real

if __name__ == "__main__":
    need: Real = 9
    prob = pulp.LpProblem("p", pulp.LpMinimize)
    x = pulp.LpVariable("x", 0, 4)
    y = pulp.LpVariable("y", 0, 100)
    prob += PRICE * x + 4 * y
    prob += x + y >= need
    prob.solve(pulp.PULP_CBC_CMD(msg=0))
    print("VALUE", pulp.value(prob.objective))
