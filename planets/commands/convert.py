"""planets convert"""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planets.words import counted, listing, printable

if TYPE_CHECKING:
    from planets.files.importers.account import Entry

_MOST_FINDINGS = 6  # islands, or loops


def run(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A CIM, GIS, OpenDSS, pandapower or MATPOWER model, or CSV tables.")
    ],
    target: Annotated[Path, typer.Argument(metavar="NETWORK.xlsx", help="The workbook to write.")],
    layer_map: Annotated[
        str, typer.Option("--map", metavar="bdgd|FILE", help="For GIS: which layer and field is which column.")
    ] = "",
    amend: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Corrections to lay over it: nodes and branches, by id.")
    ] = None,
    draft_map: Annotated[
        bool, typer.Option("--draft-map", help="For GIS: write a first map to correct, and no network.")
    ] = False,
) -> None:
    """Write another program's network as a workbook, with an account of what was read, left out and guessed."""
    from planets.files.importers.conversion import convert, write_draft_map

    if draft_map:
        written, backup = write_draft_map(source, target)
        _print(
            f"Wrote {written}: a map guessed from the names of the layers and fields, which its sheet fields lists.",
            backup and f"The workbook that was there is now {backup}.",
            f"Check every row, then run: planets convert {source} network.xlsx --map {written}",
        )
        return
    done = convert(source, target, layer_map, amend)
    branches = done.network.branches
    sizes = [
        counted(len(done.network.nodes), "node"),
        counted(len(branches), "branch", "branches"),
        counted(len(done.network.sources), "source"),
    ]
    switches = counted(sum(branch.switch is not None for branch in branches), "switch", "switches")
    _print(
        *_account(done.account),
        f"Wrote {done.workbook}: {listing(sizes)}; {switches}, {len(done.network.normal.open):,} normally open.",
        "Its sheet conversion has this account, with every name.",
        done.backup and f"The workbook that was there is now {done.backup}.",
        done.loops and f"It cannot be planned on until you mend the {counted(done.loops, 'loop')} listed above.",
        not len(done.network.sources) and "It cannot be planned on until you write yes under source for a node.",
    )


def _print(*lines: object) -> None:
    for line in filter(None, lines):
        print(printable(str(line)))


def _account(entries: Sequence["Entry"]) -> Iterator[str]:
    for heading, group in groupby(entries, lambda entry: entry.note.heading):
        texts = [f"{entry.sentence()} {entry.note.remedy}" for entry in group]
        if heading in ("Islands", "Loops") and len(texts) > _MOST_FINDINGS:
            texts[_MOST_FINDINGS - 1 :] = [f"And {len(texts) - _MOST_FINDINGS + 1:,} more."]
        yield heading
        for text in texts:
            yield from textwrap.wrap(text, 116, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)
