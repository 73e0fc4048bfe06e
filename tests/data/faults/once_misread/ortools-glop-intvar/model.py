from ortools.linear_solver import pywraplp

PRICE = 3
solver = pywraplp.Solver.CreateSolver("GLOP")
x = solver.IntVar(0, 10, "x")
y = solver.NumVar(0, 10, "y")
solver.Add(2 * x + y >= 5)
solver.Minimize(PRICE * x + 9 * y)
solver.Solve()
print("VALUE", solver.Objective().Value())
