import highspy

PRICE = 3
with highspy.Highs() as h:
    h.silent()
    x = h.addVariable(lb=1, ub=4, name="x", obj=PRICE)
    y = h.addVariable(lb=1, ub=10, name="y", obj=4)
    h.addConstr(x + y <= 8)
    h.maximize()
    print("VALUE", h.getObjectiveValue())
