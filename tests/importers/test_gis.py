"""GIS layers of a small network, in each format, by ids and by geometry; and exports and maps that must be refused.

SUB -CB- ======A====== -S1- ======B====== :TIE: ======C====== -CB2- SUB2
 0    10         300    400         700    800                 1190  1200 m
                  |D                 T2
                  T1
"""

import json
import random
import shutil
from zipfile import ZipFile

import openpyxl
import pytest

from planets.errors import InputError
from planets.files.importers import formats
from planets.files.importers.conversion import convert, write_draft_map
from planets.files.reading import read_network
from planets.network.model import State
from planets.network.topology import live_nodes, zones
from scripts.benchmark.imports.exports import bdgd_layers, write_layers
from scripts.generate import overhead_network

pytest.importorskip("pyogrio")
from planets.files.importers.gis import layers as gis_layers

X, Y = 500_000, 5_000_000
HEAD = "table,layer,column,field,default,unit,factor,codes\n"
DRAWN = """sources,subs,id,name
,,kv,volts,,V
lines,spans,id,name
,,r_ohm_km,,0.5
,,max_a,amps
switches,devices,id,name
,,switch,kind,,,,1=breaker; 2=load-break; 3=fuse
,,normal,status,,,,0=open; 1=closed
,,remote,scada,no
transformers,trafos,id,name
,,p_kw,kva,,,0.4
,,customers,meters
"""


def at(x, y=0):
    return X + x, Y + y


def drawing():
    """No node ids: the switches are points on the lines, and D ends in the middle of A."""
    return {
        "subs": [{"name": "SUB", "volts": 11000, "at": at(0)}, {"name": "SUB2", "volts": 11000, "at": at(1200)}],
        "spans": [
            {"name": "A", "amps": 200, "at": [at(0), at(400)]},
            {"name": "B", "amps": 0, "at": [at(800), at(700), at(400, 0.1)]},
            {"name": "C", "amps": 200, "at": [at(800), at(1200)]},
            {"name": "D", "amps": 100, "at": [at(300), at(300, -200)]},
        ],
        "devices": [
            {"name": "CB", "kind": 1, "status": 1, "scada": "Y", "at": at(10)},
            {"name": "S1", "kind": 2, "status": 1, "at": at(400)},
            {"name": "TIE", "kind": 2, "status": 0, "at": at(800)},
            {"name": "CB2", "kind": 1, "status": 1, "at": at(1200)},
        ],
        "trafos": [
            {"name": "T1", "kva": 100, "meters": 7, "at": at(302, -200)},
            {"name": "T2", "kva": 250, "meters": 30, "at": at(700, 3)},
        ],
    }


def bdgd():
    """The same with ids. The tie, the breaker and the capacitor each have an id that leads nowhere."""

    def line(id, start, end, route, **more):
        return {"COD_ID": id, "PAC_1": start, "PAC_2": end, "TIP_CND": "7", "COMP": 400, "at": route, **more}

    def device(id, start, end, kind, state, x):
        return {"COD_ID": id, "PAC_1": start, "PAC_2": end, "TIP_UNID": kind, "P_N_OPE": state, "at": at(x)}

    energy = {f"ENE_{month:02}": 730.0 for month in range(1, 13)}
    return {
        "CTMT": [{"COD_ID": f"F{k}", "PAC_INI": f"f{k}", "TEN_NOM": "49", "TEN_OPE": 1.03} for k in (1, 2)],
        "SEGCON": [{"COD_ID": "7", "R1": 0.5, "X1": 0.25, "CNOM": 200.0}],
        "SSDMT": [
            line("A", "f1", "a", [at(400), at(0)]),
            line("B", "b", "c", [at(400), at(800)]),
            line("C", "d", "f2", [at(800), at(1200)]),
            line("D", "a", "e", [at(400), at(400, -400)], FAS_CON="BN"),
        ],
        "UNSEMT": [
            device("CB", "bus", "f1", "29", "F", 0) | {"TLCD": 1},
            device("S1", "a", "b", "20", "F", 400),
            device("TIE", "nowhere", "c", "19", "A", 800),
        ],
        "UNTRMT": [
            {"COD_ID": "T1", "PAC_1": "e", "FAS_CON_P": "B", "at": at(400, -400)},
            {"COD_ID": "T2", "PAC_1": "c", "FAS_CON_P": "ABC", "at": at(800)},
        ],
        "UNCRMT": [{"COD_ID": "K", "PAC_1": "lost", "POT_NOM": "6", "at": at(1190)}],
        "UCBT_tab": [{"UNI_TR_MT": "T1", **energy}] * 3 + [{"UNI_TR_MT": "T2", **energy}] * 5,
        "UCMT_tab": [{"PAC": "d", **energy}],
    }


