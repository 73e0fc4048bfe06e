import highspy

PRICE = 3
with highspy.Highs() as h:
    h.silent()
    x = h.addIntegral(ub=10, name="x", obj=PRICE)
    y = h.addVariable(ub=10, name="y", obj=9)
    h.addConstr(2 * x + y >= 5)
    h.run()
    print("VALUE", h.getObjectiveValue())
