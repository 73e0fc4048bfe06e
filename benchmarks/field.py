"""Real models: against the plain loop, with Gurobi, on a cluster, and with each speed-up switched off."""

from __future__ import annotations

import statistics
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import models
from benchmarks.measure import agree, measure
from benchmarks.tables import Table, by_pace, in_turn, ratio, reference, seconds
from paramip.oracles.lp_method import MethodChoice
from paramip.readers.model_file.reading import declared_options, read_problem

_HARDEST = "commit-01-27"


def _public(*names: str) -> list[Path]:
    return reference(*(f"field/{name}.yaml" for name in names))


def _all_models(folder: Path) -> list[Path]:
    public = [path for root in reference("field") for path in sorted(root.glob("*.yaml")) if path.stem != _HARDEST]
    stand_ins = (
        (models.unit_commitment(folder, 20, 48), 0.01),
        (models.facility_location(folder, 15, 100), 0),
        (models.dispatch(folder, 2000), 0.001),
    )
    return public or [models.with_eps(model, eps) for model, eps in stand_ins]


def _plain_loop(path: Path, eps: float, solver: str) -> tuple[str, dict[str, Any]]:
    """The faster of its methods, by name, and its run. The likelier goes first, and the other gets only as long."""
    feasible, methods = read_problem(path).model.feasible, {solver: ""}
    if solver == "highs" and not feasible.integer.any():
        methods = {"highs": "simplex", "hipo": "HiPO"}
        if MethodChoice(feasible, has_barrier=True).favours_barrier:
            methods = dict(reversed(methods.items()))
    runs, patience = {}, by_pace(200.0, quick=120.0)
    for method, name in methods.items():
        run = runs[name] = measure("plain", path, eps=eps, solver=method, time_limit=patience)
        if run["finished"]:
            patience = run["seconds"]
    finished = [name for name in runs if runs[name]["finished"]]
    best = min(finished or runs, key=lambda name: runs[name]["seconds"])
    return best if finished else "", runs[best]


def _against_plain_loop(paths: list[Path], **options: Any) -> Table:
    yield "model", "ε", "plans, ours / theirs", "calls, ours / theirs", "paramip s", "plain loop s", "ratio", "MB"
    gains, any_over = [], ""
    for path in paths:
        eps = declared_options(path).eps
        ours = measure("paramip", path, **options)
        method, theirs = _plain_loop(path, eps, options.get("solver", "highs"))
        if theirs["finished"] and not agree(ours, theirs, eps):
            raise SystemExit(f"paramip and the plain loop disagree on {path.stem}")
        gains.append(theirs["seconds"] / ours["seconds"])
        counts = (
            f"{len(ours['images'])} / {len(theirs['images'])}",
            f"{ours['oracle_calls']} / {theirs['oracle_calls']}",
        )
        over = "" if theirs["finished"] else "over "
        any_over = any_over or over
        times = seconds(ours), over + seconds(theirs) + (f", {method}" if method else "")
        yield path.stem, eps, *counts, *times, over + ratio(gains[-1]), f"{ours['megabytes']:.0f}"
    yield "geometric mean", *[""] * 5, any_over + ratio(statistics.geometric_mean(gains)), ""


def field(folder: Path) -> Table:
    return _against_plain_loop(_all_models(folder))


def gurobi(folder: Path) -> Table:
    """The models that fit the size-limited edition."""
    public = [path for root in reference("field") for path in sorted(root.glob("lib-*.yaml"))]
    stand_ins = [
        models.facility_location(folder, 15, 50),
        models.with_eps(models.unit_commitment(folder, 10, 24), 0.005),
    ]
    return _against_plain_loop(public or stand_ins, solver="gurobi")


def anytime(folder: Path) -> Table:
    yield "model", "limit, s", "seconds", "plans", "certified factor"
    for path in _public(_HARDEST) or [models.with_eps(models.unit_commitment(folder, 60, 48), 0.001)]:
        for limit in by_pace([30, 120, 900], quick=[30, 60]):
            run = measure("paramip", path, 1, time_limit=limit)
            yield path.stem, limit, seconds(run), len(run["images"]), f"{run['factor']:.4g}"


