"""plan, replan and check, as a user runs them."""

import json
import os
import signal
import subprocess
import sys

import pytest

import planets
from tests.support import ROOT

NODES = "id,kv,source,p_kw\nSUB1,11,yes,\nSUB2,11,yes,\na,11,,100\nb,11,,200\nc,11,,300\n"
BRANCHES = """id,from,to,r_ohm,switch,normal
S1,SUB1,a,0.1,breaker,
S2,a,b,0.1,load-break,
S3,SUB2,c,0.1,breaker,
T,b,c,0.1,load-break,open
"""
OUTPUTS = ["plan.ics", "plan.json", "plan.xlsx", "report.html"]


@pytest.fixture
def desk(tmp_path):
    """SUB1 -S1- a -S2- b :T: c -S3- SUB2, and one job on a."""
    tables = {
        "net/nodes.csv": NODES,
        "net/branches.csv": BRANCHES,
        "week/jobs.csv": "id,place,duration,fault\nJ1,a,2,\n",
        "week/settings.csv": "setting,value\nweek_start,2027-01-11\nslots,6\n",
    }
    for name, text in tables.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    return tmp_path


def command(*arguments):
    return [sys.executable, "-m", "planets", *map(str, arguments)]


def run(folder, *arguments, **environment):
    done = subprocess.run(
        command(*arguments), cwd=folder, capture_output=True, text=True, env=os.environ | environment, check=False
    )
    assert "Traceback" not in done.stderr
    return done


def test_plan_check_and_replan(desk):
    planned = run(desk, "plan", "net", "week")
    assert (planned.returncode, planned.stderr) == (0, "")
    assert sorted(file.name for file in (desk / "reports/week").iterdir()) == OUTPUTS
    old = desk / "reports/week/plan.json"
    before = old.read_bytes()
    checked = run(desk, "check", "net", "week", old, "--uncertainty", "10%")
    assert checked.returncode == 0
    assert "1,600 kWh, cost 66" in checked.stdout and "every slot is safe" in checked.stdout

    with (desk / "week/jobs.csv").open("a") as jobs:
        jobs.write("F1,c,1,yes\n")
    replan = ("replan", "net", "week", "--from", old, "--now", "2027-01-11 14:00")
    refused = run(desk, *replan, "--out", "reports/week")
    assert (refused.returncode, old.read_bytes()) == (2, before)
    assert run(desk, *replan).returncode == 0
    new = desk / "reports/week-replan-1/plan.json"
    assert {"id": "F1", "start": 2, "end": 2} in json.loads(new.read_text())["jobs"]
    assert run(desk, "check", "net", "week", new).returncode == 0


def test_check_refuses_a_plan_edited_by_hand_and_still_scores_it(desk):
    slots = [{"slot": slot, "open": ["S1", "S2"] if slot == 1 else ["T"]} for slot in range(1, 7)]
    (desk / "edited.json").write_text(json.dumps({"jobs": [{"id": "J1", "start": 1}], "slots": slots}))
    checked = run(desk, "check", "net", "week", "edited.json")
    assert checked.returncode == 1
    assert "slot 2: the work area of J1 is live" in checked.stdout and "800 kWh, cost 63" in checked.stdout


@pytest.mark.parametrize(
    ("jobs", "flags", "code", "written"),
    [
        ("J1,nowhere,1\nJ1,a,1", [], 2, False),
        ("J1,a,1\nJ2,b,9", [], 3, True),
        ("J1,a,1", ["--time-limit", "1e-9"], 4, False),
        ("J1,a,1", ["--out", "net/nodes.csv/out"], 2, False),
    ],
)
def test_exit_codes(desk, jobs, flags, code, written):
    (desk / "week/jobs.csv").write_text(f"id,place,duration\n{jobs}\n")
    assert run(desk, "plan", "net", "week", *flags).returncode == code
    assert (desk / "reports").exists() == written


def test_reproducible_runs_give_the_same_plan(tmp_path):
    for hashing in "12":
        flags = ("--out", tmp_path / hashing, "--seed", 7, "--reproducible")
        assert run(ROOT, "plan", "data/network", "data/week", *flags, PYTHONHASHSEED=hashing).returncode == 0
    assert (tmp_path / "1/plan.json").read_bytes() == (tmp_path / "2/plan.json").read_bytes()


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    from planets.files.tables.writing import write_network, write_week
    from scripts.generate import cable_network, week_for

    network = cable_network()
    inputs = write_network(network, tmp_path / "net"), write_week(week_for(network), tmp_path / "week")
    ours, theirs = os.openpty()
    arguments = command("plan", *inputs, "--out", tmp_path / "out", "--time-limit", 600)
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(arguments, stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        while b"(bound" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with pytest.raises(OSError):  # the terminal closes with the process
            while os.read(ours, 4096):
                pass
    os.close(ours)
    assert process.returncode == 0
    assert run(tmp_path, "check", *inputs, tmp_path / "out/plan.json").returncode == 0


def test_help_loads_no_heavy_library():
    script = "import sys, planets.cli; print(*sorted({'numpy', 'ortools', 'scipy', 'flask'} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_the_public_names_exist_and_are_documented():
    manual = (ROOT / "docs/python-api.md").read_text(encoding="utf-8")
    for name in planets.__all__:
        assert getattr(planets, name).__name__ == name
        assert f"`{name}" in manual
