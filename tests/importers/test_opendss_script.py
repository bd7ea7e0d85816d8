"""A model is a script: what of it is run, what is not, and what happens when the engine fails."""

import zipfile

import pytest

from planets.errors import InputError
from planets.files.importers.opendss import process
from planets.files.reading import read_network

pytest.importorskip("opendssdirect")

from planets.files.importers.opendss.importer import import_model

CIRCUIT = "New Circuit.c basekv=11 bus1=sub\nNew Line.S1 bus1=sub bus2=a switch=y\nNew Load.a bus1=a kv=11 kw=100\n"


def read(path, text=None):
    if text is not None:
        path.write_text(text)
    return import_model(path, lambda origin: None)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_no_line_writes_a_file_runs_a_command_or_loads_a_library(tmp_path, monkeypatch):
    """In this process, which may write files: so it is the screening that is tested, and not the second guard."""
    monkeypatch.chdir(tmp_path)
    lines = [
        f"export voltages {tmp_path}/v.csv",
        "exp currents",
        f"save circuit dir={tmp_path}/saved",
        "show voltages",
        "dump all",
        "plot circuit",
        f"doscmd touch {tmp_path}/ran",
        "fileedit model.dss",
        "@verb voltages",
        f"set datapath={tmp_path}/made",
        "set recorder=y log=y querylog=y",
        "solve mode=daily demandinterval=y tracec=y",
        "new generator.g bus1=a kv=11 kw=1 userm=./mine.so",
        "~ shaftmodel=./mine.so",
        "generator.g.debugt=y",
        "edit generator.g dutystart=0 y",
        "batchedit generator..* debugtrace=y",
        "new storage.s bus1=a kv=11 dynadll=./mine.so",
        "new loadshape.l npts=1 mult=[1] action=dblsave",
        "new loadshape.m npts=1 mult=(file=model.dss)",
        "new energymeter.e line.s1 1 zonedump",
        "new monitor.m line.s1 action=save",
        "rephase startline=line.s1 phasedesignation=2",
    ]
    model = tmp_path / "model.dss"
    model.write_text(CIRCUIT + "var @verb=export\n" + "\n".join(lines) + "\nsolve\n")
    before = files_in(tmp_path)
    network, account = read(model)
    assert files_in(tmp_path) == before and list(tmp_path.iterdir()) == [model]
    named = " ".join(name for entry in account.entries for name in entry.names)
    assert [k for k in range(5, 5 + len(lines)) if f"(model.dss, line {k})" not in named] == []
    assert network.node("a").gen_kw == pytest.approx(1, abs=0.01)


def test_a_value_cannot_smuggle_a_property(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = CIRCUIT + "new generator.g bus1=a kv=11\ngenerator.g.conn='wye\" debugtrace=\"y'\nsolve\n"
    read(tmp_path / "model.dss", text)
    assert [path.name for path in tmp_path.iterdir()] == ["model.dss"]


def test_the_language_as_people_write_it(tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts/LOADS.dss").write_bytes("! Süd\r\nnew load.b 3 b 11 (2 25 *) // kw\r\n".encode("cp1252"))
    text = """/* new load.no bus1=a
        kw=5 */
        var @kw=70
        new object=circuit.c
        ~basekv = 11, bus1=sub
        New "Line.S1" Bus1=sub Bus2=a Sw=Yes
        new line.l a b len=1
        redirect C:\\Users\\me\\model\\parts\\loads.DSS
        new load.a bus1=a kv=11 kw=1
        new load.a kw=@kw ! again
        more kvar=10"""
    network = read(tmp_path / "model.dss", text).network
    assert [(node.id, node.p_kw) for node in network.nodes] == [("sub", 0), ("a", 70), ("b", 50)]
    assert network.branch("s1").switch and network.node("a").q_kvar == 10


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("redirect lost.dss", "row 4: There is no file lost.dss"),
        ("redirect model.dss", "redirected to again and again"),
        ("new line.x bus1=a bus2=b linecode=none_such", "row 4: The OpenDSS engine refuses this line.*none_such"),
        ("load.a.kw=lots", "row 4: The OpenDSS engine refuses"),
        ("edit load.b kw=1", "row 4: There is no load.b"),
        ("clear", "has no New Circuit"),
    ],
)
def test_a_bad_line_is_named(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "model.dss", CIRCUIT + more)


def test_a_folder_with_two_models_is_refused(tmp_path):
    for name in ("one.dss", "two.dss"):
        (tmp_path / name).write_text(CIRCUIT)
    with pytest.raises(InputError, match=r"one\.dss and two\.dss"):
        read(tmp_path)


def test_a_zip_is_read_in_a_second_process_and_not_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "model.zip", "w") as archive:
        archive.writestr("m/Master.dss", CIRCUIT + "redirect ../More.dss\nplot")
        archive.writestr("more.dss", "load.a.kw=250")
    network = read_network(tmp_path / "model.zip")
    assert network.node("a").p_kw == 250 and "plot (Master.dss, line 5)" in str(network.warnings)
    assert [path.name for path in tmp_path.iterdir()] == ["model.zip"]


@pytest.mark.parametrize(
    ("end", "seconds", "message"),
    [("os._exit(139)", 120, r"m\.dss, row 7: The OpenDSS engine crashed"), ("time.sleep(99)", 0.2, "was stopped")],
)
def test_a_crash_or_a_hang_is_an_error(tmp_path, monkeypatch, end, seconds, message):
    (tmp_path / "failing.py").write_text(f"import os, time\nos.write(2, {process.AT.encode()} + b'7 m.dss\\n')\n{end}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(process, "_WORKER", "failing")
    monkeypatch.setattr(process, "MOST_SECONDS", seconds)
    with pytest.raises(InputError, match=message):
        process.read_opendss(tmp_path / "m.dss")


def test_what_is_skipped_leaves_the_powers_as_written(tmp_path):
    lines = (
        "new loadshape.s npts=3 mult=(file=s.csv) useactual=yes\nload.a.yearly=s\n"
        "new generator.g bus1=a kv=11 kw=30 model=6 usermodel=motor\nset maxiterations=1\n"
    )
    network, account = read(tmp_path / "model.dss", CIRCUIT + lines)
    assert (network.node("a").p_kw, network.node("a").gen_kw) == pytest.approx((100, 30), abs=0.01)
    guesses = [entry.names for entry in account.entries if entry.note.heading == "Guessed"]
    assert ("load.a",) in guesses and ("generator.g",) in guesses and ("model.dss",) not in guesses