def year(folder: Path) -> Table:
    """Building the Pyomo model is left out of both, and shown beside them."""
    yield "model", "plans, ours / grid", "building s", "paramip s", "10×10 grid s", "ratio", "MB"
    path = models.dispatch(folder, 8760)
    ours, theirs = measure("paramip", path, 1), measure("grid", path, 1)
    if not agree(theirs, ours):
        raise SystemExit("paramip and the grid disagree")
    solving, found = ours["seconds"] - ours["load_seconds"], {tuple(f"{v:.6g}" for v in f) for f in theirs["images"]}
    times = f"{ours['load_seconds']:.3g}", f"{solving:.3g}", seconds(theirs)
    plans = f"{len(ours['images'])} / {len(found)}"
    yield path.stem, plans, *times, ratio(theirs["seconds"] / solving), f"{ours['megabytes']:.0f}"


def cluster(folder: Path) -> Table:
    import distributed

    yield "model", "--jobs 2, s", "two workers, s", "ratio"
    names = ("commit-07-06", "dispatch-4380", "expand-0-4", "depots-F50-51", "lib-25fv47", "lib-gesa2")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as workers:
        for path in _public(*names) or _all_models(folder):
            local = measure("paramip", path, 1, jobs=2)
            remote = measure("paramip", path, 2, scheduler=workers.scheduler_address)
            yield path.stem, seconds(local), seconds(remote), ratio(local["seconds"] / remote["seconds"])


def speedups(folder: Path) -> Table:
    yield "switched off", "model", "with, s", "without, s", "slowdown"
    assignment, commitment = (
        models.assignment(folder, 3, 40),
        models.with_eps(models.unit_commitment(folder, 20, 48), 0.01),
    )
    dispatch = models.with_eps(models.dispatch(folder, 2000), 0.001)
    expansion = models.with_eps(models.expansion(folder, 2190), 0.05)
    cases = {
        "relaxation": ("depots-H10-2000", models.facility_location(folder, 10, 30)),
        "enumeration": ("", models.knapsack(folder, 60)),
        "rounding": ("series-1-1", commitment),
        "dive": ("", models.with_eps(models.crew(folder, 50, 4000), 0.1)),
        "relax_and_fix": ("caps/depots-F50-51", models.facility_location(folder, 15, 100)),
        "lean_search": ("lib-rgn", models.facility_location(folder, 10, 30)),
        "cutoff": ("lib-rgn", commitment),
        "reduced_cost_fixing": ("cover-81A", models.crew(folder, 30, 1500)),
        "sweep": ("commit-06-09", commitment),
        "envelope": ("expand-0-4", dispatch),
        "method_choice": ("dispatch-4380", dispatch),
        "barrier": ("expand-0-4", expansion),
        "rough_lp": ("expand-0-12", expansion),
        "nearest_basis": ("lib-25fv47", dispatch),
        "substitution": ("dispatch-4380", dispatch),
        "primal_simplex": ("", assignment),
        "working_set": ("", assignment),
        "bounds_from_rows": ("", next(iter(reference("vlp/ex10.vlp")), dispatch)),
    }
    for speedup, (name, stand_in) in cases.items():
        public = reference(f"{name}.yaml") if "/" in name else _public(name)
        path = public[0] if name and public else stand_in
        on, off = in_turn(*(lambda off=off, path=path: measure("paramip", path, 1, off) for off in ("", speedup)))
        yield f"`{speedup}`", path.stem, seconds(on), seconds(off), f"{off['seconds'] / on['seconds']:.1f}×"


def deciding(folder: Path) -> Table:
    yield "model", "decided", "ε", "seconds", "factor", "best possible", "for the centre", "MB"
    cases = [
        (models.facility_location(folder, 10, 30), ["open"], 0),
        (models.facility_location(folder, 15, 50), ["open"], 0),
    ]
    for path in _public("expand-0-4"):
        model = read_problem(path).model
        lengths = np.diff(model.feasible.matrix.starts)  # its columns have no names, but a capacity limits every hour
        cases.append((path, [model.column_names[column] for column in np.flatnonzero(lengths > 50)], 0.01))
    for path, names, eps in cases:
        run = measure("paramip", path, 1, decide=names, eps=eps)
        decision, decided = run["decision"], "`open`" if len(names) == 1 else f"{len(names)} capacities"
        factors = (
            f"{factor:.5g}" for factor in (run["factor"], decision["best_possible"], decision["for_centre"]["worst"])
        )
        yield path.stem, decided, eps, seconds(run), *factors, f"{run['megabytes']:.0f}"