@pytest.fixture
def converted(tmp_path):
    def converted(layers, rows=DRAWN, name="x.geojson", **more):
        (tmp_path / "my.csv").write_text(HEAD + rows if rows else "", encoding="utf-8")
        source = write_layers(layers, tmp_path / "export" / name, **more)
        return convert(source, tmp_path / "network.xlsx", str(tmp_path / "my.csv") if rows else "")

    return converted


def told(done, words):
    return [name for entry in done.account if words in entry.note.message for name in entry.names]


def customers_off(network, *switches):
    """With these switches moved from their normal state."""
    live = live_nodes(network, State(network.normal.open ^ set(switches)))
    return sum(node.customers for node, fed in zip(network.nodes, live, strict=True) if not fed)


@pytest.mark.parametrize("name", ["grid.gpkg", "x.shp", "x.geojson", "grid.gdb"])
def test_a_drawing_without_ids_is_wired_by_its_geometry(name, converted):
    done = converted(drawing(), name=name)
    network = read_network(done.workbook)
    assert network == done.network
    assert [customers_off(network, *moved) for moved in ((), ["CB"], ["S1"], ["S1", "TIE"])] == [0, 37, 30, 0]
    assert customers_off(network, "S1", "TIE", "CB2") == 30
    assert sum(branch.r_ohm for branch in network.branches) == pytest.approx(0.5 * 1.4, abs=1e-4)
    assert {node.kv for node in network.nodes} == {11}
    assert sum(node.p_kw for node in network.nodes) == 140
    assert [(b.switch, b.remote) for b in map(network.branch, ("CB", "S1"))] == [
        ("breaker", True),
        ("load-break", False),
    ]
    assert network.branch("B").max_a is None and told(done, "No rating") == ["B"]
    assert (network.node("D end").x, network.node("D end").y) == at(300, -200)


def test_a_line_that_a_switch_cuts_has_no_part_under_its_own_id(converted):
    network = converted(drawing()).network
    parts = [network.branch(f"A part {k}") for k in (1, 2, 3)]
    assert [part.r_ohm for part in parts] == pytest.approx([0.005, 0.145, 0.05])
    assert "A" not in network.branch_index


@pytest.mark.parametrize(("crs", "scale", "origin"), [("EPSG:2263", 1 / 0.3048, (0, 0)), ("EPSG:4326", None, (10, 60))])
def test_lengths_are_in_metres_whatever_the_coordinates(crs, scale, origin, converted):
    def moved(point):  # at 60° north, a degree of longitude is 55.8 km and one of latitude 111.4 km
        x, y = point[0] - X, point[1] - Y
        return (x * scale + 1e6, y * scale) if scale else (origin[0] + x / 55_800, origin[1] + y / 111_400)

    layers = drawing()
    for row in (row for rows in layers.values() for row in rows):
        row["at"] = list(map(moved, row["at"])) if isinstance(row["at"], list) else moved(row["at"])
    network = converted(layers, name="x.shp", crs=crs).network
    assert sum(branch.r_ohm for branch in network.branches) == pytest.approx(0.7, rel=0.005)


@pytest.mark.parametrize(
    ("device", "off"),
    [
        ({"kind": 3, "status": 1, "at": at(300)}, 7),  # a fuse at a tee guards the spur
        ({"kind": 2, "status": 1, "at": at(300, -0.3)}, 7),
        ({"kind": 2, "status": 1, "at": at(300.3)}, 30),
        ({"kind": 2, "status": 1, "at": at(300), "on": "D"}, 7),
        ({"kind": 2, "status": 1, "at": at(300)}, None),
        ({"kind": 2, "status": 1, "at": at(500, 20)}, None),
    ],
)
def test_a_switch_at_a_tee_is_placed_only_where_something_tells_its_line(device, off, converted):
    layers = drawing()
    layers["devices"].append({"name": "X", "on": "", **device})
    done = converted(layers, DRAWN.replace(",,remote", ",,line,on\n,,remote"))
    if off is None:
        assert "X" not in done.network.branch_index and told(done, "Not carried over") == ["devices X"]
    else:
        assert customers_off(done.network, "X") == off


