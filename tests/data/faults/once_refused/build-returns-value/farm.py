import pulp


def best_profit(floor):
    prob = pulp.LpProblem("farm", pulp.LpMaximize)
    wheat, beans = pulp.LpVariable("wheat", 0, 35), pulp.LpVariable("beans", 0, 28)
    prob += 5 * wheat + 2 * beans
    prob += 2 * wheat + 3 * beans <= 90
    prob += wheat + 4 * beans >= floor
    prob.solve(pulp.HiGHS(msg=False))
    return pulp.value(prob.objective)


front = [best_profit(level) for level in (40, 60, 80, 100, 115)]
