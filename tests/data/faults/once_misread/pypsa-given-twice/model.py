import pypsa

n = pypsa.Network()
n.set_snapshots(range(4))
n.add("Bus", "a")
n.add("Load", "load", bus="a", p_set=[100, 20, 60, 80])
n.add("Generator", "gas", bus="a", p_nom=100, marginal_cost=30)
n.add("Generator", "coal", bus="a", p_nom=70, marginal_cost=40)
n.optimize.create_model()
print(n.model)
n = n.copy()
n.optimize()
print("VALUE", n.objective + n.objective_constant)
