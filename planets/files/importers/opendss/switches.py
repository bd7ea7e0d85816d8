"""Which lines are switches, of what kind, and which are open."""

import re
from collections.abc import Sequence
from dataclasses import replace

from planets.files.importers.account import Account, guessed
from planets.files.importers.opendss import engine
from planets.files.importers.opendss.engine import Element
from planets.network.model import Branch, Device

_CONTROLLED: dict[str, Device] = {"fuse": "fuse", "relay": "breaker", "recloser": "breaker"}
_WORDS: dict[Device, str] = {
    "fuse": "fuse|fus",
    "disconnector": "disconnector|disconnect|disc|isolator",
    "breaker": "breaker|brkr?|cb|recloser|recl",
    "load-break": "switch|swt?|tie|lbs",
}
_NAMED = {device: re.compile(f"(?<![a-z])({words})(?![a-z])") for device, words in _WORDS.items()}
_CONTACT_OHM = 0.01

_LOAD_BREAK = guessed(
    "OpenDSS does not say whether a switch can break load. These are taken to be load-break switches",
    "Correct the switch column of any that cannot, and give remote for those that the control room operates.",
)
_BY_NAME = guessed("The kind of switch is taken from the name of", "Check the switch column.")
_OUT = guessed(
    "These lines are disabled and are not switches, so each is an open, locked disconnector",
    "If one is a tie that may be closed, give its kind of switch and empty locked.",
)
_PARTLY_OPEN = guessed("These are open on some phases only, and are taken not to have those phases")


class Switches:
    """Make it while the elements still stand as the script left them."""

    def __init__(self, account: Account, series: Sequence[Element]) -> None:
        self._account = account
        self._disabled = {each for each in series if not each.enabled}
        self._controls: dict[str, list[Element]] = {}
        for control in engine.elements("swtcontrol", *engine.PROTECTION):
            switched = control.text("switchedobj") or control.text("monitoredobj")
            self._controls.setdefault(switched, []).append(control)
        self.opened, self.partly_open = set(self._disabled), {}
        for each in series:
            conductors = each.open_conductors()
            if all(conductors) or any(map(_holds_open, self._controls.get(each.label, ()))):
                self.opened.add(each)
            elif any(conductors) and each not in self.opened:
                self.partly_open[each] = [k for k, is_open in enumerate(conductors) if is_open]
                account.note(_PARTLY_OPEN, each.label)

    def fitted(self, branch: Branch, bank: Sequence[Element]) -> Branch:
        """The branch of these lines, with its switch if it has one."""
        line, is_open = bank[0], bank[0] in self.opened
        controls = [control for each in bank for control in self._controls.get(each.label, ())]
        protection = next((_CONTROLLED[each.kind] for each in controls if each.kind in _CONTROLLED), None)
        named = next((device for device, pattern in _NAMED.items() if pattern.search(line.name)), None)
        is_switch = bool(controls) or any(each.kind == "line" and each.flag("switch") for each in bank)
        is_switch |= bool(named) and (is_open or abs(complex(branch.r_ohm, branch.x_ohm)) <= _CONTACT_OHM)
        if not is_switch and line in self._disabled:
            self._account.note(_OUT, branch.id)
            return replace(branch, switch="disconnector", normally_open=True, locked=True)
        if not is_switch and not is_open:
            return branch
        device = protection or named or "load-break"
        if not protection:
            self._account.note(_LOAD_BREAK if device == "load-break" else _BY_NAME, branch.id)
        locked = any(each.kind == "swtcontrol" and each.flag("lock") for each in controls)
        return replace(branch, switch=device, normally_open=is_open, locked=locked)


def _holds_open(control: Element) -> bool:
    states = control.words("state")
    return control.enabled and bool(states) and all(state == "open" for state in states)
