"""A tiny network, and a real Dask scheduler with two worker processes on the loopback address."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# SUB1 -S1- a -S2- b :T: c -S3- SUB2. Work at a, or at c, cuts off that node alone.
NODES = "id,kv,source,p_kw,customers\nSUB1,11,yes,,\nSUB2,11,yes,,\na,11,,100,10\nb,11,,200,20\nc,11,,300,30\n"
BRANCHES = """id,from,to,r_ohm,switch,normal
S1,SUB1,a,0.1,breaker,
S2,a,b,0.1,load-break,
S3,SUB2,c,0.1,breaker,
T,b,c,0.1,load-break,open
"""
TABLES = {
    "network/nodes.csv": NODES,
    "network/branches.csv": BRANCHES,
    "week/jobs.csv": "id,place,duration,crew\nJ1,a,2,1\nJ2,c,1,1\n",
    "week/resources.csv": "resource,capacity\ncrew,1\n",
    "week/settings.csv": "setting,value\nweek_start,2027-01-11\nslots,4\n",
    "clock/jobs.csv": "id,place,duration,crew\nJ1,a,2 h,1\n",
    "clock/resources.csv": "resource,capacity,hours\ncrew,1,Mon-Fri 08:00-17:00\n",
    "clock/settings.csv": "setting,value\nclock,yes\nweek_start,2027-01-11\ndays,3\nplanned_on,2026-12-01\n",
}


class Desk:
    """A folder with the tables, in which commands are run as a user runs them."""

    def __init__(self, path):
        self.path = path
        self.write(TABLES)

    def write(self, files):
        for name, text in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_text(text, encoding="utf-8")

    def scenarios(self, *lines):
        self.write({"what.csv": "\n".join(["scenario,table,row,column,value", *lines])})
        return self.path / "what.csv"

    def start(self, *arguments, **environment):
        command = [sys.executable, "-m", "planets", "compare", *map(str, arguments), "--out", "out"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.path, env=os.environ | environment, **pipes)

    def compare(self, *arguments, **environment):
        process = self.start(*arguments, **environment)
        out, error = process.communicate(timeout=300)
        assert "Traceback" not in error, error
        return subprocess.CompletedProcess(process.args, process.returncode, out, error)

    def results(self):
        rows = json.loads((self.path / "out/compare.json").read_text())["scenarios"]
        return {", ".join(filter(None, [row.get("district"), row["scenario"]])): row for row in rows}


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


class Cluster:
    """Its processes run in a folder of their own, from which the relative paths of a desk lead nowhere."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.environment = _certificates(folder)
        self._start("scheduler", "--protocol", "tls", "--port", "0")

    def add_worker(self):
        return self._start("worker", "--protocol", "tls", "--nthreads", "1", "--no-nanny", "--memory-limit", "0")

    def client(self):
        from distributed import Client, Security

        key, certificate = str(self.folder / "key.pem"), str(self.folder / "certificate.pem")
        security = Security(True, tls_ca_file=certificate, tls_client_key=key, tls_client_cert=certificate)
        return Client(scheduler_file=str(self.folder / "scheduler.json"), security=security, set_as_default=False)

    def end(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, role, *options):
        command = [sys.executable, "-m", "dask", role, *LOOPBACK, "--scheduler-file", "scheduler.json", *options]
        environment = os.environ | self.environment | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": "."}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL))
        return self.processes[-1]


def _certificates(folder):
    """The settings for TLS that docs/what-ifs.md gives."""
    from distributed import Security

    made, key, certificate = Security.temporary(), folder / "key.pem", folder / "certificate.pem"
    key.write_text(made.tls_client_key)
    certificate.write_text(made.tls_client_cert)
    settings = {"REQUIRE_ENCRYPTION": "True", "TLS__CA_FILE": certificate}
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        settings |= {f"TLS__{role}__KEY": key, f"TLS__{role}__CERT": certificate}
    return {f"DASK_DISTRIBUTED__COMM__{name}": str(value) for name, value in settings.items()}


@pytest.fixture
def cluster(tmp_path_factory):
    pytest.importorskip("distributed", reason="needs the extra 'cluster'")
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.end()
