"""What a plan has handed out, so that the next replan can tell what it changes."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class IssuedSheet:
    """A switching sheet. One that is withdrawn stays on record, so that its number is never given to other work."""

    number: int
    revision: int
    jobs: tuple[str, ...]
    start: datetime
    fingerprint: str  # of its content
    withdrawn: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class IssuedEvent:
    """A calendar event. One that is cancelled stays on record, so that every later calendar file cancels it too."""

    uid: str
    sequence: int
    job: str
    sitting: int  # from 1
    start: datetime
    end: datetime
    fingerprint: str
    cancelled: bool = False
