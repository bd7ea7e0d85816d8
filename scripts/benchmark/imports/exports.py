"""A network of one voltage as a CIM or a GIS export. The tests build their own models from the same parts."""

import json
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from planets.network.model import Network

CIM16, CIM100 = "http://iec.ch/TC57/2013/CIM-schema-cim16#", "http://iec.ch/TC57/CIM100#"
_CLASSES = {"breaker": "Breaker", "load-break": "LoadBreakSwitch", "disconnector": "Disconnector", "fuse": "Fuse"}
_BDGD_KINDS = {"breaker": "29", "load-break": "20", "disconnector": "19", "fuse": "22"}
_BDGD_KV = {20: "106", 13.8: "49"}


class Cim:
    """RDF/XML. A property that starts with a capital is a link; one such as `PhaseCode.A` is an enumeration."""

    def __init__(self, namespace: str = CIM16) -> None:
        self._namespace, self._parts = namespace, list[str]()

    def add(self, kind: str, key: str, /, defines: bool = True, **properties: object) -> None:
        lines = [f'<cim:{kind} rdf:ID="_{key}">' if defines else f'<cim:{kind} rdf:about="#_{key}">']
        for name, value in properties.items():
            if name[0].isupper():
                lines.append(f'  <cim:{kind}.{name} rdf:resource="#_{value}"/>')
            elif str(value).partition(".")[0].endswith(("Code", "Kind", "Connection")):
                lines.append(f'  <cim:{kind}.{name} rdf:resource="{self._namespace}{value}"/>')
            else:
                text = str(value).lower() if isinstance(value, bool) else escape(str(value))
                lines.append(f"  <cim:{kind}.{name}>{text}</cim:{kind}.{name}>")
        self._parts.append("\n".join([*lines, f"</cim:{kind}>"]))

    def connect(self, kind: str, key: str, *nodes: str, link: str = "ConnectivityNode", **properties: object) -> None:
        """A piece of equipment, with a terminal `key.1`, `key.2` ... on each node."""
        self.add(kind, key, **{"name": key, **properties})
        for number, node in enumerate(nodes, 1):
            self.add("Terminal", f"{key}.{number}", ConductingEquipment=key, sequenceNumber=number, **{link: node})

    def __str__(self) -> str:
        head = f'<rdf:RDF xmlns:cim="{self._namespace}" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', head, *self._parts, "</rdf:RDF>"])

    def write(self, path: Path) -> Path:
        path.write_text(str(self), encoding="utf-8")
        return path


def write_cim(network: Network, path: Path) -> Path:
    """A switch's own impedance is left out."""
    cim = Cim()
    cim.add("BaseVoltage", "kv", nominalVoltage=network.nodes[0].kv)
    cim.add("VoltageLevel", "level", BaseVoltage="kv")
    for node in network.nodes:
        cim.add("ConnectivityNode", f"n{node.id}", name=node.id, ConnectivityNodeContainer="level")
        if node.source:
            cim.connect("EnergySource", f"s{node.id}", f"n{node.id}", voltageMagnitude=node.kv * node.v_pu)
        if node.p_kw:
            load = {"p": node.p_kw / 1e3, "q": node.q_kvar / 1e3, "customerCount": node.customers}
            cim.connect("EnergyConsumer", f"l{node.id}", f"n{node.id}", **load)
    for branch in network.branches:
        ends = f"n{branch.from_node}", f"n{branch.to_node}"
        if branch.switch:
            cim.connect(_CLASSES[branch.switch], branch.id, *ends, normalOpen=branch.normally_open)
        else:
            cim.connect("ACLineSegment", branch.id, *ends, r=branch.r_ohm, x=branch.x_ohm)
    return cim.write(path)


Layers = dict[str, list[dict[str, object]]]  # a feature's "at" is a point or a list of points; the rest are its fields


def write_layers(layers: Layers, path: Path, crs: str = "EPSG:32633") -> Path:
    """A GeoPackage or a file geodatabase; or, for `folder/x.shp` and `folder/x.geojson`, a folder of such files."""
    import pyogrio
    import shapely

    drivers = {".gpkg": "GPKG", ".gdb": "OpenFileGDB", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON"}
    one_file = path.suffix in (".gpkg", ".gdb")
    path.parent.mkdir(exist_ok=True)
    for name, rows in layers.items():
        places = [row.get("at") for row in rows]
        shapes = [at and (shapely.LineString(at) if isinstance(at, list) else shapely.Point(at)) for at in places]
        fields = [field for field in dict.fromkeys(field for row in rows for field in row) if field != "at"]
        if path.suffix == ".geojson":
            _write_geojson(rows, shapes, path.with_stem(name), crs)
            continue
        drawn = next(filter(None, shapes), None)
        pyogrio.raw.write(
            str(path if one_file else path.with_stem(name)),
            shapely.to_wkb(shapes) if drawn else None,
            [_array([row.get(field) for row in rows]) for field in fields],
            fields,
            layer=name,
            driver=drivers[path.suffix],
            geometry_type=drawn and drawn.geom_type,
            crs=crs if drawn else None,
        )
    return path if one_file else path.parent


def _array(values: list[object]) -> np.ndarray:
    return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else float)


def _write_geojson(rows: list[dict[str, object]], shapes: list, path: Path, crs: str) -> None:
    features = [
        {
            "type": "Feature",
            "geometry": shape and shape.__geo_interface__,
            "properties": {field: value for field, value in row.items() if field != "at"},
        }
        for row, shape in zip(rows, shapes, strict=True)
    ]
    system = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{crs.replace(':', '::')}"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": features}), encoding="utf-8")


def bdgd_layers(network: Network) -> Layers:
    """With a row for each customer. A switch stands at its `from` node, and its own impedance is left out."""
    at = {node.id: (5e5 + 1e3 * (node.x or 0), 5e6 + 1e3 * (node.y or 0)) for node in network.nodes}
    layers: Layers = {name: [] for name in ("CTMT", "SSDMT", "SEGCON", "UNSEMT", "UNTRMT", "UCBT_tab")}
    for node in network.nodes:
        if node.source:
            feeder = {"COD_ID": node.id, "PAC_INI": node.id, "TEN_NOM": _BDGD_KV[node.kv], "TEN_OPE": node.v_pu}
            layers["CTMT"].append(feeder)
        if node.customers:
            layers["UNTRMT"].append({"COD_ID": f"T{node.id}", "PAC_1": node.id, "at": at[node.id]})
            energy = {f"ENE_{month:02}": 730 * node.p_kw / node.customers for month in range(1, 13)}
            layers["UCBT_tab"] += [{"UNI_TR_MT": f"T{node.id}", **energy}] * node.customers
    for branch in network.branches:
        ends = {"COD_ID": branch.id, "PAC_1": branch.from_node, "PAC_2": branch.to_node}
        if branch.switch:
            state = {"TIP_UNID": _BDGD_KINDS[branch.switch], "P_N_OPE": "A" if branch.normally_open else "F"}
            layers["UNSEMT"].append(ends | state | {"TLCD": int(branch.remote), "at": at[branch.from_node]})
        else:
            route = [at[branch.from_node], at[branch.to_node]]
            layers["SSDMT"].append(ends | {"TIP_CND": branch.id, "COMP": 1000, "at": route})
            layers["SEGCON"].append({"COD_ID": branch.id, "R1": branch.r_ohm, "X1": branch.x_ohm, "CNOM": branch.max_a})
    return layers
