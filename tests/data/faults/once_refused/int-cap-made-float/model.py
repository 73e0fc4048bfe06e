import pulp

BUDGET = 10
print(f"budget: {BUDGET:d}")  # stands for any code that needs an int, such as pydantic's Field(le=BUDGET)
m = pulp.LpProblem("pick", pulp.LpMaximize)
x = [pulp.LpVariable(f"x{i}", cat="Binary") for i in range(3)]
m += 4 * x[0] + 6 * x[1] + 11 * x[2]
m += 3 * x[0] + 5 * x[1] + 7 * x[2] <= BUDGET
m.solve(pulp.PULP_CBC_CMD(msg=0))
print(m.objective.value())
