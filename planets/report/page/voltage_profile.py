"""Voltage along every feeder, in two states of a network."""

from planets.network.flow import Flow
from planets.network.model import Network, State
from planets.network.topology import infeeds
from planets.report.page.figures import BASE_LAYOUT, BLUE, MUTED, RULE, Json, literal


def profile_figure(network: Network, before: tuple[State, Flow], after: tuple[State, Flow]) -> Json:
    traces = [
        {**_trace(network, *before), "name": "before", "line": {"color": MUTED, "width": 1.2, "dash": "2px,2px"}},
        {**_trace(network, *after), "name": "after", "line": {"color": BLUE, "width": 1.6}},
    ]
    axis = {"gridcolor": RULE, "zeroline": False, "fixedrange": True}
    layout = {
        **BASE_LAYOUT,
        "height": 320,
        "margin": {"l": 70, "r": 12, "t": 30, "b": 46},
        "showlegend": True,
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "xaxis": {**axis, "title": {"text": "branches from the source"}},
        "yaxis": {**axis, "title": {"text": "voltage (pu)"}},
    }
    return {"data": traces, "layout": layout}


def _trace(network: Network, state: State, flow: Flow) -> Json:
    """A line through each run of nodes, walking out from the infeeds."""
    closed, voltages = network.closed(state).tolist(), flow.v_pu.round(4).tolist()
    depth = dict.fromkeys(infeeds(network, state) if flow.converged else (), 0)
    stack, path = [(root, root) for root in depth], list[int | None]()
    while stack:
        upper, n = stack.pop()
        path += [n] if path[-1:] == [upper] else [None, upper, n]
        for b, far in network.neighbours[n]:
            if closed[b] and far not in depth:
                depth[far] = depth[n] + 1
                stack.append((n, far))
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [None if n is None else depth[n] for n in path],
        "y": [None if n is None else voltages[n] for n in path],
        "text": ["" if n is None else literal(network.nodes[n].id) for n in path],
        "hovertemplate": "%{text}: %{y:.4f} pu",
    }
