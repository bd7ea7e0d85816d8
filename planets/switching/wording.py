"""Operations as numbered steps: where, for whom and to what effect."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from planets.network.model import Network
from planets.plan.areas import WorkArea
from planets.plan.model import Action, Step
from planets.switching.groups import FeederGroup, Supply
from planets.switching.order import Operation
from planets.words import counted, listing

_OPENING_WORDS = {"the", "there", "with", "every", "generator", "paralleling", "nobody", "no"}


@dataclass(frozen=True)
class Isolations:
    """The work areas, by job, whose isolation begins, ends or goes on at a change of state."""

    slot: int = 0  # which the change comes before; 0 on the clock
    beginning: Mapping[str, WorkArea] = field(default_factory=dict)
    ending: Mapping[str, WorkArea] = field(default_factory=dict)
    going_on: Mapping[str, WorkArea] = field(default_factory=dict)
    faults: tuple[frozenset[str], ...] = ()  # the borders of the faults among those that begin
    ganged: frozenset[str] = frozenset()  # the switches of parallel circuits on the border of any fault of the week


def location(network: Network, switch: str) -> str:
    """A switch's name, or else the nodes on its two sides."""
    if switch not in network.branch_index:
        return ""
    branch = network.branch(switch)
    return branch.name or " – ".join(network.node(end).name or end for end in (branch.from_node, branch.to_node))


def describe(operations: Sequence[Operation], isolations: Isolations) -> Iterator[Step]:
    """The steps for one group's operations, without their times."""
    group = operations[0].before.group
    in_general = _jobs_nearby(group, {**isolations.ending, **isolations.beginning})
    in_general = in_general or _jobs_nearby(group, isolations.going_on)
    by_stage: defaultdict[int, list[str]] = defaultdict(list)
    for operation in operations:
        by_stage[operation.stage] += _jobs_bordered(operation, isolations)
    radial = group.start
    for operation in operations:
        serves = _jobs_bordered(operation, isolations) or by_stage[operation.stage] or in_general
        yield _step(operation, isolations.slot, tuple(sorted(set(serves))), "; ".join(_effects(operation, radial)))
        radial = radial if operation.after.parallels else operation.after


def with_isolations(steps: Sequence[Step], isolations: Isolations, network: Network) -> list[Step]:
    """A boundary's operations, with a word on the one that completes each isolation. An area may span groups."""
    completing = defaultdict(list)
    for job, area in isolations.beginning.items():
        parting = [
            k
            for k, step in enumerate(steps)
            if step.switch in area.border or (step.node and network.node_index[step.node] in area.nodes)
        ]
        if parting:
            completing[parting[-1]].append(job)
    marked = list(steps)
    for k, jobs in completing.items():
        marked[k] = replace(steps[k], effect=f"{steps[k].effect.removesuffix('.')}; isolates {listing(jobs)}.")
    return marked


def _step(operation: Operation, slot: int, serves: tuple[str, ...], effect: str) -> Step:
    link, group = operation.link, operation.after.group
    network, placement = group.sections.network, link.placement
    whole = group.whole
    interrupted = [group.sections[vertex] for vertex in operation.dropped & whole.start.live & whole.target.live]
    interrupts = any(section.has_customers for section in interrupted)
    actions: tuple[Action, Action] = ("disconnect", "connect") if placement else ("open", "close")
    return Step(
        before_slot=slot,
        action=actions[operation.closes],
        switch="" if placement else link.id,
        generator=placement.generator if placement else "",
        node=placement.node if placement else "",
        serves=serves,
        location=network.node(placement.node).name or placement.node if placement else location(network, link.id),
        remote=not placement and network.branch(link.id).remote,
        effect=_sentence(effect),
        interrupts=interrupts,
        customers_interrupted=sum(section.customers for section in interrupted),
        reason=_sentence(operation.reason) if interrupts else "",
        max_loading=operation.loading.max_loading,
        min_v_pu=operation.loading.min_v_pu,
    )


def _sentence(text: str) -> str:
    """With a full stop, and a capital unless it starts with an id."""
    first = text.partition(" ")[0]
    return f"{first.capitalize() if first in _OPENING_WORDS else first}{text[len(first) :]}."


def _effects(operation: Operation, radial: Supply) -> Iterator[str]:
    before, after, link = operation.before, operation.after, operation.link
    group = after.group
    if not before.live_ends(link):
        yield "Operated dead"
    elif picked_up := after.live - before.live:
        yield f"Supplies {_who(group, picked_up)} from {_feeder(after, min(picked_up))}"
    elif operation.dropped:
        briefly, for_long = operation.dropped & group.target.live, operation.dropped - group.target.live
        parts = [_who(group, for_long)] if group.weight(for_long) or not briefly else []
        parts += [f"{_who(group, briefly)} for a moment"] if group.weight(briefly) or not parts else []
        yield f"Cuts off {', and '.join(parts)}"
    elif after.parallels > before.parallels:
        feeders = list(dict.fromkeys(_feeder(before, end) for end in link.ends))
        yield f"Makes a {'second ' * before.parallels}parallel {'between' if feeders[1:] else 'on'} {listing(feeders)}"
    elif after.parallels < before.parallels:
        yield "Breaks one of the parallels" if after.parallels else "Breaks the parallel"
    else:
        yield f"{'Puts back' if operation.closes else 'Takes out'} one of the circuits that run in parallel"
    if before.parallels and not after.parallels:
        yield from _transfers(radial, after)
    if operation.loading.caution:
        yield operation.loading.caution


def _transfers(old: Supply, new: Supply) -> Iterator[str]:
    group = new.group
    moved = defaultdict(list)
    for vertex in sorted((old.live & new.live) - group.supply(old.closed & new.closed).live):
        moved[_feeder(new, vertex)].append(vertex)
    for feeder, vertices in moved.items():
        same = all(_feeder(old, vertex) == feeder for vertex in vertices)
        yield f"moves {_who(group, vertices)} to {'another path on ' * same}{feeder}"


def _who(group: FeederGroup, vertices: Collection[int]) -> str:
    sections = [group.sections[vertex] for vertex in vertices]
    if customers := sum(section.customers for section in sections):
        return counted(customers, "customer")
    if any(section.has_customers for section in sections):
        return counted(sum(section.weight for section in sections), "load point")
    return "a section without customers"


def _feeder(supply: Supply, vertex: int) -> str:
    """What supplies a live vertex: a generator, the first branch out of a substation, or the substation itself."""
    sections = supply.group.sections
    network = sections.network
    path = list(supply.upstream(vertex))[::-1]
    for link in path:
        if link.placement:
            return f"generator {link.id}"
        heads = [head for n in network.ends[link.branch].tolist() if (head := sections.normal_heads[n]) >= 0]
        if heads:
            branch = network.branches[link.branch if link.normally_open else heads[0]]
            return f"feeder {branch.name or branch.id}"
    source = network.nodes[~min(path[0].ends) if path else ~vertex]
    return f"substation {source.name or source.id}"


def _jobs_bordered(operation: Operation, isolations: Isolations) -> list[str]:
    areas = isolations.ending if operation.closes else isolations.beginning
    return [job for job, area in areas.items() if operation.link.id in area.border and not operation.link.placement]


def _jobs_nearby(group: FeederGroup, areas: Mapping[str, WorkArea]) -> list[str]:
    links = group.sections.links
    sides = {job: (end for s in area.border if s in links for end in links[s].ends) for job, area in areas.items()}
    return [job for job, ends in sides.items() if any(end >= 0 and end in group.around for end in ends)]
