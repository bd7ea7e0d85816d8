"""A switching step in words."""

from planets.plan.model import Step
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


def interruption(step: Step) -> str:
    """The mark on a step that briefly cuts customers; empty on any other."""
    if not step.interrupts:
        return ""
    whom = counted(step.customers_interrupted, "customer") if step.customers_interrupted else "supply"
    return f"INTERRUPTS {whom}{f': {step.reason}' if step.reason else ''}"
