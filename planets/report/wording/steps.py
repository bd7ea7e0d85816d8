"""A switching step in words."""

from planets.plan.model import Step
from planets.words import counted

AUTHORISATION = (
    "An authorised person must check this programme before it is used. "
    "Unbalance, protection settings and fault levels are not modelled."
)
_VERBS = {
    "lock": "Lock and tag",
    "unlock": "Remove tag",  # the lock comes off with the last tag, as the effect says
    "test": "Test dead",
    "earth": "Apply earths",
    "unearth": "Remove earths",
    "permit": "Issue permit",
    "release": "Release permit",
    "connect": "Connect generator",
    "disconnect": "Disconnect generator",
}
_DONE_AT = ("unlock", "test", "earth", "unearth")


def verb(step: Step) -> str:
    return _VERBS.get(step.action, step.action.capitalize())


def instruction(step: Step) -> str:
    """What the operator is to do, with its object: 'Lock and tag S12 for J03'."""
    words = [verb(step), step.generator, step.switch and ("at" if step.action in _DONE_AT else ""), step.switch]
    return " ".join(filter(None, [*words, step.node and f"at {step.node}", step.job and f"for {step.job}"]))


def interruption(step: Step) -> str:
    """The mark on a step that briefly cuts customers; empty on any other."""
    if not step.interrupts:
        return ""
    whom = counted(step.customers_interrupted, "customer") if step.customers_interrupted else "supply"
    return f"INTERRUPTS {whom}{f': {step.reason}' if step.reason else ''}"