def test_lines_that_cross_are_not_joined_and_an_open_switch_at_a_tee_is_locked(converted):
    layers = drawing()
    layers["spans"].append({"name": "over", "at": [at(100, 50), at(100, -50)]})
    layers["devices"].append({"name": "X", "kind": 2, "status": 0, "at": at(300)})
    done = converted(layers)
    assert "over start" in told(done, "No source feeds")
    assert done.network.branch("X").locked and customers_off(done.network) == 7


def test_one_layer_can_hold_lines_and_switches(converted):
    rows = [
        {"id": "CB", "type": "CB", "a": "S", "b": "1", "open": "no", "at": [at(0), at(1)]},
        {"id": "L", "type": "cable", "a": "1", "b": "2", "r": "0,25", "at": [at(1), at(500)]},
        {"id": "old", "type": "abandoned", "a": "S", "b": "2", "at": [at(0), at(500)]},
    ]
    nodes = [{"id": "S", "src": 1, "at": at(0)}, {"id": "2", "mw": 0.3, "at": at(500)}]
    ends = ",,id,id\n,,from,a\n,,to,b\n"
    text = f"lines,net,only,type,,,,Cable\n{ends},,r_ohm,r\nswitches,net,only,type,,,,CB\n{ends},,switch,type\n"
    text += ",,normal,open,,,,yes=open; no=closed\nnodes,pts,id,id\n,,kv,,20\n,,source,src\n,,p_kw,mw,,MW\n"
    done = converted({"net": rows, "pts": nodes}, text)
    assert [(b.id, b.switch, b.r_ohm) for b in done.network.branches] == [("CB", "breaker", 0), ("L", None, 0.25)]
    assert (done.network.node("2").p_kw, done.network.node("2").customers) == (300, 1)
    assert told(done, "selected by no row") == ["1 feature of net"]


def test_bdgd_needs_no_map_and_geometry_finds_what_dangles(converted, tmp_path):
    done = converted(bdgd(), "", "grid.gpkg")
    network = done.network
    assert network == read_network(tmp_path / "export" / "grid.gpkg") == read_network(done.workbook)
    assert (network.branch("TIE").from_node, network.branch("TIE").switch) == ("d", "disconnector")
    assert told(done, "joined to the node at the same place") == ["TIE to d"]
    assert [(node.id, node.kv, node.v_pu) for node in network.nodes if node.source] == [
        ("f2", 13.8, 1.03),
        ("bus", 13.8, 1.03),
    ]
    assert [customers_off(network, *moved) for moved in (["CB"], ["S1"], ["CB", "TIE"])] == [8, 5, 0]
    assert (network.branch("A").r_ohm, network.branch("A").x_ohm, network.branch("A").max_a) == (0.2, 0.1, 200)
    assert (network.node("c").p_kw, network.node("c").name, network.node("f2").shunt_kvar) == (5, "T2", -300)
    assert network.branch("D").phases == "b" and network.branch("CB").remote
    assert (network.node("f1").x, network.node("a").x) == (X, X + 400)  # though their line is drawn backwards


def test_a_tie_is_not_guessed_between_two_candidates_nor_between_two_passing_lines(converted):
    layers = bdgd()
    more = {"TIP_CND": "7", "COMP": 1}
    layers["SSDMT"] += [
        {"COD_ID": "E", "PAC_1": "g", "PAC_2": "f2", "at": [at(800), at(1200)], **more},
        {"COD_ID": "F", "PAC_1": "e", "PAC_2": "h", "at": [at(400, -400), at(400)], **more},
        {"COD_ID": "G", "PAC_1": "h", "PAC_2": "i", "at": [at(400), at(400, 90)], **more},
    ]
    layers["UNSEMT"].append({"COD_ID": "Q", "PAC_1": "a", "PAC_2": "cap", "P_N_OPE": "A", "at": at(400)})
    done = converted(layers, "")
    assert told(done, "several nodes") == ["TIE"] and told(done, "by id or by geometry") == ["Q"]


