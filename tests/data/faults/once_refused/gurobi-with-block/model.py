import gurobipy as gp
from clock import Clock

FARE = 4


def solve_model(m, clock):
    clock.start_solver()
    m.optimize()
    clock.stop()


def main():
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as m:
        road, rail = m.addVar(ub=8, name="road"), m.addVar(ub=8, name="rail")
        m.addConstr(road + rail >= 10)
        m.setObjective(FARE * road + 5 * rail)
        solve_model(m, Clock())
        print(m.ObjVal)


if __name__ == "__main__":
    main()
