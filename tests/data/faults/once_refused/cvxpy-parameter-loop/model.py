import cvxpy as cp

need = cp.Parameter(nonneg=True)
buy = cp.Variable(2, nonneg=True)
problem = cp.Problem(cp.Minimize(2 * buy[0] + 5 * buy[1]), [cp.sum(buy) >= need, buy[0] <= 4])
for need.value in (1, 5, 9):
    print(problem.solve())