def test_a_misspelt_id_is_joined_unless_that_makes_a_loop_or_bridges_a_switch(converted):
    layers = bdgd()
    layers["SSDMT"] += [
        {"COD_ID": "E", "PAC_1": "typo", "PAC_2": "g", "at": [at(400, -400), at(600, -400)]},
        {"COD_ID": "F", "PAC_1": "f2", "PAC_2": "h", "at": [at(1200), at(600, -400)]},
        {"COD_ID": "G", "PAC_1": "i", "PAC_2": "j", "at": [at(400), at(400, 90)]},
    ]
    done = converted(layers, "")
    assert told(done, "No id leads") == ["typo to e"] and not done.loops
    assert told(done, "No source feeds") == ["i", "j"]


def test_regulators_generators_and_a_step_down_transformer(converted):
    layers = bdgd()
    layers["SSDMT"].append({"COD_ID": "E", "PAC_1": "low", "PAC_2": "g", "at": [at(900, 9), at(900, 99)]})
    layers["UNREMT"] = [{"COD_ID": "R", "PAC_1": "r", "PAC_2": "d", "at": at(900, 5)}]
    layers["EQRE"] = [{"UN_RE": "R", "TEN_REG": 1.04}]
    layers["UNTRMT"].append({"COD_ID": "T3", "PAC_1": "r", "PAC_2": "low", "TEN_LIN_SE": 6.6, "POT_NOM": 1000.0})
    layers["UGBT_tab"] = [{"UNI_TR_MT": "T2", "POT_INST": 50.0}, {"UNI_TR_MT": "T9", "POT_INST": 5.0}]
    done = converted(layers, "")
    network = done.network
    assert (network.branch("R").from_node, network.regulators[0].v_pu) == ("d", 1.04)
    assert network.node("g").kv == 6.6 and network.branch("T3").max_a == pytest.approx(87.5, abs=0.1)
    assert network.node("c").generates and told(done, "on no known node") == ["UGBT_tab feature 2"]


def test_a_generated_network_comes_back_as_it_was(tmp_path):
    made = overhead_network(80)
    network = read_network(write_layers(bdgd_layers(made), tmp_path / "grid.gpkg"))
    assert network.normal == made.normal and len(set(zones(network))) == len(set(zones(made)))
    for node in made.nodes:
        assert network.node(node.id).customers == node.customers
        assert network.node(node.id).p_kw == pytest.approx(node.p_kw)


def test_a_zip_of_shapefiles_and_a_map_beside_it_serve_every_command(converted, tmp_path):
    expected = converted(drawing(), name="x.shp").network
    with ZipFile(tmp_path / "grid.zip", "w") as archive:
        for file in (tmp_path / "export").iterdir():
            archive.write(file, f"GIS März/{file.name}")
    with pytest.raises(InputError, match=r"It needs a map. Its layers are .*spans.*--draft-map"):
        read_network(tmp_path / "grid.zip")
    shutil.copy(tmp_path / "my.csv", tmp_path / "grid.map.csv")
    assert {*read_network(tmp_path / "grid.zip").branches} == {*expected.branches}
    assert convert(tmp_path / "export" / "spans.shp", tmp_path / "n.xlsx", str(tmp_path / "my.csv")).network == expected


