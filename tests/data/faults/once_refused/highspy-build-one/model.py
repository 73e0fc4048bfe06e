import highspy

PRICE = 3
h = highspy.Highs()
h.silent()
x = h.addIntegral(ub=10, name="x")
y = h.addVariable(ub=10, name="y")
h.addConstr(2 * x + y >= 5)
h.minimize(PRICE * x + 9 * y)
print("VALUE", h.getObjectiveValue())
