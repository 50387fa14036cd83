"""On a real Dask cluster, which listens on loopback only."""

import multiprocessing
import os
import signal
import socket
import threading
import time
from functools import wraps

import psutil
import pytest
from distributed import Client, LocalCluster

import ldsymc
from ldsymc.solving.cubes import cluster
from tests.helpers.programs import cli
from tests.properties import checks
from tests.properties.drawing import draw

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


def in_own_process(test):
    """Dask leaves threads behind, and with those no later test could fork its workers."""

    @wraps(test)
    def run(**arguments):
        process = multiprocessing.get_context("fork").Process(target=test, kwargs=arguments)
        process.start()
        process.join()
        assert process.exitcode == 0, "its traceback is in the captured output"

    return run


def solvers_of(client):
    return [child for pid in client.run(os.getpid).values() for child in psutil.Process(pid).children()]


@in_own_process
def test_a_cluster_gives_the_answers_of_one_process(examples, tmp_path, tiny_cubes):
    """One test, as a cluster takes seconds to start."""
    queens, path = ldsymc.load(examples / "queens.idp", data={"Index": 7}), tmp_path / "run.ckpt"
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **LOOPBACK
        ) as local,
        Client(local) as client,
    ):
        address, victim = local.scheduler_address, next(iter(client.run(os.getpid).values()))

        def kill_a_worker():
            while not path.exists() or path.read_bytes().count(b"\n") < 5:
                time.sleep(0.01)
            os.kill(victim, signal.SIGKILL)

        (killer := threading.Thread(target=kill_a_worker, daemon=True)).start()
        assert queens.count(scheduler=client, checkpoint=path) == 40
        killer.join()
        assert victim not in client.run(os.getpid).values()

        path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
        arguments = [examples / "queens.idp", "--scheduler", address]
        assert cli("count", *arguments, "-DIndex=7", "--checkpoint", path).stdout == "40\n"
        checks.one_model_per_class(draw("objectives", 3, 100), "symmetry", scheduler=address)

        assert cli("count", *arguments, "-DIndex=20", "--time-limit=3").status == 3
        patience = time.monotonic() + 30
        while solvers_of(client) or any(client.processing().values()):
            assert time.monotonic() < patience, "the workers go on after the time limit"
            time.sleep(0.05)


@pytest.mark.parametrize(
    ("package", "complaint"), [("numpy", "has ldsymc 2"), ("no-such-package", "has no ldsymc")]
)
@in_own_process
def test_workers_must_have_this_version(examples, package, complaint):
    """The workers are asked for another package's version, as if that were their ldsymc's."""

    class Elsewhere(Client):
        def run(self, function, *arguments, **options):
            return super().run(
                function, *([package] if function is cluster.version else arguments), **options
            )

    options = {"processes": False, "scheduler_kwargs": {"dashboard": False}, "protocol": "tcp", **LOOPBACK}
    with (
        LocalCluster(n_workers=1, **options) as local,
        Elsewhere(local) as client,
        pytest.raises(ldsymc.SolverError, match=complaint),
    ):
        ldsymc.load(examples / "queens.idp").solve(scheduler=client)


@in_own_process
def test_an_unreachable_scheduler_is_an_error(examples):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        done = cli("solve", examples / "queens.idp", "--scheduler", address)
    assert done.status == 3
    assert f"cannot reach a Dask scheduler at {address}" in done.stderr
