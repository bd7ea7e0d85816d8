"""Small builders, and the way to the shared test data."""

from datetime import date
from pathlib import Path

import pytest

from planets.network.model import Branch, Network, Node
from planets.plan.case import Case
from planets.week.calendar import Calendar
from planets.week.model import Settings, Week
from scripts.public_data import data_folder

ROOT = Path(__file__).resolve().parents[1]
SHARED = data_folder()
MONDAY = date(2027, 1, 11)

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the public test networks are absent; PLANETS_DATA names their folder"
)


def line(id, start, end, **more):
    return Branch(id, start, end, **{"r_ohm": 0.2, "x_ohm": 0.1, **more})


def switch(id, start, end, **more):
    return line(id, start, end, **{"switch": "load-break", **more})


def tie(id, start, end, **more):
    return switch(id, start, end, normally_open=True, **more)


def network_of(branches, loads, profiles=None, **node_fields):
    """An 11 kV network. Nodes whose id starts with SUB are sources; `loads` gives kW by node."""
    ids = dict.fromkeys(end for branch in branches for end in (branch.from_node, branch.to_node))
    nodes = tuple(
        Node(id, 11, source=id.startswith("SUB"), p_kw=loads.get(id, 0), customers=10 * (id in loads), **node_fields)
        for id in ids
    )
    return Network(nodes, tuple(branches), profiles or {})


def two_feeders(**tie_fields):
    """
    SUB1 -S1- a -S2- b -S3- c -S6- f
                            :T
    SUB2 -S4- d -S5------- e
    """
    branches = [
        switch("S1", "SUB1", "a"),
        switch("S2", "a", "b"),
        switch("S3", "b", "c"),
        switch("S6", "c", "f"),
        switch("S4", "SUB2", "d"),
        switch("S5", "d", "e"),
        tie("T", "c", "e", **tie_fields),
    ]
    return network_of(branches, {"a": 100, "b": 200, "c": 300, "d": 400, "e": 500, "f": 50})


def case_of(network, jobs, slots=4, resources=(), generators=(), **settings):
    calendar = Calendar.regular(MONDAY, slots)
    return Case(network, Week(tuple(jobs), calendar, tuple(resources), tuple(generators), Settings(**settings)))
