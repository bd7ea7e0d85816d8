"""`convert --amend`, on the feeders of `two_feeders`."""

from dataclasses import replace

import openpyxl
import pytest
from typer.testing import CliRunner

from planets.cli import app
from planets.errors import InputError
from planets.files.importers.conversion import convert
from planets.files.reading import read_network
from scripts.benchmark.imports.exports import write_cim
from tests.support import two_feeders


@pytest.fixture
def source(tmp_path):
    return write_cim(two_feeders(), tmp_path / "export.xml")


@pytest.fixture
def amended(source, tmp_path):
    def amended(**tables):
        (tmp_path / "fixes").mkdir()
        for name, text in tables.items():
            (tmp_path / "fixes" / f"{name}.csv").write_text(text, encoding="utf-8")
        return convert(source, tmp_path / "network.xlsx", amendments=tmp_path / "fixes")

    return amended


def under(done, heading):
    return " ".join(entry.sentence() for entry in done.account if entry.note.heading == heading)


def test_filled_cells_override_and_empty_ones_do_not(amended, source):
    done = amended(
        nodes="id,Demand (MW),customers,profile\nA,0.25,,shops\nb,,0,\n",
        branches="id,switch,remote,max_a,normal\nS1,breaker,yes,400,\nS6,line,,,\nS3,,,,open\nT,,no,,closed\n",
        profiles="slot,shops\n1,0.5\n2,1\n",
    )
    before, after = read_network(source), read_network(done.workbook)
    assert after.node("a") == replace(before.node("a"), p_kw=250, profile="shops")
    assert after.node("b") == replace(before.node("b"), customers=0)
    assert after.branch("S1") == replace(before.branch("S1"), switch="breaker", remote=True, max_a=400)
    assert after.branch("S6").switch is None and after.branch("S2") == before.branch("S2")
    assert after.normal.open == {"S3"} and after.profiles == {"shops": (0.5, 1)}
    assert "branch S1 (max_a, switch, remote)" in under(done, "Amended")


def test_what_no_longer_matches_is_named_and_the_rest_is_applied(amended):
    done = amended(branches="id,max_a,to,Remot\nS22,100,,yes\nS4,200,,\nS5,300,gone,\n")
    assert "branch S22 (row 2. Did you mean S2?)" in under(done, "Unmatched")
    assert "branch S5, for want of gone (row 4)" in under(done, "Unmatched")
    assert [done.network.branch(id).max_a for id in ("S2", "S4", "S5")] == [None, 200, None]
    assert "Remot" in under(done, "Amended")


def test_elements_are_added_and_removed(amended):
    done = amended(
        nodes="id,action,kv,p_kw\ng,add,11,70\nf,remove,,\na,,,100\n",
        branches="id,action,from,to,switch\nS7,add,e,g,fuse\n",
    )
    assert {"g", "f"} & set(done.network.node_index) == {"g"}
    assert {"S6", "S7"} & set(done.network.branch_index) == {"S7"}
    assert "already agrees with the amendments of: node a" in under(done, "Amended")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,max_a\nS1,much\n", 'row 2, column max_a: "much" is not a number'),
        ("id,max_a\nS1,100\nS1,200\n", "row 3: S1 is amended in another way in row 2"),
        ("id,action,from\nS9,add,a\n", "row 2: A new branch needs to"),
        ("id,switch\nT,line\n", "row 2, column switch: Branch T is normally open, but is not a switch"),
        ("max_a\n100\n", "The column id is missing"),
    ],
)
def test_a_bad_amendment_is_refused_by_its_row(text, message, amended, tmp_path):
    with pytest.raises(InputError, match=f"branches.csv.*{message}"):
        amended(branches=text)
    assert not (tmp_path / "network.xlsx").exists()


@pytest.mark.parametrize(("rows", "changed"), [([["S1", "Mill"]], "branch S1"), ([["c", "Mill"]], "node c")])
def test_a_sheet_of_any_name_is_told_by_its_ids(rows, changed, source, tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "name"], *rows):
        book.active.append(row)
    book.save(tmp_path / "fixes.xlsx")
    arguments = ["convert", source, tmp_path / "network.xlsx", "--amend", tmp_path / "fixes.xlsx"]
    assert f"Changed: {changed} (name)." in CliRunner().invoke(app, list(map(str, arguments))).stdout
    with pytest.raises(InputError, match="its amendments"):
        convert(source, tmp_path / "fixes.xlsx", amendments=tmp_path / "fixes.xlsx")
