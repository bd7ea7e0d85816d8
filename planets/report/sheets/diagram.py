"""The single-line diagram of a work area and its neighbours, with what is open, locked and earthed.

The normal infeed is on the left, the area in the middle, and every other point of isolation on a row to the right.
"""

from functools import cached_property

from planets.network.model import Network, State
from planets.network.topology import substation_nodes
from planets.network.walks import pieces
from planets.plan.areas import place_nodes
from planets.plan.case import Case
from planets.report.sheets.area_tree import Bus, area_tree
from planets.report.sheets.shapes import GREY, INK, LIVE, WASH, WORK, Box, Drawing
from planets.sheets.model import AreaState
from planets.switching.hazards import IsolationPoint, earth_at_generation, earth_at_switch, isolation_points
from planets.switching.precautions import in_full
from planets.words import counted, listing

WIDTH, _ROW, _TOP, _BOTTOM = 720, 58, 24, 18
_MIDDLE = WIDTH / 2
# From the middle, to either side:
_LAST_BUS, _EARTH, _AREA, _SWITCH, _NEIGHBOUR = 84, 116, 134, 188, 248
_MOST_COLUMNS = 4
_KEY = "Hollow square: open. Full square: closed. Padlock: locked. Three bars: earth. Red: live. Orange: the work."


class Diagrams:
    def __init__(self, case: Case) -> None:
        self.case = case

    def of(self, area: AreaState, sheet: str) -> Drawing:
        return _Diagram(self, area).drawn(sheet)

    @cached_property
    def distance(self) -> dict[int, int]:
        """Each node's place in a walk from the sources in the normal state."""
        network = self.case.network
        return {n: k for k, n in enumerate(_walk(network, network.normal, network.sources.tolist()))}

    @cached_property
    def in_substation(self) -> list[bool]:
        return list(substation_nodes(self.case.network).tolist())


