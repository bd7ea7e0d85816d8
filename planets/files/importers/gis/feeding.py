"""What each node gets from its source: its voltage and its phases."""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from planets.files.importers.gis.wiring import Link, Wiring
from planets.network.equipment import PHASES


class Supply(NamedTuple):
    kv: float
    phases: str = PHASES
    through: Link | None = None


def trace(wiring: Wiring, sources: Mapping[str, float], stated_kv: Mapping[str, float]) -> dict[str, Supply]:
    """For every node: through closed links first, then through open ones. A part with no source keeps its own."""
    supplies = {node: Supply(kv) for node, kv in sources.items()}
    closed, others = deque(supplies), deque[tuple[str, Link]]()
    unreached = iter(sorted(wiring.at, key=lambda node: node not in stated_kv))

    def reach(node: str, link: Link) -> None:
        if (far := link.far(node)) not in supplies:
            kv, phases, _ = supplies[node]
            if link.table == "transformers" and far == link.ends[1]:
                kv = link.feature.get("to_kv")
            passed = "".join(phase for phase in phases if phase in (link.feature.get("phases") or PHASES))
            supplies[far] = Supply(stated_kv.get(far, kv), passed, link)
            closed.append(far)

    while len(supplies) < len(wiring.at) or closed:
        if closed:
            node = closed.popleft()
            for link in wiring.at[node]:
                others.append((node, link)) if link.is_open else reach(node, link)
        elif others:
            reach(*others.popleft())
        else:
            closed.append(node := next(node for node in unreached if node not in supplies))
            supplies[node] = Supply(stated_kv.get(node, min(sources.values())))
    return supplies
