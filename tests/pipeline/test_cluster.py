"""A real scheduler and two worker processes on loopback."""

import socket
import subprocess
import sys
import time

import pytest
from distributed import Client, Scheduler, SpecCluster

import zoning
from tests.made_up import HILLY


@pytest.fixture
def cluster(tmp_path):
    options = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with SpecCluster(scheduler={"cls": Scheduler, "options": options}) as scheduler:
        address = scheduler.scheduler_address
        flags = [
            "--no-nanny",
            "--no-dashboard",
            "--nthreads=1",
            "--host=127.0.0.1",
            f"--local-directory={tmp_path}",
        ]
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *flags]
        workers = [subprocess.Popen([*command, f"--name=w{n}"], stderr=subprocess.DEVNULL) for n in range(2)]
        try:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
                yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_the_same_atlas_comes_out_even_if_a_worker_dies_midway(cluster, tmp_path):
    client, workers = cluster
    project, address = HILLY.write(tmp_path / "in", resolution_m=900), client.scheduler.address
    lost = []

    def kill_a_busy_worker(stage, done, total):
        while stage == "Mapping the field" and done == 0 and not lost:
            for worker, tasks in client.processing().items():
                if tasks and not lost:
                    workers[int(client.scheduler_info()["workers"][worker]["name"][1])].kill()
                    lost.extend(tasks)
            time.sleep(0.01)

    local = zoning.run(project, tmp_path / "local")
    remote = zoning.run(project, tmp_path / "remote", scheduler=address, progress=kill_a_busy_worker)
    assert lost
    assert len(client.nthreads()) == 1
    assert remote.manifest == local.manifest


def test_an_address_where_no_scheduler_answers_is_refused(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("zoning.core.work.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = cli("run", HILLY.write(tmp_path), "--out", tmp_path / "atlas", "--scheduler", address)
    assert outcome.status == 2
    assert f"No dask scheduler answers at {address}" in outcome.err
