"""Where an oracle's calls run, given the options."""

from __future__ import annotations

from paramip.base.processes import CAN_FORK
from paramip.base.stopping import Stop
from paramip.execution.forks import Forks
from paramip.execution.protocol import Executor
from paramip.execution.threads import Threads
from paramip.oracles.factory import OracleFactory
from paramip.oracles.protocol import OracleSpec
from paramip.problem.options import Options


def choose_executor(oracle: OracleSpec, options: Options, stop: Stop) -> Executor:
    if options.scheduler:
        from paramip.execution.cluster import Cluster

        create = oracle.create.for_fresh_oracles() if isinstance(oracle.create, OracleFactory) else oracle.create
        return Cluster(create, options.scheduler, options.jobs, stop)
    jobs = options.jobs or oracle.jobs
    if oracle.name == "highs" and oracle.counts_work and CAN_FORK:
        return Forks(oracle.create, jobs, stop)
    return Threads(oracle.create, jobs if oracle.parallel else 1, stop, oracle.counts_work)
