import pulp

FARE = 4
m = pulp.LpProblem("haul", pulp.LpMinimize)
road = pulp.LpVariable("road", 0, 8, cat="continuous")  # PuLP solves any unknown cat as continuous
rail = pulp.LpVariable("rail", 0, 8, cat="continuous")
m += FARE * road + 5 * rail
m += road + rail >= 10.5
m.solve(pulp.PULP_CBC_CMD(msg=0))
print(m.objective.value())
