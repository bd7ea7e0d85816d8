"""A switching step in words."""

from planets.network.model import Network
from planets.plan.model import Step
from planets.sheets.model import Line
from planets.switching.precautions import in_full
from planets.words import counted

AUTHORISATION = (
    "An authorised person must check this programme before it is used. "
    "Protection settings are not modelled, nor is unbalance unless the network has phases."
)
_VERBS = {
    "lock": "Lock and tag",
    "unlock": "Remove tag",  # the lock comes off with the last tag, as the effect says
    "disable": "Disable remote control",
    "enable": "Restore remote control",
    "isolate": "Isolate generation",
    "reconnect": "Reconnect generation",
    "test": "Test dead",
    "earth": "Apply earths",
    "unearth": "Remove earths",
    "permit": "Issue permit",
    "release": "Release permit",
    "warn": "Warn the crew",
    "connect": "Connect generator",
    "disconnect": "Disconnect generator",
}
_BEFORE_SWITCH = {
    **dict.fromkeys(("unlock", "test", "earth", "unearth"), "at"),
    **dict.fromkeys(("disable", "enable", "trip"), "of"),
}


def verb(step: Step) -> str:
    return _VERBS.get(step.action, step.action.capitalize())


def instruction(step: Step) -> str:
    """What the operator is to do, with its object: 'Lock and tag S12 for J03'."""
    job = step.job and f"{'of' if step.action == 'warn' else 'for'} {step.job}"
    words = [verb(step), step.generator, step.switch and _BEFORE_SWITCH.get(step.action, ""), step.switch]
    return " ".join(filter(None, [*words, step.node and f"at {step.node}", job]))


def in_context(network: Network, line: Line) -> tuple[str, str]:
    """The instruction for a step of a plan, and the alert that goes with it.

    An operator reads the action first, so it must never tell them to take off what another crew relies on.
    """
    step, others = line.step, in_full(line.stays_for)
    plain = instruction(step)
    if not others:
        frees = step.action == "unlock" and step.switch in network.branch_index and network.branch(step.switch).operable
        return plain.replace("Remove tag", "Remove lock and tag", 1) if frees else plain, interruption(step)
    if step.action == "unlock":
        return plain, f"LEAVE IT LOCKED for {others}."
    if step.action == "reconnect":
        return f"Remove tag at the generation at {step.node} for {step.job}", f"LEAVE IT ISOLATED for {others}."
    what = "only the earths named" if step.positions else "tag at the earths"
    return f"Remove {what} for {step.job}", f"LEAVE ON the earths of {others}."


def interruption(step: Step) -> str:
    """The mark on a step that briefly cuts customers; empty on any other."""
    if not step.interrupts:
        return ""
    whom = counted(step.customers_interrupted, "customer") if step.customers_interrupted else "supply"
    return f"INTERRUPTS {whom}{f': {step.reason}' if step.reason else ''}"
