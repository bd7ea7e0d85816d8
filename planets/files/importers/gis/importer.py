"""A network from GIS layers: read the features, wire them together, then give each its electrical data."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from planets.errors import InputError, Problem
from planets.files.disk import refusal
from planets.files.importers.account import OUT_OF_SERVICE, Import, guessed, left_out
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.gis.branches import Branches
from planets.files.importers.gis.choice import choose_map
from planets.files.importers.gis.dangling import Dangling
from planets.files.importers.gis.features import Feature, Features, read_features
from planets.files.importers.gis.feeding import trace
from planets.files.importers.gis.layers import open_layers
from planets.files.importers.gis.places import Places
from planets.files.importers.gis.powers import Powers
from planets.files.importers.gis.snapping import Snapping
from planets.files.importers.gis.wiring import Link, Wiring
from planets.files.importers.lumping import LOW_VOLTAGE_KV
from planets.network.model import Node

_SHORTED = left_out("having both ends on one node")
_LOW_VOLTAGE = left_out("being lines below 1 kV, in")
_NOMINAL = guessed("No voltage setting is given, so 1 pu is held, by", "Map v_pu.")
_NO_PHASE = guessed("None of the phases that they name reaches these, so what lies beyond is dead", "Amend phases.")


def read_gis(path: Path, layer_map: str = "") -> Import:
    """`layer_map` is `bdgd` or a file. Without it, a map beside the export is used, or else BDGD if it fits."""
    builder = NetworkBuilder(path)
    with open_layers(path, builder.account) as layers:
        features = read_features(choose_map(path, layer_map, layers, builder.account), layers, builder.account)
    _build(builder, features)
    return builder.finish()


def _build(builder: NetworkBuilder, features: Features) -> None:
    tables, account = features.tables, builder.account
    wiring = _wiring(builder, tables)
    snapping = Snapping(wiring, features.snap_m, account)
    snapping.run()
    shorted = [link for link in wiring.links if link.ends[0] == link.ends[1]]
    account.note(_SHORTED, *(link.feature.label for link in shorted))
    wiring.remove(shorted)

    places = Places(wiring, tables, features.snap_m, account)
    supplying = [*tables["sources"], *(each for each in tables["nodes"] if each.get("source"))]
    sources = [each for each in supplying if each in places.nodes]
    if not sources:
        message = "No source is on the network." if supplying else "The map names no sources."
        raise refusal(builder.path, message, "Map a layer of sources, each with its node or within 50 m of a line.")
    dangling = Dangling(wiring, [places.nodes[each] for each in sources], _occupied(places, tables), account)
    dangling.join(features.snap_m)
    places.nodes = {feature: dangling.current(node) for feature, node in places.nodes.items()}
    heads = {each: dangling.before_breaker(places.nodes[each]) for each in sources}
    wiring.at = {node: links for node, links in wiring.at.items() if links}

    stated_kv = {node: kv for link in wiring.links if (kv := link.feature.get("kv")) for node in link.ends}
    stated_kv |= {node: kv for each, node in places.nodes.items() if (kv := each.get("kv"))}
    supplies = trace(wiring, _source_voltages(heads, places, stated_kv), stated_kv)
    names = {places.nodes[each]: each.get("name", "") for each in tables["nodes"] if each in places.nodes}
    for id in wiring.at:
        x, y = features.plane.coordinates(wiring.positions[id]) if id in wiring.positions else (None, None)
        builder.add_node(Node(id, supplies[id].kv, x=x, y=y, name=names.get(id, "")))
    for source, node in heads.items():
        _add_source(builder, source, node)
    account.note(_NO_PHASE, *_without_phases(wiring, {node for node, each in supplies.items() if not each.phases}))
    Branches(builder, tables, supplies).add_all(wiring.links, snapping.doubtful)
    Powers(builder, places, supplies).add_all(tables)


def _wiring(builder: NetworkBuilder, tables: dict[str, list[Feature]]) -> Wiring:
    """What joins two nodes is taken out of `tables`. A switch that is out of service stays, to be kept open."""
    for name, table in tables.items():
        kept = [each.in_service or name == "switches" or bool(each.get("switch")) for each in table]
        builder.note(OUT_OF_SERVICE, *(each.label for each, keep in zip(table, kept, strict=True) if not keep))
        table[:] = [each for each, keep in zip(table, kept, strict=True) if keep]
    wiring = Wiring()
    for node in tables["nodes"]:
        if len(node.shape):
            wiring.at[node.id], wiring.positions[node.id] = [], complex(node.shape[0])
    for name in ("lines", "switches", "regulators"):
        for each in tables.pop(name, []):
            if each.get("kv", LOW_VOLTAGE_KV) < LOW_VOLTAGE_KV:
                builder.note(_LOW_VOLTAGE, each.layer.name)
            else:
                wiring.add(Link(each, name, [each.get("from", ""), each.get("to", "")], each.shape))
    stepping = [each for each in tables["transformers"] if _joins_medium_voltages(each, wiring)]
    for each in stepping:
        wiring.add(Link(each, "transformers", [each.get("node"), each.get("to")], each.shape[:1]))
        tables["transformers"].remove(each)
    wiring.locate()
    return wiring


def _joins_medium_voltages(transformer: Feature, wiring: Wiring) -> bool:
    has_ends = transformer.get("node") and wiring.at.get(transformer.get("to"))
    return bool(has_ends and transformer.get("to_kv", 0) >= LOW_VOLTAGE_KV)


def _occupied(places: Places, tables: Mapping[str, list[Feature]]) -> set[str]:
    """A layer of nodes may list every end of every switch, so a node counts only with something on it."""
    bare = {each for each in tables["nodes"] if not any(map(each.get, ("source", "p_kw", "kwh", "customers")))}
    return {node for each, node in places.nodes.items() if each not in bare}


def _source_voltages(heads: Mapping[Feature, str], places: Places, stated: Mapping[str, float]) -> dict[str, float]:
    """Where only the lines have a voltage, and they all have the same, that is the sources' too."""
    common = next(iter(stated.values())) if len(set(stated.values())) == 1 else 0
    found = {node: each.get("kv") or stated.get(places.nodes[each], common) for each, node in heads.items()}
    remedy = "Map the column kv of the sources: to a field, or to a default."
    if unknown := [each for each, node in heads.items() if not found[node]]:
        raise InputError(
            Problem(f"No nominal voltage is given for {each.label}.", remedy, each.origin) for each in unknown
        )
    return found


def _add_source(builder: NetworkBuilder, source: Feature, node: str) -> None:
    """Feeders of one busbar each state its short-circuit power, so that is not added up."""
    if not source.get("v_pu"):
        builder.note(_NOMINAL, source.id)
    builder.make_source(node, source.get("v_pu", 1.0))
    if source.get("sk_mva") and not builder.nodes[node].sk_mva:
        builder.add_fault_infeed(node, source.get("sk_mva"), source.get("rx", 0.1))


def _without_phases(wiring: Wiring, dead: set[str]) -> Iterator[str]:
    return (link.feature.id for link in wiring.links if not link.is_open and len(dead.intersection(link.ends)) == 1)
