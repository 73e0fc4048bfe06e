import pypsa

DEMAND = 100
n = pypsa.Network()
n.add("Bus", "farm")
n.add("Load", "dryer", bus="farm", p_set=DEMAND)
n.add("Generator", "peat", bus="farm", p_nom_extendable=True, capital_cost=10, marginal_cost=30)
n.add("Generator", "straw", bus="farm", p_nom_extendable=True, capital_cost=25, marginal_cost=35)
n.optimize(output_flag=False)
n.optimize.optimize_mga(slack=0.1, weights={"Generator": {"p_nom": {"peat": 1}}}, output_flag=False)
