"""The words for a job's status and priority, and for being in service: people's, SAP PM's and Maximo's."""

import re
from typing import Literal

from planets.files.sheets.sheet import Cell, key, shown

Status = Literal["cancelled", "missed", "done", "on hold", "open"]

# Where a cell has several, as SAP's REL CNF TECO has, the first of this list counts.
_STATUSES: dict[Status, str] = {
    "cancelled": "cancelled, canceled, cancel, can, canc, cxl, withdrawn, deleted, void, voided, rejected, obsolete, "
    "duplicate, superseded, scrapped, dropped, not required, not needed, no longer required, called off, "
    "dlfl, dlt, ncmp, lövm, nabg, storniert, abgesagt, cancelado, cancelada, anulado, annulé, annullato",
    "missed": "missed, not done, did not happen, didn't happen, not happened, not carried out, not performed, "
    "not executed, rained off, weathered off, no show, no access, aborted, abandoned, ausgefallen",
    "done": "done, complete, completed, finished, closed, close, executed, carried out, technically completed, "
    "work complete, comp, histedit, teco, clsd, cnf, noco, tabg, abgs, rück, erledigt, terminado, terminé",
    "on hold": "on hold, hold, postponed, deferred, suspended, parked, paused, locked, blocked, lkd, sper",
    "open": "open, new, approved, planned, to plan, scheduled, to do, pending, ready, released, created, active, "
    "requested, submitted, accepted, confirmed, assigned, issued, notified, draft, proposed, ok, waiting, backlog, "
    "in progress, started, not started, ongoing, overdue, incomplete, not complete, not completed, not finished, "
    "partially complete, partly done, waiting on approval, waiting for approval, waiting on material, "
    "waiting to be scheduled, rescheduled, appr, wappr, wsch, sched, wmatl, wpcond, inprg, "
    "crtd, rel, prel, pcnf, osno, nopr, frei, erof, offen, freigegeben, geplant",
}
_BY_KEY = {key(word): status for status, words in _STATUSES.items() for word in words.split(", ")}
_SYSTEM_CODES = frozenset(("wappr", "appr", "wsch", "wmatl", "wpcond", "inprg", "crtd", "rel", "teco", "frei", "erof"))
_PRIORITIES = (
    "emergency, critical, immediate, very high, highest, top, sehr hoch, a",
    "urgent, high, important, hoch, b",
    "medium, normal, standard, moderate, mittel, c",
    "low, routine, niedrig, d",
    "very low, lowest, sehr niedrig, e",
)
_PRIORITY_BY_KEY = {key(word): number for number, words in enumerate(_PRIORITIES, 1) for word in words.split(", ")}
_NUMBERED = re.compile(r"(?i)(?:priority|prio|p)?[ -]?(\d+)(?:\s*[-–:=(./]\s*|\s+)[^\W\d].*|[^\W\d]+[^\d]*\((\d)\)")
_OUT = (
    r"out of (service|order|use|commission)|not in (service|use)|o/?o/?s|un(available|serviceable)|not available|"
    r"inoperable|defect(ive)?|faulty|broken|do not operate|dno|decommissioned|disabled|inactive|under repair|"
    r"ausser betrieb|defekt|fuera de servicio|hors service"
)
_IN = r"in (service|use|operation|betrieb)|available|active|operating|operational|enabled|healthy|ok|en servicio"


def job_status(cell: Cell, within: bool = False) -> Status | None:
    """None for an unknown word. A remark may follow the status; `within`, it may also stand before."""
    text = shown(cell)[:200]
    head = re.split(r"\s[-–]\s|[(:;,]", text)[0]
    if status := _BY_KEY.get(key(text)) or _BY_KEY.get(key(head)):
        return status
    words = re.findall(r"\w+", text)
    codes = text.isupper() and all(len(word) <= 5 for word in words) and not {"NOT", "TO"} & {*words}
    found = {_BY_KEY.get(key(word)) for word in (words if codes or within else [])}
    if not found and words and _BY_KEY.get(key(words[0])) == "cancelled" and len(words[0]) > 6:
        return "cancelled"  # by the customer, on Monday ...
    return "on hold" if within and "on hold" in text.lower() else next((s for s in _STATUSES if s in found), None)


def is_system_status(cell: Cell) -> bool:
    return shown(cell).isupper() and not _SYSTEM_CODES.isdisjoint(shown(cell).lower().split())


def priority_in(text: str) -> float | None:
    """Of 2-Urgent/Scheduled, or of High."""
    if found := _NUMBERED.fullmatch(shown(text)[:80]):
        return int(found[1] or found[2])
    return _PRIORITY_BY_KEY.get(key(text).removesuffix("priority"))


def is_out_of_service(cell: Cell, within: bool = False) -> bool:
    text = re.sub(r"[\s_-]+", " ", shown(cell)[:200].casefold())
    return bool(re.search(rf"\b({_OUT})\b", text) if within else re.match(rf"({_OUT})\b", text))


def is_in_service(cell: Cell) -> bool:
    return bool(re.fullmatch(_IN, re.sub(r"[\s_-]+", " ", shown(cell)[:200].casefold())))