def test_a_draft_map_reads_well_named_layers_and_bdgd(tmp_path):
    layers = {
        "Substation": [{"Name": "SUB", "Voltage (kV)": 11, "at": at(0)}],
        "PrimaryOverhead": [{"FacilityID": "A", "length_km": 2, "R1": 0.3, "at": [at(0), at(400)]}],
        "Fuse": [{"FacilityID": "F", "Type": "Fuse", "Status": "Closed", "at": at(0)}],
        "Trees": [{"Species": "Oak", "at": at(5)}],
    }
    source = write_layers(layers, tmp_path / "grid.gpkg")
    draft = write_draft_map(source, tmp_path / "draft.xlsx")[0]
    done = convert(source, tmp_path / "network.xlsx", str(draft))
    assert (done.network.branch("A").r_ohm, done.network.branch("F").switch) == (0.6, "fuse")
    assert told(done, "Layers") == ["Trees"] and not told(done, "In the map")
    assert ("Trees", "Species", "Oak") in openpyxl.load_workbook(draft)["fields"].values

    source = write_layers(bdgd(), tmp_path / "bdgd.gpkg")
    draft = write_draft_map(source, tmp_path / "second.xlsx")[0]
    assert convert(source, tmp_path / "second network.xlsx", str(draft)).network == read_network(source)


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("lines,spans", "lines,spanz", r"row 4, column layer: There is no layer spanz. Did you mean spans\?"),
        ("max_a,amps", "max_a,ampz", r"row 6, column field: Layer spans has no field ampz. Did you mean amps\?"),
        (",,max_a", ",,colour", "row 6, column column: The table lines has no column colour"),
        (",,max_a,amps", ",,max_a,amps\n,,rating,amps", "row 7, column column: rating is given twice"),
        (",V\n", ",furlong\n", "row 3, column unit: kv cannot be read in furlong"),
        (",V\n", ",kV\n", "field volts of SUB and SUB2: 11,000 is out of range"),
        ("0=open; 1=closed", "1=closed", r'field status of TIE: "0" is not understood.*Known are closed and open'),
        ("0=open; 1=closed", "open", "row 9, column codes"),
        (",,0.5", ",,much", 'row 5, column default: "much" is not a number'),
        (",,kv,volts,,V\n", "", "No nominal voltage is given for subs SUB"),
        ("sources,subs", "nodes,subs", "The map names no sources"),
    ],
)
def test_a_bad_map_is_refused_by_its_row(good, bad, message, converted, tmp_path):
    with pytest.raises(InputError, match=message):
        converted(drawing(), DRAWN.replace(good, bad))
    assert not (tmp_path / "network.xlsx").exists()


def test_exports_that_cannot_be_read_safely_are_refused(converted, tmp_path, monkeypatch):
    folder = write_layers(bdgd(), tmp_path / "a" / "x.shp")
    write_layers({"UNSEMT": bdgd()["UNSEMT"]}, folder / "x.shp", crs="EPSG:32634")
    with pytest.raises(InputError, match="different coordinate systems"):
        read_network(folder)
    (folder / "SSDMT.dbf").unlink()
    with pytest.raises(InputError, match=r"SSDMT.shp: Its .dbf file is missing"):
        read_network(folder)
    (tmp_path / "other.gpkg").write_text('<OGRVRTDataSource><OGRVRTLayer name="SSDMT"/></OGRVRTDataSource>')
    with pytest.raises(InputError, match="not what its name says"):
        read_network(tmp_path / "other.gpkg")
    monkeypatch.setattr(gis_layers, "FEATURES", 3)
    with pytest.raises(InputError, match="more features than the limit of 3"):
        converted(bdgd(), "")
    monkeypatch.setattr(formats, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"needs the extra 'gis'.*pip install"):
        read_network(folder)


def test_any_damage_gives_a_network_or_a_message(tmp_path):
    rng, outcomes = random.Random(0), set()
    for name, layers in (("ids", bdgd()), ("drawn", drawing())):
        folder = write_layers(layers, tmp_path / name / "x.geojson")
        if name == "drawn":
            (folder / "map.csv").write_text(HEAD + DRAWN, encoding="utf-8")
        for _ in range(20):
            file = rng.choice(sorted(folder.glob("*.geojson")))
            good = file.read_text(encoding="utf-8")
            whole = json.loads(good)
            for feature in rng.choices(whole["features"], k=2):
                part = rng.choice([feature["properties"], feature["properties"], feature["geometry"] or {"type": 0}])
                others = [each["properties"].get(field) for each in whole["features"] for field in each["properties"]]
                part[rng.choice(list(part))] = rng.choice([None, 0, -1, 1e300, [], at(400), [at(0)] * 2, *others])
            file.write_text(json.dumps(whole)[: rng.choice([None] * 9 + [200])], encoding="utf-8")
            try:
                outcomes.add(type(read_network(folder)).__name__)
            except InputError:
                outcomes.add("refused")
            file.write_text(good, encoding="utf-8")
    assert outcomes == {"Network", "refused"}
