import pulp

TOLL = 1
BASE = [[0, 13, 54, 50, 23], [42, 0, 22, 36, 41], [59, 49, 0, 28, 38], [39, 11, 21, 0, 17], [36, 60, 30, 51, 0]]
TOLLED_KM = [[0, 18, 3, 15, 19], [1, 0, 9, 3, 5], [14, 15, 0, 2, 1], [7, 6, 17, 0, 1], [20, 4, 15, 17, 0]]
towns = range(5)
roads = [(a, b) for a in towns for b in towns if a != b]
m = pulp.LpProblem("round_trip", pulp.LpMinimize)
go = {r: pulp.LpVariable("go_%d_%d" % r, cat="Binary") for r in roads}
m += pulp.lpSum((BASE[a][b] + TOLL * TOLLED_KM[a][b]) * go[a, b] for a, b in roads)
for t in towns:
    m += pulp.lpSum(go[r] for r in roads if r[0] == t) == 1
    m += pulp.lpSum(go[r] for r in roads if r[1] == t) == 1
while True:  # forbid short loops as they turn up
    m.solve(pulp.PULP_CBC_CMD(msg=0))
    after = dict(r for r in roads if go[r].value() > 0.5)
    loop = [0]
    while after[loop[-1]]:
        loop.append(after[loop[-1]])
    if len(loop) == len(towns):
        break
    m += pulp.lpSum(go[a, b] for a, b in roads if a in loop and b in loop) <= len(loop) - 1
print(m.objective.value(), loop)
