import pypsa

GAS = 70
n = pypsa.Network()
n.set_snapshots(range(2))
n.add("Bus", ["coast", "town"], v_nom=220)
n.add("Line", ["east", "west"], bus0="coast", bus1="town", x=10, r=1, s_nom=60)
n.add("Generator", "hydro", bus="coast", p_nom=200, marginal_cost=10)
n.add("Generator", "gas", bus="town", p_nom=150, marginal_cost=GAS)
n.add("Generator", "oil", bus="town", p_nom=30, marginal_cost=90)
n.add("Load", "homes", bus="town", p_set=[100, 140])
n.optimize.optimize_security_constrained(branch_outages=n.lines.index, output_flag=False)
