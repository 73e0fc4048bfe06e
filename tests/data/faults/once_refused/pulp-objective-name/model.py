import pulp

m = pulp.LpProblem("haul", pulp.LpMinimize)
road, rail = pulp.LpVariable("road", 0, 8), pulp.LpVariable("rail", 0, 8)
m += 4 * road + 5 * rail
m += road + rail >= 10
m.solve(pulp.PULP_CBC_CMD(msg=0))
