"""What lies below 1 kV is not planned here, so it is lumped at its distribution transformer."""

from collections import defaultdict
from dataclasses import replace

from planets.files.importers.account import guessed, left_out, lumped
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.phase_split import legs
from planets.network.equipment import PHASES
from planets.network.model import Branch

LOW_VOLTAGE_KV = 1.0

_LUMPED = lumped("What lies below 1 kV is added, with its customers, to the node that feeds each of these transformers")
_UNFED = left_out("being below 1 kV with no closed path to a transformer", "Their demand and customers are missing.")
_MESHED = guessed("Transformers run in parallel below 1 kV, and each load is given to the nearest one, of")
_LOW_SOURCE = left_out("being a source below 1 kV")


def feeding_transformers(builder: NetworkBuilder) -> dict[str, Branch]:
    """For each node below 1 kV, the nearest transformer that feeds it through closed branches."""
    low = {id for id, node in builder.nodes.items() if node.kv < LOW_VOLTAGE_KV}
    around: dict[str, list[str]] = defaultdict(list)
    feeding: dict[str, Branch] = {}
    for branch in builder.branches.values():
        below = [end for end in (branch.from_node, branch.to_node) if end in low]
        if len(below) == 2 and not branch.normally_open:
            around[branch.from_node].append(branch.to_node)
            around[branch.to_node].append(branch.from_node)
        elif len(below) == 1 and not branch.normally_open:
            feeding.setdefault(below[0], branch)
    reached = list(feeding)
    for id in reached:
        for far in around[id]:
            if far not in feeding:
                feeding[far] = feeding[id]
                reached.append(far)
            elif _primary(builder, feeding[far]) != _primary(builder, feeding[id]):
                builder.note(_MESHED, feeding[id].id, feeding[far].id)
    return feeding


def lump_low_voltage(builder: NetworkBuilder) -> None:
    """The transformers' losses are counted, but not those of the low-voltage lines."""
    low = {id: node for id, node in builder.nodes.items() if node.kv < LOW_VOLTAGE_KV}
    feeding = feeding_transformers(builder)
    for capacitor in (each for each in builder.capacitors if each.node in low and each.on):
        builder.add_shunt(capacitor.node, -1j * capacitor.kvar)
        low[capacitor.node] = builder.nodes[capacitor.node]
    carried: dict[Branch, complex] = defaultdict(complex)
    for id, node in low.items():
        builder.setpoints.pop(id, None)
        if node.source:
            builder.note(_LOW_SOURCE, id)
        if id in feeding:
            builder.absorb(_primary(builder, feeding[id]), node)
            builder.split.move(id, _primary(builder, feeding[id]), _primary_legs(feeding[id]))
            carried[feeding[id]] += complex(node.p_kw - node.gen_kw, node.q_kvar - node.gen_kvar)
        elif node.p_kw or node.gen_kw or node.customers:
            builder.note(_UNFED, id)
    for transformer, kva in carried.items():
        at, kv = _primary(builder, transformer), builder.nodes[transformer.to_node].kv
        share = len(transformer.phases or PHASES) / 3
        builder.add_shunt(at, complex(transformer.g_us, -transformer.b_us) * share * kv**2 / 1e3)
        loss = complex(transformer.r_ohm, transformer.x_ohm) * abs(kva / kv) ** 2 / share / 1e3
        if kva.real > 0:
            builder.add_demand(at, loss, customers=0, legs=_primary_legs(transformer))
        elif loss.real < (node := builder.nodes[at]).gen_kw:
            builder.nodes[at] = replace(node, gen_kw=node.gen_kw - loss.real, gen_kvar=node.gen_kvar - loss.imag)
            builder.split.add(at, _primary_legs(transformer), generation=-loss)
        builder.nodes[at] = replace(builder.nodes[at], name=builder.nodes[at].name or transformer.id)
        builder.note(_LUMPED, f"{transformer.id} at {at}")
    builder.remove_nodes(low.keys())


def _primary_legs(transformer: Branch) -> tuple[str, ...]:
    """Nothing for a three-phase transformer that passes each phase on by itself."""
    delta = (transformer.connection or "").startswith("D")
    return legs(transformer.phases, delta) if delta or transformer.phases else ()


def _primary(builder: NetworkBuilder, transformer: Branch) -> str:
    return max(transformer.from_node, transformer.to_node, key=lambda id: builder.nodes[id].kv)
