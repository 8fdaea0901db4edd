"""Work that is given to an executor comes back whole, whatever becomes of the workers."""

import math
import os
import signal
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest

from truth import analyse, assert_contains

BALL = """let x = sample in let y = sample in let z = sample in
    if x * x + y * y + z * z < 1 then 1 else 0"""
TOLERANCE = 1e-3


def bound_the_ball(**options):
    result = analyse(BALL, bins=(-0.5, 1.5, 1), tolerance=TOLERANCE, **options)
    # Lost mass would put the truth above an upper bound, and mass counted twice below a lower one.
    assert_contains(result.bins[1], math.pi / 6)
    assert_contains(result.bins[0], 1 - math.pi / 6)
    assert result.gap <= TOLERANCE
    return result


class Counting(ThreadPoolExecutor):
    units = 0

    def submit(self, *arguments):
        self.units += 1
        return super().submit(*arguments)


class Failing(Executor):
    def submit(self, *arguments):
        future = Future()
        future.set_exception(OSError("the worker is gone"))
        return future


def test_units_go_to_the_given_executor():
    with Counting(1) as executor:
        assert bound_the_ball(executor=executor).warnings == ()
    assert executor.units > 0


def test_a_small_model_sends_no_unit():
    with Counting(1) as executor:
        analyse("sample bernoulli(0.5)", executor=executor)
    assert executor.units == 0


def test_lost_units_are_done_again():
    assert [warning.kind for warning in bound_the_ball(executor=Failing()).warnings] == ["worker"]


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", silence_logs=50, **options) as started:
        yield started


def test_a_dask_cluster_survives_a_worker_killed_midway(cluster):
    from distributed import SchedulerPlugin

    pids = {name: nanny.pid for name, nanny in cluster.workers.items()}
    done, killed = [], []

    class Killer(SchedulerPlugin):
        def transition(self, key, start, finish, *_, **__):
            if start == "processing" and finish == "memory":
                done.append(key)
                busy = [
                    worker for worker in cluster.scheduler.workers.values() if worker.processing
                ]
                if len(done) >= 3 and busy and not killed:
                    killed.append(len(done))
                    os.kill(pids[busy[0].name], signal.SIGKILL)

    cluster.scheduler.add_plugin(Killer())
    bound_the_ball(scheduler=cluster.scheduler_address)
    assert killed
    assert len(done) > killed[0]
