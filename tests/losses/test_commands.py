"""planets flow and planets reconfigure, as a user runs them."""

import json
import math
import subprocess
import sys

import pytest

from planets.cli import main
from planets.files.reading import read_network
from planets.files.tables.writing import write_network
from tests.support import line, network_of, switch, tie


@pytest.fixture
def ring(tmp_path):
    """
    SUB -S1- a -L- b -S3- c -S4- d :T: SUB
    """
    branches = [
        switch("S1", "SUB", "a", max_a=200),
        line("L", "a", "b"),
        switch("S3", "b", "c"),
        switch("S4", "c", "d"),
    ]
    loads = {"a": 1500, "b": 100, "c": 500, "d": 900}
    network = network_of([*branches, tie("T", "d", "SUB", r_ohm=0.01)], loads, {"day": (0.5, 1.0)}, profile="day")
    return write_network(network, tmp_path / "ring")


@pytest.fixture
def planets(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["planets", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_flow_gives_the_figures_of_a_slot(planets, ring):
    code, out, _ = planets("flow", ring, "--slot", 1, "--open", "S3", "--json")
    facts = json.loads(out)
    amps = [kw / 11 / math.sqrt(3) for kw in (800, 50)]

    assert (code, facts["unsupplied"], facts["unsupplied_kw"], facts["v_pu"]["d"]) == (0, ["c", "d"], 700, None)
    assert facts["loss_kw"] == pytest.approx(sum(3 * 0.2 * a**2 for a in amps) / 1e3, rel=0.01)
    assert facts["max_loading"] == pytest.approx(amps[0] / 200, rel=0.01)
    assert facts["min_v_pu"] == pytest.approx(1 - 0.2 * 0.85 / 11**2, abs=1e-4)


def test_flow_solves_a_meshed_state_with_a_note(planets, ring):
    code, out, _ = planets("flow", ring, "--close", "T")
    assert code == 0
    assert "This state is meshed, not radial: it has 1 loop or path between sources, closed by T." in out


def test_flow_gives_ranges_round_its_figures(planets, ring):
    facts = json.loads(planets("flow", ring, "--uncertainty", "30%", "--json")[1])
    low, high = facts["ranges"]["current_a"]["S1"]
    assert low < facts["current_a"]["S1"] < 200 < high
    assert not facts["ranges"]["safe"]
    assert "At worst, S1 carries" in planets("flow", ring, "--uncertainty", "30%")[1]


def test_a_collapse_is_said_and_its_figures_are_null(planets, tmp_path):
    path = write_network(network_of([switch("S", "SUB", "a", r_ohm=50)], {"a": 5000}), tmp_path / "weak")
    for command in (["flow", path, "--uncertainty", "5%"], ["reconfigure", path, "--out", tmp_path]):
        assert "voltage collapse" in planets(*command)[1]
        assert json.loads(planets(*command, "--json")[1])["loss_kw"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("flow --open s3", "There is no switch s3. Did you mean S3?"),
        ("flow --open L", "column switch: Branch L is not a switch."),
        ("flow --open T --close T", "both opened and closed"),
        ("flow --slot 3", "The profiles cover slots 1 to 2."),
        ("flow --uncertainty 0.1", "Write 10% or 0.1%."),
        ("reconfigure --slot noon", "There is no slot noon."),
        ("reconfigure --list-all", "needs --max-operations"),
        ("reconfigure --method newton-a --max-operations 2", "cannot limit the operations"),
        ("reconfigure --isolate a --isolate nowhere", "no branch or node nowhere"),
        ("reconfigure --save new.json", "cannot be saved as .json"),
    ],
)
def test_bad_input_is_refused(planets, ring, arguments, message):
    command, *flags = arguments.split()
    code, out, error = planets(command, ring, *flags, "--json")
    assert (code, out) == (2, "")
    assert message in error


def test_reconfigure_shows_what_the_operations_buy(planets, ring):
    facts = json.loads(planets("reconfigure", ring, "--max-operations", 4, "--json")[1])
    assert facts["open"] == ["S3"]
    assert [(step["action"], step["switch"]) for step in facts["steps"]] == [("close", "T"), ("open", "S3")]
    assert [(s["operations"], s["loss_kw"]) for s in facts["savings"]] == [
        (0, facts["initial_loss_kw"]),
        (2, facts["loss_kw"]),
    ]
    assert [state["to_open"] for state in facts["ranking"]["states"]] == [["S3"], ["S4"], ["S1"]]
    assert "Improving states, best first (3 in all)" in planets("reconfigure", ring, "--max-operations", 4)[1]


def test_reconfigure_counts_energy_over_all_slots(planets, ring):
    facts = json.loads(planets("reconfigure", ring, "--slot", "all", "--slot-hours", 12, "--json")[1])
    by_slot = [json.loads(planets("flow", ring, "--slot", slot, "--json")[1])["loss_kw"] for slot in (1, 2)]
    assert facts["initial_loss_kwh"] == pytest.approx(12 * sum(by_slot))


def test_reconfigure_advises_a_new_switch(planets, ring):
    assert "Put a switch in L, to stand open." in planets("reconfigure", ring, "--new-switches", 3)[1]


def test_reconfigure_saves_a_new_normal_state_and_a_page(planets, ring, tmp_path):
    code, _, _ = planets("reconfigure", ring, "--save", tmp_path / "new.xlsx", "--out", tmp_path / "page.html")
    assert code == 0
    assert (read_network(tmp_path / "new.xlsx").normal.open, read_network(ring).normal.open) == ({"S3"}, {"T"})
    assert "S3" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_reconfigure_overwrites_neither_its_input_nor_another_workbook(planets, ring, tmp_path):
    (tmp_path / "week.xlsx").write_bytes(b"jobs")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for target in (ring, ring / ".." / "ring", ring / "nodes.csv", tmp_path / "week.xlsx"):
        assert planets("reconfigure", ring, "--save", target, "--out", tmp_path)[0] == 2
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_scip_prints_nothing_into_the_json(ring):
    pytest.importorskip("pyscipopt")
    command = [sys.executable, "-m", "planets", "reconfigure", str(ring), "--method", "steiner", "--json"]
    facts = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (facts["open"], facts["proof"]["gap"]) == (["S3"], 0)
