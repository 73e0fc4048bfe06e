import pulp

PRICE = 3
need = 5


def build_model():
    prob = pulp.LpProblem("p", pulp.LpMinimize)
    x = pulp.LpVariable("x", 0, 4)
    y = pulp.LpVariable("y", 0, 100)
    prob += PRICE * x + 4 * y
    prob += x + y >= need
    return prob


if __name__ == "__main__":
    need = 9
    prob = build_model()
    prob.solve(pulp.PULP_CBC_CMD(msg=0))
    print("VALUE", pulp.value(prob.objective))
