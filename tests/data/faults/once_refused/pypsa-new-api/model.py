import pypsa

pypsa.options.api.new_components_api = True
PRICE = 30
n = pypsa.Network()
n.set_snapshots(range(4))
n.add("Bus", "a")
n.add("Load", "load", bus="a", p_set=[100, 20, 60, 80])
n.add("Generator", "gas", bus="a", p_nom=100, marginal_cost=PRICE)
n.add("Generator", "coal", bus="a", p_nom=70, marginal_cost=40)
n.add("Generator", "wind", bus="a", p_nom=10, p_nom_extendable=True, p_max_pu=[0.5, 0.9, 0.2, 0.1], capital_cost=40)
n.optimize()
print("VALUE", n.objective + n.objective_constant)
