from ortools.linear_solver.python import model_builder

PRICE = 3
m = model_builder.Model()
x = m.new_int_var(0, 10, "x")
y = m.new_num_var(0, 10, "y")
m.add(2 * x + y >= 5)
m.minimize(PRICE * x + 9 * y)
solver = model_builder.Solver("scip")
solver.solve(m)
print("VALUE", solver.objective_value)
