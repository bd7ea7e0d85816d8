"""The files of a comparison, and its few lines for the terminal."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from planets.files.atomic import write_files
from planets.report.comparison import wording
from planets.report.comparison.figures import FIGURES, shown_figures, totals
from planets.report.comparison.model import Comparison, Entry
from planets.report.comparison.workbook import comparison_workbook
from planets.report.page.assets import templates
from planets.words import printable

FILES = ("compare.html", "compare.xlsx", "compare.json")
_MOST_PROBLEMS = 5  # of one variant, in the terminal


def write_comparison(comparison: Comparison, folder: Path) -> list[Path]:
    page = comparison_page(comparison).encode(errors="replace")
    contents = page, comparison_workbook(comparison), comparison_json(comparison).encode()
    return write_files({folder / name: content for name, content in zip(FILES, contents, strict=True)})


def comparison_page(comparison: Comparison) -> str:
    page = templates(Path(__file__).parent).get_template("comparison.html")
    return page.render(
        comparison=comparison, says=wording, figures=shown_figures(comparison), totals=totals(comparison)
    )


def comparison_json(comparison: Comparison) -> str:
    scenarios = [_record(entry, base) for entry, base in comparison.with_bases()]
    return json.dumps(
        {"format": 1, "finished": comparison.finished, "scenarios": scenarios, "warnings": comparison.warnings},
        indent=1,
        allow_nan=False,
    )


def _record(entry: Entry, base: Entry) -> dict[str, object]:
    variant, result = entry.variant, entry.result
    return {
        **({"district": variant.district} if variant.district else {}),
        "scenario": variant.scenario,
        "status": result.status,
        **{each.name: result.figures.get(each.name) for each in FIGURES},
        "changes": variant.changes,
        "finding": wording.finding(entry, base).text,
        "proof": result.proof,
        "found_for": result.found_for or None,
        "problems": result.problems,
        "warnings": result.attention,
        "folder": entry.folder if result.planned else None,
        "jobs": [asdict(job) for job in result.jobs],
    }


def print_comparison(comparison: Comparison, files: Sequence[Path]) -> None:
    figures = [each for each in FIGURES if each.always]
    rows = [["", "Status", *(each.title for each in figures)]]
    for entry in comparison.entries:
        values = (each.text(entry.result.figures.get(each.name)) for each in figures)
        rows.append([printable(wording.name(comparison, entry)), wording.STATUSES[entry.result.status], *values])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(f"\n{wording.title(comparison)}\n")
    for row in rows:
        cells = (f"{cell:{'<' if k < 2 else '>'}{widths[k]}}" for k, cell in enumerate(row))
        print(f"  {'  '.join(cells)}".rstrip())
    for entry, base in comparison.with_bases():
        remarks = wording.remarks(entry, base)
        if len(remarks) > _MOST_PROBLEMS + 1:
            remarks[_MOST_PROBLEMS:] = [f"... and {len(remarks) - _MOST_PROBLEMS:,} more in the workbook."]
        _section(wording.name(comparison, entry), [*filter(None, [wording.finding(entry, base).text]), *remarks])
    _section("Warnings", comparison.warnings)
    _section("Files", [str(path) for path in files])


def _section(heading: str, lines: Sequence[str]) -> None:
    if lines:
        print("", printable(heading), *(f"  {printable(line)}" for line in lines), sep="\n")
