"""The keys `sheets` and `events` of plan.json."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from planets.files.plans.json_fields import Fields, flag, offset_moment, text, texts, whole
from planets.plan.issued import IssuedEvent, IssuedSheet

_Readers = Mapping[str, Callable[[object], object]]
_SHEET: _Readers = {"number": whole, "revision": whole, "jobs": texts, "start": offset_moment, "fingerprint": text}
_EVENT: _Readers = {
    **dict.fromkeys(("uid", "job", "fingerprint"), text),
    **dict.fromkeys(("sequence", "sitting"), whole),
    **dict.fromkeys(("start", "end"), offset_moment),
}


def issued_json(records: Iterable[IssuedSheet | IssuedEvent]) -> list[dict[str, object]] | None:
    return [{key: value for key, value in asdict(record).items() if value is not False} for record in records] or None


def issued_sheets(top: Fields) -> tuple[IssuedSheet, ...]:
    return tuple(IssuedSheet(**values) for values in _records(top, "sheets", _SHEET, "number", "withdrawn"))


def issued_events(top: Fields) -> tuple[IssuedEvent, ...]:
    return tuple(IssuedEvent(**values) for values in _records(top, "events", _EVENT, "uid", "cancelled"))


def _records(top: Fields, name: str, readers: _Readers, identity: str, mark: str) -> Iterator[dict[str, Any]]:
    seen = set()
    for entry in top.parts(name):
        values = {key: entry.need(key, reader) for key, reader in readers.items()}
        if values[identity] in seen:
            entry.complain(f'"{identity}" {values[identity]} is given a second time.', "Remove one of the two.")
        elif None not in values.values():
            seen.add(values[identity])
            yield {**values, mark: bool(entry.get(mark, flag))}