class _Diagram:
    def __init__(self, diagrams: Diagrams, area: AreaState) -> None:
        self.diagrams, self.area, self.network = diagrams, area, diagrams.case.network
        self.work_area = diagrams.case.areas[area.jobs[0]]
        self.places = {place for job in area.jobs for place in diagrams.case.week.job_by_id[job].places}
        self.worked_on = {n for place in self.places for n in place_nodes(self.network, place)}
        self.left_out = 0  # nodes
        self.drawing = Drawing(WIDTH, 0, f"Single-line diagram of the work area of {in_full(area.jobs)}")

    def drawn(self, sheet: str) -> Drawing:
        drawing, top = self.drawing, _TOP
        for piece in pieces(self.network, self.work_area.nodes, lambda _: True):
            top += self._piece(piece, top) + 6
        drawing.height = top + _BOTTOM
        heading = f"{sheet}: the work area of {listing(self.area.jobs, 4)}, after step {self.area.step}"
        heading += f" ({counted(self.left_out, 'node')} inside not drawn)" * bool(self.left_out)
        drawing.text(heading, (4, 4), WIDTH - 8, "left", most_lines=1, bold=True)
        drawing.text(_KEY, (4, top), WIDTH - 8, "left", GREY, most_lines=1)
        return drawing

    def _piece(self, nodes: set[int], top: int) -> int:
        """Returns its height."""
        network, distance = self.network, self.diagrams.distance
        points = [point for point in isolation_points(network, self.work_area) if point.inside in nodes]
        feeding = (point for point in points if point.outside in distance and point.switch not in network.normal.open)
        infeed = min(feeding, key=lambda point: distance[point.outside], default=None)
        switched = {n for n in nodes for b, far in network.neighbours[n] if far in nodes and network.branches[b].switch}
        exits = [point for point in points if point != infeed]
        root = infeed.inside if infeed else min(nodes)
        kept = nodes if len(nodes) <= _MOST_COLUMNS + 1 else self.worked_on | switched
        tree = area_tree(network, nodes, root, exits, kept, _MOST_COLUMNS)
        self.left_out += len(nodes) - sum(len(bus.nodes) for bus in (tree, *tree.descendants()))

        height, y = tree.rows * _ROW + 4, top + _ROW / 2 + 2
        self.drawing.boxes.append(Box(_MIDDLE - _AREA, top, 2 * _AREA, height, WASH, WORK))
        pitch = 2 * _LAST_BUS / max(tree.depth - 1, 1)
        x = _MIDDLE - _LAST_BUS if tree.children else _MIDDLE
        if infeed:
            self._point(infeed, x, y, side=-1)
        self._bus(tree, x, y, pitch)
        return height

    def _bus(self, bus: Bus, x: float, top: float, pitch: float) -> None:
        y = last = top
        for child in bus.children:
            self._line(child.branch, x, x + pitch, y)
            self._bus(child, x + pitch, y, pitch)
            last, y = y, y + child.rows * _ROW
        for point in bus.exits:
            self._point(point, x, y, side=1)
            last, y = y, y + _ROW
        for n in bus.generation:
            self._generation(self.network.nodes[n].id, x, y)
            last, y = y, y + _ROW
        self.drawing.busbar(x, top, last, GREY if self.worked_on.isdisjoint(bus.nodes) else WORK)
        name = self.network.nodes[bus.nodes[0]].id + f" +{len(bus.nodes) - 1}" * bool(bus.nodes[1:])
        merged = (place for place in sorted(self.places) if set(bus.nodes) >= set(place_nodes(self.network, place)))
        if within := [place for place in merged if place != self.network.nodes[bus.nodes[0]].id]:
            self.drawing.text(", ".join(within), (x, top - 19), min(pitch - 4, 96), hang=1, most_lines=1, bold=True)
        self.drawing.text(name, (x, top - 8), min(pitch - 4, 96), hang=1, most_lines=1 if within else 2)

    def _line(self, b: int | None, x1: float, x2: float, y: float) -> None:
        branch = None if b is None else self.network.branches[b]
        self.drawing.wire(x1, x2, y, WORK if branch and branch.id in self.places else GREY)
        if branch and branch.switch:
            self.drawing.switch((x1 + x2) / 2, y, closed=branch.id not in self.area.state.open)
        if branch and (branch.switch or branch.id in self.places):
            self.drawing.text(branch.id, ((x1 + x2) / 2, y + 8), x2 - x1 - 6, bold=True)

    def _point(self, point: IsolationPoint, x: float, y: float, side: int) -> None:
        area, drawing, switch = self.area, self.drawing, point.switch
        live, supply = self._supply(point.outside)
        far, colour = _MIDDLE + side * _NEIGHBOUR, LIVE if live else GREY
        drawing.wire(_MIDDLE + side * _SWITCH, far, y, colour)
        drawing.busbar(far, y, y, colour)
        self._beyond(f"{self.network.nodes[point.outside].id}: {supply}", y, side, LIVE if live else INK)
        remarks = ["open" if switch in area.state.open else "CLOSED", "remote off" * (switch in area.remote_disabled)]
        self._isolator(switch, ", ".join(filter(None, remarks)), (x, y), side, locked=switch in area.locked)
        if earth_at_switch(self.network, point) in area.earths:
            drawing.earth(_MIDDLE + side * _EARTH, y)

    def _generation(self, node: str, x: float, y: float) -> None:
        isolated, far = node in self.area.isolated, _MIDDLE + _NEIGHBOUR
        self.drawing.wire(_MIDDLE + _SWITCH, far, y)
        self.drawing.boxes.append(Box(far - 16, y - 10, 20, 20, "#FFFFFF", INK))
        self.drawing.text("G", (far - 6, y), 20, hang=0.5, bold=True)
        self._beyond(f"generation at {node}", y, 1, INK)
        self._isolator("", "isolated" if isolated else "NOT ISOLATED", (x, y), 1, locked=isolated)
        if earth_at_generation(node) in self.area.earths:
            self.drawing.earth(_MIDDLE + _EARTH, y)

    def _isolator(self, switch: str, remark: str, start: tuple[float, float], side: int, *, locked: bool) -> None:
        """From a bus of the area to a switch on its border, or else to the isolator of its generation."""
        drawing, (x, y), at = self.drawing, start, _MIDDLE + side * _SWITCH
        drawing.wire(x, at, y)
        drawing.switch(at, y, closed=switch not in self.area.state.open if switch else not locked)
        if locked:
            drawing.padlock(at - side * 20, y - 9)
        if switch:
            drawing.text(switch, (at, y - 10), 104, hang=1, bold=True)
        drawing.text(remark, (at, y + 9), 104, most_lines=1)

    def _beyond(self, text: str, y: float, side: int, colour: str) -> None:
        at, width = (_MIDDLE + side * (_NEIGHBOUR + 11), y), _MIDDLE - _NEIGHBOUR - 12
        self.drawing.text(text, at, width, "left" if side > 0 else "right", colour, hang=0.5, most_lines=4)

    def _supply(self, start: int) -> tuple[bool, str]:
        """Whether a neighbour is live, and from where."""
        network, state = self.network, self.area.state
        generators = {network.node_index[placed.node]: placed.generator for placed in state.generators}
        came_by = _walk(network, state, [start])
        n = next((n for n in came_by if network.nodes[n].source or n in generators), None)
        if n is None:
            return False, "dead"
        origin, ties = f"generator {generators[n]}" if n in generators else network.nodes[n].id, []
        while (b := came_by[n]) is not None:
            branch, nearer = network.branches[b], int(network.ends[b].sum()) - n
            if self.diagrams.in_substation[n] and not self.diagrams.in_substation[nearer]:
                origin = f"feeder {branch.name or branch.id}"
            ties += [branch.id] * branch.normally_open
            n = nearer
        if network.nodes[start].source:
            return True, "LIVE, a source"
        return True, f"LIVE from {origin}{f' through {in_full(ties)}' * bool(ties)}"


def _walk(network: Network, state: State, start: list[int]) -> dict[int, int | None]:
    """The nodes that conduct to these, nearest first, each with the branch that led to it. No source is crossed."""
    came_by: dict[int, int | None] = dict.fromkeys(start)
    queue = list(start)
    for n in queue:
        for b, far in network.neighbours[n]:
            if far not in came_by and network.branches[b].id not in state.open:
                came_by[far] = b
                queue += [far] * (not network.nodes[far].source)
    return came_by
