"""Headers whose meaning depends on the others of their table."""

from collections.abc import Sequence

from planets.files.sheets.sheet import key
from planets.files.tables.headers import Meaning, bare, bracketed_unit, guess
from planets.files.tables.layout import Layout


def in_context(layout: Layout, headers: Sequence[str], meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """`meanings` has what each header means by itself, by position."""
    own = {key(bare(headers[k])): k for k, each in meanings.items() if each.rank > 0}  # neither our name, nor mapped
    others = {each.column.name for k, each in meanings.items() if k not in (own.get("number"), own.get("work"))}
    if layout.name == "forecast" and "time" not in others:  # a row for each day
        return {k: each._replace(column=layout.by_name["time"]) for k, each in meanings.items()}
    places = [each for each in meanings.values() if each.column.name == "place"]
    if layout.name != "jobs" or not any(each.exported for each in places):
        return meanings
    # In SAP, Number is how many people an operation takes, and Work is the hours of all of them together.
    meanings = {k: each for k, each in meanings.items() if k != own.get("number") or "id" not in others}
    if (work := own.get("work")) is not None and "description" in others:
        del meanings[work]
        if "duration" not in others:
            meanings[work] = guess(layout.by_name["duration"], bracketed_unit(headers[work]) or "h")
    return meanings
