"""`planets compare` on real processes. Energies are worked out by hand: kW × 8 h × slots."""

import os
import shutil
import socket
import threading
import time

import pytest

pytest.importorskip("distributed", reason="needs the extra 'cluster'")

BASE_KWH = 100 * 8 * 2 + 300 * 8 * 1


def until(condition):
    deadline = time.monotonic() + 200
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def hold(client, worker):
    """Whatever the worker is given now stays under way, until its gate is set."""

    def occupy_its_thread(dask_worker):
        dask_worker.gate = threading.Event()
        dask_worker.executors["default"].submit(dask_worker.gate.wait)

    client.run(occupy_its_thread, workers=[worker])


def test_a_scheduler_over_tls_outlives_a_worker_a_bad_scenario_and_a_killed_client(desk, cluster):
    workers = {process.pid: process for process in (cluster.add_worker(), cluster.add_worker())}
    desk.scenarios("longer,jobs,J1,duration,3", "typo,jobs,J9,duration,3", "lighter,nodes,c,p_kw,50")
    with cluster.client() as client:
        client.wait_for_workers(2)
        processes = {address: workers[pid] for address, pid in client.run(os.getpid).items()}
        hold(client, min(processes))
        arguments = "network", "week", "what.csv", "--scheduler", client.scheduler.address

        # One plan is stuck on the first worker. The client is killed when the second worker has made the other two.
        first = desk.start(*arguments, **cluster.environment)
        until(lambda: len(list(desk.path.glob("out/*/result.json"))) == 2 or first.poll() is not None)
        assert first.poll() is None, first.communicate()
        first.kill()
        first.communicate()
        kept = {path: path.stat().st_mtime_ns for path in desk.path.glob("out/*/plan.json")}
        assert len(kept) == 2
        assert not (desk.path / "out/compare.json").exists()

        # The same command goes on with that one plan. Now its worker is killed, and the other takes over.
        until(lambda: not any(client.processing().values()))
        hold(client, max(processes))
        second = desk.start(*arguments, **cluster.environment)
        doomed = until(lambda: next((address for address, tasks in client.processing().items() if tasks), None))
        processes.pop(doomed).kill()
        client.run(lambda dask_worker: dask_worker.gate.set(), workers=list(processes))
        out, error = second.communicate(timeout=200)

    assert (second.returncode, error) == (3, "")
    assert "Kept from an earlier run: 2 plans.\n1 plan to make." in out
    assert {path: path.stat().st_mtime_ns for path in kept} == kept
    results = desk.results()
    assert {name: (row["status"], row["unserved_kwh"]) for name, row in results.items()} == {
        "base": ("optimal", BASE_KWH),
        "longer": ("optimal", BASE_KWH + 100 * 8),
        "typo": ("failed", None),
        "lighter": ("optimal", BASE_KWH - 250 * 8),
    }
    assert "what.csv, row 3, column row: The table jobs has no row J9." in out
    assert not list(cluster.folder.rglob("plan.*"))


def test_districts_of_both_kinds_on_this_machine(desk):
    for district, week in {"North": "week", "South": "clock", "West": "week"}.items():
        shutil.copytree(desk.path / "network", desk.path / "all" / district / "network")
        shutil.copytree(desk.path / week, desk.path / "all" / district / "week")
    desk.write({"all/West/week/jobs.csv": "id,place,duration\nJ1,nowhere,1\n", "all/notes.txt": "Ask Operations."})
    desk.scenarios("heavier,nodes,a,p_kw,200")

    done = desk.compare("all", "what.csv", "--workers", 1)

    results = desk.results()
    assert (done.returncode, done.stderr) == (3, "")
    assert list(results) == ["North, base", "North, heavier", "South, base", "South, heavier", "West, base"]
    assert results["North, heavier"]["unserved_kwh"] == BASE_KWH + 100 * 8 * 2
    assert 100 * 2 < results["South, base"]["unserved_kwh"] < 100 * 3  # two hours' work, and its switching
    assert results["South, heavier"]["unserved_kwh"] == pytest.approx(2 * results["South, base"]["unserved_kwh"], 0.1)
    assert "nowhere" in results["West, base"]["problems"][0]
    assert "file notes.txt" in done.stdout
    assert "Do not issue its switching sheets" in (desk.path / "out/south/heavier/report.html").read_text("utf-8")
    assert [path.parent.name for path in desk.path.glob("out/*/*/plan.ics")] == ["base", "base"]


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    from planets.errors import InputError
    from planets.scenarios import cluster

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", ""):
            with (
                pytest.raises(InputError, match="cannot be reached"),
                cluster.Cluster(address, None, threading.Event(), print) as workers,
            ):
                next(workers.deliveries({"base": None}))
