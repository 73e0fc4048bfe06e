import gurobipy as gp

PRICE = 3
plants = {"coal", "gas", "oil", "wind", "sun", "hydro"}
cost = {"coal": 2, "gas": PRICE, "oil": 5, "wind": 1, "sun": 4, "hydro": 5.5}
m = gp.Model()
m.Params.OutputFlag = 0
x = m.addVars(plants, ub=10)
m.addConstr(x.sum() >= 25)
m.setObjective(x.prod(cost))
m.optimize()
print("VALUE", m.ObjVal)
