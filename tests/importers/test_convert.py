"""planets convert, and foreign files given straight to other commands."""

import json
import subprocess
import sys

import openpyxl
import pytest

from planets.errors import InputError
from planets.files import limits
from planets.files.importers.conversion import convert
from planets.files.reading import read_network
from tests.importers.test_matpower import IN_OHMS


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "case.m"
    path.write_text(IN_OHMS, encoding="utf-8")
    return path


def planets(*arguments):
    return subprocess.run([sys.executable, "-m", "planets", *map(str, arguments)], capture_output=True, text=True)


def test_the_workbook_is_the_source_and_says_what_is_missing(source, tmp_path):
    target = tmp_path / "network.xlsx"
    done = planets("convert", source, target)
    assert done.returncode == 0
    assert "3 nodes" in done.stdout and "mpc.gencost" in done.stdout
    assert read_network(target) == read_network(source)
    assert "mpc.gencost" in str(list(openpyxl.load_workbook(target)["conversion"].values))


def test_flow_takes_the_source_and_keeps_its_json_clean(source):
    # I²R by hand, at 1.03 pu: 500 kW and -62 kvar through 0.5 ohm; 200 kW and -162 kvar through 0.8 ohm.
    assert json.loads(planets("flow", source, "--json").stdout)["loss_kw"] == pytest.approx(1.40, abs=0.02)


def test_a_pandapower_grid_with_transformers_survives_the_workbook(tmp_path):
    pp = pytest.importorskip("pandapower")
    pp.to_json(pytest.importorskip("pandapower.networks").example_simple(), str(tmp_path / "net.json"))
    assert read_network(convert(tmp_path / "net.json", tmp_path / "net.xlsx").workbook) == read_network(
        tmp_path / "net.json"
    )


def test_an_earlier_workbook_is_kept(source, tmp_path):
    target = tmp_path / "network.xlsx"
    for content in (b"edited once", b"edited twice"):
        target.write_bytes(content)
        convert(source, target)
    assert [path.read_bytes() for path in sorted(tmp_path.glob("*old*"))] == [b"edited once", b"edited twice"]


def test_a_meshed_network_is_written_to_be_mended(source, tmp_path):
    source.write_text(IN_OHMS.replace("0 0 0 0 0 0 0 -360", "0 0 0 0 0 0 1 -360"), encoding="utf-8")
    done = convert(source, tmp_path / "network.xlsx")
    assert done.loops == 1
    with pytest.raises(InputError, match=r"sheet branches, row \d, column normal"):
        read_network(done.workbook)


@pytest.mark.parametrize(
    ("name", "message"),
    [("net.p", "pickle"), ("case.mat", "savecase"), ("net.json", "not valid JSON"), ("case.m", "not a MATPOWER case")],
)
def test_the_wrong_kind_of_file_writes_nothing(name, message, tmp_path):
    (tmp_path / name).write_bytes(b"\x80\x04\x95\x00\x00\x01")
    with pytest.raises(InputError, match=message):
        convert(tmp_path / name, tmp_path / "network.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 100), ("ROWS", 2), ("CELLS", 10)])
def test_the_limits_hold(limit, value, source, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=r"limit|more numbers"):
        read_network(source)


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("grid.dgs", b"$$General;ID(a:40);Descr(a:40)\n", "PowerFactory.*CGMES"),
        ("export.txt", b"$$ElmTerm;ID(a:40);loc_name(a:40)\n", "PowerFactory.*CGMES"),
        ("export.json", b'{"General": {}, "ElmTerm": {}}', "PowerFactory.*CGMES"),
        ("network.txt", b"[GENERAL]\nCYME_VERSION=9.00\n", "CYME.*CIM"),
        ("study.sxst", b"<Study/>", "CYME.*CIM"),
        ("feeders.mdb", b"\x00\x01\x00\x00Standard Jet DB\x00", "Synergi.*CIM"),
    ],
)
def test_a_format_that_is_not_read_says_what_to_export(name, content, advice, tmp_path):
    (tmp_path / name).write_bytes(content)
    for path in (tmp_path / name, tmp_path):
        with pytest.raises(InputError, match=advice):
            read_network(path)


def test_a_map_is_only_for_gis_layers(source, tmp_path):
    with pytest.raises(InputError, match="--map is for GIS layers"):
        convert(source, tmp_path / "network.xlsx", "bdgd")
