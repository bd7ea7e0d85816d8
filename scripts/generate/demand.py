"""Customers, their generation, and how both vary through a week."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import time

import numpy as np

from planets.network.model import Node
from planets.week.hours import ForecastRow
from scripts.generate.district import District

SLOTS = 21

# From 06:00, 14:00 and 22:00.
_BY_SHIFT = {"homes": (0.7, 1, 0.45), "shops": (1, 0.85, 0.35), "works": (1, 0.9, 0.6), "solar": (1, 0.6, 0)}
_BY_DAY = {
    "homes": (0.96, 0.98, 1, 0.98, 0.94, 1, 0.98),
    "shops": (0.94, 0.98, 1, 1, 0.98, 0.9, 0.5),
    "works": (0.96, 1, 1, 0.98, 0.9, 0.5, 0.4),
    "solar": (0.7, 1, 0.9, 0.5, 0.8, 1, 0.6),
}
# At 00:00, 03:00, 06:00 and so on.
_BY_HOUR = {
    "homes": (0.45, 0.35, 0.55, 0.7, 0.65, 0.7, 1, 0.85),
    "shops": (0.3, 0.3, 0.4, 0.95, 1, 0.95, 0.75, 0.4),
    "works": (0.55, 0.55, 0.8, 1, 1, 0.95, 0.7, 0.6),
    "solar": (0, 0, 0, 0.55, 1, 0.55, 0, 0),
}
_KW_PER_CUSTOMER = {"homes": 2.2, "shops": 9, "works": 60}

PROFILES = {
    name: tuple(round(day * shift, 3) for day in _BY_DAY[name] for shift in shifts)
    for name, shifts in _BY_SHIFT.items()
}


def forecast(profiles: Iterable[str], weekly: bool = True, minutes: int = 60) -> tuple[ForecastRow, ...]:
    """A row every so many minutes, for each day of the week or for all alike. An unknown profile is that of homes."""
    kinds = {name: name if name in _BY_HOUR else "homes" for name in profiles}

    def factor(kind: str, day: int | None, minute: int) -> float:
        of_day = float(np.interp(minute, range(0, 1440, 180), _BY_HOUR[kind], period=1440))
        return round(of_day * (1 if day is None else _BY_DAY[kind][day]), 2)

    return tuple(
        ForecastRow(time(*divmod(minute, 60)), {name: factor(kind, day, minute) for name, kind in kinds.items()}, day)
        for day in (range(7) if weekly else [None])
        for minute in range(0, 1440 if kinds else 0, minutes)
    )


def district_nodes(rng: np.random.Generator, district: District, kv: float, mean_kw: float) -> list[Node]:
    """A node for each point. Most tees, and a few other points, are bare joints."""
    children = np.bincount([district.parent[point] for point in district.points], minlength=len(district.xy))
    nodes = []
    for point, (x, y) in enumerate(district.xy.tolist()):
        if point < district.substations:
            nodes.append(Node(f"SUB{point + 1}", kv, source=True, v_pu=1.02, x=x, y=y))
            continue
        node = Node(f"N{point + 1}", kv, x=x, y=y)
        bare = rng.random() < (0, 0.15, 0.6)[min(children[point], 2)]
        nodes.append(node if bare else _with_customers(rng, node, mean_kw))
    return nodes


def with_generation(rng: np.random.Generator, nodes: list[Node], share: float) -> list[Node]:
    """Solar plants at about one load point in twelve, together `share` of the peak demand."""
    loaded = [n for n, node in enumerate(nodes) if node.has_demand]
    if not share or not loaded:
        return nodes
    hosts = rng.choice(loaded, max(len(loaded) // 12, 1), replace=False).tolist()
    sizes = rng.dirichlet([4] * len(hosts)) * share * sum(node.p_kw for node in nodes)
    plants = {n: replace(nodes[n], gen_kw=round(kw), gen_profile="solar") for n, kw in zip(hosts, sizes, strict=True)}
    return [plants.get(n, node) for n, node in enumerate(nodes)]


def peak_amps(district: District, nodes: list[Node]) -> list[float]:
    """About the most that flows into each point in the normal state, or out of it."""
    demand = district.downstream([math.hypot(node.p_kw, node.q_kvar) for node in nodes])
    generation = district.downstream([node.gen_kw for node in nodes])
    return [max(kva) / (math.sqrt(3) * nodes[0].kv) for kva in zip(demand, generation, strict=True)]


def rating(amps: float) -> float:
    return 5.0 * math.ceil(amps / 5)


def _with_customers(rng: np.random.Generator, node: Node, mean_kw: float) -> Node:
    profile = str(rng.choice(list(_KW_PER_CUSTOMER), p=[0.65, 0.2, 0.15]))
    p_kw = max(round(mean_kw * rng.lognormal(-0.18, 0.6)), 5)
    customers = math.ceil(p_kw / _KW_PER_CUSTOMER[profile])
    return replace(node, p_kw=p_kw, q_kvar=round(0.33 * p_kw), profile=profile, customers=customers)
