"""A network from an OpenDSS model: run its script, solve its normal state, and take each element from the engine."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from planets.errors import Origin
from planets.files.disk import refusal
from planets.files.importers.account import NO_COUNTERPART, OUT_OF_SERVICE, Import, guessed, not_read
from planets.files.importers.builder import NetworkBuilder
from planets.files.importers.lumping import LOW_VOLTAGE_KV, feeding_transformers, lump_low_voltage
from planets.files.importers.opendss import controls, engine, injections
from planets.files.importers.opendss.buses import add_buses
from planets.files.importers.opendss.engine import Element
from planets.files.importers.opendss.files import ModelFiles
from planets.files.importers.opendss.lines import NEUTRAL, Lines
from planets.files.importers.opendss.script import Script
from planets.files.importers.opendss.switches import Switches
from planets.files.importers.opendss.transformers import Transformers
from planets.files.importers.opendss.windings import Unit

_TRANSFORMERS = ("transformer", "autotrans")
_AT_A_BUS = ("vsource", "load", *injections.GENERATORS, *injections.OTHERS)
_OTHER_CONTROLS = ("invcontrol", "expcontrol", "storagecontroller", "gendispatcher", "espvlcontrol")
_KNOWN = {"line", "reactor", "capacitor", "regcontrol", "capcontrol", "swtcontrol", "energymeter", "sensor"}
_KNOWN |= {*_TRANSFORMERS, *_AT_A_BUS, *_OTHER_CONTROLS, *engine.PROTECTION}

_UNSOLVED = guessed(
    "OpenDSS finds no solution of this model, so generators give their rated power, and taps may stand anywhere, in",
    "Check the model.",
)
_SHAPES = not_read("Load shapes", "Demand is as written, in every slot: give profiles")
_NO_SWITCH = guessed(
    "There is no closed switch, so no job could be isolated, in",
    "Convert the model, and fill in the switch column of the lines that have one.",
)


def import_model(path: Path, report: Callable[[Origin], None]) -> Import:
    """`report` is told each line before it runs."""
    builder, files = NetworkBuilder(path), ModelFiles(path)
    script = Script(files, builder.account, report)
    engine.start()
    script.run(files.master())
    report(Origin(str(path)))
    if not engine.has_circuit():
        message = "This OpenDSS script has no New Circuit, so it is at most a part of a model."
        raise refusal(path, message, "Give the model's master file.")
    return _Importer(builder, script.positions).run()


class _Importer:
    """The order matters. Powers are read first, since any change to an element ends the engine's solution."""

    def __init__(self, builder: NetworkBuilder, positions: Mapping[str, tuple[float, float]]) -> None:
        self.builder, self.solved = builder, engine.solve()
        transformers, passive = engine.elements(*_TRANSFORMERS), engine.elements("reactor", "capacitor")
        in_series = [each for each in passive if len({end.bus for end in each.terminals}) > 1]
        self.lines = [*engine.elements("line"), *in_series]
        self.shunts = self._in_service([each for each in passive if each not in in_series], may_be_open=True)
        self.at_a_bus = self._in_service(engine.elements(*_AT_A_BUS))
        self.sources = [each for each in self.at_a_bus if each.kind == "vsource"]
        if not self.sources:
            raise refusal(builder.path, "Every Vsource of the model is disabled or open.", "Enable one.")
        self.switches = Switches(builder.account, [*self.lines, *transformers])

        everything = [*self.sources, *self.lines, *transformers, *self.at_a_bus[len(self.sources) :], *self.shunts]
        used = Counter((end.bus, n) for each in everything for end in each.terminals for n in set(end.nodes) if n > 3)
        neutrals = {conductor for conductor, count in used.items() if count > 1}
        self.units = [Unit.of(each, neutrals) for each in transformers]
        self.nodes = add_buses(builder, everything, self.units, engine.base_voltages(), positions)
        self.injections = injections.Injections(builder, self.nodes, self.solved)

    def run(self) -> Import:
        builder = self.builder
        self._add_injections()
        losses = self._low_voltage_losses()
        switched = {each.text("capacitor").rpartition(".")[2]: each for each in self._controls("capcontrol")}
        states = {each: self._switch_on(each, each.name in switched) for each in self.shunts}
        for line in self.lines:
            if line in self.switches.opened or line in self.switches.partly_open:
                line.close()
        engine.build_admittances()

        transformers = Transformers(builder, self.nodes, self._controls("regcontrol"))
        transformers.add(self.units, self.switches.opened, self.lines)
        lines = Lines(builder, self.nodes, self.switches)
        lines.add(self.lines)
        self._add_shunts(states, switched, transformers.branch_of | lines.branch_of)
        self._lump(losses)
        self._list_the_rest()
        return builder.finish()

    def _in_service(self, elements: Sequence[Element], may_be_open: bool = False) -> list[Element]:
        out = {e: None for e in elements if not e.enabled or (not may_be_open and all(e.open_conductors()))}
        self.builder.note(OUT_OF_SERVICE, *(each.label for each in out))
        return [each for each in elements if each not in out]

    def _controls(self, *kinds: str) -> list[Element]:
        return [] if engine.option("controlmode") == "off" else [e for e in engine.elements(*kinds) if e.enabled]

    def _add_injections(self) -> None:
        multiplier = float(engine.option("loadmult"))
        for each in self.at_a_bus:
            if each.kind == "vsource":
                self.injections.add_source(each, alone=len(self.sources) == 1)
            elif each.kind == "load":
                self.injections.add_load(each, multiplier)
            elif each.kind in injections.GENERATORS:
                self.injections.add_generator(each)
            else:
                self.injections.add_other(each)

    def _low_voltage_losses(self) -> dict[str, complex]:
        """Those of the lines, by the node at their start."""
        losses: dict[str, complex] = defaultdict(complex)
        for line in self.lines if self.solved else ():
            node = self.builder.nodes[self.nodes[line.terminals[0].bus]]
            if node.kv < LOW_VOLTAGE_KV and line not in self.switches.opened:
                losses[node.id] += line.kva()
        return losses

    @staticmethod
    def _switch_on(shunt: Element, controlled: bool) -> bool:
        """So that its admittance can be read. Returns whether it was on. A bank with no control keeps its steps."""
        steps = shunt.words("states") if shunt.kind == "capacitor" else ["1"]
        on = "1" in steps and not all(shunt.open_conductors())
        shunt.close()
        if "0" in steps and (controlled or "1" not in steps):
            shunt.set("states", f"[{'1 ' * len(steps)}]")
        return on

    def _add_shunts(
        self, states: Mapping[Element, bool], switched: Mapping[str, Element], branches: Mapping[str, str]
    ) -> None:
        for each, on in states.items():
            if not each.terminals[0].phases:
                self.builder.note(NEUTRAL, each.label)
                continue
            bank = injections.shunt(each, self.builder.nodes[self.nodes[each.terminals[0].bus]], on)
            if each.kind == "capacitor" and each.name in switched:
                bank = controls.switched(self.builder, self.nodes, branches, bank, switched[each.name])
            self.builder.add_capacitor(bank)

    def _lump(self, losses: Mapping[str, complex]) -> None:
        builder, feeding = self.builder, feeding_transformers(self.builder)
        loaded = {feeding[id].id: id for id in feeding if builder.nodes[id].has_demand}
        for id, kva in losses.items():
            if id in feeding and feeding[id].id in loaded and kva.real > 0:
                builder.add_demand(loaded[feeding[id].id], kva, customers=0)
        primaries = {
            id: max(branch.from_node, branch.to_node, key=lambda end: builder.nodes[end].kv)
            for id, branch in feeding.items()
        }
        lump_low_voltage(builder)
        self.injections.set_low_voltage_behaviour(primaries)

    def _list_the_rest(self) -> None:
        builder = self.builder
        for kind in engine.circuit_classes():
            found = engine.elements(kind)
            builder.account.read[engine.spelling(kind)] = len(found)
            builder.note(NO_COUNTERPART, *(each.label for each in found if kind not in _KNOWN))
        builder.note(controls.FROZEN, *(each.label for each in self._controls(*_OTHER_CONTROLS)))
        builder.note(_SHAPES, *(each.name for each in engine.elements("loadshape") if each.origin))
        if not self.solved:
            builder.note(_UNSOLVED, builder.path.name)
        if not any(branch.switch and not branch.normally_open for branch in builder.branches.values()):
            builder.note(_NO_SWITCH, builder.path.name)
