"""A row for each slot: the resources in use, and the state of the network."""

from planets.report.digest import Digest
from planets.report.digest.slots import SlotFacts
from planets.report.workbook.sheet import Book, Cell, Column, Sheet, styled

_WHEN = (Column("Slot", 7, "centre"), Column("Start", 17, "date"), Column("End", 16, "date"))


def resources(book: Book, digest: Digest) -> None:
    columns = list(_WHEN)
    for use in digest.resources:
        columns += [Column(f"{use.resource.id} {what}", 11, "centre") for what in ("in use", "available")]
    columns += [Column("Jobs running", 50), *([Column("Generators", 26)] if digest.case.week.generators else [])]

    def cells(slot: SlotFacts) -> list[Cell]:
        row: list[Cell] = [slot.number, slot.start, slot.end]
        for use in digest.resources:
            used, capacity = use.used[slot.number - 1], use.capacity[slot.number - 1]
            row += [styled(used, "alert", when=used and used >= capacity), capacity]
        running = "; ".join(f"{unit.generator} at {unit.node}" for unit in sorted(slot.state.generators))
        return [*row, "; ".join(slot.running), running]

    sheet = Sheet(book, "Resources", columns)
    sheet.title()
    sheet.text("Marked: none to spare.", "quiet")
    sheet.table(map(cells, digest.slots), "")


def load_flow(book: Book, digest: Digest) -> None:
    settings = digest.case.week.settings
    columns = [
        *_WHEN,
        Column("Highest loading", 10, "percent"),
        Column("On branch", 13),
        Column("Lowest voltage, pu", 11, "per unit"),
        Column("At node", 13),
        Column("Highest voltage, pu", 11, "per unit"),
        Column("Losses, kW", 10, "tenths"),
        Column("Losses if normal, kW", 11, "tenths"),
        Column("Switches off normal", 10, "whole"),
        Column("Customers off", 11.5, "whole"),
        Column("Unserved kWh", 11, "whole"),
    ]

    def cells(slot: SlotFacts) -> list[Cell]:
        flow, loading, voltage = slot.flow, slot.loading, slot.voltage
        return [
            *(slot.number, slot.start, slot.end),
            *((styled(loading.value, "alert", when=loading.value > 1), loading.element) if loading else (None, None)),
            styled(flow.min_v_pu, "alert", when=flow.min_v_pu < settings.v_min),
            voltage.element if voltage else styled("no solution", "alert"),
            styled(flow.max_v_pu, "alert", when=flow.max_v_pu > settings.v_max),
            *(flow.loss_kw, slot.normal_loss_kw, len(slot.off_normal)),
            *(slot.customers_off if digest.counts_customers else None, slot.unserved_kwh),
        ]

    sheet = Sheet(book, "Load flow", columns)
    sheet.title()
    band = f"{settings.v_min:g} to {settings.v_max:g} pu"
    marked = f"over its rating, or outside {band}." if digest.loading else f"outside {band}. No branch has a rating."
    sheet.text(f"Balanced AC load flow at each slot's demand. Marked: {marked}", "quiet")
    sheet.table(map(cells, digest.slots), "")
