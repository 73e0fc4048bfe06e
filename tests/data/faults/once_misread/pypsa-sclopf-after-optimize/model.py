import pandas as pd
import pypsa

PRICE = 30
n = pypsa.Network()
n.set_snapshots(range(4))
n.add("Bus", "a")
n.add("Load", "load", bus="a", p_set=[100, 20, 60, 80])
n.add("Generator", "gas", bus="a", p_nom=100, marginal_cost=PRICE)
n.add("Generator", "coal", bus="a", p_nom=70, marginal_cost=40)
n.add("Bus", "b")
n.add("Generator", "hydro", bus="b", p_nom=200, marginal_cost=5)
n.add("Line", "l1", bus0="a", bus1="b", x=0.1, r=0.001, s_nom=30)
n.add("Line", "l2", bus0="a", bus1="b", x=0.1, r=0.001, s_nom=30)
n.optimize()
n.optimize.optimize_security_constrained(branch_outages=pd.Index(["l1"]))
print("VALUE", n.objective + n.objective_constant)
